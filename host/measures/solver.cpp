// How hard the steps since the last row were, and how well they were solved.
#include "host/measures/measures.hpp"

namespace riprap {

template <int D>
void measure_solver(const Snapshot<D>& snapshot, Row& row) {
  const Totals<D>& now = snapshot.state.totals;
  const Totals<D>& before = snapshot.history.last_row.totals;
  const auto steps = static_cast<double>(now.steps - before.steps);
  row.add("sweeps", steps > 0 ? static_cast<double>(now.sweeps - before.sweeps) / steps : 0);
  row.add("residual", snapshot.history.worst_residual);
  row.add("unconverged_steps", static_cast<double>(now.unconverged_steps));
}

RIPRAP_INSTANTIATE_MEASURE(measure_solver);

}  // namespace riprap
