#include "host/mesh/mesh.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "host/util/joins.hpp"

namespace riprap {

namespace {

using FaceList = std::vector<std::vector<Index>>;

const FaceList& faces_of(Index corners, int dimension) {
  static const FaceList triangle{{0, 1}, {1, 2}, {2, 0}};
  static const FaceList quadrangle{{0, 1}, {1, 2}, {2, 3}, {3, 0}};
  static const FaceList tetrahedron{{0, 2, 1}, {0, 1, 3}, {1, 2, 3}, {0, 3, 2}};
  static const FaceList hexahedron{{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4},
                                   {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}};
  if (dimension == 2) return corners == 3 ? triangle : quadrangle;
  return corners == 4 ? tetrahedron : hexahedron;
}

// Of a box's corner on the reference cube.
double corner_sign(int corner, int axis) {
  const int bit = axis == 0 ? (corner + 1) / 2 % 2 : corner >> axis & 1;
  return 2 * bit - 1;
}

template <int N>
struct ShapeValues {
  std::array<double, corner_count<N>> values{};
  std::array<Vec<N>, corner_count<N>> slopes{};
};

// At the Gauss point nearest to this corner.
template <int N>
ShapeValues<N> box_shape(int point) {
  ShapeValues<N> shape;
  for (int c = 0; c < corner_count<N>; ++c) {
    shape.values[c] = 1;
    shape.slopes[c] = filled<N>(1);
    for (int i = 0; i < N; ++i) {
      const double factor = (1 + corner_sign(c, i) * corner_sign(point, i) * std::numbers::inv_sqrt3) / 2;
      shape.values[c] *= factor;
      for (int j = 0; j < N; ++j) shape.slopes[c][j] *= i == j ? corner_sign(c, i) / 2 : factor;
    }
  }
  return shape;
}

template <int N>
ShapeValues<N> simplex_shape() {
  ShapeValues<N> shape;
  for (int c = 0; c <= N; ++c) {
    shape.values[c] = 1.0 / (N + 1);
    shape.slopes[c] = c == 0 ? filled<N>(-1) : unit_vector<N>(c - 1);
  }
  return shape;
}

}  // namespace

std::vector<Index> piece_numbers(const Mesh& mesh) {
  Joins joins(mesh.nodes.size());
  for (const MeshElement& element : mesh.elements) {
    for (Index c = 1; c < element.corners; ++c) joins.join(element.nodes[0], element.nodes[c]);
  }
  std::vector<Index> of_first_node(mesh.nodes.size());
  std::vector<Index> numbers;
  Index count = 0;
  for (const MeshElement& element : mesh.elements) {
    Index& number = of_first_node[joins.first(element.nodes[0])];
    if (number == 0) number = ++count;
    numbers.push_back(number);
  }
  return numbers;
}

void keep_elements(const std::vector<bool>& kept, Mesh& mesh) {
  // Gives each item's new number, or no_index.
  const auto compact = [](auto& items, const std::vector<bool>& stays) {
    std::vector<Index> numbers(items.size(), no_index);
    Index count = 0;
    for (std::size_t k = 0; k < items.size(); ++k) {
      if (stays[k]) items[numbers[k] = count++] = items[k];
    }
    items.resize(count);
    return numbers;
  };
  const auto renumber = [](std::vector<Index>& list, const std::vector<Index>& numbers) {
    for (Index& item : list) item = numbers[item];
    std::erase(list, no_index);
    std::ranges::sort(list);
    list.erase(std::unique(list.begin(), list.end()), list.end());
  };
  const std::vector<Index> elements = compact(mesh.elements, kept);
  std::vector<bool> is_used(mesh.nodes.size());
  for (const MeshElement& element : mesh.elements) {
    for (Index c = 0; c < element.corners; ++c) is_used[element.nodes[c]] = true;
  }
  const std::vector<Index> nodes = compact(mesh.nodes, is_used);
  for (MeshElement& element : mesh.elements) {
    for (Index c = 0; c < element.corners; ++c) element.nodes[c] = nodes[element.nodes[c]];
  }
  for (MeshGroup& group : mesh.groups) {
    renumber(group.nodes, nodes);
    renumber(group.elements, elements);
  }
}

std::vector<MeshFace> boundary_faces(const Mesh& mesh, int dimension) {
  std::vector<MeshFace> faces;
  std::vector<std::array<Index, 4>> keys;
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    for (const std::vector<Index>& corners : faces_of(mesh.elements[e].corners, dimension)) {
      MeshFace face{{no_index, no_index, no_index, no_index}, static_cast<Index>(corners.size()), e};
      for (Index c = 0; c < face.corners; ++c) face.nodes[c] = mesh.elements[e].nodes[corners[c]];
      faces.push_back(face);
      std::sort(face.nodes.begin(), face.nodes.end());
      keys.push_back(face.nodes);
    }
  }
  std::vector<std::size_t> order(faces.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return keys[a] < keys[b]; });
  for (std::size_t k = 1; k < order.size(); ++k) {
    if (keys[order[k]] == keys[order[k - 1]]) faces[order[k]].corners = faces[order[k - 1]].corners = 0;
  }
  std::erase_if(faces, [](const MeshFace& face) { return face.corners == 0; });
  return faces;
}

