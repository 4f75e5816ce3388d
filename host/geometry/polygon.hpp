// Simple polygons in the plane.
#pragma once

#include "host/geometry/qhull.hpp"
#include "host/util/errors.hpp"

namespace riprap {

using Polygon = std::vector<Vec<2>>;

// Anticlockwise, with no repeated vertex and none on a straight side. Refuses one that is flat or crosses
// itself.
Polygon checked_polygon(Polygon polygon, const Origin& origin);

double polygon_area(const Polygon& polygon);
bool polygon_holds(const Polygon& polygon, const Vec<2>& point);
double distance_to_outline(const Polygon& polygon, const Vec<2>& point);
// Whether they have a point in common.
bool segments_meet(const Vec<2>& a, const Vec<2>& b, const Vec<2>& c, const Vec<2>& d);

// Its vertices, and points between them at most `spacing` apart, in order.
Polygon points_along(const Polygon& polygon, double spacing);

// Convex parts, cut along diagonals.
std::vector<Loop> convex_parts(const Polygon& polygon);

}  // namespace riprap
