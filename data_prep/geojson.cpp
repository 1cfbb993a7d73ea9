#include <fmt/ranges.h>

#include <cmath>
#include <map>

#include "data_prep/regions.hpp"
#include "text/json.hpp"

namespace amphib::data_prep {
namespace {

// Published maps overshoot the date line and the poles a little; projected ones, by thousands.
constexpr double kFarthestDegree = 361;

/// What lacks the member stands for it, and is then no list and no text.
Json member(Json object, std::string_view key) { return object.find({key}).value_or(object); }

std::vector<Json> list(Json node) {
  if (!node.is(JsonKind::array)) reject("its geometry is malformed: a list was expected");
  return node.items();
}

Location location_of(Json position) {
  const std::vector<Json> degrees = list(position);
  if (degrees.size() < 2 || !degrees[0].is(JsonKind::number) || !degrees[1].is(JsonKind::number))
    reject("its geometry is malformed: a position is [longitude, latitude]");
  const Location location{parse_number(degrees[0].text()).value_or(0),
                          parse_number(degrees[1].text()).value_or(0)};
  if (std::abs(location.longitude) > kFarthestDegree || std::abs(location.latitude) > kFarthestDegree / 4)
    reject(
        "[{}, {}] is not a longitude and a latitude; convert the file to WGS 84 (ogr2ogr -t_srs EPSG:4326)",
        location.longitude, location.latitude);
  return location;
}

void add_polygon(Json rings, std::vector<Polygon>& polygons) {
  if (list(rings).empty()) return;
  Polygon& polygon = polygons.emplace_back();
  for (const Json ring : rings.items()) {
    std::ranges::transform(list(ring), std::back_inserter(polygon.emplace_back()), location_of);
    if (ring.size() < 3) reject("its geometry is malformed: a ring has under 3 positions");
  }
}

void add_polygons(Json geometry, std::vector<Polygon>& polygons) {
  const std::string_view type = geometry.is(JsonKind::object) ? member(geometry, "type").text() : "";
  if (type == "Polygon") {
    add_polygon(member(geometry, "coordinates"), polygons);
  } else if (type == "MultiPolygon") {
    for (const Json rings : list(member(geometry, "coordinates"))) add_polygon(rings, polygons);
  } else if (type == "GeometryCollection") {
    for (const Json part : list(member(geometry, "geometries"))) add_polygons(part, polygons);
  }
}

std::string name_of(Json feature, const std::string& property) {
  const std::string wanted = property.empty() ? "name" : property;
  const std::optional<Json> properties = feature.find({"properties"});
  std::optional<Json> value = properties ? properties->find({wanted}) : std::nullopt;
  if ((!value || value->is(JsonKind::null)) && is_one_of(property, {"", "id"})) value = feature.find({"id"});
  if (!value || !(value->is(JsonKind::string) || value->is(JsonKind::number))) {
    std::vector<std::string_view> keys;
    if (properties) std::ranges::transform(properties->items(), std::back_inserter(keys), &Json::key);
    reject("it has no property {}; {} chooses among: {:.300}", excerpt(wanted), Option::region_property,
           keys.empty() ? "(it has none)" : fmt::to_string(fmt::join(keys, ", ")));
  }
  const std::string_view name = trimmed(value->text());
  if (!is_valid_id(name) || name.find_first_of("\r\n") != std::string::npos)
    reject("{} cannot be an id; {} chooses another name", excerpt(name), Option::region_property);
  return std::string(name);
}

}  // namespace

std::vector<Region> read_regions(const std::string& path, const std::string& property,
                                 const TextOptions& text) {
  LineReader lines(path, text);
  const JsonTree tree = parse_json(lines);
  const Json root = root_of(tree);
  const std::string_view type = member(root, "type").text();
  if (type == "Topology") reject("{} is TopoJSON; convert it to GeoJSON first, as with topo2geo", path);
  if (!root.is(JsonKind::object) || (type != "Feature" && !member(root, "features").is(JsonKind::array)))
    reject("{} is neither a GeoJSON FeatureCollection nor a Feature", path);

  std::map<std::string, std::vector<Polygon>> by_name;
  std::size_t without_area = 0;
  std::string repeated_name;
  const std::vector<Json> features = type == "Feature" ? std::vector{root} : member(root, "features").items();
  for (std::size_t at = 0; at < features.size(); ++at) try {
      std::vector<Polygon> polygons;
      add_polygons(member(features[at], "geometry"), polygons);
      if (polygons.empty()) {
        ++without_area;
        continue;
      }
      const auto [region, is_new] = by_name.try_emplace(name_of(features[at], property));
      if (!is_new) repeated_name = region->first;
      std::ranges::move(polygons, std::back_inserter(region->second));
    } catch (const InputError& error) {
      reject("{}, feature {}: {}", path, at + 1, error.message());
    }

  if (by_name.empty()) reject("{} has no Polygon or MultiPolygon feature", path);
  if (without_area > 0) lines.notice("skipped {} feature(s) with no area", without_area);
  if (!repeated_name.empty())
    lines.notice("features with one name, such as {}, are one provider; {} can tell them apart",
                 excerpt(repeated_name), Option::region_property);
  std::vector<Region> regions;
  regions.reserve(by_name.size());
  for (auto& [name, polygons] : by_name) regions.push_back({name, std::move(polygons)});
  return regions;
}

}  // namespace amphib::data_prep
