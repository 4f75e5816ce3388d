// Orders a mesh's nodes for elimination: cut it in two along few nodes, do the halves, then the cut.
#pragma once

#include "host/algebra/reference_matrix.hpp"

namespace riprap {

struct Front {
  std::vector<Index> own;
  std::vector<Index> border{};  // the later nodes that its elimination reaches
  std::vector<std::size_t> children{};
  Index height = 0;
};

// Children come before their parent. The last front holds `last_nodes`.
std::vector<Front> dissect(const ReferenceMatrix& matrix, const std::vector<Index>& last_nodes);

}  // namespace riprap
