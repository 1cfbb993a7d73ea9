#include "coverage/forward.hpp"

#include <array>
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
constexpr double kWorkPerLook = 1e7;  // at the clock, for each thread
// Where the users are divided, as many cascades as take this much go together.
constexpr double kMostRunsAtOnce = 1024;
constexpr double kBytesAtOnce = 1 << 27;
constexpr std::size_t kArcsAtOnce = 256;
constexpr std::size_t kRowsAhead = 4;  // to prefetch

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

using OutArcs = LinkTable<UserId, UserId>;

// One cascade, a step at a time, among the users that this rank holds. Who is active after a step, and for
// whom, does not depend on the order of the arcs.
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

  /// Step 0.
  void start(const Seeds& seeds, std::uint64_t key) {
    for (const Arrival& arrival : active_) sides_[index_of(arrival.user) - held_.begin] = 0;
    active_.clear();
    trace_.users.clear();
    trace_.step_ends.clear();
    news_ = {};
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
    end_step();
  }

  bool has_news() const { return news_.size() > 0; }
  std::uint32_t last_side() const { return rival_ != nullptr ? kBoth : kOurs; }

  /// Calls pass(arc, side) on the arcs that pass on the last step's news, one side after another. Returns the
  /// arcs tried.
  template <class Pass>
  std::uint64_t spread(const Pass& pass) {
    if (steps_ && trace_.step_ends.size() > *steps_) return 0;
    std::uint64_t tried = 0;
    // Which arcs pass cannot be predicted, so they are collected without a branch.
    std::array<Link<UserId>, kArcsAtOnce> passed;
    for (std::uint32_t turn = kOurs; turn <= last_side(); ++turn) {
      std::size_t count = 0;
      const auto pass_all = [&] {
        for (const Link<UserId> arc : std::span(passed).first(std::exchange(count, 0))) pass(arc, turn);
      };
      for (std::size_t i = news_.begin; i < news_.end; ++i) {
        const auto offset_ahead = [&](std::size_t places) {
          return &arcs_.offsets[index_of(active_[std::min(i + places, news_.end - 1)].user) - held_.begin];
        };
        __builtin_prefetch(offset_ahead(2 * kRowsAhead));
        __builtin_prefetch(arcs_.links.data() + *offset_ahead(kRowsAhead));
        if (active_[i].side != turn) continue;
        const auto row = arcs_[active_[i].user];
        rule_.turn_to(active_[i].user);
        for (const Link<UserId> arc : row) {
          passed[count] = arc;
          count += rule_.passes(arc.to, arc.probability) ? 1 : 0;
          if (count == passed.size()) pass_all();
        }
        tried += row.size();
      }
      pass_all();
    }
    return tried;
  }

  /// What was passed to a user here, one side after another.
  void receive(Link<UserId> arc, std::uint32_t side) {
    const std::size_t place = index_of(arc.to) - held_.begin;
    if (rule_.fires(place, arc.probability)) arrive(place, side);
  }

  void end_step() {
    news_ = {news_.end, active_.size()};
    for (auto& [user, side] : std::span(active_).subspan(news_.begin)) {
      side = std::exchange(sides_[index_of(user) - held_.begin], kSettled);
      if (side == kOurs || (side == kBoth && to_unit(draw(tie_key_, index_of(user))) < rival_->tie_share))
        trace_.users.push_back(user);
    }
    trace_.step_ends.push_back(trace_.users.size());
  }

  const CascadeTrace& trace() const { return trace_; }

 private:
  void arrive(std::size_t place, std::uint32_t side) {
    if (sides_[place] == 0) active_.push_back({id_at<UserId>(held_.begin + place), 0});
    if (sides_[place] != kSettled) sides_[place] |= static_cast<std::uint8_t>(side);
  }

  const OutArcs& arcs_;
  std::optional<std::uint32_t> steps_;
  const Rival* rival_;
  Range held_;
  Rule rule_;
  std::uint64_t tie_key_ = 0;
  std::vector<std::uint8_t> sides_;
  std::vector<Arrival> active_;
  Range news_;  // of `active_`, those of the last step
  CascadeTrace trace_;
};

