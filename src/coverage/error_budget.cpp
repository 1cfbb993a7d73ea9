#include "coverage/error_budget.hpp"

#include <cmath>

#include "support/ensure.hpp"

namespace amphib {
namespace {

using Event = ErrorBudget::Event;

bool is_estimate(Event event) { return event == Event::rough_estimate || event == Event::fine_estimate; }

// Estimate k gets 1 / (k (k + 1)) of its kind's share, and these sum to all of it. The paper's algorithms
// make one estimate, which leaves room for their pruning.
double share_of(Event event, std::uint32_t number) {
  const double part = 1 / (number * (number + 1.0));
  switch (event) {
    case Event::optimum_on_pilot:
      return 1.0 / 32;
    case Event::optimum_on_proof_pool:  // these sum to a half
      return 2 * part / (number + 2.0);
    case Event::optimum_on_paper_pool:
      return 1.0 / 2;
    case Event::paper_pruning:
      return 1.0 / 4;
    case Event::rough_estimate:
      return part / 32;
    case Event::fine_estimate:
      return part * 7 / 16;
    case Event::trial:  // these sum to 1 as well, and fall slowly: the later trials are the ones that count
      return 7 / ((number + 6.0) * (number + 7.0));
  }
  unknown_case();
}

}  // namespace

double ErrorBudget::log_inverse_delta(Event event, std::uint32_t number) const {
  return -std::log(share_of(event, number) / (is_estimate(event) ? 2 : 1)) - std::log(delta_);
}

void ErrorBudget::charge(std::uint32_t cell, Event event, std::uint32_t number) {
  ensure(taken_.emplace(cell, event, number).second,
         "no share of delta and no validation stream is used twice");
  ensure((spent_[cell] += share_of(event, number)) <= 1, "the shares of delta sum to at most all of it");
}

double ErrorBudget::for_optimum(std::uint32_t cell, Event event, std::uint64_t sample, std::uint32_t number) {
  const auto [known, is_new] = samples_.try_emplace({cell, event, number}, sample);
  if (is_new || known->second != sample) charge(cell, event, number);
  return log_inverse_delta(event, number);
}

ErrorBudget ErrorBudget::for_trial(std::uint32_t number) {
  ensure(number > 0, "trials are numbered from 1");
  charge(0, Event::trial, number);
  return ErrorBudget(delta_ * share_of(Event::trial, number));
}

ErrorBudget::Estimate ErrorBudget::for_estimate(std::uint32_t cell, Event event, std::uint32_t number) {
  ensure(number > 0 && number < 1U << 31, "estimates are numbered from 1");
  charge(cell, event, number);
  return {log_inverse_delta(event, number),
          std::uint64_t{cell} << 32 | number << 1 | (event == Event::fine_estimate ? 1 : 0)};
}

}  // namespace amphib
