// Where two convex parts touch, or are within a margin of it. Faces that meet have a point at each corner of
// what they share, so none of it can sink.
#pragma once

#include "kernels/collision/facing_edges.hpp"

namespace riprap {

template <int D>
struct FoundPoint {
  Vec<D> point;   // on a, from its centre
  Vec<D> normal;  // from b to a
  double gap;
  double radius;     // effective
  Key is_ahead = 0;  // as in Approach
};

// The points of one pair of bodies. Past its room it only counts, and the search is redone with more.
template <int D>
struct PointList {
  FoundPoint<D>* points;
  Index room;
  double size;  // of the smaller body
  Index count = 0;
  bool keeps_deepest = false;  // in its first place, if that is deeper than what is there

  [[nodiscard]] RIPRAP_KERNEL bool has_near(Index first, const Vec<D>& point, double gap) const {
    bool found = false;
    for (Index k = first; k < smaller(count, room); ++k)
      found = found || norm(points[k].point - point) < 0.02 * size + 2 * ::fabs(gap);
    return found;
  }

  // A ball or a corner in a finely cut hollow is near many facets, which stand for one smooth surface. Only
  // the nearest then pulls, or has a spring.
  RIPRAP_KERNEL void merge_echoes(bool has_springs) {
    constexpr Key echo = 2;
    for (Index k = 0; k < count; ++k) {
      for (Index j = 0; j < count; ++j) {
        const FoundPoint<D>& own = points[k];
        const FoundPoint<D>& other = points[j];
        const double turn = norm(own.normal - other.normal);
        if (turn > 0 && turn < 0.35 && norm(own.point - other.point) <= 1.001 * turn * own.radius &&
            (other.gap < own.gap || (other.gap == own.gap && j < k)) && (other.is_ahead != 1 || has_springs))
          points[k].is_ahead = echo;
      }
    }
    Index kept = 0;
    for (Index k = 0; k < count; ++k) {
      if (!has_springs || points[k].is_ahead != echo) points[kept++] = points[k];
    }
    count = kept;
  }

