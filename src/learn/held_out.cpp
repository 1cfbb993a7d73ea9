#include "learn/held_out.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "support/random.hpp"

namespace amphib::learning {
namespace {

constexpr std::size_t kBatches = 32;
/// For the AUC, chances are ranked by their logarithm, to this precision and down to e^−32.
constexpr std::size_t kRanksPerNat = 256;
constexpr std::size_t kRanks = 32 * kRanksPerNat;
/// Beside every exposed adopter, about so many other exposures are scored, or one for each adoption.
constexpr std::size_t kSampleSize = 100'000;
constexpr std::size_t kSampleSizeForGain = 20'000;
/// Exposures are counted exactly, except on items whose adopters have more followers on average.
constexpr std::size_t kMostFollowersToCount = 1024;

struct Follower {
  UserId user;
  std::uint32_t place;  // of the arc, among those into the user
};

/// What one model has scored.
struct Record {
  Loss loss = Loss(2 * kBatches);
  /// Counts of exposures by the rank of their chance, the likeliest first.
  std::valarray<std::uint64_t> followed = std::valarray<std::uint64_t>(kRanks);
  std::valarray<std::uint64_t> stayed = followed;

  double auc() const {
    double followers = 0;
    double pairs_in_order = 0;
    for (std::size_t rank = 0; rank < kRanks; ++rank) {
      const auto tied = static_cast<double>(followed[rank]);
      pairs_in_order += static_cast<double>(stayed[rank]) * (followers + tied / 2);
      followers += tied;
    }
    const double pairs = followers * static_cast<double>(stayed.sum());
    return pairs > 0 ? pairs_in_order / pairs : 0.5;
  }
};

/// One thread's share of the scoring.
class Scorer {
 public:
  Scorer(const Evidence& evidence, const Lists<Follower>& followers,
         std::span<const CascadeModel* const> models)
      : records(models.size()),
        graph_(evidence.graph),
        followers_(followers),
        models_(models),
        view_(evidence.timeline),
        slots_(graph_.user_count(), kNoPlace),
        counted_on_(graph_.user_count(), evidence.split.held_out),
        own_shares_(models.size()),
        alone_before_(models.size()) {}

  void score(const EvidenceBlock& block, std::size_t most_followers, bool counts_exposures) {
    for (std::size_t model = 0; model < models_.size(); ++model)
      own_shares_[model] = own_shares_of(block, *models_[model]);
    next_followed_ = 0;
    for (std::size_t item = block.items.begin; item < block.items.end; ++item) {
      view_.load(item);
      expose_adopters();
      exposure_count += exposures_.size();
      score_exposures(item, 1);
      score_exposures(item, sample_trials(item, most_followers, [&](Follower to, Place source) {
                        expose(to.user, graph_.offsets[index_of(to.user)] + to.place, source);
                      }));
      if (!counts_exposures) continue;
      std::size_t others = 0;
      const std::size_t weight = sample_trials(item, kMostFollowersToCount, [&](Follower to, Place) {
        others += std::exchange(counted_on_[index_of(to.user)], item) != item;
      });
      exposure_count += others * weight;
    }
  }

  std::vector<Record> records;  // beside the models
  std::uint64_t exposure_count = 0;

 private:
  struct Exposure {
    UserId user;
    Place first;  // the sources of the first and the last trial
    Place last;
    bool followed;
  };

  /// Calls visit(follower, place of the source) for the trials of users who never adopted the item. It takes
  /// a random run of users, so as to make about `most` calls for each adopter, and returns how many each
  /// stands for.
  template <class Visit>
  std::size_t sample_trials(std::size_t item, std::size_t most, Visit&& visit) const {
    const std::span<const Event> events = view_.events();
    std::size_t trials = 0;
    for (const Event& event : events) trials += followers_[index_of(event.user)].size();
    const std::size_t parts = 1 + trials / (most * events.size() + 1);
    const Range users = share_of(followers_.size(), to_below(draw(0, item), parts), parts);
    for (Place source = 0; source < events.size(); ++source) {
      const std::span<const Follower> all = followers_[index_of(events[source].user)];
      for (auto next = std::ranges::lower_bound(all, id_at<UserId>(users.begin), {}, &Follower::user);
           next != all.end() && index_of(next->user) < users.end; ++next) {
        if (view_.place_of(next->user) == kNoPlace) visit(*next, source);
      }
    }
    return parts;
  }

