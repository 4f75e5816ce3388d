#include "host/geometry/outline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "host/scene/vectors.hpp"
#include "host/util/portable_math.hpp"
#include "kernels/bodies/lattice.hpp"

namespace riprap {

namespace {

template <int D>
Vec<D * D> identity_times(double value) {
  Vec<D * D> matrix{};
  for (int i = 0; i < D; ++i) matrix[i * D + i] = value;
  return matrix;
}

template <int D>
void add_simplex(const std::array<Vec<D>, D + 1>& corners, MassMoments<D>& moments) {
  Vec<D> centre{};
  for (const Vec<D>& corner : corners) centre += (1.0 / (D + 1)) * corner;
  Vec<D * D> spread{};
  for (const Vec<D>& corner : corners)
    spread += (1.0 / ((D + 1) * (D + 2))) * outer(corner - centre, corner - centre);
  const Spin<D> base = cross(corners[1] - corners[0], corners[2] - corners[0]);
  if constexpr (D == 2) {
    moments.add(base[0] / 2, centre, spread);
  } else {
    moments.add(dot(base, corners[3] - corners[0]) / 6, centre, spread);
  }
}

// Takes off what several spheres cover, along thin columns of the last axis.
template <int D>
void remove_overlaps(const Outline<D>& clump, MassMoments<D>& moments) {
  Box<D> box;
  for (std::size_t i = 0; i < clump.radii.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (norm(clump.points[i] - clump.points[j]) >= clump.radii[i] + clump.radii[j]) continue;
      const std::size_t smaller_one = clump.radii[i] < clump.radii[j] ? i : j;
      box.merge({clump.points[smaller_one] - filled<D>(clump.radii[smaller_one]),
                 clump.points[smaller_one] + filled<D>(clump.radii[smaller_one])});
    }
  }
  if (box.low[0] > box.high[0]) return;
  constexpr int side = D == 2 ? 4000 : 160;
  const Vec<D> width = (1.0 / side) * box.size();
  std::vector<Interval> chords;
  for (int column = 0; column < (D == 2 ? side : side * side); ++column) {
    Vec<D> at = box.low;
    at[0] += (column % side + 0.5) * width[0];
    at[1] += (std::floor(column / double{side}) + 0.5) * width[1];
    chords.clear();
    for (std::size_t s = 0; s < clump.radii.size(); ++s) {
      at[D - 1] = clump.points[s][D - 1];
      const double half2 = clump.radii[s] * clump.radii[s] - dot(at - clump.points[s], at - clump.points[s]);
      if (half2 > 0) chords.push_back({at[D - 1] - std::sqrt(half2), at[D - 1] + std::sqrt(half2)});
    }
    std::sort(chords.begin(), chords.end());
    double covered = -infinity;
    for (const auto& [low, high] : chords) {
      if (const double twice = std::min(high, covered) - low; twice > 0) {
        at[D - 1] = low + twice / 2;
        Vec<D * D> spread{};
        spread[D * D - 1] = twice * twice / 12;
        moments.add(-twice * width[0] * (D == 3 ? width[1] : 1), at, spread);
      }
      covered = std::max(covered, high);
    }
  }
}

// A vertex in the middle of a face may be the bottom of a notch, which the hull would fill. It is taken for
// no more than a subdivision if it is at the face's very centre, or if every face has one.
std::string doubt_about_notches(const std::vector<Vec<3>>& points, const std::vector<Loop>& faces,
                                double rounding, const Origin& origin) {
  std::optional<Vec<3>> suspect;
  bool is_central = true;
  bool in_every_face = true;
  for (const Loop& face : faces) {
    const Vec<3> area = doubled_area(points, face);
    Vec<3> centre{};
    for (std::size_t k = 2; k < face.size(); ++k)
      centre += (norm(doubled_area(points, {face[0], face[k - 1], face[k]})) / (3 * norm(area))) *
                (points[face[0]] + points[face[k - 1]] + points[face[k]]);
    bool has_one = false;
    for (const Vec<3>& point : points) {
      bool inside = dot(area, points[face[0]] - point) <= rounding * norm(area);
      for (std::size_t k = 0; k < face.size() && inside; ++k) {
        const Vec<3> inwards = cross(area, points[face[(k + 1) % face.size()]] - points[face[k]]);
        inside = dot(inwards, point - points[face[k]]) > rounding * norm(inwards);
      }
      if (!inside) continue;
      has_one = true;
      is_central = is_central && norm(point - centre) <= rounding;
      suspect = point;
    }
    in_every_face = in_every_face && has_one;
  }
  if (!suspect || in_every_face) return "";
  std::string doubt = fmt::format(
      "({:g}, {:g}, {:g}) lies within a face of the hull. If the polyhedron is not convex, give its `faces`; "
      "if it is, "
      "leave that vertex out",
      (*suspect)[0], (*suspect)[1], (*suspect)[2]);
  if (!is_central) origin.fail(doubt);
  return doubt;
}

std::vector<Vec<3>> checked_polyhedron(const std::vector<Vec<3>>& points, const Origin& origin,
                                       std::string& doubt) {
  const std::string too_many =
      fmt::format("expected at most {} vertices, or their `faces` too", most_hull_vertices);
  if (points.size() > 1000) origin.fail(too_many);
  const std::vector<Loop> faces = convex_hull(points);
  Box<3> box;
  for (const Vec<3>& point : points) box.include(point);
  const double size = norm(box.size());
  if (faces.empty() || !(moments_of<3>({points}).volume > 1e-9 * size * size * size))
    origin.fail("the polyhedron is degenerate; expected at least four vertices that are not in one plane");
  std::vector<bool> used(points.size());
  std::vector<double> depths(points.size(), infinity);
  for (const Loop& face : faces) {
    if (face.size() > most_face_corners)
      origin.fail(fmt::format("expected at most {} corners to a face", most_face_corners));
    for (const Index v : face) used[v] = true;
    const Vec<3> area = doubled_area(points, face);
    for (std::size_t v = 0; v < points.size(); ++v)
      depths[v] = std::min(depths[v], dot(area, points[face[0]] - points[v]) / norm(area));
  }
  std::vector<Vec<3>> kept;
  for (std::size_t v = 0; v < points.size(); ++v) {
    if (depths[v] > 1e-6 * size) {
      origin.fail(
          fmt::format("without `faces` the polyhedron must be convex, and ({:g}, {:g}, {:g}) lies inside it",
                      points[v][0], points[v][1], points[v][2]));
    }
    if (used[v]) kept.push_back(points[v]);
  }
  if (kept.size() > most_hull_vertices) origin.fail(too_many);
  if (kept.size() < points.size()) doubt = doubt_about_notches(points, faces, 1e-6 * size, origin);
  return kept;
}

template <int D>
bool hull_holds_origin(const std::vector<Vec<D>>& points) {
  if constexpr (D == 2) {
    // Outside, some point would have all the others on one side of it.
    return std::ranges::none_of(points, [&](const Vec<2>& one) {
      return std::ranges::all_of(points, [&](const Vec<2>& other) { return cross(one, other)[0] >= 0; });
    });
  } else {
    return std::ranges::all_of(convex_hull(points), [&](const Loop& face) {
      return dot(doubled_area(points, face), points[face[0]]) > 0;
    });
  }
}

// Each with every sign, and with its entries rolled round if `rolls`.
void add_signed(Vec<3> point, bool rolls, std::vector<Vec<3>>& points) {
  for (int roll = 0; roll < (rolls ? 3 : 1); ++roll, point = {{point[2], point[0], point[1]}}) {
    for (Index signs = 0; signs < 8; ++signs) {
      Vec<3> mirrored = point;
      bool is_new = true;
      for (int i = 0; i < 3; ++i) {
        if (((signs >> i) & 1U) == 0) continue;
        mirrored[i] = -point[i];
        is_new = is_new && point[i] != 0;
      }
      if (is_new) points.push_back(mirrored);
    }
  }
}

// A polygon stands on a side.
template <int D>
Outline<D> regular_outline(std::int64_t sides) {
  Outline<D> outline;
  if constexpr (D == 2) {
    for (std::int64_t k = 0; k < sides; ++k)
      outline.points.push_back(rotated<2>(
          {{0, -1}}, {{std::numbers::pi * static_cast<double>(2 * k + 1) / static_cast<double>(sides)}}));
  } else {
    if (sides <= 6 || sides == 12) add_signed({{1, 1, 1}}, false, outline.points);
    if (sides == 4) std::erase_if(outline.points, [](const Vec<3>& p) { return p[0] * p[1] * p[2] < 0; });
    if (sides == 8) add_signed({{1, 0, 0}}, true, outline.points);
    if (sides == 12) add_signed({{0, 1 / std::numbers::phi, std::numbers::phi}}, true, outline.points);
    if (sides == 20) add_signed({{0, 1, std::numbers::phi}}, true, outline.points);
  }
  return outline;
}

// Of three random directions, the furthest from those so far. That leaves no needles, and no two shapes
// alike.
template <int D>
Outline<D> random_hull(std::int64_t count, double aspect, RandomStream& random) {
  Outline<D> outline;
  for (std::int64_t k = 0; k < count; ++k) {
    Vec<D> best{};
    double best_room = -infinity;
    for (int attempt = 0; attempt < 3; ++attempt) {
      const Vec<D> direction = random.direction<D>();
      double room = 2;
      for (const Vec<D>& other : outline.points) room = std::min(room, norm(direction - other));
      if (room > best_room) best = direction;
      best_room = std::max(best_room, room);
    }
    outline.points.push_back(best);
  }
  if constexpr (D == 2) {
    std::sort(outline.points.begin(), outline.points.end(),
              [](const Vec<2>& a, const Vec<2>& b) { return angle_of(a[0], a[1]) < angle_of(b[0], b[1]); });
  }
  for (Vec<D>& point : outline.points) point[0] *= aspect;
  return outline;
}

// Each further sphere has its centre on the first.
template <int D>
Outline<D> random_clump(std::int64_t count, RandomStream& random) {
  Outline<D> clump = random_hull<D>(count - 1, 1, random);
  for (std::int64_t k = 1; k < count; ++k) clump.radii.push_back(0.6 + 0.4 * random.unit());
  clump.points.emplace_back();
  clump.radii.push_back(1);
  return clump;
}

}  // namespace

