// A Delaunay lattice that fills a box in 3D.
#pragma once

#include "host/geometry/lattice.hpp"
#include "host/util/portable_math.hpp"

namespace riprap {

// Its bonds have their stiffness and their face, and nothing else yet.
LatticeParts<3> space_lattice(const LatticeSpec& spec, Period<3> period, RandomStream random);

}  // namespace riprap
