// One block's way through a solve: CUDA's loops around kernels/solver/sweep.hpp.
//
// A block keeps the contacts of its tiles in shared memory from the first sweep to the last, as far as they
// fit. A tile's slots are there while its colours run, and go back for the seam. Every block sums the errors
// and decides for itself, and all come to the same decision.
#pragma once

#include <cooperative_groups.h>

#include "kernels/cuda/solve_parts.cuh"

namespace riprap::cuda {

// As many threads as can have the registers that a contact needs.
template <RowFormat Format, Friction F, class S>
inline constexpr Index widest_block = (is_single<S> && Format == RowFormat::round) ? 512 : 256;

template <int D, class S>
struct alignas(64) BlockState {
  Slot<D, S> hub_mean;
  SolveControl control;
  SweepPlan<S> plan;
  SweepLayout layout;
  Range batches[max_colours];  // of the tile at hand
  PartSums<double> scratch[256];
};

template <int D, class S>
RIPRAP_KERNEL Index bytes_of_contact(const ContactStore<D, S>& store) {
  return static_cast<Index>(sizeof(SlotPair) + store.field_count * sizeof(S));
}

// A block's shared memory holds its state, then the slots, then the contacts.
struct BlockRoom {
  Index tile_blocks;  // the first blocks; the others serve only the hubs, the seam and the meshes
  Index slots;        // a tile's, or none if they do not fit
  Index contacts;     // positions in the store, from the block's first
  int last_sweep;     // of this launch

  template <int D, class S>
  [[nodiscard]] Index bytes(const ContactStore<D, S>& store) const {
    return static_cast<Index>(sizeof(BlockState<D, S>) + slots * sizeof(Slot<D, S>)) +
           contacts * bytes_of_contact(store);
  }
};

extern __shared__ __align__(64) unsigned char block_memory[];

template <RowFormat Format, Friction F, int D, class S>
class SolveBlock {
  static_assert(widest_block<Format, F, S> * sizeof(PartSums<S>) <= sizeof(BlockState<D, S>::scratch));

 public:
  __device__ __forceinline__ SolveBlock(const SweepProblem<D, S>& problem, const BlockRoom& room)
      : problem_(problem), room_(room), tiles_{first_tile(blockIdx.x), first_tile(blockIdx.x + 1)} {}

  __device__ __forceinline__ void run(const SolveControl& start, SolveControl* result) {
    begin(start);
    const SolveControl& control = state().control;
    if (start.sweeps == 0 && start.includes(SweepPart::warm_start)) {
      pass<true>(start.part);
      if (has_cell()) decide<true>();
    }
    if (start.includes(SweepPart::tiles) || start.part == SweepPart::seam) {
      copy_kept<true>();
      while (control.running != 0 && control.sweeps < room_.last_sweep) {
        pass<false>(start.part);
        if (start.part == SweepPart::tiles) return;
        decide<false>();
      }
      copy_kept<false>();
    }
    if (blockIdx.x == 0 && threadIdx.x == 0) *result = control;
    if (start.part == SweepPart::all ? control.running != 0 : start.part != SweepPart::finish) return;
    if constexpr (is_single<S>) {
      widen();
    } else {
      join_hubs(0);
    }
  }

 private:
  __device__ __forceinline__ static BlockState<D, S>& state() {
    return *reinterpret_cast<BlockState<D, S>*>(block_memory);
  }
  __device__ __forceinline__ static Slot<D, S>* kept_slots() {
    return reinterpret_cast<Slot<D, S>*>(&state() + 1);
  }
  [[nodiscard]] __device__ __forceinline__ ContactStore<D, S> kept_contacts(ContactStore<D, S> store) const {
    store.slots = reinterpret_cast<SlotPair*>(kept_slots() + room_.slots);
    store.fields = reinterpret_cast<S*>(store.slots + room_.contacts);
    return store;
  }
  [[nodiscard]] __device__ __forceinline__ bool keeps(Range batch) const {
    return batch.end - first_kept_ <= room_.contacts;
  }
  [[nodiscard]] __device__ __forceinline__ Index first_tile(Index block) const {
    return smaller(block, room_.tile_blocks) * problem_.tiling.count / room_.tile_blocks;
  }
  [[nodiscard]] __device__ __forceinline__ bool has_cell() const { return problem_.contacts.features.cell; }
  __device__ __forceinline__ static ContactRecord<D, S> record_of(const ContactStore<D, S>& store,
                                                                  Index contact) {
    return store.template record_in<Format, F>(contact, cuda_block_width);
  }

  __device__ __forceinline__ static void wait_for_grid() {
    if (gridDim.x > 1) return cooperative_groups::this_grid().sync();
    __syncthreads();
  }

