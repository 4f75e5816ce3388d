#include "host/scene/read_scene.hpp"

#include <fmt/format.h>

#include <limits>

#include "host/scene/limits.hpp"
#include "host/scene/sections.hpp"
#include "host/util/text.hpp"
#include "kernels/core/config.hpp"

namespace riprap {

namespace {

constexpr std::int64_t scene_format = 1;
constexpr std::size_t most_pieces = 1000;

void read_header(const Table& top, Scene& scene) {
  top.record("format", std::to_string(top.integer("format", scene_format, scene_format)));
  // Written by us, for the reader's information: any version may read it.
  static_cast<void>(top.text("riprap_version", ""));
  top.record("riprap_version", toml_string(version));
  scene.title = top.text("title", scene.path.stem().string());
  top.record("title", toml_string(scene.title));
  scene.dimension = static_cast<int>(top.integer("dimension", 2, 3));
  if (scene.structure.kind == ModelKind::frame || scene.structure.kind == ModelKind::plate) {
    scene.depth = 1;
  } else if (scene.dimension == 2) {
    scene.depth = top.number("depth", positive, 1);
  } else if (top.has("depth")) {
    top.origin("depth").fail("only a 2D scene has a depth");
  }
  for (const std::string& caveat : top.has("caveats") ? top.texts("caveats") : std::vector<std::string>{})
    scene.warnings.push_back(top.origin("caveats").describe(caveat));
  scene.seed = top.integer("seed", 0, std::numeric_limits<std::int64_t>::max(), 1);
}

Study read_study(const Table& table, const Scene& scene) {
  table.allow({"prepared_by", "loaded_by", "strain_window", "sheared_by", "steady_from", "colour_bands",
               "test", "wall", "radii"});
  Study study;
  if (table.has("prepared_by")) study.prepared_by = table.choice("prepared_by", names_of(scene.stages));
  if (table.has("loaded_by")) study.loaded_by = table.choice("loaded_by", names_of(scene.stages));
  study.strain_window = table.inheriting().number("strain_window", positive, study.strain_window);
  if (table.has("sheared_by")) study.sheared_by = table.choice("sheared_by", names_of(scene.stages));
  study.steady_from = table.optional_number("steady_from", not_negative);
  study.colour_bands = table.inheriting().integer("colour_bands", 0, 1000, 0);
  for (const char* key : {"steady_from", "colour_bands"}) {
    if (table.has(key) && !study.sheared_by) table.origin(key).fail("needs `sheared_by` beside it");
  }
  read_test(table, scene, study);
  return study;
}

void read_surroundings(const Table& top, Scene& scene) {
  for (const char* key : {"wind", "ocean", "coriolis"}) {
    if (!top.has(key)) continue;
    if (scene.dimension == 3) top.origin(key).fail("only a 2D scene has it");
    scene.asks_for_group_columns = true;
  }
  // Air and sea water on ice, in SI units.
  if (top.has("wind")) scene.fluids[0] = read_fluid(top.table("wind"), scene, 1.341, 1.7e-3);
  if (top.has("ocean")) scene.fluids[1] = read_fluid(top.table("ocean"), scene, 1024.071, 5e-3);
  scene.coriolis = top.optional_number("coriolis", any_number).value_or(0);
  for (const Table& table : entries_of(top, "sinks")) {
    table.allow({"region", "rate", "interval", "from", "fragments"});
    scene.sinks.push_back({table.name(), read_corners(table, "region", scene, false), read_exchange(table),
                           table.has("fragments") && table.boolean("fragments", false)});
  }
  for (const Table& table : entries_of(top, "zones")) {
    table.allow({"region"});
    scene.zones.push_back({table.name(), read_corners(table, "region", scene, false)});
  }
}

// What only shows once the stages are known.
void check_events(Scene& scene) {
  const auto find_stage = [&](Exchange& exchange) {
    if (exchange.from) exchange.first_stage = stage_named(*exchange.from, scene);
  };
  for (SinkSpec& sink : scene.sinks) find_stage(sink.exchange);
  for (GrainGroup& group : scene.groups) {
    if (group.source) find_stage(*group.source);
  }
  for (const Stage& stage : scene.stages) {
    for (const GrainGroup& group : scene.groups) {
      if (group.cracks && stage.time_step > group.cracks->impact_time)
        stage.time_step_origin.fail(fmt::format("expected at most the impact_time of grains.{}", group.name));
    }
  }
}

void read_granular(const Table& top, const Table& unrecorded, Scene& scene, ClumpReader read_clump) {
  Stage stage;
  const Table cell = top.table("cell");
  read_periods(cell.table("periodic"), scene);
  stage.cell = read_cell_control(cell, scene, {});

  const Table materials = top.table("materials");
  for (const std::string& name : materials.entry_names()) {
    scene.materials.push_back(
        read_material(materials.table(name),
                      {"density", "young_modulus", "poisson_ratio", "yield_stress", "hardening_modulus",
                       "damping_time", "heat_capacity", "conductivity", "thermal_expansion"}));
  }
  // Room temperature, in kelvin.
  scene.temperature = 293;
  scene.temperature = read_start_temperature(top, scene);

  stage.gravity = top.vector("gravity", scene.dimension, Triple{});
  const Table walls = top.table("walls");
  for (const std::string& name : walls.entry_names()) {
    scene.walls.push_back(read_wall(walls.table(name), scene, stage.drives.emplace_back()));
  }
  read_surroundings(top, scene);
  for (const Table& table : entries_of(top, "shapes"))
    scene.shapes.push_back(read_shape(table, scene, read_clump));
  const Table grains = top.table("grains");
  for (const std::string& name : grains.entry_names()) {
    const Table group = grains.table(name);
    scene.groups.push_back(read_grain_group(group, scene));
    stage.grain_drives.push_back(read_grain_drive(group, scene));
  }
  if (top.has("membrane")) read_membrane(top.table("membrane"), scene, stage);
  stage.grain_drives.resize(scene.groups.size() + scene.zones.size(), Drive::none_for_grains());
  const Table meshes = top.table("meshes");
  for (const std::string& name : meshes.entry_names()) read_mesh(meshes.table(name), scene, stage.set_drives);
  if (scene.groups.empty() && scene.meshes.empty())
    top.origin("grains").fail("missing; expected at least one [grains.NAME] or [meshes.NAME] table");
  read_contacts(top.table("contacts"), scene, stage.contacts);
  const Table solver = top.table("solver");
  scene.names_accuracy = solver.has("accuracy");
  stage.solver = read_solver(solver, {});
  stage.output = read_output(top.table("output"), {});

  read_stages(top, unrecorded, scene, stage);
  check_membrane(scene);
  if (top.has("fields")) scene.fields = read_fields(top.table("fields"), scene);
  scene.study = read_study(top.table("study"), scene);
  check_events(scene);
  check_heat(unrecorded, scene);
  for (std::string& warning : check_limits(scene, {})) scene.warnings.push_back(std::move(warning));
}

// `piece = "each"` stands for a table NAME-1, NAME-2, ... for each piece of the file.
void spell_out_pieces(Node& document, const std::filesystem::path& path, PieceCounter count_pieces) {
  Record dropped;
  const Table top(document, dropped);
  if (!top.holds("meshes", Node::Kind::table)) return;
  std::vector<Node> spelt;
  for (const Node& mesh : document.find("meshes")->children) {
    const Node* piece = mesh.find("piece");
    if (piece == nullptr || piece->text != "each") {
      spelt.push_back(mesh);
      continue;
    }
    const Table table = top.table("meshes").table(mesh.name);
    const std::size_t count =
        count_pieces(path.parent_path() / table.text("file"),
                     static_cast<int>(top.integer("dimension", 2, 3)), table.origin("file"));
    if (count > most_pieces)
      table.origin("piece").fail(
          fmt::format("the file has {} pieces; expected at most {}", count, most_pieces));
    for (std::size_t k = 1; k <= count; ++k) {
      Node& own = spelt.emplace_back(mesh);
      own.name = fmt::format("{}-{}", mesh.name, k);
      if (document.find("meshes")->find(own.name) != nullptr)
        table.origin("piece").fail(fmt::format("another mesh is called {}", own.name));
      Node& number = own.children[static_cast<std::size_t>(piece - mesh.children.data())];
      number.kind = Node::Kind::integer;
      number.real = static_cast<double>(number.integer = static_cast<std::int64_t>(k));
    }
  }
  std::ranges::find(document.children, "meshes", &Node::name)->children = std::move(spelt);
}

}  // namespace

Scene checked_scene(const std::string& text, const std::filesystem::path& path,
                    const std::vector<std::string>& overrides, ClumpReader read_clump,
                    PieceCounter count_pieces) {
  Node document = parse_document(text, path.string());
  for (const std::string& assignment : overrides) apply_override(document, assignment);
  spell_out_pieces(document, path, count_pieces);

  Record record;
  const Table top(document, record);
  Scene scene;
  scene.path = path;
  if (top.has("model")) scene.structure.kind = static_cast<ModelKind>(top.choice("model", model_names));
  scene.structure.origin = top.origin("model");
  std::vector<std::string> keys =
      scene.is_structure()
          ? structure_keys(scene.structure.kind)
          : std::vector<std::string>{"depth",    "gravity", "cell",     "contacts", "grains",     "walls",
                                     "meshes",   "study",   "shapes",   "sinks",    "wind",       "ocean",
                                     "coriolis", "zones",   "membrane", "fields",   "temperature"};
  keys.insert(keys.begin(), {"format", "riprap_version", "title", "model", "dimension", "seed", "materials",
                             "solver", "output", "stages", "caveats"});
  top.allow(keys);
  read_header(top, scene);
  Record dropped;
  scene.is_structure() ? read_structure(top, scene)
                       : read_granular(top, Table(document, dropped), scene, read_clump);
  scene.resolved_text = record.text();
  scene.settings = std::move(record.settings);
  return scene;
}

}  // namespace riprap
