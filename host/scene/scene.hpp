// A scene once it has been read and checked. Vectors have three entries; in 2D the last is zero.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/scene/drive_spec.hpp"
#include "host/scene/laboratory_spec.hpp"
#include "host/scene/shape_spec.hpp"
#include "host/scene/structure_spec.hpp"
#include "kernels/laws/law.hpp"

namespace riprap {

inline const std::array<std::string, 3> axis_names{"x", "y", "z"};

struct Material {
  std::string name;
  std::optional<double> density;
  std::optional<double> young_modulus;
  double poisson_ratio = 0;
  std::optional<double> yield_stress;
  double hardening_modulus = 0;
  double kinematic_modulus = 0;
  double thermal_expansion = 0;
  double damping_time = 0;
  double heat_capacity = 0;  // for a unit of mass
  double conductivity = 0;
  std::optional<double> toughness;
  Origin origin;
};

struct CapillarySpec {
  double surface_tension;
  double contact_angle;
  double volume;
};

struct ContactSpec {
  std::string name;
  std::optional<std::array<std::size_t, 2>> between;  // none for the default
  int law = 0;
  double friction = 0;
  double rolling_friction = 0;
  double restitution = 0;
  double stiffness = 0;
  double cohesion = 0;
  double cohesion_range = 0;
  // Temperatures and values. With one of these, the plain number is its largest value.
  std::vector<Interval> friction_curve;
  std::vector<Interval> cohesion_curve;
  double tangential_restitution = 0;
  bool sticks = false;
  double twisting_friction = 0;
  double static_friction = 0;
  std::optional<CapillarySpec> capillary;
  JointParameters joint;              // it `sets` in the stage that gives it
  std::map<std::string, double> own;  // the keys that single laws add
  Origin origin;

  // All that does not depend on the materials.
  [[nodiscard]] LawParameters parameters() const;
};

struct SizeDistribution {
  enum class Kind { uniform, log_normal, bidisperse, sieve };

  Kind kind = Kind::uniform;
  Interval range{};  // of radii; for bidisperse, the two radii
  double median = 0;
  double sigma = 0;
  double large_fraction = 0;
  std::vector<double> diameters;
  std::vector<double> passing;
};

struct GrainGroup {
  std::string name;
  std::size_t material = 0;
  std::optional<std::filesystem::path> file;
  std::optional<std::int64_t> type;  // of the grains taken from it
  std::int64_t count = 0;
  SizeDistribution sizes;
  std::array<Triple, 2> region{};
  Triple velocity{};
  Triple spin{};
  std::vector<Triple> positions;
  std::vector<double> radii;  // this and the velocities: none, or one for each position
  std::vector<Triple> velocities;
  std::optional<std::size_t> shape;
  std::optional<Triple> angle;  // in 3D, a rotation vector
  std::optional<double> thickness;
  std::optional<std::filesystem::path> outlines;
  std::optional<LatticeSpec> lattice;
  std::optional<CrackSpec> cracks;
  std::optional<Exchange> source;
  std::optional<GrainMeshSpec> mesh;
  std::optional<std::size_t> wall;    // that this group makes rough
  double spring = 0;                  // zero when glued to it
  std::optional<std::size_t> holder;  // the wall that its grains move with
  std::vector<Triple> inside;         // points in the spaces that it fills; none leaves that to the engine
  bool is_membrane = false;
  double temperature = 0;
  Origin origin;  // of `file`, `count` or `wall`
};

// For a frame's node, the third axis is its rotation.
struct SetDrive {
  std::array<std::optional<double>, 3> velocity;  // zero on a fixed axis
  Triple force{};
  double pressure = 0;
  Ramp ramp;  // on those two
  Ramp velocity_ramp;
  std::size_t since_stage = 0;
  Origin origin;
  HeatDrive heat;

  [[nodiscard]] bool acts() const {
    return velocity[0] || velocity[1] || velocity[2] || force != Triple{} || pressure != 0;
  }
};

struct WallSpec {
  std::string name;
  Triple point{};
  Triple normal{};  // of a plane
  std::optional<CylinderSpec> cylinder;
  std::optional<FacetSpec> facets;
  Triple facing{};  // of a wall whose facets are those of a `roughness`: the normal of its mean plane
  std::optional<std::size_t> material;
  Origin origin;
};

// For a fully periodic cell. Compression is positive.
struct CellControl {
  std::array<std::optional<double>, 3> stress;
  Triple strain_rate{};  // on the other axes
  double shear_rate = 0;
  Ramp ramp;  // on those rates
  std::size_t since_stage = 0;

