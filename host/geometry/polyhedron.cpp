#include "host/geometry/polyhedron.hpp"

#include <fmt/format.h>
#include <meshoptimizer.h>

#include <algorithm>
#include <map>

#include "host/geometry/shell_store.hpp"

namespace riprap {

namespace {

constexpr std::size_t fewest_to_simplify = 100;
constexpr std::size_t most_shape_facets = 20'000;

std::string place_text(const Vec<3>& point) {
  return fmt::format("({:g}, {:g}, {:g})", point[0], point[1], point[2]);
}

std::vector<Vec<3>> corners_of(const Outline<3>& surface) {
  std::vector<Vec<3>> corners;
  corners.reserve(surface.triangles.size());
  for (const Index v : surface.triangles) corners.push_back(surface.points[v]);
  return corners;
}

// Corners that differ only by rounding are one vertex.
Outline<3> welded(const std::vector<Vec<3>>& corners) {
  Box<3> box;
  for (const Vec<3>& corner : corners) box.include(corner);
  const double cell = 1e-7 * norm(box.size());
  Outline<3> surface;
  std::map<std::array<double, 3>, Index> numbers;
  const auto number_of = [&](const Vec<3>& corner) {
    const auto cell_of = [&](int near) {
      std::array<double, 3> key{};
      for (int i = 0; i < 3; ++i, near /= 3)
        key[i] = std::floor((corner[i] - box.low[i]) / cell) + (near + 1) % 3 - 1;
      return key;
    };
    for (int near = 0; near < 27; ++near) {
      if (const auto found = numbers.find(cell_of(near)); found != numbers.end()) return found->second;
    }
    surface.points.push_back(corner);
    return numbers[cell_of(0)] = static_cast<Index>(surface.points.size() - 1);
  };
  for (std::size_t k = 0; k < corners.size() && cell > 0; k += 3) {
    const std::array triangle{number_of(corners[k]), number_of(corners[k + 1]), number_of(corners[k + 2])};
    if (triangle[0] != triangle[1] && triangle[1] != triangle[2] && triangle[2] != triangle[0])
      surface.triangles.insert(surface.triangles.end(), triangle.begin(), triangle.end());
  }
  return surface;
}

// For each edge, the first corners of its triangles.
using EdgeUsers = std::map<std::pair<Index, Index>, std::vector<std::size_t>>;

std::pair<Index, Index> side_of(const std::vector<Index>& triangles, std::size_t first, std::size_t side) {
  return {triangles[first + side], triangles[first + (side + 1) % 3]};
}

EdgeUsers users_of_edges(const std::vector<Index>& triangles) {
  EdgeUsers users;
  for (std::size_t k = 0; k < triangles.size(); ++k) {
    const auto [from, to] = side_of(triangles, k - k % 3, k % 3);
    users[std::minmax(from, to)].push_back(k - k % 3);
  }
  return users;
}

void turn_over(std::vector<Index>& triangles) {
  for (std::size_t k = 0; k < triangles.size(); k += 3) std::swap(triangles[k + 1], triangles[k + 2]);
}

// The connected pieces, each with all its triangles facing one way.
std::vector<std::vector<Index>> pieces_of(Outline<3> surface, const Origin& origin) {
  std::vector<Index>& triangles = surface.triangles;
  const EdgeUsers users = users_of_edges(triangles);
  for (const auto& [edge, own] : users) {
    if (own.size() != 2)
      origin.fail(fmt::format(
          "the surface must be closed, with two faces on each edge; that from {} to {} has {}",
          place_text(surface.points[edge.first]), place_text(surface.points[edge.second]), own.size()));
  }
  std::vector<std::vector<Index>> pieces;
  std::vector<bool> is_taken(triangles.size());
  for (std::size_t seed = 0; seed < triangles.size(); seed += 3) {
    if (is_taken[seed]) continue;
    is_taken[seed] = true;
    std::vector<Index>& piece = pieces.emplace_back();
    for (std::vector<std::size_t> open{seed}; !open.empty();) {
      const std::size_t own = open.back();
      open.pop_back();
      piece.insert(piece.end(), &triangles[own], &triangles[own] + 3);
      for (std::size_t side = 0; side < 3; ++side) {
        const std::pair<Index, Index> edge = side_of(triangles, own, side);
        const std::vector<std::size_t>& both = users.at(std::minmax(edge.first, edge.second));
        const std::size_t other = both[0] + both[1] - own;
        const bool agrees = side_of(triangles, other, 0) != edge && side_of(triangles, other, 1) != edge &&
                            side_of(triangles, other, 2) != edge;
        if (!agrees && is_taken[other])
          origin.fail("the surface has no inside: it is twisted or crosses itself");
        if (!agrees) std::swap(triangles[other + 1], triangles[other + 2]);
        if (!is_taken[other]) open.push_back(other);
        is_taken[other] = true;
      }
    }
  }
  return pieces;
}

// The volume and the inertia of pieces that pass through each other would count twice.
void refuse_crossings(const Outline<3>& surface, const Shells<3>& set, double rounding,
                      const Origin& origin) {
  for (std::size_t k = 0; k < surface.triangles.size(); ++k) {
    const auto [a, b] = side_of(surface.triangles, k - k % 3, k % 3);
    const Vec<3>& from = surface.points[a];
    const Vec<3>& to = surface.points[b];
    for (ShellWalk<3> walk(set, set.all(), from, to, 0); a < b && walk.next();) {
      const double share = walk.facet.stops(from, to, rounding, 0);
      if (is_finite(share) && std::abs(walk.facet.height(from)) > rounding)
        origin.fail(fmt::format("the surface passes through itself near {}; join its pieces into one skin",
                                place_text(from + share * (to - from))));
    }
  }
}

// A piece inside another is a cavity.
Outline<3> facing_outwards(Outline<3> surface, const Origin& origin) {
  std::vector<std::vector<Index>> pieces = pieces_of(surface, origin);
  ShellStore<3> store;
  const Shell whole = store.add(corners_of(surface), ShellKind::bare);
  if (!whole.exists()) origin.fail("expected a closed surface of at least four faces");
  const double size = norm(store.boxes[0].box.size());
  refuse_crossings(surface, store.view(whole), 1e-3 * size, origin);
  std::vector<Shell> shells;
  for (std::size_t p = 0; p < pieces.size() && pieces.size() > 1; ++p)
    shells.push_back(store.add(corners_of({surface.points, {}, pieces[p]}), ShellKind::bare));
  surface.triangles.clear();
  for (std::size_t p = 0; p < pieces.size(); ++p) {
    const Vec<3> from = surface.points[pieces[p][0]];
    // Along no direction that a drawing would have.
    const Vec<3> to = from + size * Vec<3>{{0.7390851, 0.5671433, 0.6931472}};
    bool is_cavity = false;
    for (std::size_t other = 0; other < shells.size(); ++other) {
      const Shells<3> set = store.view(shells[other]);
      for (ShellWalk<3> walk(set, set.all(), from, to, 0); other != p && walk.next();)
        is_cavity = is_cavity != (std::abs(walk.facet.height(from)) > 1e-6 * size &&
                                  is_finite(walk.facet.stops(from, to, 0, 0)));
    }
    if ((moments_of<3>({surface.points, {}, pieces[p]}).volume < 0) != is_cavity) turn_over(pieces[p]);
    surface.triangles.insert(surface.triangles.end(), pieces[p].begin(), pieces[p].end());
  }
  if (!(moments_of(surface).volume > 1e-9 * size * size * size)) origin.fail("the surface holds no volume");
  return surface;
}

// From the corners, the middles of the sides and the centres of one surface's facets, up to `limit`.
double furthest_from(const Outline<3>& one, const Outline<3>& other, double limit) {
  ShellStore<3> store;
  const Shell shell = store.add(corners_of(other), ShellKind::bare);
  double most = 0;
  const auto measure = [&](const Vec<3>& point) {
    most = std::max(most, distance_to(store.view(shell), point, limit));
  };
  std::vector<bool> is_measured(one.points.size());
  for (std::size_t k = 0; k < one.triangles.size() && most < limit; ++k) {
    const auto [a, b] = side_of(one.triangles, k - k % 3, k % 3);
    if (!is_measured[a]) measure(one.points[a]);
    is_measured[a] = true;
    if (a < b) measure(0.5 * (one.points[a] + one.points[b]));
    if (k % 3 == 0) measure((1.0 / 3) * (one.points[a] + one.points[b] + one.points[one.triangles[k + 2]]));
  }
  return most;
}

// The library only estimates its error, so it is asked for less until the measured one is small enough. Gives
// that, as a length.
double simplify(Outline<3>& unit, double allowed) {
  std::vector<float> places;
  for (const Vec<3>& point : unit.points) {
    for (const double entry : point.entries) places.push_back(static_cast<float>(entry));
  }
  constexpr std::size_t stride = 3 * sizeof(float);
  double asked = allowed / meshopt_simplifyScale(places.data(), unit.points.size(), stride);
  for (int round = 0; round < 12; ++round) {
    Outline<3> coarse{unit.points, {}, unit.triangles};
    coarse.triangles.resize(meshopt_simplify(coarse.triangles.data(), unit.triangles.data(),
                                             unit.triangles.size(), places.data(), unit.points.size(), stride,
                                             12, static_cast<float>(asked), 0, nullptr));
    asked *= 0.7;
    const auto is_shared = [](const auto& entry) { return entry.second.size() == 2; };
    if (coarse.triangles.empty() || !std::ranges::all_of(users_of_edges(coarse.triangles), is_shared))
      continue;
    const double error = std::max(furthest_from(unit, coarse, allowed), furthest_from(coarse, unit, allowed));
    if (error >= allowed) continue;
    const MassMoments<3> moments = moments_of(unit);
    unit = welded(corners_of(coarse));
    unit.true_moments = moments;
    return error;
  }
  return 0;
}

// Convex ones of few vertices have a faster way of meeting each other.
void prefer_hull(Outline<3>& unit) {
  if (unit.points.size() > 1000) return;
  const std::vector<Loop> faces = convex_hull(unit.points);
  std::map<Index, Vec<3>> used;
  for (const Loop& face : faces) {
    if (face.size() > most_face_corners) return;
    for (const Index v : face) used[v] = unit.points[v];
  }
  Outline<3> hull{{}, {}, {}, unit.true_moments};
  for (const auto& [v, point] : used) hull.points.push_back(point);
  if (!faces.empty() && used.size() <= most_hull_vertices &&
      moments_of<3>({hull.points}).volume <=
          (1 + 1e-9) * moments_of<3>({unit.points, {}, unit.triangles}).volume)
    unit = hull;
}

}  // namespace

void add_triangles(const std::vector<Vec<3>>& face, const Origin& origin, std::vector<Vec<3>>& corners) {
  Vec<3> area{};
  for (std::size_t k = 2; k < face.size(); ++k) area += cross(face[k - 1] - face[0], face[k] - face[0]);
  // Ears are cut off. Every corner is kept, since the faces beside it may have it too.
  for (std::vector<Vec<3>> left = face; left.size() >= 3;) {
    const std::size_t count = left.size();
    const auto corner = [&](std::size_t k) { return left[k % count]; };
    const auto turn = [&](const Vec<3>& a, const Vec<3>& b, const Vec<3>& c) {
      return dot(area, cross(b - a, c - a));
    };
    const auto is_ear = [&](std::size_t k) {
      const double flat = 1e-12 * dot(area, area);
      bool clear = turn(corner(k), corner(k + 1), corner(k + 2)) > flat;
      for (std::size_t other = k + 3; other < k + count && clear; ++other)
        clear = std::min({turn(corner(k), corner(k + 1), corner(other)),
                          turn(corner(k + 1), corner(k + 2), corner(other)),
                          turn(corner(k + 2), corner(k), corner(other))}) < -flat;
      return clear;
    };
    std::size_t ear = 0;
    while (count > 3 && ear < count && !is_ear(ear)) ++ear;
    if (ear == count)
      origin.fail(fmt::format("the face at {} has no area, or crosses itself", place_text(face[0])));
    corners.insert(corners.end(), {corner(ear), corner(ear + 1), corner(ear + 2)});
    left.erase(left.begin() + static_cast<std::ptrdiff_t>((ear + 1) % count));
  }
}

Polyhedron polyhedron_of(const std::vector<Vec<3>>& corners, double allowed_error, const Origin& origin) {
  Polyhedron solid{sized(facing_outwards(welded(corners), origin), origin), corners.size() / 3, 0, 0};
  Outline<3>& unit = solid.outline.unit;
  if (unit.triangles.size() > 3 * fewest_to_simplify && allowed_error > 0)
    solid.error = simplify(unit, 2 * allowed_error) / 2;
  solid.kept_facets = unit.triangles.size() / 3;
  if (solid.kept_facets > most_shape_facets)
    origin.fail(fmt::format("{} facets are left, and a shape may have {}; raise `simplify`",
                            solid.kept_facets, most_shape_facets));
  prefer_hull(unit);
  return solid;
}

}  // namespace riprap
