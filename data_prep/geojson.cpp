#include <fmt/ranges.h>

#include <cmath>
#include <map>
#include <nlohmann/json.hpp>

#include "data_prep/regions.hpp"
#include "options/reject.hpp"
#include "text/containers/unpack.hpp"
#include "text/encoding.hpp"
#include "text/limits.hpp"
#include "text/line_reader.hpp"
#include "text/words.hpp"

namespace amphib::data_prep {
namespace {
using Json = nlohmann::json;

// Published maps overshoot the date line and the poles a little; projected ones, by thousands.
constexpr double kFarthestDegree = 361;

Json parse_file(const std::string& path, const std::string& encoding) {
  const Array<char> bytes = as_utf8(unpacked(open_bytes(path)), encoding)->ByteStream::whole();
  const std::string_view text(bytes.data(), bytes.size());
  if (!is_utf8(text)) reject("{} is not UTF-8. {}", path, encoding_advice());
  try {
    return Json::parse(text);
  } catch (const Json::exception& error) {
    std::string_view reason = error.what();
    reason = reason.substr(0, reason.find("; last read"));  // what follows may end within a character
    reject("{} is not GeoJSON: {:.200}", path, reason.substr(reason.find(' ') + 1));
  }
}

// Null if there is none.
const Json& member(const Json& object, std::string_view key) {
  static const Json kNone;
  return object.is_object() && object.contains(key) ? object[key] : kNone;
}

const Json& list(const Json& node) {
  if (!node.is_array()) throw InputError("its geometry is malformed: a list was expected");
  return node;
}

Location location_of(const Json& position) {
  if (list(position).size() < 2 || !position[0].is_number() || !position[1].is_number()) {
    throw InputError("its geometry is malformed: a position is [longitude, latitude]");
  }
  const Location location{position[0].get<double>(), position[1].get<double>()};
  if (std::abs(location.longitude) > kFarthestDegree || std::abs(location.latitude) > kFarthestDegree / 4)
    reject(
        "[{}, {}] is not a longitude and a latitude; convert the file to WGS 84 (ogr2ogr -t_srs EPSG:4326)",
        location.longitude, location.latitude);
  return location;
}

void add_polygon(const Json& rings, std::vector<Polygon>& polygons) {
  if (list(rings).empty()) return;
  Polygon& polygon = polygons.emplace_back();
  for (const Json& positions : rings) {
    if (list(positions).size() < 3)
      throw InputError("its geometry is malformed: a ring has under 3 positions");
    Ring& ring = polygon.emplace_back();
    for (const Json& position : positions) ring.push_back(location_of(position));
  }
}

void add_polygons(const Json& geometry, std::vector<Polygon>& polygons, std::size_t depth = 0) {
  if (depth > kMaxNesting) reject("its geometry nests over {} deep", kMaxNesting);
  const Json& type = member(geometry, "type");
  if (type == "Polygon") {
    add_polygon(member(geometry, "coordinates"), polygons);
  } else if (type == "MultiPolygon") {
    for (const Json& rings : list(member(geometry, "coordinates"))) add_polygon(rings, polygons);
  } else if (type == "GeometryCollection") {
    for (const Json& part : list(member(geometry, "geometries"))) add_polygons(part, polygons, depth + 1);
  }
}

std::string name_of(const Json& feature, const std::string& property) {
  const std::string wanted = property.empty() ? "name" : property;
  const Json& properties = member(feature, "properties");
  const Json* value = &member(properties, wanted);
  std::vector<std::string> keys;
  for (auto entry = properties.begin(); properties.is_object() && entry != properties.end(); ++entry) {
    keys.push_back(entry.key());
    if (value->is_null() && lowercase(entry.key()) == lowercase(wanted)) value = &entry.value();
  }
  if (value->is_null() && (property.empty() || property == "id")) value = &member(feature, "id");
  if (!value->is_string() && !value->is_number())
    reject("it has no property {}; {} chooses among: {:.300}", excerpt(wanted), Option::region_property,
           keys.empty() ? "(it has none)" : fmt::to_string(fmt::join(keys, ", ")));
  std::string name(trimmed(value->is_string() ? value->get<std::string>() : value->dump()));
  if (name.empty() || name.size() > kMaxIdBytes || name.find_first_of("\r\n\0", 0, 3) != std::string::npos)
    reject("{} cannot be an id; {} chooses another name", excerpt(name), Option::region_property);
  return name;
}

}  // namespace

std::vector<Region> read_regions(const std::string& path, const std::string& property,
                                 const TextOptions& text) {
  const Notify& notify = text.notify;
  Json document = parse_file(path, text.encoding);
  if (member(document, "type") == "Topology")
    reject("{} is TopoJSON; convert it to GeoJSON first, as with topo2geo", path);
  Json features = Json::array();
  if (member(document, "type") == "Feature") {
    features.push_back(std::move(document));
  } else if (member(document, "features").is_array()) {
    features = std::move(document["features"]);
  } else {
    reject("{} is neither a GeoJSON FeatureCollection nor a Feature", path);
  }

  std::map<std::string, std::vector<Polygon>> by_name;
  std::size_t without_area = 0;
  std::string repeated_name;
  for (std::size_t at = 0; at < features.size(); ++at) try {
      std::vector<Polygon> polygons;
      add_polygons(member(features[at], "geometry"), polygons);
      if (polygons.empty()) {
        ++without_area;
        continue;
      }
      const auto [region, is_new] = by_name.try_emplace(name_of(features[at], property));
      if (!is_new) repeated_name = region->first;
      std::move(polygons.begin(), polygons.end(), std::back_inserter(region->second));
    } catch (const InputError& error) {
      reject("{}, feature {}: {}", path, at + 1, error.message());
    }

  if (by_name.empty()) reject("{} has no Polygon or MultiPolygon feature", path);
  if (without_area > 0) notify(fmt::format("{}: skipped {} feature(s) with no area", path, without_area));
  if (!repeated_name.empty()) {
    notify(fmt::format("{}: features with one name, such as {}, are one provider; {} can tell them apart",
                       path, excerpt(repeated_name), Option::region_property));
  }
  std::vector<Region> regions;
  regions.reserve(by_name.size());
  for (auto& [name, polygons] : by_name) regions.push_back({name, std::move(polygons)});
  return regions;
}

}  // namespace amphib::data_prep
