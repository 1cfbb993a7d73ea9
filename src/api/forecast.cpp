#include <numbers>

#include "api/joint.hpp"
#include "certified/certified.hpp"
#include "options/option.hpp"
#include "paper/paper_run.hpp"
#include "paper/provider_net.hpp"
#include "sampling/samplers.hpp"

namespace amphib {
namespace {

constexpr double kMostSeconds = 1.4;  // a forecast that would take longer cuts corners
// Of the pools' bytes: what is usually held a second time while fresh members are indexed.
constexpr double kStagedShare = 0.3;
// Of what the memory plan sets aside for each rank.
constexpr double kUnusedBytes = 7 << 20;
constexpr double kRuleRounds = 3;
constexpr double kMostProvidersSolved = 200;
constexpr double kCallsPerPoint = 2;  // a point of SDG's net, in calls of FindUser

struct Need {
  double sets = 0;
  double bytes = 0;
  double log_subsets = 0;
  double seconds = 0;
  double room = bytes;    // that the pools must be allowed
  double tree_bytes = 0;  // on each rank
};

// In proportion. A set that is cut keeps none.
double members_per_set(const SizeClasses& sizes, const Shortcuts& shortcuts) {
  double members = 0;
  for (std::size_t j = 0; j < SizeClasses::kCount; ++j) {
    members += static_cast<double>(sizes.sets[j] + sizes.work[j]) /
               (SizeClasses::cap_of(j) > shortcuts.cap ? shortcuts.finish_one_in : 1);
  }
  return members;
}

Need certified_need(Run& run, const Instance& instance, const SolveOptions& options) {
  CertifiedSolver solver(run.source, run.errors,
                         {.instance_of = [&](std::uint32_t /*cell*/) { return instance; },
                          .target_ratio = options.target_ratio});
  solver.solve(Pass::first_answers);
  if (!solver.state(0).certificate.exists()) return {};
  const RRSetPool& pilot = solver.pool();
  const PilotFindings& found = solver.state(0).pilot;
  const double member_bytes =
      static_cast<double>(run.ranks.sum(pilot.sets().index.member_bytes())) / found.pool_size;
  const auto need_of = [&](std::uint64_t size, const Shortcuts& shortcuts) {
    const auto sets = static_cast<double>(size);
    const double larger =
        members_per_set(found.sizes, shortcuts) / members_per_set(found.sizes, pilot.shortcuts());
    const double slower = work_per_set(found.sizes, shortcuts) / work_per_set(found.sizes, pilot.shortcuts());
    return Need{sets, pilot.bytes_at(sets) + sets * member_bytes * (larger - 1), 0,
                sets * slower * pilot.seconds_per_set()};
  };
  const RoundSizes sizes = solver.forecast();
  const Need choice = need_of(sizes.order.pool_size, sizes.order.shortcuts);
  const Need proof = need_of(sizes.proof.sets, sizes.proof.shortcuts);
  // The plan is chosen on at most half of the room.
  return {.sets = choice.sets + proof.sets,
          .bytes = choice.bytes + proof.bytes,
          .seconds = run.control.seconds() + Tuning().round_per_sampling * (choice.seconds + proof.seconds),
          .room = choice.bytes + std::max(choice.bytes, proof.bytes),
          .tree_bytes = found.tree_bytes};
}

// Times one call of FindUser on a small pool, and takes no credit for pruning beyond the ranking's.
Need paper_need(Run& run, const Instance& instance, const SolveOptions& options) {
  const bool has_net = options.algorithm == Algorithm::sdg;
  const double points = has_net ? static_cast<double>(ProviderNet(instance, options.epsilon).size()) : 0;
  PaperRun paper(run.source, instance, options, run.errors, std::nullopt);
  const PaperSetting& setting = paper.setting();
  const RRSetPool& pool = paper.pool();
  const auto size = static_cast<double>(pool.size());
  const Stopwatch clock;
  const Solution solution = choose_users(instance, pool, paper.first_providers(), Bound::wanted);
  const double seconds_per_set = clock.seconds() / size;
  const double wanted = stopping_rule(options.sample_rule, instance, pool, setting.accuracy)(solution);
  const double sets = wanted > 0 ? std::min(kRuleRounds * wanted, pool.largest_size()) : size;
  const double providers = std::min(static_cast<double>(paper.ranked().size()), kMostProvidersSolved);
  const double solved = std::exp(log_choose(providers, static_cast<double>(setting.alpha)));
  return {sets, pool.bytes_at(sets), setting.log_subsets,
          sets * (3 * pool.seconds_per_set() + (solved + kCallsPerPoint * points + 8) * seconds_per_set)};
}

// The host of a job on so many like the present ones.
HostModel host_among(const MemoryPlan& memory, std::uint32_t hosts) {
  HostModel host = memory.model;
  const auto limit = static_cast<double>(memory.limit);
  const bool was_asked_to_divide = host.slices > 1 && !needs_slices(host, limit);
  host.ranks = hosts * host.neighbours;
  if (was_asked_to_divide) return host.with_slices(host.ranks);
  return host.with_slices(needs_slices(host, limit) ? fewest_slices(host, limit) : 1);
}

}  // namespace

Forecast forecast(const Network& network, const SolveOptions& options, const Context& context) {
  validate(options);
  if (options.reach)
    throw InputError(fmt::format("{} solves several budgets, which are not known beforehand; forecast one {}",
                                 Option::reach, Option::budget));
  SolveOptions brief = options;
  brief.limits.seconds = kMostSeconds;
  Run run(network, brief, context);
  const Instance instance = instance_of(run.offers, Budgets::of(options.campaign), run.notify);
  const Need need = options.algorithm == Algorithm::certified ? certified_need(run, instance, options)
                                                              : paper_need(run, instance, options);
  // Each scenario is solved alone, and then all together.
  const double solves =
      is_joint(options.campaign) ? 4 + 3 * static_cast<double>(options.campaign.scenarios.size()) : 1;
  const MemoryPlan& memory = run.memory;
  const HostModel host = options.limits.hosts ? host_among(memory, *options.limits.hosts) : memory.model;
  const double share_of_host = host.neighbours / host.ranks;
  const double lone_tables = static_cast<double>(memory.pool_bytes - run.source.pool_bytes) *
                             host.neighbours * host.share() / memory.model.share();
  const double fixed = host.fixed_bytes();
  const double planned = fixed + MemoryPlan::kPeakPerPoolByte * (lone_tables + share_of_host * need.room);
  const double pools = share_of_host * need.bytes;
  const double under_way = host.slices > 1 ? kBytesUnderWay * run.ranks.most_threads() * host.neighbours : 0;
  const double usual = fixed - kUnusedBytes * host.neighbours + lone_tables + pools + under_way +
                       std::max(kStagedShare * pools, need.tree_bytes * host.neighbours);
  // Where the limit would cut the samples short, the figure that matters is the limit that would not.
  return {network.size(),
          static_cast<std::uint64_t>(solves * need.sets),
          static_cast<std::uint64_t>(planned > static_cast<double>(run.memory.limit) ? planned : usual),
          run.memory.limit,
          need.log_subsets / std::numbers::ln10,
          run.ranks.max(solves * need.seconds),
          static_cast<std::uint32_t>(std::ceil(host.ranks / host.neighbours)),
          static_cast<std::uint32_t>(std::ceil(host.slices / host.neighbours))};
}

}  // namespace amphib
