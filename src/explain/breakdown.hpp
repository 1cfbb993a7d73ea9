#pragma once

#include "amphib/result.hpp"
#include "problem/matching.hpp"
#include "problem/seed.hpp"
#include "sampling/set_source.hpp"

namespace amphib {

struct Segment {
  std::string name;
  std::vector<UserId> members;  ///< those that this rank holds, ascending
};

/// Answers who is reached, and what single campaigns reach.
class BreakdownJob {
 public:
  // Cascades can take as long as the solve, so a plain one has outcomes only if they are asked for.
  BreakdownJob(const MatchedCampaign& matched, const Owners& owners, const SolveOptions& options)
      : BreakdownJob(matched, owners, options.breakdown, options.explain && options.reach,
                     EvaluateOptions().relative_error, options.delta) {}
  BreakdownJob(const MatchedCampaign& matched, const Owners& owners, const EvaluateOptions& options)
      : BreakdownJob(matched, owners, options.breakdown, options.explain, options.relative_error,
                     options.delta) {}

  /// In the order of Result::segments.
  std::vector<Segment> segments() const;

  /// Simulates the result's seeds, if anything was asked, and fills in `segments`, `per_user` and `outcomes`.
  /// If the caller `knows_segments` better, few cascades or none will do. Collective.
  void add_to(Result& result, const SetSource& source, const Seeds& seeds, bool knows_segments = false) const;

 private:
  BreakdownJob(const MatchedCampaign& matched, const Owners& owners, const Breakdown& asked,
               bool wants_outcomes, double relative_error, double delta);

  bool per_user_;
  bool divides_per_user_;
  bool wants_outcomes_;
  double relative_error_;
  double delta_;
  std::vector<std::string> names_;
  std::vector<std::uint64_t> unknown_;                     // beside them
  std::vector<std::pair<UserId, std::uint32_t>> members_;  // with the place of a name, ascending
};

}  // namespace amphib
