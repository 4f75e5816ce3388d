// The CPU's launchers; see kernels/core/launch.hpp.
#pragma once

#include <vector>

#include "kernels/core/fixed_sum.hpp"
#include "kernels/cpu/cpu_device.hpp"

namespace riprap::cpu {

template <class Work>
void parallel_for(int threads, Index count, const Work& work) {
  if (threads == 1) {
    for (Index i = 0; i < count; ++i) work(i);
    return;
  }
#pragma omp parallel for num_threads(threads) schedule(static)
  for (Index i = 0; i < count; ++i) work(i);
}

template <class Kernel>
void for_each(Device& device, Index count, const Kernel& kernel) {
  parallel_for(static_cast<CpuDevice&>(device).threads_for(count), count, kernel);
}

template <class Kernel>
typename Kernel::Result reduce(Device& device, Index count, const Kernel& kernel) {
  using Result = typename Kernel::Result;
  const Index tile_count = groups_of(team_size, count);
  std::vector<Result> tiles(tile_count);
  parallel_for(static_cast<CpuDevice&>(device).threads_for(count), tile_count, [&](Index tile) {
    const Index first = tile * team_size;
    tiles[tile] =
        team_sum<Result>(smaller(team_size, count - first), [&](Index i) { return kernel(first + i); });
  });
  return team_sum<Result>(tile_count, [&](Index tile) { return tiles[tile]; });
}

template <class Kernel>
void for_each_team(Index count, const Kernel& kernel) {
  for (Index team = 0; team < count; ++team) {
    kernel.finish(team, team_sum<typename Kernel::Result>(kernel.size(team),
                                                          [&](Index i) { return kernel.item(team, i); }));
  }
}

}  // namespace riprap::cpu
