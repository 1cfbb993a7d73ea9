#include "certified/steps/outcome.hpp"

namespace amphib {
namespace {

void take(const Outcome::Validation& found, RoundState& round, Certificate& certificate) {
  certificate.rough_estimates += found.proof.number == 0 ? 1 : 0;
  certificate.proofs = std::max(certificate.proofs, found.proof.number);
  if (found.proof.number != round.proof.number) {
    round.excess = HUGE_VAL;
    round.rival = {};
  }
  round.proof = found.proof;
  round.interval = found.interval;
}

void take(Outcome::Bounds found, RoundState& round, Certificate& certificate) {
  certificate.optimum_by_share.resize(kCurvePoints, HUGE_VAL);
  std::ranges::transform(found.optimum_by_share, certificate.optimum_by_share,
                         certificate.optimum_by_share.begin(), std::ranges::min);
  round.tree = std::move(found.tree);
  round.plan_score = found.plan_score;
  const double excess = round.root.scale.excess(round.tree.bound());
  if (excess > round.excess) return;
  round.excess = excess;
  round.exact_excess = round.root.scale.excess(round.plan_score);
}

// A bound on the optimum serves every plan, and one on the regret only the round's.
void certify(const RoundState& round, double everyone, const Solution* reference, Certificate& best) {
  if (std::isinf(round.excess) && !best.exists()) return;
  const bool is_first = !best.exists();
  const double optimum = std::min(everyone, round.excess + round.optimum_offset());
  const double relaxation = std::isinf(round.excess) ? 0 : round.excess - round.exact_excess;
  if (is_first || optimum < best.optimum) best.optimum = optimum;
  if (const double regret = best.optimum - best.spread.lower; regret < best.regret)
    std::tie(best.regret, best.exact_regret) = std::pair(regret, std::max(0.0, regret - relaxation));

  const Spread& spread = round.interval.spread;
  const double regret = std::min(round.excess + round.regret_offset(), best.optimum - spread.lower);
  const bool may_stay =
      !is_first && (reference == nullptr || reference->users.seeds == best.plan.users.seeds);
  if (may_stay && ratio_of(spread.lower, spread.lower + regret) < best.ratio()) return;
  best.exact_regret =
      std::max(0.0, regret - (std::isinf(round.excess) ? best.regret - best.exact_regret : relaxation));
  std::tie(best.plan, best.spread, best.regret) =
      std::tie(reference != nullptr ? *reference : round.plan, spread, regret);
}

}  // namespace

CellState apply(CellState state, const Step& step, Outcome outcome, double everyone,
                const std::optional<Solution>& reference) {
  RoundState& round = state.round;
  state.stage = outcome.stage;
  state.spent = step.spent;
  if (step.limit && std::ranges::count(state.limits, *step.limit) == 0) state.limits.push_back(*step.limit);
  if (outcome.order) round = {.order = *outcome.order, .root = {.reduction = round.root.reduction}};
  if (outcome.plan) round.plan = std::move(*outcome.plan);
  if (outcome.rival) round.rival = std::move(*outcome.rival);
  if (outcome.starts) state.starts = std::move(*outcome.starts);
  if (outcome.comparisons) state.comparisons = std::move(*outcome.comparisons);
  if (outcome.pilot) state.pilot = *outcome.pilot;
  if (outcome.validation) take(*outcome.validation, round, state.certificate);
  if (const auto* prove = step.as<step::Prove>()) round.order.ratio = prove->ratio;
  if (const auto* branch = step.as<step::Branch>()) round.cutoff = branch->cutoff;
  if (outcome.root) {
    round.root = *outcome.root;
    round.plan_score = round.root.plan_score;
    round.cutoff = round.root.cutoff;
  }
  if (outcome.bounds) {
    state.branches += outcome.root ? 0 : outcome.bounds->tree.solved - round.tree.solved;
    take(std::move(*outcome.bounds), round, state.certificate);
  }
  if (outcome.validation || outcome.bounds)
    certify(round, everyone, reference && round.proof.number > 0 ? &*reference : nullptr, state.certificate);
  return state;
}

}  // namespace amphib
