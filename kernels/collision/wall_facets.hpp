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

  // Whether face f is in the way of a node. Where the surface ends or turns sharply, that is decided by
  // `within`, a point of the node's body just beside it: a body that is flush with a rim is held, and one
  // that is flush with the end of a rib passes.
  [[nodiscard]] RIPRAP_KERNEL bool covers(Index f, const Vec<D>& node, const Vec<D>& within) const {
    const HullFace<D>& face = facet.tables.faces[f];
    const double rounding = 1e-9 * facet.part.radius;
    bool inside = true;
    for (Index side = face.corners.begin; side < face.corners.end && inside; ++side) {
      const Vec<D> inwards = facet.side_inwards(face, side);
      const Vec<D> from = facet.tables.vertices[facet.tables.corners[side]];
      const auto section = [&](const Vec<D>& arm) {
        return Vec<2>{{dot(inwards, arm) / norm(inwards), dot(face.normal, arm)}};
      };
      const double depth = section(facet.to_own(node) - from)[0];
      const Vec<2> body = section(facet.to_own(within) - from);
      if (depth >= -rounding && body[0] >= -rounding) continue;
      bool goes_on = false;
      bool is_in_hollow = false;
      each_vertex_beside(f, side, [&](const Vec<D>& arm) {
        const Vec<2> rise = section(arm);
        const double flat = 1e-6 * norm(arm);
        goes_on = goes_on || (rise[1] <= flat && -rise[0] > larger(-rise[1], flat));
        is_in_hollow = is_in_hollow || (rise[1] > flat && cross(body, rise)[0] >= 0);
      });
      inside = is_in_hollow ? larger(depth, body[0]) >= -margin : (goes_on ? depth : body[0]) >= -rounding;
    }
    return inside;
  }

  // In a hollow, a facet's plane goes on behind its neighbour. A corner that slides along that is then seen
  // before it arrives.
  [[nodiscard]] RIPRAP_KERNEL double widening(Index f, Index side) const {
    const HullFace<D>& face = facet.tables.faces[f];
    bool hollow = false;
    each_vertex_beside(
        f, side, [&](const Vec<D>& rise) { hollow = hollow || dot(face.normal, rise) > 1e-6 * norm(rise); });
    return hollow ? margin : 0;
  }

 private:
  template <class Use>
  RIPRAP_KERNEL void each_vertex_beside(Index f, Index side, const Use& use) const {
    const Range sides = facet.tables.faces[f].corners;
    const Index corners[2]{facet.tables.corners[side],
                           facet.tables.corners[side + 1 < sides.end ? side + 1 : sides.begin]};
    each_vertex_around(corners, D - 1, use);
  }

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
