// The meshed bodies of a new run.
#pragma once

#include "host/model/solid_model.hpp"

namespace riprap {

// Those of [meshes], then one of radius 1 for each group of meshed grains.
template <int D>
std::shared_ptr<const std::vector<Mesh>> load_meshes(const Scene& scene,
                                                     std::vector<std::string>* warnings = nullptr);

// Unstrained. Call it once the grains are in place.
template <int D>
void start_solids(const Scene& scene, State<D>& state);

}  // namespace riprap