  __device__ __forceinline__ void begin(const SolveControl& start) {
    const SweepLayout& layout = *problem_.layout;
    SweepLayout& copy = state().layout;
    if (threadIdx.x < problem_.seam_colours) copy.seam[threadIdx.x] = layout.seam[threadIdx.x];
    if (threadIdx.x == 0) {
      state().control = start;
      state().plan = problem_.plan(start);
      copy.tile_colours = layout.tile_colours;
      copy.first_deformable_sum = layout.first_deformable_sum;
      copy.sum_count = layout.sum_count;
      copy.small_hub_count = layout.small_hub_count;
      copy.large_hub_count = layout.large_hub_count;
    }
    __syncthreads();
    const Range batches = own_batches();
    if (batches.begin < batches.end) first_kept_ = problem_.batches[batches.begin].begin;
  }

  [[nodiscard]] __device__ __forceinline__ Range own_batches() const {
    return {tiles_.begin * state().layout.tile_colours, tiles_.end * state().layout.tile_colours};
  }

  // A contact falls to the same thread here as in a sweep, so no barrier is needed.
  template <bool Inwards>
  __device__ __forceinline__ void copy_kept() const {
    const ContactStore<D, S> kept = kept_contacts(problem_.contacts);
    for (Range left = own_batches(); left.begin < left.end && room_.contacts > 0; ++left.begin) {
      const Range batch = problem_.batches[left.begin];
      if (!keeps(batch)) return;
      for (Index c = batch.begin + threadIdx.x; c < batch.end; c += blockDim.x) {
        S* outside = record_of(problem_.contacts, c).first_field;
        S* inside = record_of(kept, c - first_kept_).first_field;
        if (Inwards) kept.slots[c - first_kept_] = problem_.contacts.slots[c];
        for (Index k = 0; k < kept.field_count * cuda_block_width; k += cuda_block_width)
          (Inwards ? inside : outside)[k] = (Inwards ? outside : inside)[k];
      }
    }
  }

  template <bool WarmStart>
  __device__ __forceinline__ void pass(SweepPart part) const {
    const SweepPlan<S>& kept = state().plan;
    const SweepPlan<S> plan{is_single<S> || problem_.accelerate, kept.bank, kept.momentum, kept.rates,
                            kept.shear_rate};
    SweepSums* sums = problem_.sums_of(state().control, WarmStart);
    if (!WarmStart && part != SweepPart::seam) join_hubs(plan.momentum);
    with_known_fields<Format, F, WarmStart>(problem_.contacts, [&](const ContactStore<D, S>& store) {
      for (Index tile = tiles_.begin; tile < tiles_.end && part != SweepPart::seam; ++tile)
        run_tile<WarmStart>(store, tile, plan, sums);
      if (part != SweepPart::tiles) run_seam<WarmStart>(store, plan, sums);
    });
    if (part == SweepPart::tiles) return;
    wait_for_grid();
    if constexpr (!is_single<S>) {
      if (!problem_.has_deformable()) return;
      const Friction level = Format == RowFormat::round ? F : problem_.contacts.features.level;
      if (level == Friction::none) run_deformable<Friction::none, WarmStart>(plan, sums);
      if (level == Friction::sliding) run_deformable<Friction::sliding, WarmStart>(plan, sums);
      if (level == Friction::rolling) run_deformable<Friction::rolling, WarmStart>(plan, sums);
    }
  }

  template <bool WarmStart>
  __device__ __forceinline__ void decide() const {
    SolveControl& control = state().control;
    const SweepSums* parts = problem_.sums_of(control, WarmStart);
    const Index count = state().layout.sum_count;
    const auto error_of = [&](Index part) { return parts[part].error; };
    const SweepSums sums = has_cell()
                               ? first_team_sum<SweepSums>(count, ReadSums{parts}, state().scratch)
                               : SweepSums{first_team_sum<ErrorSums>(count, error_of, state().scratch)};
    if (threadIdx.x == 0) {
      SolveControl held = control;
      WarmStart ? held.end_warm_start(sums) : held.end_sweep(sums, has_cell());
      state().plan = problem_.plan(held);
      control = held;
    }
    __syncthreads();
  }

  // Every thread of the block must call this, and it is a barrier.
  template <bool WarmStart>
  __device__ __forceinline__ void report(PartSums<S> found, bool takes_part, SweepSums* sum) const {
    if (has_cell()) {
      found = fold_teams(found, takes_part, state().scratch);
    } else if constexpr (WarmStart) {
      return __syncthreads();
    } else {
      const PartErrors<S> errors =
          fold_teams<PartErrors<S>>({found.change, found.size}, takes_part, state().scratch);
      found = {errors.change, errors.size};
    }
    if (takes_part && threadIdx.x % team_size == 0) *sum = problem_.reported(found);
  }

