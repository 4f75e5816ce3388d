// Meshed bodies as kernels see them. Bodies of one shape share its nodes, elements and surface.
#pragma once

#include "kernels/fem/element.hpp"
#include "kernels/fem/frame.hpp"

namespace riprap {

template <int D>
struct Solid {
  Index first_node;
  Index first_element;
  Index first_plastic;   // no_index if it cannot yield
  Index reference_node;  // where its shape starts in each array of shapes
  Index reference_element;
  Index reference_point;
  Index node_count;
  Index id;             // as in kernels/bodies/bodies.hpp
  Index material;       // for its contacts
  double scale;         // its size over its shape's
  double volume_scale;  // with the depth
  double volume;        // an area in 2D
  double radius;        // dimension * volume / surface area: a ball's own
  double inverse_mass;  // zero for a held body, whose frame does not move
  Inertia<D> inertia;   // in its own axes
  Inertia<D> inverse_inertia;
  double start_temperature;  // at which heat strains nothing

  [[nodiscard]] RIPRAP_KERNEL bool is_free() const { return inverse_mass > 0; }
};

// Nodes that a period ties together are one.
template <int D>
struct ReferenceNode {
  Vec<D> position;  // from the centre of mass, if the body is free
  double mass;
  Range corners;  // each element * corner_count + corner
  Range members;  // of sets
};

// In the body's own axes.
template <int D>
struct NodeMotion {
  Vec<D> displacement;
  Vec<D> velocity;
};

// What the current stage makes of each axis of a shape's node.
template <int D>
struct NodeRole {
  Index driver[D];    // the set that gives its velocity, or no_index
  Index solution[D];  // where the linear solve leaves it; no_index if driven
  Index root[D];      // its column in the operator that contacts see, or no_index
};

template <int D>
struct SetMember {
  Index node;
  Index set;
  double share;  // of the set's force
  Vec<D> area;   // outwards
};

// During one step.
template <int D>
struct SetLoad {
  Vec<D> force;
  double pressure;
  Vec<D> velocity;  // at its end

  [[nodiscard]] RIPRAP_KERNEL Vec<D> on(const SetMember<D>& member) const {
    return member.share * force - pressure * member.area;
  }
};

// What a set's loads and drives have given its body since the start of the run.
template <int D>
struct SetTally {
  Vec<D> impulse{};
  double load_work = 0;
  double drive_work = 0;

  RIPRAP_KERNEL void merge(const SetTally& other) {
    impulse += other.impulse;
    load_work += other.load_work;
    drive_work += other.drive_work;
  }
};

template <int D>
struct Solids {
  const Solid<D>* bodies;
  Index count;
  const Index* node_bodies;
  const Index* element_bodies;
  const ReferenceNode<D>* nodes;
  const Index* corners;
  const Element<D>* elements;
  const GaussPoint<D>* points;
  const GaussPoint<D, Four>* fours;  // the same again, where an element can take four at once
  const SolidMaterial* materials;
  const SetMember<D>* members;
  const NodeRole<D>* roles;
  double time_step;
  double theta;
  const double* thermal_strains = nullptr;  // of each element; null where nothing expands

  [[nodiscard]] RIPRAP_KERNEL Index reference_node_of(const Solid<D>& body, Index node) const {
    return body.reference_node + node - body.first_node;
  }
};

// One element of one body.
template <int D>
struct PlacedElement {
  const Solid<D>& body;
  const Element<D>& element;
  const GaussPoint<D>* points;
  const SolidMaterial& material;
  double thermal_strain;

  RIPRAP_KERNEL PlacedElement(const Solids<D>& solids, Index index)
      : body(solids.bodies[solids.element_bodies[index]]),
        element(solids.elements[body.reference_element + index - body.first_element]),
        points(solids.points + body.reference_point + element.first_point),
        material(solids.materials[element.material]),
        thermal_strain(solids.thermal_strains != nullptr ? solids.thermal_strains[index] : 0) {}

  template <int N, class T>
  [[nodiscard]] RIPRAP_KERNEL Vec<N, T> less_thermal(const Vec<N, T>& strain) const {
    return thermal_strain == 0 ? strain : plus_identity(strain, T(-thermal_strain));
  }

  // `read` gives the field's value at a node.
  template <class T, class Read>
  [[nodiscard]] RIPRAP_KERNEL StrainField<D, T> field(const GaussPoint<D, T>* at, const Read& read) const {
    const double inverse_scale = 1 / body.scale;
    return {at, element.point_count, material.mean_dilatation,
            [&](int c) { return inverse_scale * read(body.first_node + element.nodes[c]); }};
  }

  [[nodiscard]] RIPRAP_KERNEL Index plastic_index(Index q) const {
    return body.first_plastic + element.first_point + q;
  }

  [[nodiscard]] RIPRAP_KERNEL Tensor<D> settled_stress(const Tensor<D>& strain,
                                                       const PlasticState<D>* plastic, Index q) const {
    return material.elastic_stress(
        less_thermal(material.can_yield() ? strain - plastic[plastic_index(q)].strain : strain));
  }
};

}  // namespace riprap
