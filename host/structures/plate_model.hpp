// The matrices of a Kirchhoff-Love plate, on the unknowns that its supports leave free.
#pragma once

#include "host/mesh/mesh.hpp"
#include "host/structures/analysis.hpp"

namespace riprap::exact {

struct PlateModel {
  explicit PlateModel(const Scene& scene);

  Mesh mesh;
  Sparse basis;  // gives each node's deflection and slopes
  Sparse stiffness;
  // The velocity has unknowns of its own: one for each element with the singular mass, or else the
  // deflection's.
  Sparse to_velocity;
  Sparse velocity_mass;
  Sparse mass;
  Vector unit_load;              // of a unit pressure
  std::vector<Ix> moving_nodes;  // whose deflection is free
  Sparse deflections;            // a column for each of those
};

}  // namespace riprap::exact
