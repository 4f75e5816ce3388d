// What a run has measured so far, and what it needs to go on measuring. None of it feeds back into a step,
// except by ending a stage or leading up to its end.
#pragma once

#include "host/measures/tensors.hpp"
#include "host/model/enclosure.hpp"
#include "host/util/series.hpp"

namespace riprap {

// The running sums at one moment. Means over an interval are differences of two marks.
template <int D>
struct Mark {
  double time = 0;
  double strain = 0;
  Totals<D> totals;
  std::vector<WallLoad<D>> wall_impulses;  // with the first bodies
  std::vector<Vec<D>> mesh_impulses;       // of the contacts on each of [meshes], then of each set
};

// The study's stress ratio is a mean over windows of strain, because the forces of single steps hold impacts.
template <int D>
struct PeakSearch {
  double window_strain = 0;
  Vec<D * D> window_moment{};
  double peak_ratio = 0;
  double peak_strain = 0;
  double last_ratio = 0;

  void close_window(double strain, const Vec<D * D>& moment_impulse) {
    last_ratio = stress_ratio<D>(moment_impulse - window_moment);
    if (last_ratio > peak_ratio) {
      peak_ratio = last_ratio;
      peak_strain = (window_strain + strain) / 2;
    }
    window_strain = strain;
    window_moment = moment_impulse;
  }
};

// Of the columns on which the stage stops, each as one row.
struct StopValues {
  Series start;
  Series before;  // the last step
  Series now;
};

// Over the steps that were sampled, each times its length.
template <int D>
struct FieldSums {
  Vec<D> low{};
  Vec<D> spacing{};
  std::array<Index, D> counts{};
  double width = 0;
  double time = 0;
  Gradient<D> flow;
  std::vector<double> values;  // none before the first sample

  // A node sums the mass, the momentum, its flux and the contacts' moment.
  static constexpr int per_node = 1 + D + 2 * D * D;
  // The nodes beyond the region on an open axis, through which the smoothing reaches.
  [[nodiscard]] double padding(int axis) const { return std::ceil(3 * width / spacing[axis]) + 1; }
  [[nodiscard]] bool is_whole() const {
    double size = per_node;
    for (std::size_t i = 0; i < D; ++i)
      size *= spacing.entries[i] > 0 && 3 * width < 1e7 * spacing.entries[i] ? counts[i] : 0;
    return size == static_cast<double>(values.size()) && width >= 0;
  }
};

struct Effort {
  std::int64_t steps = 0;
  std::int64_t sweeps = 0;
  std::int64_t contact_updates = 0;
};

template <int D>
struct History {
  Series series;
  Series profiles;  // a row for each slice at each sample time of the current stage
  Series roses;     // a row for each sector at the end of each stage
  std::vector<double> frame_times;
  std::vector<Index> bands;                // of each grain along x, when the shear began
  std::vector<std::int64_t> goals_missed;  // stages whose duration ran out before their stop condition

  Mark<D> last_row;
  double worst_residual = 0;  // since the last row
  double energy_datum = 0;    // stored energy at the start, plus its jumps when a stage changed laws or walls
  double heat_datum = 0;      // its content at the start
  BoxPose<D> stage_start;
  BoxPose<D> prepared;  // from which the cumulative strain counts
  StopValues stops;
  Mark<D> older_mark;  // the stops' means count from here
  Mark<D> newer_mark;
  FieldSums<D> fields;
  double strain = 0;         // the largest component since the start of the stage
  double strain_before = 0;  // the last step
  std::int64_t resting_steps = 0;
  double resting_time = 0;
  double fastest = 0;          // a bound on the bodies' speeds after the last step
  double way_since_drain = 0;  // at that speed
  std::int64_t at_rest = 0;
  PeakSearch<D> peak;
  Effort for_output;  // of the steps that were taken aside, to reach the times of rows and frames
  double seconds = 0;
};

}  // namespace riprap
