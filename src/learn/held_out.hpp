// Tests fitted models on items that they did not see. Each time that a user had a trial on such an item, a
// model gives the chance that the user followed, and is scored on whether they did.
#pragma once

#include <array>
#include <vector>

#include "learn/arc_fit.hpp"
#include "learn/graphs.hpp"

namespace amphib::learning {

/// A sum of log losses, in nats. The exposures of one item are not independent, and nor are those of one
/// user, so it is kept in batches of whole items, and again in batches of whole users.
class Loss {
 public:
  void add(std::size_t item, UserId user, double nats);
  Loss& operator+=(const Loss& more);
  Loss operator-(const Loss& other) const;
  /// Collective.
  void sum_over(const Communicator& ranks) { ranks.sum(std::span(batches_)); }

  double total() const;
  /// Standard errors of the total: were there other items, `items` in number, or other users and ties.
  double error_over_items(std::size_t items) const;
  double error_over_users() const;

 private:
  static constexpr std::size_t kBatches = 32;
  std::array<std::uint64_t, 2 * kBatches> batches_{};  // in kUnit
};

struct Score {
  Loss loss;
  double auc = 0;
};

struct Scores {
  std::uint64_t adoptions = 0;  ///< of the exposures
  std::vector<Score> of_models;
};

// Both of these are collective. One much followed user can expose everybody to every item. So that the time
// stays linear in the log, a random part of the users who did not adopt an item may stand for them all.

/// Exact, except on items whose adopters have over a thousand followers on average.
std::uint64_t count_exposures(const Evidence& evidence, const Followers& followers);

/// Scores every exposed adopter, and about `sample_size` of the other exposures, or one for each adoption if
/// that is more.
Scores score_on_held_out(const Evidence& evidence, const Followers& followers,
                         const std::vector<const CascadeModel*>& models, std::size_t sample_size);

}  // namespace amphib::learning
