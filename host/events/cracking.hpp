// Rigid floes that crack. The step only says when a load passes what a floe is known to bear; the search runs
// here.
#pragma once

#include "host/events/population.hpp"

namespace riprap {

// A squared load far too small to crack it.
template <int D>
double harmless_load2(const Scene& scene, const Form<D>& form, double radius);

// Searches each overloaded floe, and replaces those that crack by their two pieces.
std::optional<PopulationChange<2>> crack_floes(const Scene& scene, State<2>& state);

}  // namespace riprap
