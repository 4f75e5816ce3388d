#include "host/measures/steady_shear.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/measures/fretting.hpp"
#include "host/measures/statistics.hpp"

namespace riprap {

namespace {

std::string doubt_about_drift(Values all) {
  const Values early = all.first(all.size() / 2);
  const Values late = all.subspan(all.size() / 2);
  const double drift = std::abs(mean_of(early) - mean_of(late));
  return drift > 4 * std::hypot(block_error_of(early), block_error_of(late)) &&
                 drift > 0.02 * std::abs(mean_of(all))
             ? "the friction differs between its two halves"
             : "";
}

// Back and forth alike.
double way_of(Values places) {
  double way = 0;
  for (std::size_t i = 1; i < places.size(); ++i) way += std::abs(places[i] - places[i - 1]);
  return way;
}

// Those that begin after this time, or else the later half. The last one at least.
Series steady_loops(const Series& loops, const std::optional<double>& from) {
  if (loops.rows.empty()) return loops;
  const double first = from ? *from * (1 - 1e-3) : loops.at(loops.rows.size() / 2, "start");
  return loops.where("start", std::min(first, loops.column("start").back()), infinity);
}

// Why the rows kept cannot pass for a steady state, or nothing.
std::string doubt_about(const std::vector<double>& friction, double strain, bool most_was_dropped) {
  if (friction.size() < 20) return "fewer than 20 rows of the series lie in it";
  if (strain < 1) return "it spans a strain of less than 1";
  if (most_was_dropped) return "the friction was still settling half-way through the stage";
  return doubt_about_drift(friction);
}

// Whether anything slides along y, in 3D. A wall that faces that way only presses.
bool slides_across(const Scene& scene, const Stage& stage) {
  const auto slides = [](const Drive& drive) {
    return drive.active && (drive.velocity.value[1] != 0 || drive.surface.value[1] != 0);
  };
  for (std::size_t w = 0; w < scene.walls.size(); ++w) {
    if (scene.walls[w].normal[1] == 0 && slides(stage.drives[w])) return true;
  }
  return std::ranges::any_of(stage.grain_drives, slides) ||
         std::ranges::any_of(stage.set_drives,
                             [](const SetDrive& drive) { return drive.velocity[1].value_or(0) != 0; });
}

}  // namespace

template <int D>
void add_steady_shear(const Snapshot<D>& snapshot, Findings& findings) {
  const Study& study = snapshot.model.scene.study;
  if (!study.sheared_by || static_cast<std::int64_t>(*study.sheared_by) > snapshot.state.clock.stage) return;
  const auto stage = static_cast<double>(*study.sheared_by);
  const double start = snapshot.state.clock.stage_starts[*study.sheared_by];
  if (D == 3 && slides_across(snapshot.model.scene, snapshot.model.scene.stages[*study.sheared_by]))
    findings.warnings.emplace_back(
        "The shear has a part along y, but `friction` is measured along x, so it is wrong. Turn the scene "
        "until it slides along x.");
  add_loops(snapshot, findings);
  const Series loops = steady_loops(
      findings.loops, study.steady_from ? std::optional(start + *study.steady_from) : std::nullopt);
  const bool frets = !loops.rows.empty();
  const Series all = snapshot.history.series.where("stage", stage, frets ? infinity : stage)
                         .where("time", std::nextafter(start, infinity),
                                frets ? loops.column("end").back() * (1 + 1e-9) : infinity);
  if (all.rows.size() < 2) {
    findings.warnings.emplace_back(
        "Steady state was not reached: the shear stage has too few rows to average.");
    return;
  }

  // A row holds the mean since the one before, so the row that opens the window is not averaged.
  const std::vector<double> times = all.column("time");
  std::size_t opening = transient_length(all.column("friction"));
  if (study.steady_from || frets) {
    const double wait = frets ? loops.at(0, "start") - start : study.steady_from.value_or(0);
    opening =
        static_cast<std::size_t>(std::ranges::lower_bound(times, start + wait * (1 - 1e-9)) - times.begin());
  }
  opening = std::min(opening, times.size() - 2);
  Series kept = all;
  kept.rows.erase(kept.rows.begin(), kept.rows.begin() + static_cast<std::ptrdiff_t>(opening) + 1);
  const double span = times.back() - times[opening];
  const auto change = [&](const char* name) {
    return all.at(times.size() - 1, name) - all.at(opening, name);
  };
  const std::vector<double> weights = time_weights(Values(times).subspan(opening));
  const auto mean = [&](const char* name) { return mean_of(kept.column(name), weights); };

  // The mean of a ratio is not the ratio of the means when the normal stress varies.
  const double pressure = mean("normal_stress");
  double friction = ratio(mean("shear_stress"), pressure);
  std::vector<double> history = kept.column("shear_stress");
  for (std::size_t i = 0; i < history.size(); ++i) {
    history[i] = friction + weights[i] * ratio(history[i] - friction * kept.at(i, "normal_stress"), pressure);
  }
  const std::vector<double> strains = all.column(D == 2 ? "cumulative_strain_xy" : "cumulative_strain_xz");
  const double sheared = way_of(Values(strains).subspan(opening));
  const double net = std::abs(change(D == 2 ? "strain_xy" : "strain_xz"));
  // Between walls that have slid far, the strain also goes back whenever the layer thickens.
  std::vector<double> slides = all.column(D == 2 ? "size_y" : "size_z");
  std::ranges::transform(slides, strains, slides.begin(), std::multiplies{});
  std::string doubt =
      sheared > 1.5 * net && sheared > 1e-3 &&
              way_of(Values(slides).subspan(opening)) > 1.5 * std::abs(slides.back() - slides[opening])
          ? "the shear reverses, and its drive along x makes no whole cycle"
          : doubt_about(history, change("strain"), !study.steady_from && 2 * opening > times.size());
  if (frets) {
    history = loops.column("friction");
    friction = mean_of(history);
    doubt = history.size() < 2 ? "it holds only one cycle" : doubt_about_drift(history);
  }
  if (!doubt.empty()) {
    findings.warnings.push_back(
        fmt::format("Steady state was not reached in the time averaged: {}. The friction and its error are "
                    "not to be trusted; shear for longer.",
                    doubt));
  }

  const double d = snapshot.mean_diameter();
  const double shear_rate = (frets ? sheared : net) / span;
  Row& results = findings.results;
  results.add("friction", friction);
  results.add("friction_error", block_error_of(history));
  results.add("friction_deviation", deviation_of(history));
  if (frets) {
    results.add("fretting_cycles", static_cast<double>(findings.loops.rows.size()));
    results.add("fretting_amplitude", mean_of(loops.column("amplitude")));
    results.add("energy_per_cycle", mean_of(loops.column("energy")));
  }
  results.add("inertial_number", shear_rate * d * std::sqrt(ratio(snapshot.model.density, pressure)));
  results.add("cohesion_number", ratio(snapshot.model.laws[*study.sheared_by].cohesion,
                                       pressure * d * (D == 2 ? snapshot.model.scene.depth : d)));
  results.add("normal_stress", pressure);
  results.add("steady_solid_fraction", mean("solid_fraction"));
  results.add("steady_contacts", mean("contacts"));
  results.add("steady_coordination", mean("coordination"));
  results.add("steady_from", times[opening] - start);
  results.add("steady_state_reached", doubt.empty() ? 1 : 0);
  results.add("power_of_drives", change("work_of_drives") / span);
  results.add("power_of_loads", (change("work_of_loads") + change("work_of_gravity")) / span);
  results.add("power_dissipated", change("dissipation") / span);
  results.add("power_stored",
              (change("kinetic_energy") + change("elastic_energy") - change("work_of_cohesion")) / span);
  if (all.column("stage").back() == static_cast<double>(snapshot.state.clock.stage))
    findings.steady_from = times[opening + 1];
}

template void add_steady_shear(const Snapshot<2>&, Findings&);
template void add_steady_shear(const Snapshot<3>&, Findings&);

}  // namespace riprap
