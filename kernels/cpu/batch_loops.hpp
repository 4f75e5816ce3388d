// The innermost loops: the contacts of a batch, a vector at a time.
#pragma once

#include "kernels/cpu/look_ahead.hpp"

namespace riprap::cpu {

// The members of a team of kernels/core/fixed_sum.hpp, field by field.
template <int Moments, class S>
struct TeamSums {
  alignas(cache_line) S members[2 + Moments][team_size]{};

  template <int D, class T>
  RIPRAP_KERNEL void add(Index position, const Update<D, T>& update, bool has_cell) {
    *reinterpret_cast<T*>(members[0] + position % team_size) += update.change;
    *reinterpret_cast<T*>(members[1] + position % team_size) += update.size;
    RIPRAP_UNROLL
    for (int i = 0; i < Moments; ++i) {
      if (has_cell) *reinterpret_cast<T*>(members[2 + i] + position % team_size) += update.moment[i];
    }
  }

  RIPRAP_KERNEL PartSums<S> fold(bool has_cell) {
    PartSums<S> sums{fold_one(members[0]), fold_one(members[1])};
    for (int i = 0; i < Moments && has_cell; ++i) sums.moment[i] = fold_one(members[2 + i]);
    return sums;
  }

 private:
  RIPRAP_KERNEL static S fold_one(S* values) {
    RIPRAP_UNROLL
    for (Index half = team_size / 2; half > 0; half /= 2) {
      for (Index i = 0; i < half; ++i) values[i] += values[i + half];
    }
    return values[0];
  }
};

// Fills a batch's last vector with contacts that do nothing, between the two `spare` slots.
template <class Lanes, int D, class S>
RIPRAP_KERNEL void pad_batch(const ContactStore<D, S>& store, Slot<D, S>* slots, Index end, Index spare) {
  for (Index c = end; c % Lanes::count != 0; ++c) {
    slots[spare] = {};
    slots[spare].inverse_mass = 1;
    slots[spare + 1] = slots[spare];
    store.slots[c] = {spare * numbers_per_slot<D>, (spare + 1) * numbers_per_slot<D>};
    S* first_field = store.record(c).first_field;
    for (Index field = 0; field < store.field_count; ++field)
      first_field[std::size_t{field} * cpu_block_width<S>] = 0;
  }
}

template <class Lanes, RowFormat Format, Friction F, int D, class S>
PartSums<S> start_batches(const SweepProblem<D, S>& problem, const Range* batches, Index count, Index spare) {
  const ContactStore<D, S> store = problem.contacts;
  Slot<D, S>* slots = problem.slots;
  TeamSums<D, S> sums;
  for (Index k = 0; k < count; ++k) {
    const Range batch = batches[k];
    if constexpr (is_single<S>) {
      for (Index c = batch.begin; c < batch.end; c += cpu_block_width<double>)
        problem.origin.template narrow<cpu_block_width<double>>(store, c);
    }
    pad_batch<Lanes>(store, slots, batch.end, spare);
    for (Index c = batch.begin; c < batch.end; c += Lanes::count) {
      Update<D, typename Lanes::Real> update = warm_start<Format, F>(
          store.template record_in<Format, F, typename Lanes::Real>(c, cpu_block_width<S>));
      Lanes::template scatter<F>(slots, store.slots + c, update.kick,
                                 Lanes::template gather<F>(slots, store.slots + c));
      if (store.features.cell) sums.add(c - batch.begin, update, true);
    }
  }
  return store.features.cell ? sums.fold(true) : PartSums<S>{};
}

// Half of this loop's instructions would go to tests and addresses. So the usual sweeps, with momentum and
// with no optional field but a `Cell`'s, are compiled apart for each `Bank`. The Rigid
// format's loop is long, and `Offsets` are rarer, so those are compiled only with sliding, for `either_bank`.
inline constexpr int any_sweep = -1;
inline constexpr int either_bank = 2;

template <class Lanes, RowFormat Format, Friction F, int D, int Bank, bool Cell = false, bool Offsets = false,
          class S = Scalar<typename Lanes::Real>>
__attribute__((noinline)) PartSums<S> sweep_batches(ContactStore<D, S> store, Slot<D, S>* slots,
                                                    const Range* batches, Index count, SweepPlan<S> plan,
                                                    LookAhead<D, S> ahead) {
  using Real = typename Lanes::Real;
  constexpr Index width = cpu_block_width<S>;
  if constexpr (Bank != any_sweep) {
    plan.accelerate = true;
    if constexpr (Bank != either_bank) plan.bank = Bank;
    store.features = {Format == RowFormat::round ? F : Friction::sliding, Offsets, false, Cell, Format};
    store.field_count = static_cast<Index>(Format == RowFormat::round ? Fields<D>(store.features).count
                                                                      : PointFields<D>(store.features).count);
  }
  TeamSums<Bank == any_sweep || Cell ? D : 0, S> sums;
  for (Index k = 0; k < count; ++k) {
    const Index first = batches[k].begin;
    const Index size = batches[k].end - first;
    const SlotPair* pairs = store.slots + first;
    const auto solve = [&](Index i, const Motion<D, Real>& motion) __attribute__((always_inline)) {
      const bool fetches = Lanes::count > 1 && ahead.on && (Lanes::count == width || i % width == 0);
      if (fetches) ahead.fetch_slots(first + i, store, slots);
      auto record = store.template record_in<Format, F, Real>(first + i, width);
      Update<D, Real> update{};
      if constexpr (Format == RowFormat::rigid) {
        update = update_point(
            record, motion, plan, [&](int pause) __attribute__((always_inline)) {
              if (fetches) LookAhead<D, S>::template fetch_fields<point_pauses>(first + i, store, pause);
            });
      } else {
        if (fetches) LookAhead<D, S>::template fetch_fields<2>(first + i, store, 0);
        update = update_contact<F>(record, record, motion, plan);
        if (fetches) LookAhead<D, S>::template fetch_fields<2>(first + i, store, 1);
      }
      sums.add(i, update, store.features.cell);
      return update.kick;
    };
    if constexpr (Lanes::count == 1) {
      for (Index i = 0; i < size; i += Lanes::count) {
        auto gathered = Lanes::template gather<F>(slots, pairs + i);
        Lanes::template scatter<F>(slots, pairs + i, solve(i, gathered), gathered);
      }
    } else if (size > 0) {
      // A vector is stored only once the next is loaded, so that the processor overlaps their latencies.
      auto gathered = Lanes::template gather<F>(slots, pairs);
      Kick<D, Real> kick = solve(0, gathered);
      for (Index i = Lanes::count; i < size; i += Lanes::count, pairs += Lanes::count) {
        auto next = Lanes::template gather<F>(slots, pairs + Lanes::count);
        Lanes::template scatter<F>(slots, pairs, kick, gathered);
        gathered = next;
        kick = solve(i, gathered);
      }
      Lanes::template scatter<F>(slots, pairs, kick, gathered);
    }
  }
  return sums.fold(store.features.cell);
}

}  // namespace riprap::cpu
