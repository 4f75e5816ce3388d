// Convex hulls and Delaunay triangles, by Qhull. The answers are put in an order of our own.
#pragma once

#include <array>
#include <vector>

#include "kernels/core/vec.hpp"

namespace riprap {

using Loop = std::vector<Index>;

// The faces, anticlockwise as seen from outside. Empty if the points lie in a plane.
std::vector<Loop> convex_hull(const std::vector<Vec<3>>& points);

// Anticlockwise. Empty if the points lie on a line.
std::vector<Loop> delaunay_triangles(const std::vector<Vec<2>>& points);

// In no order of their corners. Some may be flat.
std::vector<Loop> delaunay_tetrahedra(const std::vector<Vec<3>>& points);

// Twice the area times the normal.
Vec<3> doubled_area(const std::vector<Vec<3>>& points, const Loop& loop);

}  // namespace riprap