  Exposure& expose(UserId user, std::uint64_t arc, Place source) {
    Place& slot = slots_[index_of(user)];
    if (slot == kNoPlace) {
      slot = static_cast<Place>(exposures_.size());
      exposures_.push_back({user, source, source, false});
      chances_.resize(chances_.size() + models_.size(), 0);
    }
    for (std::size_t model = 0; model < models_.size(); ++model) {
      float& chance = chances_[slot * models_.size() + model];
      chance += (1 - chance) * models_[model]->probability(arc);
    }
    Exposure& exposure = exposures_[slot];
    exposure.first = std::min(exposure.first, source);
    exposure.last = std::max(exposure.last, source);
    return exposure;
  }

  /// Also counts those who adopted alone.
  void expose_adopters() {
    for (std::vector<double>& before : alone_before_) before.assign(1, 0);
    for (const Event& event : view_.events()) {
      bool followed = false;
      view_.for_each_adopting_neighbour(graph_, event.user, [&](std::uint64_t arc, Place source) {
        const Trial trial = trial_between(view_.events()[source], event);
        followed |= trial == Trial::may_have_succeeded;
        if (trial != Trial::none) expose(event.user, arc, source).followed = followed;
      });
      for (std::size_t model = 0; model < models_.size(); ++model) {
        const double alone = followed ? own_shares_[model][next_followed_] : !event.through_provider;
        alone_before_[model].push_back(alone_before_[model].back() + alone);
      }
      next_followed_ += followed;
    }
  }

  void score_exposures(std::size_t item, std::size_t weight) {
    const float* by_arcs = chances_.data();
    for (const auto& [user, first, last, followed] : exposures_) {
      slots_[index_of(user)] = kNoPlace;
      const Period period = view_.period(first, last);
      const float presence = view_.presence(user, period);
      const Place own = view_.place_of(user);
      for (std::size_t model = 0; model < models_.size(); ++model) {
        const std::vector<double>& before = alone_before_[model];
        const double others = before[period.end] - before[period.begin] -
                              (period.holds(own) ? before[own + 1] - before[own] : 0);
        const float own_chance = models_[model]->own_chance(user, presence, others);
        const float chance = std::min(own_chance + (1 - own_chance) * *by_arcs++, CascadeModel::kSurest);
        const float surprise = -std::log(chance);
        Record& record = records[model];
        const std::int64_t loss =
            in_units(static_cast<double>(weight) * (followed ? surprise : -std::log(1.0 - chance)));
        record.loss[item % kBatches] += loss;
        record.loss[kBatches + index_of(user) % kBatches] += loss;
        const std::size_t rank = std::min(static_cast<std::size_t>(surprise * kRanksPerNat), kRanks - 1);
        (followed ? record.followed : record.stayed)[rank] += weight;
      }
    }
    exposures_.clear();
    chances_.clear();
  }

