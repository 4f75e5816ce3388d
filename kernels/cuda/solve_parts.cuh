// What a thread of a solve does for one contact, and how a block's teams add up what they found.
#pragma once

#include "kernels/cuda/solve_launch.hpp"

namespace riprap::cuda {

// What a contact needs that no other contact changes, so that it is asked for early and all at once. A record
// of the Rigid format is too long for that.
template <int D, class S>
struct LoadedContact {
  SlotPair sides;
  RoundContact<D, S> terms;
  Impulse<D, S> now;
  Impulse<D, S> last;
  int bank_now;

  [[nodiscard]] RIPRAP_KERNEL RoundContact<D, S> contact() const { return terms; }
  [[nodiscard]] RIPRAP_KERNEL Impulse<D, S> impulse(int bank) const {
    return bank == bank_now ? Impulse<D, S>(now) : Impulse<D, S>(last);
  }
};

template <RowFormat Format, bool WarmStart, int D, class S>
__device__ __forceinline__ LoadedContact<D, S> load_contact(const ContactRecord<D, S>& record, SlotPair sides,
                                                            const SweepPlan<S>& plan) {
  if constexpr (WarmStart || Format == RowFormat::rigid) {
    return {sides, {}, {}, {}, plan.bank};
  } else {
    return {sides, record.contact(), record.impulse(plan.bank), record.impulse(plan.next_bank()), plan.bank};
  }
}

// The slots are changed in registers: in memory, each number would wait for the store before it.
template <RowFormat Format, Friction F, bool WarmStart, int D, class S>
__device__ __forceinline__ PartSums<S> run_contact(const ContactRecord<D, S>& record,
                                                   const LoadedContact<D, S>& loaded, Slot<D, S>* slots,
                                                   const SweepPlan<S>& plan) {
  const SlotPair sides = loaded.sides;
  Slot<D, S> both[2]{slot_at(slots, sides.a), slot_at(slots, sides.b)};
  const SlotPair held{0, numbers_per_slot<D>};
  Update<D, S> done{};
  if constexpr (WarmStart) {
    done = warm_start<Format, F>(record);
  } else if constexpr (Format == RowFormat::rigid) {
    done = update_point(record, OneLane<S>::template gather<F>(both, &held), plan);
  } else {
    done = update_contact<F>(record, loaded, OneLane<S>::template gather<F>(both, &held), plan);
  }
  OneLane<S>::template scatter<F>(both, &held, done.kick);
  slot_at(slots, sides.a) = both[0];
  slot_at(slots, sides.b) = both[1];
  PartSums<S> sums{done.change, done.size};
  for (int i = 0; i < D; ++i) sums.moment[i] = done.moment[i];
  return sums;
}

// A tile's time is a chain of instructions, many of which test for fields that the usual draft lacks. So that
// one gets a copy of `use` in which they are constants.
template <RowFormat Format, Friction F, bool WarmStart, int D, class S, class Use>
__device__ __forceinline__ void with_known_fields(ContactStore<D, S> store, const Use& use) {
  const ContactFeatures features = store.features;
  if (is_single<S> && !WarmStart && !features.offsets && !features.springs && !features.ties &&
      (Format == RowFormat::round || !features.rolls())) {
    store.features = {Format == RowFormat::round ? F : Friction::sliding, false, false, features.cell,
                      Format};
    return use(store);
  }
  use(store);
}

// As join_small_hub, with several loads at a time.
template <int D, class S>
__device__ __forceinline__ void join_few_shares(const SweepProblem<D, S>& problem, Hub hub, S momentum) {
  constexpr Index at_once = is_single<S> ? 8 : 4;
  Slot<D, S>* shares = problem.slots + hub.first_slot;
  ShareSum<D, S> sum;
  for (Index first = 0; first < hub.share_count; first += at_once) {
    Slot<D, S> some[at_once];
#pragma unroll
    for (Index k = 0; k < at_once; ++k) some[k] = shares[smaller(first + k, hub.share_count - 1)];
      // Adding zero changes no bit of a sum that started from it.
#pragma unroll
    for (Index k = 0; k < at_once; ++k) {
      const bool counts = first + k < hub.share_count;
      sum.merge(
          {where(counts, some[k].velocity, Vec<D, S>{}), where(counts, some[k].rim_spin, Spin<D, S>{})});
    }
  }
  const Slot<D, S> mean = average_shares(problem, hub, sum, momentum);
  for (Index share = 0; share < hub.share_count; ++share) shares[share] = mean;
}

// The fold of kernels/core/fixed_sum.hpp, over `Count` members that stand `stride` apart.
template <Index Count, class Result>
__device__ __forceinline__ Result folded(const Result* first, Index stride) {
  Result members[Count];
#pragma unroll
  for (Index m = 0; m < Count; ++m) members[m] = first[std::size_t{m} * stride];
#pragma unroll
  for (Index half = Count / 2; half > 0; half /= 2) {
#pragma unroll
    for (Index m = 0; m < half; ++m) members[m].merge(members[m + half]);
  }
  return members[0];
}

// The first member of each team that takes part gets its team's sum. Every thread of the block must call
// this, and `scratch` has room for a Result from each that takes part.
template <class Result>
__device__ __forceinline__ Result fold_teams(Result sum, bool takes_part, void* scratch) {
  static_assert(team_size == 8 * 4 * 4);
  const Index member = takes_part ? threadIdx.x % team_size : team_size;
  Result* own = static_cast<Result*>(scratch) + threadIdx.x;
  if (takes_part) *own = sum;
  __syncthreads();
  if (member < 16) *own = folded<8>(own, 16);
  __syncthreads();
  if (member < 4) *own = folded<4>(own, 4);
  __syncthreads();
  if (member == 0) sum = folded<4>(own, 1);
  __syncthreads();
  return sum;
}

// The first team's sum of these items, which the first thread gets.
template <class Result, class Item>
__device__ __forceinline__ Result first_team_sum(Index count, const Item& item, void* scratch) {
  const bool takes_part = threadIdx.x < team_size;
  return fold_teams(member_sum<Result>(threadIdx.x, takes_part ? count : 0, item), takes_part, scratch);
}

// The errors of a PartSums, so that a sweep without a cell folds no moment.
template <class S>
struct PartErrors {
  S change;
  S size;

  RIPRAP_KERNEL void merge(const PartErrors& other) {
    change += other.change;
    size += other.size;
  }
};

}  // namespace riprap::cuda
