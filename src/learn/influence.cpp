#include "learn/influence.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "learn/held_out.hpp"
#include "support/random.hpp"

namespace amphib::learning {
namespace {

constexpr int kRewiredGraphs = 2;
constexpr double kStandardErrors = 2;
/// Three standard errors.
constexpr double kInformationToShow = 9;
/// Of the adoptions that have suspects, the share that a placebo's arcs may start with.
constexpr double kMostFirstCredit = 0.1;

enum Stream : std::uint64_t { kPlans, kTimes, kFirstGraph };

double mean_of(std::span<const float> probabilities) {
  return std::accumulate(probabilities.begin(), probabilities.end(), 0.0) /
         static_cast<double>(std::max<std::size_t>(probabilities.size(), 1));
}

/// The findings on the held-out items.
struct Test {
  /// Before any placebo is known. Has no answer unless some exposed users followed and some did not.
  static std::optional<Test> against_rules(const Evidence& evidence, const Tally& training,
                                           const CascadeModel& learnt, const CascadeModel& constant) {
    const CascadeModel weighted_cascade = fit_weighted_cascade(evidence, training);
    const CascadeModel no_influence = fit_no_influence(evidence, training);
    auto [test, losses] = score_on_held_out(evidence, {&learnt, &weighted_cascade, &constant, &no_influence});
    if (test.adoptions == 0 || test.adoptions == test.exposures) return std::nullopt;
    const auto is_beaten = [&learnt_loss = losses[0], items = test.items](const Loss& rival) {
      return total(rival - learnt_loss) > kStandardErrors * error_over_items(rival - learnt_loss, items);
    };
    test.best_constant = constant.constant;
    test.beats_simple_rules = std::all_of(losses.begin() + 1, losses.end(), is_beaten);
    test.ties_matter = test.order_matters = is_beaten(losses.back());
    test.gain = total(losses.back() - losses.front());
    return Test{test, losses.back() - losses.front()};
  }

  void add_placebo(PlaceboKind kind, const Evidence& evidence, const Tally& training,
                   const CascadeModel& learnt) {
    const Loss its_gain = gain_on_held_out(evidence, learnt, fit_no_influence(evidence, training));
    const Loss lead = gain - its_gain;
    // A random graph may by luck join a few users who are alike, and that helps it on every item.
    const double error = std::max(error_over_items(lead, held_out.items), error_over_users(lead));
    const bool is_beaten = total(lead) > kStandardErrors * error;
    held_out.placebos.push_back({kind, total(its_gain), error, mean_of(learnt.probabilities), is_beaten});
    (kind == PlaceboKind::rewired_graph ? held_out.ties_matter : held_out.order_matters) &= is_beaten;
    held_out.learnt_is_better = held_out.beats_simple_rules && held_out.ties_matter && held_out.order_matters;
  }

  HeldOut held_out;
  Loss gain;
};

}  // namespace

Influence fit_influence(Evidence& evidence, const Tally& all, const LearnOptions& options,
                        const std::function<void(const char*)>& begin) {
  const Communicator& ranks = evidence.ranks;
  const Graph& graph = evidence.graph;
  begin("fitting");
  const Tally training = evidence.tally(evidence.split.training());
  const CascadeModel constant = fit_constant(evidence, training);
  CascadeModel model = fit_each_arc(evidence, training, constant);
  const double real_rate = model.success_rate;
  const double real_own_share = model.own_share;
  std::optional<Test> test;
  if (evidence.split.held_out > 0) {
    begin("testing");
    test = Test::against_rules(evidence, training, model, constant);
    model = fit_each_arc(evidence, all, std::move(model));
  }
  Influence found;
  found.probabilities.push_back(std::move(model.probabilities));
  for (std::size_t half = 0; half < std::max(options.scenarios, test ? 2U : 0U); ++half) {
    const Tally tally = evidence.tally(evidence.split.half(half));
    found.probabilities.push_back(fit_each_arc(evidence, tally, constant).probabilities);
  }
  evidence.blocks.clear();

  // Returns the share of the real fit's influence that it finds too.
  const auto fit_placebo = [&](PlaceboKind kind, const Graph& ties, const Timeline& timeline) {
    const Evidence placebo(ranks, ties, timeline);
    const Tally tally = placebo.tally(placebo.split.training());
    // It starts where the real fit did, unless that is far more than it could hold.
    const auto most = static_cast<float>(kMostFirstCredit * static_cast<double>(tally.followed_count) /
                                         static_cast<double>(tally.trial_count + 1));
    const CascadeModel learnt =
        fit_each_arc(placebo, tally, unfitted(placebo, std::min(constant.constant, most)), real_rate);
    if (test) test->add_placebo(kind, placebo, tally, learnt);
    // What it finds is a part of the adoptions made alone, and it takes more of them for such than there are.
    const double rate = learnt.success_rate * real_own_share / learnt.own_share;
    return rate > 0 ? rate / std::max(real_rate, rate) : 0;
  };
  begin("fitting placebos");
  for (int number = 0; number < kRewiredGraphs; ++number) {
    Graph ties;
    ranks.on_coordinator([&] { ties = rewire(graph, draw(options.seed, kFirstGraph + number)); });
    ties = {share_from_coordinator(ranks, ties.offsets), share_from_coordinator(ranks, ties.sources)};
    found.placebo_share =
        std::max(found.placebo_share, fit_placebo(PlaceboKind::rewired_graph, ties, evidence.timeline));
  }
  if (test) {
    Timeline shuffled;
    ranks.on_coordinator(
        [&] { shuffled = evidence.timeline.with_shuffled_times(draw(options.seed, kTimes)); });
    shuffled = shuffled.shared(ranks);
    fit_placebo(PlaceboKind::shuffled_times, graph, shuffled);
  }

  // Where neither the test nor all arcs together show any influence, differences between arcs are noise.
  const bool is_noise = test && !test->held_out.ties_matter && constant.information < kInformationToShow;
  for (Buffer<float>& probabilities : found.probabilities) {
    for (float& value : probabilities)
      value = (is_noise ? constant.constant : value) * static_cast<float>(1 - found.placebo_share);
  }
  found.mean_probability = mean_of(found.probabilities[0]);
  if (!test) return found;

  begin("comparing plans");
  found.held_out = test->held_out;
  found.held_out->carry_over =
      measure_carry_over(ranks, graph, found.probabilities[1], found.probabilities[2], all.trial_count,
                         draw(options.seed, kPlans));
  return found;
}

}  // namespace amphib::learning
