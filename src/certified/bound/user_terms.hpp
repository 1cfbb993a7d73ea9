// Steps 4 and 5 of the proof for all users of one restriction. Each rank deals its own out over its threads.
// Sums are whole numbers, so they are the same however the users are dealt.
#pragma once

#include "certified/bound/link_terms.hpp"

namespace amphib {

/// What the dual keeps of a user from one restriction to the next.
struct UserMultipliers {
  float level = 0;          ///< γ
  float reach = HUGE_VALF;  ///< the weight of their sets when it was last added up, in prices
};

/// All members are collective over the sets' ranks.
class UserTerms {
 public:
  struct Price {
    double price;          ///< μ
    double unit;           ///< μ, or what stands for it where it is near 0
    double width;          ///< of φ's rounded corner, in that unit
    double working_share;  ///< of a user's charge: below it they are left out of the working scope
  };
  /// A bound needs every user and provider. Steps towards one need only those who are near their price.
  enum class Scope { working, full };
  /// Whether the users' multipliers and the fractional plan move.
  enum class Learning { on, off };
  /// How the sums of the users near the price have moved since the last round.
  struct Drift {
    double factor = 1;     ///< on average
    double mean_move = 0;  ///< the mean size of a move, as a share
  };
  struct Totals {
    double constant = 0;
    std::vector<double> provider_terms;  ///< beside the active set, as far as the scope goes
    std::vector<double> spending;        ///< as in LinkTerms::Sums, if the budget is shared
    double spent = 0;                    ///< by the fractional plan's users
    double undecided = 0;                ///< the part of that on φ's rounded corner
  };

  UserTerms(SetWeights& weights, const Restriction& restriction, const ActiveSet& active_set,
            std::vector<UserMultipliers>& multipliers, std::span<float> grants, double least_unit);

  Cost seeded_cost() const { return seeded_cost_; }
  /// What is left for the other users, in money.
  double budget() const { return budget_; }

  /// Starts a round: lists who may be above their charge, takes `step` if there is one, and adds up their
  /// sets. The full scope holds everyone who can be at a price of `least_price` or more.
  Drift look(Scope scope, Price price, double least_price, std::optional<WeightStep> step);
  /// LinkTerms::add for those who are listed.
  Totals add(Scope scope, Price price, std::span<const float> bought, Learning learning);
  /// The one about whom the fractional plan is most in doubt, in the network's ids.
  std::optional<UserId> doubtful_user() const;
  double take_work() { return std::exchange(work_, 0); }

 private:
  struct Candidate {
    SetWeights::Member member;
    double money;  // 0 if the user is in every plan
    float potential;
    bool is_settled;
    bool is_active;
    float taken = 0;    // on average, lately
    double weight = 0;  // in the last round

    Surplus surplus_at(Price price) const { return {price.price * money, price.width * price.unit * money}; }
  };
  struct alignas(64) Lane {
    LinkTerms terms;
    std::vector<Candidate> candidates;
    std::vector<Candidate*> listed;
    std::vector<std::uint64_t> message;
  };

  void deal_candidates(const Restriction& restriction);
  void list(Lane& lane, Scope scope, Price price, double least_price) const;
  void add(Lane& lane, std::size_t providers, Price price, std::span<const float> bought, Learning learning);
  /// Runs work(lane) on each, and sums the messages that it leaves over all lanes of all ranks.
  template <class Work>
  std::span<const std::uint64_t> sum_over_lanes(Work work);
  std::size_t spenders() const {
    return sets_.reduced.instance.shares_budget() ? active_set_.active().size() : 0;
  }
  std::uint64_t units_of_money(double money) const { return static_cast<std::int64_t>(money * per_money_); }

  SetWeights& weights_;
  const ThinnedSets& sets_;
  const ActiveSet& active_set_;
  std::vector<UserMultipliers>& multipliers_;
  std::span<float> grants_;
  std::vector<Lane> lanes_;            // one for each thread
  Buffer<SetWeights::Member> listed_;  // of all lanes
  Cost seeded_cost_ = 0;
  double budget_ = 0;
  double per_money_ = 0;  // whole units
  double per_score_ = 0;
  double work_ = 0;
};

}  // namespace amphib
