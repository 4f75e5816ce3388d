// Builds the nodes, bonds and corner springs of a lattice.
#pragma once

#include "host/scene/shape_spec.hpp"
#include "kernels/bodies/lattice.hpp"

namespace riprap {

template <int D>
struct LatticeParts {
  std::vector<Vec<D>> nodes;
  std::vector<double> radii;
  std::vector<double> volumes;  // areas in 2D
  std::vector<Bond> bonds;
  std::vector<CornerSpring> corners;
};

template <int D>
LatticeParts<D> build_lattice(const LatticeSpec& spec, const Period<D>& period, double depth, Key seed,
                              Key stream);

}  // namespace riprap
