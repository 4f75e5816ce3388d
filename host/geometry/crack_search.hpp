// Whether loads crack a rigid floe, and along which straight line (after Balasoiu).
#pragma once

#include <optional>

#include "host/geometry/polygon.hpp"

namespace riprap {

struct PointLoad {
  Vec<2> point;
  Vec<2> force;  // per unit of thickness
};

struct BrittleSheet {
  double young_modulus;
  double poisson_ratio;
  double toughness;
  double smallest_area;  // of a piece
};

struct Crack {
  std::array<Polygon, 2> pieces;
  double length = 0;
  double overload = 0;  // the energy it releases over the energy it takes; it opens from 1 on
};

// The worst crack from edge to edge. The floe's own inertia balances the loads, and their points hold still
// while the crack runs. Only where it is pulled open does a crack release anything.
Crack worst_crack(const Polygon& floe, const std::vector<PointLoad>& loads, const BrittleSheet& sheet);

}  // namespace riprap
