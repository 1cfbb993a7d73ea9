// Tables of check-ins or home locations, as visits to venues or to regions. Both throw InputError.
#pragma once

#include <string>
#include <vector>

#include "data_prep/geojson.hpp"
#include "data_prep/visits.hpp"
#include "text/line_reader.hpp"

namespace amphib::data_prep {

/// `columns` is "user,venue" by header name or position from 1, or empty to detect them.
Visits read_visits_to_venues(const std::string& path, const std::string& columns, const TextOptions& text);

/// `columns` is "user,latitude,longitude" likewise.
Visits read_visits_to_regions(const std::string& path, const std::string& columns,
                              const std::vector<Region>& regions, int threads, const TextOptions& text);

}  // namespace amphib::data_prep
