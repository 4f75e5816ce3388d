// How the meshed bodies' part of a state fits with the rigid grains' part.
#pragma once

#include "host/model/solid_model.hpp"
#include "host/util/portable_math.hpp"

namespace riprap {

// Each meshed grain takes the motion of its frame.
template <int D>
void mirror_frames(const SolidModel<D>& solids, State<D>& state);

// Each body is at one temperature: a meshed grain at that of its form.
template <int D>
void start_mesh_heat(const SolidModel<D>& solids, State<D>& state);

// Whether the state's arrays are those of this model.
template <int D>
bool fits(const SolidModel<D>& solids, const State<D>& state);

// Of a new meshed grain, turned at random.
template <int D>
FloatingFrame<D> frame_of(const Grain<D>& grain, std::int64_t seed, Index label) {
  return {grain.position, grain.velocity, grain.spin, {}, random_orientation<D>(seed, label), {}};
}

template <int D>
Vec<D> site_position(const SolidModel<D>& solids, const SolidState<D>& state, SiteSource source);

// The first bodies as walls, through the mean of their surfaces.
template <int D>
std::vector<WallState<D>> first_body_walls(const SolidModel<D>& solids,
                                           const std::vector<FloatingFrame<D>>& frames,
                                           const std::vector<NodeMotion<D>>& nodes);

}  // namespace riprap
