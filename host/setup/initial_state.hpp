// The state of a new run.
#pragma once

#include "host/model/model.hpp"

namespace riprap {

// Reads or generates the grains. Adds to the scene's warnings.
template <int D>
State<D> initial_state(Scene& scene);

// Gives a state the forms and the founders that stages added since its start need.
template <int D>
void provide_for_new_stages(const Scene& scene, State<D>& state);

}  // namespace riprap
