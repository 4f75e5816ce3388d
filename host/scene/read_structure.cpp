#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/scene/sections.hpp"

namespace riprap {

namespace {

using Keys = std::vector<std::string>;

Keys joined(Keys first, const Keys& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

FacingSpec read_facing(const Table& table, const Scene& scene) {
  table.allow({"between"});
  const Keys names = table.texts("between");
  const Origin origin = table.origin("between");
  if (names.size() != 2) origin.fail(R"(expected two surfaces, as in ["tube.outer", "ring.inner"])");
  FacingSpec facing{table.name(), {}, {}};
  const Keys meshes = names_of(scene.meshes);
  for (std::size_t side = 0; side < 2; ++side) {
    const std::size_t dot = names[side].find('.');
    const auto mesh = std::find(meshes.begin(), meshes.end(), names[side].substr(0, dot));
    if (dot == std::string::npos || mesh == meshes.end())
      origin.fail(fmt::format("expected MESH.SET or MESH.GROUP, got '{}'; the meshes are: {}", names[side],
                              fmt::join(meshes, ", ")));
    facing.meshes[side] = static_cast<std::size_t>(mesh - meshes.begin());
    facing.sides[side] = {names[side].substr(dot + 1), origin};
  }
  return facing;
}

void read_static_contact(const Table& top, Scene& scene, Stage& stage) {
  for (const Table& table : entries_of(top, "meshes")) {
    read_mesh(table, scene, stage.set_drives);
    stage.levels.push_back(read_level(table, "temperature", scene, {}));
    if (scene.meshes.back().options.axisymmetric != scene.meshes.front().options.axisymmetric)
      table.origin("plane").fail("expected all meshes to be axisymmetric, or none");
  }
  if (scene.meshes.empty()) top.origin("meshes").fail("missing; expected at least one [meshes.NAME] table");
  for (const Table& table : entries_of(top, "walls")) {
    table.allow({"point", "normal"});
    Drive fixed;
    scene.walls.push_back(read_wall(table, scene, fixed));
  }
  StaticSpec& solids = scene.structure.solids;
  for (const Table& table : entries_of(top, "contacts")) solids.facings.push_back(read_facing(table, scene));
  const Table solver = top.table("solver");
  solver.allow({"method"});
  scene.structure.by_active_sets = solver.choice("method", {"active-set"}, 0) == 0;
  const Table study = top.table("study");
  study.allow({"hertz_radius"});
  solids.hertz_radius = study.optional_number("hertz_radius", positive);
  solids.hertz_origin = study.origin("hertz_radius");
}

void read_plate(const Table& top, Scene& scene, Stage& stage) {
  const Table table = top.table("plate");
  MeshSpec& mesh = scene.meshes.emplace_back();
  mesh.name = "plate";
  read_mesh_source(table, scene,
                   {"material", "thickness", "clamped", "supported", "initial_pressure", "pressure", "ramp",
                    "floor", "ceiling", "restitution"},
                   mesh);
  mesh.material = table.choice("material", names_of(scene.materials));
  check_solid(scene.materials[mesh.material], table.origin("material"));
  PlateSpec& plate = scene.structure.plate;
  plate.thickness = table.number("thickness", positive);
  for (const auto& [key, groups] :
       {std::pair("clamped", &plate.clamped), std::pair("supported", &plate.supported)}) {
    for (const std::string& name : table.has(key) ? table.texts(key) : Keys{})
      groups->push_back({name, table.origin(key)});
  }
  plate.initial_pressure = table.number("initial_pressure", any_number, 0);
  stage.levels.push_back(read_level(table, "pressure", scene, {}));
  plate.floor = table.optional_number("floor", {-largest_input, 0, true, "a number of 0 or less"});
  plate.ceiling = table.optional_number("ceiling", not_negative);

  const Table solver = top.table("solver");
  solver.allow({"method", "scheme", "beta", "mass"});
  scene.structure.by_active_sets = solver.choice("method", {"active-set"}, 0) == 0;
  plate.midpoint = solver.choice("scheme", {"newmark", "midpoint"}, 0) == 1;
  plate.singular_mass = solver.choice("mass", {"singular", "consistent"}, 0) == 0;
  plate.mass_origin = solver.origin("mass");
  if (plate.midpoint) {
    const std::string problem = "only the newmark scheme has it";
    if (solver.has("beta")) solver.origin("beta").fail(problem);
    if (table.number("restitution", fraction, 0) > 0) table.origin("restitution").fail(problem);
    return;
  }
  plate.beta = solver.number("beta", {0.25, 1, true, "a number from 0.25 to 1"}, plate.beta);
  plate.restitution = table.number("restitution", fraction, 0);
}

void read_phase_field(const Table& top, Scene& scene, Stage& stage) {
  for (const Table& table : entries_of(top, "meshes")) read_mesh(table, scene, stage.set_drives);
  if (scene.meshes.empty()) top.origin("meshes").fail("missing; expected at least one [meshes.NAME] table");
  const Table table = top.table("fracture");
  table.allow({"length", "residual_stiffness", "cracked"});
  PhaseFieldSpec& field = scene.structure.phase_field;
  field.length = table.number("length", positive);
  field.residual_stiffness =
      table.number("residual_stiffness", {1e-9, 0.1, true, "a number from 1e-9 to 0.1"}, 1e-6);
  Keys sets;
  for (const NodeSetSpec& set : scene.sets) sets.push_back(scene.meshes[set.mesh].name + "." + set.name);
  if (table.has("cracked")) field.cracked_sets = table.choices("cracked", sets, 0);
  const Table solver = top.table("solver");
  solver.allow({"tolerance", "max_sweeps"});
  field.tolerance = solver.number("tolerance", fraction, 1e-4);
  field.max_sweeps = static_cast<int>(solver.integer("max_sweeps", 1, 1'000'000'000, 1000));
  stage.levels.resize(scene.meshes.size());
}

Stage read_structure_stage(const Table& table, Scene& scene, Stage stage) {
  const ModelKind kind = scene.structure.kind;
  table.allow(joined({"name", "time_step", "duration", "output"},
                     kind == ModelKind::plate ? Keys{"plate"}
                     : kind == ModelKind::phase_field
                         ? Keys{"meshes"}
                         : Keys{"gravity", kind == ModelKind::frame ? "nodes" : "meshes"}));
  if (!table.has("duration")) table.origin("duration").fail("missing; expected a number of 0 or more");
  read_stage_clock(table, scene, stage);
  const Table changes = table.inheriting();
  if (kind == ModelKind::frame) read_node_changes(changes.table("nodes"), scene, stage.set_drives);
  if (kind == ModelKind::static_contact || kind == ModelKind::phase_field)
    read_mesh_changes(changes.table("meshes"), scene, stage);
  if (kind == ModelKind::plate) {
    const Table plate = changes.table("plate");
    plate.allow({"pressure", "ramp"});
    stage.levels[0] = read_level(plate, "pressure", scene, stage.levels[0]);
  }
  stage.output = read_output(changes.table("output"), stage.output);
  return stage;
}

}  // namespace

Level read_level(const Table& table, const std::string& key, const Scene& scene, const Level& before) {
  if (table.has(key)) return {table.number(key, any_number), read_ramp(table, scene), scene.stages.size()};
  if (table.has("ramp")) table.origin("ramp").fail(fmt::format("needs a {} beside it", key));
  return before;
}

std::vector<std::string> structure_keys(ModelKind kind) {
  if (kind == ModelKind::frame)
    return {"gravity", "initial_velocity", "sections", "nodes", "members", "projectiles", "obstacles"};
  if (kind == ModelKind::phase_field) return {"depth", "meshes", "fracture"};
  return kind == ModelKind::plate ? Keys{"plate"}
                                  : Keys{"depth", "gravity", "meshes", "walls", "contacts", "study"};
}

void read_structure(const Table& top, Scene& scene) {
  const ModelKind kind = scene.structure.kind;
  if (scene.dimension != 2) top.origin("dimension").fail("expected 2, since this model lies in a plane");
  Keys properties{"density", "young_modulus", "poisson_ratio"};
  if (kind == ModelKind::phase_field) properties.emplace_back("toughness");
  if (kind == ModelKind::frame || kind == ModelKind::static_contact)
    properties = joined(properties, {"yield_stress", "hardening_modulus",
                                     kind == ModelKind::frame ? "kinematic_modulus" : "thermal_expansion"});
  for (const Table& table : entries_of(top, "materials"))
    scene.materials.push_back(read_material(table, properties, kind != ModelKind::frame));

  Stage stage;
  stage.gravity = top.vector("gravity", 2, Triple{});
  (kind == ModelKind::frame         ? read_frame
   : kind == ModelKind::plate       ? read_plate
   : kind == ModelKind::phase_field ? read_phase_field
                                    : read_static_contact)(top, scene, stage);
  stage.output = read_output(top.table("output"), {});
  for (std::size_t position = 0; position < top.array_size("stages"); ++position) {
    stage = read_structure_stage(top.element("stages", position), scene, stage);
    scene.stages.push_back(stage);
  }
}

}  // namespace riprap
