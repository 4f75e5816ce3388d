// The surfaces of contactors, in their body's axes.
#pragma once

#include "host/geometry/outline.hpp"
#include "host/lmgc90/datbox.hpp"

namespace riprap::lmgc90 {

// What is round is cut into flat faces.
std::vector<FlatFace> faces_of(const Contactor& contactor, int dimension);

// Of contactors that are all balls, or have one skin. Refuses others, with the reason.
template <int D>
Outline<D> outline_of(const std::vector<Contactor>& contactors);

}  // namespace riprap::lmgc90
