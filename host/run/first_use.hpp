// Tries a device before a run is trusted to it.
#pragma once

#include "host/run/small_scenes.hpp"

namespace riprap {

// Those that run the kinds of kernel that this scene needs. The kernels of shapes and meshes are left out
// where they can be, since a GPU keeps the large local memory that they take.
std::vector<SmallScene> trials_for(const Scene& scene);

// Throws a DeviceError unless they give the CPU's bits.
void try_device(Device& device, const Scene& scene);

}  // namespace riprap
