#pragma once

#include <array>

#include "network/owners.hpp"

namespace amphib {

/// Calls visit(user) on those of some held users whose count is above `least`, ascending. On a large network
/// they are few and scattered, so they are picked out without a branch.
template <class Visit>
void for_each_counted(const ByUser<std::uint32_t>& counts, Range among, std::uint32_t least, Visit visit) {
  const std::uint32_t* count = counts.held().data() + (among.begin - counts.first());
  std::array<UserId, 1024> some;  // NOLINT(*-member-init): written before it is read
  for (std::size_t first = among.begin; first < among.end; first += some.size()) {
    std::size_t found = 0;
    for (std::size_t user = first; user < std::min(among.end, first + some.size()); ++user) {
      some[found] = id_at<UserId>(user);
      found += *count++ > least ? 1 : 0;
    }
    for (const UserId user : std::span(some).first(found)) visit(user);
  }
}

}  // namespace amphib