template <int D>
std::array<Vec<D>, 4> corner_areas(const Mesh& mesh, const MeshFace& face) {
  std::array<Vec<D>, 4> areas{};
  const auto side = [&](int c) { return mesh.node<D>(face.nodes[c]) - mesh.node<D>(face.nodes[0]); };
  if constexpr (D == 2) {
    areas[0] = areas[1] = {{side(1)[1] / 2, -side(1)[0] / 2}};
  } else if (face.corners == 3) {
    areas[0] = areas[1] = areas[2] = (1.0 / 6) * cross(side(1), side(2));
  } else {
    for (int point = 0; point < 4; ++point) {
      const ShapeValues<2> shape = box_shape<2>(point);
      Vec<3> tangents[2]{};
      for (int c = 1; c < 4; ++c) {
        for (int i = 0; i < 2; ++i) tangents[i] += shape.slopes[c][i] * side(c);
      }
      for (int c = 0; c < 4; ++c) areas[c] += shape.values[c] * cross(tangents[0], tangents[1]);
    }
  }
  return areas;
}

template <int D>
Quadrature<D> quadrature_of(const Mesh& mesh, const MeshElement& element) {
  const bool simplex = element.corners == D + 1;
  Quadrature<D> rule;
  for (int q = 0; q < (simplex ? 1 : corner_count<D>); ++q) {
    const ShapeValues<D> shape = simplex ? simplex_shape<D>() : box_shape<D>(q);
    Vec<D * D> jacobian{};
    for (Index c = 1; c < element.corners; ++c)
      jacobian += outer(mesh.node<D>(element.nodes[c]) - mesh.node<D>(element.nodes[0]), shape.slopes[c]);
    const double size = determinant<D>(jacobian);
    const Vec<D* D> inverse = (1 / size) * cofactors<D>(jacobian);
    GaussPoint<D>& point = rule.points.emplace_back();
    rule.shares.push_back(shape.values);
    point.volume = simplex ? size / (D == 2 ? 2 : 6) : size;
    for (Index c = 0; c < element.corners; ++c) {
      for (int i = 0; i < D; ++i) {
        for (int j = 0; j < D; ++j) point.gradients[c][i] += inverse[i * D + j] * shape.slopes[c][j];
      }
      rule.corner_volumes[c] += shape.values[c] * point.volume;
    }
  }
  return rule;
}

void mirror(MeshElement& element, int dimension) {
  const bool simplex = element.corners == static_cast<Index>(dimension) + 1;
  std::swap(element.nodes[1], element.nodes[simplex ? 2 : 3]);
  if (element.corners == 8) std::swap(element.nodes[5], element.nodes[7]);
}

// By the angle that the boundary fills around the point, which no grazing ray can upset.
template <int D>
bool encloses(const Mesh& mesh, const std::vector<MeshFace>& boundary, const Vec<D>& point) {
  double angle = 0;
  for (const MeshFace& face : boundary) {
    const auto corner = [&](Index c) { return mesh.node<D>(face.nodes[c]) - point; };
    const Vec<D> a = corner(0);
    if constexpr (D == 2) {
      angle += std::atan2(cross(a, corner(1))[0], dot(a, corner(1)));
    } else {
      for (Index k = 2; k < face.corners; ++k) {
        const Vec<3> b = corner(k - 1);
        const Vec<3> c = corner(k);
        angle += std::atan2(dot(a, cross(b, c)), norm(a) * norm(b) * norm(c) + dot(a, b) * norm(c) +
                                                     dot(b, c) * norm(a) + dot(c, a) * norm(b));
      }
    }
  }
  return angle > std::numbers::pi;
}

template std::array<Vec<2>, 4> corner_areas<2>(const Mesh&, const MeshFace&);
template std::array<Vec<3>, 4> corner_areas<3>(const Mesh&, const MeshFace&);
template Quadrature<2> quadrature_of<2>(const Mesh&, const MeshElement&);
template Quadrature<3> quadrature_of<3>(const Mesh&, const MeshElement&);
template bool encloses(const Mesh&, const std::vector<MeshFace>&, const Vec<2>&);
template bool encloses(const Mesh&, const std::vector<MeshFace>&, const Vec<3>&);

}  // namespace riprap
