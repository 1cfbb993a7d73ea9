// Tables of check-ins or home locations, as visits to venues or to regions, and those as links.
#pragma once

#include <string>
#include <vector>

#include "builder/id_pool.hpp"
#include "data_prep/regions.hpp"
#include "options/request.hpp"

namespace amphib::data_prep {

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

/// `columns` is "user,venue" by header name or position from 1, or empty to detect them.
Visits read_visits_to_venues(const std::string& path, const std::string& columns, const TextOptions& text);

/// `columns` is "user,latitude,longitude" likewise.
Visits read_visits_to_regions(const std::string& path, const std::string& columns,
                              const std::vector<Region>& regions, int threads, const TextOptions& text);

/// Writes a link from each place to each of its visitors, weighted by the visits, in the order of the ids.
/// Throws InputError if the filter leaves none.
NetworkSize write_links(Visits visits, const VisitFilter& filter, const std::string& path);

}  // namespace amphib::data_prep
