#pragma once

#include <cstdint>
#include <vector>

#include "network/ids.hpp"
#include "support/fields.hpp"

namespace amphib {

/// A user who is or might be seeded, with the chance that the providers activate them (p_X[v]).
struct Seed {
  UserId user;
  float activation;

  bool operator==(const Seed&) const = default;
  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    each_field(archive, user, activation);
    if constexpr (Archive::is_loading::value)  // for SavedState
      archive.template get_helper<std::vector<std::uint32_t>>().push_back(static_cast<std::uint32_t>(user));
  }
};

using Seeds = std::vector<Seed>;

/// Probabilities that are summed over sets are held as multiples of 1 / kCertain, so that a sum is
/// the same in any order.
constexpr int kCertainBits = 30;
constexpr std::uint32_t kCertain = std::uint32_t{1} << kCertainBits;

constexpr double from_fixed(std::uint64_t sum) { return static_cast<double>(sum) / kCertain; }

}  // namespace amphib
