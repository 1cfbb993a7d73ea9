#include "sampling/roots.hpp"

namespace amphib {

Roots::Roots(std::vector<std::pair<UserId, double>> values)
    : users_(values.size()),
      values_(std::move(values)),
      listed_(values_.empty() ? 0 : index_of(values_.back().first)) {
  for (const auto& [user, value] : values_) {
    running_totals_.push_back(total_ += value);
    listed_.insert(user);
  }
  listed_.seal();
  std::uint32_t place = 0;
  for (std::size_t part = 0; part < users_; ++part) {
    while (place + 1 < users_ && running_totals_[place] <= static_cast<double>(part) * mean()) ++place;
    guide_.push_back(place);
  }
}

// The first whose running total is above the draw. Rounding may put the guide past them.
UserId Roots::pick_by_value(std::uint64_t bits) const {
  const double drawn = to_unit(bits) * total_;
  std::size_t place = guide_[to_below(bits, users_)];
  while (place > 0 && running_totals_[place - 1] > drawn) --place;
  while (place + 1 < users_ && running_totals_[place] <= drawn) ++place;
  return values_[place].first;
}

}  // namespace amphib
