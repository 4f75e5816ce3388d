#include "host/structures/structure_run.hpp"

#include <fmt/format.h>

#include "host/files/files.hpp"
#include "host/output/frames.hpp"
#include "host/output/tables.hpp"

#include "host/run/progress.hpp"
#include "host/structures/structure_files.hpp"

namespace riprap::exact {

namespace {

// The solvers are exact, so a step that misses by more has met an ill-conditioned matrix.
constexpr double largest_residual = 1e-7;

// Every stage is tried first, so that none can be refused after the run has begun.
std::unique_ptr<Analysis> checked_analysis(const Scene& scene, Device& device) {
  const ModelKind kind = scene.structure.kind;
  std::unique_ptr<Analysis> analysis = kind == ModelKind::frame         ? frame_analysis(scene)
                                       : kind == ModelKind::plate       ? plate_analysis(scene)
                                       : kind == ModelKind::phase_field ? phase_field_analysis(scene, device)
                                                                        : static_analysis(scene);
  for (auto stage = scene.stages.rbegin(); stage != scene.stages.rend(); ++stage)
    analysis->enter_stage(*stage);
  return analysis;
}

class StructureRun {
 public:
  StructureRun(const Scene& scene, const RunOptions& options, Device& device)
      : scene_(scene),
        options_(options),
        backend_(name_of(device.backend())),
        analysis_(checked_analysis(scene, device)),
        journal_(opening_journal()),
        earlier_seconds_(journal_.seconds),
        folder_(options.folder, options.use),
        progress_(options.messages) {}

  RunEnd to_the_end() {
    progress_.say(fmt::format("{}: {} on {}", scene_.title, analysis_->contents(), backend_));
    for (const std::string& warning : scene_.warnings) progress_.say("warning: " + warning);
    if (journal_.clock.stage > 0) analysis_->enter_stage(stage());
    std::filesystem::remove(folder_ / "summary.json");
    write_file(folder_ / "scene.toml", scene_.resolved_text);
    write_file(folder_ / "series.csv", journal_.series.rows.empty() ? "" : series_csv(journal_.series));
    write_frame_index(folder_.path(), journal_.frame_times, scene_);
    write_due_outputs();
    save();
    progress_.start_from(status());
    while (!finished() && (options_.interrupt == nullptr || !options_.interrupt->load())) {
      advance();
      write_due_outputs();
      if (since_saved_.seconds() >= stage().output.checkpoint_seconds) save();
      if (stage_is_over() || progress_.is_due()) progress_.show(status(), stage_is_over());
    }
    end(finished() ? "done" : "interrupted", "");
    return finished() ? RunEnd::done : RunEnd::interrupted;
  }

 private:
  Journal opening_journal() {
    if (options_.use == FolderUse::resume)
      return read_structure_checkpoint(options_.folder / "checkpoint.h5", scene_, *analysis_);
    Journal journal;
    journal.layout = layout_of(scene_, *analysis_);
    return journal;
  }

  [[nodiscard]] const Stage& stage() const { return scene_.stages[journal_.clock.stage]; }
  [[nodiscard]] std::int64_t stage_steps() const { return stage().steps.value_or(0); }
  [[nodiscard]] double time() const { return journal_.clock.time(stage().time_step); }
  [[nodiscard]] bool stage_is_over() const { return journal_.clock.stage_step >= stage_steps(); }
  [[nodiscard]] bool finished() const { return stage_is_over() && &stage() == &scene_.stages.back(); }

  void advance() {
    Clock& clock = journal_.clock;
    if (stage_is_over()) {
      clock.stage_starts.push_back(time());
      ++clock.stage;
      clock.stage_step = 0;
      return analysis_->enter_stage(stage());
    }
    std::string problem;
    const std::vector<std::int64_t>& wanted = options_.exported_steps;
    if (std::find(wanted.begin(), wanted.end(), journal_.steps + 1) != wanted.end())
      analysis_->copy_next_step_to(problem);
    const Stopwatch stopwatch;
    StepFacts facts;
    try {
      facts = analysis_->step(clock);
    } catch (const RunError& error) {
      give_up(error.what());
    } catch (const DeviceFull& error) {
      give_up(error.what());
    }
    journal_.stepping_seconds += stopwatch.seconds();
    ++clock.stage_step;
    ++journal_.steps;
    journal_.iterations += facts.iterations;
    journal_.iterations_since_row += facts.iterations;
    journal_.unconverged_steps += facts.residual > largest_residual ? 1 : 0;
    journal_.worst_residual = std::max(journal_.worst_residual, facts.residual);
    journal_.residual_since_row = std::max(journal_.residual_since_row, facts.residual);
    if (!problem.empty()) write_file(folder_ / fmt::format("step_{}.dat", journal_.steps), problem);
  }

  [[noreturn]] void give_up(const std::string& cause) {
    const std::string message =
        fmt::format("{} (step {}, time {:.6g}, stage '{}')", cause, journal_.steps + 1, time(), stage().name);
    end("failed", message);
    throw RunError(message + ". The checkpoint holds the state before that step.");
  }

