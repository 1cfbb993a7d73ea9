#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <string_view>

#include "builder/id_pool.hpp"
#include "options/request.hpp"
#include "support/buffer.hpp"

namespace amphib::data_prep {

/// A position in an IdPool, made for `id` if it is new.
inline std::uint32_t position_in(IdPool& pool, std::string_view id) {
  return pool.pooled_key(id) - kFirstPooledKey;
}

/// Who went where, in any order and with repeats.
struct Visits {
  struct Visit {
    std::uint32_t place;
    std::uint32_t user;
    auto operator<=>(const Visit&) const = default;
  };

  IdPool places;
  IdPool users;
  Buffer<Visit> all;
};

/// Writes a link from each place to each of its visitors, weighted by the visits, in the order of the ids.
/// Throws InputError if the filter leaves none.
NetworkSize write_links(Visits visits, const VisitFilter& filter, const std::string& path);

}  // namespace amphib::data_prep
