#include "sampling/set_source.hpp"

#include "control/saved_state.hpp"

namespace amphib {

double SetSource::step_after(double sets, double work) const {
  constexpr double kWorkPerStep = 6e6;  // for each thread
  // Where the users are divided, each step waits for its deepest set.
  const double times = diffusion.owners.are_divided() && !control.has_time_limit() ? 4 : 1;
  const double most = times * kWorkPerStep * ranks().most_threads() * ranks().size();
  const double expected = work_per_set > 0 ? most / 4 / work_per_set : 0;
  if (sets == 0) return expected;
  return std::min(std::max(expected, (ranks().size() > 1 ? 63 : 7) * sets), most * sets / work);
}

std::optional<SavedState> SetSource::saved_state(const std::string& text) const {
  if (text.empty()) return std::nullopt;
  return SavedState(text, [holders = diffusion.owners](const std::vector<std::uint32_t>& numbers) {
    std::vector<UserId> users(numbers.size());
    std::ranges::transform(numbers, users.begin(), id_at<UserId>);
    holders.introduce(users);
  });
}

}  // namespace amphib
