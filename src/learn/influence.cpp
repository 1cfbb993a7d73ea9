#include "learn/influence.hpp"

#include <numeric>

#include "cluster/host_array.hpp"
#include "learn/carry_over.hpp"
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
/// See score_on_held_out. A placebo reports only a difference of two losses, which needs fewer.
constexpr std::size_t kSampleSize = 100'000;
constexpr std::size_t kPlaceboSampleSize = 20'000;

enum Stream : std::uint64_t { kPlans, kTimes, kFirstGraph };

Followers shared_followers(const Communicator& ranks, const Graph& graph) {
  Followers made;
  ranks.on_coordinator([&] { made = followers_in(graph); });
  return {share_from_coordinator(ranks, made.offsets), share_from_coordinator(ranks, made.followers)};
}

double mean_of(std::span<const float> probabilities) {
  return std::accumulate(probabilities.begin(), probabilities.end(), 0.0) /
         static_cast<double>(std::max<std::size_t>(probabilities.size(), 1));
}

bool is_clearly_positive(const Loss& difference, std::size_t items) {
  return difference.total() > kStandardErrors * difference.error_over_items(items);
}

/// The test on the real graph and log, before any placebo is known.
struct RealTest {
  HeldOut held_out;
  Loss gain;
};

/// Has no answer unless some exposed users followed and some did not.
std::optional<RealTest> compare_with_rules(const Evidence& evidence, const Followers& followers,
                                           const Tally& training, const CascadeModel& learnt,
                                           const CascadeModel& constant) {
  const CascadeModel weighted_cascade = fit_weighted_cascade(evidence, training);
  const CascadeModel no_influence = fit_no_influence(evidence, training);
  const Scores scores = score_on_held_out(
      evidence, followers, {&learnt, &weighted_cascade, &constant, &no_influence}, kSampleSize);
  const std::uint64_t exposures = count_exposures(evidence, followers);
  if (scores.adoptions == 0 || scores.adoptions == exposures) return std::nullopt;

  const auto score_of = [&](std::size_t model) {
    const Score& score = scores.of_models[model];
    return PredictionScore{score.loss.total() / static_cast<double>(exposures), score.auc};
  };
  HeldOut test{evidence.split.held_out.size(),
               exposures,
               scores.adoptions,
               score_of(0),
               score_of(1),
               score_of(2),
               score_of(3),
               constant.constant};
  const Loss& loss = scores.of_models.front().loss;
  test.beats_simple_rules = std::ranges::all_of(
      std::span(scores.of_models).subspan(1),
      [&](const Score& rival) { return is_clearly_positive(rival.loss - loss, test.items); });
  return RealTest{test, scores.of_models.back().loss - loss};
}

/// What the placebos need of the fit to the real training items.
struct RealFit {
  float start;  ///< the best constant
  double success_rate;
  double own_share;
};

struct PlaceboFit {
  PlaceboKind kind;
  double success_rate;
  double own_share;
  double mean_probability;
  Loss gain;
};

/// It starts where the real fit did, unless that is far more than the placebo could hold.
PlaceboFit fit_placebo(PlaceboKind kind, const Evidence& evidence, const Followers& followers,
                       const RealFit& fit) {
  const Tally training = evidence.tally(evidence.split.training);
  const auto most = static_cast<float>(kMostFirstCredit * static_cast<double>(training.followed_count) /
                                       static_cast<double>(training.trial_count + 1));
  const CascadeModel learnt =
      fit_each_arc(evidence, training, unfitted(evidence, std::min(fit.start, most)), fit.success_rate);
  const CascadeModel no_influence = fit_no_influence(evidence, training);
  const Scores scores = score_on_held_out(evidence, followers, {&learnt, &no_influence}, kPlaceboSampleSize);
  return {kind, learnt.success_rate, learnt.own_share, mean_of(learnt.probabilities),
          scores.of_models[1].loss - scores.of_models[0].loss};
}

PlaceboFit fit_rewired_graph(const Evidence& real, const RealFit& fit, std::uint64_t key) {
  Graph graph;
  real.ranks.on_coordinator([&] { graph = rewire(real.graph, key); });
  graph = {share_from_coordinator(real.ranks, graph.offsets),
           share_from_coordinator(real.ranks, graph.sources)};
  const Evidence evidence(real.ranks, graph, real.timeline);
  return fit_placebo(PlaceboKind::rewired_graph, evidence, shared_followers(real.ranks, graph), fit);
}

