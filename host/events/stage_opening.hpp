// What a stage does to the bodies as it begins: walls come and go, and grains are deleted, fixed, freed or
// wrapped in the membrane.
#pragma once

#include "host/model/model.hpp"

namespace riprap {

// Whether the step must be built anew for this stage, which is not the first.
bool changes_bodies(const Scene& scene, std::size_t stage);

// For the state's stage. If grains came or went, gives their new ids as change_grains does. Throws RunError
// if a new wall cuts through grains.
template <int D>
std::vector<Index> open_stage(const Scene& scene, State<D>& state);

}  // namespace riprap
