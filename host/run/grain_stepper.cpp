#include "host/run/grain_stepper.hpp"

#include <fmt/format.h>

#include "host/files/files.hpp"
#include "host/measures/error_warnings.hpp"
#include "host/measures/measures.hpp"
#include "host/output/export_step.hpp"
#include "host/output/field_files.hpp"
#include "host/output/frames.hpp"
#include "host/output/tables.hpp"
#include "host/report/report.hpp"

namespace riprap {

template <int D>
std::string with_memory_needed(const DeviceFull& full, const Model<D>& model, std::size_t grains) {
  if (model.scene.has_meshes() || model.scene.needs_forms()) return full.what();
  return fmt::format("{}; once dense, this sample takes about {:.2f} MB", full.what(),
                     device_bytes_per_grain<D> * static_cast<double>(grains) / 1e6);
}

template <int D>
GrainStepper<D>::GrainStepper(Device& device, const Model<D>& model, const Checkpoint<D>& start,
                              const RunOptions& options, Progress& progress)
    : device_(device),
      options_(options),
      progress_(progress),
      experiment_(device, model, start.state, start.history) {
  experiment_.on_inner_frame = [this](const Snapshot<D>& snapshot) {
    std::vector<double>& times = history().frame_times;
    write_frame<D>(options_.folder, times.size(), snapshot);
    times.push_back(snapshot.time);
    write_frame_index(options_.folder, times, snapshot.model.scene);
  };
}

template <int D>
Status GrainStepper<D>::status() {
  const Totals<D>& totals = simulation().totals();
  const Stage& stage = simulation().stage();
  const double done = experiment_.stage_progress();
  const auto stage_steps = static_cast<double>(simulation().clock().stage_step);
  Status now{stage.name,
             done,
             stage_steps * (1 - done) / done,
             (stage.stop_rest || !stage.stops.empty()) && done < 1,
             totals.steps,
             totals.sweeps,
             simulation().time(),
             experiment_.last_step().max_overlap / (2 * model().sizes.mean)};
  for (const Stage* later = &stage + 1; later <= &model().scene.stages.back(); ++later) {
    now.steps_left += later->steps ? static_cast<double>(*later->steps) : undefined;
    now.may_end_early = now.may_end_early || later->has_goal();
  }
  return now;
}

template <int D>
void GrainStepper<D>::advance() {
  if (options_.exports(simulation().totals().steps + 1)) simulation().copy_next_step_to(solved_);
  experiment_.advance();
}

template <int D>
std::string GrainStepper<D>::explain(const DeviceFull& full) {
  if (device_.backend() != Backend::cuda) return full.what();
  return with_memory_needed(full, model(), model().free_grains + model().attachments.size());
}

template <int D>
std::vector<std::string> GrainStepper<D>::new_warnings() {
  const Totals<D>& totals = simulation().totals();
  const std::pair troubles{totals.unconverged_steps > 0, totals.hasty_steps > 0};
  if (std::exchange(troubles_told_, troubles) == troubles) return {};
  return step_warnings(model(), totals);
}

// The experiment adds its own rows to the series.
template <int D>
void GrainStepper<D>::record_step() {
  const SolvedStep step = std::exchange(solved_, {});
  // FCLIB's own reader aborts on a problem without contacts.
  if (step.number > 0 && !step.problem.contacts.empty())
    write_file(options_.folder / fmt::format("step_{}.hdf5", step.number), fclib_file(model().scene, step));
}

template <int D>
void GrainStepper<D>::save_frame(std::size_t number) {
  const State<D> state = simulation().state();
  write_frame<D>(options_.folder, number, {model(), state, history()});
}

template <int D>
void GrainStepper<D>::save_checkpoint(const std::filesystem::path& path) {
  write_checkpoint(path, model().scene, simulation().state(), history());
}

template <int D>
RunFacts GrainStepper<D>::facts_of(const std::string& status, const std::string& error) {
  return {status,
          error,
          name_of(device_.backend()),
          device_.description(),
          history().seconds,
          simulation().phase_times()};
}

template <int D>
void GrainStepper<D>::report_so_far() {
  const State<D> state = simulation().state();
  const Snapshot<D> snapshot(model(), state, history());
  write_file_once(
      options_.folder / "report.html",
      report_html(snapshot, findings_of(snapshot), facts_of("running", reload_hint), options_.folder));
}

template <int D>
Row GrainStepper<D>::conclude(const std::string& status, const std::string& error) {
  const State<D> state = simulation().state();
  const Snapshot<D> snapshot(model(), state, history());
  const Findings findings = findings_of(snapshot);
  const RunFacts facts = facts_of(status, error);
  write_state_tables(options_.folder, snapshot);
  write_file_once(options_.folder / "profiles.csv", series_csv(findings.profiles));
  write_fields(options_.folder, snapshot);
  if (!findings.cycles.rows.empty())
    write_file_once(options_.folder / "cycles.csv", series_csv(findings.cycles));
  if (!findings.loops.rows.empty())
    write_file_once(options_.folder / "loops.csv", series_csv(findings.loops));
  write_file_once(options_.folder / "orientation.csv", series_csv(history().roses));
  write_file_once(options_.folder / "force_distribution.csv", series_csv(force_histogram(snapshot)));
  write_file_once(options_.folder / "report.html", report_html(snapshot, findings, facts, options_.folder));
  write_file_once(options_.folder / "summary.json", summary_json(snapshot, findings, facts));

  for (std::size_t i = model().scene.warnings.size(); i < findings.warnings.size(); ++i) {
    progress_.say("warning: " + findings.warnings[i]);
  }
  for (const std::int64_t step : options_.exported_steps) {
    if (status == "done" && !std::filesystem::exists(options_.folder / fmt::format("step_{}.hdf5", step)))
      progress_.say(fmt::format(
          "warning: step {} was not exported: this run did not take it, or it had no contact.", step));
  }
  return findings.results;
}

template class GrainStepper<2>;
template class GrainStepper<3>;
template std::string with_memory_needed(const DeviceFull&, const Model<2>&, std::size_t);
template std::string with_memory_needed(const DeviceFull&, const Model<3>&, std::size_t);

}  // namespace riprap
