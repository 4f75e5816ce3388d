#include "host/run/run.hpp"

#include <fmt/format.h>

#include "host/files/files.hpp"
#include "host/output/frames.hpp"
#include "host/output/tables.hpp"
#include "host/run/grain_stepper.hpp"
#include "host/run/structure_stepper.hpp"
#include "host/scene/limits.hpp"
#include "host/setup/initial_state.hpp"
#include "host/setup/solid_start.hpp"

namespace riprap {

namespace {

constexpr double least_report_interval = 5;  // in seconds

class Run {
 public:
  // Takes the folder. The run's seconds count from the start of `running`.
  Run(Stepper& stepper, const RunOptions& options, Progress& progress, Stopwatch running = {})
      : stepper_(stepper),
        options_(options),
        progress_(progress),
        earlier_seconds_(stepper.log().seconds),
        folder_(options.folder, options.use),
        running_(running) {}

  void begin() {
    // Until the run ends, no summary should say that it has.
    if (communicator().leads()) std::filesystem::remove(folder_ / "summary.json");
    write_file_once(folder_ / "scene.toml", stepper_.scene().resolved_text);
    const Stepper::Log log = stepper_.log();
    write_file_once(folder_ / "series.csv", log.series.rows.empty() ? "" : series_csv(log.series));
    rows_written_ = log.series.rows.size();
    write_frame_index(folder_.path(), log.frame_times, stepper_.scene());
    write_due_outputs();
    save();
  }

  RunEnd to_the_end() {
    begin();
    progress_.start_from(stepper_.status());
    while (!stepper_.finished() && !interrupted()) {
      advance();
      write_due_outputs();
      if (communicator().most(since_saved_.seconds()) >= stepper_.stage().output.checkpoint_seconds) save();
      if (!stepper_.finished() && communicator().most(running_.seconds()) >= next_report_) report_so_far();
      tell_progress();
    }
    return end();
  }

  RunEnd end() {
    end_as(stepper_.finished() ? "done" : "interrupted", "");
    return stepper_.finished() ? RunEnd::done : RunEnd::interrupted;
  }

  void add_frame() {
    std::vector<double>& times = stepper_.log().frame_times;
    stepper_.save_frame(times.size());
    times.push_back(stepper_.status().time);
    write_frame_index(folder_.path(), times, stepper_.scene());
  }

 private:
  [[nodiscard]] bool interrupted() const {
    return communicator().most(options_.interrupt != nullptr && options_.interrupt->load() ? 1 : 0) != 0;
  }

  void advance() {
    try {
      stepper_.advance();
    } catch (const RunError& error) {
      give_up(error.what());
    } catch (const DeviceFull& full) {
      // The other processes know nothing of it, and cannot be called to save.
      if (!communicator().is_alone()) throw;
      give_up(stepper_.explain(full));
    }
  }

  // A step that fails leaves the state as it was, so that state is saved before giving up.
  [[noreturn]] void give_up(const std::string& cause) {
    const Status now = stepper_.status();
    const std::string message =
        fmt::format("{} (step {}, time {:.6g}, stage '{}')", cause, now.steps + 1, now.time, now.stage);
    end_as("failed", message);
    throw RunError(message + ". The checkpoint holds the state before that step.");
  }

  void write_due_outputs() {
    stepper_.record_step();
    if (const Series& series = stepper_.log().series; rows_written_ < series.rows.size()) {
      if (communicator().leads()) append_to_file(folder_ / "series.csv", series_csv(series, rows_written_));
      rows_written_ = series.rows.size();
    }
    if (stepper_.frame_is_due()) add_frame();
  }

  void save() {
    stepper_.log().seconds = earlier_seconds_ + running_.seconds();
    stepper_.save_checkpoint(folder_ / "checkpoint.h5");
    since_saved_.lap();
  }

  // Seldom enough to take a hundredth of the run.
  void report_so_far() {
    const double start = communicator().most(running_.seconds());
    stepper_.log().seconds = earlier_seconds_ + start;
    stepper_.report_so_far();
    next_report_ =
        start + std::max(least_report_interval, 100 * (communicator().most(running_.seconds()) - start));
  }

  // Trouble is told as soon as it starts, so that nobody waits hours for a run they would have stopped.
  void tell_progress() {
    const Status now = stepper_.status();
    const bool stage_ended = now.stage_progress == 1;
    if (stage_ended || progress_.is_due()) progress_.show(now, stage_ended);
    if (stepper_.finished()) return;
    for (const std::string& warning : stepper_.new_warnings()) progress_.say("warning, so far: " + warning);
  }

