#include "coverage/forward.hpp"

#include <cmath>

#include "cluster/mailboxes.hpp"
#include "coverage/reach_tally.hpp"
#include "sampling/out_arcs.hpp"

namespace amphib {
namespace {

// Where runs are cheap, precision is free.
constexpr double kLeastRuns = 32;
constexpr double kLeastWork = 2e7;
constexpr double kEnoughRuns = 1 << 17;
constexpr double kMostRuns = 1 << 28;
constexpr double kWorkPerLook = 1e7;      // at the clock, for each thread
constexpr double kMostRunsAtOnce = 1024;  // in the partitioned layout

// The cascades behind Outcomes: as many as take this work, within these limits, at a relative error of 0.01.
constexpr double kWorkForOutcomes = 5e7;
constexpr double kLeastOutcomes = 400;
constexpr double kMostOutcomes = 1e4;

// Whose message is at a user when the first one arrives. Both may be.
enum Side : std::uint8_t { kOurs = 1, kTheirs = 2, kBoth = 3, kSettled = 4 };
struct Arrival {
  UserId user;
  std::uint32_t side;
};

// One cascade, a step at a time, among the users whose in-arcs this rank holds. Who is active after a step,
// and for whom, does not depend on the order of the arcs.
template <class Rule>
class alignas(64) Cascade {
 public:
  Cascade(const OutArcs& arcs, const Diffusion& diffusion)
      : arcs_(arcs),
        steps_(diffusion.steps),
        rival_(diffusion.rival.get()),
        held_(diffusion.graph.held_users()),
        rule_(held_),
        sides_(held_.size()) {}

  /// Step 0. Only one of the ranks that share a cascade needs to keep its `trace`.
  void start(const Seeds& seeds, std::uint64_t key, bool keeps_trace) {
    for (const Arrival& arrival : active_) sides_[index_of(arrival.user) - held_.begin] = 0;
    active_.clear();
    trace_.users.clear();
    trace_.step_ends.clear();
    keeps_trace_ = keeps_trace;
    old_ = step_ = 0;
    rule_.start(draw(key, 0));
    tie_key_ = draw(key, kBoth);
    const auto seed = [&](const Seeds& some, Side side) {
      for (const auto [user, activation] : some) {
        const std::size_t place = index_of(user) - held_.begin;
        if (place < held_.size() && to_unit(draw(draw(key, side), index_of(user))) < activation)
          arrive(place, side);
      }
    };
    seed(seeds, kOurs);
    if (rival_ != nullptr) seed(rival_->seeds, kTheirs);
    settle();
  }

  /// Those who became active here in the last step.
  std::span<const Arrival> news() const { return std::span(active_).subspan(old_); }

  /// `level` is the news of all ranks. They act on their neighbours here. Returns the arcs tried.
  std::uint64_t take_step(const std::vector<Arrival>& level) {
    old_ = active_.size();
    if (keeps_trace_) {
      for (const auto [user, side] : level) {
        if (side == kOurs || (side == kBoth && to_unit(draw(tie_key_, index_of(user))) < rival_->tie_share))
          trace_.users.push_back(user);
      }
      trace_.step_ends.push_back(trace_.users.size());
    }
    if (step_++ == steps_) return 0;
    std::uint64_t tried = 0;
    for (std::uint32_t turn = kOurs; turn <= (rival_ != nullptr ? kBoth : kOurs); ++turn) {
      for (const auto [source, side] : level) {
        if (side != turn) continue;
        const auto row = arcs_[source];
        rule_.turn_to(source);
        for (const auto [place, probability] : row) {
          if (rule_.fires(index_of(place), probability)) arrive(index_of(place), side);
        }
        tried += row.size();
      }
    }
    settle();
    return tried;
  }

  const CascadeTrace& trace() const { return trace_; }

 private:
  void arrive(std::size_t place, std::uint32_t side) {
    if (sides_[place] == 0) active_.push_back({id_at<UserId>(held_.begin + place), 0});
    if (sides_[place] != kSettled) sides_[place] |= static_cast<std::uint8_t>(side);
  }
  void settle() {
    for (auto& [user, side] : std::span(active_).subspan(old_))
      side = std::exchange(sides_[index_of(user) - held_.begin], kSettled);
  }

