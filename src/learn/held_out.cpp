#include "learn/held_out.hpp"

#include <cmath>
#include <functional>
#include <numeric>

#include "support/random.hpp"

namespace amphib::learning {
namespace {

/// For the AUC, chances are ranked by their logarithm, to this precision and down to e^−32.
constexpr std::size_t kRanksPerNat = 256;
constexpr std::size_t kRanks = 32 * kRanksPerNat;
constexpr std::size_t kMostFollowersToCount = 1024;

/// Calls visit(follower, place of the source) for the trials of users who never adopted the item. It takes a
/// random run of users, so as to make about `most` calls for each adopter, and returns how many each stands
/// for.
template <class Visit>
std::size_t sample_trials(const ItemView& view, const Followers& followers, std::size_t item,
                          std::size_t most, Visit&& visit) {
  const std::span<const Event> events = view.events();
  std::size_t trials = 0;
  for (const Event& event : events) trials += followers.of(event.user).size();
  const std::size_t parts = 1 + trials / (most * events.size() + 1);
  const Range users = share_of(followers.offsets.size() - 1, to_below(draw(0, item), parts), parts);
  for (Place source = 0; source < events.size(); ++source) {
    const std::span<const Follower> all = followers.of(events[source].user);
    for (auto next = std::ranges::lower_bound(all, id_at<UserId>(users.begin), {}, &Follower::user);
         next != all.end() && index_of(next->user) < users.end; ++next) {
      if (view.place_of(next->user) == kNoPlace) visit(*next, source);
    }
  }
  return parts;
}

/// What one model has scored so far.
struct Record {
  Loss loss;
  /// Counts of exposures by the rank of their chance, the likeliest first.
  std::vector<std::uint64_t> followed = std::vector<std::uint64_t>(kRanks);
  std::vector<std::uint64_t> stayed = std::vector<std::uint64_t>(kRanks);

  void add(const Record& more) {
    loss += more.loss;
    for (std::size_t rank = 0; rank < kRanks; ++rank) {
      followed[rank] += more.followed[rank];
      stayed[rank] += more.stayed[rank];
    }
  }

  /// Chance, if all exposures ended alike.
  double auc() const {
    double followers = 0;
    double others = 0;
    double pairs_in_order = 0;
    for (std::size_t rank = 0; rank < kRanks; ++rank) {
      pairs_in_order +=
          static_cast<double>(stayed[rank]) * (followers + static_cast<double>(followed[rank]) / 2);
      followers += static_cast<double>(followed[rank]);
      others += static_cast<double>(stayed[rank]);
    }
    return followers * others > 0 ? pairs_in_order / (followers * others) : 0.5;
  }
};

/// One thread's share of the scoring.
class Scorer {
 public:
  Scorer(const Evidence& evidence, const Followers& followers, const std::vector<const CascadeModel*>& models,
         std::size_t most_followers)
      : records(models.size()),
        graph_(evidence.graph),
        followers_(followers),
        models_(models),
        most_followers_(most_followers),
        view_(evidence.timeline),
        slots_(graph_.user_count(), kNoPlace),
        own_shares_(models.size()),
        alone_before_(models.size()) {}

  void score(const EvidenceBlock& block) {
    for (std::size_t model = 0; model < models_.size(); ++model)
      own_shares_[model] = own_shares_of(block, *models_[model]);
    next_followed_ = 0;
    for (std::size_t item = block.items.begin; item < block.items.end; ++item) {
      view_.load(item);
      expose_adopters();
      score_exposures(item, 1);
      const std::size_t weight = sample_trials(
          view_, followers_, item, most_followers_,
          [&](Follower follower, Place source) { expose(follower.user, arc_to(graph_, follower), source); });
      score_exposures(item, weight);
    }
  }

  std::vector<Record> records;  ///< beside the models

 private:
  struct Exposure {
    UserId user;
    Place first;  // the sources of the first and the last trial
    Place last;
    bool followed;
  };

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
        record.loss.add(item, user,
                        static_cast<double>(weight) * (followed ? surprise : -std::log(1.0 - chance)));
        const std::size_t rank = std::min(static_cast<std::size_t>(surprise * kRanksPerNat), kRanks - 1);
        (followed ? record.followed : record.stayed)[rank] += weight;
      }
    }
    exposures_.clear();
    chances_.clear();
  }

  const Graph& graph_;
  const Followers& followers_;
  const std::vector<const CascadeModel*>& models_;
  std::size_t most_followers_;
  ItemView view_;
  std::vector<Place> slots_;  // for each user, the position of their exposure
  std::vector<Exposure> exposures_;
  std::vector<float> chances_;                     // for each exposure and model, that some trial succeeds
  std::vector<std::vector<float>> own_shares_;     // for each model, beside the block's followed adoptions
  std::vector<std::vector<double>> alone_before_;  // for each model and place
  std::size_t next_followed_ = 0;
};

