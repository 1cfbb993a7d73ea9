// Floors, the worst segment and scenarios: from a campaign to criteria, and from their answer to a result.
#pragma once

#include "api/run.hpp"
#include "certified/joint/joint.hpp"
#include "explain/breakdown.hpp"

namespace amphib {

/// Whether a campaign asks for more than one spread.
inline bool is_joint(const Campaign& campaign) {
  return !campaign.floors.empty() || !campaign.scenarios.empty() || campaign.objective != Objective::total;
}

/// All members are collective.
class JointRun {
 public:
  /// Throws InputError for a floor that names no segment, or is above all that its segment is worth.
  JointRun(Run& run, const Campaign& campaign, const BreakdownJob& breakdown);

  /// Throws InputError if the floors are proved out of reach, and RunError if no plan is proved to meet them.
  Answer solve(const Instance& instance, const SolveOptions& options, const Auditor& auditor);
  /// Estimates the plan, and with `certify` gives its guarantee.
  std::optional<Guarantee> judge(const Instance& instance, const Solution& plan,
                                 const EvaluateOptions& options);
  /// Whether each segment has an interval of its own.
  bool knows_segments() const;
  /// After either, and after the breakdown: the scenarios, and the segments' floors and own intervals.
  void add_to(Result& result) const;

 private:
  void add_criterion(std::size_t scenario, std::optional<std::size_t> segment, bool is_floor,
                     std::optional<double> scale);
  std::string shortfall() const;
  std::optional<Guarantee> guarantee() const;

  Run& run_;
  const Campaign& campaign_;
  std::vector<Segment> segments_;
  std::vector<std::optional<double>> floors_;  // beside them
  std::vector<Criterion> criteria_;
  std::vector<std::optional<std::size_t>> segment_of_;  // beside them
  JointAnswer answer_;
};

}  // namespace amphib
