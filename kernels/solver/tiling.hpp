// Cuts the grains into tiles that fit a cache.
//
// Pairs within one tile are solved together, colour after colour, by one CPU thread or one CUDA block, with
// no wait for other tiles. The remaining pairs, between tiles or on a share, are the seam: they have colours
// of their own, and are solved after all the tiles.
#pragma once

#include "kernels/core/portable.hpp"

namespace riprap {

struct Tiling {
  Index grain_count;
  Index count;  // one, or else even, so that two threads get equal work
  Index size;

  static Tiling of(Index grains) {
    constexpr Index most_grains = 1024;
    const Index some = larger(grains, Index{1});
    // A second thread gains a small sample less than the seam costs it.
    const Index tiles = some <= most_grains ? 1 : 2 * groups_of(2 * most_grains, some);
    return {grains, tiles, groups_of(tiles, some)};
  }

  [[nodiscard]] RIPRAP_KERNEL Range slots_of(Index tile) const {
    return {smaller(tile * size, grain_count), smaller((tile + 1) * size, grain_count)};
  }

  // `count` stands for the seam.
  [[nodiscard]] RIPRAP_KERNEL Index tile_of(Index slot_a, Index slot_b) const {
    return larger(slot_a, slot_b) < grain_count && slot_a / size == slot_b / size ? slot_a / size : count;
  }

  bool operator==(const Tiling&) const = default;
};

}  // namespace riprap
