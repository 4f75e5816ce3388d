// What a mesh's own losses do for heat, and what heat does to a mesh.
#pragma once

#include "kernels/bodies/heat.hpp"
#include "kernels/core/fixed_sum.hpp"
#include "kernels/fem/frame.hpp"
#include "kernels/fem/solids.hpp"

namespace riprap {

// An element's loss goes to its corners evenly. Items: nodes.
template <int D>
struct LinkElementLosses {
  Solids<D> solids;
  const FloatingFrame<D>* frames;
  const double* losses;
  Index first_wall_id;
  Index first_mesh_node;
  HeatLink* links;

  RIPRAP_KERNEL void operator()(Index n) const {
    const Solid<D>& body = solids.bodies[solids.node_bodies[n]];
    const Range corners = solids.nodes[solids.reference_node_of(body, n)].corners;
    HeatLink link;
    for (Index k = corners.begin; k < corners.end; ++k) {
      const Index e = solids.corners[k] / corner_count<D>;
      link.loss += losses[body.first_element + e] / solids.elements[body.reference_element + e].corners();
    }
    if (link.loss != 0) link.nodes[0] = first_mesh_node + n;
    if (body.id < first_wall_id) link.height = frames[solids.node_bodies[n]].position[D - 1];
    links[n] = link;
  }
};

// Gives each element the strain of its mean temperature, and sums the energy that this adds. Items: elements.
template <int D>
struct ExpandElements {
  using Result = VectorSum<1>;

  Solids<D> solids;
  const double* temperatures;  // of the meshes' nodes
  const NodeMotion<D>* motions;
  const PlasticState<D>* plastic;
  double* thermal_strains;

  RIPRAP_KERNEL Result operator()(Index e) const {
    const PlacedElement<D> placed(solids, e);
    double rise = 0;
    for (int c = 0; c < placed.element.corners(); ++c)
      rise += temperatures[placed.body.first_node + placed.element.nodes[c]] - placed.body.start_temperature;
    thermal_strains[e] = placed.material.expansion * rise / placed.element.corners();
    const double change = thermal_strains[e] - placed.thermal_strain;
    if (change == 0) return {};
    const StrainField<D> field =
        placed.field(placed.points, [&](Index n) { return motions[n].displacement; });
    Result work;
    for (Index q = 0; q < placed.element.point_count; ++q) {
      const Tensor<D> midway =
          placed.settled_stress(plus_identity(field.strain(q), -0.5 * change), plastic, q);
      work.value[0] -= placed.points[q].volume * placed.body.volume_scale * change * trace(midway);
    }
    return work;
  }
};

}  // namespace riprap