template <int D>
MassMoments<D> moments_of(const Outline<D>& outline) {
  if (outline.true_moments) return *outline.true_moments;
  MassMoments<D> moments;
  const std::vector<Vec<D>>& points = outline.points;
  if (!outline.radii.empty()) {
    for (std::size_t s = 0; s < points.size(); ++s)
      moments.add(ball_volume<D>(outline.radii[s]), points[s],
                  identity_times<D>(outline.radii[s] * outline.radii[s] / (D + 2)));
    remove_overlaps(outline, moments);
  } else if constexpr (D == 2) {
    for (std::size_t k = 2; k < points.size(); ++k)
      add_simplex<2>({points[0], points[k - 1], points[k]}, moments);
  } else if (const std::vector<Index>& corners = outline.triangles; !corners.empty()) {
    for (std::size_t k = 0; k < corners.size(); k += 3)
      add_simplex<3>({points[0], points[corners[k]], points[corners[k + 1]], points[corners[k + 2]]},
                     moments);
  } else {
    for (const Loop& face : convex_hull(points)) {
      for (std::size_t k = 2; k < face.size(); ++k)
        add_simplex<3>({points[0], points[face[0]], points[face[k - 1]], points[face[k]]}, moments);
    }
  }
  return moments;
}

template <int D>
SizedOutline<D> sized(Outline<D> outline, const Origin& origin) {
  std::string doubt;
  if constexpr (D == 2) {
    if (outline.radii.empty()) outline.points = checked_polygon(outline.points, origin);
  } else {
    if (outline.radii.empty() && outline.triangles.empty())
      outline.points = checked_polyhedron(outline.points, origin, doubt);
  }
  // A floe may be drawn a thousand of its sizes from the origin.
  const Vec<D> first = outline.points[0];
  for (Vec<D>& point : outline.points) point -= first;
  const MassMoments<D> moments = moments_of(outline);
  const Vec<D> centre = (1 / moments.volume) * moments.first;
  double radius = 0;
  for (std::size_t k = 0; k < outline.points.size(); ++k)
    radius =
        std::max(radius, norm(outline.points[k] - centre) + (outline.radii.empty() ? 0 : outline.radii[k]));
  if (!is_finite(radius + norm(centre))) origin.fail("the shape is too small or too large to weigh");
  for (Vec<D>& point : outline.points) point = (1 / radius) * (point - centre);
  for (double& own : outline.radii) own /= radius;
  return {std::move(outline), first + centre, radius, doubt};
}

