#include "api/breakdown.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "api/strangers.hpp"
#include "network/unicode.hpp"
#include "options/option.hpp"
#include "sampling/forward.hpp"

namespace amphib {
namespace {

// The least cascades at a relative error of 0.01. Large ones vary so little that a few would settle the whole
// spread, but not its parts. 1,000 give a user's chance a standard error of at most 0.016.
constexpr double kRunsForUsers = 1000;
constexpr double kRunsForSegments = 200;

// Plain numbers come first, in their order.
struct ByName {
  bool operator()(const std::string& a, const std::string& b) const {
    const auto key = [](const std::string& name) {
      return std::pair(as_plain_number(name).value_or(UINT64_MAX), std::string_view(name));
    };
    return key(a) < key(b);
  }
};

}  // namespace

BreakdownJob::BreakdownJob(Run& run, const Breakdown& asked) : run_(run), per_user_(asked.per_user) {
  std::map<std::string, std::vector<UserId>, ByName> segments;
  std::set<std::string> strangers;
  std::size_t known = 0;
  for (const auto& [id, name] : asked.segments) {
    if (name.empty())
      throw InputError(fmt::format("{} gives user '{}' a segment without a name", Option::segments, id));
    std::vector<UserId>& members = segments[has_accents(name) ? composed(name) : name];
    if (const auto user = run.network.users.find(id)) {
      members.push_back(id_at<UserId>(*user));
      ++known;
    } else {
      strangers.insert(id);
    }
  }
  check_strangers({strangers.begin(), strangers.end()}, known, Option::segments, run.notify);
  for (const auto& [name, members] : segments) {
    for (const UserId user : members) members_.emplace_back(user, static_cast<std::uint32_t>(names_.size()));
    if (!members.empty()) names_.push_back(name);
  }
  std::ranges::sort(members_);
  members_.erase(std::unique(members_.begin(), members_.end()), members_.end());
}

void BreakdownJob::add_to(Result& result, double relative_error) const {
  if (!per_user_ && names_.empty()) return;
  const RunControl::Phase phase(run_.control, "breakdown", RunControl::Phase::Inner::included);
  const KnownPlan plan = look_up(run_.network, result.plan);
  const Seeds seeds = Instance{run_.offers.layer, run_.offers.rule}.activate(plan.providers, plan.users);
  const ForwardReach reach = simulate_reach(run_.source, seeds,
                                            {.relative_error = relative_error,
                                             .delta = run_.errors.delta(),
                                             .least_runs = (per_user_ ? kRunsForUsers : kRunsForSegments) *
                                                           1e-4 / (relative_error * relative_error),
                                             .stream = Stream::breakdown,
                                             .members = members_,
                                             .counts_users = per_user_});
  if (run_.control.stopped())
    run_.notify(fmt::format("a limit left only {} cascades to tell who is reached", reach.runs));

  for (std::size_t place = 0; place < names_.size(); ++place) {
    const Spread& reached = reach.groups[place];
    result.segments.push_back(
        {names_[place], reach.group_sizes[place], reached.estimate, reached.lower, reached.upper});
  }
  run_.ranks.on_coordinator([&] {
    result.per_user.reserve(reach.counts.size());
    for (const std::uint32_t count : reach.counts)
      result.per_user.push_back(static_cast<float>(count / static_cast<double>(reach.runs)));
  });
}

}  // namespace amphib
