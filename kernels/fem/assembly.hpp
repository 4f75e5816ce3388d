// The stiffness part of a shape's iteration matrix:  h theta (C + h theta K),  with C = damping_time * K.
#pragma once

#include "kernels/fem/solids.hpp"

namespace riprap {

// A sparse matrix of D x D blocks, with a row for each node of each shape.
template <int D>
struct BlockMatrix {
  const Index* row_starts;
  const Index* columns;  // counted within the shape
  Vec<D * D>* blocks;
};

// Items: the nodes of one shape. Each adds up its own row, in the order of its elements.
template <int D>
struct AssembleRows {
  Solids<D> solids;
  Index first_body;  // of that shape
  BlockMatrix<D> matrix;

  RIPRAP_KERNEL void operator()(Index node) const {
    const Solid<D>& body = solids.bodies[first_body];
    const Index row = body.reference_node + node;
    for (Index k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k) matrix.blocks[k] = {};
    for (Index k = solids.nodes[row].corners.begin; k < solids.nodes[row].corners.end; ++k) {
      const PlacedElement<D> placed(solids, body.first_element + solids.corners[k] / corner_count<D>);
      for (int axis = 0; axis < D; ++axis) {
        CornerValues<D> forces = stiffness_row(placed, solids.corners[k] % corner_count<D>, axis);
        for (int c = 0; c < corner_count<D>; ++c) {
          Index entry = matrix.row_starts[row];
          while (matrix.columns[entry] != placed.element.nodes[c]) ++entry;
          for (int j = 0; j < D; ++j) matrix.blocks[entry][axis * D + j] += forces.at[c][j];
        }
      }
    }
  }

 private:
  // One row of the element's matrix: the forces that a unit displacement of one corner takes.
  [[nodiscard]] RIPRAP_KERNEL CornerValues<D> stiffness_row(const PlacedElement<D>& placed, Index corner,
                                                            int axis) const {
    StrainField<D> unit(placed.points, placed.element.point_count, placed.material.mean_dilatation,
                        [&](Index c) { return (c == corner ? 1.0 : 0.0) * unit_vector<D>(axis); });
    const double lead = solids.time_step * solids.theta;
    CornerValues<D> forces{};
    for (Index q = 0; q < placed.element.point_count; ++q) {
      add_forces(placed.points[q], placed.material.elastic_stress(unit.strain(q)),
                 lead * (lead + placed.material.damping_time), forces);
    }
    return forces;
  }
};

}  // namespace riprap
