#include "host/geometry/polygon.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "kernels/collision/hull.hpp"

namespace riprap {

namespace {

constexpr std::size_t most_polygon_vertices = 2000;

double turn_at(const Vec<2>& before, const Vec<2>& at, const Vec<2>& after) {
  return cross(at - before, after - at)[0];
}

bool is_reflex(const Polygon& polygon, const Loop& loop, std::size_t k) {
  return turn_at(polygon[loop[(k + loop.size() - 1) % loop.size()]], polygon[loop[k]],
                 polygon[loop[(k + 1) % loop.size()]]) < 0;
}

// The sine of the smaller angle that a diagonal from corner k leaves on either side, or zero if it starts
// outside.
double room_beside(const Polygon& polygon, const Loop& loop, std::size_t k, const Vec<2>& towards) {
  const Vec<2>& at = polygon[loop[k]];
  const auto sine = [&](const Vec<2>& from, const Vec<2>& to) {
    return cross(from - at, to - at)[0] / (norm(from - at) * norm(to - at));
  };
  const double after = sine(polygon[loop[(k + 1) % loop.size()]], towards);
  const double before = sine(towards, polygon[loop[(k + loop.size() - 1) % loop.size()]]);
  if (std::min(after, before) > 1e-12) return std::min(after, before);
  // It then cuts off some of a reflex corner, but leaves it reflex.
  return is_reflex(polygon, loop, k) && std::max(after, before) > 1e-12 ? 1e-3 * std::max(after, before) : 0;
}

// The corner that corner k is best joined to.
std::size_t best_diagonal(const Polygon& polygon, const Loop& loop, std::size_t k) {
  const std::size_t n = loop.size();
  std::size_t best = k;
  double best_score = 0;
  for (std::size_t j = (k + 2) % n; (j + 1) % n != k; j = (j + 1) % n) {
    const Vec<2>& from = polygon[loop[k]];
    const Vec<2>& to = polygon[loop[j]];
    const double score =
        room_beside(polygon, loop, k, to) * room_beside(polygon, loop, j, from) / norm(to - from);
    bool clear = score > best_score;
    for (std::size_t e = 0; e < n && clear; ++e) {
      const std::size_t next = (e + 1) % n;
      clear = e == k || e == j || next == k || next == j ||
              !segments_meet(from, to, polygon[loop[e]], polygon[loop[next]]);
    }
    if (!clear) continue;
    best = j;
    best_score = score;
  }
  return best;
}

}  // namespace

bool segments_meet(const Vec<2>& a, const Vec<2>& b, const Vec<2>& c, const Vec<2>& d) {
  for (int i = 0; i < 2; ++i) {
    if (std::max(a[i], b[i]) < std::min(c[i], d[i]) || std::max(c[i], d[i]) < std::min(a[i], b[i]))
      return false;
  }
  const auto straddles = [](double one, double other) {
    return std::min(one, other) <= 0 && std::max(one, other) >= 0;
  };
  return straddles(turn_at(a, b, c), turn_at(a, b, d)) && straddles(turn_at(c, d, a), turn_at(c, d, b));
}

double polygon_area(const Polygon& polygon) {
  double sum = 0;
  for (std::size_t k = 2; k < polygon.size(); ++k) sum += turn_at(polygon[0], polygon[k - 1], polygon[k]);
  return sum / 2;
}

Polygon checked_polygon(Polygon polygon, const Origin& origin) {
  if (polygon.size() > most_polygon_vertices)
    origin.fail(fmt::format("expected at most {} vertices", most_polygon_vertices));
  Box<2> box;
  for (const Vec<2>& point : polygon) box.include(point);
  const double size = norm(box.size());
  for (std::size_t k = 0; k < polygon.size() && polygon.size() >= 3;) {
    const Vec<2> in = polygon[k] - polygon[(k + polygon.size() - 1) % polygon.size()];
    const Vec<2> out = polygon[(k + 1) % polygon.size()] - polygon[k];
    if (norm(out) > 1e-12 * size &&
        (dot(in, out) <= 0 || std::abs(cross(in, out)[0]) > 1e-9 * norm(in) * norm(out))) {
      ++k;
      continue;
    }
    polygon.erase(polygon.begin() + static_cast<std::ptrdiff_t>(k));
    k -= k > 0 ? 1 : 0;
  }
  const std::size_t n = polygon.size();
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = i + 2; j < (i == 0 ? n - 1 : n); ++j) {
      if (!segments_meet(polygon[i], polygon[i + 1], polygon[j], polygon[(j + 1) % n])) continue;
      origin.fail(
          fmt::format("the outline crosses or touches itself: the sides that start at ({:g}, {:g}) and at "
                      "({:g}, {:g}) meet",
                      polygon[i][0], polygon[i][1], polygon[j][0], polygon[j][1]));
    }
  }
  if (!(std::abs(polygon_area(polygon)) > 1e-9 * size * size))
    origin.fail("the outline is degenerate; expected at least three vertices that are not on one line");
  if (polygon_area(polygon) < 0) std::reverse(polygon.begin(), polygon.end());
  return polygon;
}

bool polygon_holds(const Polygon& polygon, const Vec<2>& point) {
  bool inside = false;
  for (std::size_t k = 0; k < polygon.size(); ++k) {
    const Vec<2>& from = polygon[k];
    const Vec<2>& to = polygon[(k + 1) % polygon.size()];
    if ((from[1] > point[1]) != (to[1] > point[1]) && (turn_at(from, to, point) > 0) == (to[1] > from[1]))
      inside = !inside;
  }
  return inside;
}

double distance_to_outline(const Polygon& polygon, const Vec<2>& point) {
  double least = infinity;
  for (std::size_t k = 0; k < polygon.size(); ++k)
    least = std::min(least,
                     norm(point - nearest_on_segment(polygon[k], polygon[(k + 1) % polygon.size()], point)));
  return least;
}

Polygon points_along(const Polygon& polygon, double spacing) {
  Polygon points;
  for (std::size_t k = 0; k < polygon.size(); ++k) {
    const Vec<2> side = polygon[(k + 1) % polygon.size()] - polygon[k];
    const auto count = static_cast<Index>(std::ceil(norm(side) / spacing * (1 - 1e-9)));
    for (Index i = 0; i < count; ++i) points.push_back(polygon[k] + (static_cast<double>(i) / count) * side);
  }
  return points;
}

std::vector<Loop> convex_parts(const Polygon& polygon) {
  std::vector<Loop> parts(1, Loop(polygon.size()));
  std::iota(parts[0].begin(), parts[0].end(), 0);
  for (std::size_t p = 0; p < parts.size(); ++p) {
    for (std::size_t k = 0; k < parts[p].size(); ++k) {
      if (!is_reflex(polygon, parts[p], k)) continue;
      const std::size_t j = best_diagonal(polygon, parts[p], k);
      if (j == k) continue;
      const auto first = parts[p].begin() + static_cast<std::ptrdiff_t>(std::min(j, k));
      const auto last = parts[p].begin() + static_cast<std::ptrdiff_t>(std::max(j, k));
      Loop cut_off(first, last + 1);
      parts[p].erase(first + 1, last);
      parts.push_back(std::move(cut_off));
      k = static_cast<std::size_t>(-1);
    }
  }
  return parts;
}

}  // namespace riprap
