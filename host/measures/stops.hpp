// Watches the columns on which a stage stops. Means are taken over the last five to ten steps, so that the
// rows that are written do not decide where it ends.
#pragma once

#include "host/measures/measures.hpp"

namespace riprap {

// Throws InputError for a stop on a column that the series lacks.
void check_stops(const Scene& scene, const Series& series);

bool stops_are_met(const Stage& stage, const StopValues& values);
// How many steps like the last it takes to the nearest stop that is no mean; infinity if none comes nearer.
double steps_to_stop(const Stage& stage, const StopValues& values);

template <int D>
class StopWatcher {
 public:
  // Whether `watch` must be called after the step that the clock has counted.
  [[nodiscard]] static bool is_due(const Scene& scene, const Clock& clock);

  void start(const Snapshot<D>& snapshot, History<D>& history);
  void watch(const Model<D>& model, const State<D>& state, History<D>& history);

 private:
  [[nodiscard]] Row values_in(const Snapshot<D>& snapshot);

  std::map<std::string, Measure<D>> measures_;  // that gives each column
};

}  // namespace riprap
