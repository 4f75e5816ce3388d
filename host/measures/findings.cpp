#include "host/measures/findings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/measures/error_warnings.hpp"
#include "host/measures/laboratory.hpp"
#include "host/measures/measures.hpp"
#include "host/measures/overlap_check.hpp"
#include "host/measures/slow_sources.hpp"
#include "host/measures/steady_shear.hpp"

namespace riprap {

namespace {

template <int D>
void add_study(const Snapshot<D>& snapshot, Row& results) {
  const Study& study = snapshot.model.scene.study;
  const Series& series = snapshot.history.series;
  const auto reached = [&](const std::optional<std::size_t>& stage) {
    return stage && static_cast<std::int64_t>(*stage) <= snapshot.state.clock.stage;
  };
  const auto at_end_of = [&](std::size_t stage, const char* name) {
    return series.where("stage", 0, static_cast<double>(stage)).column(name).back();
  };
  const std::size_t prepared = study.prepared_by.value_or(snapshot.model.scene.stages.size() - 1);
  if (!study.prepared_by || reached(study.prepared_by)) {
    for (const char* name : {"solid_fraction", "coordination", "coordination_without_rattlers"}) {
      results.add(name, at_end_of(prepared, name));
    }
  }
  if (!reached(study.loaded_by)) return;
  const std::size_t loaded = study.loaded_by.value_or(0);
  PeakSearch<D> peak = snapshot.history.peak;
  // A stage shorter than one window is its own window.
  if (peak.window_strain == 0 && study.loaded_by == snapshot.state.clock.stage) {
    peak.close_window(snapshot.history.strain, snapshot.state.totals.moment_impulse);
  }
  const auto known = [](double value) { return value > 0 ? value : undefined; };
  results.add("peak_stress_ratio", known(peak.peak_ratio));
  results.add("strain_at_peak", known(peak.peak_strain));
  results.add("final_stress_ratio", known(peak.last_ratio));
  // A stage without steps has no row, and the row before holds another stage's strain.
  results.add("final_strain",
              at_end_of(loaded, "stage") == static_cast<double>(loaded) ? at_end_of(loaded, "strain") : 0);
  results.add("final_solid_fraction", at_end_of(loaded, "solid_fraction"));
  results.add("final_coordination", at_end_of(loaded, "coordination"));
}

}  // namespace

template <int D>
Findings findings_of(const Snapshot<D>& snapshot) {
  const History<D>& history = snapshot.history;
  Findings findings;
  findings.warnings = snapshot.model.scene.warnings;
  add_study(snapshot, findings.results);
  add_steady_shear(snapshot, findings);
  findings.results.add("mean_violation", history.series.column("mean_violation").back());
  for (const char* name : {"max_von_mises", "max_plastic_strain"}) {
    if (history.series.has(name)) findings.results.add(name, history.series.column(name).back());
  }
  if (snapshot.model.scene.has_meshes())
    findings.results.add("peak_element_turn", snapshot.state.totals.peak_turn);
  findings.results.add("relative_energy_error", relative_energy_error(history.series));
  findings.results.add("relative_energy_created", relative_energy_created(snapshot));
  const double steady_from =
      findings.steady_from.value_or((snapshot.state.clock.stage_starts.back() + history.last_row.time) / 2);
  findings.profiles = mean_profiles(history.profiles, steady_from);
  add_fracture_results(snapshot, steady_from, findings);
  add_heat_results(snapshot, steady_from, findings);
  findings.cycles = cycle_table(history.series, D);
  if (!findings.cycles.rows.empty())
    findings.results.add("cycles", static_cast<double>(findings.cycles.rows.size()));
  add_laboratory_results(snapshot, findings);
  for (std::size_t w = 0; w < snapshot.stage.drives.size(); ++w) {
    if (snapshot.stage.drives[w].needs_area() && std::isnan(snapshot.enclosure.wall_areas[w]))
      findings.warnings.push_back(
          fmt::format("The other walls do not bound wall '{}', so its {} acts on the grains' whole extent. "
                      "Give it a `{}`.",
                      snapshot.model.scene.walls[w].name,
                      snapshot.stage.drives[w].pressure != 0 ? "pressure" : "heat flux",
                      snapshot.stage.drives[w].pressure != 0 ? "force" : "heat_rate"));
  }

  for (std::string& warning : error_warnings(snapshot)) findings.warnings.push_back(std::move(warning));
  if (snapshot.state.shapes.library) {
    const double measured = communicator().most(measured_overlap(snapshot.model, snapshot.state));
    const double unseen = (measured - 2 * max_overlap(snapshot)) / snapshot.model.sizes.smallest;
    findings.measured_overlap = measured;
    if (unseen > 0.1 && snapshot.state.totals.steps > 0)
      findings.warnings.push_back(
          fmt::format("Two bodies overlap by {:.3g} with no contact to hold them. One starts inside the "
                      "other, or a given step let it in.",
                      measured));
  }
  warn_of_slow_sources(snapshot, findings);
  for (const std::int64_t stage : history.goals_missed) {
    findings.warnings.push_back(
        fmt::format("Stage '{}' ran out of its duration before its stop condition was met.",
                    snapshot.model.scene.stages[static_cast<std::size_t>(stage)].name));
  }
  if (const double turn = snapshot.state.totals.peak_turn; turn > 0.3) {
    findings.warnings.push_back(
        fmt::format("An element turned by {:.2g} rad against the rest of its body. Strain is taken as small "
                    "there, and is off by about {:.2g}.",
                    turn, turn * turn / 2));
  }
  return findings;
}

template Findings findings_of(const Snapshot<2>&);
template Findings findings_of(const Snapshot<3>&);

}  // namespace riprap
