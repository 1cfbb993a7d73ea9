// The one owner of δ. Every printed bound takes its chance of being wrong from here, and every estimate its
// stream. Each result has a δ of its own, and so has each cell of a sweep.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <tuple>

namespace amphib {

class ErrorBudget {
 public:
  /// What may go wrong, each with a fixed share.
  enum class Event {
    optimum_on_pilot,
    optimum_on_proof_pool,
    optimum_on_paper_pool,
    paper_pruning,
    rough_estimate,  ///< either end of its interval
    fine_estimate,
    trial,  ///< any claim of one of the solves that look for a target's budget
  };
  struct Estimate {
    double log_inverse_delta;  ///< for each end
    std::uint64_t stream_part;
  };

  /// The account of a plan that the user brings, apart from those of the plans that the run finds.
  static constexpr std::uint32_t kGivenPlan = UINT32_MAX;

  explicit ErrorBudget(double delta) : delta_(delta) {}
  double delta() const { return delta_; }

  /// ln(1 / δ') for bounds on the optimum. They may be taken any number of times, but all from the one
  /// sample and ladder that `sample` identifies.
  double for_optimum(std::uint32_t cell, Event event, std::uint64_t sample, std::uint32_t number = 1);
  /// For a cell's estimate `number`, from 1, of one kind. Each may be taken once.
  Estimate for_estimate(std::uint32_t cell, Event event, std::uint32_t number);
  /// For trial `number`, from 1, which has samples of its own. Each may be taken once.
  ErrorBudget for_trial(std::uint32_t number);
  /// The same chance, for planning a sample's size.
  double log_inverse_delta(Event event, std::uint32_t number = 1) const;

 private:
  void charge(std::uint32_t cell, Event event, std::uint32_t number);

  double delta_;
  std::map<std::tuple<std::uint32_t, Event, std::uint32_t>, std::uint64_t> samples_;
  std::set<std::tuple<std::uint32_t, Event, std::uint32_t>> taken_;
  std::map<std::uint32_t, double> spent_;  // as shares of δ
};

}  // namespace amphib
