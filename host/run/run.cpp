#include "host/run/run.hpp"

#include <fmt/format.h>

#include "host/files/files.hpp"
#include "host/measures/measures.hpp"
#include "host/output/export_step.hpp"
#include "host/output/frames.hpp"
#include "host/output/tables.hpp"

#include "host/geometry/lattice_moduli.hpp"
#include "host/report/report.hpp"
#include "host/run/experiment.hpp"
#include "host/run/progress.hpp"
#include "host/setup/initial_state.hpp"
#include "host/structures/structure_run.hpp"
#include "host/util/text.hpp"

namespace riprap {

namespace {

template <int D>
std::string with_memory_needed(const DeviceFull& full, std::size_t grains) {
  return fmt::format("{}; once dense, this sample takes about {:.2f} MB", full.what(),
                     device_bytes_per_grain<D> * static_cast<double>(grains) / 1e6);
}

template <int D>
class Run {
 public:
  Run(Device& device, const Model<D>& model, const Checkpoint<D>& start, const RunOptions& options,
      Progress& progress)
      : device_(device),
        model_(model),
        options_(options),
        progress_(progress),
        experiment_(device, model, start.state, start.history),
        earlier_seconds_(history().seconds),
        folder_(options.folder, options.use) {}

  void begin() {
    // Until the run ends, no summary should say that it has.
    if (communicator().leads()) std::filesystem::remove(folder_ / "summary.json");
    write_once("scene.toml", model_.scene.resolved_text);
    write_once("series.csv", series_csv(history().series));
    rows_written_ = history().series.rows.size();
    write_frame_index(folder_.path(), history().frame_times, model_.scene);
    write_due_outputs();
    save();
  }

  RunEnd to_the_end() {
    begin();
    progress_.start_from(status());
    while (!experiment_.finished() && !interrupted()) {
      const std::vector<std::int64_t>& wanted = options_.exported_steps;
      if (std::find(wanted.begin(), wanted.end(), simulation().totals().steps + 1) != wanted.end())
        simulation().copy_next_step_to(solved_);
      advance();
      write_due_outputs();
      if (communicator().most(since_saved_.seconds()) >= simulation().stage().output.checkpoint_seconds)
        save();
      tell_progress();
    }
    return end();
  }

  RunEnd end() {
    save();
    write_results(experiment_.finished() ? "done" : "interrupted", "");
    return experiment_.finished() ? RunEnd::done : RunEnd::interrupted;
  }

  void add_frame() {
    const State<D> state = simulation().state();
    write_frame<D>(folder_.path(), history().frame_times.size(), {model_, state, history()});
    history().frame_times.push_back(simulation().time());
    write_frame_index(folder_.path(), history().frame_times, model_.scene);
  }

 private:
  Simulation<D>& simulation() { return experiment_.simulation(); }
  History<D>& history() { return experiment_.history(); }
  [[nodiscard]] bool interrupted() const {
    return communicator().most(options_.interrupt != nullptr && options_.interrupt->load() ? 1 : 0) != 0;
  }
  void write_once(const std::string& name, const std::string& text) const {
    if (communicator().leads()) write_file(folder_ / name, text);
  }

  // A step that fails leaves the state as it was, so that state is saved before giving up.
  void advance() {
    const auto give_up = [&](const std::string& cause) {
      const std::string message =
          fmt::format("{} (step {}, time {:.6g}, stage '{}')", cause, simulation().totals().steps + 1,
                      simulation().time(), simulation().stage().name);
      save();
      write_results("failed", message);
      throw RunError(message + ". The checkpoint holds the state before that step.");
    };
    try {
      experiment_.advance();
    } catch (const RunError& error) {
      give_up(error.what());
    } catch (const DeviceFull& error) {
      // The other processes know nothing of it, and cannot be called to save.
      if (!communicator().is_alone()) throw;
      give_up(device_.backend() == Backend::cuda && model_.solids.empty() && !model_.scene.has_shapes()
                  ? with_memory_needed<D>(error, model_.free_grains + model_.attachments.size())
                  : error.what());
    }
  }

  void write_due_outputs() {
    if (const std::int64_t step = solved_.number; step > 0)
      write_file(folder_ / fmt::format("step_{}.hdf5", step), fclib_file(model_, std::exchange(solved_, {})));
    if (rows_written_ < history().series.rows.size()) {
      if (communicator().leads())
        append_to_file(folder_ / "series.csv", series_csv(history().series, rows_written_));
      rows_written_ = history().series.rows.size();
    }
    if (experiment_.frame_is_due()) add_frame();
  }

  void save() {
    history().seconds = earlier_seconds_ + running_.seconds();
    write_checkpoint(folder_ / "checkpoint.h5", model_.scene, simulation().state(), history());
    since_saved_.lap();
  }