  template <bool WarmStart>
  __device__ __forceinline__ void run_tile(const ContactStore<D, S>& store, Index tile,
                                           const SweepPlan<S>& plan, SweepSums* sums) const {
    const Range grains = problem_.tiling.slots_of(tile);
    Slot<D, S>* slots = room_.slots > 0 ? kept_slots() : problem_.slots + grains.begin;
    const Index colours = state().layout.tile_colours;
    const Range own_batch = threadIdx.x < colours ? problem_.batches[tile * colours + threadIdx.x] : Range{};
    for (Index s = grains.begin + threadIdx.x; s < grains.end; s += 2 * blockDim.x) {
      // Two at once, to wait half as often. Without a second, the first is taken twice.
      const Index second = s + blockDim.x < grains.end ? s + blockDim.x : s;
      Slot<D, S> both[2]{problem_.slots[s], problem_.slots[second]};
      if (!WarmStart && plan.accelerate) {
        Slot<D, S> last[2]{problem_.last_slots[s], problem_.last_slots[second]};
        for (int k = 0; k < 2; ++k) OneLane<S>::add_momentum(both[k], last[k], plan.momentum);
        problem_.last_slots[s] = last[0];
        problem_.last_slots[second] = last[1];
      }
      slots[s - grains.begin] = both[0];
      slots[second - grains.begin] = both[1];
    }
    if (threadIdx.x < colours) state().batches[threadIdx.x] = own_batch;
    __syncthreads();
    PartSums<S> found;
    Range next = colours > 0 ? state().batches[0] : Range{};
    for (Index colour = 0; colour < colours; ++colour) {
      const Range batch = next;
      next = state().batches[smaller(colour + 1, colours - 1)];
      const bool is_kept = !WarmStart && keeps(batch);
      const Index shift = is_kept ? first_kept_ : 0;
      run_batch<WarmStart>(is_kept ? kept_contacts(store) : store, {batch.begin - shift, batch.end - shift},
                           slots, grains.begin * numbers_per_slot<D>, plan, found);
    }
    for (Index s = grains.begin + threadIdx.x; s < grains.end && room_.slots > 0; s += blockDim.x)
      problem_.slots[s] = slots[s - grains.begin];
    __syncthreads();
    report<WarmStart>(found, threadIdx.x < team_size, sums + tile);
  }

  // A block wider than a team takes several of the team's turns at once. The members then add what the others
  // found, in the order of those turns.
  template <bool WarmStart>
  __device__ __forceinline__ void run_batch(const ContactStore<D, S>& store, Range batch, Slot<D, S>* slots,
                                            Index first_number, const SweepPlan<S>& plan,
                                            PartSums<S>& sums) const {
    auto* later_turns = reinterpret_cast<PartSums<S>*>(state().scratch);
    for (Index first = batch.begin; first < batch.end; first += blockDim.x) {
      const Index count = smaller(blockDim.x, batch.end - first);
      const Index contact = first + threadIdx.x;
      PartSums<S> found;
      if (threadIdx.x < count) {
        if constexpr (WarmStart && is_single<S>) problem_.origin.template narrow<1>(store, contact);
        const ContactRecord<D, S> record = record_of(store, contact);
        LoadedContact<D, S> loaded = load_contact<Format, WarmStart>(record, store.slots[contact], plan);
        loaded.sides = {loaded.sides.a - first_number, loaded.sides.b - first_number};
        found = run_contact<Format, F, WarmStart>(record, loaded, slots, plan);
      }
      sums.merge(found);
      const bool passes_on = count > team_size && (!WarmStart || has_cell());
      if (passes_on) {
        __syncthreads();
        if (threadIdx.x >= team_size && threadIdx.x < count) later_turns[threadIdx.x] = found;
      }
      __syncthreads();
      if (!passes_on || threadIdx.x >= team_size) continue;
      constexpr Index most_turns = widest_block<Format, F, S> / team_size;
      PartSums<S> others[most_turns];
#pragma unroll
      for (Index turn = 1; turn < most_turns; ++turn) {
        if (threadIdx.x + turn * team_size < count)
          others[turn] = later_turns[threadIdx.x + turn * team_size];
      }
#pragma unroll
      for (Index turn = 1; turn < most_turns; ++turn) sums.merge(others[turn]);
    }
  }

