// How hard the steps since the last row were, and how well they were solved.
#include "host/measures/measures.hpp"

namespace riprap {

template <int D>
void measure_solver(const Snapshot<D>& snapshot, Row& row) {
  const Totals<D>& now = snapshot.state.totals;
  const Totals<D>& before = snapshot.mark.totals;
  const auto steps = static_cast<double>(now.steps - before.steps);
  row.add("sweeps", steps > 0 ? static_cast<double>(now.sweeps - before.sweeps) / steps : 0);
  row.add("residual", snapshot.history.worst_residual);
  row.add("unconverged_steps", static_cast<double>(now.unconverged_steps));
  const double time = now.errors.time - before.errors.time;
  const Pace& pace = snapshot.state.pace;
  const double last = pace.last > 0 ? pace.last : undefined;
  row.add("time_step", time > 0 ? (now.errors.squared_steps - before.errors.squared_steps) / time : last);
  const ByLimit limited{now.errors.limited_steps.values - before.errors.limited_steps.values};
  row.add("step_limit", time > 0 ? static_cast<double>(limited.largest()) : undefined);
}

RIPRAP_INSTANTIATE_MEASURE(measure_solver);

}  // namespace riprap
