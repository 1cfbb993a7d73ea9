#include "api/joint.hpp"

#include <fmt/format.h>

#include "options/option.hpp"

namespace amphib {
namespace {

constexpr std::size_t kMostCriteria = 1000;  // each has a pool and an estimate

Roots roots_within(const Diffusion& whole, const Segment& segment) {
  Roots::Values values;
  for (const UserId user : segment.members) {
    if (whole.roots.value_of(user) > 0) values.emplace_back(user, whole.roots.value_of(user));
  }
  return Roots(std::move(values), whole.owners);
}

// A segment's own floor stands before the one for all.
std::vector<std::optional<double>> floors_of(const Campaign& campaign, const std::vector<Segment>& segments,
                                             const Diffusion& whole) {
  std::vector<std::optional<double>> floors(segments.size());
  std::vector<Floor> asked = campaign.floors;
  std::stable_partition(asked.begin(), asked.end(), [](const Floor& floor) { return floor.segment == "*"; });
  for (const auto& [name, least] : asked) {
    bool is_known = false;
    for (std::size_t i = 0; i < segments.size(); ++i) {
      if (name != "*" && segment_name(name) != segments[i].name) continue;
      is_known = true;
      const double size = roots_within(whole, segments[i]).total();
      floors[i] = least.is_share ? in_decimals(least.amount * size) : least.amount;
    }
    if (!is_known)
      throw InputError(fmt::format("{} names the segment '{}', to which {} gives no user of the network",
                                   Option::floor, name, Option::segments));
  }
  return floors;
}

}  // namespace

JointRun::JointRun(Run& run, const Campaign& campaign, const BreakdownJob& breakdown)
    : run_(run),
      campaign_(campaign),
      segments_(breakdown.segments()),
      floors_(floors_of(campaign, segments_, run.source.diffusion)) {
  const bool is_by_segment = campaign.objective == Objective::worst_segment;
  for (std::size_t scenario = 0; scenario < run.scenarios.size() && !is_by_segment; ++scenario)
    add_criterion(scenario, {}, false, campaign.scenarios.empty() ? std::optional(1.0) : std::nullopt);
  for (std::size_t segment = 0; segment < segments_.size(); ++segment) {
    const double size = roots_within(run.source.diffusion, segments_[segment]).total();
    const double floor = floors_[segment].value_or(0);
    if (floor > size * (1 + 1e-9))
      throw InputError(fmt::format("{} asks for {:g} of '{}', and all of it comes to {:g}", Option::floor,
                                   floor, segments_[segment].name, size));
    if (is_by_segment && size > 0) add_criterion(0, segment, false, size);
    for (std::size_t scenario = 0; scenario < run.scenarios.size() && floor > 0; ++scenario)
      add_criterion(scenario, segment, true, floor);
  }
  if (std::ranges::all_of(criteria_, &Criterion::is_floor))
    throw InputError(fmt::format("no segment of {} has a user who counts", Option::segments));
  if (!has_room_for_lone_sets(run.source, criteria_.size())) return;
  for (Criterion& criterion : criteria_) criterion.diffusion.count_lone_sets();
}

void JointRun::add_criterion(std::size_t scenario, std::optional<std::size_t> segment, bool is_floor,
                             std::optional<double> scale) {
  if (criteria_.size() == kMostCriteria)
    throw InputError(fmt::format(
        "the floors, segments and scenarios come to over {} things to balance; merge some", kMostCriteria));
  const Diffusion& whole = run_.scenarios[scenario];
  criteria_.push_back({segment ? whole.with_roots(roots_within(whole, segments_[*segment])) : whole, scenario,
                       is_floor, scale});
  segment_of_.push_back(segment);
}

// The floor that the plan's lower ends miss by most.
std::string JointRun::shortfall() const {
  std::string worst;
  double least = 1 - 1e-9;
  for (std::size_t i = 0; i < criteria_.size(); ++i) {
    const Spread& reached = answer_.spreads[i];
    const double floor = criteria_[i].scale.value_or(0);
    if (!criteria_[i].is_floor || reached.lower >= least * floor) continue;
    least = reached.lower / floor;
    worst = fmt::format(
        "{:.4g} to {:.4g} of '{}'{}, whose floor is {:g}", reached.lower, reached.upper,
        segments_[segment_of_[i].value_or(0)].name,
        campaign_.scenarios.empty() ? "" : " under " + campaign_.scenarios[criteria_[i].scenario].name,
        floor);
  }
  return worst;
}

std::optional<Guarantee> JointRun::guarantee() const {
  if (answer_.bounds_floors || answer_.share > answer_.most) return std::nullopt;
  Guarantee proved{answer_.most > 0 ? answer_.share / answer_.most : 0, 1 - run_.errors.delta()};
  if (campaign_.scenarios.empty() && campaign_.objective == Objective::total) {
    proved.optimum_upper_bound = answer_.most;
  } else {
    proved.worst_share = answer_.share;
    proved.worst_share_upper_bound = answer_.most;
  }
  return proved;
}

Answer JointRun::solve(const Instance& instance, const SolveOptions& options, const Auditor& auditor) {
  const JointJob job{instance,
                     criteria_,
                     options.target_ratio.value_or(kDefaultJointRatio),
                     look_up(run_.network, options.warm_start.value_or(Plan())).providers,
                     {},
                     auditor};
  answer_ = solve_jointly(run_.source, run_.errors, job,
                          run_.open_checkpoints(options, BudgetGrid(Budgets::of(campaign_))));
  run_.control.flush();
  if (answer_.bounds_floors && answer_.most < 1 - 1e-8)
    throw InputError(
        fmt::format("the floors cannot be met: no allowed plan reaches more than {:.1f}% of each at once, "
                    "and one reaches {:.1f}%; lower {}, or raise the budget",
                    std::ceil(1e3 * answer_.most) / 10, std::floor(1e3 * answer_.share) / 10, Option::floor));
  if (!answer_.meets_floors && !run_.control.stopped())
    throw RunError(
        fmt::format("no plan was proved to meet the floors, nor that none does: the nearest reaches {}; "
                    "lower {} a little, or raise the budget",
                    shortfall(), Option::floor));
  if (!answer_.meets_floors)
    run_.notify("a limit came before the floors were met: the plan reaches " + shortfall());
  const Spread total = segment_of_.front() ? estimate_trial(run_.source, run_.source.diffusion,
                                                            answer_.plan.users.seeds, run_.errors, 1, 0.02)
                                           : answer_.spreads.front();
  return {answer_.plan, total, answer_.meets_floors ? guarantee() : std::nullopt};
}

// The caller's estimate has less of δ than the first two trials would.
std::optional<Guarantee> JointRun::judge(const Instance& instance, const Solution& plan,
                                         const EvaluateOptions& options) {
  if (options.certify) {
    answer_ =
        solve_jointly(run_.source, run_.errors,
                      {instance, criteria_, options.target_ratio.value_or(kDefaultJointRatio), {}, plan}, {});
  }
  // The plan may have been accepted on the streams of a solve with this seed.
  const SetSource apart = run_.source.drawing(run_.source.diffusion, ErrorBudget::kGivenPlan);
  for (auto i = static_cast<std::uint32_t>(answer_.spreads.size()); i < criteria_.size(); ++i) {
    answer_.spreads.push_back(estimate_trial(apart, criteria_[i].diffusion, plan.users.seeds, run_.errors,
                                             i + 3, options.relative_error));
  }
  bool misses = false;
  for (std::size_t i = 0; i < criteria_.size(); ++i)
    misses = misses || (criteria_[i].is_floor && answer_.spreads[i].upper < criteria_[i].scale);
  if (options.certify && (misses || !guarantee()))
    throw InputError(
        fmt::format("the plan reaches {}, so it has no guarantee; lower {}", shortfall(), Option::floor));
  if (!shortfall().empty()) run_.notify("the plan reaches " + shortfall());
  return options.certify ? guarantee() : std::nullopt;
}

bool JointRun::knows_segments() const {
  return campaign_.objective == Objective::worst_segment ||
         std::ranges::all_of(floors_, [](std::optional<double> floor) { return floor > 0; });
}

void JointRun::add_to(Result& result) const {
  for (std::size_t i = 0; i < criteria_.size(); ++i) {
    const auto [estimate, lower, upper] = answer_.spreads[i];
    const std::size_t scenario = criteria_[i].scenario;
    if (const std::optional<std::size_t> segment = segment_of_[i]; segment && scenario == 0) {
      SegmentReach& row = result.segments[*segment];
      // Without an audience the two are one figure.
      if (campaign_.audience.empty()) row.members_reached = estimate;
      std::tie(row.reached, row.lower, row.upper) = std::tie(estimate, lower, upper);
    } else if (!segment && !campaign_.scenarios.empty()) {
      result.scenarios.push_back({campaign_.scenarios[scenario].name, estimate, lower, upper,
                                  answer_.optima.empty() ? std::nullopt : std::optional(answer_.optima[i])});
    }
  }
  if (!result.scenarios.empty()) result.spread = answer_.spreads.front();
  for (std::size_t segment = 0; segment < floors_.size(); ++segment)
    result.segments[segment].floor = floors_[segment];
}

}  // namespace amphib
