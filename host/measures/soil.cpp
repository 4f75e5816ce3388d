// The invariants of soil mechanics, the strain since the sample was prepared, and the cycles.
#include "host/measures/measures.hpp"
#include "host/measures/statistics.hpp"

namespace riprap {

namespace {

// Of the slowest sine, with the stage from whose start it counts.
std::pair<double, std::size_t> slowest_sine(const Stage& stage) {
  std::pair<double, std::size_t> slowest{infinity, 0};
  stage.each_ramp([&](const Ramp& ramp, std::size_t since_stage) {
    if (ramp.frequency > 0) slowest = std::min(slowest, {ramp.frequency, since_stage});
  });
  return slowest;
}

}  // namespace

template <int D>
void measure_soil(const Snapshot<D>& snapshot, Row& row) {
  const Vec<D> principal = principal_values<D>(snapshot.moment);
  const double mean = dot(principal, filled<D>(1.0 / D));
  const Vec<D> deviator = principal - filled<D>(mean);
  row.add("p", mean / snapshot.volume);
  row.add("q", std::sqrt(D / (D - 1.0) * dot(deviator, deviator)) / snapshot.volume);
  row.add("volume", snapshot.volume);
  row.add("void_ratio", ratio(snapshot.enclosure.volume, solid_volume(snapshot)) - 1);
  const Strain<D> strain = strain_between(snapshot.history.prepared, snapshot.enclosure.pose);
  add_components(row, "cumulative_strain_", strain.axial);
  for (int k = 0; k < spin_size<D>; ++k)
    row.add("cumulative_strain_" + axis_name(shear_axes[k][0]) + axis_name(shear_axes[k][1]),
            strain.shear[k]);
  row.add("cumulative_volume_strain", strain.volume);

  if (!snapshot.model.scene.any_stage(
          [](const Stage& stage) { return stage.cycle > 0 || is_finite(slowest_sine(stage).first); }))
    return;
  const auto [frequency, since_stage] = slowest_sine(snapshot.stage);
  const bool by_sine = snapshot.stage.cycle == 0 && is_finite(frequency);
  row.add("cycle",
          by_sine ? std::max(std::ceil(frequency * snapshot.state.clock.time_since(since_stage) * (1 - 1e-9)),
                             0.0)
                  : static_cast<double>(snapshot.stage.cycle));
}

Series cycle_table(const Series& series, int dimension) {
  Series table;
  if (!series.has("cycle")) return table;
  const std::string up = axis_name(dimension - 1);
  const std::string normal = "stress_" + up + up;
  const std::vector<double> cycles = series.column("cycle");
  for (std::size_t first = 1, end = 1; first < cycles.size(); first = end) {
    while (end < cycles.size() && cycles[end] == cycles[first]) ++end;
    if (!(cycles[first] > 0)) continue;
    // With the row before, from which its means count.
    const Series rows{series.names,
                      {series.rows.begin() + static_cast<std::ptrdiff_t>(first) - 1,
                       series.rows.begin() + static_cast<std::ptrdiff_t>(end)}};
    const auto last = [&](const std::string& name) { return series.at(end - 1, name); };
    const auto change = [&](const std::string& name) { return last(name) - rows.at(0, name); };
    Row row{{{"cycle", cycles[first]}, {"time", last("time")}, {"duration", change("time")}}};
    for (const std::string& name : {std::string("p"), std::string("q"), "stress_x" + up, normal,
                                    "cumulative_strain_x" + up, "cumulative_strain_" + up}) {
      const std::vector<double> all = rows.column(name);
      const Values own = Values(all).subspan(1);
      row.add("mean_" + name, mean_of(own, time_weights(rows.column("time"))));
      row.add("least_" + name, std::ranges::min(own));
      row.add("most_" + name, std::ranges::max(own));
    }
    for (const char* name : {"solid_fraction", "void_ratio", "cumulative_volume_strain", "coordination"})
      row.add(name, last(name));
    for (const char* name : {"work", "dissipation"}) row.add(name, change(name));
    table.append(row);
  }
  return table;
}

RIPRAP_INSTANTIATE_MEASURE(measure_soil);

}  // namespace riprap