  const OutArcs& arcs_;
  std::optional<std::uint32_t> steps_;
  const Rival* rival_;
  Range held_;
  Rule rule_;
  std::uint64_t tie_key_ = 0;
  std::vector<std::uint8_t> sides_;
  std::vector<Arrival> active_;
  std::size_t old_ = 0;  // of `active_`, those before the last step
  std::uint32_t step_ = 0;
  bool keeps_trace_ = true;
  CascadeTrace trace_;
};

template <class Rule>
class Simulator {
 public:
  Simulator(const SetSource& source, const Seeds& seeds, std::uint64_t key, ReachTally& tally)
      : ranks_(source.ranks()),
        diffusion_(source.diffusion),
        seeds_(seeds),
        key_(key),
        tally_(tally),
        arcs_(ranks_, diffusion_.graph, Rule::scale_into) {
    const Range held = diffusion_.graph.held_users();
    const double fitting = static_cast<double>(source.pool_bytes) /
                           (4 * (1 + Rule::kBytesPerUser) * static_cast<double>(held.size() + 1));
    const double count =
        diffusion_.graph.slices ? ranks_.min(std::clamp(fitting, 1.0, kMostRunsAtOnce)) : ranks_.threads();
    ranks_.agree(
        [&] { cascades_ = std::vector(static_cast<std::size_t>(count), Cascade<Rule>(arcs_, diffusion_)); });
  }

  /// Returns the arcs tried on all ranks. Collective.
  std::uint64_t run(Range runs) {
    work_ = 0;
    if (diffusion_.graph.slices) {
      for (std::size_t first = runs.begin; first < runs.end; first += cascades_.size())
        run_together({first, std::min(runs.end, first + cascades_.size())});
    } else {
      const Range mine = share_of(runs.size(), ranks_.rank(), ranks_.size());
      ranks_.agree([&] {
        parallel_ranges(ranks_.threads(), mine.size(), mine.size() / 256 + 1, [&](Range part, int thread) {
          run_alone({runs.begin + mine.begin + part.begin, runs.begin + mine.begin + part.end}, thread);
        });
      });
    }
    return ranks_.sum(work_.load());
  }

 private:
  void run_alone(Range runs, int thread) {
    Cascade<Rule>& cascade = cascades_[thread];
    std::vector<Arrival> level;
    std::uint64_t work = 0;
    for (std::size_t run = runs.begin; run < runs.end; ++run) {
      for (cascade.start(seeds_, draw(key_, run), true); !cascade.news().empty();) {
        level.assign(cascade.news().begin(), cascade.news().end());
        work += cascade.take_step(level);
      }
      tally_.add(thread, run, cascade.trace());
    }
    work_ += work;
  }

  // Many cascades take each step together, and after it every rank tells all others who became active.
  void run_together(Range runs) {
    const auto is_mine = [&](std::size_t i) { return static_cast<int>(i % ranks_.size()) == ranks_.rank(); };
    Mailboxes mail(ranks_, 1);
    std::vector<std::vector<Arrival>> levels(runs.size());
    const auto take_step = [&](bool is_first) {
      parallel_for(ranks_.threads(), runs.size(), [&](std::size_t i, int /*thread*/) {
        if (is_first) cascades_[i].start(seeds_, draw(key_, runs.begin + i), is_mine(i));
        if (!levels[i].empty()) work_ += cascades_[i].take_step(std::exchange(levels[i], {}));
      });
      tell_news(runs.size(), mail);
    };
    for (bool is_first = true; mail.send([&] { take_step(is_first); }); is_first = false) {
      for (std::size_t box = 0; box < mail.count(); ++box) {
        for (std::span rest(mail.in(box)); !rest.empty(); rest = rest.subspan(2))
          levels[rest[0] / kSettled].push_back({UserId{rest[1]}, rest[0] % kSettled});
      }
    }
    parallel_for(ranks_.threads(), runs.size(), [&](std::size_t i, int thread) {
      if (is_mine(i)) tally_.add(thread, runs.begin + i, cascades_[i].trace());
    });
  }

