#include "host/measures/findings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/measures/measures.hpp"
#include "host/measures/steady_shear.hpp"

namespace riprap {

namespace {

double largest_size(const Series& series, const std::string& name) {
  double most = 0;
  for (const double value : series.column(name)) most = std::max(most, std::abs(value));
  return most;
}

// Over the most energy that the run stored or turned over.
double relative_energy_error(const Series& series) {
  double scale = 0;
  for (const char* name : {"kinetic_energy", "elastic_energy", "work", "dissipation"}) {
    scale = std::max(scale, largest_size(series, name));
  }
  return scale > 0 ? largest_size(series, "energy_error") / scale : 0;
}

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
std::vector<std::string> step_warnings(const Model<D>& model, const Totals<D>& totals) {
  std::vector<std::string> warnings;
  if (totals.unconverged_steps > 0) {
    warnings.push_back(fmt::format(
        "{} of {} steps did not converge: the solver stopped at max_sweeps, with a residual of up to {:.2g}. "
        "Their forces are less exact, and overlaps they leave are kept. Raise solver.max_sweeps or shorten "
        "the "
        "time step.",
        totals.unconverged_steps, totals.steps, totals.worst_residual));
  }
  if (totals.hasty_steps > 0) {
    warnings.push_back(
        fmt::format("The time step is too long: in {} of {} steps, bodies moved against each other by more "
                    "than the smallest "
                    "radius (up to {:.3g} times it), so grains can pass through each other. Divide time_step "
                    "by {:.0f} or more.",
                    totals.hasty_steps, totals.steps, totals.longest_travel / model.sizes.smallest,
                    std::ceil(2 * totals.longest_travel / model.sizes.smallest)));
  }
  return warnings;
}

template <int D>
Findings findings_of(const Snapshot<D>& snapshot) {
  const History<D>& history = snapshot.history;
  Findings findings;
  findings.warnings = snapshot.model.scene.warnings;
  add_study(snapshot, findings.results);
  add_steady_shear(snapshot, findings);
  const double energy_error = relative_energy_error(history.series);
  findings.results.add("mean_violation", history.series.column("mean_violation").back());
  for (const char* name : {"max_von_mises", "max_plastic_strain"}) {
    if (history.series.has(name)) findings.results.add(name, history.series.column(name).back());
  }
  if (snapshot.model.scene.has_meshes())
    findings.results.add("peak_element_turn", snapshot.state.totals.peak_turn);
  findings.results.add("relative_energy_error", energy_error);
  const double steady_from =
      findings.steady_from.value_or((snapshot.state.clock.stage_starts.back() + history.last_row.time) / 2);
  findings.profiles = mean_profiles(history.profiles, steady_from);
  add_fracture_results(snapshot, steady_from, findings.results);

  for (std::string& warning : step_warnings(snapshot.model, snapshot.state.totals)) {
    findings.warnings.push_back(std::move(warning));
  }
  for (const std::int64_t stage : history.goals_missed) {
    findings.warnings.push_back(
        fmt::format("Stage '{}' ran out of its duration before its stop condition was met.",
                    snapshot.model.scene.stages[static_cast<std::size_t>(stage)].name));
  }
  if (energy_error > 0.01) {
    findings.warnings.push_back(fmt::format(
        "The energy balance is off by {:.2g} %: the time step is too long for the {}. Shorten it.",
        100 * energy_error, !snapshot.model.scene.has_meshes() ? "springs" : "springs or the plastic flow"));
  }
  if (const double turn = snapshot.state.totals.peak_turn; turn > 0.3) {
    findings.warnings.push_back(
        fmt::format("An element turned by {:.2g} rad against the rest of its body. Strain is taken as small "
                    "there, and is off by about {:.2g}.",
                    turn, turn * turn / 2));
  }
  if (const double worst =
          std::max(snapshot.state.totals.peak_overlap, max_overlap(snapshot)) / snapshot.model.sizes.smallest;
      worst > 0.1) {
    findings.warnings.push_back(
        fmt::format("Bodies overlapped by up to {:.0f} % of the smallest radius. The sample may overlap from "
                    "the start, be squeezed "
                    "into too little room, or have springs that are too soft.",
                    100 * worst));
  }
  return findings;
}

template std::vector<std::string> step_warnings(const Model<2>&, const Totals<2>&);
template std::vector<std::string> step_warnings(const Model<3>&, const Totals<3>&);
template Findings findings_of(const Snapshot<2>&);
template Findings findings_of(const Snapshot<3>&);

}  // namespace riprap
