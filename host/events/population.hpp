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

// Where several processes share the sample, each names its own grains that leave, and all give the same
// newcomers.
template <int D>
struct PopulationChange {
  std::vector<bool> leaves;  // by id; a bond leaves with both of its ends
  std::vector<Newcomer<D>> newcomers;
};

// Newcomers join the end of their group, with new labels. Gives the new id of each old grain, or no_index.
template <int D>
std::vector<Index> change_grains(State<D>& state, PopulationChange<D> change);

// The state of a new run holds its sources' grains, which become templates.
template <int D>
void found_population(const Scene& scene, State<D>& state);

// Once grains have grown, they take the place of those that the run began with.
template <int D>
void refound_population(const Scene& scene, State<D>& state);

}  // namespace riprap