  // Each team takes a part. Short colours cost less in the first block alone than a barrier across the grid.
  template <bool WarmStart>
  __device__ __forceinline__ void run_seam(const ContactStore<D, S>& store, const SweepPlan<S>& plan,
                                           SweepSums* sums) const {
    const Index teams = blockDim.x / team_size;
    bool was_short = false;
    for (Index colour = 0; colour < problem_.seam_colours; ++colour) {
      const SeamColour seam = state().layout.seam[colour];
      const Index parts = seam.part_count();
      if (parts == 0) continue;
      const bool is_short = parts <= 2 * teams;
      const Index blocks = is_short ? 1 : gridDim.x;
      const Index ahead = threadIdx.x / team_size * blocks;
      const Index own = blockIdx.x < blocks ? blockIdx.x : parts;
      bool must_wait = !is_short || !was_short;
      was_short = is_short;
      for (Index first = own; first < parts || must_wait; first += blocks * teams) {
        const Index contact = seam.contacts.begin + (first + ahead) * team_size + threadIdx.x % team_size;
        const ContactRecord<D, S> record = record_of(store, contact);
        LoadedContact<D, S> loaded{};
        if (contact < seam.contacts.end)
          loaded = load_contact<Format, WarmStart>(record, store.slots[contact], plan);
        // The block's own barrier only keeps the compiler from putting those loads off.
        must_wait ? wait_for_grid() : __syncthreads();
        must_wait = false;
        if (first >= parts) break;
        PartSums<S> found;
        if (contact < seam.contacts.end) {
          if constexpr (WarmStart && is_single<S>) problem_.origin.template narrow<1>(store, contact);
          found.merge(run_contact<Format, F, WarmStart>(record, loaded, problem_.slots, plan));
        }
        report<WarmStart>(found, first + ahead < parts, sums + seam.first_sum + first + ahead);
      }
    }
  }

  template <Friction Level, bool WarmStart>
  __device__ __forceinline__ void run_deformable(const SweepPlan<S>& plan, SweepSums* sums) const {
    if constexpr (!WarmStart) {
      const Index first_sum = state().layout.first_deformable_sum;
      const Index parts = state().layout.sum_count - first_sum;
      for (Index first = blockIdx.x; first < parts; first += gridDim.x * (blockDim.x / team_size)) {
        const Index part = first + threadIdx.x / team_size * gridDim.x;
        const UpdateDeformable<Level, D> update{problem_, plan, part * team_size};
        const Index member = threadIdx.x % team_size;
        ErrorSums found;
        if (part < parts && member < update.count()) found.merge(update(member));
        found = fold_teams(found, part < parts, state().scratch);
        if (part < parts && member == 0) sums[first_sum + part] = SweepSums{found};
      }
      wait_for_grid();
    }
    const DeformableRows<D>& rows = problem_.deformable;
    for (Index item = grid_rank(); item < rows.spread_count(); item += gridDim.x * blockDim.x)
      rows.template spread<Level>(item, problem_.slots, WarmStart ? 0 : plan.next_bank());
    wait_for_grid();
  }

  // Tiles touch no shares, so the last blocks average the hubs meanwhile.
  __device__ __forceinline__ void join_hubs(S momentum) const {
    const Index block = gridDim.x - 1 - blockIdx.x;
    for (Index h = block; h < state().layout.large_hub_count; h += gridDim.x) {
      const Hub hub = problem_.large_hubs[h];
      Slot<D, S>* shares = problem_.slots + hub.first_slot;
      const auto sum =
          first_team_sum<ShareSum<D, S>>(hub.share_count, ReadShare<D, S>{shares}, state().scratch);
      if (threadIdx.x == 0) state().hub_mean = average_shares(problem_, hub, sum, momentum);
      __syncthreads();
      for (Index share = threadIdx.x; share < hub.share_count; share += blockDim.x)
        shares[share] = state().hub_mean;
    }
    for (Index h = block * blockDim.x + threadIdx.x; h < state().layout.small_hub_count;
         h += gridDim.x * blockDim.x)
      join_few_shares(problem_, problem_.small_hubs[h], momentum);
  }

  __device__ __forceinline__ void widen() const {
    const int bank = problem_.bank(state().control);
    const Range batches = own_batches();
    const Index count = batches.end - batches.begin;
    for (Index k = 0; k < count + problem_.seam_colours; ++k) {
      const Range batch =
          k < count ? problem_.batches[batches.begin + k] : state().layout.seam[k - count].contacts;
      for (Index contact = batch.begin + (k < count ? threadIdx.x : grid_rank()); contact < batch.end;
           contact += (k < count ? 1 : gridDim.x) * blockDim.x)
        problem_.origin.template widen<1>(problem_.contacts, contact, bank, problem_.units.impulse());
    }
  }

  __device__ __forceinline__ static Index grid_rank() {
    return blockIdx.x * blockDim.x + threadIdx.x;
  }

  const SweepProblem<D, S>& problem_;
  const BlockRoom& room_;
  Range tiles_;
  Index first_kept_ = 0;
};

}  // namespace riprap::cuda
