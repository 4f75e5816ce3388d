// The solver's record of a body, or of one share of a body.
#pragma once

#include "kernels/core/vec.hpp"

namespace riprap {

// A contact's lever arm on a round grain is always its radius, so the record holds spin * radius and
// contacts hold no lever arms. Records are whole rows of four numbers, for vector loads.
template <int D, class S = double>
struct Slot;

template <class S>
struct alignas(4 * sizeof(S)) Slot<2, S> {
  Vec<2, S> velocity;
  Vec<1, S> rim_spin;
  S inverse_mass;
};

template <class S>
struct alignas(8 * sizeof(S)) Slot<3, S> {
  Vec<3, S> velocity;
  S padding;
  Vec<3, S> rim_spin;
  S inverse_mass;
};

// A contact's two slots, counted in numbers. That is a step that x86 addressing takes at no cost, and it
// serves both precisions.
struct alignas(8) SlotPair {
  Index a;
  Index b;
};

template <int D>
inline constexpr Index numbers_per_slot = sizeof(Slot<D>) / sizeof(double);

template <int D, class S>
RIPRAP_KERNEL Slot<D, S>& slot_at(Slot<D, S>* slots, Index numbers) {
  return *reinterpret_cast<Slot<D, S>*>(reinterpret_cast<S*>(slots) + numbers);
}

}  // namespace riprap
