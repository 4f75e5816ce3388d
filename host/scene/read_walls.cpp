#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/scene/sections.hpp"

namespace riprap {

namespace {

const std::vector<std::string> drive_keys{"mass", "force", "pressure", "velocity", "spin", "ramp"};

double inner(const Triple& a, const Triple& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void check_spin(const Table& table, const Scene& scene, const Drive& drive) {
  if (drive.spin == Triple{}) return;
  if (drive.loaded) table.origin("spin").fail("a wall under a force or a pressure cannot also turn");
  for (std::size_t axis = 0; axis < axis_names.size(); ++axis) {
    const bool about_this_axis =
        scene.dimension == 3 && drive.spin[(axis + 1) % 3] == 0 && drive.spin[(axis + 2) % 3] == 0;
    if (scene.periodic[axis] && !about_this_axis) {
      table.origin("spin").fail(
          fmt::format("this turn does not repeat along the periodic {} axis", axis_names[axis]));
    }
  }
}

// Any key of motion replaces the whole drive; the mass alone carries over.
Drive read_drive(const Table& table, const Scene& scene, const WallSpec& wall, const Drive& before) {
  const bool has_load = table.has("force") || table.has("pressure");
  const bool has_motion = table.has("velocity") || table.has("spin");
  if (wall.facets && table.has("pressure"))
    table.origin("pressure").fail("a wall of facets has no area; give it a `force`");
  if (wall.facets && table.has("mass") && !has_load && !has_motion && !before.loaded)
    table.origin("mass").fail("a wall of facets also needs a `force`, along whose line it moves");
  if (table.has("ramp") && !has_load && !has_motion) {
    table.origin("ramp").fail("needs a force, pressure, velocity or spin beside it");
  }
  if (table.has("force") && table.has("pressure"))
    table.origin("pressure").fail("give a force or a pressure, not both");

  Drive drive = has_load || has_motion ? Drive{} : before;
  drive.mass = table.optional_number("mass", positive).value_or(before.mass);
  drive.loaded = has_load || (!has_motion && (before.loaded || table.has("mass")));
  if (!has_load && !has_motion) return drive;

  drive.since_stage = scene.stages.size();
  if (wall.facets && has_load) {
    drive.guide = table.vector("force", scene.dimension);
    drive.force = std::sqrt(inner(drive.guide, drive.guide));
    if (drive.force == 0)
      table.origin("force").fail("expected a vector that is not zero: the wall moves along its line");
    for (double& part : drive.guide) part /= drive.force;
  } else {
    drive.force = table.optional_number("force", any_number).value_or(0);
  }
  drive.pressure = table.optional_number("pressure", any_number).value_or(0);
  drive.velocity = table.vector("velocity", scene.dimension, Triple{});
  drive.spin = read_spin(table, scene);
  drive.ramp = read_ramp(table);

  if (drive.loaded && drive.mass == 0) {
    table.origin("mass").fail("missing; a wall under a force or a pressure needs a mass above 0");
  }
  const double speed = std::sqrt(inner(drive.velocity, drive.velocity));
  if (drive.loaded &&
      std::abs(inner(drive.velocity, wall.facets ? drive.guide : wall.normal)) > 1e-9 * speed) {
    table.origin("velocity")
        .fail(wall.facets ? "under a force, a wall can only be driven across the line of that force"
                          : "under a force or a pressure, a wall can only be driven along its own plane");
  }
  check_spin(table, scene, drive);
  return drive;
}

}  // namespace

Ramp read_ramp(const Table& table) {
  if (!table.has("ramp")) return {};
  if (!table.holds("ramp", Node::Kind::array)) return {{{0, 0}, {table.number("ramp", positive), 1}}};
  Ramp ramp;
  for (const std::vector<double>& row : table.rows("ramp", 0, 2)) {
    if (!ramp.points.empty() && row[0] <= ramp.points.back()[0]) {
      table.origin("ramp").fail("expected [time, factor] pairs whose times increase");
    }
    ramp.points.push_back({row[0], row[1]});
  }
  return ramp;
}

Triple read_spin(const Table& table, const Scene& scene, const std::string& key) {
  return scene.dimension == 3 ? table.vector(key, 3, Triple{})
                              : Triple{table.optional_number(key, any_number).value_or(0)};
}

double Ramp::at(double time) const {
  if (points.empty()) return 1;
  const auto after = std::upper_bound(points.begin(), points.end(), time,
                                      [](double t, const Interval& point) { return t < point[0]; });
  if (after == points.begin()) return points.front()[1];
  if (after == points.end()) return points.back()[1];
  const Interval& from = *(after - 1);
  const Interval& to = *after;
  return from[1] + (to[1] - from[1]) * (time - from[0]) / (to[0] - from[0]);
}

WallSpec read_wall(const Table& table, const Scene& scene, Drive& drive) {
  const bool faceted = table.has("facets") || table.has("file");
  std::vector<std::string> keys{"point", "material", "facets", "file"};
  keys.insert(keys.end(), drive_keys.begin(), drive_keys.end());
  for (const char* key : faceted ? std::vector{"scale", "shift"} : std::vector{"normal"})
    keys.emplace_back(key);
  table.allow(keys);
  WallSpec wall;
  wall.name = table.name();
  if (table.has("material")) wall.material = table.choice("material", names_of(scene.materials));
  if (faceted) {
    wall.origin = table.origin(table.has("file") ? "file" : "facets");
    wall.point = table.vector("point", scene.dimension, Triple{});
    wall.facets = read_facets(table, scene);
    drive = read_drive(table, scene, wall, {});
    return wall;
  }
  wall.origin = table.origin("normal");
  wall.point = table.vector("point", scene.dimension);
  wall.normal = table.vector("normal", scene.dimension);
  const double length = std::sqrt(inner(wall.normal, wall.normal));
  if (length == 0) wall.origin.fail("expected a direction, not zero");
  for (std::size_t axis = 0; axis < wall.normal.size(); ++axis) {
    wall.normal[axis] /= length;
    if (scene.periodic[axis] && wall.normal[axis] != 0) {
      wall.origin.fail(fmt::format(
          "a wall must run along the periodic {0} axis: expected no {0} in its normal", axis_names[axis]));
    }
  }
  drive = read_drive(table, scene, wall, {});
  return wall;
}

void read_wall_changes(const Table& table, const Scene& scene, std::vector<Drive>& drives) {
  table.allow(names_of(scene.walls));
  for (std::size_t w = 0; w < scene.walls.size(); ++w) {
    if (!table.has(scene.walls[w].name)) continue;
    const Table changes = table.table(scene.walls[w].name);
    changes.allow(drive_keys);
    drives[w] = read_drive(changes, scene, scene.walls[w], drives[w]);
  }
}

}  // namespace riprap
