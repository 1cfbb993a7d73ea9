// Step 5 of the proof: what one user can add, as a constant plus a term for each of their links.
#pragma once

#include "certified/bound/active_set.hpp"
#include "certified/bound/envelope.hpp"

namespace amphib {

float link_size(Activation rule, float probability);

/// For the plans of one restriction. Users have the ids of the reduced instance.
class LinkTerms {
 public:
  /// The bound's parts, in whole units, so that they are the same in any order of adding.
  struct Sums {
    double per_score = 1;  ///< units
    std::uint64_t constant = 0;
    std::span<std::uint64_t> provider_terms;  ///< beside the active set, or its providers that are active
    /// Beside the active providers, or none: what each would have the plan spend on users.
    std::span<std::uint64_t> spending;
    double money = 0;  ///< of the user who is added, in its units

    /// Rounded up. A score below 0 gives 0.
    std::uint64_t units_of(double score) const {
      return static_cast<std::int64_t>(std::max(0.0, score) * per_score) + (score > 0 ? 1 : 0);
    }
  };
  /// A user's multipliers, and how far they move.
  struct Multipliers {
    float& level;  ///< γ, as a share of the way from φ with the taken providers to the highest φ
    std::span<float> grants;  ///< as shares of their sizes, beside all links of the thinned sets
    double step;              ///< 0 leaves them
  };
  /// What a fractional plan does with a user.
  struct Use {
    SetWeights::Activity activity{};
    float taken = 0;      ///< the share of the user
    float undecided = 0;  ///< the share that lies on φ's rounded corner
  };

  LinkTerms(const ThinnedSets& sets, const Providers& taken, const ActiveSet& active_set);

  /// A user whom these plans can activate.
  struct Reachable {
    SetWeights::Member member;  ///< with the levels that they might reach
    bool is_active;             ///< they have a provider that is taken or active
  };
  /// Ascending.
  std::vector<Reachable> reachable() const;
  std::size_t link_count(std::uint32_t user) { return outlook_of(user).links.size(); }

  /// Adds a user to `sums`, when the providers that are active are bought in the shares `bought`, and moves
  /// their multipliers towards the best.
  Use add(std::uint32_t user, const SetWeights::RunningSums& running, Surplus surplus,
          std::span<const float> bought, Multipliers multipliers, Sums& sums);

 private:
  struct FreeLink {
    Height height;  // with this link alone
    float size;
    std::uint32_t provider;  // place in the active set
    std::uint32_t number;    // among the links of the thinned sets
  };
  struct Outlook {
    ActivationRange range;
    Range links;    // of the providers that are active
    Range corners;  // none if at most one link can count
    bool has_inactive = false;
    bool exclusive = false;  // at most one link can be bought
  };

  const Outlook& outlook_of(std::uint32_t user);
  FreeLink link_of(const Outlook& outlook, const Bands& bands, const Link<ProviderId>& link) const;
  void add_corners(Outlook& outlook, const Bands& bands);
  void add_inactive(std::uint32_t user, const Envelope& envelope, Sums& sums);

  const Instance& instance_;
  const ThinnedSets& sets_;
  const Providers& taken_;
  const ActiveSet& active_set_;
  Cost budget_;
  std::vector<std::uint32_t> places_;  // for each provider: its place in the active set, or a mark
  std::vector<std::uint32_t> known_;   // for each user: their place in outlooks_, once they have mattered
  std::vector<Outlook> outlooks_;
  std::vector<FreeLink> links_;
  std::vector<Corner> corners_;
};

}  // namespace amphib
