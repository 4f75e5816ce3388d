// Sources and sinks.
#pragma once

#include "host/events/population.hpp"

namespace riprap {

// The time from one act of a source or a sink to the next.
template <int D>
double interval_of(const Model<D>& model, const Exchange& exchange, std::size_t stage_number);

// When the group's source has run for `time`.
double grains_due(const GrainGroup& group, const Exchange& source, double time);

// Of those that take all grains and name no interval. They also act `for_speed`: before a grain can cross
// them.
double thinnest_sink(const Scene& scene, const Clock& clock);

template <int D>
bool exchange_is_due(const Model<D>& model, const Clock& clock);

// Of the sinks and the sources that are due, whose counts it keeps in the state. None if no grain comes or
// goes.
template <int D>
std::optional<PopulationChange<D>> exchange_grains(const Model<D>& model, State<D>& state, bool for_speed);

}  // namespace riprap