  Status status() {
    const Totals<D>& totals = simulation().totals();
    const Stage& stage = simulation().stage();
    const double done = experiment_.stage_progress();
    const auto stage_steps = static_cast<double>(simulation().clock().stage_step);
    Status now{stage.name,
               done,
               stage_steps * (1 - done) / done,
               stage.stop_rest && done < 1,
               totals.steps,
               totals.sweeps,
               simulation().time(),
               experiment_.last_step().max_overlap / (2 * model_.sizes.mean)};
    for (const Stage* later = &stage + 1; later <= &model_.scene.stages.back(); ++later) {
      now.steps_left += later->steps ? static_cast<double>(*later->steps) : undefined;
      now.may_end_early = now.may_end_early || later->stop_rest || later->stop_strain;
    }
    return now;
  }

  // Trouble is told as soon as it starts, so that nobody waits hours for a run they would have stopped.
  void tell_progress() {
    const bool stage_ended = experiment_.stage_progress() == 1;
    if (stage_ended || progress_.is_due()) progress_.show(status(), stage_ended);
    const Totals<D>& totals = simulation().totals();
    const std::pair troubles{totals.unconverged_steps > 0, totals.hasty_steps > 0};
    if (std::exchange(troubles_told_, troubles) == troubles || experiment_.finished()) return;
    for (const std::string& warning : step_warnings(model_, totals))
      progress_.say("warning, so far: " + warning);
  }

  void write_results(const std::string& status, const std::string& error) {
    const State<D> state = simulation().state();
    const Snapshot<D> snapshot(model_, state, history());
    const Findings findings = findings_of(snapshot);
    const RunFacts facts{status,
                         error,
                         name_of(device_.backend()),
                         device_.description(),
                         history().seconds,
                         simulation().phase_times()};
    write_state_tables(folder_.path(), snapshot);
    write_once("profiles.csv", series_csv(findings.profiles));
    write_once("orientation.csv", series_csv(history().roses));
    write_once("force_distribution.csv", series_csv(force_histogram(snapshot)));
    write_once("report.html", report_html(snapshot, findings, facts));
    write_once("summary.json", summary_json(snapshot, findings, facts));

    for (std::size_t i = model_.scene.warnings.size(); i < findings.warnings.size(); ++i) {
      progress_.say("warning: " + findings.warnings[i]);
    }
    for (const std::int64_t step : options_.exported_steps) {
      if (status == "done" && !std::filesystem::exists(folder_ / fmt::format("step_{}.hdf5", step)))
        progress_.say(
            fmt::format("warning: step {} was not exported, because this run did not take it.", step));
    }
    progress_.sign_off(status, findings.results, state.totals.steps, facts.seconds, folder_ / "report.html");
  }

