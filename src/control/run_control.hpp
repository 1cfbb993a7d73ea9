#pragma once

#include <functional>
#include <optional>
#include <string>
#include <utility>

#include "amphib/context.hpp"
#include "amphib/result.hpp"
#include "cluster/communicator.hpp"
#include "support/stopwatch.hpp"

namespace amphib {

/// What left a run incomplete. `samples` means that no number of them would be enough.
enum class Limit { time, memory, signal, samples };

/// Seconds since the run began. Tests pass one of their own.
using Clock = std::function<double()>;

/// Watches over one run: when it must stop, what it last saved, and where its time went.
///
/// An algorithm moves between states that depend on nothing but the input, and commits each. Once a stop
/// is due, nothing is committed. Work that has an earlier answer behind it is then dropped (see `attempt`),
/// and other work cuts corners to finish quickly.
class RunControl {
 public:
  /// Charges time and traffic to a named phase while it lives, less that of phases inside it.
  class Phase {
   public:
    /// Whether phases inside it are charged to their own names or to it.
    enum class Inner { apart, included };

    Phase(RunControl& control, const std::string& name, Inner inner = Inner::apart);
    ~Phase();
    Phase(const Phase&) = delete;
    Phase& operator=(const Phase&) = delete;

   private:
    RunControl& control_;
    std::optional<std::size_t> outer_;
    Inner outer_rule_;
  };

  RunControl(const Communicator& ranks, const Context& context, std::optional<double> time_limit,
             Clock clock = {});

  /// For a part of `whole` that some ranks or threads do on their own. It saves nothing, and also stops at
  /// `end` by the clock, which does not count as a time limit.
  RunControl(const RunControl& whole, const Communicator& ranks, double end, bool reports);

  RunControl(const RunControl&) = delete;
  RunControl& operator=(const RunControl&) = delete;

  /// Their carriers bring word of a stop.
  const Communicator& ranks() const { return ranks_; }

  /// Some of them, whose carriers do so too. One of `ranks()` must follow before any decision of all.
  Communicator watching(const Communicator& group) const { return group.watched_by(watch_); }

  /// `save` is called on rank 0, at most every `seconds` and when the run stops.
  void save_with(std::function<void(const std::string&)> save, double seconds);
  bool saves() const { return static_cast<bool>(save_); }
  /// Collective. Records a state from which the run can resume, unless a stop is due.
  void commit(const std::function<std::string()>& packed_state);
  /// The same for a state that no stop has touched, even if one is due.
  void keep(const std::function<std::string()>& packed_state);
  /// Collective. Saves the last committed state, as the work ends. If that fails the answer is all the more
  /// needed, so it gives a notice and returns false.
  bool flush();

  /// Collective. True once a signal has come or the time is up, on any rank, as the last carrier of `ranks()`
  /// found it. Throws Interrupted instead if it is a signal and a checkpoint is saved.
  bool should_stop();
  /// This rank's view alone, for tasks that cannot communicate. If true, should_stop will be after a carrier.
  bool stop_is_due() const;
  /// The same on all the ranks that work together: those of `ranks()`, or this one alone.
  bool stop_is_due(const Communicator& together) const;
  /// From now on, a stop falls due this much sooner.
  void keep_in_reserve(double seconds) { reserve_ = seconds; }
  bool stopped() const { return stopped_; }

  /// Collective. Runs `work`, which is dropped at its next `drop_if_stopped` if a stop falls due. False if
  /// it was. `work` must change nothing that outlives it before its last such call.
  template <class Work>
  bool attempt(Work&& work) {
    const Attempt scope(*this);
    try {
      drop_if_stopped();
      work();
    } catch (const Dropped&) {
      return false;
    }
    return true;
  }
  /// Collective. Does nothing outside an attempt.
  void drop_if_stopped();
  /// If true, the work will be dropped after the next carrier, so the rest may be skipped.
  bool will_drop(const Communicator& together = Communicator()) const {
    return attempts_ > 0 && stop_is_due(together);
  }

  bool has_time_limit() const { return time_limit_.has_value(); }
  /// By this rank's clock.
  double seconds() const { return clock_(); }
  /// By this rank's clock; infinite without a limit.
  double seconds_left() const;

  /// Marks the result as cut short, unless something else did so first.
  void mark_incomplete(Limit cause);
  /// Whether memory has taken the run off the path that it would follow with more.
  bool lacked_memory() const { return lacked_memory_; }

  void report(const std::string& phase, std::optional<double> fraction = std::nullopt);
  void report_bounds(double spread, std::optional<double> ratio);

  RunInfo& info() { return info_; }
  /// Collective. The info with times and memory filled in.
  RunInfo finish();

 private:
  struct Dropped {};
  struct Attempt {
    explicit Attempt(RunControl& owner) : control(owner) { ++control.attempts_; }
    ~Attempt() { --control.attempts_; }
    RunControl& control;
  };

  bool signalled() const { return stop_requested_ != nullptr && stop_requested_->load(); }
  bool is_late(double reserve) const { return seconds_left() < reserve || (end_ && clock_() > *end_); }
  void save();
  void switch_phase(std::optional<std::size_t> next);

  std::shared_ptr<Watch> watch_ = std::make_shared<Watch>();
  Communicator ranks_;
  const std::atomic<bool>* stop_requested_;
  std::function<void(const Progress&)> on_progress_;
  std::optional<double> time_limit_;
  std::optional<double> end_;
  Clock clock_;
  double reserve_ = 0;
  bool stopped_ = false;
  bool lacked_memory_ = false;
  int attempts_ = 0;
  Progress progress_;
  RunInfo info_;

  std::function<void(const std::string&)> save_;
  double save_seconds_ = 0;
  Stopwatch since_save_;
  std::optional<std::string> unsaved_;

  std::optional<std::size_t> phase_;
  Phase::Inner inner_rule_ = Phase::Inner::apart;
  Stopwatch phase_clock_;
  double phase_cpu_ = 0;
  Communicator::Traffic phase_traffic_;
};

}  // namespace amphib
