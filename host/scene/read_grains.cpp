#include <fmt/format.h>

#include <algorithm>

#include "host/scene/sections.hpp"

namespace riprap {

namespace {

Interval read_radii(const Table& table, const std::string& key) {
  const std::vector<double> radii = table.numbers(key, 2, positive);
  if (radii[0] > radii[1]) table.origin(key).fail("expected the smaller radius first");
  return {radii[0], radii[1]};
}

SizeDistribution read_distribution(const Table& table, Scene& scene) {
  using Kind = SizeDistribution::Kind;
  table.allow({"distribution", "range", "median", "sigma", "radii", "large_fraction", "diameters", "passing",
               "file"});
  SizeDistribution sizes;
  sizes.kind =
      static_cast<Kind>(table.choice("distribution", {"uniform", "log-normal", "bidisperse", "sieve"}));
  if (sizes.kind == Kind::uniform) {
    table.allow({"distribution", "range"});
    sizes.range = read_radii(table, "range");
  } else if (sizes.kind == Kind::log_normal) {
    table.allow({"distribution", "median", "sigma", "range"});
    sizes.median = table.number("median", positive);
    sizes.sigma = table.number("sigma", {0, 2, false, "a number above 0 and at most 2"});
    sizes.range = table.has("range") ? read_radii(table, "range") : Interval{0, largest_input};
    if (sizes.median <= sizes.range[0] || sizes.median >= sizes.range[1]) {
      table.origin("range").fail("expected a range around the median");
    }
  } else if (sizes.kind == Kind::bidisperse) {
    table.allow({"distribution", "radii", "large_fraction"});
    sizes.range = read_radii(table, "radii");
    sizes.large_fraction = table.number("large_fraction", fraction, 0.5);
  } else {
    read_sieve_curve(table, scene, sizes);
  }
  return sizes;
}

SizeDistribution read_sizes(const Table& group, Scene& scene) {
  if (group.holds("radius", Node::Kind::table)) return read_distribution(group.table("radius"), scene);
  SizeDistribution sizes;
  if (group.holds("radius", Node::Kind::array)) {
    sizes.range = read_radii(group, "radius");
  } else {
    sizes.range.fill(group.number("radius", positive));
  }
  return sizes;
}

std::array<Triple, 2> read_region(const Table& table, const Scene& scene) {
  const auto dimension = static_cast<std::size_t>(scene.dimension);
  const std::vector<std::vector<double>> corners = table.rows("region", 2, dimension);
  std::array<Triple, 2> region{};
  for (std::size_t axis = 0; axis < dimension; ++axis) {
    region[0][axis] = corners[0][axis];
    region[1][axis] = corners[1][axis];
    if (region[0][axis] >= region[1][axis]) {
      table.origin("region").fail("expected the lower corner, then the upper one");
    }
    const std::optional<Interval>& period = scene.periodic[axis];
    if (period && (region[0][axis] < (*period)[0] || region[1][axis] > (*period)[1])) {
      table.origin("region").fail(fmt::format("reaches outside the period along {}", axis_names[axis]));
    }
  }
  return region;
}

GrainGroup read_rough_layer(const Table& table, const Scene& scene, GrainGroup group) {
  table.allow({"material", "wall", "radius", "spring"});
  group.origin = table.origin("wall");
  const std::size_t wall = table.choice("wall", names_of(scene.walls));
  if (scene.walls[wall].normal == Triple{}) group.origin.fail("only a plane can be made rough");
  group.wall = wall;
  group.sizes.range.fill(table.number("radius", positive));
  group.spring = table.optional_number("spring", positive).value_or(0);
  if (scene.groups.empty()) table.origin().fail("must come after a group of free grains");
  if (!scene.periodic[0] || (scene.dimension == 3 && !scene.periodic[1])) {
    group.origin.fail(scene.dimension == 2 ? "a rough wall needs x to be periodic"
                                           : "a rough wall needs x and y to be periodic");
  }
  for (const GrainGroup& other : scene.groups) {
    if (other.wall == wall)
      group.origin.fail(fmt::format("grains.{} already makes this wall rough", other.name));
  }
  return group;
}

void refuse_beside(const Table& table, const std::string& given, const std::vector<std::string>& keys) {
  for (const std::string& key : keys) {
    if (table.has(key)) table.origin(key).fail(fmt::format("does not go with `{}`", given));
  }
}

CrackSpec read_cracks(const Table& table, const Scene& scene, const GrainGroup& group) {
  table.allow({"toughness", "impact_time", "smallest_area"});
  if (scene.dimension != 2 || !scene.has_flat_faces(group)) table.origin().fail("only polygons can crack");
  if (group.shape && !scene.shapes[*group.shape].volumes.empty())
    table.origin().fail("the pieces could not share a stated `volume`; leave that out of the shape");
  check_solid(scene.materials[group.material], table.origin());
  CrackSpec cracks{table.number("toughness", positive), table.number("impact_time", positive),
                   table.number("smallest_area", positive), table.origin("impact_time")};
  for (const GrainGroup& other : scene.groups) {
    if (other.cracks && other.cracks->impact_time != cracks.impact_time)
      cracks.origin.fail(
          fmt::format("expected that of grains.{}, since their floes hit each other", other.name));
  }
  return cracks;
}

// What a group has beyond round grains.
void read_form(const Table& table, Scene& scene, GrainGroup& group) {
  for (const char* key : {"thickness", "outlines"}) {
    if (table.has(key) && scene.dimension == 3) table.origin(key).fail("only a 2D scene has it");
  }
  if (table.has("shape")) group.shape = table.choice("shape", names_of(scene.shapes));
  if (table.has("angle") && !group.shape) table.origin("angle").fail("needs a `shape` beside it");
  if (table.has("angle")) group.angle = read_spin(table, scene, "angle");
  group.thickness = table.optional_number("thickness", positive);
  if (table.has("outlines")) {
    refuse_beside(table, "outlines",
                  {"shape", "lattice", "file", "count", "radius", "region", "positions", "source"});
    group.outlines = read_path(table, "outlines", scene);
    group.origin = table.origin("outlines");
  }
  if (table.has("lattice")) {
    refuse_beside(table, "lattice", {"shape", "file", "count", "radius", "region", "positions", "source"});
    group.lattice = read_lattice(table.table("lattice"), scene);
    group.origin = table.origin("lattice");
  }
  if (table.has("cracks")) group.cracks = read_cracks(table.table("cracks"), scene, group);
  if (!table.has("source")) return;
  refuse_beside(table, "source", {"file", "positions"});
  const Table source = table.table("source");
  source.allow({"rate", "interval", "from"});
  if (!source.has("rate"))
    source.origin("rate").fail("missing; expected the number of grains in a unit of time");
  group.source = read_exchange(source);
}

}  // namespace

Material read_material(const Table& table, const std::vector<std::string>& keys, bool needs_poisson_ratio) {
  table.allow(keys);
  Material material;
  material.name = table.name();
  material.origin = table.origin();
  material.density = table.optional_number("density", positive);
  material.young_modulus = table.optional_number("young_modulus", positive);
  const Bounds ratio{-1, 0.5, false, "a number above -1 and at most 0.5"};
  material.poisson_ratio =
      table.number("poisson_ratio", ratio,
                   material.young_modulus && needs_poisson_ratio ? std::nullopt : std::optional(0.0));
  material.yield_stress = table.optional_number("yield_stress", positive);
  material.hardening_modulus = table.optional_number("hardening_modulus", not_negative).value_or(0);
  material.toughness = table.optional_number("toughness", positive);
  material.damping_time = table.optional_number("damping_time", not_negative).value_or(0);
  material.kinematic_modulus = table.optional_number("kinematic_modulus", not_negative).value_or(0);
  material.thermal_expansion = table.optional_number("thermal_expansion", any_number).value_or(0);
  if (table.has("heat_capacity") || table.has("conductivity")) {
    material.heat_capacity = table.number("heat_capacity", positive);
    material.conductivity = table.number("conductivity", positive);
  }
  for (const char* key : {"hardening_modulus", "kinematic_modulus"}) {
    if (table.has(key) && !material.yield_stress) table.origin(key).fail("needs a `yield_stress` beside it");
  }
  return material;
}

GrainGroup read_grain_group(const Table& table, Scene& scene) {
  table.allow({"material", "file",    "count",   "radius",    "region",     "velocity", "mesh",
               "wall",     "spring",  "spin",    "positions", "shape",      "angle",    "thickness",
               "outlines", "lattice", "cracks",  "source",    "type",       "radii",    "velocities",
               "fixed",    "drive",   "held_by", "inside",    "temperature"});
  GrainGroup group;
  group.name = table.name();
  group.material = table.choice("material", names_of(scene.materials));
  const Material& material = scene.materials[group.material];
  if (!material.density) {
    Origin{material.origin.place, material.origin.key + ".density"}.fail(
        fmt::format("missing; grains.{} is made of this material", group.name));
  }

  if (table.has("temperature") && (table.has("wall") || table.has("held_by")))
    table.origin("temperature").fail("these grains are part of their wall; give the temperature to that");
  group.temperature = read_start_temperature(table, scene);
  if (table.has("wall")) return read_rough_layer(table, scene, std::move(group));
  if (table.has("spring")) table.origin("spring").fail("needs a `wall` to hold the grains to");
  if (!scene.groups.empty() && scene.groups.back().wall)
    table.origin().fail("must come before the groups that make walls rough");
  if (table.has("mesh")) {
    refuse_beside(table, "mesh", {"shape", "outlines", "lattice", "thickness", "fixed", "drive", "held_by"});
    group.mesh = read_grain_mesh(table, scene);
    check_solid(material, table.origin("mesh"));
  }
  read_form(table, scene, group);
  if (table.has("held_by")) {
    refuse_beside(table, "held_by", {"fixed", "drive", "lattice", "source", "cracks", "velocity", "spin"});
    group.holder = table.choice("held_by", names_of(scene.walls));
  }
  if (table.has("inside")) {
    refuse_beside(table, "inside", {"source"});
    group.inside = read_points(table, "inside", scene, one_or_more);
  }
  for (const auto& [key, needed] : {std::pair{"type", "file"},
                                    {"radii", "positions"},
                                    {"velocities", "positions"},
                                    {"inside", "count"}}) {
    if (table.has(key) && !table.has(needed))
      table.origin(key).fail(fmt::format("needs `{}` beside it", needed));
  }
  if (table.has("type")) group.type = table.integer("type", 1, 1'000'000'000);
  if (table.has("file")) {
    for (const char* key : {"count", "radius", "region", "velocity", "spin", "positions"}) {
      if (table.has(key)) table.origin(key).fail("does not go with `file`, which gives each grain its own");
    }
    group.file = read_path(table, "file", scene);
    group.origin = table.origin("file");
    return group;
  }
  group.velocity = table.vector("velocity", scene.dimension, Triple{});
  group.spin = read_spin(table, scene);
  if (group.outlines || group.lattice) return group;
  // Without a radius, a shape keeps the size it was drawn at; without a place, also that.
  const bool drawn = group.shape && scene.shapes[*group.shape].has_size();
  if (!table.has("count") && !table.has("positions") && !(drawn && !table.has("region") && !group.source))
    table.origin().fail(
        "expected either `file`, or `count`, `radius` and `region`, or `positions` and `radius`");
  if (!table.has("count")) {
    refuse_beside(table, "positions", {"region"});
    if (table.has("positions")) group.positions = read_points(table, "positions", scene, one_or_more);
    if (table.has("velocities")) {
      refuse_beside(table, "velocities", {"velocity"});
      group.velocities = read_points(table, "velocities", scene, group.positions.size());
    }
    if (table.has("radii")) {
      refuse_beside(table, "radii", {"radius"});
      group.radii = table.numbers("radii", group.positions.size(), positive);
    } else if (table.has("radius") || !drawn) {
      group.sizes.range.fill(table.number("radius", positive));
    }
    group.origin = table.origin("positions");
    return group;
  }
  refuse_beside(table, "count", {"positions"});
  group.count = table.integer("count", 1, std::int64_t{1} << 60);
  group.origin = table.origin("count");
  group.region = read_region(table, scene);
  if (table.has("radius") || !drawn) group.sizes = read_sizes(table, scene);
  return group;
}

}  // namespace riprap