template <int D>
SizedOutline<D> weighed(SizedOutline<D> shape, double volume, const std::vector<double>& inertia,
                        const Origin& origin) {
  Outline<D>& unit = shape.unit;
  double radius = 0;
  for (std::size_t k = 0; k < unit.points.size(); ++k) {
    unit.points[k] = shape.centre + shape.radius * unit.points[k];
    radius = std::max(radius, norm(unit.points[k]) + (unit.radii.empty() ? 0 : shape.radius * unit.radii[k]));
  }
  for (Vec<D>& point : unit.points) point = (1 / radius) * point;
  for (double& own : unit.radii) own *= shape.radius / radius;
  if (unit.radii.empty() && !hull_holds_origin(unit.points))
    origin.fail("with a `volume`, the origin is its centre of mass, and must lie within it");
  Vec<D* D> second = identity_times<D>(inertia[0] / 2);
  if constexpr (D == 3) {
    second = identity_times<3>((inertia[0] + inertia[1] + inertia[2]) / 2) -
             Vec<9>{{inertia[0], inertia[3], inertia[5], inertia[3], inertia[1], inertia[4], inertia[5],
                     inertia[4], inertia[2]}};
  }
  const double scale = ball_volume<D>(1) / ball_volume<D>(radius);
  unit.true_moments = {scale * volume, {}, (scale / (radius * radius)) * second};
  return {std::move(unit), {}, radius, shape.doubt};
}

