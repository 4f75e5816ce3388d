// What a scene says of shapes, walls of facets, lattices, sources and sinks, and the fluids around floes.
#pragma once

#include <string>

#include "host/scene/mesh_spec.hpp"

namespace riprap {

using Region = std::array<Triple, 2>;

struct ShapeSpec {
  enum class Kind { vertices, spheres, box, regular, random_vertices, random_spheres };

  std::string name;
  Kind kind = Kind::vertices;
  std::vector<Triple> points;  // for a box, its sides
  std::vector<double> radii;
  std::vector<std::size_t> ends;         // of each drawn variant's points
  std::array<std::int64_t, 2> counts{};  // the fewest and the most sides, vertices or spheres
  double aspect = 1;
  std::int64_t variants = 1;
  // For each variant of a polyhedron that need not be convex; or else in the file.
  std::vector<std::vector<std::vector<std::size_t>>> faces;
  std::vector<double> volumes;                // none, or one for each variant, like the next
  std::vector<std::vector<double>> inertias;  // xx, yy, zz, xy, yz, xz; in 2D only one
  std::optional<std::filesystem::path> file;
  double scale = 1;
  double simplify = 0;
  std::string report;  // what became of those faces
  Origin origin;

  [[nodiscard]] bool has_size() const { return kind <= Kind::box && variants == 1; }
};

struct FacetSpec {
  std::vector<std::vector<Triple>> lines;  // in 3D, flat convex faces
  std::optional<std::filesystem::path> file;
  double scale = 1;
  Triple shift{};
};

struct LatticeSpec {
  enum class Kind { listed, chain, square, triangular, delaunay, poisson_delaunay };

  struct Hold {
    std::size_t wall;
    Region region;
    Origin origin;
  };

  Kind kind = Kind::listed;
  std::vector<Triple>
      points;  // the nodes, the outline of a lattice in the plane, or two corners of one in space
  std::vector<std::array<std::uint32_t, 2>> bonds;
  std::array<bool, 3> wraps{};
  double spacing = 0;
  std::vector<double> stiffnesses;  // one for all, or one for each bond
  std::vector<double> dampings{0};
  double corner_stiffness = 0;
  std::optional<double> toughness;
  bool cracks_by_length = false;
  bool crushes = false;
  std::optional<double> radius;
  std::vector<double> masses;  // none, one for all, or one each
  std::vector<Triple> velocities;
  std::vector<Hold> holds;
  std::optional<RoughFace> roughness;
  Origin origin;

  [[nodiscard]] bool is_generated() const { return kind >= Kind::square; }
};

// How often a source or a sink acts, and from when.
struct Exchange {
  std::optional<double> rate;
  std::optional<double> interval;
  std::optional<GroupName> from;
  std::size_t first_stage = 0;
};

struct SinkSpec {
  std::string name;
  Region region{};
  Exchange exchange;
  bool takes_fragments = false;
};

struct ZoneSpec {
  std::string name;
  Region region{};
};

struct CrackSpec {
  double toughness = 0;
  double impact_time = 0;
  double smallest_area = 0;
  Origin origin;
};

struct FluidSpec {
  double drag = 0;  // density * drag coefficient; zero if the scene has no such fluid
  Triple velocity{};
  std::optional<std::filesystem::path> file;
  Origin origin;
};

}  // namespace riprap
