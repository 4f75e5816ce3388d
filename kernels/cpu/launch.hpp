// The CPU's launchers; see kernels/launch/launch.hpp.
#pragma once

#include <new>
#include <vector>

#include "kernels/core/fixed_sum.hpp"
#include "kernels/cpu/cpu_device.hpp"

namespace riprap::cpu {

// A kernel whose items are those of a `format` lets that ask for memory ahead.
template <class Kernel>
RIPRAP_KERNEL auto run_item(const Kernel& kernel, Index item) {
  if constexpr (requires { kernel.format.fetch_later(item); }) kernel.format.fetch_later(item);
  return kernel(item);
}

template <class Work>
void run_range(Range range, const void* work) {
  for (Index i = range.begin; i < range.end; ++i) run_item(*static_cast<const Work*>(work), i);
}

// Few processors lack AVX2, so a heavy kernel is compiled for them quickly, for size.
template <class Work>
#ifdef __x86_64__
__attribute__((cold, flatten))
#endif
void run_range_without_avx2(Range range, const void* work) {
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
template <class Kernel>
concept is_heavy = (Kernel::weight > 1);

template <class Kernel, class Work>
void parallel_for(Device& device, Index items, Index count, const Work& work) {
  const auto& processor = static_cast<CpuDevice&>(device);
  if constexpr (is_heavy<Kernel>) {
    processor.share_out(smaller(items, no_index / Kernel::weight) * Kernel::weight, count,
                        processor.has_avx2() ? &run_range_in_avx2<Work> : &run_range_without_avx2<Work>,
                        &work);
  } else {
    processor.share_out(items, count, &run_range<Work>, &work);
  }
}

template <class Kernel>
void for_each(Device& device, Index count, const Kernel& kernel) {
  parallel_for<Kernel>(device, count, count, kernel);
}

// team_sum of at most one item a member, each made in its place. The identity that members start from would
// only change the sign of a zero, and the sum of the tiles starts from it too.
template <class Result, class Kernel>
Result tile_sum(const Kernel& kernel, Index first, Index count) {
  alignas(Result) std::byte room[team_size * sizeof(Result)];
  auto* members = reinterpret_cast<Result*>(room);
  for (Index i = 0; i < count; ++i) new (members + i) Result(run_item(kernel, first + i));
  for (Index half = team_size / 2; half > 0; half /= 2) {
    for (Index m = 0; m < half && m + half < count; ++m) members[m].merge(members[m + half]);
  }
  return members[0];
}

// `sum_from(first)` gives the sum of one tile.
template <class Kernel, class SumFrom>
typename Kernel::Result reduce_tiles(Device& device, Index count, const SumFrom& sum_from) {
  using Result = typename Kernel::Result;
  const Index tile_count = groups_of(team_size, count);
  std::vector<Result> tiles(tile_count);
  parallel_for<Kernel>(device, count, tile_count,
                       [&](Index tile) { tiles[tile] = sum_from(tile * team_size); });
  return team_sum<Result>(tile_count, [&](Index tile) { return tiles[tile]; });
}

template <class Kernel>
typename Kernel::Result reduce(Device& device, Index count, const Kernel& kernel) {
  return reduce_tiles<Kernel>(device, count, [&](Index first) {
    return tile_sum<typename Kernel::Result>(kernel, first, smaller(count - first, Index{team_size}));
  });
}

template <class Kernel>
void for_each_team(Index count, const Kernel& kernel) {
  for (Index team = 0; team < count; ++team) {
    kernel.finish(team, team_sum<typename Kernel::Result>(kernel.size(team),
                                                          [&](Index i) { return kernel.item(team, i); }));
  }
}

}  // namespace riprap::cpu
