#include "host/mesh/generate.hpp"

#include <algorithm>
#include <numbers>

#include "host/util/portable_math.hpp"

namespace riprap {

namespace {

// Cell widths grow by a constant factor, to `grading` times the first.
std::vector<double> grid_lines(double low, double high, Index cells, double grading) {
  const double growth = cells > 1 && grading != 1 ? portable_exp(portable_log(grading) / (cells - 1)) : 1;
  std::vector<double> lines{0};
  for (double width = 1; lines.size() <= cells; width *= growth) lines.push_back(lines.back() + width);
  const double length = lines.back();
  for (double& line : lines) line = low + (high - low) * (line / length);
  lines.back() = high;
  return lines;
}

void add_element(Mesh& mesh, const std::array<Index, 8>& nodes, Index corners) {
  mesh.elements.push_back({nodes, corners, static_cast<std::int64_t>(mesh.elements.size()) + 1});
}

// Every box is cut the same way, around its long diagonal, so that neighbours' faces match.
void add_box(Mesh& mesh, const std::array<Index, 8>& box, int dimension, bool simplices) {
  if (!simplices) return add_element(mesh, box, 1U << dimension);
  if (dimension == 2) {
    add_element(mesh, {box[0], box[1], box[2]}, 3);
    add_element(mesh, {box[0], box[2], box[3]}, 3);
    return;
  }
  constexpr std::array<std::size_t, 7> around{1, 2, 3, 7, 4, 5, 1};
  for (std::size_t k = 0; k < 6; ++k)
    add_element(mesh, {box[0], box[around[k]], box[around[k + 1]], box[6]}, 4);
}

// Where a point on the surface of the cube [-1, 1] goes on the unit ball, at equal angles.
Vec<3> on_ball(Vec<3> point) {
  for (double& x : point.entries) {
    const Vec<2> direction = rotated<2>({{1, 0}}, {{x * std::numbers::pi / 4}});
    x = direction[1] / direction[0];
  }
  return (1 / norm(point)) * point;
}

// A ring's block spans radii and degrees. A quarter disk's is a square from its axis and its pole, the
// radius wide.
void bend(const BlockSpec& block, Mesh& mesh) {
  const double radius = block.corners[1][0];
  for (Vec<3>& node : mesh.nodes) {
    Vec<2> place{};
    if (block.bend == BlockSpec::Bend::ring) {
      place = rotated<2>({{node[0], 0}}, {{node[1] * std::numbers::pi / 180}});
    } else {
      const double s = node[0] / radius;
      const double t = (block.bend == BlockSpec::Bend::pole_up ? 1 : -1) * (1 - node[1] / radius);
      place = radius * Vec<2>{{s * std::sqrt(1 - t * t / 2), t * std::sqrt(1 - s * s / 2)}};
    }
    node = {{block.centre[0] + place[0], block.centre[1] + place[1], 0}};
  }
  if (block.bend == BlockSpec::Bend::ring) {
    const std::array names{"inner", "outer", "start", "end"};
    for (std::size_t g = 0; g < names.size(); ++g) mesh.groups[g].name = names[g];
    return;
  }
  MeshGroup rim{"rim"};
  const std::vector<Index>& side = mesh.groups[1].nodes;
  const std::vector<Index>& end = mesh.groups[2].nodes;
  std::set_union(side.begin(), side.end(), end.begin(), end.end(), std::back_inserter(rim.nodes));
  mesh.groups = {{"axis", mesh.groups[0].nodes}, {"base", mesh.groups[3].nodes}, rim};
  if (block.bend == BlockSpec::Bend::pole_down) return;
  for (MeshElement& element : mesh.elements) mirror(element, 2);
}

}  // namespace

Mesh block_mesh(const BlockSpec& block, int dimension) {
  std::array<std::vector<double>, 3> lines{{{0}, {0}, {0}}};
  std::array<Index, 3> counts{1, 1, 1};
  const auto axes = static_cast<std::size_t>(dimension);
  for (std::size_t i = 0; i < axes; ++i) {
    lines[i] = grid_lines(block.corners[0][i], block.corners[1][i], block.cells[i], block.grading[i]);
    counts[i] = block.cells[i] + 1;
  }
  Mesh mesh;
  mesh.groups = {{"left"}, {"right"}, {"front"}, {"back"}, {"bottom"}, {"top"}};
  if (dimension == 2) mesh.groups.erase(mesh.groups.begin() + 2, mesh.groups.begin() + 4);
  for (Index n = 0; n < counts[0] * counts[1] * counts[2]; ++n) {
    const std::array<Index, 3> at{n % counts[0], n / counts[0] % counts[1], n / counts[0] / counts[1]};
    mesh.nodes.push_back({{lines[0][at[0]], lines[1][at[1]], lines[2][at[2]]}});
    bool starts_box = true;
    for (std::size_t i = 0; i < axes; ++i) {
      if (at[i] == 0) mesh.groups[2 * i].nodes.push_back(n);
      if (at[i] + 1 == counts[i]) mesh.groups[2 * i + 1].nodes.push_back(n);
      starts_box = starts_box && at[i] + 1 < counts[i];
    }
    if (!starts_box) continue;
    std::array<Index, 8> box{n, n + 1, n + counts[0] + 1, n + counts[0]};
    for (std::size_t c = 0; c < 4 && dimension == 3; ++c) box[c + 4] = box[c] + counts[0] * counts[1];
    add_box(mesh, box, dimension, block.simplices);
  }
  if (block.bend != BlockSpec::Bend::none) bend(block, mesh);
  return mesh;
}

Mesh ball_mesh(const BallSpec& ball, int dimension) {
  Mesh mesh = block_mesh({{{{-1, -1, -1}, {1, 1, 1}}}, {ball.cells, ball.cells, ball.cells}}, dimension);
  mesh.groups.clear();
  const std::vector<MeshFace> faces = boundary_faces(mesh, dimension);
  const double core = ball.rings == 0 ? 1 : std::min(ball.cells / (ball.cells + 2.0 * ball.rings), 0.75);
  const auto core_nodes = static_cast<Index>(mesh.nodes.size());
  std::vector<Index> first_ring_node(core_nodes);
  for (Index n = 0; n < core_nodes; ++n) {
    const Vec<3> square = mesh.nodes[n];
    const double level = std::max({std::abs(square[0]), std::abs(square[1]), std::abs(square[2])});
    if (level == 0) continue;
    const Vec<3> round = on_ball((1 / level) * square);
    // The factor gives the square about the disk's area.
    const double roundness = ball.rings == 0 ? level : level / 2;
    const Vec<3> inner = core * ((0.85 * (1 - roundness)) * square + (roundness * level) * round);
    mesh.nodes[n] = inner;
    first_ring_node[n] = static_cast<Index>(mesh.nodes.size());
    for (Index ring = 1; ring <= ball.rings && level == 1; ++ring)
      mesh.nodes.push_back(inner + (static_cast<double>(ring) / ball.rings) * (round - inner));
  }
  for (Index ring = 0; ring < ball.rings; ++ring) {
    for (const MeshFace& face : faces) {
      const auto at = [&](Index c, Index layer) {
        return layer == 0 ? face.nodes[c] : first_ring_node[face.nodes[c]] + layer - 1;
      };
      if (dimension == 2) {
        add_element(mesh, {at(0, ring), at(0, ring + 1), at(1, ring + 1), at(1, ring)}, 4);
        continue;
      }
      std::array<Index, 8> box{};
      for (Index c = 0; c < 8; ++c) box[c] = at(c % 4, ring + c / 4);
      add_element(mesh, box, 8);
    }
  }
  for (Vec<3>& node : mesh.nodes)
    node = Vec<3>{{ball.centre[0], ball.centre[1], ball.centre[2]}} + ball.radius * node;
  return mesh;
}

}  // namespace riprap
