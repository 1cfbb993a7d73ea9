#include "certified/earlier_states.hpp"

namespace amphib {
namespace {

struct OldBranch {
  double bound = 0;
  Providers taken;
  std::vector<std::uint64_t> free;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    each_field(archive, bound, taken, free);
  }
};

struct OldTree {
  std::vector<OldBranch> open;
  double closed = 0;
  std::uint64_t solved = 0;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    each_field(archive, open, closed, solved);
  }
};

struct OldCell {
  std::vector<Providers> starts;
  Solution round_plan;
  Solution best;
  std::uint64_t branches = 0;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    int stage = 0;
    std::uint64_t count = 0;
    std::uint32_t estimates = 0;
    double figure = 0;
    OldTree tree;
    std::vector<double> optimum_by_share;
    std::string limited_by;
    each_field(archive, stage, count, starts, round_plan, figure, tree, figure, count, best, figure, figure,
               figure, estimates, figure, optimum_by_share, branches, limited_by);
  }
};

CellState start_from(std::vector<Providers> starts, std::uint64_t branches,
                     std::initializer_list<Solution> plans) {
  CellState cell{.starts = std::move(starts), .branches = branches};
  std::ranges::copy_if(plans, std::back_inserter(cell.earlier_plans),
                       [](const Solution& plan) { return !plan.users.seeds.empty(); });
  return cell;
}

}  // namespace

bool can_go_on_from(const SavedState& saved, const Graph& graph) {
  return saved.version() > (graph.weights == ArcWeights::per_arc ? 2 : 1);
}

CertifiedState plans_of(const SavedState& saved) {
  CertifiedState state;
  if (saved.version() == 1) {
    for (const OldCell& old : saved.read<std::vector<OldCell>>())
      state.cells.push_back(start_from(old.starts, old.branches, {old.round_plan, old.best}));
  } else {
    for (const CellState& old : saved.read<CertifiedState>().cells)
      state.cells.push_back(start_from(old.starts, old.branches, {old.round_plan, old.standing.plan}));
  }
  return state;
}

}  // namespace amphib