  [[nodiscard]] bool is_due(const std::optional<double>& interval, std::int64_t per_stage) const {
    return stage_is_over() ||
           journal_.clock.stage_step % steps_between(interval, stage(), stage_steps() / per_stage) == 0;
  }

  void write_due_outputs() {
    Series& series = journal_.series;
    const auto steps = static_cast<double>(journal_.steps);
    if (is_due(stage().output.sample_interval, 1000) &&
        (series.rows.empty() || series.at(series.rows.size() - 1, "step") < steps)) {
      Row row{{{"time", time()}, {"step", steps}, {"stage", static_cast<double>(journal_.clock.stage)}}};
      for (const auto& value : analysis_->measure().values) row.values.push_back(value);
      row.add("iterations", static_cast<double>(std::exchange(journal_.iterations_since_row, 0)));
      row.add("residual", std::exchange(journal_.residual_since_row, 0));
      series.append(row);
      append_to_file(folder_ / "series.csv", series_csv(series, series.rows.size() - 1));
    }
    std::vector<double>& times = journal_.frame_times;
    if (!stage().output.frames || !is_due(stage().output.frame_interval, 20) ||
        (!times.empty() && times.back() == time()))
      return;
    write_mesh_frame(folder_.path(), times.size(), analysis_->grid());
    times.push_back(time());
    write_frame_index(folder_.path(), times, scene_);
  }

  void save() {
    journal_.seconds = earlier_seconds_ + running_.seconds();
    write_structure_checkpoint(folder_ / "checkpoint.h5", scene_, *analysis_, journal_);
    since_saved_.lap();
  }

  [[nodiscard]] Status status() const {
    std::int64_t left = -journal_.clock.stage_step;
    for (const Stage* later = &stage(); later <= &scene_.stages.back(); ++later)
      left += later->steps.value_or(0);
    const double done =
        stage_is_over() ? 1
                        : static_cast<double>(journal_.clock.stage_step) / static_cast<double>(stage_steps());
    return {stage().name, done, static_cast<double>(left), false, journal_.steps, 0, time(), undefined};
  }

  void end(const std::string& status, const std::string& error) {
    save();
    Ending ending{status, error, backend_, analysis_->outcome(journal_.series)};
    std::vector<std::string>& warnings = ending.outcome.warnings;
    if (journal_.unconverged_steps > 0) {
      warnings.push_back(fmt::format("{} steps ended off their conditions, by up to {:.2g}.",
                                     journal_.unconverged_steps, journal_.worst_residual));
    }
    for (const std::int64_t step : options_.exported_steps) {
      if (status == "done" && !std::filesystem::exists(folder_ / fmt::format("step_{}.dat", step)))
        progress_.say(fmt::format(
            "warning: step {} was not exported: this run did not take it, or it had no unknown.", step));
    }
    for (const std::string& warning : warnings) progress_.say("warning: " + warning);
    warnings.insert(warnings.begin(), scene_.warnings.begin(), scene_.warnings.end());
    for (const auto& [name, text] : analysis_->tables()) write_file(folder_ / name, text);
    write_file(folder_ / "report.html", structure_report(scene_, *analysis_, journal_, ending));
    write_file(folder_ / "summary.json", structure_summary(scene_, *analysis_, journal_, ending));
    progress_.sign_off(status, ending.outcome.results, journal_.steps, journal_.seconds,
                       folder_ / "report.html");
  }

  const Scene& scene_;
  const RunOptions& options_;
  std::string backend_;
  Stopwatch running_;
  std::unique_ptr<Analysis> analysis_;
  Journal journal_;
  double earlier_seconds_;
  OutputFolder folder_;
  Progress progress_;
  Stopwatch since_saved_;
};

}  // namespace

RunEnd run_structure(const Scene& scene, const RunOptions& options) {
  if (!options.exported_steps.empty() &&
      (scene.structure.kind != ModelKind::frame || scene.structure.by_active_sets))
    throw InputError(
        "--export-step: of the structures, only a frame solved by the lemke method has steps to export");
  OutputFolder::check(options.folder, options.use, inputs_of(scene));
  const ChosenBackend chosen = choose_backend(options.backend, scene);
  return StructureRun(scene, options, *chosen.device).to_the_end();
}

std::string describe_structure(const Scene& scene) {
  cpu::CpuDevice device;
  return fmt::format("{}: {}\n", scene.path.string(), checked_analysis(scene, device)->contents());
}

std::string final_structure_hash(Device& device, const Scene& scene) {
  const std::unique_ptr<Analysis> analysis = checked_analysis(scene, device);
  for (Clock clock; clock.stage_step < scene.stages[0].steps.value_or(0); ++clock.stage_step)
    analysis->step(clock);
  return hash_of(*analysis);
}

}  // namespace riprap::exact