  [[nodiscard]] bool holds_stress() const { return stress[0] || stress[1] || stress[2]; }
  [[nodiscard]] bool deforms() const { return holds_stress() || strain_rate != Triple{} || shear_rate != 0; }
};

struct SolverSettings {
  enum class Method { gauss_seidel, jacobi, sequential, lemke };

  Method method = Method::gauss_seidel;
  double accuracy = 2e-4;           // the mean overlap allowed, in diameters
  std::optional<double> tolerance;  // takes the place of the engine's own judgement of a solve
  int max_sweeps = 50'000;
  bool acceleration = true;
  double theta = 0.5;
  Origin method_origin;

  // On one CPU thread, with no body split.
  [[nodiscard]] bool is_reference() const { return method == Method::sequential || method == Method::lemke; }
};

struct OutputSettings {
  std::optional<double> sample_interval;
  std::optional<double> frame_interval;
  bool frames = true;
  double checkpoint_seconds = 60;
  bool grain_fields = false;
  std::optional<std::int64_t> slices;
  std::vector<double> followed;  // grains, by their ids in the output
};

// Holds everything in force during the stage, inherited or not.
struct Stage {
  std::string name;
  double time_step = 0;  // zero if the engine chooses
  std::optional<double> duration;
  std::optional<std::int64_t> steps;  // from those two
  std::optional<double> stop_strain;
  std::optional<double> stop_rest;
  std::vector<Stop> stops;
  std::int64_t cycle = 0;  // from 1, if it is repeated
  Triple gravity{};
  std::vector<ContactSpec> contacts;  // the default first
  std::vector<Drive> drives;          // one for each wall
  std::vector<Drive> grain_drives;    // one for each group, then for each zone
  GrainChanges changes;               // of this stage alone
  Level membrane;                     // its pressure
  std::vector<SetDrive> set_drives;   // one for each node set, or each node of a frame
  std::vector<Level> levels;          // one for each mesh of a structure
  CellControl cell;
  SolverSettings solver;
  OutputSettings output;
  Origin time_step_origin;

  // The entry for two materials. One past the last stands for a wall that has none.
  [[nodiscard]] const ContactSpec& contact_between(std::size_t a, std::size_t b) const {
    const std::array<std::size_t, 2> pair{std::min(a, b), std::max(a, b)};
    const auto named = std::ranges::find(contacts, std::optional(pair), &ContactSpec::between);
    return named != contacts.end() ? *named : contacts.front();
  }
  [[nodiscard]] bool has_goal() const { return stop_strain || stop_rest || !stops.empty(); }
  // Calls use(ramp, the stage from whose start it counts).
  template <class Use>
  void each_ramp(const Use& use) const {
    for (const std::vector<Drive>* list : {&drives, &grain_drives}) {
      for (const Drive& drive : *list) drive.each_ramp(use);
    }
    for (const SetDrive& drive : set_drives) {
      use(drive.ramp, drive.since_stage);
      use(drive.velocity_ramp, drive.since_stage);
    }
    use(cell.ramp, cell.since_stage);
    use(membrane.ramp, membrane.since_stage);
  }
  [[nodiscard]] bool chooses_steps() const { return time_step == 0; }
  // The longest that it can last. A step that is given is never cut short.
  [[nodiscard]] double end() const {
    return steps ? static_cast<double>(*steps) * time_step : duration.value_or(infinity);
  }
};

// From one output to the next: the nearest to `interval`, or else `usual`, and at least one.
inline std::int64_t steps_between(const std::optional<double>& interval, const Stage& stage,
                                  std::int64_t usual) {
  return std::max<std::int64_t>(interval ? std::llround(std::min(*interval / stage.time_step, 1e18)) : usual,
                                1);
}

struct Study {
  std::optional<std::size_t> prepared_by;
  std::optional<std::size_t> loaded_by;
  double strain_window = 0.005;
  std::optional<std::size_t> sheared_by;
  std::optional<double> steady_from;  // time into that stage
  std::int64_t colour_bands = 0;
  std::optional<LaboratoryTest> test;
  std::size_t wall = 0;  // that the test measures
  Interval radii{};      // of a ring
};

struct Setting {
  std::string value;  // as TOML
  std::string place;
};

struct Scene {
  std::filesystem::path path;
  std::string title;
  int dimension = 2;
  double depth = 1;
  std::int64_t seed = 1;
  std::array<std::optional<Interval>, 3> periodic;
  std::array<Origin, 3> periodic_origins;
  std::vector<Material> materials;
  std::vector<GrainGroup> groups;
  std::vector<WallSpec> walls;
  std::vector<ShapeSpec> shapes;
  std::vector<SinkSpec> sinks;
  std::vector<ZoneSpec> zones;
  std::optional<MembraneSpec> membrane;
  std::optional<FieldSpec> fields;
  std::array<FluidSpec, 2> fluids;  // wind and ocean
  double coriolis = 0;
  double temperature = 0;  // at the start, of the bodies that give none
  std::vector<MeshSpec> meshes;
  std::vector<NodeSetSpec> sets;  // mesh by mesh
  std::vector<Stage> stages;
  Study study;
  StructureSpec structure;
  bool names_accuracy = false;
  bool asks_for_group_columns = false;  // by keys that have always brought them, though they need no Form

