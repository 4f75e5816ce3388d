// The CPU's launchers; see kernels/launch/launch.hpp.
#pragma once

#include <new>
#include <vector>

#include "kernels/core/fixed_sum.hpp"
#include "kernels/cpu/cpu_device.hpp"

namespace riprap::cpu {

template <class Work>
void run_range(Range range, const void* work) {
  for (Index i = range.begin; i < range.end; ++i) (*static_cast<const Work*>(work))(i);
}

// Nothing is fused or reordered, so the bits are those of the baseline.
template <class Work>
#ifdef __x86_64__
__attribute__((target("avx2"), flatten))
#endif
void run_range_in_avx2(Range range, const void* work) {
  for (Index i = range.begin; i < range.end; ++i) (*static_cast<const Work*>(work))(i);
}

// A kernel whose items are heavy says so in `weight`. It then gets threads for fewer items, and wide vectors.
template <class Kernel, class Work>
void parallel_for(Device& device, Index items, Index count, const Work& work) {
  const auto& processor = static_cast<CpuDevice&>(device);
  auto* run = &run_range<Work>;
  if constexpr (requires { Kernel::weight; }) {
    items = smaller(items, no_index / Kernel::weight) * Kernel::weight;
    if (processor.has_avx2()) run = &run_range_in_avx2<Work>;
  }
  processor.share_out(items, count, run, &work);
}

template <class Kernel>
void for_each(Device& device, Index count, const Kernel& kernel) {
  parallel_for<Kernel>(device, count, count, kernel);
}

// team_sum of exactly one item a member, with its first fold made as the items come. The identity that
// members start from would only change the sign of a zero, and the sum of the tiles starts from it too.
template <class Result, class Kernel>
Result full_team_sum(const Kernel& kernel, Index first) {
  constexpr Index half_team = team_size / 2;
  alignas(Result) std::byte room[half_team * sizeof(Result)];
  auto* members = reinterpret_cast<Result*>(room);
  for (Index i = 0; i < team_size; ++i) {
    Result item = kernel(first + i);
    if (i < half_team) {
      new (members + i) Result(item);
    } else {
      members[i - half_team].merge(item);
    }
  }
  for (Index half = half_team / 2; half > 0; half /= 2) {
    for (Index m = 0; m < half; ++m) members[m].merge(members[m + half]);
  }
  return members[0];
}

template <class Kernel>
typename Kernel::Result reduce(Device& device, Index count, const Kernel& kernel) {
  using Result = typename Kernel::Result;
  const Index tile_count = groups_of(team_size, count);
  std::vector<Result> tiles(tile_count);
  parallel_for<Kernel>(device, count, tile_count, [&](Index tile) {
    const Index first = tile * team_size;
    tiles[tile] = count - first >= team_size
                      ? full_team_sum<Result>(kernel, first)
                      : team_sum<Result>(count - first, [&](Index i) { return kernel(first + i); });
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
