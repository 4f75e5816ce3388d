// Chooses the points of meshes that get a joint, and shares out among them the area of the faces that meet.
// It runs on the host, in the one step of a stage that makes joints.
#pragma once

#include "host/engine/shape_set.hpp"
#include "kernels/collision/mesh_points.hpp"

namespace riprap {

// A joined node's normal becomes that of its facet. `shapes` is null where all grains are balls and all walls
// planes; `probes` are as in Surfaces.
template <int D>
void make_mesh_joints(const StepData<D>& data, const ShapeSet<D>* shapes, const std::vector<Site<D>>& probes,
                      std::vector<ContactPoint<D>>& points, std::vector<PointSource<D>>& sources);

}  // namespace riprap
