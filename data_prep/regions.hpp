#pragma once

#include <string>
#include <vector>

#include "text/line_reader.hpp"

namespace amphib::data_prep {

/// In degrees.
struct Location {
  double longitude = 0;
  double latitude = 0;

  bool is_on_earth() const {
    return longitude >= -180 && longitude <= 180 && latitude >= -90 && latitude <= 90;
  }
  bool operator==(const Location&) const = default;
};

using Ring = std::vector<Location>;
/// The outline, then any holes.
using Polygon = std::vector<Ring>;

struct Region {
  std::string name;
  std::vector<Polygon> polygons;
};

/// The features of a GeoJSON file (RFC 7946) that have an area, named by `property`. If that is empty, by the
/// property "name" or else by their ids. Features with one name are one region. Throws InputError.
std::vector<Region> read_regions(const std::string& path, const std::string& property,
                                 const TextOptions& text);

/// For each location, the positions of the regions that hold it, on their border too. As in GeoJSON, an edge
/// is straight in longitude and latitude.
std::vector<std::vector<std::uint32_t>> regions_at(const std::vector<Location>& locations,
                                                   const std::vector<Region>& regions, int threads);

}  // namespace amphib::data_prep
