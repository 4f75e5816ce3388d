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

void read_end(const Table& table, Stage& stage) {
  stage.steps.reset();
  stage.duration = table.optional_number("duration", not_negative);
  if (stage.duration && !stage.chooses_steps())
    stage.steps = steps_for(*stage.duration, stage.time_step, table.origin("duration"));
  const Table stop = table.table("stop");
  stop.allow({"strain", "rest"});
  stage.stop_strain = stop.optional_number("strain", positive);
  stage.stop_rest.reset();
  if (stop.holds("rest", Node::Kind::boolean)) {
    constexpr double usual_rest = 1e-7;
    if (stop.boolean("rest", false)) stage.stop_rest = usual_rest;
  } else {
    stage.stop_rest = stop.optional_number("rest", {0, 1, false, "true, or a number above 0 and at most 1"});
  }
  if (!stage.duration && !stage.stop_strain && !stage.stop_rest) {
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
  table.allow({"sample_interval", "frame_interval", "frames", "checkpoint_seconds"});
  if (table.has("sample_interval")) settings.sample_interval = table.number("sample_interval", positive);
  if (table.has("frame_interval")) settings.frame_interval = table.number("frame_interval", positive);
  settings.frames = table.boolean("frames", settings.frames);
  settings.checkpoint_seconds = table.number("checkpoint_seconds", not_negative, settings.checkpoint_seconds);
  return settings;
}

void read_stage_clock(const Table& table, const Scene& scene, Stage& stage) {
  stage.name = table.text("name", table.name());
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
  read_end(table, stage);
}

Stage read_stage(const Table& table, Scene& scene, Stage stage) {
  table.allow({"name", "time_step", "duration", "stop", "gravity", "cell", "walls", "meshes", "contacts",
               "solver", "output"});
  read_stage_clock(table, scene, stage);

  const Table changes = table.inheriting();
  stage.cell = read_cell_control(changes.table("cell"), scene, stage.cell);
  read_wall_changes(changes.table("walls"), scene, stage.drives);
  read_mesh_changes(changes.table("meshes"), scene, stage);
  for (ContactSpec& contact : stage.contacts) contact.joint.sets = contact.joint.sets && scene.stages.empty();
  read_contacts(changes.table("contacts"), scene, stage.contacts);
  stage.solver = read_solver(changes.table("solver"), stage.solver);
  stage.output = read_output(changes.table("output"), stage.output);
  return stage;
}

}  // namespace riprap
