// What `amphib learn` found.
#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "report/summary.hpp"
#include "report/wording.hpp"

namespace amphib::report {
namespace {

std::string share(std::uint64_t part, std::uint64_t whole) {
  return percent(static_cast<double>(part) / static_cast<double>(whole));
}

std::string log_lines(const LogSummary& log) {
  std::string text = fmt::format("{} of {}; {} follow a neighbour's", count(log.adoptions, "adoption"),
                                 count(log.items, "item"), share(log.after_neighbours, log.adoptions));
  if (log.through_providers > 0)
    text += ", " + share(log.through_providers, log.adoptions) + " name a provider";
  const std::string left_out = fmt::format("{} and {} of unknown users", count(log.repeated_rows, "repeat"),
                                           count(log.unknown_user_rows, "row"));
  return line("Log", text) + (log.adoptions + log.untimed_rows == log.rows ? "" : line("Left out", left_out));
}

/// What the real fit and the best placebo of a kind save of the log loss of no influence.
std::string gains(const HeldOut& test, PlaceboKind kind) {
  double best = -HUGE_VAL;
  for (const Placebo& placebo : test.placebos) {
    if (placebo.kind == kind) best = std::max(best, placebo.gain);
  }
  const auto nats = [](double gain) {
    return (gain <= -0.5 ? "−" : "") + amount(std::round(std::abs(gain)));
  };
  return fmt::format("the fit gains {} nats over no influence, and {} {}", nats(test.gain), nats(best),
                     kind == PlaceboKind::rewired_graph ? "on a rewired graph" : "with shuffled times");
}

struct Rule {
  std::string name;
  PredictionScore score;
};

std::array<Rule, 4> rules_of(const HeldOut& test) {
  return {{{"learnt", test.learnt},
           {"weighted cascade", test.weighted_cascade},
           {"constant " + amount(test.best_constant), test.constant},
           {"no influence", test.no_influence}}};
}

std::string verdict(const HeldOut& test) {
  if (!test.ties_matter) return "the held-out items show no influence beyond the noise";
  if (!test.order_matters)
    return "neighbours adopt the same items, but shared taste would explain that as well";
  if (!test.beats_simple_rules) {
    const bool is_constant = test.constant.log_loss < test.weighted_cascade.log_loss;
    return fmt::format("influence, but no better than a simple rule: {} predicts as well",
                       Setting{Option::arc_probability, is_constant ? amount(test.best_constant) : "wc"});
  }
  const auto rules = rules_of(test);
  const Rule best =
      std::ranges::min(std::span(rules).subspan(1), {}, [](const Rule& rule) { return rule.score.log_loss; });
  return fmt::format("better than every simple rule and placebo: {} less log loss than {}",
                     percent(1 - test.learnt.log_loss / best.score.log_loss), best.name);
}

std::string held_out_lines(const HeldOut& test) {
  std::string lines =
      line("Held out", fmt::format("{}, with {} and {}", count(test.items, "item"),
                                   count(test.exposures, "exposure"), count(test.adoptions, "adoption")));
  lines += line("", fmt::format("{:<20}{:>10}{:>8}", "", "log loss", "AUC"));
  for (const auto& [name, score] : rules_of(test))
    lines += line("", fmt::format("{:<20}{:>10.5f}{:>8.3f}", name, score.log_loss, score.auc));
  lines += line("Ties", (test.ties_matter ? "matter: " : "not shown to matter: ") +
                            gains(test, PlaceboKind::rewired_graph));
  lines += line("Order", (test.order_matters ? "matters: " : "not shown to matter: ") +
                             gains(test, PlaceboKind::shuffled_times));
  const auto& [seeds, reach, own_reach, carried] = test.carry_over;
  const std::string plan =
      fmt::format("{} carries over: {} picked on half the items reach {} on the rest, and {} if picked there",
                  percent(carried), count(seeds, "seed user"), amount(reach), amount(own_reach));
  return lines + line("A plan", plan) + line("Verdict", verdict(test));
}

}  // namespace

std::string summary(const Learnt& learnt) {
  const NetworkSize size = learnt.network.size();
  return line("Network", network_words(size)) + log_lines(learnt.log) +
         line("Arcs", fmt::format("mean probability {}; {} had a trial", amount(learnt.mean_arc_probability),
                                  share(learnt.log.arcs_tried, size.arcs))) +
         line("Removed",
              percent(learnt.placebo_share) + " of the fitted influence, which a rewired graph finds too") +
         (learnt.held_out ? held_out_lines(*learnt.held_out)
                          : line("Verdict", "untested: the log is too small to hold items out"));
}

}  // namespace amphib::report
