#pragma once

#include <array>

#include "network/owners.hpp"
#include "problem/seed.hpp"

namespace amphib {

/// Sets a bit for each count that is above `least`, in as many words as that takes.
void mark_counted(std::span<const std::uint32_t> counts, std::uint32_t least, std::uint32_t* words);

/// Calls visit(user) on those of some held users whose count is above `least`, ascending. On a large network
/// they are few and scattered, so vector code finds them.
template <class Visit>
void for_each_counted(const ByUser<std::uint32_t>& counts, Range among, std::uint32_t least, Visit visit) {
  std::array<std::uint32_t, 64> words;  // NOLINT(*-member-init): written before it is read
  for (std::size_t first = among.begin; first < among.end; first += 32 * words.size()) {
    const std::size_t size = std::min(among.end - first, 32 * words.size());
    mark_counted(counts.held().subspan(first - counts.first(), size), least, words.data());
    for (std::size_t word = 0; 32 * word < size; ++word) {
      for (std::uint32_t bits = words[word]; bits != 0; bits &= bits - 1)
        visit(id_at<UserId>(first + 32 * word + std::countr_zero(bits)));
    }
  }
}

/// Those to whom activation(user) gives more than 0. Given counts, only those whose count is not 0.
template <class ActivationOf>
Seeds active_users(Range among, const ByUser<std::uint32_t>& counts, ActivationOf activation) {
  Seeds reached;
  reached.reserve(among.size());  // pages that stay untouched cost nothing
  const auto add = [&](UserId user) {
    if (const float chance = activation(user); chance > 0) reached.push_back({user, chance});
  };
  if (!counts.empty()) for_each_counted(counts, among, 0, add);
  for (std::size_t user = among.begin; counts.empty() && user < among.end; ++user) add(id_at<UserId>(user));
  return reached;
}

}  // namespace amphib
