// Temperatures, fluxes, and the laws that depend on temperature.
#include <fmt/format.h>

#include "host/scene/sections.hpp"

namespace riprap {

namespace {

void check_conducts(Scene& scene, std::size_t index, const std::string& user, bool is_meshed) {
  const Material& material = scene.materials[index];
  const auto at = [&](const char* key) {
    return Origin{material.origin.place, material.origin.key + "." + key};
  };
  if (material.conductivity == 0)
    at("conductivity")
        .fail(fmt::format("missing; the scene has heat, and {} is made of this material", user));
  if (!material.young_modulus)
    scene.warn_once(
        at("young_modulus")
            .describe(
                "missing, so contacts between rigid bodies of this material have no area, and pass no heat"));
  if (material.thermal_expansion != 0 && !is_meshed)
    scene.warn_once(
        at("thermal_expansion").describe(fmt::format("only meshes expand, and {} is rigid", user)));
}

// A scene in degrees Celsius would otherwise start some of its bodies very hot.
void warn_of_default_temperature(const Table& top, Scene& scene) {
  if (top.has("temperature")) return;
  double coldest = infinity;
  std::vector<Origin> silent;
  const auto note = [&](const Table& body, double temperature) {
    coldest = std::min(coldest, temperature);
    if (!body.has("temperature")) silent.push_back(body.origin());
  };
  for (const GrainGroup& group : scene.groups) {
    if (!group.wall && !group.holder && !group.is_membrane && !group.file)
      note(top.table("grains").table(group.name), group.temperature);
  }
  for (const MeshSpec& mesh : scene.meshes) note(top.table("meshes").table(mesh.name), mesh.temperature);
  for (const Stage& stage : scene.stages) {
    for (const Drive& drive : stage.drives)
      coldest = std::min(coldest, drive.heat.temperature.value_or(infinity));
    for (const SetDrive& drive : stage.set_drives)
      coldest = std::min(coldest, drive.heat.temperature.value_or(infinity));
  }
  for (const Origin& body : coldest < 200 ? silent : std::vector<Origin>{})
    scene.warnings.push_back(
        body.describe(fmt::format("it has no `temperature`, so it starts at {:g}", scene.temperature)));
}

}  // namespace

void require_heat(const Table& table, const std::string& key, const Scene& scene) {
  if (table.has(key) && !scene.has_heat())
    table.origin(key).fail("needs heat; give the materials a `heat_capacity` and a `conductivity`");
}

double read_start_temperature(const Table& table, const Scene& scene) {
  require_heat(table, "temperature", scene);
  return table.optional_number("temperature", any_number).value_or(scene.temperature);
}

HeatDrive read_heat_drive(const Table& table, const Scene& scene, const HeatDrive& before) {
  int given = 0;
  for (const char* key : {"temperature", "heat_flux", "heat_rate"}) {
    require_heat(table, key, scene);
    if (table.has(key) && ++given > 1)
      table.origin(key).fail("give only one of temperature, heat_flux and heat_rate");
  }
  if (given == 0) return before;
  return {table.optional_number("temperature", any_number),
          table.optional_number("heat_flux", any_number).value_or(0),
          table.optional_number("heat_rate", any_number).value_or(0)};
}

double read_heated_number(const Table& table, const std::string& key, const Scene& scene, double before,
                          std::vector<Interval>& curve) {
  if (table.has(key)) curve.clear();
  if (!table.holds(key, Node::Kind::array)) return table.number(key, not_negative, before);
  if (!scene.has_heat())
    table.origin(key).fail(
        "expected a number of 0 or more; a table by temperature needs materials with a `conductivity`");
  double largest = 0;
  for (const std::vector<double>& row : table.rows(key, 0, 2)) {
    if (row[1] < 0 || (!curve.empty() && row[0] <= curve.back()[0]))
      table.origin(key).fail(
          "expected [temperature, value] pairs, with temperatures that increase and values of 0 or more");
    curve.push_back({row[0], row[1]});
    largest = std::max(largest, row[1]);
  }
  return largest;
}

void check_heat(const Table& top, Scene& scene) {
  if (!scene.has_heat()) {
    for (const Material& material : scene.materials) {
      if (material.thermal_expansion != 0)
        material.origin.fail("`thermal_expansion` needs a `heat_capacity` and a `conductivity` beside it");
    }
    return;
  }
  for (const GrainGroup& group : scene.groups) {
    if (!group.is_membrane)
      check_conducts(scene, group.material, "grains." + group.name,
                     group.mesh || group.wall || scene.has_meshes());
  }
  for (const MeshSpec& mesh : scene.meshes) {
    check_conducts(scene, mesh.material, "meshes." + mesh.name, true);
    for (const auto& [group, material] : mesh.other_materials)
      check_conducts(scene, material, "meshes." + mesh.name, true);
  }
  warn_of_default_temperature(top, scene);
}

}  // namespace riprap
