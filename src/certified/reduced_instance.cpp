#include "certified/reduced_instance.hpp"
#include "coverage/shortlist.hpp"
#include "problem/counted_users.hpp"

namespace amphib {
namespace {

constexpr double kUsersPerMessage = 1 << 19;
constexpr std::size_t kAhead = 8;  // rows that are prefetched

struct Contender {
  UserId user;
  std::uint32_t members;
  double yield;  // infinite if no price can keep the user out
};

void trim(std::vector<Contender>& contenders, Admission& admission) {
  // Where nearly all of a pool is open and shared, users are alike, and the best of them stand for the rest.
  const double most_members = std::max(0x1p24, admission.pool_work / 4);
  const auto has_room = [&](std::size_t users, double members) {
    return members + admission.room_per_user * static_cast<double>(users) <= admission.room;
  };
  double members = 0;
  for (const Contender& contender : contenders) members += contender.members;
  if (contenders.size() <= admission.most_users && members <= most_members &&
      has_room(contenders.size(), members))
    return;

  std::vector<Contender> ranked = contenders;
  std::ranges::sort(ranked, std::greater<>(), &Contender::yield);
  members = 0;
  for (std::size_t kept = 0; kept < ranked.size(); ++kept) {
    members += ranked[kept].members;
    const bool is_wanted = kept < admission.most_users &&
                           (members <= most_members || ranked[kept].yield > admission.highest_floor);
    if (std::isinf(ranked[kept].yield) || (is_wanted && has_room(kept + 1, members))) continue;
    admission.floor = ranked[kept].yield;
    admission.lacked_room = admission.lacked_room || !has_room(kept + 1, members);
    break;
  }
  std::erase_if(contenders, [&](const Contender& contender) { return contender.yield <= admission.floor; });
}

}  // namespace

std::vector<UserId> admit_users(const Instance& instance, const SetFamily& sets, const OpenSets& open,
                                std::span<Admission> admissions) {
  const BudgetConstraint<UserId>& users = instance.users;
  const auto floor = [&] { return std::ranges::min(admissions, {}, &Admission::floor).floor; };
  // Nobody's open sets weigh more than their count.
  const auto count_of = [&](const Seed& seed) {
    return static_cast<double>(sets.counts[index_of(seed.user)]);
  };
  const bool counts_unlinked = instance.layer.exists() && sets.lone_weight;  // no drawn set holds them
  const auto candidates = [&, floor = floor()](Range among) {
    const auto least = static_cast<std::uint32_t>(users.has_costs() ? 0 : std::min(floor, 0x1p31));
    Seeds found;
    for_each_counted(sets.counts, among, least, [&](UserId user) {
      if (users.yield(user, sets.counts[index_of(user)]) > floor && !users.is_settled(user) &&
          !(counts_unlinked && instance.layer.subscriptions[user].empty()))
        found.push_back({user, 1});
    });
    for (const UserId user : users.included) {
      if (index_of(user) - among.begin < among.size()) found.push_back({user, 1});
    }
    return found;
  };
  const Shortlist list(users, candidates, count_of);
  std::vector<std::vector<Contender>> contenders(admissions.size());
  for (double done = 0; list.ceiling(done) > floor(); done += kUsersPerMessage) {
    const std::vector<UserId> asked = users_of(list.take(done, done + kUsersPerMessage));
    Buffer<std::array<std::uint32_t, 2>> sums(asked.size());  // of open sets: light and heavy
    parallel_ranges(sets.ranks.threads(), asked.size(), 256, [&](Range part, int /*thread*/) {
      for (std::size_t i = part.begin; i < part.end; ++i) {
        if (i + kAhead < part.end) sets.index.prefetch(asked[i + kAhead]);
        const SetRow row = sets.index[asked[i]];
        const auto heavy = static_cast<std::uint32_t>(open.heavy_count > 0 ? open.heavy.count_in(row) : 0);
        sums[i] = {static_cast<std::uint32_t>(open.all.count_in(row)) - heavy, heavy};
      }
    });
    sets.ranks.sum(std::span(reinterpret_cast<std::uint32_t*>(sums.data()), 2 * sums.size()));
    for (std::size_t kind = 0; kind < admissions.size(); ++kind) {
      Admission& admission = admissions[kind];
      for (std::size_t i = 0; i < asked.size(); ++i) {
        const auto [light, heavy] = sums[i];
        const double weight =
            (light + heavy * admission.heavy_weight) / admission.share + sets.lone(asked[i]);
        const bool is_free = users.is_settled(asked[i]) || (users.cost(asked[i]) == 0 && weight > 0);
        const double yield = is_free ? HUGE_VAL : users.yield(asked[i], weight);
        if (yield > admission.floor)
          contenders[kind].push_back({asked[i], light + (admission.heavy_weight > 0 ? heavy : 0), yield});
      }
      trim(contenders[kind], admission);
    }
  }
  std::vector<UserId> admitted;
  for (const std::vector<Contender>& some : contenders)
    std::ranges::transform(some, std::back_inserter(admitted), &Contender::user);
  if (!std::ranges::is_sorted(admitted)) std::ranges::stable_sort(admitted);
  admitted.erase(std::unique(admitted.begin(), admitted.end()), admitted.end());
  return admitted;
}

}  // namespace amphib
