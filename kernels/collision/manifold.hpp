// Where two convex parts touch, or are within a margin of it. Faces that meet have a point at each corner of
// what they share, so none of it can sink.
#pragma once

#include "kernels/collision/hull.hpp"

namespace riprap {

template <int D>
struct FoundPoint {
  Vec<D> point;   // on a, from its centre
  Vec<D> normal;  // from b to a
  double gap;
  double radius;  // effective
};

// The points of one pair of bodies. Past its room it only counts, and the search is redone with more.
template <int D>
struct PointList {
  FoundPoint<D>* points;
  Index room;
  double size;  // of the smaller body
  Index count = 0;

  [[nodiscard]] RIPRAP_KERNEL bool has_near(Index first, const Vec<D>& point, double gap) const {
    bool found = false;
    for (Index k = first; k < smaller(count, room); ++k)
      found = found || norm(points[k].point - point) < 0.02 * size + 2 * ::fabs(gap);
    return found;
  }

  // Parts and facets that share a vertex or an edge find the same point.
  RIPRAP_KERNEL void add(const FoundPoint<D>& found) {
    for (Index k = 0; k < smaller(count, room); ++k) {
      const Vec<D> apart = points[k].point - found.point;
      if (dot(apart, apart) < 1e-8 * size * size && dot(points[k].normal, found.normal) > 1 - 1e-8) return;
    }
    if (count < room) points[count] = found;
    ++count;
  }
};

// The lowest face of `incident`, cut to what lies over a face of `reference`. `widening(k)` moves its k-th
// side outwards. Calls use(point, gap, is_cut) for each corner.
template <int D, class Widening, class Use>
RIPRAP_KERNEL void clip_over(const Hull<D>& reference, Index f, const Hull<D>& incident,
                             const Widening& widening, const Use& use) {
  const ShapeTables<D>& tables = reference.tables;
  const HullFace<D>& face = tables.faces[f];
  const Range corners = tables.faces[incident.lowest_face(reference.normal(f))].corners;
  constexpr Index room = D == 2 ? 2 : 2 * most_face_corners;
  Vec<D> outlines[2][room];
  Key cut = 0;
  Index count = 0;
  int now = 0;
  for (Index k = corners.begin; k < corners.end; ++k)
    outlines[0][count++] = reference.to_own(incident.vertex(tables.corners[k]));
  for (Index k = face.corners.begin; k < face.corners.end && count > 0; ++k, now = 1 - now) {
    const Vec<D> inwards = reference.side_inwards(face, k);
    // The sliver keeps the corners of equal faces that lie exactly on each other.
    const double limit = dot(inwards, tables.vertices[tables.corners[k]]) -
                         (widening(k) / reference.scale + 1e-12 * reference.part.radius) * norm(inwards);
    Index kept = 0;
    Key kept_cut = 0;
    for (Index i = 0; i < count; ++i) {
      const Vec<D> from = outlines[now][i];
      const Vec<D> to = outlines[now][i + 1 < count ? i + 1 : 0];
      const double start = dot(inwards, from) - limit;
      const double end = dot(inwards, to) - limit;
      if (start >= 0 && kept < room) {
        kept_cut |= ((cut >> i) & 1U) << kept;
        outlines[1 - now][kept++] = from;
      }
      // A segment has no edge back to its start.
      if ((start >= 0) != (end >= 0) && (D == 3 || i == 0) && kept < room) {
        kept_cut |= Key{1} << kept;
        outlines[1 - now][kept++] = from + (start / (start - end)) * (to - from);
      }
    }
    count = kept;
    cut = kept_cut;
  }
  for (Index i = 0; i < count; ++i)
    use(reference.to_world(outlines[now][i]),
        reference.scale * (dot(face.normal, outlines[now][i]) - face.offset), ((cut >> i) & 1U) != 0);
}

// What a part of a grain adds to the plain rules. For a wall's facet, see wall_facets.hpp.
struct PlainSurface {
  template <int D>
  [[nodiscard]] RIPRAP_KERNEL bool admits(const Vec<D>& /*point*/, const Vec<D>& /*normal*/) const {
    return true;
  }
  [[nodiscard]] RIPRAP_KERNEL static double widening(Index /*face*/, Index /*side*/) { return 0; }
};

// `surface` speaks for b.
template <int D, class Surface>
struct Manifold {
  const Hull<D>& a;
  const Hull<D>& b;
  const Surface& surface;
  double margin;
  double radius;
  PointList<D>& list;

