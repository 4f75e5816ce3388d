#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/scene/sections.hpp"

namespace riprap {

namespace {

std::size_t read_solid_material(const Table& table, const std::string& key, const Scene& scene) {
  const std::size_t index = table.choice(key, names_of(scene.materials));
  check_solid(scene.materials[index], table.origin(key), !scene.is_structure());
  return index;
}

ElementOptions read_element_options(const Table& table, const Scene& scene) {
  ElementOptions options;
  if (scene.dimension == 2) {
    std::vector<std::string> planes{"strain", "stress"};
    if (scene.is_structure()) planes.emplace_back("axisymmetric");
    const std::size_t plane = table.choice("plane", planes, 0);
    options.plane_stress = plane == 1;
    options.axisymmetric = plane == 2;
  } else if (table.has("plane")) {
    table.origin("plane").fail("only a 2D scene has it");
  }
  if (table.has("integration"))
    options.mean_dilatation = table.choice("integration", {"full", "mean-dilatation"}) == 1;
  if (options.plane_stress && options.mean_dilatation == true)
    table.origin("integration").fail("plane stress does not lock, and takes full integration only");
  return options;
}

GroupName read_group_name(const Table& table, const std::string& key) {
  GroupName group{table.text(key), table.origin(key)};
  table.record(key, toml_string(group.name));
  return group;
}

void read_surface(const Table& table, MeshSpec& mesh) {
  if (table.has("surface")) {
    mesh.surface.emplace();
    for (const std::string& name : table.texts("surface"))
      mesh.surface->push_back({name, table.origin("surface")});
  }
  if (!table.has("hybrid")) return;
  const Table hybrid = table.table("hybrid");
  hybrid.allow({"on", "radius"});
  mesh.hybrid = {read_group_name(hybrid, "on"), hybrid.optional_number("radius", positive)};
}

std::vector<std::string> set_drive_keys(const Scene& scene) {
  std::vector<std::string> keys{"fixed", "velocity", "force", "pressure", "ramp"};
  if (!scene.is_structure()) keys.insert(keys.end(), {"temperature", "heat_flux", "heat_rate"});
  return keys;
}

void read_set_velocity(const Table& table, const Scene& scene, SetDrive& drive) {
  std::vector<std::string> axes = axes_of(scene);
  if (scene.structure.kind == ModelKind::frame) axes.emplace_back("rotation");
  if (table.holds("velocity", Node::Kind::table)) {
    const Table by_axis = table.table("velocity");
    by_axis.allow(axes);
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
      drive.velocity[axis] = by_axis.optional_number(axes[axis], any_number);
  } else if (table.has("velocity")) {
    std::copy_n(table.vector("velocity", scene.dimension).begin(), scene.dimension, drive.velocity.begin());
  }
  std::vector<std::size_t> fixed;
  if (table.holds("fixed", Node::Kind::array)) {
    fixed = table.choices("fixed", axes, 0);
  } else if (table.has("fixed") && table.boolean("fixed", false)) {
    for (std::size_t axis = 0; axis < axes.size(); ++axis) fixed.push_back(axis);
  }
  for (const std::size_t axis : fixed) {
    if (drive.velocity[axis].value_or(0) != 0)
      table.origin("fixed").fail(fmt::format("{} also has a velocity", axes[axis]));
    drive.velocity[axis] = 0;
  }
}

void read_set(const Table& table, Scene& scene, std::vector<SetDrive>& drives) {
  std::vector<std::string> keys = set_drive_keys(scene);
  keys.insert(keys.end(), {"region", "group"});
  table.allow(keys);
  NodeSetSpec set{table.name(), scene.meshes.size(), {}, {table.name(), table.origin()}};
  if (table.has("region")) {
    if (table.has("group")) table.origin("group").fail("give a group or a region, not both");
    set.region = read_corners(table, "region", scene, true);
    set.group.origin = table.origin("region");
  } else {
    // Always recorded, so that a set with no other key is still in the resolved scene.
    set.group = {table.text("group", set.name), table.origin(table.has("group") ? "group" : "")};
    table.record("group", toml_string(set.group.name));
  }
  scene.sets.push_back(set);
  drives.push_back(read_set_drive(table, scene, {}));
}

}  // namespace

SetDrive read_set_drive(const Table& table, const Scene& scene, const SetDrive& before) {
  const bool scaled =
      table.has("velocity") || table.has("force") || table.has("pressure") || table.has("moment");
  if (table.has("ramp") && !scaled)
    table.origin("ramp").fail("needs a force, pressure or velocity beside it");
  SetDrive drive = scaled || table.has("fixed") ? SetDrive{} : before;
  drive.heat = read_heat_drive(table, scene, before.heat);
  if (!scaled && !table.has("fixed")) return drive;
  drive.origin = table.origin();
  drive.since_stage = scene.stages.size();
  read_set_velocity(table, scene, drive);
  drive.force = table.vector("force", scene.dimension, Triple{});
  if (table.has("moment")) drive.force[2] = table.number("moment", any_number);
  drive.pressure = table.optional_number("pressure", any_number).value_or(0);
  if (scene.is_structure()) {
    drive.ramp = drive.velocity_ramp = read_ramp(table, scene);
    return drive;
  }
  const std::map<std::string, Ramp> ramps = read_ramps_of(table, scene, {"force", "pressure", "velocity"});
  if (table.has("force") && table.has("pressure") && ramps.at("force") != ramps.at("pressure"))
    table.origin("ramp").fail("a set's force and pressure take one ramp; give them a set each");
  drive.ramp = ramps.at(table.has("force") ? "force" : "pressure");
  drive.velocity_ramp = ramps.at("velocity");
  return drive;
}

void check_solid(const Material& material, const Origin& user, bool needs_density) {
  const auto require = [&](bool holds, const std::string& key, const std::string& problem) {
    if (!holds)
      Origin{material.origin.place, material.origin.key + "." + key}.fail(
          fmt::format("{}; {} asks for a solid of this material", problem, user.key));
  };
  require(material.density || !needs_density, "density", "missing");
  require(material.young_modulus.has_value(), "young_modulus", "missing");
  require(material.poisson_ratio < 0.5, "poisson_ratio", "expected a number below 0.5");
}

void read_mesh(const Table& table, Scene& scene, std::vector<SetDrive>& drives) {
  MeshSpec mesh;
  mesh.name = table.name();
  if (std::any_of(scene.walls.begin(), scene.walls.end(),
                  [&](const WallSpec& wall) { return wall.name == mesh.name; }))
    table.origin().fail("a wall already has this name");
  std::vector<std::string> keys{"material", "materials", "plane", "integration", "sets"};
  if (scene.structure.kind == ModelKind::static_contact) {
    keys.insert(keys.end(), {"temperature", "ramp"});
  } else if (!scene.is_structure()) {
    keys.insert(keys.end(),
                {"periodic", "surface", "hybrid", "velocity", "spin", "temperature", "roughness"});
  }
  read_mesh_source(table, scene, keys, mesh);
  mesh.material = read_solid_material(table, "material", scene);
  const Table materials = table.table("materials");
  for (const std::string& group : materials.keys())
    mesh.other_materials.emplace_back(GroupName{group, materials.origin(group)},
                                      read_solid_material(materials, group, scene));
  mesh.options = read_element_options(table, scene);
  mesh.periodic_origin = table.origin("periodic");
  if (table.has("periodic")) {
    for (const std::size_t axis : table.choices("periodic", axes_of(scene), 0)) {
      if (!scene.periodic[axis])
        mesh.periodic_origin.fail(fmt::format("needs {} in cell.periodic", axis_names[axis]));
      mesh.periodic[axis] = true;
    }
  }
  read_surface(table, mesh);
  if (!scene.is_structure()) mesh.temperature = read_start_temperature(table, scene);
  if (table.has("roughness")) {
    if (!table.has("block")) table.origin("roughness").fail("only a `block` can be made rough");
    const auto& block = std::get<BlockSpec>(mesh.source);
    const auto width = [&](std::size_t axis) {
      return (block.corners[1][axis] - block.corners[0][axis]) / block.cells[axis];
    };
    mesh.roughness = read_rough_face(table.table("roughness"), scene, block.corners, {width(0), width(1)});
  }
  mesh.velocity = table.vector("velocity", scene.dimension, Triple{});
  mesh.spin = read_spin(table, scene);
  mesh.spin_origin = table.origin("spin");
  const Table sets = table.table("sets");
  for (const std::string& name : sets.entry_names()) read_set(sets.table(name), scene, drives);
  scene.meshes.push_back(mesh);
}

void read_mesh_changes(const Table& table, const Scene& scene, Stage& stage) {
  table.allow(names_of(scene.meshes));
  for (std::size_t m = 0; m < scene.meshes.size(); ++m) {
    const Table mesh = table.table(scene.meshes[m].name);
    if (scene.structure.kind == ModelKind::static_contact) {
      mesh.allow({"sets", "temperature", "ramp"});
      stage.levels[m] = read_level(mesh, "temperature", scene, stage.levels[m]);
    } else {
      mesh.allow({"sets"});
    }
    const Table sets = mesh.table("sets");
    std::vector<std::string> names;
    for (const NodeSetSpec& set : scene.sets) {
      if (set.mesh == m) names.push_back(set.name);
    }
    sets.allow(names);
    for (std::size_t s = 0; s < scene.sets.size(); ++s) {
      if (scene.sets[s].mesh != m || !sets.has(scene.sets[s].name)) continue;
      const Table changes = sets.table(scene.sets[s].name);
      changes.allow(set_drive_keys(scene));
      stage.set_drives[s] = read_set_drive(changes, scene, stage.set_drives[s]);
    }
  }
}

GrainMeshSpec read_grain_mesh(const Table& group, const Scene& scene) {
  const bool detailed = group.holds("mesh", Node::Kind::table);
  const Table table = detailed ? group.table("mesh") : group;
  const std::string key = detailed ? "elements" : "mesh";
  GrainMeshSpec mesh;
  mesh.origin = table.origin(key);
  if (detailed) {
    table.allow({"elements", "plane", "integration"});
    mesh.options = read_element_options(table, scene);
  }
  using Sizes = std::map<std::int64_t, std::array<std::uint32_t, 2>>;  // cells and rings
  const Sizes sizes = scene.dimension == 2 ? Sizes{{16, {4, 0}}, {32, {4, 1}}, {64, {8, 0}}}
                                           : Sizes{{32, {2, 1}}, {160, {4, 1}}};
  const auto found = sizes.find(table.integer(key, 1, 1000));
  if (found == sizes.end())
    mesh.origin.fail(scene.dimension == 2 ? "expected 16, 32 or 64 elements" : "expected 32 or 160 elements");
  mesh.ball.cells = found->second[0];
  mesh.ball.rings = found->second[1];
  return mesh;
}

}  // namespace riprap
