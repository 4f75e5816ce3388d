// Where two edges cross, and along which normal an edge or a corner can push.
#pragma once

#include "kernels/core/vec.hpp"

namespace riprap {

// A surface cannot push along a normal that it rises into. A contact just outside that cone is kept, since
// the bodies may turn into it within the step, but with its normal levelled: else it would stop what slides.
template <int D>
struct Rise {
  static constexpr double steepest = 0.2;

  Vec<D> normal;  // outwards
  double slope = 0;
  Vec<D> direction{};  // of the steepest arm
  Vec<D> second{};     // of the next, if it is not in line with that

  // An arm runs along the surface, from the point of contact.
  RIPRAP_KERNEL void add(const Vec<D>& arm) {
    const double height = dot(arm, normal);
    if (!(height > 0)) return;
    const double length = norm(arm);
    const Vec<D> unit = (1 / length) * arm;
    const bool is_steepest = height > slope * length;
    if (D == 3 && dot(unit, direction) < 0.99 && (is_steepest || dot(unit - second, normal) > 0))
      second = is_steepest ? direction : unit;
    if (!is_steepest) return;
    slope = height / length;
    direction = unit;
  }

  [[nodiscard]] RIPRAP_KERNEL bool is_exposed() const { return slope <= steepest; }
  [[nodiscard]] RIPRAP_KERNEL Vec<D> levelled() const {
    const Vec<D> square = (1 / square_root(1 - slope * slope)) * (normal - slope * direction);
    if constexpr (D == 3) {
      const Vec<3> across = cross(direction, second);
      const double along = dot(across, normal);
      // Two arms that are almost in line span no plane that can be trusted.
      if (dot(second, square) > 0 && dot(across, across) > 0.01 && along * along > 0.25 * dot(across, across))
        return ((along < 0 ? -1 : 1) / norm(across)) * across;
    }
    return square;
  }
};

template <int D>
RIPRAP_KERNEL Vec<D> unit_along(const Vec<D>& v) {
  const double length = norm(v);
  return length > 0 ? (1 / length) * v : v;
}

// The part of `arm` at right angles to `line`.
template <int D>
RIPRAP_KERNEL Vec<D> across_line(const Vec<D>& line, const Vec<D>& arm) {
  return arm - (dot(arm, line) / dot(line, line)) * line;
}

struct Edge {
  Vec<3> from;
  Vec<3> along;
  Vec<3> wings[2];  // along the faces beside it, at right angles to it
  Vec<3> outward;

  [[nodiscard]] RIPRAP_KERNEL Vec<3> at(double share) const { return from + share * along; }
  [[nodiscard]] RIPRAP_KERNEL Rise<3> rise(const Vec<3>& normal) const {
    Rise<3> found{normal};
    found.add(wings[0]);
    found.add(wings[1]);
    return found;
  }
};

struct Crossing {
  double shares[2];  // of the way along a and b
  Vec<3> normal;     // from b to a
  double gap;
  bool is_found = false;

  // From the crossing to the start or the end of an edge; negative beyond it.
  [[nodiscard]] RIPRAP_KERNEL double to_end(int side, int end, const Edge& edge) const {
    return (end == 0 ? shares[side] : 1 - shares[side]) * norm(edge.along);
  }
  [[nodiscard]] RIPRAP_KERNEL bool is_within(const Edge& a, const Edge& b, double slack) const {
    return smaller(smaller(to_end(0, 0, a), to_end(0, 1, a)), smaller(to_end(1, 0, b), to_end(1, 1, b))) >=
           -slack;
  }

  // To where they cross once a has moved this way.
  RIPRAP_KERNEL void slide(const Edge& a, const Edge& b, const Vec<3>& way) {
    const Vec<3> across = cross(a.along, b.along);
    shares[0] -= dot(cross(way, b.along), across) / dot(across, across);
    shares[1] -= dot(cross(way, a.along), across) / dot(across, across);
  }
};

// Found if the edges face each other within the margin, and cross at most `slack` beyond their ends.
RIPRAP_LONG_KERNEL Crossing crossing_of(const Edge& a, const Edge& b, double margin, double slack) {
  const Vec<3> across = cross(a.along, b.along);
  const double area2 = dot(across, across);
  if (!(area2 > 1e-8 * dot(a.along, a.along) * dot(b.along, b.along))) return {};
  const Vec<3> apart = b.from - a.from;
  Crossing found{{}, ((dot(across, b.outward - a.outward) < 0 ? -1 : 1) / square_root(area2)) * across, 0};
  found.gap = -dot(found.normal, apart);
  if (found.gap > margin) return {};
  found.slide(a, b, -1.0 * apart);
  if (!found.is_within(a, b, slack)) return {};
  const Rise<3> of_a = a.rise(-1.0 * found.normal);
  const Rise<3> of_b = b.rise(found.normal);
  found.is_found = of_a.is_exposed() && of_b.is_exposed() && dot(found.normal, a.outward) < 0.5 &&
                   dot(found.normal, b.outward) > -0.5;
  if (found.is_found) found.normal = of_b.slope >= of_a.slope ? of_b.levelled() : -1.0 * of_a.levelled();
  return found;
}

}  // namespace riprap
