// CUDA's launchers; see kernels/launch/launch.hpp. They are defined in launch.cuh, so that only nvcc sees
// them.
#pragma once

#include "kernels/core/device.hpp"

namespace riprap::cuda {

template <class Kernel>
void for_each(Device& device, Index count, const Kernel& kernel);

template <class Kernel>
typename Kernel::Result reduce(Device& device, Index count, const Kernel& kernel);

template <class Kernel>
void for_each_team(Device& device, Index count, const Kernel& kernel);

}  // namespace riprap::cuda
