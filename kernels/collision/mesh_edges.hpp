// The edges of a mesh's surface where they stand, in 3D.
#pragma once

#include "kernels/collision/mesh_facet.hpp"

namespace riprap {

// Its image nearest to a point. Where the surface that can touch ends, it is taken to go on flat.
RIPRAP_LONG_KERNEL Ridge placed_edge(const Surfaces<3>& surfaces, const MeshEdge& edge, const Vec<3>& near,
                                     const Period<3>& period) {
  const Vec<3>& from = surfaces.sites[edge.sites[0]].position;
  const Vec<3> along = surfaces.sites[edge.sites[1]].position - from;
  const auto wing = [&](int k) { return across_line(along, surfaces.sites[edge.wings[k]].position - from); };
  const Vec<3> first = unit_along(wing(0));
  const Vec<3> second = edge.wings[1] != no_index ? unit_along(wing(1)) : -1.0 * first;
  const Vec<3> outward = unit_along(cross(along, first - second));
  const Vec<3> middle = near + period.nearest_image(from + 0.5 * along - near);
  const double depth = 2 * surfaces.facets[edge.facet].depth_share * smaller(norm(wing(0)), norm(along));
  return {{middle - 0.5 * along, along, {first, second}, outward}, middle - depth * outward, {1, 1}};
}

// Near its ends an edge leaves the contact to its nodes.
RIPRAP_KERNEL Crossing crossing_between_nodes(const Ridge& a, const Ridge& b, double margin) {
  Crossing found = crossing_of(a.edge, b.edge, margin, 0);
  if (!found.is_found) return found;
  for (int side = 0; side < 2; ++side) {
    const Ridge& own = side == 0 ? a : b;
    const double to_node = smaller(found.to_end(side, 0, own.edge), found.to_end(side, 1, own.edge));
    found.is_found = found.is_found && to_node >= larger(-found.gap, 1e-3 * norm(own.edge.along)) &&
                     -found.gap < 0.5 * norm(own.within - own.edge.at(0.5));
  }
  return found;
}

}  // namespace riprap
