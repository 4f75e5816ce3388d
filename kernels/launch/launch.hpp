// Runs a kernel, a function object that does the work for one item, on any device.
//
// A kernel used here must also be listed in kernels/cuda/kernel_list.cu.
#pragma once

#include "kernels/core/config.hpp"
#include "kernels/cpu/launch.hpp"
#include "kernels/cuda/launch.hpp"

namespace riprap {

// kernel(i) for each i below count, in any order.
template <class Kernel>
void for_each(Device& device, Index count, const Kernel& kernel) {
  if (count == 0) return;
  if constexpr (cuda_built) {
    if (device.backend() == Backend::cuda) return cuda::for_each(device, count, kernel);
  }
  cpu::for_each(device, count, kernel);
}

// The sum of kernel(i), in the order of fixed_sum.hpp.
template <class Kernel>
typename Kernel::Result reduce(Device& device, Index count, const Kernel& kernel) {
  if (count == 0) return {};
  if constexpr (cuda_built) {
    if (device.backend() == Backend::cuda) return cuda::reduce(device, count, kernel);
  }
  return cpu::reduce(device, count, kernel);
}

// For each team t: sums kernel.item(t, i) over i below kernel.size(t), then calls kernel.finish(t, sum).
template <class Kernel>
void for_each_team(Device& device, Index count, const Kernel& kernel) {
  if (count == 0) return;
  if constexpr (cuda_built) {
    if (device.backend() == Backend::cuda) return cuda::for_each_team(device, count, kernel);
  }
  cpu::for_each_team(count, kernel);
}

}  // namespace riprap
