#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/scene/sections.hpp"

namespace riprap {

namespace {

constexpr std::int64_t most_cells = 2'000'000;

BlockSpec read_block(const Table& table, const Scene& scene) {
  const auto dimension = static_cast<std::size_t>(scene.dimension);
  BlockSpec block;
  if (table.has("block")) block.corners = read_corners(table, "block", scene, false);
  const std::vector<double> cells = table.numbers("cells", dimension, positive);
  double total = 1;
  for (std::size_t axis = 0; axis < dimension; ++axis) {
    total *= cells[axis];
    if (cells[axis] != std::floor(cells[axis]) || total > most_cells)
      table.origin("cells").fail(
          fmt::format("expected whole numbers, and at most {} cells in all", most_cells));
    block.cells[axis] = static_cast<std::uint32_t>(cells[axis]);
  }
  if (table.has("grading")) {
    const std::vector<double> grading =
        table.numbers("grading", dimension, {1e-4, 1e4, true, "a number from 1e-4 to 1e4"});
    std::copy(grading.begin(), grading.end(), block.grading.begin());
  }
  using Names = std::vector<std::string>;
  block.simplices =
      table.choice("element",
                   dimension == 2 ? Names{"quadrangle", "triangle"} : Names{"hexahedron", "tetrahedron"},
                   0) == 1;
  return block;
}

BallSpec read_ball(const Table& table, const Scene& scene) {
  const Table shape = table.table("ball");
  shape.allow({"centre", "radius"});
  const std::int64_t most = scene.dimension == 2 ? 500 : 60;
  BallSpec ball{shape.vector("centre", scene.dimension), shape.number("radius", positive)};
  ball.cells = static_cast<std::uint32_t>(table.integer("cells", 1, most));
  ball.rings = static_cast<std::uint32_t>(table.integer("rings", 0, most, (ball.cells + 3) / 4));
  return ball;
}

BlockSpec read_ring(const Table& table, const Scene& scene) {
  const Table shape = table.table("ring");
  shape.allow({"centre", "radii", "degrees"});
  BlockSpec block = read_block(table, scene);
  block.bend = BlockSpec::Bend::ring;
  block.centre = shape.vector("centre", 2);
  const std::vector<double> radii = shape.numbers("radii", 2, positive);
  const std::vector<double> degrees =
      shape.numbers("degrees", 2, {-360, 360, true, "a number from -360 to 360"});
  if (radii[0] >= radii[1]) shape.origin("radii").fail("expected the inner radius, then a larger one");
  if (!(degrees[0] < degrees[1] && degrees[1] - degrees[0] < 360))
    shape.origin("degrees").fail("expected a start, then an end less than a whole turn on");
  block.corners = {{{radii[0], degrees[0]}, {radii[1], degrees[1]}}};
  return block;
}

BlockSpec read_quarter_disk(const Table& table, const Scene& scene) {
  const Table shape = table.table("quarter_disk");
  shape.allow({"centre", "radius", "pole"});
  BlockSpec block = read_block(table, scene);
  block.centre = shape.vector("centre", 2);
  block.corners[1][0] = block.corners[1][1] = shape.number("radius", positive);
  block.bend =
      shape.choice("pole", {"bottom", "top"}) == 0 ? BlockSpec::Bend::pole_down : BlockSpec::Bend::pole_up;
  return block;
}

}  // namespace

std::array<Triple, 2> read_corners(const Table& table, const std::string& key, const Scene& scene,
                                   bool may_be_flat) {
  const auto dimension = static_cast<std::size_t>(scene.dimension);
  const std::vector<std::vector<double>> rows = table.rows(key, 2, dimension);
  std::array<Triple, 2> corners{};
  for (std::size_t axis = 0; axis < dimension; ++axis) {
    corners[0][axis] = rows[0][axis];
    corners[1][axis] = rows[1][axis];
    if (rows[0][axis] > rows[1][axis] || (rows[0][axis] == rows[1][axis] && !may_be_flat))
      table.origin(key).fail("expected the lower corner, then the upper one");
  }
  return corners;
}

void read_mesh_source(const Table& table, const Scene& scene, std::vector<std::string> keys, MeshSpec& mesh) {
  const auto take = [&](const std::vector<std::string>& own) {
    keys.insert(keys.end(), own.begin(), own.end());
    table.allow(keys);
    mesh.origin = table.origin(own.front());
  };
  if (table.has("block")) {
    take({"block", "cells", "grading", "element"});
    mesh.source = read_block(table, scene);
  } else if (table.has("ring") && scene.dimension == 2) {
    take({"ring", "cells", "grading", "element"});
    mesh.source = read_ring(table, scene);
  } else if (table.has("quarter_disk") && scene.dimension == 2) {
    take({"quarter_disk", "cells", "grading", "element"});
    mesh.source = read_quarter_disk(table, scene);
  } else if (table.has("ball")) {
    take({"ball", "cells", "rings"});
    mesh.source = read_ball(table, scene);
  } else if (table.has("file")) {
    take({"file", "scale", "shift", "piece"});
    const std::filesystem::path path = scene.path.parent_path() / table.text("file");
    table.record("file", toml_string(std::filesystem::absolute(path).string()));
    MeshFileSpec file{path, table.number("scale", positive, 1),
                      table.vector("shift", scene.dimension, Triple{})};
    if (table.holds("piece", Node::Kind::text)) {
      file.group = table.text("piece");
      table.record("piece", toml_string(file.group));
    } else if (table.has("piece")) {
      file.piece = table.integer("piece", 1, most_cells);
    }
    mesh.source = file;
  } else {
    take({"block", "ball", "file", "ring", "quarter_disk", "cells", "grading", "element", "rings", "scale",
          "shift", "piece"});
    table.origin().fail("expected one of `block`, `ball` and `file`; or in 2D, `ring` or `quarter_disk`");
  }
}

}  // namespace riprap
