// The solver's record of a body, or of one share of a body.
#pragma once

#include "kernels/core/vec.hpp"

namespace riprap {

// A contact's lever arm on a round grain is always its radius, so the record holds spin * radius and
// contacts hold no lever arms. Records are whole rows of four doubles, for vector loads.
template <int D>
struct Slot;

template <>
struct alignas(32) Slot<2> {
  Vec<2> velocity;
  Vec<1> rim_spin;
  double inverse_mass;
};

template <>
struct alignas(64) Slot<3> {
  Vec<3> velocity;
  double padding;
  Vec<3> rim_spin;
  double inverse_mass;
};

// A contact's two slots, counted in doubles, a step that x86 addressing takes at no cost.
struct alignas(8) SlotPair {
  Index a;
  Index b;
};

template <int D>
inline constexpr Index doubles_per_slot = sizeof(Slot<D>) / sizeof(double);

template <int D>
RIPRAP_KERNEL Slot<D>& slot_at(Slot<D>* slots, Index doubles) {
  return *reinterpret_cast<Slot<D>*>(reinterpret_cast<double*>(slots) + doubles);
}

}  // namespace riprap
