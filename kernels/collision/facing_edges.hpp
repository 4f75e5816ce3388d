// Finds the pairs of edges, one of each of two convex parts, that a plane could lie between.
#pragma once

#include "kernels/collision/hull.hpp"

namespace riprap {

// An edge with the two faces beside it. T is double, or Four.
template <class T>
struct WingedEdge {
  Vec<3, T> along;
  Vec<3, T> wings[2];  // from its start
};

RIPRAP_KERNEL WingedEdge<double> winged(const HullEdge& edge, const Vec<3>* vertices, Index first) {
  const Vec<3> start = vertices[edge.ends[0] - first];
  return {vertices[edge.ends[1] - first] - start,
          {vertices[edge.wings[0] - first] - start, vertices[edge.wings[1] - first] - start}};
}

// The edges of a part that have an end no higher than a plane.
class LowEdges {
 public:
  RIPRAP_KERNEL LowEdges(const Hull<3>& hull, const Vec<3>& up, double height)
      : edges_(hull.tables.edges + hull.part.edges.begin) {
    for (std::uint8_t& edge : chosen_) edge = 0;
    const Key marks = hull.vertices_below(up, height);
    const Index first = hull.part.vertices.begin;
    for (Index e = 0; e < hull.part.edges.end - hull.part.edges.begin; ++e) {
      chosen_[count] = static_cast<std::uint8_t>(e);
      count += static_cast<Index>((marks >> (edges_[e].ends[0] - first)) |
                                  (marks >> (edges_[e].ends[1] - first))) &
               1U;
    }
  }

  // Past the end, the last one.
  RIPRAP_KERNEL const HullEdge& operator[](Index k) const { return edges_[chosen_[smaller(k, count - 1)]]; }

  Index count = 0;

 private:
  const HullEdge* edges_;
  std::uint8_t chosen_[3 * most_hull_vertices];  // by Euler's formula
};

// Calls use(start on a, edge of a, start on b, edge of b), in b's own axes and size, until that returns
// false. Says whether it never did.
template <class Use>
RIPRAP_KERNEL bool each_facing_pair(const Hull<3>& a, const LowEdges& of_a, const Hull<3>& b,
                                    const LowEdges& of_b, const Use& use) {
  const Vec<3>* vertices = a.tables.vertices;
  const Index first = a.part.vertices.begin;
  const Rotation<3> turn = b.rotation.to_body(a.rotation);
  const Vec<3> shift = b.to_own(a.origin);
  const double scale = a.scale / b.scale;
  Vec<3> placed[most_hull_vertices];
  for (Index v = first; v < a.part.vertices.end; ++v)
    placed[v - first] = shift + scale * turn.to_world(vertices[v]);
  for (Index j = 0; j < of_b.count; j += 4) {
    const HullEdge* edges[4]{&of_b[j], &of_b[j + 1], &of_b[j + 2], &of_b[j + 3]};
    const Vec<3, Four> from = four_vectors<3>([&](int k) { return vertices[edges[k]->ends[0]]; });
    const WingedEdge<Four> four{
        four_vectors<3>([&](int k) { return vertices[edges[k]->ends[1]]; }) - from,
        {four_vectors<3>([&](int k) { return vertices[edges[k]->wings[0]]; }) - from,
         four_vectors<3>([&](int k) { return vertices[edges[k]->wings[1]]; }) - from}};
    for (Index i = 0; i < of_a.count; ++i) {
      const WingedEdge<double> one = winged(of_a[i], placed, first);
      // The wings of a lie on one side of the plane through both edges, and those of b on the other.
      const Vec<3, Four> across = cross(four_times(one.along), four.along);
      const Four rises[2]{dot(across, four_times(one.wings[0])), dot(across, four_times(one.wings[1]))};
      const Four down = 0.0 - (rises[0] + rises[1]);
      const Four facing = smaller(
          rises[0] * rises[1], smaller(down * dot(across, four.wings[0]), down * dot(across, four.wings[1])));
      if (lane_most(facing) < 0) continue;
      for (Index k = 0; k < smaller(of_b.count - j, Index{4}); ++k) {
        if (facing.lanes[k] >= 0 && !use(placed[of_a[i].ends[0] - first], one, vertices[edges[k]->ends[0]],
                                         winged(*edges[k], vertices, 0)))
          return false;
      }
    }
  }
  return true;
}

}  // namespace riprap
