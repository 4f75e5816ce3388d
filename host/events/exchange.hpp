// Sources and sinks.
#pragma once

#include "host/events/population.hpp"

namespace riprap {

// Of those that take all grains and name no interval. They also act `for_speed`: before a grain can cross
// them.
double thinnest_sink(const Scene& scene, const Clock& clock);

template <int D>
bool exchange_is_due(const Model<D>& model, const Clock& clock);

// What the rate of a group's source asked for one interval ago, so that it has had its turn. 0 with no rate.
template <int D>
double grains_asked_for(const Model<D>& model, const Clock& clock, const GrainGroup& group);

// Of the sinks and the sources that are due, whose counts it keeps in the state. None if no grain comes or
// goes.
template <int D>
std::optional<PopulationChange<D>> exchange_grains(const Model<D>& model, State<D>& state, bool for_speed);

}  // namespace riprap
