// How the meshed bodies' part of a state fits with the rigid grains' part.
#pragma once

#include "host/model/solid_model.hpp"

namespace riprap {

// Each meshed grain takes the motion of its frame.
template <int D>
void mirror_frames(const SolidModel<D>& solids, State<D>& state);

// Whether the state's arrays are those of this model.
template <int D>
bool fits(const SolidModel<D>& solids, const State<D>& state);

// The step for rigid grains sees only those, numbered from zero.
template <int D>
State<D> rigid_part(const SolidModel<D>& solids, const State<D>& state);

// The reverse. Each meshed grain takes the motion of its frame.
template <int D>
void add_meshed_grains(const SolidModel<D>& solids, State<D>& state);

// The first bodies as walls, through the mean of their surfaces.
template <int D>
std::vector<WallState<D>> first_body_walls(const SolidModel<D>& solids,
                                           const std::vector<FloatingFrame<D>>& frames,
                                           const std::vector<NodeMotion<D>>& nodes);

}  // namespace riprap