  void end_as(const std::string& status, const std::string& error) {
    save();
    const Row results = stepper_.conclude(status, error);
    progress_.sign_off(status, results, stepper_.status().steps, stepper_.log().seconds,
                       folder_ / "report.html");
  }

  Stepper& stepper_;
  const RunOptions& options_;
  Progress& progress_;
  double earlier_seconds_;
  OutputFolder folder_;
  Stopwatch running_;
  Stopwatch since_saved_;
  double next_report_ = least_report_interval;
  std::size_t rows_written_ = 0;
};

template <int D>
RunEnd run_in(Scene scene, const RunOptions& options) {
  Checkpoint<D> start = options.use == FolderUse::resume
                            ? read_checkpoint<D>(options.folder / "checkpoint.h5", scene)
                            : Checkpoint<D>{initial_state<D>(scene), {}};
  const Model<D> model = build_model(std::move(scene), start.state);
  Progress progress(options.messages);
  ChosenBackend chosen;
  std::optional<GrainStepper<D>> stepper;
  try {
    chosen = choose_backend(
        options.backend, model.scene,
        start.state.grain_count() / communicator().size + model.solids.element_bodies.size() / 16);
    if (!chosen.reason.empty()) progress.say("Using the CPU: " + chosen.reason + ".");
    progress.say(
        fmt::format("{}: {} on {} ({})", model.scene.title, contents_of(model),
                    name_of(chosen.device->backend()), chosen.device->description()) +
        (communicator().is_alone() ? "" : fmt::format(", in each of {} processes", communicator().size)));
    for (const std::string& warning : model.scene.warnings) progress.say("warning: " + warning);
    stepper.emplace(*chosen.device, model, start, options, progress);
  } catch (const DeviceFull& full) {
    if ((chosen.device && chosen.device->backend() == Backend::cpu) || !communicator().is_alone()) throw;
    // Not even the start fits, so the CPU saves it.
    cpu::CpuDevice processor(options.backend.cpu);
    GrainStepper<D> on_processor(processor, model, start, options, progress);
    Run(on_processor, options, progress).begin();
    throw RunError(with_memory_needed(full, model, start.state.grains.size()) +
                   ". The checkpoint holds the state before this run's first step.");
  }
  start = {};
  return Run(*stepper, options, progress).to_the_end();
}

RunEnd run_structure(const Scene& scene, const RunOptions& options) {
  if (!options.exported_steps.empty() &&
      (scene.structure.kind != ModelKind::frame || scene.structure.by_active_sets))
    throw InputError(
        "--export-step: of the structures, only a frame solved by the lemke method has steps to export");
  OutputFolder::check(options.folder, options.use, inputs_of(scene));
  const ChosenBackend chosen = choose_backend(options.backend, scene);
  const Stopwatch running;
  Progress progress(options.messages);
  exact::StructureStepper stepper(*chosen.device, scene, options, progress);
  Run run(stepper, options, progress, running);
  stepper.open();
  return run.to_the_end();
}

}  // namespace

std::vector<std::filesystem::path> inputs_of(const Scene& scene) {
  std::vector<std::filesystem::path> inputs{scene.path};
  for (const GrainGroup& group : scene.groups) {
    if (group.file) inputs.push_back(*group.file);
    if (group.outlines) inputs.push_back(*group.outlines);
  }
  for (const ShapeSpec& shape : scene.shapes) {
    if (shape.file) inputs.push_back(*shape.file);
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
  check_limits(scene, {!communicator().is_alone(), !options.exported_steps.empty()});
  if (scene.is_structure()) {
    // Its models cannot add to the scene's warnings.
    load_meshes<2>(scene, &scene.warnings);
    return run_structure(scene, options);
  }
  OutputFolder::check(options.folder, options.use, inputs_of(scene));
  return scene.dimension == 2 ? run_in<2>(std::move(scene), options) : run_in<3>(std::move(scene), options);
}

template <int D>
void save_run(Device& device, const Model<D>& model, const Checkpoint<D>& now, const RunOptions& options) {
  OutputFolder::check(options.folder, options.use, inputs_of(model.scene));
  Progress silent(nullptr);
  GrainStepper<D> stepper(device, model, now, options, silent);
  Run run(stepper, options, silent);
  run.add_frame();
  run.begin();
  run.end();
}

template void save_run(Device&, const Model<2>&, const Checkpoint<2>&, const RunOptions&);
template void save_run(Device&, const Model<3>&, const Checkpoint<3>&, const RunOptions&);

}  // namespace riprap
