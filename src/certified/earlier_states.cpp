#include "certified/version_1.hpp"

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

}  // namespace

CertifiedState read_version_1(const SavedState& saved) {
  CertifiedState state;
  for (OldCell& old : saved.read<std::vector<OldCell>>()) {
    CellState& cell = state.cells.emplace_back();
    cell.starts = std::move(old.starts);
    cell.branches = old.branches;
    for (Solution* plan : {&old.round_plan, &old.best}) {
      if (!plan->users.seeds.empty()) cell.earlier_plans.push_back(std::move(*plan));
    }
  }
  return state;
}

}  // namespace amphib