PlaceboFit fit_shuffled_times(const Evidence& real, const Followers& followers, const RealFit& fit,
                              std::uint64_t key) {
  Timeline timeline;
  real.ranks.on_coordinator([&] { timeline = shuffle_times(real.timeline, key, real.ranks.threads()); });
  share_timeline(real.ranks, timeline);
  return fit_placebo(PlaceboKind::shuffled_times, Evidence(real.ranks, real.graph, timeline), followers, fit);
}

HeldOut with_verdict(const RealTest& real, const std::vector<PlaceboFit>& placebos) {
  HeldOut test = real.held_out;
  test.gain = real.gain.total();
  test.ties_matter = test.order_matters = is_clearly_positive(real.gain, test.items);
  for (const PlaceboFit& placebo : placebos) {
    const Loss lead = real.gain - placebo.gain;
    // A random graph may by luck join a few users who are alike, and that helps it on every item.
    const double error = std::max(lead.error_over_items(test.items), lead.error_over_users());
    const bool is_beaten = lead.total() > kStandardErrors * error;
    test.placebos.push_back({placebo.kind, placebo.gain.total(), error, placebo.mean_probability, is_beaten});
    (placebo.kind == PlaceboKind::rewired_graph ? test.ties_matter : test.order_matters) &= is_beaten;
  }
  test.learnt_is_better = test.beats_simple_rules && test.ties_matter && test.order_matters;
  return test;
}

}  // namespace

Influence fit_influence(Evidence evidence, const Tally& all, std::uint64_t seed,
                        const std::function<void(const char*)>& begin) {
  const Communicator& ranks = evidence.ranks;
  const ItemSplit& split = evidence.split;
  const Followers followers = shared_followers(ranks, evidence.graph);

  begin("fitting");
  const Tally training = evidence.tally(split.training);
  const CascadeModel constant = fit_constant(evidence, training);
  CascadeModel model = fit_each_arc(evidence, training, constant);
  const RealFit fit{constant.constant, model.success_rate, model.own_share};
  std::optional<RealTest> test;
  if (split.held_out.size() > 0) {
    begin("testing");
    test = compare_with_rules(evidence, followers, training, model, constant);
    model = fit_each_arc(evidence, all, std::move(model));
  }
  Buffer<float> first_half;
  Buffer<float> second_half;
  if (test) {
    first_half = fit_each_arc(evidence, evidence.tally(split.first_half), constant).probabilities;
    second_half = fit_each_arc(evidence, evidence.tally(split.second_half), constant).probabilities;
  }
  evidence.blocks.clear();

  begin("fitting placebos");
  std::vector<PlaceboFit> placebos;
  double placebo_rate = 0;
  for (int number = 0; number < kRewiredGraphs; ++number) {
    placebos.push_back(fit_rewired_graph(evidence, fit, draw(seed, kFirstGraph + number)));
    // What it finds is a part of the adoptions made alone, and it takes more of them for such than there are.
    placebo_rate =
        std::max(placebo_rate, placebos.back().success_rate * fit.own_share / placebos.back().own_share);
  }
  Influence found{std::move(model.probabilities)};
  if (placebo_rate > 0) found.placebo_share = placebo_rate / std::max(fit.success_rate, placebo_rate);
  if (test) {
    placebos.push_back(fit_shuffled_times(evidence, followers, fit, draw(seed, kTimes)));
    found.held_out = with_verdict(*test, placebos);
  }

  // Where neither the test nor all arcs together show any influence, differences between arcs are noise.
  const bool is_noise = test && !found.held_out->ties_matter && constant.information < kInformationToShow;
  for (Buffer<float>* probabilities : {&found.probabilities, &first_half, &second_half}) {
    for (float& probability : *probabilities)
      probability =
          (is_noise ? constant.constant : probability) * static_cast<float>(1 - found.placebo_share);
  }
  found.mean_probability = mean_of(found.probabilities);
  if (!test) return found;

  begin("comparing plans");
  CarryOver carry_over;
  ranks.on_coordinator([&] {
    carry_over = measure_carry_over(evidence.graph, followers, first_half, second_half, all.trial_count,
                                    draw(seed, kPlans));
  });
  found.held_out->carry_over = ranks.broadcast_value(carry_over);
  return found;
}

}  // namespace amphib::learning