  RIPRAP_KERNEL void find() const {
    if (a.is_ball() || b.is_ball()) return find_on_ball();
    const FaceAxis of_b = b.best_face(a, margin);
    if (of_b.bound > margin) return;
    const FaceAxis of_a = a.best_face(b, margin);
    if (of_a.bound > margin || (of_a.face == no_index && of_b.face == no_index)) return;
    const double tie = 1e-6 * list.size;
    double bound = larger(of_a.bound, of_b.bound);
    const Index first = list.count;
    if constexpr (D == 3) {
      if (!cross_edges(of_a.face, of_b.face, tie, bound)) return;
    }
    // Further behind a face than the bodies overlap is the far side of a thin part.
    const double least_gap = smaller(bound, 0.0) - 0.01 * list.size;
    // A cut corner beside a point found above is the same contact, with a worse normal.
    const auto counts = [&](const PointList<D>& found, const Vec<D>& point, double gap, bool is_cut) {
      return gap <= margin && gap >= least_gap && !(is_cut && found.has_near(first, point, gap));
    };
    bool on_b = of_a.separation <= of_b.separation + tie;
    if (!on_b) {
      const Vec<D> normal = -1.0 * a.normal(of_a.face);
      const PointList<D> edges = list;
      bool admitted = true;
      clip_over(
          a, of_a.face, b, [](Index) { return 0.0; },
          [&](const Vec<D>& point, double gap, bool is_cut) {
            if (!counts(edges, point + gap * normal, gap, is_cut)) return;
            if (surface.admits(point, normal)) return list.add({point + gap * normal, normal, gap, radius});
            admitted = false;
          });
      on_b = !admitted || (list.count == edges.count && !std::is_same_v<Surface, PlainSurface>);
    }
    if (!on_b) return;
    const Vec<D> normal = b.normal(of_b.face);
    const PointList<D> earlier = list;
    clip_over(
        b, of_b.face, a, [&](Index side) { return surface.widening(of_b.face, side); },
        [&](const Vec<D>& point, double gap, bool is_cut) {
          if (counts(earlier, point, gap, is_cut)) list.add({point, normal, gap, radius});
        });
  }

 private:
  RIPRAP_KERNEL void find_on_ball() const {
    const Hull<D>& ball = a.is_ball() ? a : b;
    const Vec<D> centre = ball.centre();
    const Clearance<D> clear = (a.is_ball() ? b : a).clearance(centre, ball.radius() + margin);
    const double gap = clear.distance - ball.radius();
    if (gap > margin) return;
    const Vec<D> foot = centre - clear.distance * clear.normal;
    if (!a.is_ball()) return list.add({foot, -1.0 * clear.normal, gap, radius});
    if (surface.admits(foot, clear.normal))
      list.add({centre - ball.radius() * clear.normal, clear.normal, gap, radius});
  }

  // Adds the two edges that cross furthest apart, if that is beyond what any face shows. Those that cross
  // deeper are on the far side. Raises `bound`, and is false once that passes the margin.
  RIPRAP_KERNEL bool cross_edges(Index face_a, Index face_b, double tie, double& bound) const {
    const auto near = [&](const Hull<D>& own, const Hull<D>& other, Index face) {
      const Vec<D> up = other.normal(face);
      return own.vertices_below(up, other.offset(face, up) + margin);
    };
    const auto reaches = [](const Hull<D>& own, Key marks, const HullEdge& edge) {
      const Index first = own.part.vertices.begin;
      return (((marks >> (edge.ends[0] - first)) | (marks >> (edge.ends[1] - first))) & 1U) != 0;
    };
    const Key near_a = near(a, b, face_b);
    const Key near_b = near(b, a, face_a);
    const Vec<D>* vertices = a.tables.vertices;
    // In b's own axes, where its edges need no turning.
    const auto of_a = [&](Index v) { return b.to_own(a.vertex(v)); };
    FoundPoint<D> best{{}, {}, bound + tie, 0};
    for (Index i = a.part.edges.begin; i < a.part.edges.end; ++i) {
      const HullEdge& edge_a = a.tables.edges[i];
      if (!reaches(a, near_a, edge_a)) continue;
      const Vec<D> start = of_a(edge_a.ends[0]);
      const Vec<D> along_a = of_a(edge_a.ends[1]) - start;
      const Vec<D> wings[2]{of_a(edge_a.wings[0]) - start, of_a(edge_a.wings[1]) - start};
      for (Index j = b.part.edges.begin; j < b.part.edges.end; ++j) {
        const HullEdge& edge_b = a.tables.edges[j];
        if (!reaches(b, near_b, edge_b)) continue;
        const Vec<D> from = vertices[edge_b.ends[0]];
        const Vec<D> along_b = vertices[edge_b.ends[1]] - from;
        const Vec<D> across = cross(along_a, along_b);
        const double rises[2]{dot(across, wings[0]), dot(across, wings[1])};
        if (rises[0] * rises[1] < 0) continue;
        Vec<D> normal = (rises[0] + rises[1] < 0 ? -1.0 : 1.0) * across;
        const double area2 = dot(across, across);
        if (dot(normal, vertices[edge_b.wings[0]] - from) > 0 ||
            dot(normal, vertices[edge_b.wings[1]] - from) > 0 ||
            area2 < 1e-10 * dot(along_a, along_a) * dot(along_b, along_b))
          continue;
        normal = (1 / square_root(area2)) * normal;
        const double gap = b.scale * dot(normal, start - from);
        bound = larger(bound, gap);
        if (gap > margin) return false;
        const double s = dot(cross(from - start, along_b), across) / area2;
        const double t = dot(cross(from - start, along_a), across) / area2;
        if (gap <= best.gap || smaller(s, t) < 0 || larger(s, t) > 1) continue;
        normal = b.rotation.to_world(normal);
        if (surface.admits(b.to_world(from + t * along_b), normal))
          best = {b.to_world(start + s * along_a), normal, gap, radius};
      }
    }
    if (best.radius > 0 && best.gap >= bound - tie) list.add(best);
    return true;
  }
};

}  // namespace riprap