std::uint64_t sum(std::span<const std::uint64_t> values) {
  return std::accumulate(values.begin(), values.end(), std::uint64_t{0});
}

double standard_error_of_sum(std::span<const std::uint64_t> batches) {
  const auto count = static_cast<double>(batches.size());
  const double mean = from_units(sum(batches)) / count;
  double squares = 0;
  for (const std::uint64_t batch : batches) squares += std::pow(from_units(batch) - mean, 2);
  return std::sqrt(squares * count / (count - 1));
}

}  // namespace

void Loss::add(std::size_t item, UserId user, double nats) {
  batches_[item % kBatches] += in_units(nats);
  batches_[kBatches + index_of(user) % kBatches] += in_units(nats);
}

Loss& Loss::operator+=(const Loss& more) {
  std::ranges::transform(batches_, more.batches_, batches_.begin(), std::plus());
  return *this;
}

Loss Loss::operator-(const Loss& other) const {
  Loss difference;
  std::ranges::transform(batches_, other.batches_, difference.batches_.begin(), std::minus());
  return difference;
}

double Loss::total() const { return from_units(sum(std::span(batches_).first(kBatches))); }

double Loss::error_over_items(std::size_t items) const {
  return standard_error_of_sum(std::span(batches_).first(std::min(items, kBatches)));
}

double Loss::error_over_users() const { return standard_error_of_sum(std::span(batches_).last(kBatches)); }

std::uint64_t count_exposures(const Evidence& evidence, const Followers& followers) {
  const int threads = evidence.ranks.threads();
  std::vector views(threads, ItemView(evidence.timeline));
  std::vector last_items(threads, std::vector(evidence.graph.user_count(), evidence.split.all.end));
  std::uint64_t exposures = 0;
  evidence.for_each_block(evidence.split.held_out, [&](const EvidenceBlock& block, std::size_t, int thread) {
    ItemView& view = views[thread];
    for (std::size_t item = block.items.begin; item < block.items.end; ++item) {
      view.load(item);
      std::int64_t adopters = 0;
      for (const Event& event : view.events()) {
        bool had_trial = false;
        view.for_each_adopting_neighbour(evidence.graph, event.user, [&](std::uint64_t, Place source) {
          had_trial |= trial_between(view.events()[source], event) != Trial::none;
        });
        adopters += had_trial;
      }
      std::int64_t others = 0;
      const std::size_t weight =
          sample_trials(view, followers, item, kMostFollowersToCount, [&](Follower follower, Place) {
            others += std::exchange(last_items[thread][index_of(follower.user)], item) != item;
          });
      add_to(exposures, adopters + others * static_cast<std::int64_t>(weight), threads);
    }
  });
  return evidence.ranks.sum(exposures);
}

Scores score_on_held_out(const Evidence& evidence, const Followers& followers,
                         const std::vector<const CascadeModel*>& models, std::size_t sample_size) {
  const Communicator& ranks = evidence.ranks;
  const std::size_t most_followers =
      1 + sample_size / (1 + evidence.timeline.item_offsets[evidence.split.held_out.end]);
  std::vector<Scorer> scorers;
  ranks.agree([&] {
    for (int thread = 0; thread < ranks.threads(); ++thread)
      scorers.emplace_back(evidence, followers, models, most_followers);
  });
  evidence.for_each_block(evidence.split.held_out, [&](const EvidenceBlock& block, std::size_t, int thread) {
    scorers[thread].score(block);
  });

  Scores scores;
  for (std::size_t model = 0; model < models.size(); ++model) {
    Record record;
    for (const Scorer& scorer : scorers) record.add(scorer.records[model]);
    record.loss.sum_over(ranks);
    ranks.sum(std::span(record.followed));
    ranks.sum(std::span(record.stayed));
    scores.adoptions = sum(record.followed);
    scores.of_models.push_back({record.loss, record.auc()});
  }
  return scores;
}

}  // namespace amphib::learning
