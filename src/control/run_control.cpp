#include "control/run_control.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "amphib/error.hpp"
#include "cluster/memory.hpp"
#include "support/ensure.hpp"

namespace amphib {
namespace {

enum Flag : std::uint8_t { kLate, kSignalled, kSaveIsDue };

// Work stops this early, to leave time for the explanation and the output.
double working_seconds(double limit) { return limit - std::min(0.2 * limit, std::max(0.2, 0.025 * limit)); }

const char* word_for(Limit cause) {
  switch (cause) {
    case Limit::time:
      return "time";
    case Limit::memory:
      return "memory";
    case Limit::signal:
      return "signal";
    case Limit::samples:
      return "samples";
  }
  unknown_case();
}

}  // namespace

RunControl::Phase::Phase(RunControl& control, const std::string& name, Inner inner)
    : control_(control), outer_(control.phase_), outer_rule_(control.inner_rule_) {
  if (outer_rule_ == Inner::included) return;
  control.inner_rule_ = inner;
  auto& phases = control.info_.phases;
  const std::size_t place =
      std::find_if(phases.begin(), phases.end(), [&](const auto& phase) { return phase.name == name; }) -
      phases.begin();
  if (place == phases.size()) phases.push_back({.name = name});
  control.switch_phase(place);
  control.report(name);
}

RunControl::Phase::~Phase() {
  control_.inner_rule_ = outer_rule_;
  control_.switch_phase(outer_);
}

RunControl::RunControl(const Communicator& ranks, const Context& context, std::optional<double> time_limit,
                       Clock clock)
    : ranks_(ranks.watched_by(watch_)),
      stop_requested_(context.stop_requested),
      on_progress_(context.on_progress),
      time_limit_(time_limit),
      clock_(clock ? std::move(clock) : [watch = Stopwatch()] { return watch.seconds(); }) {
  watch_->raised = [this] {
    return Watch::Flags()
        .set(kLate, !stopped_ && is_late(reserve_))
        .set(kSignalled, signalled())
        .set(kSaveIsDue, unsaved_ && since_save_.seconds() >= save_seconds_);
  };
  info_.phases.push_back({.name = "other"});
  switch_phase(0);
}

RunControl::RunControl(const RunControl& whole, const Communicator& ranks, double end, bool reports)
    : RunControl(ranks, {.stop_requested = whole.stop_requested_}, whole.time_limit_, whole.clock_) {
  end_ = end;
  if (reports && whole.ranks_.is_coordinator()) on_progress_ = whole.on_progress_;
}

void RunControl::switch_phase(std::optional<std::size_t> next) {
  const Communicator::Traffic traffic = ranks_.traffic();
  const double cpu = process_cpu_seconds() - traffic.cpu_seconds;
  if (phase_) {
    RunInfo::Phase& phase = info_.phases[*phase_];
    phase.seconds += phase_clock_.seconds();
    phase.cpu_seconds += cpu - phase_cpu_;
    phase.collective_calls += traffic.calls - phase_traffic_.calls;
    phase.collective_bytes += traffic.bytes - phase_traffic_.bytes;
  }
  phase_ = next;
  phase_clock_ = {};
  phase_cpu_ = cpu;
  phase_traffic_ = traffic;
}

void RunControl::save_with(std::function<void(const std::string&)> save, double seconds) {
  save_ = std::move(save);
  save_seconds_ = seconds;
}

void RunControl::commit(const std::function<std::string()>& packed_state) {
  if (!should_stop()) keep(packed_state);
}

void RunControl::keep(const std::function<std::string()>& packed_state) {
  if (!saves() || lacked_memory_) return;
  unsaved_ = ranks_.is_coordinator() ? packed_state() : std::string();
  ranks_.agree([] {});  // it is saved now if that is due
  should_stop();
}

bool RunControl::flush() {
  try {
    save();
  } catch (const RunError& error) {
    ranks_.notice(error.message() + "; the result is not affected");
    return false;
  }
  return saves();
}

void RunControl::save() {
  if (!unsaved_) return;
  const Phase phase(*this, "checkpoint");
  const std::string state = *std::exchange(unsaved_, std::nullopt);
  ranks_.on_coordinator([&] { save_(state); });
  since_save_ = {};
}

double RunControl::seconds_left() const {
  return time_limit_ ? working_seconds(*time_limit_) - clock_() : HUGE_VAL;
}

bool RunControl::stop_is_due() const { return stopped_ || signalled() || is_late(0); }

bool RunControl::stop_is_due(const Communicator& together) const {
  return together.size() == 1 ? stop_is_due() : stopped_ || watch_->heard[kLate] || watch_->heard[kSignalled];
}

bool RunControl::should_stop() {
  if (stopped_) return true;
  const Watch::Flags due = ranks_.size() == 1 ? watch_->raised() : watch_->heard;
  stopped_ = due[kLate] || due[kSignalled];
  if (!stopped_ && due[kSaveIsDue]) save();
  watch_->heard.reset(kSaveIsDue);
  if (stopped_ && flush() && due[kSignalled]) {
    throw Interrupted("a signal came and the checkpoint is saved; run the same command again to resume");
  }
  if (stopped_) mark_incomplete(due[kSignalled] ? Limit::signal : Limit::time);
  return stopped_;
}

void RunControl::drop_if_stopped() {
  if (attempts_ > 0 && should_stop()) throw Dropped();
}

void RunControl::mark_incomplete(Limit cause) {
  lacked_memory_ = lacked_memory_ || cause == Limit::memory;
  if (std::exchange(info_.complete, false)) info_.stopped_by = word_for(cause);
}

void RunControl::report(const std::string& phase, std::optional<double> fraction) {
  progress_.phase = phase;
  progress_.fraction = fraction;
  if (on_progress_ && ranks_.is_coordinator()) on_progress_(progress_);
}

void RunControl::report_bounds(double spread, std::optional<double> ratio) {
  progress_.spread = spread;
  progress_.ratio = ratio;
  report(progress_.phase, progress_.fraction);
}

RunInfo RunControl::finish() {
  switch_phase(phase_);
  info_.ranks = ranks_.size();
  info_.threads = ranks_.threads();
  info_.seconds.solve = info_.seconds.total = clock_();
  std::vector<double> mine = {static_cast<double>(peak_memory_bytes())};
  std::ranges::transform(info_.phases, std::back_inserter(mine),
                         [](RunInfo::Phase& phase) { return std::exchange(phase.cpu_seconds, 0); });
  const Buffer<double> all = ranks_.concatenate<double>(mine);
  for (std::size_t at = 0; at < all.size();) {
    info_.peak_memory_bytes = std::max(info_.peak_memory_bytes, static_cast<std::uint64_t>(all[at++]));
    for (RunInfo::Phase& phase : info_.phases) {
      phase.slowest_cpu_seconds = std::max(phase.slowest_cpu_seconds, all[at]);
      phase.cpu_seconds += all[at++];
    }
  }
  for (const RunInfo::Phase& phase : info_.phases)
    info_.seconds.sample += phase.name == "sampling" || phase.name == "validation" ? phase.seconds : 0;
  return info_;
}

}  // namespace amphib
