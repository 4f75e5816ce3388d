// CUDA's launchers; see kernels/launch/launch.hpp.
#pragma once

#include "kernels/cuda/cuda_device.hpp"
#include "kernels/cuda/launch.hpp"
#include "kernels/cuda/team.cuh"

namespace riprap::cuda {

// Unless one block a multiprocessor is said to do, ptxas gives some of the largest kernels 32 registers.
template <class Kernel>
__global__ void __launch_bounds__(team_size, 1) run_items(Index count, Kernel kernel) {
  if (thread_rank() < count) kernel(thread_rank());
}

template <class Kernel>
__global__ void __launch_bounds__(team_size, 1)
    sum_tiles(Index count, Kernel kernel, typename Kernel::Result* tiles) {
  const Index first = blockIdx.x * team_size;
  // Left alone, the largest kernels would be called, and take their arguments through local memory.
  const auto item = [&](Index i) __attribute__((always_inline)) {
    return kernel(first + i);
  };
  const auto sum = block_sum<typename Kernel::Result>(smaller(Index{team_size}, count - first), item);
  if (threadIdx.x == 0) tiles[blockIdx.x] = sum;
}

template <class Result>
__global__ void __launch_bounds__(team_size) sum_all(Index count, const Result* tiles, Result* total) {
  const auto sum = block_sum<Result>(count, [&](Index tile) { return tiles[tile]; });
  if (threadIdx.x == 0) *total = sum;
}

template <class Kernel>
__global__ void __launch_bounds__(team_size, 1) run_teams(Kernel kernel) {
  const Index team = blockIdx.x;
  const auto sum =
      block_sum<typename Kernel::Result>(kernel.size(team), [&](Index i) { return kernel.item(team, i); });
  if (threadIdx.x == 0) kernel.finish(team, sum);
}

template <class Kernel>
void for_each(Device& device, Index count, const Kernel& kernel) {
  static_cast<CudaDevice&>(device).stream().launch(run_items<Kernel>, {groups_of(team_size, count)}, count,
                                                   kernel);
}

template <class Kernel>
typename Kernel::Result reduce(Device& device, Index count, const Kernel& kernel) {
  using Result = typename Kernel::Result;
  auto& gpu = static_cast<CudaDevice&>(device);
  const Index tile_count = groups_of(team_size, count);
  auto* total = static_cast<Result*>(gpu.scratch((std::size_t{tile_count} + 1) * sizeof(Result)));
  gpu.stream().launch(sum_tiles<Kernel>, {tile_count}, count, kernel, total + 1);
  gpu.stream().launch(sum_all<Result>, {1}, tile_count, total + 1, total);
  Result result;
  gpu.download(&result, total, sizeof(Result));
  return result;
}

template <class Kernel>
void for_each_team(Device& device, Index count, const Kernel& kernel) {
  static_cast<CudaDevice&>(device).stream().launch(run_teams<Kernel>, {count}, kernel);
}

}  // namespace riprap::cuda
