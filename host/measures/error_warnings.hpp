// Whether the time steps or the solves have spoilt a run, why, and what to change.
#pragma once

#include "host/measures/snapshot.hpp"

namespace riprap {

// What the balance fails to account for, over the most energy that the run stored or turned over.
double relative_energy_error(const Series& series);

// The most energy that the contacts gave back, where they can only take it, over the same.
template <int D>
double relative_energy_created(const Snapshot<D>& snapshot);

// Those that need only the totals, and so can be told as the run goes.
template <int D>
std::vector<std::string> step_warnings(const Model<D>& model, const Totals<D>& totals);

// All of them.
template <int D>
std::vector<std::string> error_warnings(const Snapshot<D>& snapshot);

}  // namespace riprap
