// Walls made of segments or triangles. Both sides of a facet are solid.
#pragma once

#include "kernels/collision/manifold.hpp"

namespace riprap {

// A tree of boxes, stored in the order in which it is walked.
template <int D>
struct FacetBox {
  Box<D> box;
  Index after;  // the first box that is not inside it
  Index facet;  // its part; no_index unless it is a leaf
};

template <int D>
struct WallFacets {
  const Range* trees;  // of each wall; empty for a plane
  const Rotation<D>* rotations;
  const FacetBox<D>* boxes;
  const Range* vertex_fans;  // the facets around each vertex
  const Index* fans;

  // Calls use(part) for the facets near a ball, which is in the wall's own axes.
  template <class Use>
  RIPRAP_KERNEL void each_near(Index wall, const Vec<D>& centre, double radius, const Use& use) const {
    for (Index k = trees[wall].begin; k < trees[wall].end;) {
      const FacetBox<D>& node = boxes[k];
      double distance2 = 0;
      for (int i = 0; i < D; ++i) {
        const double outside = larger(larger(node.box.low[i] - centre[i], centre[i] - node.box.high[i]), 0.0);
        distance2 += outside * outside;
      }
      const bool near = distance2 <= radius * radius;
      if (near && node.facet != no_index) use(node.facet);
      k = near ? k + 1 : node.after;
    }
  }
};

// Keeps the seams between facets from catching anything.
template <int D>
struct FacetSurface {
  const WallFacets<D>& walls;
  const Hull<D>& facet;
  double margin;

  // A wall can only push along a normal that none of the facets at that point rises into.
  [[nodiscard]] RIPRAP_KERNEL bool admits(const Vec<D>& point, const Vec<D>& normal) const {
    const Vec<D> own = facet.to_own(point);
    const HullFace<D>& face = facet.tables.faces[facet.part.faces.begin];
    Index corners[D]{};
    int count = 0;
    for (Index k = 0; k < D; ++k) {
      // In 3D, side k faces corner k + 2. In 2D it is end k, and faces the other.
      const Index side = face.corners.begin + k;
      const Index corner = facet.tables.corners[face.corners.begin + (k + D - 1) % D];
      const Vec<D> inwards = facet.side_inwards(face, side);
      const Vec<D> from = facet.tables.vertices[facet.tables.corners[side]];
      if (dot(inwards, own - from) > 1e-9 * dot(inwards, facet.tables.vertices[corner] - from))
        corners[count++] = corner;
    }
    return is_exposed(corners, count, normal);
  }

  // Likewise at the vertex or the edge that these corners span.
  [[nodiscard]] RIPRAP_KERNEL bool is_exposed(const Index* corners, int count, const Vec<D>& normal) const {
    const Vec<D> up = facet.rotation.to_body(normal);
    bool clear = true;
    each_vertex_around(corners, count,
                       [&](const Vec<D>& rise) { clear = clear && dot(up, rise) <= 1e-7 * norm(rise); });
    return clear;
  }

  // Whether a point's foot on face f lies on the facet, or on what a hollow adds to it.
  [[nodiscard]] RIPRAP_KERNEL bool covers(Index f, const Vec<D>& point) const {
    const HullFace<D>& face = facet.tables.faces[f];
    const Vec<D> own = facet.to_own(point);
    bool inside = true;
    for (Index side = face.corners.begin; side < face.corners.end && inside; ++side) {
      const Vec<D> inwards = facet.side_inwards(face, side);
      const double depth =
          dot(inwards, own - facet.tables.vertices[facet.tables.corners[side]]) / norm(inwards);
      inside = depth >= -1e-9 * facet.part.radius || depth >= -widening(f, side);
    }
    return inside;
  }

  // In a hollow, a facet's plane goes on behind its neighbour. A corner that slides along that is then seen
  // before it arrives.
  [[nodiscard]] RIPRAP_KERNEL double widening(Index f, Index side) const {
    const HullFace<D>& face = facet.tables.faces[f];
    Index corners[D]{};
    corners[0] = facet.tables.corners[side];
    corners[1] = facet.tables.corners[side + 1 < face.corners.end ? side + 1 : face.corners.begin];
    bool hollow = false;
    each_vertex_around(corners, D - 1, [&](const Vec<D>& rise) {
      hollow = hollow || dot(face.normal, rise) > 1e-6 * norm(rise);
    });
    return hollow ? margin : 0;
  }

 private:
  // Of the facets that have all of these corners, as seen from the first.
  template <class Use>
  RIPRAP_KERNEL void each_vertex_around(const Index* corners, int count, const Use& use) const {
    if (count == 0) return;
    const Range fan = walls.vertex_fans[corners[0]];
    for (Index k = fan.begin; k < fan.end; ++k) {
      const Range vertices = facet.tables.parts[walls.fans[k]].vertices;
      int shared = 0;
      for (Index v = vertices.begin; v < vertices.end; ++v) {
        for (int c = 0; c < count; ++c)
          shared += walls.vertex_fans[v].begin == walls.vertex_fans[corners[c]].begin ? 1 : 0;
      }
      for (Index v = vertices.begin; v < vertices.end && shared == count; ++v)
        use(facet.tables.vertices[v] - facet.tables.vertices[corners[0]]);
    }
  }
};

}  // namespace riprap
