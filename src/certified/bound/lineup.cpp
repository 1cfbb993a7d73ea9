#include "certified/bound/lineup.hpp"

namespace amphib {

Lineup::Lineup(const Restriction& restriction, std::span<const Attention> attention)
    : free_count_(restriction.free.size()) {
  add(restriction, attention, Attention::awake);
  awake_ = providers_.size();
  add(restriction, attention, Attention::asleep);
}

void Lineup::add(const Restriction& restriction, std::span<const Attention> attention, Attention wanted) {
  for (std::uint32_t place = 0; place < free_count_; ++place) {
    if (attention[index_of(restriction.free[place])] != wanted) continue;
    providers_.push_back(restriction.free[place]);
    places_.push_back(place);
  }
}

}  // namespace amphib
