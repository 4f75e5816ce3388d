// The law between each two materials in a stage, and what the solver needs for them.
#pragma once

#include "host/scene/scene.hpp"
#include "kernels/laws/catalogue.hpp"
#include "kernels/solver/round_rows.hpp"

namespace riprap {

struct StageLaws {
  std::vector<LawParameters> table;  // [material_count][material_count]
  Friction friction = Friction::none;
  RowFormat format = RowFormat::round;
  bool springs = false;    // or bonds
  bool ties = false;       // as in ContactFeatures
  double range = 0;        // the longest
  Index history_size = 0;  // the longest
  double cohesion = 0;     // the strongest between grains
};

// `lightest` holds, for each material and then for none, the mass of its lightest body, or infinity if it has
// none. Adds to the scene's warnings.
StageLaws laws_of(Scene& scene, const Stage& stage, const std::vector<double>& lightest);

}  // namespace riprap
