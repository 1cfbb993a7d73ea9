#include "certified/steps/outcome.hpp"

namespace amphib {
namespace {

void take(Outcome::Validation found, Certificate& certificate) {
  using Kind = Outcome::Validation::Kind;
  certificate.rough_estimates += found.kind == Kind::rough ? 1 : 0;
  certificate.fine_estimates += found.kind == Kind::fine ? 1 : 0;
  const bool is_better = !certificate.exists() || found.spread.lower > certificate.spread.lower;
  if (is_better || found.kind == Kind::extended) certificate.bets = found.bets;
  if (!is_better) return;
  certificate.plan = std::move(found.plan);
  certificate.spread = found.spread;
}

void take(const Outcome::Bounds& found, Certificate& certificate) {
  certificate.optimum_by_share.resize(kCurvePoints, HUGE_VAL);
  std::ranges::transform(found.optimum_by_share, certificate.optimum_by_share,
                         certificate.optimum_by_share.begin(), std::ranges::min);
  if (certificate.exists() && found.optimum > certificate.optimum) return;
  certificate.optimum = found.optimum;
  certificate.exact_optimum = found.exact_optimum;
}

}  // namespace

CellState apply(CellState state, const Step& step, Outcome outcome) {
  RoundState& round = state.round;
  state.stage = outcome.stage;
  state.spent = step.spent;
  if (step.limit && std::ranges::count(state.limits, *step.limit) == 0) state.limits.push_back(*step.limit);
  if (outcome.order) round = {*outcome.order, std::move(round.plan), 0, {.reduction = round.root.reduction}};
  if (outcome.plan) round.plan = std::move(*outcome.plan);
  if (outcome.starts) state.starts = std::move(*outcome.starts);
  if (outcome.comparisons) state.comparisons = std::move(*outcome.comparisons);
  if (outcome.pilot) state.pilot = *outcome.pilot;
  if (outcome.validation) {
    round.validated_covered = outcome.validation->covered;
    take(std::move(*outcome.validation), state.certificate);
  }
  if (const auto* bound = step.as<step::Bound>()) round.order.ratio = bound->ratio;
  if (const auto* branch = step.as<step::Branch>())
    std::tie(round.cutoff, round.next_review) = std::pair(branch->cutoff, branch->next_review);
  if (outcome.root) {
    round.root = *outcome.root;
    round.cutoff = round.root.cutoff;
    round.next_review = 0;
  }
  if (outcome.bounds) {
    take(*outcome.bounds, state.certificate);
    state.branches += outcome.root ? 0 : outcome.bounds->tree.solved - round.tree.solved;
    round.tree = std::move(outcome.bounds->tree);
    round.plan_score = outcome.bounds->plan_score;
  }
  return state;
}

}  // namespace amphib
