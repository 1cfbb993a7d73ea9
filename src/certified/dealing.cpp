#include "certified/dealing.hpp"

#include <boost/serialization/utility.hpp>
#include <future>
#include <mutex>

#include "certified/cell_solver.hpp"
#include "certified/stored.hpp"
#include "cluster/messages.hpp"

namespace amphib {
namespace {

// With fewer in the longest spell, too much of it is dropped.
constexpr std::uint64_t kFewestStepsPerLane = 4;

// Each lane has counts, candidates and costs of its own.
double bytes_of_a_lane(const SetSource& source) {
  return 32 * static_cast<double>(source.diffusion.graph.user_count());
}

// Half of the room stays for the pools.
std::size_t most_lanes(const SetSource& source, std::size_t ranks) {
  return static_cast<std::size_t>(std::min(
      1e9,
      static_cast<double>(source.pool_bytes) * static_cast<double>(ranks) / (2 * bytes_of_a_lane(source))));
}

// How many groups of some workers, each of so many threads, would finish soonest. A third of a cell's work
// does not divide, and the slowest group has about half a cell more than its share.
std::size_t count_groups(std::size_t workers, std::size_t threads, std::size_t cells, std::size_t most) {
  const auto time_with = [&](std::size_t groups) {
    const auto count = static_cast<double>(groups);
    const double in_turn = std::ceil(static_cast<double>(cells) / count) + (groups > 1 ? 0.5 : 0);
    return in_turn * (1 + 2 * count / static_cast<double>(workers * threads));
  };
  std::size_t best = 1;
  for (std::size_t groups = 2; groups <= std::min({workers, cells, most}); ++groups)
    best = time_with(groups) <= time_with(best) ? groups : best;
  return best;
}

// What a group did in a spell.
struct Report {
  std::uint64_t lanes = 0;
  std::uint64_t steps = 0;
  std::uint64_t sets = 0;
  bool met_a_limit = false;
  std::vector<std::pair<std::uint32_t, std::string>> cells;  // that changed

  void serialize(auto& archive, unsigned /*version*/) {
    each_field(archive, lanes, steps, sets, met_a_limit, cells);
  }
};

// One group's part of a spell. A rank that is alone divides its threads into lanes, which take cells as they
// come free.
class Spell {
 public:
  Spell(const SetSource& source, const ErrorBudget& errors, const CertifiedJob& job,
        std::vector<CellState>& cells)
      : source_(source), errors_(errors), job_(job), cells_(cells) {}

  void add(std::uint32_t cell) { waiting_.insert(cell); }

  Report run(const Communicator& group, double seconds) {
    const auto threads = static_cast<std::size_t>(group.threads());
    const std::size_t lanes = report_.lanes =
        group.size() == 1 ? count_groups(threads, 1, waiting_.size(), most_lanes(source_, 1)) : 1;
    const double end = source_.control.seconds() + seconds;
    const auto run_lane = [&](std::size_t lane) {
      RunControl control(
          source_.control,
          lanes == 1 ? group : Communicator(static_cast<int>(share_of(threads, lane, lanes).size())), end,
          lane == 0);
      work_in(control, source_.pool_bytes / lanes -
                           static_cast<std::uint64_t>(bytes_of_a_lane(source_) / 2 / group.size()));
      const RunInfo info = control.finish();
      if (lane == 0) source_.control.info().seconds.sample += info.seconds.sample;
      const std::scoped_lock lock(mutex_);
      report_.sets += info.rr_sets;
    };
    std::vector<std::future<void>> others;
    for (std::size_t lane = 1; lane < lanes; ++lane)
      others.push_back(std::async(std::launch::async, run_lane, lane));
    run_lane(0);
    for (std::future<void>& other : others) other.get();
    for (const std::uint32_t cell : changed_) {
      if (group.is_coordinator() && source_.ranks().size() > 1)
        report_.cells.emplace_back(cell, packed_cell(cells_[cell]));
    }
    return report_;
  }

 private:
  // In the order of the grid, in which their pools grow.
  std::optional<std::uint32_t> take() {
    const std::scoped_lock lock(mutex_);
    if (waiting_.empty() || report_.met_a_limit) return std::nullopt;
    return waiting_.extract(waiting_.begin()).value();
  }

