// Sources and sinks.
#pragma once

#include "host/events/population.hpp"

namespace riprap {

bool exchange_is_due(const Scene& scene, const Clock& clock);

// Of the sinks and the sources that are due, whose counts it keeps in the state. None if no grain comes or
// goes.
template <int D>
std::optional<PopulationChange<D>> exchange_grains(const Model<D>& model, State<D>& state);

}  // namespace riprap
