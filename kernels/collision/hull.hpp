// One convex part where it stands, and the questions that contact asks of it.
#pragma once

#include "kernels/bodies/shape.hpp"
#include "kernels/core/four.hpp"

namespace riprap {

template <int D>
RIPRAP_KERNEL Vec<D> nearest_on_segment(const Vec<D>& from, const Vec<D>& to, const Vec<D>& point) {
  const Vec<D> along = to - from;
  return from + larger(smaller(dot(point - from, along) / dot(along, along), 1.0), 0.0) * along;
}

// Of a point from a part.
template <int D>
struct Clearance {
  Vec<D> normal;  // towards the point
  double distance;
  Index face = no_index;  // unless an edge or a vertex is nearer
};

struct FaceAxis {
  double separation = -infinity;  // along the best outer face
  double bound = -infinity;       // along the best of all
  Index face = no_index;
};

template <int D>
struct Hull {
  const ShapeTables<D>& tables;
  const ConvexPart<D>& part;
  const Rotation<D>& rotation;
  Vec<D> origin;
  double scale;

  [[nodiscard]] RIPRAP_KERNEL bool is_ball() const { return part.faces.begin == part.faces.end; }
  [[nodiscard]] RIPRAP_KERNEL Vec<D> to_world(const Vec<D>& own) const {
    return origin + scale * rotation.to_world(own);
  }
  [[nodiscard]] RIPRAP_KERNEL Vec<D> to_own(const Vec<D>& point) const {
    return (1 / scale) * rotation.to_body(point - origin);
  }
  [[nodiscard]] RIPRAP_KERNEL Vec<D> centre() const { return to_world(part.centre); }
  [[nodiscard]] RIPRAP_KERNEL double radius() const { return scale * part.radius; }
  [[nodiscard]] RIPRAP_KERNEL Vec<D> vertex(Index v) const { return to_world(tables.vertices[v]); }
  [[nodiscard]] RIPRAP_KERNEL Vec<D> normal(Index f) const {
    return rotation.to_world(tables.faces[f].normal);
  }
  // Of the plane of face f, whose normal is given.
  [[nodiscard]] RIPRAP_KERNEL double offset(Index f, const Vec<D>& of_normal) const {
    return dot(of_normal, origin) + scale * tables.faces[f].offset;
  }

  [[nodiscard]] RIPRAP_KERNEL Index lowest_vertex(const Vec<D>& up, double& height) const {
    const Vec<D> own = rotation.to_body(up);
    Index lowest = part.vertices.begin;
    double least = infinity;
    for (Index v = part.vertices.begin; v < part.vertices.end; ++v) {
      const double value = dot(own, tables.vertices[v]);
      lowest = value < least ? v : lowest;
      least = smaller(value, least);
    }
    height = dot(up, origin) + scale * least;
    return lowest;
  }

  // One bit for each vertex that is at most this high.
  [[nodiscard]] RIPRAP_KERNEL Key vertices_below(const Vec<D>& up, double height) const {
    const Vec<D> own = rotation.to_body(up);
    const double limit = (height - dot(up, origin)) / scale;
    Key marks = 0;
    for (Index v = part.vertices.begin; v < part.vertices.end; ++v)
      marks |= Key{dot(own, tables.vertices[v]) <= limit ? 1U : 0U} << (v - part.vertices.begin);
    return marks;
  }

