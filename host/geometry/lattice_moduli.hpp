// The elasticity of a lattice in the plane, for small strains.
#pragma once

#include "host/algebra/sparse.hpp"
#include "host/geometry/lattice.hpp"

namespace riprap {

// The tangent stiffness at rest, with x and y of each node in turn.
exact::Sparse lattice_stiffness(const LatticeParts<2>& lattice, const Period<2>& period);

struct LatticeModuli {
  Vec<2> affine;   // Lame's lambda and mu, per unit of depth, if every node follows the strain
  Vec<2> relaxed;  // if they find their own places
};

// Of a lattice that fills its period.
LatticeModuli lattice_moduli(const LatticeParts<2>& lattice, const Period<2>& period);

}  // namespace riprap
