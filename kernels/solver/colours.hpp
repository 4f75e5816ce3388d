// Colours the pairs of the tiles, and those of the seam, so that no two of one colour share a slot.
//
// Each round, every slot names its uncoloured pair of highest priority; a pair named by both its slots takes
// the lowest colour free at both. The outcome is that of a greedy pass in priority order, so it does not
// depend on threads. Priorities are scrambled because runs of neighbours in order would take a round each.
#pragma once

#include "kernels/core/fixed_sum.hpp"
#include "kernels/solver/tiling.hpp"

namespace riprap {

// Greedy colouring needs fewer than twice the pairs of the busiest slot.
inline constexpr Index max_colours = 40;

struct ColouringArrays {
  const Range* slot_ends;
  const Index* ends;
  const Index* end_slot;
  Index* tiles;    // of each pair
  Index seam;      // the tile number that stands for it
  Index* colours;  // of each pair; max_colours until it has one
  Key* used;       // [slot][tile or seam], one bit a colour
  Index* named;    // of each slot: the end it names, or no_index once it has none left
};

RIPRAP_KERNEL Key priority_of(Index pair) {
  return scramble(Key{pair} + 1);
}

// Gives it the lowest colour that is free at both its slots.
RIPRAP_KERNEL void colour_pair(const ColouringArrays& arrays, Index pair) {
  const Index kind = arrays.tiles[pair] == arrays.seam ? 1 : 0;
  const Index end = 2 * pair;
  Key& used_a = arrays.used[2 * arrays.end_slot[end] + kind];
  Key& used_b = arrays.used[2 * arrays.end_slot[end + 1] + kind];
  const Key taken = used_a | used_b;
  Index colour = 0;
  while (((taken >> colour) & 1U) != 0) ++colour;
  arrays.colours[pair] = colour;
  used_a |= Key{1} << colour;
  used_b |= Key{1} << colour;
}

// Items: pairs.
struct PlaceInTiles {
  ColouringArrays arrays;
  Tiling tiling;
  bool one_colour;  // put every pair in the first colour of the seam

  RIPRAP_KERNEL void operator()(Index p) const {
    const Index end = 2 * p;
    arrays.tiles[p] =
        one_colour ? arrays.seam : tiling.tile_of(arrays.end_slot[end], arrays.end_slot[end + 1]);
    arrays.colours[p] = one_colour ? 0 : max_colours;
  }
};

// Items: slots.
struct NamePairs {
  ColouringArrays arrays;
  bool first_round;

  RIPRAP_KERNEL void operator()(Index slot) const {
    if (first_round) {
      const Index first = 2 * slot;
      arrays.used[first] = arrays.used[first + 1] = 0;
    } else {
      const Index standing = arrays.named[slot];
      if (standing == no_index || arrays.colours[standing / 2] == max_colours) return;
    }
    Index best = no_index;
    Key best_priority = 0;
    for (Index k = arrays.slot_ends[slot].begin; k < arrays.slot_ends[slot].end; ++k) {
      const Index end = arrays.ends[k];
      const Key priority = arrays.colours[end / 2] == max_colours ? priority_of(end / 2) : 0;
      best = priority > best_priority ? end : best;
      best_priority = larger(priority, best_priority);
    }
    arrays.named[slot] = best;
  }
};

// Items: slots.
struct ColourNamedPairs {
  ColouringArrays arrays;

  RIPRAP_KERNEL void operator()(Index slot) const {
    const Index end = arrays.named[slot];
    if (end % 2 != 0) return;  // side a does the work; no_index is odd too
    if (arrays.named[arrays.end_slot[end + 1]] == end + 1) colour_pair(arrays, end / 2);
  }
};

struct ColourCounts {
  Index tiles = 0;
  Index seam = 0;

  RIPRAP_KERNEL void merge(const ColourCounts& other) {
    tiles = larger(tiles, other.tiles);
    seam = larger(seam, other.seam);
  }
  [[nodiscard]] bool complete() const { return larger(tiles, seam) <= max_colours; }
};

// Items: pairs.
struct CountColours {
  using Result = ColourCounts;

  ColouringArrays arrays;

  RIPRAP_KERNEL Result operator()(Index p) const {
    const bool in_seam = arrays.tiles[p] == arrays.seam;
    return {in_seam ? 0 : arrays.colours[p] + 1, in_seam ? arrays.colours[p] + 1 : 0};
  }
};

// A batch is one colour of one tile, or of the seam. Turns each pair's colour into its batch. Items: pairs.
struct BatchKeys {
  ColouringArrays arrays;
  Index tile_colours;
  Key* keys;
  Index* values;

  RIPRAP_KERNEL void operator()(Index p) const {
    arrays.colours[p] += arrays.tiles[p] * tile_colours;
    keys[p] = arrays.colours[p];
    values[p] = p;
  }
};

// Where each pair stands once they are sorted by batch. Items: sorted positions.
struct RankPairs {
  const Index* by_batch;
  Index* rank;

  RIPRAP_KERNEL void operator()(Index position) const { rank[by_batch[position]] = position; }
};

}  // namespace riprap
