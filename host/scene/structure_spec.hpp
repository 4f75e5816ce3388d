// What a scene says of a frame, of solids in static contact, or of a plate.
#pragma once

#include <string>

#include "host/scene/mesh_spec.hpp"

namespace riprap {

enum class ModelKind { grains, frame, static_contact, plate, phase_field };

inline const std::vector<std::string> model_names{"grains", "frame", "static-contact", "plate",
                                                  "phase-field"};

struct SectionSpec {
  std::string name;
  std::size_t material = 0;
  double area = 0;
  std::optional<double> second_moment;
  std::optional<double> plastic_force;  // none if the material does not yield
  std::optional<double> plastic_moment;
  Origin origin;
};

struct FrameNodeSpec {
  std::string name;
  Triple point{};
  double mass = 0;
  Origin origin;
};

struct MemberSpec {
  enum class Kind { beam, bar, quadratic_bar };

  std::string name;
  std::array<std::size_t, 2> ends{};
  std::size_t section = 0;
  Kind kind = Kind::beam;
  std::int64_t elements = 1;
  bool lumped = false;
  bool has_weight = true;
  Origin origin;
};

// A mass on a line, or without one a fixed obstacle.
struct ImpactorSpec {
  std::string name;
  std::optional<double> mass;
  std::optional<std::size_t> node;  // none for the ground
  Triple direction{};               // towards it
  double gap = 0;
  double speed = 0;
  double restitution = 0;
  bool by_gap_alone = false;
};

struct FrameSpec {
  std::vector<SectionSpec> sections;
  std::vector<FrameNodeSpec> nodes;
  std::vector<MemberSpec> members;
  std::vector<ImpactorSpec> impactors;  // the projectiles first
  Triple initial_velocity{};
};

// Two surfaces whose nodes face each other.
struct FacingSpec {
  std::string name;
  std::array<std::size_t, 2> meshes{};
  std::array<GroupName, 2> sides;
};

struct StaticSpec {
  std::vector<FacingSpec> facings;
  std::optional<double> hertz_radius;
  Origin hertz_origin;
};

struct PlateSpec {
  double thickness = 0;
  std::vector<GroupName> clamped;
  std::vector<GroupName> supported;
  double initial_pressure = 0;
  std::optional<double> floor;
  std::optional<double> ceiling;
  double restitution = 0;
  bool midpoint = false;
  double beta = 0.5;
  bool singular_mass = true;
  Origin mass_origin;
};

struct PhaseFieldSpec {
  double length = 0;
  double residual_stiffness = 0;
  std::vector<std::size_t> cracked_sets;
  double tolerance = 0;
  int max_sweeps = 0;
};

struct StructureSpec {
  ModelKind kind = ModelKind::grains;
  Origin origin;
  bool by_active_sets = false;
  double theta = 0.5;
  FrameSpec frame;
  StaticSpec solids;
  PlateSpec plate;
  PhaseFieldSpec phase_field;
};

}  // namespace riprap
