// What the readers of meshes give.
#pragma once

#include "host/mesh/mesh.hpp"

namespace riprap {

struct MeshInFile {
  Mesh mesh;  // it may have unused nodes, and its groups are in no order
  std::size_t curved_elements = 0;
  std::vector<std::string> notes{};
};

// Its corners come first among its nodes.
struct ElementKind {
  std::int64_t dimension;
  Index corners;
  Index nodes;
};

}  // namespace riprap
