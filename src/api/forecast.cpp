#include <numbers>

#include "api/joint.hpp"
#include "certified/certified.hpp"
#include "options/option.hpp"
#include "paper/paper_run.hpp"
#include "paper/provider_net.hpp"

namespace amphib {
namespace {

constexpr double kMostSeconds = 1.4;  // a forecast that would take longer cuts corners
constexpr double kCertifiedPerSampling =
    1.6;  // a certified run's seconds for each one spent drawing its pool
// Beside its pools, a run usually takes this much to search among the users that have links, and leaves this
// much unused of what the memory plan sets aside for each rank.
constexpr double kSearchBytesPerUser = 128;
constexpr double kUnusedBytes = 5 << 20;
constexpr double kRuleRounds = 3;
constexpr double kMostProvidersSolved = 200;
constexpr double kCallsPerPoint = 2;  // a point of SDG's net, in calls of FindUser

struct Need {
  double sets = 0;
  double bytes = 0;
  double log_subsets = 0;
  double seconds = 0;
};

Need certified_need(Run& run, const Instance& instance, const SolveOptions& options) {
  CertifiedSolver solver(run.source, run.errors,
                         {1, [&](std::uint32_t /*cell*/) { return instance; }, options.target_ratio});
  solver.solve(Pass::first_answers);
  const RRSetPool& pilot = solver.pool();
  if (pilot.size() == 0) return {};
  const double sets = solver.forecast_sets();
  return {sets, pilot.bytes_at(sets), 0,
          run.control.seconds() + kCertifiedPerSampling * sets * pilot.seconds_per_set()};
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
  const double pool_per_host = need.bytes * run.memory.ranks_per_host / run.ranks.size();
  const double lone_tables =
      static_cast<double>(run.memory.pool_bytes - run.source.pool_bytes) * run.memory.ranks_per_host;
  const auto fixed = static_cast<double>(run.memory.fixed);
  const double planned = fixed + MemoryPlan::kPeakPerPoolByte * (lone_tables + pool_per_host);
  const auto linked =
      static_cast<double>(std::min<std::uint64_t>(network.size().users, network.size().links));
  const double usual = fixed + lone_tables + pool_per_host + kSearchBytesPerUser * linked -
                       kUnusedBytes * run.memory.ranks_per_host;
  // Where the limit would cut the samples short, the figure that matters is the limit that would not.
  return {network.size(),
          static_cast<std::uint64_t>(solves * need.sets),
          static_cast<std::uint64_t>(planned > static_cast<double>(run.memory.limit) ? planned : usual),
          run.memory.limit,
          need.log_subsets / std::numbers::ln10,
          run.ranks.max(solves * need.seconds)};
}

}  // namespace amphib