  // For each arrival: its cascade's number with its side, and its user.
  void tell_news(std::size_t cascades, Mailboxes& mail) {
    Mailboxes::Box& words = mail.out(0);
    for (std::uint32_t i = 0; i < cascades; ++i) {
      for (const auto [user, side] : cascades_[i].news())
        words.insert(words.end(), {i * kSettled + side, static_cast<std::uint32_t>(user)});
    }
    for (std::size_t box = 1; box < mail.count(); ++box) mail.out(box) = words;
  }

  const Communicator& ranks_;
  const Diffusion& diffusion_;
  const Seeds& seeds_;
  std::uint64_t key_;
  ReachTally& tally_;
  OutArcs arcs_;
  std::vector<Cascade<Rule>> cascades_;
  std::atomic<std::uint64_t> work_ = 0;
};

template <class Rule>
ForwardReach simulate(const SetSource& source, const Seeds& seeds, const ForwardPlan& plan) {
  RunControl& control = source.control;
  const RunControl::Phase phase(control, "simulation");
  ReachTally tally(source.ranks(), source.diffusion, plan);
  Simulator<Rule> simulator(source, seeds, source.key(plan.stream), tally);

  const double most_work = plan.passes * std::max(1e6, source.network_size()) * 0.01 / plan.relative_error;
  double runs = 0;
  double work = 0;
  double least_runs = plan.least_runs;
  const double workers = source.ranks().max(source.ranks().threads()) * source.ranks().size();
  for (double wanted = kLeastRuns; runs < wanted;) {
    const bool is_first = runs == 0;
    const double review = runs + std::floor(std::min(wanted - runs + 1, std::max(kLeastRuns, runs / 4)));
    do {
      const double step = std::ceil(workers * (work > 0 ? kWorkPerLook * runs / work : 2));
      const Range next{static_cast<std::size_t>(runs),
                       static_cast<std::size_t>(std::min(review, runs + step))};
      work += static_cast<double>(simulator.run(next) + next.size() * (1 + seeds.size()));
      runs = static_cast<double>(next.end);
    } while (runs < review && (work < kWorkPerLook || !control.should_stop()));
    // The first batch only sizes the sample of outcomes, so that its size does not depend on what it holds.
    if (is_first && plan.delta_of_outcomes) {
      const double usual = std::clamp(runs * kWorkForOutcomes / work, kLeastOutcomes, kMostOutcomes);
      const double sample =
          std::ceil(std::clamp(usual * 1e-4 / std::pow(plan.relative_error, 2), 100.0, 100 * kMostOutcomes));
      tally.keep_outcomes({static_cast<std::size_t>(runs), static_cast<std::size_t>(runs + sample)});
      least_runs = std::max(least_runs, runs + sample);
    }
    const auto [spread, variance] = tally.whole(runs);
    const double error = plan.relative_error * spread.estimate + 1e-150;
    const double to_be_steady = 2 * plan.log_inverse_delta * variance / (error * error);
    const bool is_narrow = std::max(spread.upper - spread.estimate, spread.estimate - spread.lower) <= error;
    const double affordable = runs * most_work / work;
    const double to_be_precise = std::max({to_be_steady, std::min(kEnoughRuns, runs * kLeastWork / work),
                                           is_narrow ? 0 : std::min(2 * runs, affordable)});
    wanted = std::max(least_runs, plan.is_precise ? to_be_precise : 0);
    control.report("simulation", std::min(1.0, runs / wanted));
    if (runs < wanted && runs >= kMostRuns) control.mark_incomplete(Limit::samples);
    if (runs < wanted && (runs >= kMostRuns || control.should_stop())) break;
  }
  return tally.finish(static_cast<std::uint64_t>(runs));
}

}  // namespace

ForwardReach simulate_reach(const SetSource& source, const Seeds& seeds, const ForwardPlan& plan) {
  return visit_model(source.diffusion.model, [&]<class Kind>(Kind /*model*/) {
    return simulate<typename Kind::Forward>(source, seeds, plan);
  });
}

}  // namespace amphib
