#include "certified/stored.hpp"

#include <boost/serialization/array.hpp>

namespace amphib {
namespace {

using Count = std::uint64_t;
using Starts = std::vector<Providers>;

using StoredOrder = Frozen<PoolKind, Count, double, bool, Count>;
auto order_fields(auto& it) {
  return std::tie(it.pool, it.pool_size, it.ratio, it.validates_on_pool, it.drafts_for);
}

using StoredPilot =
    Frozen<Moments, double, double, double, double, double, std::array<Count, 32>, std::array<Count, 32>,
           Shortcuts, double, std::array<double, 32>, Shortcuts, double>;
auto pilot_fields(auto& it) {
  return std::tie(it.trials, it.rate, it.work_per_trial, it.pool_size, it.fit, it.relaxation, it.sizes.sets,
                  it.sizes.work, it.main.shortcuts, it.main.odds, it.missed, it.target.shortcuts,
                  it.target.odds);
}

using StoredCell = Frozen<Stage, StoredOrder, StoredPilot, Starts, std::vector<Solution>, Comparisons,  //
                          Solution, double, Scoring, double, double, Tree, bool, Reduction,             //
                          double, double, double, double, StoredCertificate, Count, std::vector<Limit>,
                          double, double, OpenBets, double, double>;
struct CellParts {
  StoredOrder order;
  StoredPilot pilot;
  StoredCertificate certificate;
  double unused = 1;
};
auto cell_fields(auto& it, CellParts& parts) {
  auto& round = it.round;
  auto& root = round.root;
  return std::tie(it.stage, parts.order, parts.pilot, it.starts, it.earlier_plans, it.comparisons,  //
                  round.plan, round.validated_covered, root.scoring, round.plan_score, root.cutoff,
                  round.tree, root.fits, root.reduction,  //
                  root.decided, root.work, root.bound, round.next_review, parts.certificate, it.branches,
                  it.limits,  //
                  round.cutoff, root.plan_score, it.certificate.bets, parts.unused, it.spent);
}

using Version3 = Frozen<Pass, std::uint32_t, PoolKind, Shortcuts, Count, std::vector<StoredCell>>;
using Version4 = Frozen<Version3, Count>;
auto run_fields(auto& it, std::vector<StoredCell>& cells) {
  return std::tie(it.pass, it.cell, it.pool, it.shortcuts, it.pool_size, cells);
}

// Of a cell of version 1, only the starts, two plans and the count of branches are read.
using Tree1 = Frozen<std::vector<Frozen<double, Providers, std::vector<Count>>>, double, Count>;
using Cell1 = Frozen<int, Count, Starts, Solution, double, Tree1, double, Count, Solution, double, double,
                     double, std::uint32_t, double, std::vector<double>, Count, std::string>;

}  // namespace

std::string packed_state(const CertifiedState& state) {
  std::vector<StoredCell> cells;
  for (const CellState& cell : state.cells) {
    CellParts parts{
        {order_fields(cell.round.order)}, {pilot_fields(cell.pilot)}, {certificate_fields(cell.certificate)}};
    cells.push_back({cell_fields(cell, parts)});
  }
  return packed(Version4{{Version3{run_fields(state, cells)}, state.seed}});
}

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
  Version3 run;
  if (saved.version() == 3) {
    run = saved.read<Version3>();
  } else {
    std::tie(run, state.seed) = saved.read<Version4>().fields;
  }
  std::vector<StoredCell> cells;
  run_fields(state, cells) = std::move(run.fields);
  for (StoredCell& stored : cells) {
    CellState& cell = state.cells.emplace_back();
    CellParts parts;
    cell_fields(cell, parts) = std::move(stored.fields);
    order_fields(cell.round.order) = parts.order.fields;
    pilot_fields(cell.pilot) = parts.pilot.fields;
    certificate_fields(cell.certificate) = parts.certificate.fields;
  }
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
