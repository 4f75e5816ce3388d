#include "host/report/report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/measures/measures.hpp"
#include "host/report/chart.hpp"
#include "host/report/page.hpp"
#include "host/report/picture.hpp"
#include "host/report/plots.hpp"
#include "host/report/turning_map.hpp"
#include "host/report/viewer.hpp"
#include "host/util/text.hpp"
#include "kernels/core/config.hpp"

namespace riprap {

namespace {

// In a drum, a hopper or the open, the box around the grains is mostly air.
bool fills_its_box(const Scene& scene) {
  if (scene.study.prepared_by) return true;
  std::ptrdiff_t sides =
      2 * std::ranges::count_if(scene.periodic, [](const auto& ends) { return ends.has_value(); });
  for (const WallSpec& wall : scene.walls) {
    if (wall.facets) return false;
    sides += wall.cylinder ? 2 * (scene.dimension - 1) : 1;
  }
  // The top may be open.
  return sides + std::ssize(scene.meshes) >= 2 * scene.dimension - 1;
}

// With the height up the page.
std::string profile_plot(const Series& profiles, const std::string& label,
                         const std::vector<std::string>& columns) {
  Chart chart = chart_of(profiles, "height", label, columns);
  std::swap(chart.x_label, chart.y_label);
  for (Curve& curve : chart.curves) std::swap(curve.x, curve.y);
  return figure(chart_svg(chart), "Mean " + label + " by slice.");
}

template <int D>
std::string results_section(const Snapshot<D>& snapshot, const Findings& findings,
                            const std::filesystem::path& folder) {
  const Picture picture = picture_of(snapshot);
  std::string lead;
  for (const LeadChart& own : findings.lead) {
    Chart chart{own.x_label, own.y_label, {}, own.log_x};
    for (const LeadCurve& line : own.curves) chart.curves.push_back({line.label, line.x, line.y});
    lead += figure(chart_svg(chart), own.caption);
  }
  std::string curve;
  if (const std::optional<std::size_t>& stage = snapshot.model.scene.study.loaded_by) {
    const auto number = static_cast<double>(*stage);
    curve = plot(snapshot.history.series.where("stage", number, number), "strain",
                 "major over minor principal stress", {"stress_ratio"}, "Stress against strain.");
  }
  if (const std::optional<std::size_t>& stage = snapshot.model.scene.study.sheared_by;
      stage && findings.loops.rows.empty()) {
    const Series rows_of_stage =
        snapshot.history.series.where("stage", static_cast<double>(*stage), static_cast<double>(*stage));
    Chart chart = chart_of(rows_of_stage, "strain", "friction", {"friction"});
    if (findings.steady_from) {
      chart.curves.push_back(
          chart_of(rows_of_stage.where("time", *findings.steady_from, infinity), "strain", "", {"friction"})
              .curves.at(0));
      chart.curves.back().label = "averaged";
    }
    curve += figure(chart_svg(chart), "Macroscopic friction against strain.");
  }
  const Picture map = turning_map(snapshot);
  const std::string bands = figure(map.svg, map.caption, true);
  const std::string viewer =
      communicator().leads() ? viewer_html(folder, figure(picture.svg, picture.caption, true)) : "";
  const std::string sample = (snapshot.model.scene.study.loaded_by ? bands + viewer : viewer + bands) + curve;
  Row results = findings.results;
  if (!fills_its_box(snapshot.model.scene))
    std::erase_if(results.values, [](const auto& result) { return result.first == "solid_fraction"; });
  const std::string table = results_table(results);
  return section("Results", lead.empty() ? sample + table : lead + table + sample);
}

template <int D>
std::string curves_section(const Snapshot<D>& snapshot) {
  Series series = snapshot.history.series;
  std::string x = "time";
  const Study& study = snapshot.model.scene.study;
  if (const std::optional<std::size_t> stage = study.loaded_by ? study.loaded_by : study.sheared_by) {
    if (Series part = series.where("stage", static_cast<double>(*stage), static_cast<double>(*stage));
        !part.rows.empty()) {
      series = std::move(part);
      x = "strain";
    }
  }
  Chart walls{x, "normal force"};
  for (const WallSpec& wall : snapshot.model.scene.walls) {
    walls.curves.push_back(
        {wall.name, series.column(x), series.column("walls." + wall.name + ".normal_force")});
  }
  const bool is_open =
      series.has("stress_xx") &&
      std::ranges::any_of(series.column("stress_xx"), [](double value) { return std::isnan(value); });
  return section(
      "Curves",
      plot(series, x, "stress", {"stress_xx", "stress_yy", "stress_zz", D == 2 ? "stress_xy" : "stress_xz"},
           std::string("Stress from the contacts, positive in compression.") +
               (is_open ? " It has no value while the walls leave a side open." : "")) +
          plot(series, x, "solid fraction", {"solid_fraction"},
               fills_its_box(snapshot.model.scene)
                   ? "Solid fraction."
                   : "The grains' share of the box around them, not their packing.") +
          plot(series, x, "contacts per grain", {"coordination", "coordination_without_rattlers"},
               "Coordination.") +
          figure(chart_svg(walls), "Forces on the walls.") +
          plot(series, x, "anisotropy", {"fabric_anisotropy"}, "Anisotropy of the contact normals.") +
          plot(series, x, "inertial number", {"inertial_number"},
               "Below about 0.001, the test is quasi-static.", true));
}

template <int D>
std::string meshes_section(const Snapshot<D>& snapshot) {
  if (snapshot.solids.empty()) return "";
  const Series& series = snapshot.history.series;
  const Scene& scene = snapshot.model.scene;
  std::string figures = plot(series, "time", "stress", {"max_von_mises"}, "The largest von Mises stress.") +
                        plot(series, "time", "strain", {"max_strain", "max_plastic_strain"},
                             "The largest equivalent strain and plastic strain.");
  if (series.column("max_plastic_strain").back() > 0) {
    const Picture picture = picture_of(snapshot, Colouring::plastic_strain);
    figures = figure(picture.svg, picture.caption, true) + figures;
  }
  for (const NodeSetSpec& set : scene.sets) {
    const std::string prefix = "meshes." + scene.meshes[set.mesh].name + ".sets." + set.name;
    for (const std::string quantity : {"force", "displacement"}) {
      Chart chart{"time", quantity};
      for (int i = 0; i < D; ++i)
        chart.curves.push_back({axis_name(i), series.column("time"),
                                series.column(fmt::format("{}.{}_{}", prefix, quantity, axis_name(i)))});
      figures += figure(chart_svg(chart), fmt::format("The {} of {}.", quantity, prefix));
    }
  }
  return section("Meshes", figures);
}

template <int D>
std::string heat_section(const Snapshot<D>& snapshot, const Findings& findings) {
  if (!snapshot.model.scene.has_heat()) return "";
  const Series& series = snapshot.history.series;
  const Picture picture = picture_of(snapshot, Colouring::temperature);
  const bool has_profiles = findings.profiles.rows.size() >= 3 && snapshot.state.grain_count() > 0;
  return section(
      "Heat",
      figure(picture.svg, picture.caption, true) +
          (has_profiles ? profile_plot(findings.profiles, "temperature", {"temperature"}) +
                              profile_plot(findings.profiles, "heat made, per volume and time", {"heating"})
                        : "") +
          plot(series, "time", "temperature", {"max_temperature", "mean_temperature", "min_temperature"},
               "How hot it gets.") +
          plot(series, "time", "heat", {"dissipation", "heat_stored", "heat_out"},
               "What is dissipated is stored, or leaves."));
}

std::string fracture_section(const Scene& scene, const Series& series) {
  std::vector<std::string> sunk;
  sunk.reserve(scene.sinks.size());
  for (const SinkSpec& sink : scene.sinks) sunk.push_back("sinks." + sink.name + ".mass");
  std::vector<std::string> speeds;
  for (const GrainGroup& group : scene.groups) {
    if (scene.has_forcing()) speeds.push_back("grains." + group.name + ".speed");
  }
  const std::string figures =
      plot(series, "time", "speed", speeds, "The floes' mean speed.") +
      plot(series, "time", "mass", sunk, "What the sinks have taken.") +
      plot(series, "time", "count", {"broken_bonds", "fragments", "cracks"}, "Fracture.") +
      plot(series, "time", "energy", {"crack_energy", "breaking_dissipation", "bond_dissipation"},
           "What cracks and bonds have taken.") +
      plot(series, "time", "mass", {"worn_mass", "trapped_mass"},
           "The mass that has come loose, and the part of it that is still there.") +
      plot(series, "time", "thickness", {"layer_thickness"}, "The loose grains, as a solid layer.");
  return figures.empty() ? "" : section("Flow and fracture", figures);
}

template <int D>
std::string structure_section(const Snapshot<D>& snapshot, const Findings& findings) {
  std::vector<Curve> roses;
  for (std::size_t stage = 0;
       stage < snapshot.model.scene.stages.size() && !snapshot.history.roses.rows.empty(); ++stage) {
    const Series rose =
        snapshot.history.roses.where("stage", static_cast<double>(stage), static_cast<double>(stage));
    if (rose.rows.empty()) continue;
    roses.push_back(
        {"after " + snapshot.model.scene.stages[stage].name, rose.column("degrees"), rose.column("share")});
  }
  const Series& profiles = findings.profiles;
  return section(
      "Structure",
      figure(rose_svg(roses), "Share of contacts by direction; the dashed circle is an even spread.") +
          plot(force_histogram(snapshot), "force_over_mean", "probability density", {"density"},
               fmt::format("Normal forces. Exponents: {} below the mean, {} above.",
                           short_number(snapshot.history.series.column("weak_force_exponent").back()),
                           short_number(snapshot.history.series.column("strong_force_exponent").back())),
               true) +
          (profiles.rows.size() < 3
               ? ""
               : profile_plot(profiles, "velocity", {"velocity_x", "velocity_y", "velocity_z"}) +
                     profile_plot(profiles, "stress",
                                  {D == 2 ? "stress_yy" : "stress_zz", D == 2 ? "stress_xy" : "stress_xz"}) +
                     profile_plot(profiles, "solid fraction", {"solid_fraction"})));
}

std::string step_plot(const Series& series) {
  Chart chart{"time", "time step", {}, false, true};
  for (std::size_t k = 0; k < step_limit_names.size() && series.has("step_limit"); ++k) {
    const Series rows = series.where("step_limit", static_cast<double>(k), static_cast<double>(k));
    if (!rows.rows.empty())
      chart.curves.push_back({step_limit_names[k], rows.column("time"), rows.column("time_step"), {}, true});
  }
  return figure(chart_svg(chart), "The mean time step, by what most often limited it.");
}

template <int D>
std::string quality_section(const Snapshot<D>& snapshot, const RunFacts& facts) {
  const Series& series = snapshot.history.series;
  const Totals<D>& totals = snapshot.state.totals;
  const std::optional<double>& tolerance = snapshot.stage.solver.tolerance;
  std::vector<std::string> limits;
  for (int k = 0; k < std::ssize(step_limit_names); ++k) {
    if (const double count = totals.errors.limited_steps.values[k]; count > 0)
      limits.push_back(fmt::format("{}: {}", step_limit_names[static_cast<std::size_t>(k)], count));
  }
  const std::vector<std::vector<std::string>> rows{
      {"accuracy", short_number(snapshot.stage.solver.accuracy)},
      {"steps", std::to_string(totals.steps)},
      {"steps by what limited them", fmt::format("{}", fmt::join(limits, ", "))},
      {"steps thrown away", std::to_string(totals.errors.rejected_steps)},
      {"unconverged steps", std::to_string(totals.unconverged_steps)},
      {"sweeps per step",
       short_number(ratio(static_cast<double>(totals.sweeps), static_cast<double>(totals.steps)))},
      {"run time", duration_text(facts.seconds)},
      {"backend", facts.backend + " (" + facts.device + ")"},
      {"state hash", state_hash(snapshot.state)},
      {"riprap", version}};
  return section(
      "Solver quality",
      step_plot(series) + plot(series, "time", "sweeps per step", {"sweeps"}, "Mean sweeps per step.") +
          plot(series, "time", "residual", {"residual"},
               tolerance ? fmt::format("Worst residual; the tolerance is {:g}.", *tolerance)
                         : "Worst residual.",
               true) +
          plot(series, "time", "overlap over mean diameter", {"mean_violation", "max_violation"}, "Overlap.",
               true) +
          plot(series, "time", "energy",
               {"work", "dissipation", "kinetic_energy", "elastic_energy", "plastic_dissipation"},
               "Energy balance.") +
          plot(series, "time", "energy", {"energy_error"}, "What the balance fails to account for.") +
          text_table(rows));
}

}  // namespace

template <int D>
std::string report_html(const Snapshot<D>& snapshot, const Findings& findings, const RunFacts& facts,
                        const std::filesystem::path& folder) {
  const std::vector<std::string> warnings =
      with_status(findings.warnings, facts.status, snapshot.stage.name, facts.error);
  const std::string lead = fmt::format(
      "<p>{}, {} steps to time {:.6g}.{}</p>\n", contents_of(snapshot.model), snapshot.state.totals.steps,
      snapshot.time, warnings.empty() ? " Every step converged, and there are no warnings." : "");
  return page(snapshot.model.scene.title,
              lead + notices(warnings) + results_section(snapshot, findings, folder) +
                  heat_section(snapshot, findings) + meshes_section(snapshot) +
                  fracture_section(snapshot.model.scene, snapshot.history.series) + curves_section(snapshot) +
                  (snapshot.state.grain_count() == 0 ? "" : structure_section(snapshot, findings)) +
                  quality_section(snapshot, facts) + scene_details(snapshot.model.scene.resolved_text));
}

template std::string report_html(const Snapshot<2>&, const Findings&, const RunFacts&,
                                 const std::filesystem::path&);
template std::string report_html(const Snapshot<3>&, const Findings&, const RunFacts&,
                                 const std::filesystem::path&);

}  // namespace riprap
