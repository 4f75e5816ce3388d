#include "host/measures/steady_shear.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/measures/statistics.hpp"

namespace riprap {

namespace {

// Why the rows kept cannot pass for a steady state, or nothing.
std::string doubt_about(const std::vector<double>& friction, double strain, bool most_was_dropped) {
  if (friction.size() < 20) return "fewer than 20 rows of the series lie in it";
  if (strain < 1) return "it spans a strain of less than 1";
  if (most_was_dropped) return "the friction was still settling half-way through the stage";
  const Values all(friction);
  const Values early = all.first(all.size() / 2);
  const Values late = all.subspan(all.size() / 2);
  const double drift = std::abs(mean_of(early) - mean_of(late));
  if (drift > 4 * std::hypot(block_error_of(early), block_error_of(late)) &&
      drift > 0.02 * std::abs(mean_of(all))) {
    return "the friction differs between its two halves";
  }
  return "";
}

}  // namespace

template <int D>
void add_steady_shear(const Snapshot<D>& snapshot, Findings& findings) {
  const Study& study = snapshot.model.scene.study;
  if (!study.sheared_by || static_cast<std::int64_t>(*study.sheared_by) > snapshot.state.clock.stage) return;
  const auto stage = static_cast<double>(*study.sheared_by);
  const double start = snapshot.state.clock.stage_starts[*study.sheared_by];
  const Series all = snapshot.history.series.where("stage", stage, stage)
                         .where("time", std::nextafter(start, infinity), infinity);
  if (all.rows.size() < 2) {
    findings.warnings.emplace_back(
        "Steady state was not reached: the shear stage has too few rows to average.");
    return;
  }

  // A row holds the mean since the one before, so the row that opens the window is not averaged.
  const std::vector<double> times = all.column("time");
  std::size_t opening = transient_length(all.column("friction"));
  if (study.steady_from) {
    opening = static_cast<std::size_t>(
        std::lower_bound(times.begin(), times.end(), start + *study.steady_from * (1 - 1e-9)) -
        times.begin());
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
  const double friction = ratio(mean("shear_stress"), pressure);
  std::vector<double> history = kept.column("shear_stress");
  for (std::size_t i = 0; i < history.size(); ++i) {
    history[i] = friction + weights[i] * ratio(history[i] - friction * kept.at(i, "normal_stress"), pressure);
  }
  const std::string doubt =
      doubt_about(history, change("strain"), !study.steady_from && 2 * opening > times.size());
  if (!doubt.empty()) {
    findings.warnings.push_back(
        fmt::format("Steady state was not reached in the time averaged: {}. The friction and its error are "
                    "not to be trusted; shear for longer.",
                    doubt));
  }

  const double d = snapshot.mean_diameter();
  const double shear_rate = std::abs(change(D == 2 ? "strain_xy" : "strain_xz")) / span;
  Row& results = findings.results;
  results.add("friction", friction);
  results.add("friction_error", block_error_of(history));
  results.add("friction_deviation", deviation_of(history));
  results.add("inertial_number", shear_rate * d * std::sqrt(ratio(snapshot.model.density, pressure)));
  results.add("cohesion_number", ratio(snapshot.model.laws[*study.sheared_by].cohesion,
                                       pressure * d * (D == 2 ? snapshot.model.scene.depth : d)));
  results.add("normal_stress", pressure);
  results.add("steady_solid_fraction", mean("solid_fraction"));
  results.add("steady_from", times[opening] - start);
  results.add("steady_state_reached", doubt.empty() ? 1 : 0);
  results.add("power_of_drives", change("work_of_drives") / span);
  results.add("power_of_loads", (change("work_of_loads") + change("work_of_gravity")) / span);
  results.add("power_dissipated", change("dissipation") / span);
  results.add("power_stored",
              (change("kinetic_energy") + change("elastic_energy") - change("work_of_cohesion")) / span);
  if (static_cast<std::int64_t>(*study.sheared_by) == snapshot.state.clock.stage)
    findings.steady_from = times[opening + 1];
}

template void add_steady_shear(const Snapshot<2>&, Findings&);
template void add_steady_shear(const Snapshot<3>&, Findings&);

}  // namespace riprap
