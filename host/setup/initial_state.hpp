// The state of a new run.
#pragma once

#include "host/model/model.hpp"

namespace riprap {

// Reads or generates the grains. Adds to the scene's warnings.
template <int D>
State<D> initial_state(Scene& scene);

}  // namespace riprap
