// A sparse matrix of blocks over the nodes of a mesh.
#pragma once

#include <vector>

#include "kernels/core/vec.hpp"

namespace riprap {

// One shape's matrix: the masses, plus the sparse stiffness part. Unknown node * dimension + axis.
struct ReferenceMatrix {
  Index dimension = 0;
  std::vector<Vec<3>> positions;
  std::vector<double> masses;
  std::vector<Index> row_starts;
  std::vector<Index> columns;
  std::vector<double> blocks;  // [entry][axis of the row][axis of the column]
};

}  // namespace riprap
