// The meshed bodies' part of a state: how it starts, and how it fits with the rigid grains' part.
#pragma once

#include "host/model/solid_model.hpp"

namespace riprap {

// Those of [meshes], then one of radius 1 for each group of meshed grains.
template <int D>
std::shared_ptr<const std::vector<Mesh>> load_meshes(const Scene& scene);

// Unstrained. Call it once the grains are in place.
template <int D>
void start_solids(const Scene& scene, State<D>& state);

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
std::vector<WallState<D>> first_body_walls(const SolidModel<D>& solids, const std::vector<Frame<D>>& frames,
                                           const std::vector<NodeMotion<D>>& nodes);

}  // namespace riprap
