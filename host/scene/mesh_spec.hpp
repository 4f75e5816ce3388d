// What a scene says of its meshed bodies.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <variant>
#include <vector>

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

struct MeshSpec {
  std::string name;
  std::size_t material = 0;
  std::variant<BlockSpec, BallSpec, MeshFileSpec> source;
  ElementOptions options;
  std::vector<std::pair<GroupName, std::size_t>> other_materials;
  std::array<bool, 3> periodic{};
  std::optional<std::vector<GroupName>> surface;
  std::optional<HybridSpec> hybrid;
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
