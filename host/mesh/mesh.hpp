// Nodes, linear elements and named groups, as a file or a generator gives them.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "kernels/fem/element.hpp"

namespace riprap {

// Corners are in the order of Gmsh and VTK.
struct MeshElement {
  std::array<Index, 8> nodes{};
  Index corners = 0;
  std::int64_t tag = 0;  // its number in messages and output
};

struct MeshGroup {
  std::string name;
  std::vector<Index> nodes{};     // sorted
  std::vector<Index> elements{};  // empty for a group of lower dimension
};

struct Mesh {
  std::vector<Vec<3>> nodes;
  std::vector<MeshElement> elements;
  std::vector<MeshGroup> groups;

  template <int D>
  [[nodiscard]] Vec<D> node(Index n) const {
    Vec<D> position{};
    for (int i = 0; i < D; ++i) position[i] = nodes[n][i];
    return position;
  }
};

// For each element, from 1 in the order of the elements. Pieces share no node.
std::vector<Index> piece_numbers(const Mesh& mesh);

// Drops the other elements, and the nodes that are then unused. Sorts the groups.
void keep_elements(const std::vector<bool>& kept, Mesh& mesh);

// An edge in 2D. Its corners run anticlockwise as seen from outside.
struct MeshFace {
  std::array<Index, 4> nodes{};
  Index corners = 0;
  Index element = 0;
};

// The faces that only one element has, in the order of their elements.
std::vector<MeshFace> boundary_faces(const Mesh& mesh, int dimension);

// The integral of each corner's shape function times the outward normal.
template <int D>
std::array<Vec<D>, 4> corner_areas(const Mesh& mesh, const MeshFace& face);

template <int D>
struct Quadrature {
  std::vector<GaussPoint<D>> points;  // a volume is negative where the element is inside out
  std::vector<std::array<double, corner_count<D>>> shares;  // of each corner in each point
  std::array<double, corner_count<D>> corner_volumes{};
};

template <int D>
Quadrature<D> quadrature_of(const Mesh& mesh, const MeshElement& element);

// The inverse, transposed, times the determinant.
template <int D>
Vec<D * D> cofactors(const Vec<D * D>& m) {
  if constexpr (D == 2) {
    return {{m[3], -m[2], -m[1], m[0]}};
  } else {
    Vec<9> result{};
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) {
        const auto at = [&](int row, int column) { return m[(i + row) % 3 * 3 + (j + column) % 3]; };
        result[i * 3 + j] = at(1, 1) * at(2, 2) - at(1, 2) * at(2, 1);
      }
    }
    return result;
  }
}

// Turns an element inside out.
void mirror(MeshElement& element, int dimension);

template <int D>
bool encloses(const Mesh& mesh, const std::vector<MeshFace>& boundary, const Vec<D>& point);

template <int D>
Vec<D> centre_of(const Mesh& mesh, const MeshElement& element) {
  Vec<D> centre{};
  for (Index c = 0; c < element.corners; ++c)
    centre += (1.0 / element.corners) * mesh.node<D>(element.nodes[c]);
  return centre;
}

}  // namespace riprap
