// Colours the pairs so that no two of one colour share a slot.
//
// Each round, every slot names its uncoloured pair of highest priority; a pair named by both its slots takes
// the lowest colour free at both. The outcome is that of a greedy pass in priority order, so it does not
// depend on threads. Priorities are scrambled because runs of neighbours in order would take a round each.
#pragma once

#include "kernels/core/fixed_sum.hpp"

namespace riprap {

// Greedy colouring needs fewer than twice the pairs of the busiest slot.
inline constexpr Index max_colours = 64;

struct ColouringArrays {
  const Range* slot_ends;
  const Index* ends;
  const Index* end_slot;
  Index* colours;  // of each pair; max_colours until it has one
  Key* used;       // of each slot, one bit a colour
  Index* named;    // of each slot: the end it names, or no_index once it has none left
};

// Items: pairs.
struct FillColours {
  Index* colours;
  Index colour;

  RIPRAP_KERNEL void operator()(Index p) const { colours[p] = colour; }
};

// Items: slots.
struct NamePairs {
  ColouringArrays arrays;
  bool first_round;

  RIPRAP_KERNEL void operator()(Index slot) const {
    if (first_round) {
      arrays.used[slot] = 0;
    } else {
      const Index standing = arrays.named[slot];
      if (standing == no_index || arrays.colours[standing / 2] == max_colours) return;
    }
    Index best = no_index;
    Key best_priority = 0;
    for (Index k = arrays.slot_ends[slot].begin; k < arrays.slot_ends[slot].end; ++k) {
      const Index end = arrays.ends[k];
      const Key priority = arrays.colours[end / 2] == max_colours ? scramble(Key{end / 2} + 1) : 0;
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
    const Index other = arrays.end_slot[end + 1];
    if (arrays.named[other] != end + 1) return;
    const Key taken = arrays.used[slot] | arrays.used[other];
    Index colour = 0;
    while (((taken >> colour) & 1U) != 0) ++colour;
    arrays.colours[end / 2] = colour;
    arrays.used[slot] |= Key{1} << colour;
    arrays.used[other] |= Key{1} << colour;
  }
};

struct ColourProgress {
  Index highest = 0;  // max_colours while a pair is uncoloured

  RIPRAP_KERNEL void merge(const ColourProgress& other) { highest = larger(highest, other.highest); }
};

// Items: pairs.
struct HighestColour {
  using Result = ColourProgress;

  const Index* colours;

  RIPRAP_KERNEL Result operator()(Index p) const { return {colours[p]}; }
};

// Items: pairs.
struct ColourKeys {
  const Index* colours;
  Key* keys;
  Index* values;

  RIPRAP_KERNEL void operator()(Index p) const {
    keys[p] = colours[p];
    values[p] = p;
  }
};

// Where each pair stands once they are sorted by colour. Items: sorted positions.
struct RankPairs {
  const Index* by_colour;
  Index* rank;

  RIPRAP_KERNEL void operator()(Index position) const { rank[by_colour[position]] = position; }
};

}  // namespace riprap
