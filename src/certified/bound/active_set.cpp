#include "certified/bound/active_set.hpp"

namespace amphib {

ActiveSet::ActiveSet(const Restriction& restriction, std::span<const ActiveStatus> status)
    : free_count_(restriction.free.size()) {
  add(restriction, status, ActiveStatus::active);
  active_ = providers_.size();
  add(restriction, status, ActiveStatus::inactive);
}

void ActiveSet::add(const Restriction& restriction, std::span<const ActiveStatus> status,
                    ActiveStatus wanted) {
  for (std::uint32_t place = 0; place < free_count_; ++place) {
    if (status[index_of(restriction.free[place])] != wanted) continue;
    providers_.push_back(restriction.free[place]);
    places_.push_back(place);
  }
}

}  // namespace amphib
