#include <fmt/format.h>

#include <cmath>

#include "host/scene/sections.hpp"

namespace riprap {

namespace {

// Rounded up, but not for the last bits of a division that was meant to be exact.
std::int64_t steps_for(double duration, double time_step, const Origin& origin) {
  const double steps = std::ceil(duration / time_step * (1 - 1e-12));
  if (!(steps < 1e15)) origin.fail("would take more than 1e15 steps");
  return static_cast<std::int64_t>(steps);
}

// "auto" hands the choice back to the engine.
std::optional<double> number_or_auto(const Table& table, const std::string& key, const Bounds& bounds,
                                     std::optional<double> inherited) {
  if (!table.has(key)) return inherited;
  if (table.holds(key, Node::Kind::text) && table.text(key) == "auto") {
    table.record(key, toml_string("auto"));
    return std::nullopt;
  }
  return table.number(key, bounds);
}

// The dots of a column's name may have made tables.
void read_stops(const Table& table, const std::string& prefix, std::vector<Stop>& stops) {
  for (const std::string& key : table.keys()) {
    if (table.holds(key, Node::Kind::table)) {
      read_stops(table.table(key), prefix + key + ".", stops);
    } else if (!prefix.empty() || (key != "strain" && key != "rest")) {
      stops.push_back({prefix + key, table.number(key, any_number), table.origin(key)});
    }
  }
}

void read_end(const Table& table, const Scene& scene, Stage& stage) {
  stage.steps.reset();
  stage.duration = table.optional_number("duration", not_negative);
  if (stage.duration && !stage.chooses_steps())
    stage.steps = steps_for(*stage.duration, stage.time_step, table.origin("duration"));
  const Table stop = table.table("stop");
  if (scene.is_structure()) stop.allow({"strain", "rest"});
  stage.stop_strain = stop.optional_number("strain", positive);
  stage.stop_rest.reset();
  if (stop.holds("rest", Node::Kind::boolean)) {
    constexpr double usual_rest = 1e-7;
    if (stop.boolean("rest", false)) stage.stop_rest = usual_rest;
  } else {
    stage.stop_rest = stop.optional_number("rest", {0, 1, false, "true, or a number above 0 and at most 1"});
  }
  stage.stops.clear();
  read_stops(stop, "", stage.stops);
  if (!stage.duration && !stage.has_goal()) {
    table.origin("duration").fail("missing; expected a duration, or a `stop` condition");
  }
}

}  // namespace

SolverSettings read_solver(const Table& table, SolverSettings settings) {
  table.allow({"accuracy", "method", "tolerance", "max_sweeps", "acceleration", "theta"});
  settings.method = static_cast<SolverSettings::Method>(
      table.choice("method", {"gauss-seidel", "jacobi", "sequential", "lemke"},
                   static_cast<std::size_t>(settings.method)));
  if (table.has("method")) settings.method_origin = table.origin("method");
  settings.accuracy =
      table.number("accuracy", {1e-8, 1e-2, true, "a number from 1e-8 to 0.01"}, settings.accuracy);
  settings.tolerance = number_or_auto(table, "tolerance", {0, 1, true, "a number from 0 to 1, or \"auto\""},
                                      settings.tolerance);
  settings.max_sweeps = static_cast<int>(table.integer("max_sweeps", 1, 1'000'000'000, settings.max_sweeps));
  settings.acceleration = table.boolean("acceleration", settings.acceleration);
  settings.theta = table.number("theta", {0.5, 1, true, "a number from 0.5 to 1"}, settings.theta);
  return settings;
}

OutputSettings read_output(const Table& table, OutputSettings settings) {
  table.allow({"sample_interval", "frame_interval", "frames", "checkpoint_seconds", "grain_fields", "slices",
               "follow"});
  if (table.has("grain_fields")) settings.grain_fields = table.boolean("grain_fields", false);
  if (table.has("slices")) settings.slices = table.integer("slices", 1, 1000);
  if (table.has("follow")) settings.followed = table.whole_numbers("follow", 1000);
  if (table.has("sample_interval")) settings.sample_interval = table.number("sample_interval", positive);
  if (table.has("frame_interval")) settings.frame_interval = table.number("frame_interval", positive);
  settings.frames = table.boolean("frames", settings.frames);
  settings.checkpoint_seconds = table.number("checkpoint_seconds", not_negative, settings.checkpoint_seconds);
  return settings;
}

std::size_t stage_named(const GroupName& name, const Scene& scene) {
  const auto found = std::ranges::find(scene.stages, name.name, &Stage::name);
  if (found == scene.stages.end())
    name.origin.fail("unknown stage; " + suggestion(name.name, names_of(scene.stages)));
  return static_cast<std::size_t>(found - scene.stages.begin());
}

void read_stage_clock(const Table& table, const Scene& scene, Stage& stage, std::int64_t round) {
  stage.name = table.text("name", table.name()) + (round > 1 ? fmt::format("-{}", round) : "");
  check_name(stage.name, table.origin("name"));
  for (const Stage& earlier : scene.stages) {
    if (earlier.name == stage.name) table.origin("name").fail("another stage already has this name");
  }
  table.record("name", toml_string(stage.name));
  if (table.has("time_step") || scene.stages.empty()) stage.time_step_origin = table.origin("time_step");
  if (scene.is_structure() || (!table.has("time_step") && !stage.chooses_steps())) {
    stage.time_step = table.number("time_step", positive,
                                   scene.stages.empty() ? std::nullopt : std::optional(stage.time_step));
  } else {
    const Bounds bounds{0, largest_input, false, "a number above 0, or \"auto\""};
    stage.time_step = number_or_auto(table, "time_step", bounds, {}).value_or(0);
  }
  stage.gravity = table.vector("gravity", scene.dimension, stage.gravity);
  read_end(table, scene, stage);
}

namespace {

// `stage` is the one before, whose settings stay in force unless changed.
Stage read_stage(const Table& table, Scene& scene, Stage stage, std::int64_t round) {
  table.allow({"name", "time_step", "duration", "stop", "gravity", "cell", "walls", "meshes", "contacts",
               "solver", "output", "grains", "zones", "membrane", "repeat"});
  read_stage_clock(table, scene, stage, round);
  stage.cycle = 0;

  const Table changes = table.inheriting();
  stage.cell = read_cell_control(changes.table("cell"), scene, stage.cell);
  read_wall_changes(changes.table("walls"), scene, stage.drives);
  read_grain_changes(changes, scene, stage);
  read_mesh_changes(changes.table("meshes"), scene, stage);
  for (ContactSpec& contact : stage.contacts) contact.joint.sets = contact.joint.sets && scene.stages.empty();
  read_contacts(changes.table("contacts"), scene, stage.contacts);
  stage.solver = read_solver(changes.table("solver"), stage.solver);
  const Table output = changes.table("output");
  if (output.has("follow")) output.origin("follow").fail("the series keeps its columns; give it in [output]");
  stage.output = read_output(output, stage.output);
  stage.each_ramp([&](const Ramp& ramp, std::size_t /*since_stage*/) {
    if (ramp.frequency * stage.time_step > 0.05)
      scene.warn_once(stage.time_step_origin.describe(fmt::format(
          "a sine of frequency {:g} gets under 20 steps to a period; shorten the step, or leave it out",
          ramp.frequency)));
  });
  return stage;
}

}  // namespace

void read_stages(const Table& top, const Table& unrecorded, Scene& scene, Stage stage) {
  std::vector<std::string> repeatable;  // those since the last repeat
  std::int64_t cycle = 0;
  const auto add = [&](const Table& table, std::int64_t round) {
    // Each stage keeps a law for every pair of materials.
    if (scene.materials.size() * scene.materials.size() * (scene.stages.size() + 1) > 10'000'000)
      top.origin("materials").fail("expected at most 1e7 pairs of materials, over all stages");
    scene.stages.push_back(stage = read_stage(table, scene, stage, round));
  };
  const std::size_t stage_count = top.array_size("stages");
  for (std::size_t position = 0; position < stage_count; ++position) {
    const Table table = top.element("stages", position);
    add(table, 1);
    repeatable.push_back(stage.name);
    if (!table.has("repeat")) continue;
    const Table repeat = table.table("repeat");
    repeat.allow({"from", "times"});
    const std::size_t length = repeatable.size() - repeat.choice("from", repeatable, repeatable.size() - 1);
    const std::int64_t times = repeat.integer("times", 1, static_cast<std::int64_t>(most_entries / length));
    for (std::int64_t round = 1; round <= times; ++round) {
      for (std::size_t k = position + 1 - length; k <= position && round > 1; ++k)
        add(unrecorded.element("stages", k), round);
      ++cycle;
      for (std::size_t k = scene.stages.size() - length; k < scene.stages.size(); ++k)
        scene.stages[k].cycle = cycle;
    }
    repeatable.clear();
  }
}

}  // namespace riprap
