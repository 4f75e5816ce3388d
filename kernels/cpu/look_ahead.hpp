// Asks for memory before the sweep needs it. Past the last cache, the processor's own guesses leave a core
// waiting for two thirds of the time.
#pragma once

#include "kernels/cpu/sweep_team.hpp"

namespace riprap::cpu {

// Below this, the arrays stay in the last cache and asking only costs time. It is a small part of a usual
// last cache, since other programs take their share.
inline constexpr std::size_t bytes_worth_looking_ahead = std::size_t{4} << 20;

template <int D, class S>
struct LookAhead {
  bool on = false;
  Index seam_end = 0;  // contacts before this have their slots fetched
  Range next_tile{};
  const Slot<D, S>* last_slots = nullptr;

  static constexpr Index width = cpu_block_width<S>;
  static constexpr Index distance = 6 * width;

  // A core awaits only some 20 lines at once, and stalls if asked for more. So long records come in parts.
  template <Index Parts>
  RIPRAP_KERNEL static void fetch_fields(Index contact, const ContactStore<D, S>& store, Index part) {
    const S* block = store.fields + (std::size_t{contact} + distance) * store.field_count;
    for (Index field = store.field_count * part / Parts; field < store.field_count * (part + 1) / Parts;
         ++field)
      __builtin_prefetch(block + std::size_t{field} * width);
  }

  // Once for each block of contacts.
  RIPRAP_KERNEL void fetch_slots(Index contact, const ContactStore<D, S>& store, Slot<D, S>* slots) {
    const Index ahead = contact + distance;
    for (Index k = 0; k < width; k += cache_line / sizeof(SlotPair))
      __builtin_prefetch(store.slots + ahead + 8 * width + k);
    if (ahead + width <= seam_end) {
      RIPRAP_UNROLL
      for (Index lane = 0; lane < width; ++lane) {
        __builtin_prefetch(&slot_at(slots, store.slots[ahead + lane].a), 1);
        __builtin_prefetch(&slot_at(slots, store.slots[ahead + lane].b), 1);
      }
    }
    if (next_tile.begin >= next_tile.end) return;
    // A block's worth of grains in a loose packing.
    constexpr Index grains = 3 * width / 4;
    RIPRAP_UNROLL
    for (Index k = 0; k < grains; k += cache_line / sizeof(Slot<D, S>)) {
      __builtin_prefetch(slots + next_tile.begin + k);
      __builtin_prefetch(last_slots + next_tile.begin + k);
    }
    next_tile.begin += grains;
  }
};

inline constexpr Index deformable_worth_looking_ahead = 8000;

template <int D>
RIPRAP_KERNEL void fetch_later_deformable(const DeformableRows<D>& deformable, Index t) {
  if (t + 16 >= deformable.layout->contact_count) return;
  for (std::size_t byte = 0; byte < sizeof(DeformableContact<D>); byte += cache_line)
    __builtin_prefetch(reinterpret_cast<const char*>(deformable.contacts + t + 16) + byte);
}

template <int D>
RIPRAP_KERNEL void fetch_later_rows(const DeformableRows<D>& deformable, Index group) {
  if (group + 8 >= deformable.layout->group_count) return;
  const RowGroup& later = deformable.groups[group + 8];
  for (Index column = 0; column < later.row_count; column += 2)
    __builtin_prefetch(deformable.mobilities + std::size_t{later.first_column + column} * group_rows);
}

}  // namespace riprap::cpu
