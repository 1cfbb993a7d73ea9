#include "learn/arc_fit.hpp"

#include <cmath>

namespace amphib::learning {
namespace {

/// A fit ends when a round moves less than this share of the arcs' credit, plus this share of the adoptions
/// that have suspects. Without the second, a credit that tends to 0 would never settle.
constexpr double kTolerance = 0.005;
constexpr double kToleranceOfFollowed = 0.001;
constexpr int kMostRounds = 30;
/// Where the probabilities are fixed, so many rounds settle the rest.
constexpr int kRoundsToSettle = 3;
/// The most that a round multiplies or divides the constant by.
constexpr double kLongestStep = 4;
/// Each user's initiative is shrunk towards 1 by this many adoptions.
constexpr double kPriorAdoptions = 1;
constexpr std::ptrdiff_t kArcsAhead = 16;

/// The E step on one block. Calls visit(adoption, its suspects, one over its chance, its new own share).
template <class Visit>
void share_credit(const EvidenceBlock& block, const CascadeModel& model, std::span<float> own_shares,
                  Visit&& visit) {
  std::vector<double> before(own_shares.size() + 1, 0);
  for (std::size_t at = 0; at < own_shares.size(); ++at) before[at + 1] = before[at] + own_shares[at];
  const std::uint64_t* next_suspect = block.suspects.data();
  for (std::size_t at = 0; at < own_shares.size(); ++at) {
    const Followed& followed = block.followed[at];
    const std::span suspects(next_suspect, followed.suspect_count);
    next_suspect += suspects.size();
    const double others =
        followed.unexposed + (before[followed.end] - before[followed.begin] - own_shares[at]);
    const float own_chance = model.own_chance(followed.user, followed.presence, others);
    float chance = own_chance;
    for (const std::uint64_t arc : suspects) chance += (1 - chance) * model.probability(arc);
    const float per_chance = 1 / chance;
    own_shares[at] = own_chance * per_chance;
    visit(followed, suspects, per_chance, own_shares[at]);
  }
}

/// A round's E step, and its M step for all but the arcs. `arc_credits` is empty if only the total is wanted.
/// Returns the total.
double run_round(const Evidence& evidence, const Tally& tally, CascadeModel& model,
                 std::span<Credit> arc_credits = {}) {
  const Communicator& ranks = evidence.ranks;
  const int threads = ranks.threads();
  const std::size_t users = evidence.graph.user_count();
  // Each user's adoptions that they owe to arcs, then the two totals.
  Buffer<std::uint64_t> sums(users + 2, 0);
  std::ranges::fill(arc_credits, Credit{});
  evidence.for_each_block(tally.items, [&](const EvidenceBlock& block, std::size_t at, int) {
    double total = 0;
    double squares = 0;
    const auto add_credit = [&](const Followed& followed, std::span<const std::uint64_t> suspects,
                                float per_chance, float own_share) {
      add_to(sums[index_of(followed.user)], in_units(1 - own_share), threads);
      double credit = 0;
      for (const std::uint64_t& arc : suspects) {
        const double share = model.probability(arc) * per_chance;
        credit += share;
        if (arc_credits.empty()) continue;
        const std::uint64_t ahead = (&arc)[std::min(kArcsAhead, &block.suspects.back() - &arc)];
        __builtin_prefetch(&arc_credits[ahead], 1);
        __builtin_prefetch(model.probabilities.data() + ahead);
        add_to(arc_credits[arc][0], in_units(share), threads);
        add_to(arc_credits[arc][1], in_units(share * share), threads);
      }
      total += credit;
      squares += credit * credit;
    };
    share_credit(block, model, model.own_shares[at], add_credit);
    add_to(sums[users], in_units(total), threads);
    add_to(sums[users + 1], in_units(squares), threads);
  });
  ranks.sum(std::span(sums));
  if (!arc_credits.empty()) ranks.sum(std::span(arc_credits.front().data(), 2 * arc_credits.size()));

  const auto alone = [&](std::size_t user) { return tally.unreferred[user] - from_units(sums[user]); };
  double all_alone = 1;
  double owed = 0;
  double adoptions = 1;
  for (std::size_t user = 0; user < users; ++user) {
    all_alone += alone(user);
    owed += from_units(sums[user]);
    adoptions += tally.adoptions[user];
  }
  for (std::size_t user = 0; user < users; ++user) {
    model.initiative[user] = static_cast<float>((alone(user) * (adoptions / all_alone) + kPriorAdoptions) /
                                                (tally.adoptions[user] + kPriorAdoptions));
  }
  model.unseen = kUnseenAdoptions * static_cast<float>(1 - owed / static_cast<double>(tally.later_count + 1));
  model.information = from_units(sums[users + 1]);
  model.own_share = all_alone / adoptions;
  const double credit = from_units(sums[users]);
  model.success_rate = credit / std::max(static_cast<double>(tally.trial_count), 1.0);
  return credit;
}

bool is_settled(double moved, double credit, const Tally& tally) {
  return moved <= kTolerance * credit + kToleranceOfFollowed * static_cast<double>(tally.followed_count);
}

}  // namespace

CascadeModel unfitted(const Evidence& evidence, float constant) {
  CascadeModel model{.constant = constant};
  evidence.ranks.agree([&] {
    model.initiative.assign(evidence.graph.user_count(), 1);
    for (const EvidenceBlock& block : evidence.blocks)
      model.own_shares.emplace_back(block.followed.size(), 1);
  });
  return model;
}

CascadeModel fit_no_influence(const Evidence& evidence, const Tally& tally) {
  CascadeModel model = unfitted(evidence);
  run_round(evidence, tally, model);
  return model;
}

CascadeModel fit_weighted_cascade(const Evidence& evidence, const Tally& tally) {
  CascadeModel model = unfitted(evidence);
  const Graph& graph = evidence.graph;
  evidence.ranks.agree([&] { model.probabilities.reserve(graph.arc_count()); });
  for (std::size_t user = 0; user < graph.user_count(); ++user) {
    const std::size_t degree = graph.in_degree(id_at<UserId>(user));
    if (degree > 0) model.probabilities.resize(graph.offsets[user + 1], 1 / static_cast<float>(degree));
  }
  for (int round = 0; round < kRoundsToSettle; ++round) run_round(evidence, tally, model);
  return model;
}

CascadeModel fit_constant(const Evidence& evidence, const Tally& tally) {
  CascadeModel model = unfitted(evidence);
  if (tally.followed_count == 0) return model;
  const auto trials = static_cast<double>(tally.trial_count);
  model.constant = static_cast<float>(static_cast<double>(tally.followed_count) / trials);
  for (int round = 0; round < kMostRounds; ++round) {
    const double credit = run_round(evidence, tally, model);
    // Newton's method on the logarithms. Where most credit goes to users, the plain M step hardly moves.
    const double expected = model.constant * trials;
    const double step = std::pow(credit / expected, std::max(credit / (model.information + kUnit), 1.0));
    model.constant =
        std::min(static_cast<float>(model.constant * std::clamp(step, 1 / kLongestStep, kLongestStep)),
                 CascadeModel::kSurest);
    if (is_settled(std::abs(model.constant * trials - expected), credit, tally)) break;
  }
  return model;
}

CascadeModel fit_each_arc(const Evidence& evidence, const Tally& tally, CascadeModel start,
                          double rate_of_interest) {
  CascadeModel model = std::move(start);
  Buffer<Credit> credits;
  evidence.ranks.agree([&] {
    credits.resize(evidence.graph.arc_count());
    model.probabilities.resize(credits.size(), model.constant);
  });
  for (int round = 0; round < kMostRounds; ++round) {
    const double credit = run_round(evidence, tally, model, credits);
    const double moved =
        shrink_towards_prior(evidence, tally, credits, Estimate::for_e_step, model.probabilities);
    if (is_settled(moved, std::max(credit, rate_of_interest * static_cast<double>(tally.trial_count)), tally))
      break;
  }
  shrink_towards_prior(evidence, tally, credits, Estimate::final, model.probabilities);
  return model;
}

std::vector<float> own_shares_of(const EvidenceBlock& block, const CascadeModel& model) {
  std::vector<float> own_shares(block.followed.size(), 1);
  for (int round = 0; round < kRoundsToSettle; ++round)
    share_credit(block, model, own_shares, [](auto&&...) {});
  return own_shares;
}

}  // namespace amphib::learning
