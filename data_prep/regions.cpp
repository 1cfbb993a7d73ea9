#include "data_prep/regions.hpp"

#define BOOST_ALLOW_DEPRECATED_HEADERS  // Boost.Geometry 1.74 includes some itself
#include <algorithm>
#include <boost/geometry.hpp>
#include <boost/geometry/index/rtree.hpp>

#include "support/parallel.hpp"

namespace amphib::data_prep {
namespace {
namespace geometry = boost::geometry;

using Point = geometry::model::point<double, 2, geometry::cs::cartesian>;
using Shape = geometry::model::polygon<Point>;
using Box = geometry::model::box<Point>;
using BoxedShape =
    std::tuple<Box, std::size_t, std::uint32_t>;  // and the positions of the shape and its region

Shape shape_of(const Polygon& polygon) {
  Shape shape;
  for (const Ring& ring : polygon) {
    auto& points = &ring == &polygon.front() ? shape.outer() : shape.inners().emplace_back();
    for (const Location& corner : ring) points.emplace_back(corner.longitude, corner.latitude);
  }
  geometry::correct(shape);  // files wind their rings either way, and some leave them open
  return shape;
}

}  // namespace

std::vector<std::vector<std::uint32_t>> regions_at(const std::vector<Location>& locations,
                                                   const std::vector<Region>& regions, int threads) {
  std::vector<Shape> shapes;
  std::vector<BoxedShape> boxes;
  for (std::uint32_t region = 0; region < regions.size(); ++region) {
    for (const Polygon& polygon : regions[region].polygons)
      boxes.emplace_back(geometry::return_envelope<Box>(shapes.emplace_back(shape_of(polygon))), boxes.size(),
                         region);
  }
  const geometry::index::rtree<BoxedShape, geometry::index::quadratic<16>> index(boxes);
  std::vector<std::vector<std::uint32_t>> found(locations.size());
  parallel_ranges(threads, locations.size(), 256, [&](Range some, int) {
    for (std::size_t i = some.begin; i < some.end; ++i) {
      const Point point(locations[i].longitude, locations[i].latitude);
      std::vector<BoxedShape> candidates;
      if (locations[i].is_on_earth())
        index.query(geometry::index::intersects(point), std::back_inserter(candidates));
      for (const auto& [box, shape, region] : candidates) {
        if (std::ranges::count(found[i], region) == 0 && geometry::covered_by(point, shapes[shape]))
          found[i].push_back(region);
      }
    }
  });
  return found;
}

}  // namespace amphib::data_prep
