// Polyhedra of any shape, from their faces.
#pragma once

#include "host/geometry/outline.hpp"

namespace riprap {

// Three corners to a triangle, for a flat face that need not be convex.
void add_triangles(const std::vector<Vec<3>>& face, const Origin& origin, std::vector<Vec<3>>& corners);

struct Polyhedron {
  SizedOutline<3> outline;
  std::size_t given_facets;
  std::size_t kept_facets;
  double error;  // the largest distance found between the two surfaces, in diameters
};

// From three corners to a triangle, which may face either way; a surface that is not closed is refused. One
// of many facets is simplified by at most `allowed_error` diameters, and keeps its mass and inertia.
Polyhedron polyhedron_of(const std::vector<Vec<3>>& corners, double allowed_error, const Origin& origin);

}  // namespace riprap
