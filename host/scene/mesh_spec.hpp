// What a scene says of its meshed bodies.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <variant>
#include <vector>

#include <cmath>
#include "host/util/errors.hpp"

namespace riprap {

using Triple = std::array<double, 3>;

// A ring's sector and a quarter of a disk are blocks too, bent after they are meshed.
struct BlockSpec {
  enum class Bend { none, ring, pole_down, pole_up };

  std::array<Triple, 2> corners{};
  std::array<std::uint32_t, 3> cells{};
  Triple grading{1, 1, 1};  // the last cell's width over the first's
  bool simplices = false;
  Bend bend = Bend::none;
  Triple centre{};
};

struct BallSpec {
  Triple centre{};
  double radius = 1;
  std::uint32_t cells = 0;
  std::uint32_t rings = 0;
};

struct MeshFileSpec {
  std::filesystem::path path;
  double scale = 1;
  Triple shift{};
  std::int64_t piece = 0;  // from 1; zero for all that the file has
  std::string group{};     // whose elements are taken, if one is named
};

struct ElementOptions {
  bool plane_stress = false;
  bool axisymmetric = false;
  std::optional<bool> mean_dilatation;  // by default, where the material can yield
};

// The name of one of a mesh's groups, which only the mesh can check.
struct GroupName {
  std::string name;
  Origin origin;
};

struct NodeSetSpec {
  std::string name;
  std::size_t mesh = 0;
  std::optional<std::array<Triple, 2>> region;
  GroupName group;  // without a region
};

struct HybridSpec {
  GroupName on;
  std::optional<double> radius;
};

// Heights on an even grid that repeats, whose mean is zero.
struct HeightMap {
  std::array<double, 2> low{};
  std::array<double, 2> lengths{1, 1};
  std::array<std::size_t, 2> counts{1, 1};
  std::vector<double> heights;  // row after row along x

  [[nodiscard]] double at(double x, double y) const;
};

// It moves one face of a box outwards, and the nodes behind that face in proportion.
struct RoughFace {
  HeightMap map;
  double base = 0;  // the heights of the opposite face, and of this one
  double level = 0;

  // Of a node whose last axis is at `height`.
  [[nodiscard]] double lift(double x, double y, double height) const {
    return map.at(x, y) * (height - base) / std::abs(level - base);
  }
};

struct MeshSpec {
  std::string name;
  std::size_t material = 0;
  std::variant<BlockSpec, BallSpec, MeshFileSpec> source;
  ElementOptions options;
  std::vector<std::pair<GroupName, std::size_t>> other_materials;
  std::array<bool, 3> periodic{};
  std::optional<std::vector<GroupName>> surface;
  std::optional<HybridSpec> hybrid;
  std::optional<RoughFace> roughness;
  double temperature = 0;
  Triple velocity{};
  Triple spin{};
  Origin origin;  // of its source
  Origin periodic_origin;
  Origin spin_origin;
};

struct GrainMeshSpec {
  BallSpec ball;
  ElementOptions options;
  Origin origin;
};

}  // namespace riprap