  // Parts that share a vertex or an edge find the same point.
  RIPRAP_KERNEL void add(const FoundPoint<D>& found) {
    if (keeps_deepest) {
      if (!(found.gap < points[0].gap)) return;
      points[0] = found;
      count = 1;
      return;
    }
    for (Index k = 0; k < smaller(count, room); ++k) {
      const Vec<D> apart = points[k].point - found.point;
      if (dot(apart, apart) < 1e-8 * size * size && dot(points[k].normal, found.normal) > 1 - 1e-8) return;
    }
    if (count < room) points[count] = found;
    ++count;
  }
};

// The lowest face of `incident`, cut to what lies over a face of `reference`. Calls use(point, gap, is_cut)
// for each corner.
template <int D, class Use>
RIPRAP_KERNEL void clip_over(const Hull<D>& reference, Index f, const Hull<D>& incident, const Use& use) {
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
    const double limit =
        dot(inwards, tables.vertices[tables.corners[k]]) - 1e-12 * reference.part.radius * norm(inwards);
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

// A direction in which two parts are apart, or overlap, by `gap`.
template <int D>
struct Parting {
  Vec<D> normal{};  // from b to a
  double gap = -infinity;
  Vec<D> point{};         // of a, nearest to b that way
  Index face = no_index;  // unless it is across two edges
  bool is_on_b = false;
  double foreseen = -infinity;  // the gap once a has travelled
};

template <int D>
struct Manifold {
  const Hull<D>& a;
  const Hull<D>& b;
  const Travel<D>& travel;  // of a
  double margin;
  double give;  // how far corners may cut into each other before their contact is found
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
    const bool on_b = of_a.separation <= of_b.separation + tie;
    const Parting<D> reference = across_face(on_b, on_b ? of_b.face : of_a.face);
    Parting<D> widest = reference;
    Parting<D> lasting;
    if constexpr (D == 3) {
      if (!cross_edges(of_a.face, of_b.face, tie, bound, widest, lasting)) return;
    }
    const bool is_outer = widest.gap >= bound - 2 * tie;
    // The widest gap may close while another stays open, as when a block slides on to its neighbour.
    if (widest.foreseen < -rounding() && widest.gap > 0) {
      find_lasting(lasting);
      if (lasting.foreseen > widest.foreseen + rounding()) widest = lasting;
      if (lasting.foreseen >= -rounding()) {
        list.count = first;
        if (lasting.face != no_index) clip(lasting, -0.01 * list.size, first);
        if (is_outer) guard(lasting, first);
        return;
      }
    }
    // Further behind a face than the bodies overlap is the far side of a thin part.
    clip(reference, smaller(bound, 0.0) - 0.01 * list.size, first);
    if (is_outer) guard(widest, first);
  }

 private:
  [[nodiscard]] RIPRAP_KERNEL double rounding() const { return 1e-4 * list.size; }

  [[nodiscard]] RIPRAP_KERNEL Parting<D> across_face(bool on_b, Index f) const {
    const Hull<D>& own = on_b ? b : a;
    const Hull<D>& other = on_b ? a : b;
    const Vec<D> up = own.normal(f);
    double height = 0;
    const Vec<D> lowest = other.vertex(other.lowest_vertex(up, height));
    const double gap = height - own.offset(f, up);
    const Vec<D> normal = on_b ? up : -1.0 * up;
    const Vec<D> point = on_b ? lowest : lowest + gap * normal;
    return {normal, gap, point, f, on_b, gap + dot(normal, travel.at(point))};
  }

  // Of those that part the bodies now, the one that will do so best.
  RIPRAP_KERNEL void keep_if_lasting(const Parting<D>& parting, Parting<D>& lasting) const {
    if (parting.gap >= -rounding() && parting.foreseen > lasting.foreseen) lasting = parting;
  }

  RIPRAP_KERNEL void find_lasting(Parting<D>& lasting) const {
    for (int side = 0; side < 2; ++side) {
      const Range faces = (side == 0 ? a : b).part.faces;
      for (Index f = faces.begin; f < faces.end; ++f) {
        if (a.tables.faces[f].is_inner == 0) keep_if_lasting(across_face(side == 1, f), lasting);
      }
    }
  }

  RIPRAP_KERNEL void clip(const Parting<D>& face, double least_gap, Index first) const {
    const PointList<D> edges = list;
    clip_over(face.is_on_b ? b : a, face.face, face.is_on_b ? a : b,
              [&](const Vec<D>& corner, double gap, bool is_cut) {
                const Vec<D> point = face.is_on_b ? corner : corner + gap * face.normal;
                // A cut corner beside a point found above is the same contact, with a worse normal.
                if (gap <= margin && gap >= least_gap && !(is_cut && edges.has_near(first, point, gap)))
                  list.add({point, face.normal, gap, radius});
              });
  }

  // Where a corner is nearest to an edge or a corner, no face or crossing stops it in time. A plane between
  // the two does; it gives a little, so that the real contact takes over.
  RIPRAP_KERNEL void guard(const Parting<D>& plane, Index first) const {
    const double gap = larger(plane.gap, 0.0) + give;
    bool is_held = plane.gap < -4 * give || gap > margin;
    for (Index k = first; k < smaller(list.count, list.room); ++k)
      is_held = is_held || (list.points[k].gap <= gap && dot(list.points[k].normal, plane.normal) > 0.999);
    if (!is_held) list.add({plane.point, plane.normal, gap, radius, 1});
  }

  RIPRAP_KERNEL void find_on_ball() const {
    const Hull<D>& ball = a.is_ball() ? a : b;
    const Vec<D> centre = ball.centre();
    const Clearance<D> clear = (a.is_ball() ? b : a).clearance(centre, ball.radius() + margin);
    const double gap = clear.distance - ball.radius();
    if (gap > margin) return;
    const Vec<D> foot = centre - clear.distance * clear.normal;
    if (!a.is_ball()) return list.add({foot, -1.0 * clear.normal, gap, radius});
    list.add({centre - ball.radius() * clear.normal, clear.normal, gap, radius});
  }

  // Adds the two edges that cross furthest apart, if that is beyond what any face shows. Those that cross
  // deeper are on the far side. Raises `bound`, and is false once that passes the margin.
  RIPRAP_KERNEL bool cross_edges(Index face_a, Index face_b, double tie, double& bound, Parting<D>& widest,
                                 Parting<D>& lasting) const {
    const auto near = [&](const Hull<D>& own, const Hull<D>& other, Index face) {
      const Vec<D> up = other.normal(face);
      return LowEdges(own, up, other.offset(face, up) + margin);
    };
    FoundPoint<D> best{{}, {}, bound + tie, 0};
    const auto cross_two = [&](const Vec<D>& start, const WingedEdge<double>& of_a, const Vec<D>& from,
                               const WingedEdge<double>& of_b) {
      const Vec<D> across = cross(of_a.along, of_b.along);
      Vec<D> normal = (dot(across, of_a.wings[0]) + dot(across, of_a.wings[1]) < 0 ? -1.0 : 1.0) * across;
      const double area2 = dot(across, across);
      if (dot(normal, of_b.wings[0]) > 0 || dot(normal, of_b.wings[1]) > 0 ||
          area2 < 1e-10 * dot(of_a.along, of_a.along) * dot(of_b.along, of_b.along))
        return true;
      normal = (1 / square_root(area2)) * normal;
      const double gap = b.scale * dot(normal, start - from);
      bound = larger(bound, gap);
      if (gap > margin) return false;
      if (gap < -rounding() && gap <= smaller(best.gap, widest.gap)) return true;
      const double s = dot(cross(from - start, of_b.along), across) / area2;
      const double t = dot(cross(from - start, of_a.along), across) / area2;
      Parting<D> parting{b.rotation.to_world(normal), gap,
                         b.to_world(start + larger(smaller(s, 1.0), 0.0) * of_a.along)};
      parting.foreseen = gap + dot(parting.normal, travel.at(parting.point));
      keep_if_lasting(parting, lasting);
      if (gap > widest.gap + tie) widest = parting;
      if (gap > best.gap && smaller(s, t) >= 0 && larger(s, t) <= 1)
        best = {parting.point, parting.normal, gap, radius};
      return true;
    };
    if (!each_facing_pair(a, near(a, b, face_b), b, near(b, a, face_a), cross_two)) return false;
    if (best.radius > 0 && best.gap >= bound - tie) list.add(best);
    return true;
  }
};

}  // namespace riprap
