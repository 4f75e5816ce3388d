#include <fmt/format.h>

#include <set>

#include "host/scene/sections.hpp"

namespace riprap {

namespace {

void read_listed(const Table& table, const Scene& scene, LatticeSpec& lattice) {
  lattice.points = read_points(table, "nodes", scene, 0);
  std::set<std::pair<double, double>> seen;
  for (const std::vector<double>& row : table.rows("bonds", one_or_more, 2)) {
    const auto is_node = [&](double n) {
      return n >= 0 && n < static_cast<double>(lattice.points.size()) && n == std::floor(n);
    };
    if (!is_node(row[0]) || !is_node(row[1]) || row[0] == row[1] ||
        !seen.insert(std::minmax(row[0], row[1])).second) {
      table.origin("bonds").fail(
          fmt::format("[{}, {}]: expected two different nodes from 0 to {}, and each bond once", row[0],
                      row[1], lattice.points.size() - 1));
    }
    lattice.bonds.push_back({static_cast<std::uint32_t>(row[0]), static_cast<std::uint32_t>(row[1])});
  }
}

void read_chain(const Table& table, const Scene& scene, LatticeSpec& lattice) {
  const std::vector<Triple> ends = read_points(table, "ends", scene, 2);
  const auto count = static_cast<std::uint32_t>(table.integer("count", 2, 10'000'000));
  for (std::uint32_t n = 0; n < count; ++n) {
    Triple& point = lattice.points.emplace_back();
    for (std::size_t i = 0; i < 3; ++i) point[i] = ends[0][i] + (ends[1][i] - ends[0][i]) * n / (count - 1);
    if (n > 0) lattice.bonds.push_back({n - 1, n});
  }
}

void read_generated(const Table& table, Scene& scene, LatticeSpec& lattice) {
  if (scene.dimension == 3 && lattice.kind != LatticeSpec::Kind::delaunay)
    table.origin("kind").fail(
        "this kind lies in a plane; in 3D, expected \"delaunay\", \"chain\" or \"listed\"");
  for (const char* key : {"outline", "corner_stiffness"}) {
    if (scene.dimension == 3 && table.has(key)) table.origin(key).fail("only a 2D lattice has it");
  }
  if (table.has("roughness") && !table.has("region"))
    table.origin("roughness").fail("needs a `region` beside it");
  if (table.has("outline") == table.has("region"))
    table.origin().fail("expected either an `outline` or a `region`");
  lattice.spacing = table.number("spacing", positive);
  if (scene.dimension == 2) lattice.corner_stiffness = table.number("corner_stiffness", not_negative, 0);
  lattice.origin = table.origin(table.has("outline") ? "outline" : "region");
  if (table.has("outline")) {
    lattice.points = read_points(table, "outline", scene, 0);
    return;
  }
  const auto [low, high] = read_corners(table, "region", scene, false);
  lattice.points = scene.dimension == 2 ? std::vector<Triple>{low, {high[0], low[1]}, high, {low[0], high[1]}}
                                        : std::vector{low, high};
  for (std::size_t i = 0; i < 3; ++i) lattice.wraps[i] = scene.periodic[i] == Interval{low[i], high[i]};
  if (!table.has("roughness")) return;
  if (lattice.wraps[static_cast<std::size_t>(scene.dimension - 1)])
    table.origin("roughness").fail("the lattice closes on itself, and so has no surface");
  lattice.roughness =
      read_rough_face(table.table("roughness"), scene, {low, high}, {lattice.spacing, lattice.spacing});
}

}  // namespace

LatticeSpec read_lattice(const Table& table, Scene& scene) {
  using Kind = LatticeSpec::Kind;
  const std::vector<std::string> common{"kind",    "stiffness", "damping",   "toughness", "crack_size",
                                        "crushes", "radius",    "node_mass", "held"};
  const auto allow = [&](std::vector<std::string> keys) {
    keys.insert(keys.end(), common.begin(), common.end());
    table.allow(keys);
  };
  allow({"nodes", "bonds", "velocities", "ends", "count", "outline", "region", "spacing", "corner_stiffness",
         "roughness"});
  LatticeSpec lattice;
  lattice.origin = table.origin();
  lattice.kind = static_cast<Kind>(
      table.choice("kind", {"listed", "chain", "square", "triangular", "delaunay", "poisson-delaunay"}));
  if (lattice.is_generated()) {
    allow({"outline", "region", "spacing", "corner_stiffness", "roughness"});
    read_generated(table, scene, lattice);
  } else if (lattice.kind == Kind::chain) {
    allow({"ends", "count", "velocities"});
    read_chain(table, scene, lattice);
  } else {
    allow({"nodes", "bonds", "velocities"});
    read_listed(table, scene, lattice);
  }
  if (table.has("velocities"))
    lattice.velocities = read_points(table, "velocities", scene, lattice.points.size());
  const auto one_or_each = [&](const char* key, std::size_t count, const Bounds& bounds) {
    return table.holds(key, Node::Kind::array) && !lattice.is_generated()
               ? table.numbers(key, count, bounds)
               : std::vector{table.number(key, bounds)};
  };
  lattice.stiffnesses = one_or_each("stiffness", lattice.bonds.size(), positive);
  if (table.has("damping")) lattice.dampings = one_or_each("damping", lattice.bonds.size(), not_negative);
  lattice.toughness = table.optional_number("toughness", positive);
  for (const char* key : {"crack_size", "crushes"}) {
    if (table.has(key) && !lattice.toughness) table.origin(key).fail("needs a `toughness` beside it");
  }
  if (lattice.toughness) {
    lattice.cracks_by_length =
        table.choice("crack_size", {"face", "length"}, lattice.is_generated() ? 0 : 1) == 1;
    lattice.crushes = table.boolean("crushes", false);
  }
  lattice.radius = table.optional_number("radius", positive);
  if (table.has("node_mass")) lattice.masses = one_or_each("node_mass", lattice.points.size(), positive);
  const Table held = table.table("held");
  held.allow(names_of(scene.walls));
  for (std::size_t w = 0; w < scene.walls.size(); ++w) {
    const std::string& name = scene.walls[w].name;
    if (held.has(name))
      lattice.holds.push_back({w, read_corners(held, name, scene, true), held.origin(name)});
  }
  return lattice;
}

}  // namespace riprap
