// The grains that make a wall rough: one close row, or square layer, that touches the wall's plane.
#pragma once

#include "host/scene/scene.hpp"
#include "kernels/bodies/attachment.hpp"

namespace riprap {

// Along each axis; one across the wall.
template <int D>
Vec<D> rough_layer_counts(const Scene& scene, const GrainGroup& group);

template <int D>
std::vector<Attachment<D>> rough_layer(const Scene& scene, const GrainGroup& group);

}  // namespace riprap
