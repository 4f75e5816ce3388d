// A stage's changes to the grains, the membrane, the fields, and the standard tests.
#include <fmt/format.h>

#include "host/scene/sections.hpp"

namespace riprap {

namespace {

void claim(const Table& table, const Scene& scene, std::size_t selection, Stage& stage) {
  if (!table.has("fixed") && !table.has("drive")) return;
  stage.grain_drives[selection] = read_grain_drive(table, scene);
  stage.changes.claims.push_back(selection);
}

void read_group_changes(const Table& table, const Scene& scene, std::size_t g, Stage& stage) {
  table.allow({"fixed", "drive", "radius", "growth"});
  const GrainGroup& group = scene.groups[g];
  if (group.mesh || group.wall || group.holder || group.is_membrane)
    table.origin().fail("a stage changes only rigid grains that no wall holds");
  claim(table, scene, g, stage);
  if (!table.has("radius") && !table.has("growth")) return;
  const Origin origin = table.origin(table.has("growth") ? "growth" : "radius");
  if (table.has("radius") && table.has("growth")) origin.fail("give a radius or a growth, not both");
  if (group.lattice || group.cracks || group.source)
    origin.fail("lattices, sources and floes that crack cannot grow");
  if (!(stage.duration.value_or(0) > 0))
    origin.fail("needs the stage's `duration`, over which the grains grow");
  stage.changes.growths.push_back({g, table.optional_number("growth", positive).value_or(1),
                                   table.optional_number("radius", positive), origin});
}

Level read_membrane_pressure(const Table& table, const Scene& scene) {
  return {table.number("pressure", positive), read_ramp(table, scene), scene.stages.size()};
}

}  // namespace

void read_grain_changes(const Table& table, const Scene& scene, Stage& stage) {
  stage.changes = {};
  const Table groups = table.table("grains");
  groups.allow(names_of(scene.groups));
  for (std::size_t g = 0; g < scene.groups.size(); ++g) {
    if (groups.has(scene.groups[g].name))
      read_group_changes(groups.table(scene.groups[g].name), scene, g, stage);
  }
  const Table zones = table.table("zones");
  zones.allow(names_of(scene.zones));
  for (std::size_t z = 0; z < scene.zones.size(); ++z) {
    if (!zones.has(scene.zones[z].name)) continue;
    const Table zone = zones.table(scene.zones[z].name);
    zone.allow({"fixed", "drive", "delete"});
    claim(zone, scene, scene.groups.size() + z, stage);
    if (zone.boolean("delete", false)) stage.changes.emptied_zones.push_back(z);
  }
  if (!table.has("membrane")) return;
  if (!scene.membrane) table.origin("membrane").fail("the scene has no [membrane]");
  const Table membrane = table.table("membrane");
  membrane.allow({"pressure", "ramp"});
  stage.membrane = read_membrane_pressure(membrane, scene);
}

void read_membrane(const Table& table, Scene& scene, Stage& stage) {
  table.allow({"between", "radius", "pressure", "ramp", "stiffness", "material", "from"});
  if (scene.groups.empty()) table.origin().fail("needs a group of grains to enclose");
  if (std::ranges::any_of(scene.periodic, [](const auto& ends) { return ends.has_value(); }))
    table.origin().fail("cannot lie in a periodic cell");
  if (std::ranges::count(scene.groups, "membrane", &GrainGroup::name) > 0)
    table.origin().fail("its nodes are the group 'membrane'; give the other group of that name another");
  MembraneSpec membrane;
  membrane.origin = table.origin();
  const std::vector<std::size_t> platens = table.choices("between", names_of(scene.walls), 2);
  const auto facing = [&](std::size_t k) {
    return scene.walls[platens[k]].normal[static_cast<std::size_t>(scene.dimension - 1)];
  };
  if (facing(0) * facing(1) != -1)
    table.origin("between").fail("expected two planes that face each other along the last axis");
  membrane.platens = {platens[facing(0) > 0 ? 0 : 1], platens[facing(0) > 0 ? 1 : 0]};
  membrane.radius = table.number("radius", positive);
  membrane.stiffness = table.number("stiffness", not_negative, 0);
  if (table.has("from")) {
    membrane.from = {table.text("from"), table.origin("from")};
    table.record("from", toml_string(membrane.from->name));
  }
  stage.membrane = read_membrane_pressure(table, scene);
  scene.membrane = membrane;

  GrainGroup nodes;
  nodes.name = "membrane";
  nodes.material = table.choice("material", names_of(scene.materials), scene.groups.front().material);
  nodes.is_membrane = true;

  nodes.origin = membrane.origin;
  scene.groups.push_back(nodes);
}

void check_membrane(Scene& scene) {
  if (!scene.membrane) return;
  MembraneSpec& membrane = *scene.membrane;
  if (membrane.from) membrane.first_stage = stage_named(*membrane.from, scene);
  for (std::size_t s = 0; s < scene.stages.size(); ++s) {
    Stage& stage = scene.stages[s];
    if (s < membrane.first_stage) {
      stage.membrane = {};
      continue;
    }
    stage.membrane.since_stage = std::max(stage.membrane.since_stage, membrane.first_stage);
    for (const std::size_t w : membrane.platens) {
      const Drive& drive = stage.drives[w];
      if (!drive.active || drive.may_turn_about(0) || drive.may_turn_about(1))
        membrane.origin.fail(
            fmt::format("stage '{}' tilts or removes its platen '{}'", stage.name, scene.walls[w].name));
    }
  }
}

FieldSpec read_fields(const Table& table, const Scene& scene) {
  table.allow({"spacing", "width", "region", "stage", "after", "every"});
  FieldSpec fields;
  fields.origin = table.origin();
  fields.spacing = table.optional_number("spacing", positive);
  fields.width = table.optional_number("width", not_negative);
  if (table.has("region")) fields.region = read_corners(table, "region", scene, false);
  fields.stage = table.choice("stage", names_of(scene.stages), scene.stages.size() - 1);
  fields.after = table.number("after", not_negative, 0);
  if (fields.after > 0 && fields.after >= scene.stages[fields.stage].end())
    table.origin("after").fail("expected a time within the stage");
  fields.every = table.integer("every", 1, 1'000'000'000, 5);
  return fields;
}

void read_test(const Table& table, const Scene& scene, Study& study) {
  using enum LaboratoryTest;
  if (table.has("test"))
    study.test = static_cast<LaboratoryTest>(table.choice("test", laboratory_test_names));
  if (study.test == direct_shear || study.test == ring_shear || study.test == footing ||
      study.test == vibration) {
    study.wall = table.choice("wall", names_of(scene.walls));
  } else if (table.has("wall")) {
    table.origin("wall").fail("only the tests direct-shear, ring-shear, footing and vibration take it");
  }
  if (study.test == footing && !scene.walls[study.wall].facets)
    table.origin("wall").fail("expected a wall of facets");
  if (study.test == ring_shear) {
    if (scene.dimension == 2) table.origin("test").fail("a ring needs a 3D scene");
    const std::vector<double> radii = table.numbers("radii", 2, not_negative);
    if (radii[0] >= radii[1]) table.origin("radii").fail("expected the inner radius, then the outer one");
    study.radii = {radii[0], radii[1]};
  } else if (table.has("radii")) {
    table.origin("radii").fail("only the test ring-shear takes it");
  }
}

}  // namespace riprap
