// Where a point stands against an edge or a triangle.
#pragma once

#include "kernels/collision/mesh_sites.hpp"

namespace riprap {

template <int D>
struct Nearest {
  Vec<D> weights;     // of the facet's corners, at its nearest point
  Vec<D> separation;  // from that point
  double height;      // above the facet's plane
  double aside;       // how far outside the facet the point's foot on that plane is
  double distance;
};

// A quick test, with no root or quotient: whether a point is more than `limit` in front of a facet's plane.
template <int D>
RIPRAP_KERNEL bool is_clear_of(const Surfaces<D>& surfaces, Index facet, const Vec<D>& point, double limit,
                               const Period<D>& period) {
  const auto corner = [&](int c) { return surfaces.sites[surfaces.facets[facet].sites[c]].position; };
  Vec<D> first = corner(1) - corner(0);
  Vec<D> normal{};
  Vec<D> to_centre{};
  if constexpr (D == 2) {
    normal = {{first[1], -first[0]}};
    to_centre = 0.5 * first;
  } else {
    normal = cross(first, corner(2) - corner(0));
    to_centre = (1.0 / 3) * (first + corner(2) - corner(0));
  }
  const double height = dot(period.nearest_image(point - corner(0) - to_centre), normal);
  return height > 0 && height * height > 1.001 * limit * limit * dot(normal, normal);
}

template <int D>
struct PlacedFacet {
  Vec<D> corners[D];
  Vec<D> centre;
  Vec<D> normal;
  double width;  // its length, or a triangle's least height
  double depth_share;

  RIPRAP_KERNEL PlacedFacet(const Surfaces<D>& surfaces, Index facet)
      : PlacedFacet(surfaces.sites, surfaces.facets[facet]) {}

  RIPRAP_KERNEL PlacedFacet(const Site<D>* sites, const Facet<D>& facet)
      : centre{}, depth_share(facet.depth_share) {
    for (int c = 0; c < D; ++c) {
      corners[c] = sites[facet.sites[c]].position;
      centre += (1.0 / D) * corners[c];
    }
    Vec<D> first = corners[1] - corners[0];
    if constexpr (D == 2) {
      width = norm(first);
      normal = (1 / width) * Vec<2>{{first[1], -first[0]}};
    } else {
      Vec<3> second = corners[2] - corners[0];
      Vec<3> area = cross(first, second);
      normal = (1 / norm(area)) * area;
      width = norm(area) / square_root(larger(larger(dot(first, first), dot(second, second)),
                                              dot(second - first, second - first)));
    }
  }

  // A node further behind than this has gone through, or belongs to another facet.
  [[nodiscard]] RIPRAP_KERNEL double depth() const { return depth_share * width; }

  [[nodiscard]] RIPRAP_KERNEL Vec<D> at(const Vec<D>& weights) const {
    Vec<D> point = corners[0];
    for (int c = 1; c < D; ++c) point += weights[c] * (corners[c] - corners[0]);
    return point;
  }

  [[nodiscard]] RIPRAP_KERNEL Nearest<D> nearest(const Vec<D>& point, const Period<D>& period) const {
    Vec<D> from_first = period.nearest_image(point - centre) + (centre - corners[0]);
    Vec<D> weights = nearest_weights(from_first);
    Vec<D> separation = from_first - offset_of(weights);
    const double height = dot(separation, normal);
    return {weights, separation, height, norm(separation - height * normal), norm(separation)};
  }

 private:
  [[nodiscard]] RIPRAP_KERNEL Vec<D> offset_of(const Vec<D>& weights) const {
    Vec<D> offset{};
    for (int c = 1; c < D; ++c) offset += weights[c] * (corners[c] - corners[0]);
    return offset;
  }

  [[nodiscard]] RIPRAP_KERNEL Vec<D> on_edge(const Vec<D>& from_first, int from, int to) const {
    Vec<D> edge = corners[to] - corners[from];
    const double along =
        larger(smaller(dot(from_first - (corners[from] - corners[0]), edge) / dot(edge, edge), 1.0), 0.0);
    return (1 - along) * unit_vector<D>(from) + along * unit_vector<D>(to);
  }

  [[nodiscard]] RIPRAP_KERNEL Vec<D> nearest_weights(const Vec<D>& from_first) const {
    if constexpr (D == 2) {
      return on_edge(from_first, 0, 1);
    } else {
      Vec<3> first = corners[1] - corners[0];
      Vec<3> second = corners[2] - corners[0];
      const double area = dot(cross(first, second), normal);
      const double u = dot(cross(from_first, second), normal) / area;
      const double v = dot(cross(first, from_first), normal) / area;
      if (u >= 0 && v >= 0 && u + v <= 1) return {{1 - u - v, u, v}};
      Vec<3> best{};
      double least = infinity;
      for (int c = 0; c < 3; ++c) {
        Vec<3> weights = on_edge(from_first, c, (c + 1) % 3);
        Vec<3> separation = from_first - offset_of(weights);
        if (dot(separation, separation) < least) best = weights;
        least = smaller(least, dot(separation, separation));
      }
      return best;
    }
  }
};

}  // namespace riprap
