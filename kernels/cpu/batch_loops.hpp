// The innermost loops: the contacts of a batch, a vector at a time.
#pragma once

#include "kernels/cpu/look_ahead.hpp"

namespace riprap::cpu {

// The members of a team of kernels/core/fixed_sum.hpp, field by field.
template <int Moments>
struct TeamSums {
  alignas(cache_line) double members[2 + Moments][team_size]{};

  template <int D, class T>
  RIPRAP_KERNEL void add(Index position, const Update<D, T>& update, bool has_cell) {
    *reinterpret_cast<T*>(members[0] + position % team_size) += update.change;
    *reinterpret_cast<T*>(members[1] + position % team_size) += update.size;
    RIPRAP_UNROLL
    for (int i = 0; i < Moments; ++i) {
      if (has_cell) *reinterpret_cast<T*>(members[2 + i] + position % team_size) += update.moment[i];
    }
  }

  RIPRAP_KERNEL SweepSums fold(bool has_cell) {
    SweepSums sums;
    sums.error = {fold_one(members[0]), fold_one(members[1])};
    for (int i = 0; i < Moments && has_cell; ++i) sums.moment[i] = fold_one(members[2 + i]);
    return sums;
  }

 private:
  RIPRAP_KERNEL static double fold_one(double* values) {
    RIPRAP_UNROLL
    for (Index half = team_size / 2; half > 0; half /= 2) {
      for (Index i = 0; i < half; ++i) values[i] += values[i + half];
    }
    return values[0];
  }
};

// Also fills each batch's last vector with contacts that do nothing, between the two `spare` slots.
template <class Lanes, RowFormat Format, Friction F, int D>
void start_batches(ContactStore<D> store, Slot<D>* slots, const Range* batches, Index count, Index spare) {
  for (Index k = 0; k < count; ++k) {
    for (Index c = batches[k].end; c % Lanes::count != 0; ++c) {
      slots[spare] = {};
      slots[spare].inverse_mass = 1;
      slots[spare + 1] = slots[spare];
      store.slots[c] = {spare * doubles_per_slot<D>, (spare + 1) * doubles_per_slot<D>};
      ContactRecord<D> record = store.template record_in<Format, F>(c, cpu_block_width);
      for (Index field = 0; field < store.field_count; ++field)
        record.first_field[std::size_t{field} * cpu_block_width] = 0;
    }
    for (Index c = batches[k].begin; c < batches[k].end; c += Lanes::count) {
      Lanes::template scatter<F>(
          slots, store.slots + c,
          warm_start<Format, F>(
              store.template record_in<Format, F, typename Lanes::Real>(c, cpu_block_width)));
    }
  }
}

// Half of this loop's instructions would go to tests and addresses. So the usual sweeps, with momentum and
// with no optional field but a `Cell`'s, are compiled apart for each `Bank`.
inline constexpr int any_sweep = -1;

template <class Lanes, RowFormat Format, Friction F, int D, int Bank, bool Cell = false>
__attribute__((noinline)) SweepSums sweep_batches(ContactStore<D> store, Slot<D>* slots, const Range* batches,
                                                  Index count, SweepPlan plan, LookAhead<D> ahead) {
  using Real = typename Lanes::Real;
  if constexpr (Bank != any_sweep) {
    plan.accelerate = true;
    plan.bank = Bank;
    store.features = {F, false, false, Cell};
    store.field_count = static_cast<Index>(Fields<D>(store.features).count);
  }
  TeamSums<Bank == any_sweep || Cell ? D : 0> sums;
  for (Index k = 0; k < count; ++k) {
    const Index first = batches[k].begin;
    const Index size = batches[k].end - first;
    const SlotPair* pairs = store.slots + first;
    const auto solve = [&](Index i, const Motion<D, Real>& motion) __attribute__((always_inline)) {
      const bool fetches = Lanes::count == cpu_block_width && ahead.on;
      if (fetches) ahead.fetch_slots(first + i, store, slots);
      auto record = store.template record_in<Format, F, Real>(first + i, cpu_block_width);
      Update<D, Real> update{};
      if constexpr (Format == RowFormat::rigid) {
        update = update_point(
            record, motion, plan, [&](int pause) __attribute__((always_inline)) {
              if (fetches) LookAhead<D>::template fetch_fields<point_pauses>(first + i, store, pause);
            });
      } else {
        if (fetches) LookAhead<D>::template fetch_fields<2>(first + i, store, 0);
        update = update_contact<F>(record, record, motion, plan);
        if (fetches) LookAhead<D>::template fetch_fields<2>(first + i, store, 1);
      }
      sums.add(i, update, store.features.cell);
      return update.kick;
    };
    if constexpr (Lanes::count == 1) {
      for (Index i = 0; i < size; ++i)
        Lanes::template scatter<F>(slots, pairs + i, solve(i, Lanes::template gather<F>(slots, pairs + i)));
    } else if (size > 0) {
      // A vector is stored only once the next is loaded, so that the processor overlaps their latencies.
      Kick<D, Real> kick = solve(0, Lanes::template gather<F>(slots, pairs));
      for (Index i = Lanes::count; i < size; i += Lanes::count, pairs += Lanes::count) {
        Motion<D, Real> motion = Lanes::template gather<F>(slots, pairs + Lanes::count);
        Lanes::template scatter<F>(slots, pairs, kick);
        kick = solve(i, motion);
      }
      Lanes::template scatter<F>(slots, pairs, kick);
    }
  }
  return sums.fold(store.features.cell);
}

}  // namespace riprap::cpu
