#include "paper/audience_rows.hpp"

#include "cluster/host_array.hpp"

namespace amphib {

void AudienceRows::fetch(const Providers& providers) {
  copy_.reset();
  if (pool_.sets().ranks.size() == 1) return;
  const std::vector<UserId> users = sampled_users(providers);
  if (bytes_to_copy(users) > static_cast<double>(pool_.source().pool_bytes)) return;
  copy_ = replicate(pool_.sets(), users);
  pool_size_ = pool_.size();
}

std::vector<UserId> AudienceRows::sampled_users(const Providers& providers) const {
  UserMask reached(instance_.user_count());
  for (const ProviderId provider : providers) {
    for (const auto& link : instance_.layer.audiences[provider]) reached.insert(link.to);
  }
  std::vector<UserId> users;
  for (std::size_t user = 0; user < instance_.user_count(); ++user) {
    const auto id = id_at<UserId>(user);
    if (pool_.sets().counts[user] > 0 && reached.contains(id)) users.push_back(id);
  }
  return users;
}

// The host's rows, and this rank's lengths of them, their offsets, and each thread's coverage.
double AudienceRows::bytes_to_copy(const std::vector<UserId>& users) const {
  const SetFamily& sets = pool_.sets();
  std::uint64_t words = 0;
  for (const UserId user : users) words += sets.index[user].words().size();
  const double coverages = sets.ranks.max(sets.ranks.threads()) * static_cast<double>(pool_.size());
  return bytes_for_each_rank(sets.ranks, sizeof(std::uint32_t) * static_cast<double>(sets.ranks.sum(words))) +
         sizeof(std::uint32_t) * (coverages + static_cast<double>(2 * users.size() + instance_.user_count()));
}

}  // namespace amphib
