// Grains that come and go. This happens on the host, between steps and seldom; the step then starts afresh
// from the new state. Within a state, ids always count from 0; a grain's label is its id in the output.
#pragma once

#include "host/model/model.hpp"

namespace riprap {

template <int D>
struct Newcomer {
  Grain<D> grain;
  Form<D> form;
};

// Newcomers join the end of their group, with new labels. Those that leave must have no bonds.
template <int D>
void change_grains(State<D>& state, const std::vector<bool>& leaves, std::vector<Newcomer<D>> newcomers);

// The state of a new run holds its sources' grains, which become templates.
template <int D>
void found_population(const Scene& scene, State<D>& state);

bool exchange_is_due(const Scene& scene, const Clock& clock);

// Runs the sinks and the sources that are due. Says whether any grain came or went.
template <int D>
bool exchange_grains(const Model<D>& model, State<D>& state);

}  // namespace riprap
