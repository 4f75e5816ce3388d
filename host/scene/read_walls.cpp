#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/scene/sections.hpp"

namespace riprap {

namespace {

const std::vector<std::string> drive_keys{
    "mass",  "inertia", "force",  "pressure",    "torque",    "velocity", "spin", "surface_velocity",
    "drive", "ramp",    "active", "temperature", "heat_flux", "heat_rate"};

double inner(const Triple& a, const Triple& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void check_turns(const Table& table, const Scene& scene, const WallSpec& wall, const Drive& drive) {
  if (!drive.may_turn()) return;
  const Origin origin = table.origin(table.has("spin") ? "spin" : (table.has("torque") ? "torque" : "drive"));
  const auto only_about = [&](std::size_t axis) {
    return scene.dimension == 3 && !drive.may_turn_about((axis + 1) % 3) &&
           !drive.may_turn_about((axis + 2) % 3);
  };
  bool keeps_normal = wall.normal == Triple{};
  for (std::size_t axis = 0; axis < axis_names.size(); ++axis) {
    keeps_normal = keeps_normal || (std::abs(wall.normal[axis]) == 1 && only_about(axis));
    if (scene.periodic[axis] && !only_about(axis))
      origin.fail(fmt::format("this turn does not repeat along the periodic {} axis", axis_names[axis]));
  }
  if (drive.loaded && !keeps_normal)
    origin.fail(
        "a plane under a force or a pressure cannot also turn, but about its own normal; load it through "
        "`drive`");
  if (drive.turns_freely() && drive.inertia == 0)
    table.origin("inertia").fail(
        "missing; a wall that turns freely or under a torque needs an inertia above 0");
}

void read_ramps(const Table& table, const Scene& scene, Drive& drive) {
  const std::vector<std::string> names{"force", "pressure", "torque", "velocity", "spin", "surface_velocity"};
  if (table.has("ramp") &&
      std::ranges::none_of(names, [&](const std::string& name) { return table.has(name); }))
    table.origin("ramp").fail("needs a force, pressure, velocity or spin beside it");
  const std::map<std::string, Ramp> ramps = read_ramps_of(table, scene, names);
  drive.ramp = ramps.at(table.has("force") ? "force" : "pressure");
  drive.velocity.ramps.fill(ramps.at("velocity"));
  drive.spin.ramps.fill(ramps.at("spin"));
  drive.torque.ramps.fill(ramps.at("torque"));
  drive.surface.ramps.fill(ramps.at("surface_velocity"));
}

// That of the mean plane of a wall with a roughness.
double period_area(const Scene& scene) {
  double area = scene.depth;
  for (std::size_t axis = 0; std::cmp_less(axis, scene.dimension - 1); ++axis) {
    const Interval ends = scene.periodic[axis].value_or(Interval{});
    area *= ends[1] - ends[0];
  }
  return area;
}

void read_wall_heat(const Table& table, const Scene& scene, const WallSpec& wall, const Drive& before,
                    Drive& drive) {
  drive.heat = read_heat_drive(table, scene, before.heat);
  if (wall.facing != Triple{}) drive.heat.rate += period_area(scene) * std::exchange(drive.heat.flux, 0);
  if (wall.normal == Triple{} && drive.heat.flux != 0)
    table.origin("heat_flux").fail("only a plane has an area to spread it on; give a `heat_rate`");
}

void read_load(const Table& table, const Scene& scene, const WallSpec& wall, Drive& drive) {
  if (wall.normal == Triple{} && wall.facing == Triple{} && table.has("force")) {
    drive.guide = table.vector("force", scene.dimension);
    drive.force = std::sqrt(inner(drive.guide, drive.guide));
    if (drive.force == 0)
      table.origin("force").fail("expected a vector that is not zero: the wall moves along its line");
    for (double& part : drive.guide) part /= drive.force;
  } else {
    drive.force = table.optional_number("force", any_number).value_or(0);
  }
  drive.pressure = table.optional_number("pressure", any_number).value_or(0);
  if (wall.facing != Triple{}) {
    drive.guide = wall.facing;
    drive.force += period_area(scene) * std::exchange(drive.pressure, 0);
  }
  drive.torque.value = read_spin(table, scene, "torque");
  for (std::size_t axis = 0; axis < 3 && table.has("torque"); ++axis) {
    drive.turns[axis] = scene.dimension == 2 ? axis == 0 : drive.torque.value[axis] != 0;
    if (drive.turns[axis] && drive.spin.value[axis] != 0)
      table.origin("torque").fail("give a spin or a torque about one axis, not both");
  }
}

// Any key of motion replaces the whole drive; the mass and the inertia alone carry over.
Drive read_drive(const Table& table, const Scene& scene, const WallSpec& wall, const Drive& before) {
  const bool is_plane = wall.normal != Triple{};
  const bool has_load = table.has("force") || table.has("pressure");
  const bool is_new = has_load || table.has("velocity") || table.has("spin") || table.has("torque") ||
                      table.has("surface_velocity") || table.has("drive");
  const std::string kind = wall.facets ? "a wall of facets" : "a cylinder";
  if (!is_plane && wall.facing == Triple{} && table.has("pressure"))
    table.origin("pressure").fail(kind + " has no area; give it a `force`");
  if (!is_plane && table.has("mass") && !is_new && !before.slides_freely())
    table.origin("mass").fail(kind + " also needs a `force`, along whose line it moves");
  if (table.has("force") && table.has("pressure"))
    table.origin("pressure").fail("give a force or a pressure, not both");

  Drive drive = is_new ? Drive{} : before;
  read_wall_heat(table, scene, wall, before, drive);
  drive.mass = table.optional_number("mass", positive).value_or(before.mass);
  drive.inertia = table.optional_number("inertia", positive).value_or(before.inertia);
  drive.active = table.has("active") ? table.boolean("active", true) : before.active;
  drive.loaded =
      has_load || (!is_new && (before.loaded || (table.has("mass") && is_plane && !before.slides_freely())));
  if (is_new || (drive.active && !before.active)) drive.since_stage = scene.stages.size();
  if (is_new || table.has("ramp")) read_ramps(table, scene, drive);
  if (!is_new) return drive;

  drive.velocity.value = table.vector("velocity", scene.dimension, Triple{});
  drive.spin.value = read_spin(table, scene);
  drive.surface.value = table.vector("surface_velocity", scene.dimension, Triple{});
  read_load(table, scene, wall, drive);
  read_axes(table, scene, drive);
  if (drive.slides_freely() && drive.mass == 0)
    table.origin("mass").fail("missing; a wall under a force or a pressure needs a mass above 0");
  const Triple& line = is_plane ? wall.normal : drive.guide;
  const Triple& velocity = drive.velocity.value;
  if (drive.loaded && std::abs(inner(velocity, line)) > 1e-9 * std::sqrt(inner(velocity, velocity))) {
    table.origin(table.has("velocity") ? "velocity" : "drive")
        .fail(is_plane ? "under a force or a pressure, a wall can only be driven along its own plane"
                       : "under a force, a wall can only be driven across the line of that force");
  }
  check_turns(table, scene, wall, drive);
  return drive;
}

Triple read_direction(const Table& table, const std::string& key, const Scene& scene) {
  Triple direction = table.vector(key, scene.dimension);
  const double length = std::sqrt(inner(direction, direction));
  if (length == 0) table.origin(key).fail("expected a direction, not zero");
  for (double& part : direction) part /= length;
  return direction;
}

CylinderSpec read_cylinder(const Table& table, const Scene& scene) {
  table.allow(scene.dimension == 3 ? std::vector<std::string>{"radius", "axis", "outside"}
                                   : std::vector<std::string>{"radius", "outside"});
  const CylinderSpec cylinder{table.number("radius", positive),
                              scene.dimension == 3 ? read_direction(table, "axis", scene) : Triple{},
                              table.boolean("outside", false)};
  for (std::size_t axis = 0; axis < axis_names.size(); ++axis) {
    if (scene.periodic[axis] && std::abs(cylinder.axis[axis]) != 1)
      table.origin().fail(fmt::format("a cylinder must run along the periodic {} axis", axis_names[axis]));
  }
  return cylinder;
}

// A plane becomes facets.
void roughen(const Table& table, Scene& scene, WallSpec& wall) {
  wall.origin = table.origin();
  Region cell{};
  for (std::size_t axis = 0; std::cmp_less(axis, scene.dimension - 1); ++axis) {
    const std::optional<Interval>& ends = scene.periodic[axis];
    if (!ends)
      wall.origin.fail(
          fmt::format("a rough wall needs {} to be periodic", scene.dimension == 2 ? "x" : "x and y"));
    cell[0][axis] = (*ends)[0];
    cell[1][axis] = (*ends)[1];
  }
  wall.facing = std::exchange(wall.normal, {});
  wall.facets = rough_facets(read_roughness(table, scene, cell), wall, scene.dimension);
}

}  // namespace

Triple read_spin(const Table& table, const Scene& scene, const std::string& key) {
  return scene.dimension == 3 ? table.vector(key, 3, Triple{})
                              : Triple{table.optional_number(key, any_number).value_or(0)};
}

WallSpec read_wall(const Table& table, Scene& scene, Drive& drive) {
  const bool faceted = table.has("facets") || table.has("file");
  std::vector<std::string> keys{"point", "material", "facets", "file"};
  keys.insert(keys.end(), drive_keys.begin(), drive_keys.end());
  for (const char* key :
       faceted ? std::vector{"scale", "shift"} : std::vector{"normal", "cylinder", "roughness"})
    keys.emplace_back(key);
  table.allow(keys);
  WallSpec wall;
  wall.name = table.name();
  if (table.has("material")) wall.material = table.choice("material", names_of(scene.materials));
  if (faceted) {
    wall.origin = table.origin(table.has("file") ? "file" : "facets");
    wall.point = table.vector("point", scene.dimension, Triple{});
    wall.facets = read_facets(table, scene);
  } else if (table.has("cylinder")) {
    for (const char* key : {"normal", "roughness"}) {
      if (table.has(key)) table.origin(key).fail("does not go with `cylinder`");
    }
    wall.origin = table.origin("cylinder");
    wall.point = table.vector("point", scene.dimension, Triple{});
    wall.cylinder = read_cylinder(table.table("cylinder"), scene);
  } else {
    wall.origin = table.origin("normal");
    wall.point = table.vector("point", scene.dimension);
    wall.normal = read_direction(table, "normal", scene);
  }
  for (std::size_t axis = 0; axis < wall.normal.size(); ++axis) {
    if (scene.periodic[axis] && wall.normal[axis] != 0) {
      wall.origin.fail(fmt::format(
          "a wall must run along the periodic {0} axis: expected no {0} in its normal", axis_names[axis]));
    }
  }
  if (table.has("roughness")) roughen(table.table("roughness"), scene, wall);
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