  const Graph& graph_;
  const Lists<Follower>& followers_;
  std::span<const CascadeModel* const> models_;
  ItemView view_;
  std::vector<Place> slots_;             // for each user, the position of their exposure
  std::vector<std::size_t> counted_on_;  // and the last item on which one was counted
  std::vector<Exposure> exposures_;
  std::vector<float> chances_;                     // for each exposure and model, that some trial succeeds
  std::vector<std::vector<float>> own_shares_;     // for each model, beside the block's followed adoptions
  std::vector<std::vector<double>> alone_before_;  // for each model and place
  std::size_t next_followed_ = 0;
};

/// Each model's record, and the number of exposures if they are to be counted.
std::vector<Record> score(const Evidence& evidence, std::span<const CascadeModel* const> models,
                          std::size_t sample_size, std::uint64_t* exposures = nullptr) {
  const Communicator& ranks = evidence.ranks;
  const auto followers = by_source(ranks, evidence.graph, [&](UserId user, std::uint64_t arc) {
    return Follower{user, static_cast<std::uint32_t>(arc - evidence.graph.offsets[index_of(user)])};
  });
  const std::size_t most = 1 + sample_size / (1 + evidence.timeline.by_item.offsets[evidence.split.held_out]);
  std::vector scorers(ranks.threads(), Scorer(evidence, followers, models));
  Items held_out = evidence.split.training();
  held_out.flip();
  evidence.for_each_block(held_out, [&](const EvidenceBlock& block, std::size_t, int thread) {
    scorers[thread].score(block, most, exposures != nullptr);
  });
  std::vector<Record> records(models.size());
  for (std::size_t model = 0; model < models.size(); ++model) {
    for (const auto sums : {&Record::loss, &Record::followed, &Record::stayed}) {
      for (const Scorer& scorer : scorers) records[model].*sums += scorer.records[model].*sums;
      ranks.sum(std::span(&(records[model].*sums)[0], (records[model].*sums).size()));
    }
  }
  if (exposures == nullptr) return records;
  for (const Scorer& scorer : scorers) *exposures += scorer.exposure_count;
  *exposures = ranks.sum(*exposures);
  return records;
}

double standard_error_of_sum(const Loss& batches) {
  const auto count = static_cast<double>(batches.size());
  const double mean = from_units(batches.sum()) / count;
  double squares = 0;
  for (const std::uint64_t batch : batches) squares += std::pow(from_units(batch) - mean, 2);
  return std::sqrt(squares * count / (count - 1));
}

}  // namespace

Graph rewire(const Graph& graph, std::uint64_t key) {
  constexpr std::size_t kDrawsPerArc = 16;
  // The sources are dealt out again, in a shuffle that puts back any that the user at hand may not have.
  Buffer<UserId> sources(graph.sources.begin(), graph.sources.end());
  Buffer<std::uint64_t> offsets = {0};
  std::vector<bool> is_barred(graph.user_count());
  RandomSequence random(key);
  std::size_t dealt = 0;
  for (std::size_t user = 0; user < graph.user_count(); ++user) {
    const auto real = graph.sources.subspan(graph.offsets[user], graph.in_degree(id_at<UserId>(user)));
    is_barred[user] = true;
    for (const UserId source : real) is_barred[index_of(source)] = true;
    const std::size_t end = dealt + real.size();
    for (std::size_t draws = kDrawsPerArc * real.size(); dealt < end && draws > 0; --draws) {
      UserId& drawn = sources[dealt + random.below(sources.size() - dealt)];
      if (is_barred[index_of(drawn)]) continue;
      is_barred[index_of(drawn)] = true;
      std::swap(drawn, sources[dealt++]);
    }
    const std::span rewired(sources.data() + offsets.back(), sources.data() + dealt);
    std::ranges::sort(rewired);
    offsets.push_back(dealt);
    is_barred[user] = false;
    for (const UserId source : real) is_barred[index_of(source)] = false;
    for (const UserId source : rewired) is_barred[index_of(source)] = false;
  }
  sources.resize(dealt);
  return {std::move(offsets), std::move(sources)};
}

double total(const Loss& loss) {
  return from_units(std::accumulate(&loss[0], &loss[kBatches], std::uint64_t{0}));
}

double error_over_items(const Loss& loss, std::size_t items) {
  return standard_error_of_sum(Loss(&loss[0], std::min(items, kBatches)));
}

double error_over_users(const Loss& loss) { return standard_error_of_sum(Loss(&loss[kBatches], kBatches)); }

std::pair<HeldOut, std::vector<Loss>> score_on_held_out(const Evidence& evidence,
                                                        const std::array<const CascadeModel*, 4>& models) {
  HeldOut test{.items = evidence.split.held_out};
  const std::vector<Record> records = score(evidence, models, kSampleSize, &test.exposures);
  test.adoptions = records[0].followed.sum();
  std::vector<Loss> losses;
  for (PredictionScore* scored : {&test.learnt, &test.weighted_cascade, &test.constant, &test.no_influence}) {
    const Record& record = records[losses.size()];
    *scored = {total(record.loss) / static_cast<double>(test.exposures), record.auc()};
    losses.push_back(record.loss);
  }
  return {test, losses};
}

Loss gain_on_held_out(const Evidence& evidence, const CascadeModel& model, const CascadeModel& rival) {
  const std::vector<Record> records = score(evidence, std::array{&model, &rival}, kSampleSizeForGain);
  return records[1].loss - records[0].loss;
}

}  // namespace amphib::learning
