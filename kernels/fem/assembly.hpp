// The stiffness part of a shape's iteration matrix:  h theta (C + h theta K),  with C = damping_time * K.
#pragma once

#include "kernels/fem/solids.hpp"
#include "kernels/fem/stiffness.hpp"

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
    const double lead = solids.time_step * solids.theta;
    const Index row = body.reference_node + node;
    for (Index k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k) matrix.blocks[k] = {};
    for (Index k = solids.nodes[row].corners.begin; k < solids.nodes[row].corners.end; ++k) {
      const PlacedElement<D> placed(solids, body.first_element + solids.corners[k] / corner_count<D>);
      const ElementRule<D> rule{placed.points, placed.element.point_count, placed.material.mean_dilatation};
      for (int axis = 0; axis < D; ++axis) {
        CornerValues<D> forces = elastic_row(rule, solids.corners[k] % corner_count<D>, axis,
                                             lead * (lead + placed.material.damping_time), placed.material);
        for (int c = 0; c < corner_count<D>; ++c) {
          Index entry = matrix.row_starts[row];
          while (matrix.columns[entry] != placed.element.nodes[c]) ++entry;
          for (int j = 0; j < D; ++j) matrix.blocks[entry][axis * D + j] += forces.at[c][j];
        }
      }
    }
  }
};

}  // namespace riprap
