#include "network/slices.hpp"

#include <algorithm>
#include <bit>

#include <boost/iterator/counting_iterator.hpp>

namespace amphib {

Slices::Slices(const Communicator& ranks, int count, std::size_t users, const Below& arcs, const Below& links)
    : rank_(ranks.rank()), ranks_(ranks.size()), own_(rank_ % count) {
  constexpr std::size_t kStretchesPerSlice = 64;  // so that few of them straddle two
  const auto bytes_below = [&](std::size_t user) { return 4 * arcs(user) + 16 * links(user) + 48 * user; };
  std::size_t first = 0;
  ranks.hold_failure([&] {
    const std::uint64_t wanted = share_of(bytes_below(users), own_, count).begin;
    using Count = boost::counting_iterator<std::size_t>;
    first = *std::partition_point(Count(0), Count(users),
                                  [&](std::size_t user) { return bytes_below(user) < wanted; });
  });
  const Buffer<std::size_t> firsts = ranks.concatenate<std::size_t>({&first, 1});
  first_users_.assign(firsts.begin(), firsts.begin() + count);
  std::ranges::sort(first_users_);  // in case the offsets are damaged, which reading them will show
  first_users_.push_back(users);

  stretch_bits_ = static_cast<int>(std::bit_width(users / (kStretchesPerSlice * count)));
  for (std::size_t user = 0; user < users; user += std::size_t{1} << stretch_bits_) {
    first_slices_.push_back(
        static_cast<std::uint32_t>(std::ranges::upper_bound(first_users_, user) - first_users_.begin() - 1));
  }
}

}  // namespace amphib
