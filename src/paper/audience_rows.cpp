#include "paper/audience_rows.hpp"

#include "cluster/host_array.hpp"

namespace amphib {

void AudienceRows::fetch(const Providers& providers) {
  copy_.reset();
  const SetFamily& sets = pool_.sets();
  if (sets.ranks.size() == 1 || instance_.users.owners.are_divided()) return;
  UserMask reached({0, instance_.user_count()});
  for (const ProviderId provider : providers) {
    for (const auto& link : instance_.layer.audiences[provider]) reached.insert(link.to);
  }
  std::vector<UserId> users;
  std::uint64_t words = 0;
  for (std::size_t index = 0; index < instance_.user_count(); ++index) {
    const auto user = id_at<UserId>(index);
    if (sets.counts[index] > 0 && reached.contains(user))
      words += sets.index[users.emplace_back(user)].words().size();
  }
  // The host's rows, and this rank's lengths of them, their offsets, and each thread's coverage.
  const double coverages = sets.ranks.most_threads() * static_cast<double>(pool_.size());
  const double bytes =
      bytes_for_each_rank(sets.ranks, sizeof(std::uint32_t) * static_cast<double>(sets.ranks.sum(words))) +
      sizeof(std::uint32_t) * (coverages + static_cast<double>(2 * users.size() + instance_.user_count()));
  if (bytes > static_cast<double>(pool_.source().pool_bytes)) return;
  copy_ = replicate(sets, users);
  pool_size_ = pool_.size();
}

}  // namespace amphib