  Device& device_;
  const Model<D>& model_;
  const RunOptions& options_;
  Progress& progress_;
  Experiment<D> experiment_;
  double earlier_seconds_;
  OutputFolder folder_;
  Stopwatch running_;
  Stopwatch since_saved_;
  SolvedStep<D> solved_;
  std::size_t rows_written_ = 0;
  std::pair<bool, bool> troubles_told_{};
};

template <int D>
RunEnd run_in(Scene scene, const RunOptions& options) {
  Checkpoint<D> start = options.use == FolderUse::resume
                            ? read_checkpoint<D>(options.folder / "checkpoint.h5", scene)
                            : Checkpoint<D>{initial_state<D>(scene), {}};
  const Model<D> model = build_model(std::move(scene), start.state);
  const ChosenBackend chosen = choose_backend(
      options.backend, model.scene,
      start.state.grain_count() / communicator().size + model.solids.element_bodies.size() / 16);

  Progress progress(options.messages);
  if (!chosen.reason.empty()) progress.say("Using the CPU: " + chosen.reason + ".");
  progress.say(
      fmt::format("{}: {} on {} ({})", model.scene.title, contents_of(model),
                  name_of(chosen.device->backend()), chosen.device->description()) +
      (communicator().is_alone() ? "" : fmt::format(", in each of {} processes", communicator().size)));
  for (const std::string& warning : model.scene.warnings) progress.say("warning: " + warning);
  std::optional<Run<D>> run;
  try {
    run.emplace(*chosen.device, model, start, options, progress);
  } catch (const DeviceFull& full) {
    if (chosen.device->backend() == Backend::cpu || !communicator().is_alone()) throw;
    // Not even the start fits, so the CPU saves it.
    cpu::CpuDevice processor(options.backend.cpu);
    run.emplace(processor, model, start, options, progress).begin();
    run.reset();
    throw RunError((model.solids.empty() && !model.scene.has_shapes()
                        ? with_memory_needed<D>(full, start.state.grains.size())
                        : full.what()) +
                   ". The checkpoint holds the state before this run's first step.");
  }
  start = {};
  return run->to_the_end();
}

void refuse_what_is_not_distributed(const Scene& scene, const RunOptions& options) {
  const auto refuse = [](bool present, const Origin& origin, const std::string& what) {
    if (present) origin.fail(what + " cannot be shared among processes; run this without mpirun");
  };
  refuse(scene.is_structure(), scene.structure.origin, "a structure");
  for (const MeshSpec& mesh : scene.meshes)
    refuse(true, {scene.path.string(), "meshes." + mesh.name}, "a meshed body");
  for (const SinkSpec& sink : scene.sinks)
    refuse(true, {scene.path.string(), "sinks." + sink.name}, "a sink");
  for (const GrainGroup& group : scene.groups) {
    const Origin origin{group.origin.place, "grains." + group.name};
    refuse(group.mesh.has_value(), origin, "meshed grains");
    refuse(group.lattice.has_value(), origin, "the bonds of a lattice");
    refuse(group.source.has_value(), origin, "a source");
    refuse(group.cracks.has_value(), origin, "floes that crack");
  }
  for (const Stage& stage : scene.stages)
    refuse(stage.solver.is_reference(), stage.solver.method_origin, "this method");
  refuse(!options.exported_steps.empty(), {"--export-step", ""}, "a step to export");
}

std::string stages_and_verdict(const Scene& scene) {
  std::string text;
  for (const Stage& stage : scene.stages) {
    std::vector<std::string> ends;
    if (stage.steps) ends.push_back(fmt::format("for {} steps", *stage.steps));
    if (stage.stop_strain) ends.push_back(fmt::format("until a strain of {:g}", *stage.stop_strain));
    if (stage.stop_rest) ends.emplace_back("until rest");
    text +=
        fmt::format("  stage {}: time step {:g}, {}\n", stage.name, stage.time_step, fmt::join(ends, " or "));
  }
  for (const std::string& warning : scene.warnings) text += "warning: " + warning + "\n";
  return text + "The scene is valid.\n";
}

// For choosing a lattice's springs.
std::string moduli_of_lattices(const Scene& scene, const State<2>& state) {
  if (scene.groups.size() != 1 ||
      scene.groups[0].lattice.value_or(LatticeSpec{}).wraps != std::array{true, true})
    return "";
  LatticeParts<2> lattice{{}, {}, {}, state.shapes.bonds, state.shapes.corners};
  for (const Grain<2>& grain : state.grains) lattice.nodes.push_back(grain.position);
  const auto [affine, relaxed] = lattice_moduli(lattice, state.cell.period);
  return fmt::format(
      "  lambda and mu, times the thickness: {:.5g} and {:.5g}; {:.5g} and {:.5g} if the strain is affine\n",
      relaxed[0], relaxed[1], affine[0], affine[1]);
}

template <int D>
std::string check_in(Scene scene) {
  const State<D> state = initial_state<D>(scene);
  const Model<D> model = build_model(std::move(scene), state);
  std::string text = fmt::format("{}: {}", model.scene.path.string(), contents_of(model));
  if (model.solids.empty())
    text += fmt::format(" of radius {:.4g} to {:.4g}", model.sizes.smallest, model.sizes.levels.back());
  text += fmt::format(", {} wall{}\n", state.walls.size(), state.walls.size() == 1 ? "" : "s");
  if constexpr (D == 2) text += moduli_of_lattices(model.scene, state);
  return text + stages_and_verdict(model.scene);
}

}  // namespace

std::vector<std::filesystem::path> inputs_of(const Scene& scene) {
  std::vector<std::filesystem::path> inputs{scene.path};
  for (const GrainGroup& group : scene.groups) {
    if (group.file) inputs.push_back(*group.file);
    if (group.outlines) inputs.push_back(*group.outlines);
  }
  for (const WallSpec& wall : scene.walls) {
    if (wall.facets && wall.facets->file) inputs.push_back(*wall.facets->file);
  }
  for (const FluidSpec& fluid : scene.fluids) {
    if (fluid.file) inputs.push_back(*fluid.file);
  }
  for (const MeshSpec& mesh : scene.meshes) {
    if (const auto* file = std::get_if<MeshFileSpec>(&mesh.source)) inputs.push_back(file->path);
  }
  return inputs;
}

RunEnd run_scene(Scene scene, const RunOptions& options) {
  if (!communicator().is_alone()) refuse_what_is_not_distributed(scene, options);
  if (scene.is_structure()) return exact::run_structure(scene, options);
  if (!options.exported_steps.empty()) check_exportable(scene);
  OutputFolder::check(options.folder, options.use, inputs_of(scene));
  return scene.dimension == 2 ? run_in<2>(std::move(scene), options) : run_in<3>(std::move(scene), options);
}

template <int D>
void save_run(Device& device, const Model<D>& model, const Checkpoint<D>& now, const RunOptions& options) {
  OutputFolder::check(options.folder, options.use, inputs_of(model.scene));
  Progress silent(nullptr);
  Run<D> run(device, model, now, options, silent);
  run.add_frame();
  run.begin();
  run.end();
}

template void save_run(Device&, const Model<2>&, const Checkpoint<2>&, const RunOptions&);
template void save_run(Device&, const Model<3>&, const Checkpoint<3>&, const RunOptions&);

std::string check_scene(Scene scene) {
  if (scene.is_structure()) return exact::describe_structure(scene) + stages_and_verdict(scene);
  return scene.dimension == 2 ? check_in<2>(std::move(scene)) : check_in<3>(std::move(scene));
}

}  // namespace riprap
