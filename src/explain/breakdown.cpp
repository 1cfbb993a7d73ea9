#include "explain/breakdown.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "amphib/error.hpp"
#include "coverage/forward.hpp"
#include "network/unicode.hpp"
#include "options/option.hpp"
#include "options/values.hpp"
#include "problem/matching.hpp"

namespace amphib {
namespace {

// The least cascades at a relative error of 0.01. Large ones vary so little that a few would settle the whole
// spread, but not its parts. 1,000 give a user's chance a standard error of at most 0.016.
constexpr double kRunsForUsers = 1000;
constexpr double kRunsForSegments = 200;
constexpr double kPasses = 20;

// Plain numbers come first, in their order.
struct ByName {
  bool operator()(const std::string& a, const std::string& b) const {
    const auto key = [](const std::string& name) {
      return std::pair(as_plain_number(name).value_or(UINT64_MAX), std::string_view(name));
    };
    return key(a) < key(b);
  }
};

// Cascades need the arcs by source, which take the place of the samples.
bool has_room_for_arcs(const SetSource& source) {
  const Graph& graph = source.diffusion.graph;
  const auto bytes = 8 * static_cast<double>(graph.sources.size() + graph.held_users().size());
  const double each = graph.slices ? source.ranks().max(bytes) : bytes_for_each_rank(source.ranks(), bytes);
  return each <= static_cast<double>(source.pool_bytes);
}

}  // namespace

std::string segment_name(const std::string& written) {
  return has_accents(written) ? composed(written) : written;
}

BreakdownJob::BreakdownJob(const NetworkData& network, const Breakdown& asked, bool wants_outcomes,
                           double relative_error, double delta)
    : per_user_(asked.per_user),
      wants_outcomes_(wants_outcomes || asked.outcomes),
      relative_error_(relative_error),
      delta_(delta) {
  std::map<std::string, std::vector<UserId>, ByName> segments;
  std::map<std::string, std::set<std::string_view>> strangers;
  IdFinder finder(network.users);
  for (const auto& [id, name] : asked.segments) {
    if (name.empty())
      throw InputError(fmt::format("{} gives user '{}' a segment without a name", Option::segments, id));
    const std::string segment = segment_name(name);
    if (const auto user = finder.one(id)) {
      segments[segment].push_back(id_at<UserId>(*user));
    } else {
      strangers[segment].insert(id);
    }
  }
  for (const auto& [name, members] : segments) {
    for (const UserId user : members) members_.emplace_back(user, static_cast<std::uint32_t>(names_.size()));
    names_.push_back(name);
    unknown_.push_back(strangers[name].size());
  }
  std::ranges::sort(members_);
  members_.erase(std::unique(members_.begin(), members_.end()), members_.end());
}

std::vector<Segment> BreakdownJob::segments() const {
  std::vector<Segment> all;
  all.reserve(names_.size());
  for (const std::string& name : names_) all.push_back({name});
  for (const auto& [user, place] : members_) all[place].members.push_back(user);
  return all;
}

void BreakdownJob::add_to(Result& result, const SetSource& source, const Seeds& seeds,
                          bool knows_segments) const {
  const Roots& roots = source.diffusion.roots;
  for (std::size_t place = 0; place < names_.size(); ++place)
    result.segments.push_back({.name = names_[place], .unknown = unknown_[place]});
  for (const auto& [user, place] : members_) {
    result.segments[place].size += roots.value_of(user);
    ++result.segments[place].members;
  }
  // With an audience, only cascades count people.
  const bool has_parts = per_user_ || (!names_.empty() && !(knows_segments && roots.values().empty()));
  if (!has_parts && (!wants_outcomes_ || source.control.stopped())) return;
  const auto notify = [&](const std::string& message) {
    source.ranks().notice(result.notices.emplace_back(message));
  };
  if (!has_parts && !has_room_for_arcs(source))
    return notify("the memory limit leaves no room to simulate single campaigns");
  const RunControl::Phase phase(source.control, "breakdown", RunControl::Phase::Inner::included);
  const auto target =
      std::ranges::find(result.parameters, "reach", [](const auto& entry) { return entry.first; });
  const double least_runs = per_user_ ? kRunsForUsers : has_parts ? kRunsForSegments : 0;
  const ForwardReach reach = simulate_reach(
      source, seeds,
      {.relative_error = relative_error_,
       .log_inverse_delta = std::log(2 / delta_),
       .passes = kPasses,
       .least_runs = least_runs * 1e-4 / (relative_error_ * relative_error_),
       .stream = Stream::breakdown,
       .members = members_,
       .counts_users = per_user_,
       .is_precise = has_parts && !knows_segments,
       .delta_of_outcomes = delta_,
       .target = target == result.parameters.end() ? std::nullopt : number_in(target->second)});
  if (source.control.stopped())
    notify(fmt::format("a limit left only {} cascades to tell who is reached", reach.runs));

  result.outcomes = reach.outcomes;
  for (std::size_t place = 0; place < names_.size(); ++place) {
    SegmentReach& row = result.segments[place];
    const auto [estimate, lower, upper] = reach.groups[place];
    std::tie(row.reached, row.lower, row.upper) = std::tie(estimate, lower, upper);
    row.members_reached = reach.members_reached[place];
  }
  source.ranks().on_coordinator([&] {
    result.per_user.reserve(reach.counts.size());
    for (const std::uint32_t count : reach.counts)
      result.per_user.push_back(static_cast<float>(count / static_cast<double>(reach.runs)));
  });
}

}  // namespace amphib
