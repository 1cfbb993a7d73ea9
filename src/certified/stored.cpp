#include "certified/stored.hpp"

#include <boost/serialization/array.hpp>
#include "cluster/messages.hpp"

namespace amphib {
namespace {

using Count = std::uint64_t;
using Starts = std::vector<Providers>;

using SizeCounts = std::array<Count, 32>;
using StoredPilot = Frozen<Moments, double, double, double, double, SizeCounts, SizeCounts,
                           std::array<double, 32>, double, double, double, double, double, double>;
auto pilot_fields(auto& it) {
  return std::tie(it.trials, it.rate, it.work_per_trial, it.pool_size, it.fit, it.sizes.sets, it.sizes.work,
                  it.missed, it.tree_bytes, it.fragility, it.seed_share, it.strength, it.root_work,
                  it.looseness);
}

using StoredRoot = Frozen<double, double, double, double, double, Seeds, double, double,  //
                          Reduction, double, double, double, double, bool>;
auto root_fields(auto& it) {
  auto& scoring = it.scoring;
  return std::tie(scoring.bet.odds, scoring.bet.log_inverse_delta, scoring.strength, scoring.heavy_weight,
                  scoring.lone_gain, scoring.reference, it.scale.at_zero, it.scale.per_score,  //
                  it.reduction, it.plan_score, it.cutoff, it.bound, it.work, it.fits);
}

using StoredRound = Frozen<bool, Shortcuts, Count, double, double, Solution, Solution,  //
                           std::uint32_t, Count, Shortcuts, double, double, bool,       //
                           double, double, double, OpenBets, Moments, double, double,   //
                           double, double, Tree, double, double>;
auto round_fields(auto& it) {
  auto& proof = it.proof;
  auto& interval = it.interval;
  return std::tie(it.order.is_pilot, it.order.shortcuts, it.order.pool_size, it.order.ratio,
                  it.order.proof_sets, it.plan, it.rival,  //
                  proof.number, proof.sets, proof.shortcuts, proof.odds, proof.differing,
                  proof.is_relative,  //
                  interval.spread.estimate, interval.spread.lower, interval.spread.upper, interval.bets,
                  interval.on_pool, interval.missed, interval.most_missed,  //
                  it.excess, it.exact_excess, it.tree, it.plan_score, it.cutoff);
}

using StoredRest = Frozen<Pass, Stage, Starts, std::vector<Solution>, Comparisons, double, Count,
                          std::vector<Limit>, Shortcuts, Count, Count>;
auto rest_fields(auto& it) {
  return std::tie(it.pass, it.stage, it.starts, it.earlier_plans, it.comparisons, it.spent, it.branches,
                  it.limits, it.shared.shortcuts, it.shared.sets, it.shared.independent);
}

using StoredCell = Frozen<StoredPilot, StoredRound, StoredRoot, StoredCertificate, StoredRest>;
using Version5 = Frozen<std::vector<StoredCell>, Count>;

StoredCell stored_cell(const CellState& cell) {
  return {{StoredPilot{pilot_fields(cell.pilot)}, StoredRound{round_fields(cell.round)},
           StoredRoot{root_fields(cell.round.root)}, StoredCertificate{certificate_fields(cell.certificate)},
           StoredRest{rest_fields(cell)}}};
}

CellState cell_of(const StoredCell& stored) {
  const auto& [pilot, round, root, certificate, rest] = stored.fields;
  CellState cell;
  pilot_fields(cell.pilot) = pilot.fields;
  round_fields(cell.round) = round.fields;
  root_fields(cell.round.root) = root.fields;
  certificate_fields(cell.certificate) = certificate.fields;
  rest_fields(cell) = rest.fields;
  return cell;
}

using Pilot3 = Frozen<Moments, double, double, double, double, double, SizeCounts, SizeCounts, Shortcuts,
                      double, std::array<double, 32>, Shortcuts, double>;
using Cell3 = Frozen<Stage, Frozen<int, Count, double, bool, Count>, Pilot3, Starts, std::vector<Solution>,
                     Comparisons, Solution, double, Frozen<double, double, double, double>, double, double,
                     Tree, bool, Reduction, double, double, double, double, Certificate3, Count,
                     std::vector<Limit>, double, double, OpenBets, double, double>;
using Version3 = Frozen<Pass, std::uint32_t, int, Shortcuts, Count, std::vector<Cell3>>;

// Its certificate stands. If it needs a better one, it goes on as from its pilot. Without one, its pilot
// starts on the pool that was there.
CellState cell_of(const Cell3& stored, Pass pass, const RoundOrder& order) {
  const auto& old = stored.fields;
  CellState cell{.pass = pass,
                 .stage = Stage::bounded,
                 .round = {.order = order, .plan = std::get<6>(old), .root = {.work = std::get<15>(old)}},
                 .certificate = certificate_of(std::get<18>(old)),
                 .starts = std::get<3>(old),

                 .comparisons = std::get<5>(old),
                 .branches = std::get<19>(old),
                 .limits = std::get<20>(old)};
  PilotFindings& pilot = cell.pilot;
  std::tie(pilot.trials, pilot.rate, pilot.work_per_trial, pilot.pool_size, pilot.fit, std::ignore,
           pilot.sizes.sets, pilot.sizes.work, std::ignore, std::ignore, pilot.missed, std::ignore,
           std::ignore) = std::get<2>(old).fields;
  if (!cell.certificate.exists())
    return {
        .stage = order.pool_size > 0 ? Stage::sampled : Stage::none, .round = {order}, .starts = cell.starts};
  pilot.fragility = pilot.trials.mean();
  pilot.seed_share = 1;
  return cell;
}

// Of a cell of version 1, only the starts, two plans and the count of branches are read.
using Tree1 = Frozen<std::vector<Frozen<double, Providers, std::vector<Count>>>, double, Count>;
using Cell1 = Frozen<int, Count, Starts, Solution, double, Tree1, double, Count, Solution, double, double,
                     double, std::uint32_t, double, std::vector<double>, Count, std::string>;

}  // namespace

// It had spent all of δ but the shares of its later estimates. Those of the proofs from this number on are
// less.
Certificate certificate_of(const Certificate3& stored) {
  const auto& [plan, estimate, lower, upper, rough, fine, optimum, exact_optimum, by_share] = stored.fields;
  return {
      plan,    {estimate, lower, upper}, rough, 2 * fine + 2, optimum, optimum - lower, exact_optimum - lower,
      by_share};
}

std::string packed_state(const CertifiedState& state) {
  std::vector<StoredCell> cells;
  std::ranges::transform(state.cells, std::back_inserter(cells), stored_cell);
  return packed(Version5{{cells, state.seed}});
}

std::string packed_cell(const CellState& cell) { return pack(stored_cell(cell)); }

CellState unpacked_cell(const std::string& packed) { return cell_of(unpack<StoredCell>(packed)); }

CertifiedState read_state(const SavedState& saved, std::uint64_t seed) {
  CertifiedState state{.seed = seed};
  if (saved.version() == 1) {
    for (const auto& [old] : saved.read<std::vector<Cell1>>())
      state.cells.push_back({.round = {.plan = std::get<3>(old)},
                             .certificate = {std::get<8>(old)},
                             .starts = std::get<2>(old),
                             .branches = std::get<15>(old)});
    return state;
  }
  if (saved.version() == 3) {
    const auto [pass, next, unused, shortcuts, sets, cells] = saved.read<Version3>().fields;
    for (const Cell3& cell : cells)
      state.cells.push_back(
          cell_of(cell, state.cells.size() < next ? after(pass) : pass, {true, shortcuts, sets}));
    return state;
  }
  std::vector<StoredCell> cells;
  std::tie(cells, state.seed) = saved.read<Version5>().fields;
  for (const StoredCell& stored : cells) state.cells.push_back(cell_of(stored));
  return state;
}

CertifiedState plans_of(const CertifiedState& earlier) {
  CertifiedState state;
  for (const CellState& old : earlier.cells) {
    state.cells.push_back({.starts = old.starts,
                           .earlier_plans = {old.round.plan, old.certificate.plan},
                           .branches = old.branches});
    std::erase_if(state.cells.back().earlier_plans,
                  [](const Solution& plan) { return plan.users.seeds.empty(); });
  }
  return state;
}

}  // namespace amphib
