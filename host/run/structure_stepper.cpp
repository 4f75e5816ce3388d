#include "host/run/structure_stepper.hpp"

#include <fmt/format.h>

#include "host/files/files.hpp"
#include "host/output/frames.hpp"

namespace riprap::exact {

namespace {

// The solvers are exact, so a step that misses by more has met an ill-conditioned matrix.
constexpr double largest_residual = 1e-7;

}  // namespace

StructureStepper::StructureStepper(Device& device, const Scene& scene, const RunOptions& options,
                                   Progress& progress)
    : scene_(scene),
      options_(options),
      progress_(progress),
      backend_(name_of(device.backend())),
      analysis_(checked_analysis(scene, device)),
      journal_(opening_journal()) {}

Journal StructureStepper::opening_journal() {
  if (options_.use == FolderUse::resume)
    return read_structure_checkpoint(options_.folder / "checkpoint.h5", scene_, *analysis_);
  Journal journal;
  journal.layout = layout_of(scene_, *analysis_);
  return journal;
}

void StructureStepper::open() {
  progress_.say(fmt::format("{}: {} on {}", scene_.title, analysis_->contents(), backend_));
  for (const std::string& warning : scene_.warnings) progress_.say("warning: " + warning);
  if (journal_.clock.stage > 0) analysis_->enter_stage(stage());
}

Status StructureStepper::status() {
  std::int64_t left = -journal_.clock.stage_step;
  for (const Stage* later = &stage(); later <= &scene_.stages.back(); ++later)
    left += later->steps.value_or(0);
  const double done =
      stage_is_over() ? 1
                      : static_cast<double>(journal_.clock.stage_step) / static_cast<double>(stage_steps());
  return {stage().name, done, static_cast<double>(left), false, journal_.steps, 0, time(), undefined};
}

void StructureStepper::advance() {
  Clock& clock = journal_.clock;
  if (stage_is_over()) {
    clock.begin_next_stage();
    return analysis_->enter_stage(stage());
  }
  if (options_.exports(journal_.steps + 1)) analysis_->copy_next_step_to(exported_problem_);
  const Stopwatch stopwatch;
  const StepFacts facts = analysis_->step(clock);
  journal_.stepping_seconds += stopwatch.seconds();
  clock.count_given_steps(clock.stage_step + 1, stage().time_step);
  ++journal_.steps;
  journal_.iterations += facts.iterations;
  journal_.iterations_since_row += facts.iterations;
  journal_.unconverged_steps += facts.residual > largest_residual ? 1 : 0;
  journal_.worst_residual = std::max(journal_.worst_residual, facts.residual);
  journal_.residual_since_row = std::max(journal_.residual_since_row, facts.residual);
}

bool StructureStepper::is_due(const std::optional<double>& interval, std::int64_t per_stage) {
  return stage_is_over() ||
         journal_.clock.stage_step % steps_between(interval, stage(), stage_steps() / per_stage) == 0;
}

void StructureStepper::record_step() {
  if (!exported_problem_.empty())
    write_file(options_.folder / fmt::format("step_{}.dat", journal_.steps),
               std::exchange(exported_problem_, {}));
  Series& series = journal_.series;
  const auto steps = static_cast<double>(journal_.steps);
  if (is_due(stage().output.sample_interval, 1000) &&
      (series.rows.empty() || series.at(series.rows.size() - 1, "step") < steps)) {
    Row row{{{"time", time()}, {"step", steps}, {"stage", static_cast<double>(journal_.clock.stage)}}};
    for (const auto& value : analysis_->measure().values) row.values.push_back(value);
    row.add("iterations", static_cast<double>(std::exchange(journal_.iterations_since_row, 0)));
    row.add("residual", std::exchange(journal_.residual_since_row, 0));
    series.append(row);
  }
}

bool StructureStepper::frame_is_due() {
  const std::vector<double>& times = journal_.frame_times;
  return stage().output.frames && is_due(stage().output.frame_interval, 20) &&
         (times.empty() || times.back() != time());
}

void StructureStepper::save_frame(std::size_t number) {
  write_mesh_frame(options_.folder, number, analysis_->grid());
}

void StructureStepper::save_checkpoint(const std::filesystem::path& path) {
  write_structure_checkpoint(path, scene_, *analysis_, journal_);
}

void StructureStepper::report_so_far() {
  const Ending ending{"running", reload_hint, backend_, analysis_->outcome(journal_.series)};
  write_file(options_.folder / "report.html",
             structure_report(scene_, *analysis_, journal_, ending, options_.folder));
}

Row StructureStepper::conclude(const std::string& status, const std::string& error) {
  Ending ending{status, error, backend_, analysis_->outcome(journal_.series)};
  std::vector<std::string>& warnings = ending.outcome.warnings;
  if (journal_.unconverged_steps > 0) {
    warnings.push_back(fmt::format("{} steps ended off their conditions, by up to {:.2g}.",
                                   journal_.unconverged_steps, journal_.worst_residual));
  }
  for (const std::int64_t step : options_.exported_steps) {
    if (status == "done" && !std::filesystem::exists(options_.folder / fmt::format("step_{}.dat", step)))
      progress_.say(fmt::format(
          "warning: step {} was not exported: this run did not take it, or it had no unknown.", step));
  }
  for (const std::string& warning : warnings) progress_.say("warning: " + warning);
  warnings.insert(warnings.begin(), scene_.warnings.begin(), scene_.warnings.end());
  for (const auto& [name, text] : analysis_->tables()) write_file(options_.folder / name, text);
  write_file(options_.folder / "report.html",
             structure_report(scene_, *analysis_, journal_, ending, options_.folder));
  write_file(options_.folder / "summary.json", structure_summary(scene_, *analysis_, journal_, ending));
  return ending.outcome.results;
}

}  // namespace riprap::exact
