// The stiffness of one element, for any law.
#pragma once

#include "kernels/fem/element.hpp"

namespace riprap {

// Takes an element from displacements to strains, and from stresses back to forces.
template <int D>
struct ElementRule {
  const GaussPoint<D>* points;
  Index point_count;
  bool mean_dilatation;

  // `read` gives the displacement of a corner.
  template <class Read>
  [[nodiscard]] RIPRAP_KERNEL StrainField<D> field(const Read& read) const {
    return {points, point_count, mean_dilatation, read};
  }

  RIPRAP_KERNEL void add_forces_at(Index q, const Tensor<D>& stress, double weight,
                                   CornerValues<D>& forces) const {
    add_forces(points[q], stress, weight, forces);
  }
};

// One row of the element's matrix, times `weight`: the forces that a unit displacement of one corner takes.
// The rule is an ElementRule or acts like one, and `stress_at(q, strain)` is linear in the strain.
template <int D, class Rule, class Law>
RIPRAP_KERNEL CornerValues<D> stiffness_row(const Rule& rule, Index corner, int axis, double weight,
                                            const Law& stress_at) {
  auto unit = rule.field([&](Index c) { return (c == corner ? 1.0 : 0.0) * unit_vector<D>(axis); });
  CornerValues<D> forces{};
  for (Index q = 0; q < rule.point_count; ++q)
    rule.add_forces_at(q, stress_at(q, unit.strain(q)), weight, forces);
  return forces;
}

template <int D>
RIPRAP_KERNEL CornerValues<D> elastic_row(const ElementRule<D>& rule, Index corner, int axis, double weight,
                                          const SolidMaterial& material) {
  return stiffness_row<D>(rule, corner, axis, weight,
                          [&](Index, const Tensor<D>& strain) { return material.elastic_stress(strain); });
}

// The one strain of a triangle. Unknown 2 * node + axis.
RIPRAP_KERNEL Tensor<2> triangle_strain(const GaussPoint<2>& point, const Index* nodes,
                                        const double* displacements) {
  return ElementRule<2>{&point, 1, false}
      .field([&](Index c) {
        if (c >= 3) return Vec<2>{};
        const double* of_node = displacements + 2 * std::size_t{nodes[c]};
        return Vec<2>{{of_node[0], of_node[1]}};
      })
      .strain(0);
}

}  // namespace riprap
