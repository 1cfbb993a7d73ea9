#pragma once

#include "certified/bound/restriction.hpp"

namespace amphib {

/// How closely the dual follows a provider.
enum class Attention : std::uint8_t {
  none,    ///< they have no link to a contending user, and so no term
  asleep,  ///< they were far below their price: never bought, and given a term only in full rounds
  awake,
};

/// The free providers of a restriction that can have a term. Few of a large layer are awake, and those come
/// first, so that most rounds take no step for the rest.
class Lineup {
 public:
  /// `attention` is by provider.
  Lineup(const Restriction& restriction, std::span<const Attention> attention);

  std::span<const ProviderId> all() const { return providers_; }
  /// Ascending.
  std::span<const ProviderId> awake() const { return all().first(awake_); }

  /// Lays the values of the first providers beside Restriction::free, where the others get 0.
  template <class T>
  std::vector<T> beside_free(const std::vector<T>& values) const {
    std::vector<T> laid(free_count_);
    for (std::size_t i = 0; i < values.size(); ++i) laid[places_[i]] = values[i];
    return laid;
  }

 private:
  void add(const Restriction& restriction, std::span<const Attention> attention, Attention wanted);

  Providers providers_;
  std::vector<std::uint32_t> places_;  // in Restriction::free
  std::size_t awake_ = 0;
  std::size_t free_count_;
};

}  // namespace amphib