template <int D>
std::vector<SizedOutline<D>> outlines_of(const ShapeSpec& spec, Key seed, Key stream) {
  using Kind = ShapeSpec::Kind;
  RandomStream random{seed, stream};
  std::vector<SizedOutline<D>> outlines;
  for (std::int64_t variant = 0; variant < spec.variants; ++variant) {
    Outline<D> outline;
    if (const auto v = static_cast<std::size_t>(variant); v < spec.ends.size()) {
      for (std::size_t k = v == 0 ? 0 : spec.ends[v - 1]; k < spec.ends[v]; ++k) {
        outline.points.push_back(to_vec<D>(spec.points[k]));
        if (!spec.radii.empty()) outline.radii.push_back(spec.radii[k]);
      }
    }
    const std::int64_t count =
        spec.counts[0] + variant % std::max<std::int64_t>(spec.counts[1] - spec.counts[0] + 1, 1);
    if (spec.kind == Kind::regular) outline = regular_outline<D>(count);
    if (spec.kind == Kind::random_vertices) outline = random_hull<D>(count, spec.aspect, random);
    if (spec.kind == Kind::random_spheres) outline = random_clump<D>(count, random);
    if (spec.kind == Kind::box) {
      outline = regular_outline<D>(2 * std::int64_t{D});
      for (Vec<D>& point : outline.points) {
        for (int i = 0; i < D; ++i) point[i] = std::copysign(to_vec<D>(spec.points[0])[i] / 2, point[i]);
      }
    }
    outlines.push_back(sized(std::move(outline), spec.origin));
  }
  return outlines;
}

#define RIPRAP_INSTANTIATE_OUTLINE(D)                                                                   \
  template MassMoments<D> moments_of(const Outline<D>&);                                                \
  template SizedOutline<D> sized(Outline<D>, const Origin&);                                            \
  template SizedOutline<D> weighed(SizedOutline<D>, double, const std::vector<double>&, const Origin&); \
  template std::vector<SizedOutline<(D)>> outlines_of(const ShapeSpec&, Key, Key)
RIPRAP_INSTANTIATE_OUTLINE(2);
RIPRAP_INSTANTIATE_OUTLINE(3);

}  // namespace riprap