  std::vector<std::string> warnings;
  std::string resolved_text;                // a scene file with overrides applied and defaults written out
  std::map<std::string, Setting> settings;  // the same, by dotted key

  [[nodiscard]] bool is_structure() const { return structure.kind != ModelKind::grains; }
  [[nodiscard]] bool has_meshes() const { return !meshes.empty() || any_group_has(&GrainGroup::mesh); }
  [[nodiscard]] bool has_outlines() const {
    return any_group_has(&GrainGroup::shape) || any_group_has(&GrainGroup::outlines);
  }
  [[nodiscard]] bool has_flat_faces(const GrainGroup& group) const {
    return group.outlines || (group.shape && shapes[*group.shape].kind != ShapeSpec::Kind::spheres &&
                              shapes[*group.shape].kind != ShapeSpec::Kind::random_spheres);
  }
  [[nodiscard]] bool has_facets() const {
    return std::ranges::any_of(walls, [](const WallSpec& wall) { return wall.facets.has_value(); });
  }
  [[nodiscard]] bool has_heat() const {
    return std::ranges::any_of(materials, [](const Material& material) { return material.conductivity > 0; });
  }
  [[nodiscard]] bool has_lattices() const { return any_group_has(&GrainGroup::lattice); }
  [[nodiscard]] bool has_cracks() const { return any_group_has(&GrainGroup::cracks); }
  [[nodiscard]] bool has_forcing() const { return fluids[0].drag > 0 || fluids[1].drag > 0 || coriolis != 0; }
  [[nodiscard]] bool has_joints() const {
    const auto joins = [](const ContactSpec& contact) { return contact.joint.law != 0; };
    return std::ranges::any_of(
        stages, [&](const Stage& stage) { return std::ranges::any_of(stage.contacts, joins); });
  }
  // At the start.
  [[nodiscard]] bool lets_pass(std::size_t material, const WallSpec& wall) const {
    return !stages.front().drives[static_cast<std::size_t>(&wall - walls.data())].active ||
           stages.front()
               .contact_between(material, wall.material.value_or(materials.size()))
               .parameters()
               .lets_pass();
  }
  template <class Holds>
  [[nodiscard]] bool any_stage(const Holds& holds) const {
    return std::ranges::any_of(stages, holds);
  }
  // Whether grains come, go or grow.
  [[nodiscard]] bool is_open() const {
    return !sinks.empty() || any_group_has(&GrainGroup::source) || has_cracks() || membrane ||
           any_stage([](const Stage& stage) {
             return !stage.changes.emptied_zones.empty() || !stage.changes.growths.empty();
           });
  }
  // Whether contacts or forces depend on how a grain is turned, or on more than its radius.
  [[nodiscard]] bool needs_orientations() const {
    return has_outlines() || has_lattices() || has_forcing() || (has_facets() && has_meshes()) ||
           any_group_has(&GrainGroup::holder);
  }
  [[nodiscard]] bool needs_forms() const {
    return needs_orientations() || has_facets() || is_open() || any_group_has(&GrainGroup::thickness) ||
           any_stage([&](const Stage& stage) {
             return std::ranges::any_of(stage.changes.claims,
                                        [&](std::size_t selection) { return selection >= groups.size(); });
           });
  }
  // Whether a new run gives each grain a Form, and so its groups their columns of motion.
  [[nodiscard]] bool keeps_forms() const { return needs_forms() || has_heat() || asks_for_group_columns; }

  template <class Member>
  [[nodiscard]] bool any_group_has(Member member) const {
    return std::any_of(groups.begin(), groups.end(),
                       [&](const GrainGroup& group) { return (group.*member).has_value(); });
  }
  void warn_once(const std::string& warning) {
    if (std::find(warnings.begin(), warnings.end(), warning) == warnings.end()) warnings.push_back(warning);
  }
};

}  // namespace riprap
