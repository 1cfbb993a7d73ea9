// The best of a network's users, without any rank going through them all.
//
// Each rank looks at the users that it owns. One histogram says how far down the order a list must go, and
// only those users are brought together.
#pragma once

#include "coverage/greedy.hpp"

namespace amphib {

/// Lists the candidates among a range of users. Threads may call it at once.
using CandidatesAmong = std::function<Seeds(Range)>;

/// The candidates that are open, by falling yield to within an eighth, after those that are included. Where a
/// list ends among near equals, it has those that a hash puts first. So no list depends on the ranks.
class Shortlist {
 public:
  enum class Order { by_yield, by_gain };
  using Gain = std::function<double(const Seed&)>;

  /// Collective.
  Shortlist(const BudgetConstraint<UserId>& users, const CandidatesAmong& candidates, const Gain& gain,
            Order order = Order::by_yield);

  double size() const { return ends_.front(); }
  /// A length with `count` users beyond those who would take so many `budgets`.
  double length_for(double count, double budgets) const;
  /// Above the yield of everyone beyond that length.
  double ceiling(double length) const;
  /// A length whose ceiling is at most `yield`.
  double length_above(double yield) const;
  /// Those between two lengths, ascending and introduced. Collective.
  Seeds take(double from, double to) const;

 private:
  struct Part {
    Seeds seeds;
    std::vector<std::uint16_t> bands;
  };

  std::size_t band_at(double length) const;

  Owners owners_;
  double scale_;  // takes yields to the range of the bands
  std::vector<Part> parts_;
  // For each band, of it and all higher ones.
  std::vector<double> ends_;
  std::vector<double> budgets_;
};

/// Greedy over all the candidates: gains only fall, so if it ends on a yield above those that were held back,
/// it would have done the same with everyone. Under costs, what money is left then goes to the list alone.
/// Without a bound, a list is not lengthened beyond a million users. Collective over the family's ranks.
Selection select_among(Coverage& coverage, const CandidatesAmong& candidates,
                       const BudgetConstraint<UserId>& users, Bound bound = Bound::unwanted,
                       const RunControl* control = nullptr);

}  // namespace amphib