template <class Rule>
class Simulator {
 public:
  Simulator(const SetSource& source, const Seeds& seeds, std::uint64_t key, ReachTally& tally)
      : ranks_(source.ranks()),
        owners_(source.diffusion.owners),
        seeds_(seeds),
        key_(key),
        tally_(tally),
        arcs_(out_arcs(owners_, source.diffusion.graph, Rule::scale_into)) {
    const auto each = (16 + Rule::kBytesPerUser) * static_cast<double>(arcs_.size() + 1);
    const double fitting = std::min(kBytesAtOnce, static_cast<double>(source.pool_bytes)) / each;
    const double count =
        owners_.are_divided() ? ranks_.min(std::clamp(fitting, 1.0, kMostRunsAtOnce)) : ranks_.threads();
    ranks_.agree([&] {
      cascades_ = std::vector(static_cast<std::size_t>(count), Cascade<Rule>(arcs_, source.diffusion));
    });
  }

  /// Returns the arcs tried on all ranks. Collective.
  std::uint64_t run(Range runs) {
    work_ = 0;
    const Range mine = share_of(runs.size(), owners_.peers().rank(), owners_.peers().size());
    const std::size_t first = runs.begin + mine.begin;
    ranks_.hold_failure([&] {
      if (owners_.are_divided()) {
        for (std::size_t done = 0; done < mine.size(); done += cascades_.size())
          run_together({first + done, first + std::min(mine.size(), done + cascades_.size())});
        return;
      }
      parallel_ranges(ranks_.threads(), mine.size(), mine.size() / 256 + 1, [&](Range part, int thread) {
        run_alone({first + part.begin, first + part.end}, thread);
      });
    });
    return ranks_.sum(work_.load());
  }

 private:
  void run_alone(Range runs, int thread) {
    Cascade<Rule>& cascade = cascades_[thread];
    std::uint64_t work = 0;
    for (std::size_t run = runs.begin; run < runs.end; ++run) {
      for (cascade.start(seeds_, draw(key_, run)); cascade.has_news(); cascade.end_step())
        work += cascade.spread([&](Link<UserId> arc, std::uint32_t side) { cascade.receive(arc, side); });
      tally_.add(thread, run, cascade.trace());
    }
    work_ += work;
  }

  // Many cascades take each step together. What an arc passes goes to the holder of its target: the cascade's
  // number with its side, the target, and the probability. Cascade i has box i of each rank, counting round.
  void run_together(Range runs) {
    const auto boxes = static_cast<std::size_t>(ranks_.most_threads());
    Mailboxes mail(owners_.team(), boxes);
    const auto take_step = [&](std::size_t box, bool is_first) {
      for (std::uint32_t side = kOurs; side <= cascades_.front().last_side(); ++side) {
        for (std::size_t from = box; from < mail.count(); from += boxes) {
          for (std::span rest(mail.in(from)); !rest.empty(); rest = rest.subspan(3)) {
            if (rest[0] % kSettled == side)
              cascades_[rest[0] / kSettled].receive({UserId{rest[1]}, std::bit_cast<float>(rest[2])}, side);
          }
        }
      }
      for (std::size_t i = box; i < runs.size(); i += boxes) {
        is_first ? cascades_[i].start(seeds_, draw(key_, runs.begin + i)) : cascades_[i].end_step();
        work_ += cascades_[i].spread([&](Link<UserId> arc, std::uint32_t side) {
          Mailboxes::Box& words = mail.out(mail.number(owners_.slices().slice_of(arc.to), box));
          words.insert(words.end(),
                       {static_cast<std::uint32_t>(i * kSettled + side), static_cast<std::uint32_t>(arc.to),
                        std::bit_cast<std::uint32_t>(arc.probability)});
        });
      }
    };
    bool is_first = true;
    const auto step = [&] {
      parallel_for(ranks_.threads(), boxes,
                   [&](std::size_t box, int /*thread*/) { take_step(box, is_first); });
    };
    while (mail.send(step)) is_first = false;
    parallel_for(ranks_.threads(), runs.size(), [&](std::size_t i, int thread) {
      tally_.add(thread, runs.begin + i, cascades_[i].trace());
    });
    tally_.join_parts();
  }

  const Communicator& ranks_;
  const Owners& owners_;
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
  const double workers = source.ranks().most_threads() * source.ranks().size();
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
