// What a scene says of cylinders, the membrane, changes to the grains, stops, fields and standard tests.
#pragma once

#include "host/scene/shape_spec.hpp"

namespace riprap {

struct CylinderSpec {
  double radius = 0;
  Triple axis{};  // zero in 2D
  bool outside = false;
};

// Its nodes are the grains of the last group.
struct MembraneSpec {
  std::array<std::size_t, 2> platens{};  // the lower first
  double radius = 0;
  double stiffness = 0;  // Young's modulus times the thickness
  std::optional<GroupName> from;
  std::size_t first_stage = 0;
  Origin origin;
};

struct Growth {
  std::size_t group = 0;
  double factor = 1;                  // on the radii, over the stage's duration
  std::optional<double> mean_radius;  // to reach, in place of that
  Origin origin;
};

struct GrainChanges {
  std::vector<std::size_t> claims;  // the groups, and after those the zones, whose drive is given
  std::vector<std::size_t> emptied_zones;
  std::vector<Growth> growths;
};

// Until a column of the series reaches a value, from the side on which it starts.
struct Stop {
  std::string column;
  double value = 0;
  Origin origin;
};

struct FieldSpec {
  std::optional<double> spacing;  // these two are a mean diameter by default
  std::optional<double> width;
  std::optional<Region> region;
  std::size_t stage = 0;
  double after = 0;        // the time into it
  std::int64_t every = 0;  // in steps
  Origin origin;
};

enum class LaboratoryTest {
  triaxial,
  oedometer,
  direct_shear,
  ring_shear,
  cyclic_shear,
  footing,
  collapse,
  chute,
  vibration
};

inline const std::vector<std::string> laboratory_test_names{"triaxial",   "oedometer",    "direct-shear",
                                                            "ring-shear", "cyclic-shear", "footing",
                                                            "collapse",   "chute",        "vibration"};

}  // namespace riprap
