// Turns LMGC90's bodies, drives and laws into a scene, and lists what has no counterpart.
#pragma once

#include "host/convert/lmgc90_materials.hpp"
#include "host/convert/lmgc90_motion.hpp"
#include "host/convert/scene_draft.hpp"

namespace riprap::lmgc90 {

SceneDraft draft_of(Datbox box);

// Gives the bodies that are left to become walls.
template <int D>
std::vector<const Body*> add_grains(Datbox& box, Materials& materials, SceneDraft& draft);

// Once the grains are there.
void add_walls(const std::vector<const Body*>& bodies, Datbox& box, Materials& materials, SceneDraft& draft);

}  // namespace riprap::lmgc90
