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
constexpr double kMostRunsAtOnce = 1024;  // in the partitioned layout

// One cascade among the users whose in-arcs this rank holds. Who is active after a step does not depend on
// the order of the arcs.
template <class Rule>
class alignas(64) Cascade {
 public:
  Cascade(const OutArcs& arcs, Range held) : arcs_(arcs), held_(held), rule_(held), is_active_(held.size()) {}

  void start(const Seeds& seeds, std::uint64_t key) {
    for (const UserId user : active_) is_active_[index_of(user) - held_.begin] = false;
    active_.clear();
    told_ = 0;
    rule_.start(draw(key, 0));
    for (const auto [user, activation] : seeds) {
      const std::size_t place = index_of(user) - held_.begin;
      if (place < held_.size() && to_unit(draw(draw(key, 1), index_of(user))) < activation) activate(place);
    }
  }

  /// Lets an active user, who may be another rank's, act on their neighbours here. Returns the arcs tried.
  std::size_t spread_from(UserId source) {
    const auto row = arcs_[source];
    rule_.turn_to(source);
    for (const auto [place, probability] : row) {
      if (rule_.fires(index_of(place), probability) && !is_active_[index_of(place)])
        activate(index_of(place));
    }
    return row.size();
  }

  const std::vector<UserId>& active() const { return active_; }
  /// The part of `active` that is new since the last call.
  Range take_news() { return {std::exchange(told_, active_.size()), active_.size()}; }

 private:
  void activate(std::size_t place) {
    is_active_[place] = true;
    active_.push_back(id_at<UserId>(held_.begin + place));
  }

  const OutArcs& arcs_;
  Range held_;
  Rule rule_;
  std::vector<bool> is_active_;
  std::vector<UserId> active_;
  std::size_t told_ = 0;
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
        [&] { cascades_ = std::vector(static_cast<std::size_t>(count), Cascade<Rule>(arcs_, held)); });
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
    std::uint64_t work = 0;
    for (std::size_t run = runs.begin; run < runs.end; ++run) {
      cascade.start(seeds_, draw(key_, run));
      for (std::uint32_t step = 0; step != diffusion_.steps; ++step) {
        const Range news = cascade.take_news();
        if (news.size() == 0) break;
        for (std::size_t i = news.begin; i < news.end; ++i) work += cascade.spread_from(cascade.active()[i]);
      }
      tally_.add(thread, cascade.active());
    }
    work_ += work;
  }

  // Many cascades take each step together, and after it every rank tells all others who became active.
  void run_together(Range runs) {
    std::vector<std::vector<UserId>> reached(runs.size());  // of the cascades that this rank tallies
    const auto is_mine = [&](std::size_t i) { return static_cast<int>(i % ranks_.size()) == ranks_.rank(); };
    Mailboxes mail(ranks_, 1);
    std::vector<std::vector<std::span<const std::uint32_t>>> heard(runs.size());
    const auto take_step = [&](std::uint32_t step) {
      parallel_for(ranks_.threads(), runs.size(), [&](std::size_t i, int /*thread*/) {
        if (step == 0) cascades_[i].start(seeds_, draw(key_, runs.begin + i));
        std::uint64_t work = 0;
        for (const auto users : std::exchange(heard[i], {})) {
          for (const std::uint32_t user : users) {
            if (is_mine(i)) reached[i].push_back(UserId{user});
            if (step - 1 != diffusion_.steps) work += cascades_[i].spread_from(UserId{user});
          }
        }
        work_ += work;
      });
      tell_news(runs.size(), mail);
    };
    for (std::uint32_t step = 0; mail.send([&] { take_step(step); }); ++step) {
      for (std::size_t box = 0; box < mail.count(); ++box) {
        for (std::span rest(mail.in(box)); !rest.empty(); rest = rest.subspan(2 + rest[1]))
          heard[rest[0]].push_back(rest.subspan(2, rest[1]));
      }
    }
    parallel_for(ranks_.threads(), runs.size(), [&](std::size_t i, int thread) {
      if (is_mine(i)) tally_.add(thread, reached[i]);
    });
  }

  // For each cascade that has any: its number, a count and the users.
  void tell_news(std::size_t cascades, Mailboxes& mail) {
    Mailboxes::Box& words = mail.out(0);
    for (std::uint32_t i = 0; i < cascades; ++i) {
      const Range news = cascades_[i].take_news();
      if (news.size() > 0) words.insert(words.end(), {i, static_cast<std::uint32_t>(news.size())});
      for (std::size_t at = news.begin; at < news.end; ++at)
        words.push_back(static_cast<std::uint32_t>(cascades_[i].active()[at]));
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
  for (double wanted = kLeastRuns; runs < wanted;) {
    const double count = std::floor(std::min(wanted - runs + 1, std::max(kLeastRuns, runs / 4)));
    const Range next{static_cast<std::size_t>(runs), static_cast<std::size_t>(runs + count)};
    work += static_cast<double>(simulator.run(next) + next.size() * (1 + seeds.size()));
    runs += count;
    const auto [spread, variance] = tally.whole(runs);
    const double error = plan.relative_error * spread.estimate + 1e-150;
    const double to_be_steady = 2 * plan.log_inverse_delta * variance / (error * error);
    const bool is_narrow = std::max(spread.upper - spread.estimate, spread.estimate - spread.lower) <= error;
    const double affordable = runs * most_work / work;
    wanted = std::max({plan.least_runs, to_be_steady, std::min(kEnoughRuns, runs * kLeastWork / work),
                       is_narrow ? 0 : std::min(2 * runs, affordable)});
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
