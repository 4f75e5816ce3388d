// A draft: sweeps over a copy of the rows in single precision, which only improve the starting guess. The
// sweeps in double then apply that guess to untouched slots, and go on for as long as it falls short. So no
// rounding of a draft reaches a velocity, or a balance of momentum or energy.
#pragma once

#include "kernels/solver/rigid_rows.hpp"

namespace riprap {

// A draft counts in the scene's own sizes. The squares of its impulses then stay within a float's range, and
// it rounds alike at any scale.
struct Units {
  double mass = 1;
  double length = 1;
  double speed = 1;

  [[nodiscard]] RIPRAP_KERNEL double impulse() const { return mass * speed; }

  bool operator==(const Units&) const = default;
};

// Where a record keeps the impulse of each row, in each bank.
struct ImpulseFields {
  Index first;
  Index rows;
  Index row_step;
  Index bank_step;

  [[nodiscard]] RIPRAP_KERNEL Index at(Index row, int bank) const {
    return first + row * row_step + static_cast<Index>(bank) * bank_step;
  }

  bool operator==(const ImpulseFields&) const = default;
};

// The rows in double that a draft is copied from. A contact has the same position in both stores.
template <int D>
struct DraftOrigin {
  ContactStore<D> store;
  const double* scales;  // of each field: one over its unit
  ImpulseFields impulses;

  // These take `Count` neighbouring contacts of one block.
  template <Index Count>
  RIPRAP_KERNEL void narrow(const ContactStore<D, float>& draft, Index contact) const {
    const double* __restrict from = store.record(contact).first_field;
    float* __restrict to = draft.record(contact).first_field;
    for (Index field = 0; field < store.field_count; ++field, from += store.width, to += draft.width) {
      const double scale = scales[field];
      for (Index i = 0; i < Count; ++i) to[i] = static_cast<float>(scale * from[i]);
    }
  }

  // The second bank stays what is to be applied to the slots. What a float could not hold is left as it was.
  template <Index Count>
  RIPRAP_KERNEL void widen(const ContactStore<D, float>& draft, Index contact, int bank, double unit) const {
    for (Index row = 0; row < impulses.rows; ++row) {
      const float* __restrict found =
          draft.record(contact).first_field + std::size_t{impulses.at(row, bank)} * draft.width;
      double* first = store.record(contact).first_field;
      double* __restrict guess = first + std::size_t{impulses.at(row, 0)} * store.width;
      double* __restrict applied = first + std::size_t{impulses.at(row, 1)} * store.width;
      for (Index i = 0; i < Count; ++i) {
        const double wide = unit * static_cast<double>(found[i]);
        const double old = guess[i];
        const double better = is_finite(wide) ? wide : old;
        applied[i] = (applied[i] - old) + better;
        guess[i] = better;
      }
    }
    if constexpr (D == 3) {
      if (store.features.format == RowFormat::round && impulses.rows > 1) untwist<Count>(contact);
    }
  }

  bool operator==(const DraftOrigin&) const = default;

 private:
  // A float's rounding tilts the impulse of sliding out of its plane. That part would be a twist, which no
  // sweep takes back and no balance counts.
  template <Index Count>
  RIPRAP_KERNEL void untwist(Index contact) const {
    double* first = store.record(contact).first_field;
    const std::size_t width = store.width;
    const double* __restrict normal = first + Fields<D>::normal * width;
    double* __restrict guess = first + impulses.at(1, 0) * width;
    double* __restrict applied = first + impulses.at(1, 1) * width;
    for (Index i = 0; i < Count; ++i) {
      double twist = 0;
      RIPRAP_UNROLL
      for (int k = 0; k < D; ++k) twist += normal[k * width + i] * guess[k * width + i];
      RIPRAP_UNROLL
      for (int k = 0; k < D; ++k) {
        guess[k * width + i] -= twist * normal[k * width + i];
        applied[k * width + i] -= twist * normal[k * width + i];
      }
    }
  }
};

// Items: slots.
template <int D>
struct NarrowSlots {
  const Slot<D>* from;
  double per_speed;
  double mass;
  Slot<D, float>* slots;
  Slot<D, float>* last_slots;

  RIPRAP_KERNEL void operator()(Index s) const {
    Slot<D, float> slot{};
    slot.velocity = converted<float>(per_speed * from[s].velocity);
    slot.rim_spin = converted<float>(per_speed * from[s].rim_spin);
    slot.inverse_mass = static_cast<float>(mass * from[s].inverse_mass);
    slots[s] = slot;
    last_slots[s] = slot;
  }
};

}  // namespace riprap
