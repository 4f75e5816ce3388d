// The law between each two materials in a stage, and what the solver needs for them.
#pragma once

#include "host/scene/scene.hpp"
#include "kernels/laws/catalogue.hpp"
#include "kernels/solver/round_rows.hpp"

namespace riprap {

struct StageLaws {
  std::vector<LawParameters> table;  // [material_count][material_count]
  Index material_count = 0;
  Friction friction = Friction::none;
  RowFormat format = RowFormat::round;
  bool springs = false;        // or bonds
  bool ties = false;           // as in ContactFeatures
  bool only_rebounds = false;  // some law has a restitution, and none has springs
  bool damped = false;         // some law has damped springs, or joints
  bool makes_joints = false;   // in the stage's first step
  double range = 0;            // the longest
  Index history_size = 0;      // the longest
  double cohesion = 0;         // the strongest between grains

  [[nodiscard]] const LawParameters& between(Index a, Index b) const { return table[a * material_count + b]; }
  [[nodiscard]] bool pulls_or_rolls() const;
  [[nodiscard]] std::vector<LawParameters> table_for(bool first_step) const;
};

// `lightest` holds, for each material and then for none, the mass of its lightest body, or infinity if it has
// none. Adds to the scene's warnings.
StageLaws laws_of(Scene& scene, const Stage& stage, const std::vector<double>& lightest,
                  double largest_radius);

}  // namespace riprap
