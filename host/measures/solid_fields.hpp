// Positions, stress and strain in the meshed bodies, in the scene's axes. Tension is positive.
#pragma once

#include "host/model/solid_model.hpp"

namespace riprap {

template <int D>
struct NodeFields {
  Vec<D> position;
  Vec<D> displacement;  // of a free body, beyond its rigid motion
  Vec<D> velocity;
  double temperature;
};

// Means over one element. The viscous stress is left out.
template <int D>
struct ElementFields {
  Tensor<D> stress{};
  Tensor<D> strain{};
  PlasticState<D> plastic{};
  double von_mises = 0;
  double volume = 0;  // as strained; per unit depth in 2D
  double elastic_energy = 0;
};

template <int D>
struct SolidFacts {
  double volume = 0;
  double kinetic_energy = 0;
  double elastic_energy = 0;
  double max_von_mises = 0;
  double max_strain = 0;
  double max_plastic_strain = 0;
  Box<D> bounds;
  Vec<D> centre{};  // of mass
  Vec<D> velocity{};
};

// One for each node of the body's mesh.
template <int D>
std::vector<NodeFields<D>> node_fields(const SolidModel<D>& solids, const SolidState<D>& state, Index body);

template <int D>
std::vector<ElementFields<D>> element_fields(const SolidModel<D>& solids, const SolidState<D>& state,
                                             Index body);

template <int D>
std::vector<SolidFacts<D>> facts_of_solids(const SolidModel<D>& solids, const SolidState<D>& state);

}  // namespace riprap