  bool keep(std::uint32_t cell, const CellState& state, bool met_a_limit) {
    if (!met_a_limit) cells_[cell] = state;
    const std::scoped_lock lock(mutex_);
    changed_.insert(cell);
    ++report_.steps;
    report_.met_a_limit = report_.met_a_limit || met_a_limit;
    return !met_a_limit;
  }

  // An error counts as a limit. If it is more, all ranks meet it again when they take the cell together.
  void work_in(RunControl& control, std::uint64_t pool_bytes) {
    Diffusion diffusion = source_.diffusion;
    diffusion.owners = Owners(control.ranks());
    const SetSource source{control, diffusion, source_.seed, source_.seedable, pool_bytes};
    CertifiedJob job = job_;
    job.instance_of = [&](std::uint32_t cell) {
      Instance instance = job_.instance_of(cell);
      instance.users.owners = diffusion.owners;
      return instance;
    };
    ErrorBudget errors = errors_;
    CellSolver solver(source, errors, job);
    for (auto cell = take(); cell && !control.should_stop(); cell = take()) {
      try {
        solver.turn_to(*cell);
        CellState state = cells_[*cell];
        const auto after_step = [&](const Step& step) {
          return !control.should_stop() &&
                 keep(*cell, state, step.limit || control.lacked_memory() || !state.round.root.fits);
        };
        if (!solver.finish_pass(state, {}, after_step)) return;
        continue;
      } catch (const std::bad_alloc&) {
        if (control.ranks().size() > 1) throw;  // the others do not know of it
      } catch (const InternalError&) {
        if (control.ranks().size() > 1) throw;
      } catch (const Error&) {  // NOLINT(bugprone-empty-catch)
      }
      keep(*cell, {}, true);
    }
  }

  const SetSource& source_;
  const ErrorBudget& errors_;
  const CertifiedJob& job_;
  std::vector<CellState>& cells_;
  std::mutex mutex_;  // for the rest
  std::set<std::uint32_t> waiting_;
  std::set<std::uint32_t> changed_;
  Report report_;
};

}  // namespace

void deal_cells(const SetSource& source, const ErrorBudget& errors, const CertifiedJob& job, Pass pass,
                std::vector<CellState>& cells, const std::function<void()>& after_spell) {
  RunControl& control = source.control;
  const Communicator& ranks = source.ranks();
  const auto size = static_cast<std::size_t>(ranks.size());
  const double longest = job.tuning.longest_spell;
  for (double seconds = longest / 4;; seconds = std::min(longest, 2 * seconds)) {
    std::vector<std::uint32_t> left;
    std::ranges::copy_if(job.longest_first, std::back_inserter(left),
                         [&](std::uint32_t cell) { return cells[cell].pass == pass; });
    const std::size_t threads = ranks.most_threads();
    const std::size_t groups = count_groups(size, threads, left.size(), most_lanes(source, size));
    const bool has_lanes =
        groups > 1 || (size == 1 && count_groups(threads, 1, left.size(), most_lanes(source, 1)) > 1);
    if (!has_lanes || source.diffusion.owners.are_divided() || control.should_stop()) return;
    const RunControl::Phase phase(control, "cells");
    const std::size_t mine = ranks.number_among(groups);
    Spell spell(source, errors, job, cells);
    // To and fro. The first groups, which may be larger, get the longest cells.
    for (std::size_t i = 0; i < left.size(); ++i) {
      if (std::min(i % (2 * groups), 2 * groups - 1 - i % (2 * groups)) == mine) spell.add(left[i]);
    }
    const Communicator group = ranks.group_among(groups);
    const Report own = spell.run(group, seconds);

    Report all;
    for (const std::string& packed : ranks.all_gather(pack(group.is_coordinator() ? own : Report()))) {
      const auto [lanes, steps, sets, met_a_limit, changed] = unpack<Report>(packed);
      all = {all.lanes + lanes, all.steps + steps, all.sets + sets, all.met_a_limit || met_a_limit};
      for (const auto& [cell, state] : changed) cells[cell] = unpacked_cell(state);
    }
    control.info().rr_sets += all.sets;
    after_spell();
    if (all.met_a_limit || (seconds == longest && all.steps < kFewestStepsPerLane * all.lanes)) return;
  }
}

}  // namespace amphib
