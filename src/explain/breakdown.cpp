#include "explain/breakdown.hpp"

#include <fmt/format.h>

#include "cluster/exact_sums.hpp"
#include "cluster/host_array.hpp"
#include "coverage/forward.hpp"
#include "options/option.hpp"
#include "options/values.hpp"

namespace amphib {
namespace {

// The least cascades at a relative error of 0.01. Large ones vary so little that a few would settle the whole
// spread, but not its parts. 1,000 give a user's chance a standard error of at most 0.016.
constexpr double kRunsForUsers = 1000;
constexpr double kRunsForSegments = 200;
constexpr double kPasses = 20;

// Cascades need the arcs by source, which take the place of the samples.
bool has_room_for_arcs(const SetSource& source) {
  const Graph& graph = source.diffusion.graph;
  const auto bytes = 8 * static_cast<double>(graph.sources.size() + graph.held_users().size());
  const double each = graph.slices ? source.ranks().max(bytes) : bytes_for_each_rank(source.ranks(), bytes);
  return each <= static_cast<double>(source.pool_bytes);
}

}  // namespace

BreakdownJob::BreakdownJob(const MatchedCampaign& matched, const Owners& owners, const Breakdown& asked,
                           bool wants_outcomes, double relative_error, double delta)
    : per_user_(asked.per_user),
      divides_per_user_(asked.divides_per_user),
      wants_outcomes_(wants_outcomes || asked.outcomes),
      relative_error_(relative_error),
      delta_(delta) {
  if (matched.segments.empty()) return;
  // A segment of strangers alone is left out.
  std::vector<std::uint32_t> places(matched.segments.size());
  for (const auto& row : matched.members) places[static_cast<std::size_t>(row.second)] = 1;
  owners.team().sum(places);
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (std::exchange(places[i], static_cast<std::uint32_t>(names_.size())) == 0) continue;
    names_.push_back(matched.segments[i]);
    unknown_.push_back(matched.unknown_members[i]);
  }
  for (const auto& [user, place] : matched.members)
    members_.emplace_back(UserId{user}, places[static_cast<std::size_t>(place)]);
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
  if (!names_.empty()) {
    const Range held = source.diffusion.graph.held_users();
    const auto sum_over_members = [&](const auto& number_of) {
      return add_up(source.diffusion.owners.team(), names_.size(), [&](const auto& add) {
        for (const auto& [user, place] : members_)
          add(place, index_of(user) - held.begin < held.size() ? number_of(user) : 0);
      });
    };
    const std::vector<double> sizes = sum_over_members([&](UserId user) { return roots.value_of(user); });
    const std::vector<double> counts = sum_over_members([](UserId /*user*/) { return 1.0; });
    for (std::size_t place = 0; place < names_.size(); ++place) {
      SegmentReach& row =
          result.segments.emplace_back(SegmentReach{.name = names_[place], .unknown = unknown_[place]});
      row.size = sizes[place];
      row.members = static_cast<std::uint64_t>(counts[place]);
    }
  }
  // With an audience, only cascades count people.
  const bool has_parts = per_user_ || (!names_.empty() && !(knows_segments && !roots.has_values()));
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
  if (!per_user_) return;
  const Communicator& team = source.diffusion.owners.team();
  const bool is_joined = team.size() > 1 && !divides_per_user_;
  const Array<std::uint32_t> counts = is_joined ? team.concatenate(reach.counts) : reach.counts;
  source.ranks().agree([&] {
    if (source.ranks().rank() >= (is_joined ? 1 : team.size())) return;
    result.per_user.reserve(counts.size());
    for (const std::uint32_t count : counts)
      result.per_user.push_back(static_cast<float>(count / static_cast<double>(reach.runs)));
  });
}

}  // namespace amphib