  // The face that `other` is furthest in front of. The search ends at one that is clear by more than
  // `margin`. Trying every face, four at a time, costs less than guessing which to skip.
  [[nodiscard]] RIPRAP_KERNEL FaceAxis best_face(const Hull& other, double margin) const {
    const Rotation<D> turn = other.rotation.to_body(rotation);
    const Vec<D, Four> shift = four_times(rotation.to_body(other.origin - origin));
    FaceAxis best;
    for (Index first = part.faces.begin; first < part.faces.end && best.bound <= margin; first += 4) {
      const HullFace<D>* faces[4];
      RIPRAP_UNROLL
      for (Index k = 0; k < 4; ++k) faces[k] = tables.faces + smaller(first + k, part.faces.end - 1);
      const Vec<D, Four> normals = four_vectors<D>([&](int k) { return faces[k]->normal; });
      Vec<D, Four> ups;
      RIPRAP_UNROLL
      for (int i = 0; i < D; ++i) ups[i] = dot(four_times(turn.row(i)), normals);
      Four lowest = double{infinity};
      for (Index v = other.part.vertices.begin; v < other.part.vertices.end; ++v)
        lowest = smaller(dot(ups, four_times(tables.vertices[v])), lowest);
      const Four separations =
          dot(normals, shift) + other.scale * lowest -
          scale * Four(faces[0]->offset, faces[1]->offset, faces[2]->offset, faces[3]->offset);
      best.bound = larger(best.bound, lane_most(separations));
      RIPRAP_UNROLL
      for (int k = 0; k < 4; ++k) {
        const double separation = faces[k]->is_inner == 0 ? separations.lanes[k] : -infinity;
        best.face = separation > best.separation ? first + k : best.face;
        best.separation = larger(separation, best.separation);
      }
    }
    return best;
  }

  // Of those at its lowest vertex, the one that looks down most.
  [[nodiscard]] RIPRAP_KERNEL Index lowest_face(const Vec<D>& up) const {
    double height = 0;
    const Vec<D> lowest = tables.vertices[lowest_vertex(up, height)];
    const Vec<D> own = rotation.to_body(up);
    Index best = part.faces.begin;
    double least = infinity;
    for (Index f = part.faces.begin; f < part.faces.end; ++f) {
      const HullFace<D>& face = tables.faces[f];
      const double rise =
          dot(face.normal, own) + (face.offset - dot(face.normal, lowest) > 1e-6 * part.radius ? 4 : 0);
      best = rise < least ? f : best;
      least = smaller(rise, least);
    }
    return best;
  }

  // In the plane of a face, across its k-th side and inwards. In 2D the sides are its two ends.
  [[nodiscard]] RIPRAP_KERNEL Vec<D> side_inwards(const HullFace<D>& face, Index k) const {
    const Vec<D> along =
        tables.vertices[tables.corners[k + 1 < face.corners.end ? k + 1 : face.corners.begin]] -
        tables.vertices[tables.corners[k]];
    if constexpr (D == 2) {
      return along;
    } else {
      return cross(face.normal, along);
    }
  }

  // Negative inside. Beyond `limit` it is only a lower bound.
  [[nodiscard]] RIPRAP_KERNEL Clearance<D> clearance(const Vec<D>& point, double limit) const {
    if (is_ball()) {
      const Vec<D> away = point - centre();
      const double distance = norm(away);
      return {distance > 0 ? (1 / distance) * away : unit_vector<D>(0), distance - radius()};
    }
    const Vec<D> own = to_own(point);
    Index best = part.faces.begin;
    double height = -infinity;
    for (Index f = part.faces.begin; f < part.faces.end; ++f) {
      const double value = dot(tables.faces[f].normal, own) - tables.faces[f].offset;
      best = value > height ? f : best;
      height = larger(value, height);
    }
    const HullFace<D>& face = tables.faces[best];
    bool square = true;
    for (Index k = face.corners.begin; k < face.corners.end; ++k)
      square = square && dot(side_inwards(face, k), own - tables.vertices[tables.corners[k]]) >= 0;
    if (square || height < -1e-9 * part.radius || scale * height > limit)
      return {normal(best), scale * height, best};
    Vec<D> shortest{};
    double least = infinity;
    for (Index e = part.edges.begin; e < part.edges.end; ++e) {
      const HullEdge& edge = tables.edges[e];
      const Vec<D> away =
          own - nearest_on_segment(tables.vertices[edge.ends[0]], tables.vertices[edge.ends[1]], own);
      if (dot(away, away) < least) shortest = away;
      least = smaller(least, dot(away, away));
    }
    const double distance = square_root(least);
    return {distance > 0 ? (1 / distance) * rotation.to_world(shortest) : normal(best), scale * distance};
  }
};

}  // namespace riprap
