#pragma once

#include "certified/bound/restriction.hpp"

namespace amphib {

/// How closely the dual follows a provider.
enum class ActiveStatus : std::uint8_t {
  none,      ///< they have no link to a contending user, and so no term
  inactive,  ///< they were far below their price: never bought, and given a term only in full rounds
  active,
};

/// The free providers of a restriction that can have a term. Few of a large layer are active, and those come
/// first, so that most rounds take no step for the rest.
class ActiveSet {
 public:
  /// `status` is by provider.
  ActiveSet(const Restriction& restriction, std::span<const ActiveStatus> status);

  std::span<const ProviderId> all() const { return providers_; }
  /// Ascending.
  std::span<const ProviderId> active() const { return all().first(active_); }

  /// Lays the values of the first providers beside Restriction::free, where the others get 0.
  template <class T>
  std::vector<T> beside_free(const std::vector<T>& values) const {
    std::vector<T> laid(free_count_);
    for (std::size_t i = 0; i < values.size(); ++i) laid[places_[i]] = values[i];
    return laid;
  }

 private:
  void add(const Restriction& restriction, std::span<const ActiveStatus> status, ActiveStatus wanted);

  Providers providers_;
  std::vector<std::uint32_t> places_;  // in Restriction::free
  std::size_t active_ = 0;
  std::size_t free_count_;
};

}  // namespace amphib
