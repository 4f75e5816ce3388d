// The columns of series.csv. A measure is one file in this folder and an entry of `all_measures`.
#pragma once

#include "host/measures/snapshot.hpp"

namespace riprap {

#define RIPRAP_DECLARE_MEASURE(name) \
  template <int D>                   \
  void name(const Snapshot<D>& snapshot, Row& row)
#define RIPRAP_INSTANTIATE_MEASURE(name)        \
  template void name(const Snapshot<2>&, Row&); \
  template void name(const Snapshot<3>&, Row&)

RIPRAP_DECLARE_MEASURE(measure_stress);
RIPRAP_DECLARE_MEASURE(measure_packing);
RIPRAP_DECLARE_MEASURE(measure_orientation);
RIPRAP_DECLARE_MEASURE(measure_force_distribution);
RIPRAP_DECLARE_MEASURE(measure_walls);
RIPRAP_DECLARE_MEASURE(measure_meshes);
RIPRAP_DECLARE_MEASURE(measure_fracture);
RIPRAP_DECLARE_MEASURE(measure_zones);
RIPRAP_DECLARE_MEASURE(measure_shear);
RIPRAP_DECLARE_MEASURE(measure_energy);
RIPRAP_DECLARE_MEASURE(measure_solver);
RIPRAP_DECLARE_MEASURE(measure_soil);
RIPRAP_DECLARE_MEASURE(measure_bodies);
RIPRAP_DECLARE_MEASURE(measure_heat);

template <int D>
void measure_clock(const Snapshot<D>& snapshot, Row& row) {
  row.add("time", snapshot.time);
  row.add("step", static_cast<double>(snapshot.state.totals.steps));
  row.add("stage", static_cast<double>(snapshot.state.clock.stage));
}

template <int D>
using Measure = void (*)(const Snapshot<D>&, Row&);

template <int D>
inline constexpr std::array<Measure<D>, 15> all_measures{measure_clock<D>,
                                                         measure_stress<D>,
                                                         measure_packing<D>,
                                                         measure_orientation<D>,
                                                         measure_force_distribution<D>,
                                                         measure_walls<D>,
                                                         measure_meshes<D>,
                                                         measure_fracture<D>,
                                                         measure_zones<D>,
                                                         measure_shear<D>,
                                                         measure_energy<D>,
                                                         measure_solver<D>,
                                                         measure_soil<D>,
                                                         measure_bodies<D>,
                                                         measure_heat<D>};

template <int D>
Row measure_all(const Snapshot<D>& snapshot) {
  Row row;
  for (const Measure<D> measure : all_measures<D>) measure(snapshot, row);
  return row;
}

inline const std::string& axis_name(int axis) {
  return axis_names[static_cast<std::size_t>(axis)];
}

// Adds PREFIXx, PREFIXy, ... A spin in 2D has no axis, and loses the prefix's last letter.
template <int N>
void add_components(Row& row, const std::string& prefix, const Vec<N>& v) {
  for (int i = 0; i < N; ++i)
    row.add(N == 1 ? prefix.substr(0, prefix.size() - 1) : prefix + axis_name(i), v[i]);
}

// Adds NAME_xx, NAME_xy, ...: the symmetric part's upper triangle.
template <int D>
void add_tensor(Row& row, const std::string& name, const Vec<D * D>& tensor) {
  for (int i = 0; i < D; ++i) {
    for (int j = i; j < D; ++j) {
      row.add(name + "_" + axis_name(i) + axis_name(j), (tensor[i * D + j] + tensor[j * D + i]) / 2);
    }
  }
}

template <int D>
double dissipation_in(const Totals<D>& totals) {
  const ContactWork& work = totals.work;
  return work.lost_in_normal + work.lost_in_sliding + work.lost_in_rolling +
         totals.solid_work.lost_in_damping + totals.solid_work.lost_in_yielding + work.lost_in_bonds +
         totals.fracture.breaks.cracks + totals.fracture.breaks.excess;
}

// Of the grains, the meshes and the loaded walls.
template <int D>
double kinetic_energy(const Snapshot<D>& snapshot);
template <int D>
double elastic_energy(const Snapshot<D>& snapshot);

template <int D>
double max_overlap(const Snapshot<D>& snapshot);

// Per unit depth in 2D.
template <int D>
double solid_volume(const Snapshot<D>& snapshot);

// A row for each cycle, from those of the series.
Series cycle_table(const Series& series, int dimension);

struct Findings;

// Of fracture, wear, sinks and drift, where the scene has them.
template <int D>
void add_fracture_results(const Snapshot<D>& snapshot, double steady_from, Findings& findings);

// The share of contacts in each sector of direction, in the plane of x and the height.
template <int D>
std::vector<Row> contact_rose(const Snapshot<D>& snapshot);

// The probability density of the normal force over its mean.
template <int D>
Series force_histogram(const Snapshot<D>& snapshot);

// The band along x of each free grain, if the study asks for bands.
template <int D>
std::vector<Index> colour_bands(const Snapshot<D>& snapshot);

// Empty sums, over slices fitted to the sample as it is now.
template <int D>
SliceSums<D> fresh_slices(const Snapshot<D>& snapshot);

// One row for each slice of the height, which is the last axis. Stress is the mean since the last row.
template <int D>
std::vector<Row> slice_profiles(const Snapshot<D>& snapshot);

// The mean of each slice over the time that the rows of `profiles` cover, from this time on.
Series mean_profiles(const Series& profiles, double from_time);

}  // namespace riprap
