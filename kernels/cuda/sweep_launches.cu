// CUDA's loops around kernels/solver/sweep.hpp.
#include "kernels/cuda/sweep_launches.hpp"

#include <algorithm>
#include <bit>

#include "kernels/cuda/team.cuh"

namespace riprap::cuda {

template <int D, class S>
struct LoadedContact {
  RoundContact<D, S> terms;
  Impulse<D, S> now;
  Impulse<D, S> last;
  int bank_now;

  [[nodiscard]] RIPRAP_KERNEL RoundContact<D, S> contact() const { return terms; }
  [[nodiscard]] RIPRAP_KERNEL Impulse<D, S> impulse(int bank) const {
    return bank == bank_now ? Impulse<D, S>(now) : Impulse<D, S>(last);
  }
};

template <RowFormat Format, Friction F, int D, class S>
__device__ __forceinline__ Update<D, S> update_loaded(const ContactRecord<D, S>& record, Slot<D, S>* slots,
                                                      SlotPair sides, const SweepPlan<S>& plan) {
  if constexpr (Format == RowFormat::rigid) {
    return update_point(record, OneLane<S>::template gather<F>(slots, &sides), plan);
  } else {
    const LoadedContact<D, S> loaded{record.contact(), record.impulse(plan.bank),
                                     record.impulse(plan.next_bank()), plan.bank};
    return update_contact<F>(record, loaded, OneLane<S>::template gather<F>(slots, &sides), plan);
  }
}

// Some fields of a PartSums, so that a sweep without a cell folds no moment.
template <int N, class S>
struct SomeSums {
  Vec<N, S> values{};

  RIPRAP_KERNEL void merge(const SomeSums& other) { values += other.values; }
};

// Every thread of the block must call this.
template <bool WarmStart, int D, class S>
__device__ __forceinline__ void report(const SweepProblem<D, S>& problem, const SolveControl& control,
                                       Index part, PartSums<S> sums) {
  if constexpr (!WarmStart) {
    const Vec<2, S> error = block_fold(SomeSums<2, S>{{{sums.change, sums.size}}}).values;
    sums.change = error[0];
    sums.size = error[1];
  }
  if (problem.contacts.features.cell) sums.moment = block_fold(SomeSums<3, S>{sums.moment}).values;
  if (threadIdx.x == 0) problem.sums_of(control, WarmStart)[part] = problem.reported(sums);
}

// A tile's time is a chain of waits for memory. Slot numbers are fetched a turn ahead, which takes one wait
// out of each link.
template <int D, class S>
__device__ __forceinline__ SlotPair sides_of(const SweepProblem<D, S>& problem, Index contact, Range batch) {
  return contact < batch.end ? problem.contacts.slots[contact] : SlotPair{};
}

template <RowFormat Format, Friction F, bool WarmStart, int D, class S>
__device__ __forceinline__ PartSums<S> run_contact(const SweepProblem<D, S>& problem, Index contact,
                                                   SlotPair sides, const SweepPlan<S>& plan) {
  const ContactRecord<D, S> record =
      problem.contacts.template record_in<Format, F>(contact, cuda_block_width);
  Update<D, S> done{};
  if constexpr (WarmStart) {
    if constexpr (is_single<S>) problem.origin.template narrow<1>(problem.contacts, contact);
    done = warm_start<Format, F>(record);
  } else {
    done = update_loaded<Format, F>(record, problem.slots, sides, plan);
  }
  OneLane<S>::template scatter<F>(problem.slots, &sides, done.kick);
  PartSums<S> sums{done.change, done.size};
  for (int i = 0; i < D; ++i) sums.moment[i] = done.moment[i];
  return sums;
}

// As many threads as can have the registers that a contact needs.
template <RowFormat Format, Friction F, int D>
inline constexpr Index widest_tile_block = Format == RowFormat::round&& F <=
                                                         (D == 2 ? Friction::rolling : Friction::sliding)
                                               ? 512
                                               : 256;

// A block wider than a team takes several of the team's turns at once. The members then add what the others
// found, in the order of those turns.
template <RowFormat Format, Friction F, bool WarmStart, int D, class S>
__device__ __forceinline__ void run_tile_batch(const SweepProblem<D, S>& problem, Range batch, SlotPair sides,
                                               const SweepPlan<S>& plan, PartSums<S>& sums) {
  for (Index first = batch.begin; first < batch.end; first += blockDim.x) {
    const Index contact = first + threadIdx.x;
    const SlotPair next_sides = sides_of(problem, contact + blockDim.x, batch);
    PartSums<S> found;
    if (contact < batch.end) found = run_contact<Format, F, WarmStart>(problem, contact, sides, plan);
    sides = next_sides;
    sums.merge(found);
    const Index count = smaller(blockDim.x, batch.end - first);
    if (count <= team_size || (WarmStart && !problem.contacts.features.cell)) continue;
    constexpr std::size_t bytes = (widest_tile_block<Format, F, D> - team_size) * sizeof(PartSums<S>);
    __shared__ alignas(PartSums<S>) unsigned char storage[bytes];
    auto* later_turns = reinterpret_cast<PartSums<S>*>(storage);
    if (threadIdx.x >= team_size && threadIdx.x < count) later_turns[threadIdx.x - team_size] = found;
    __syncthreads();
    for (Index k = threadIdx.x; k + team_size < count && threadIdx.x < team_size; k += team_size)
      sums.merge(later_turns[k]);
    if (first + blockDim.x < batch.end) __syncthreads();
  }
}

template <int D, class S>
__device__ __forceinline__ void join_hubs(const SweepProblem<D, S>& problem, S momentum, Index block,
                                          Index blocks) {
  for (Index h = block; h < problem.layout->large_hub_count; h += blocks) {
    __shared__ Slot<D, S> mean;
    const Hub hub = problem.large_hubs[h];
    Slot<D, S>* shares = problem.slots + hub.first_slot;
    const auto sum = block_sum<ShareSum<D, S>>(hub.share_count, ReadShare<D, S>{shares});
    if (threadIdx.x == 0) mean = average_shares(problem, hub, sum, momentum);
    __syncthreads();
    for (Index share = threadIdx.x; share < hub.share_count; share += blockDim.x) shares[share] = mean;
  }
  for (Index h = block * blockDim.x + threadIdx.x; h < problem.layout->small_hub_count;
       h += blocks * blockDim.x) {
    join_small_hub(problem, problem.small_hubs[h], momentum);
  }
}

// One block for each tile. Tiles touch no shares, so further blocks average the hubs meanwhile.
// Asking for only one block to a multiprocessor stops the assembler from spilling to fit more.
template <RowFormat Format, Friction F, bool WarmStart, int D, class S>
__global__ void __launch_bounds__((widest_tile_block<Format, F, D>), 1)
    run_tiles(SweepProblem<D, S> problem, const SolveControl* control) {
  if (control->running == 0) return;
  const auto plan = problem.plan(*control);
  const Index tile = blockIdx.x;
  if constexpr (!WarmStart) {
    const Index tiles = problem.tiling.count;
    if (tile >= tiles) return join_hubs(problem, plan.momentum, tile - tiles, gridDim.x - tiles);
    const Range grains = problem.tiling.slots_of(tile);
    for (Index s = grains.begin + threadIdx.x; s < grains.end && problem.accelerate; s += blockDim.x) {
      OneLane<S>::add_momentum(problem.slots[s], problem.last_slots[s], plan.momentum);
    }
  }
  const Index colours = problem.layout->tile_colours;
  PartSums<S> sums;
  const auto batch_of = [&](Index colour) {
    return colour < colours ? problem.batches[tile * colours + colour] : Range{};
  };
  Range batch = batch_of(0);
  Range next = batch_of(1);
  SlotPair sides = sides_of(problem, batch.begin + threadIdx.x, batch);
  for (Index colour = 0; colour < colours; ++colour) {
    const Range after_next = batch_of(colour + 2);
    const SlotPair next_sides = sides_of(problem, next.begin + threadIdx.x, next);
    __syncthreads();
    run_tile_batch<Format, F, WarmStart>(problem, batch, sides, plan, sums);
    batch = next;
    next = after_next;
    sides = next_sides;
  }
  report<WarmStart>(problem, *control, tile, sums);
}

template <RowFormat Format, Friction F, bool WarmStart, int D, class S>
__global__ void __launch_bounds__(team_size, 1)
    run_seam(SweepProblem<D, S> problem, const SolveControl* control, Index colour) {
  // All three loads are issued before any is waited for.
  const SeamColour seam = problem.layout->seam[colour];
  const auto plan = problem.plan(*control);
  const Index parts = control->running != 0 ? seam.part_count() : 0;
  for (Index part = blockIdx.x; part < parts; part += gridDim.x) {
    PartSums<S> sums;
    const Range batch = seam.part(part);
    const Index contact = batch.begin + threadIdx.x;
    if (contact < batch.end)
      sums.merge(run_contact<Format, F, WarmStart>(problem, contact, problem.contacts.slots[contact], plan));
    report<WarmStart>(problem, *control, seam.first_sum + part, sums);
  }
}

template <Friction F, int D>
__global__ void __launch_bounds__(team_size, 1)
    update_deformable(SweepProblem<D> problem, const SolveControl* control) {
  if (control->running == 0) return;
  const auto plan = problem.plan(*control);
  const Index first_sum = problem.layout->first_deformable_sum;
  for (Index part = blockIdx.x; first_sum + part < problem.layout->sum_count; part += gridDim.x) {
    const UpdateDeformable<F, D> update{problem, plan, part * team_size};
    const auto error = block_sum<ErrorSums>(update.count(), update);
    if (threadIdx.x == 0) problem.sums_of(*control)[first_sum + part] = SweepSums{error};
  }
}

template <Friction F, int D>
__global__ void __launch_bounds__(team_size, 1)
    spread_deformable(SweepProblem<D> problem, const SolveControl* control, bool warm_start) {
  if (control->running == 0) return;
  const int bank = warm_start ? 0 : problem.plan(*control).next_bank();
  for (Index item = thread_rank(); item < problem.deformable.spread_count(); item += gridDim.x * team_size)
    problem.deformable.template spread<F>(item, problem.slots, bank);
}

template <int D>
__global__ void __launch_bounds__(team_size)
    decide(SweepOrder<D> order, bool has_cell, SolveControl* control) {
  if (control->running == 0) return;
  const auto sums = block_sum<SweepSums>(order.layout->sum_count, ReadSums{order.sums_of(*control)});
  if (threadIdx.x == 0) control->end_sweep(sums, has_cell);
}

template <int D>
__global__ void __launch_bounds__(team_size) start_cell(SweepOrder<D> order, SolveControl* control) {
  const auto sums = block_sum<SweepSums>(order.layout->sum_count, ReadSums{order.sums_of(*control, true)});
  if (threadIdx.x == 0) control->end_warm_start(sums);
}

template <int D>
__global__ void __launch_bounds__(team_size)
    widen(SweepProblem<D, float> draft, const SolveControl* control) {
  const Index tile_batches = draft.tiling.count * draft.layout->tile_colours;
  const int bank = draft.bank(*control);
  const auto widen_from = [&](Index first, Index end, Index step) {
    for (Index contact = first; contact < end; contact += step)
      draft.origin.template widen<1>(draft.contacts, contact, bank, draft.units.impulse());
  };
  for (Index k = blockIdx.x; k < tile_batches; k += gridDim.x)
    widen_from(draft.batches[k].begin + threadIdx.x, draft.batches[k].end, team_size);
  for (Index colour = 0; colour < draft.seam_colours; ++colour) {
    const Range seam = draft.layout->seam[colour].contacts;
    widen_from(seam.begin + thread_rank(), seam.end, gridDim.x * team_size);
  }
}

template <int D>
__global__ void __launch_bounds__(team_size) join_hubs_at_end(SweepProblem<D> problem) {
  join_hubs(problem, 0.0, blockIdx.x, gridDim.x);
}

namespace {

template <int D, class S>
Index blocks_for(const SweepLaunches<D, S>& launches, Index items) {
  return smaller(groups_of(team_size, larger(items, Index{1})), launches.most_blocks);
}

template <Friction F, int D>
void launch_deformable(const SweepLaunches<D>& launches, bool warm_start) {
  const Index blocks = blocks_for(launches, launches.problem.deformable.size_bound);
  if (!warm_start)
    launches.stream.launch(update_deformable<F, D>, {blocks}, launches.problem, launches.control);
  launches.stream.launch(spread_deformable<F, D>, {blocks}, launches.problem, launches.control, warm_start);
}

template <RowFormat Format, Friction F, bool WarmStart, int D, class S>
void launch_pass_at(const SweepLaunches<D, S>& launches, SweepPart part) {
  const SweepProblem<D, S>& problem = launches.problem;
  const Index hub_blocks = WarmStart ? 0 : blocks_for(launches, problem.share_bound);
  // Where tiles queue for a multiprocessor, threads that idle through the short colours would only crowd it.
  const Index threads =
      problem.tiling.count > launches.multiprocessors
          ? team_size
          : std::clamp(std::bit_ceil(problem.tiling.size / 2), team_size, widest_tile_block<Format, F, D>);
  if (part != SweepPart::seam)
    launches.stream.launch(run_tiles<Format, F, WarmStart, D, S>,
                           {problem.tiling.count + hub_blocks, threads}, problem, launches.control);
  if (part == SweepPart::tiles) return;
  // Blocks loop, so any number is right; this one is near a colour's size.
  const Index blocks = blocks_for(launches, problem.tiling.grain_count / 4 + problem.share_bound / 2);
  for (Index colour = 0; colour < problem.seam_colours; ++colour) {
    launches.stream.launch(run_seam<Format, F, WarmStart, D, S>, {blocks}, problem, launches.control, colour);
  }
  if constexpr (!is_single<S>) {
    if (!problem.has_deformable()) return;
    const Friction level = problem.contacts.features.level;
    (level == Friction::none
         ? launch_deformable<Friction::none, D>
         : (level == Friction::sliding ? launch_deformable<Friction::sliding, D>
                                       : launch_deformable<Friction::rolling, D>))(launches, WarmStart);
  }
}

template <bool WarmStart, int D, class S>
void launch_pass(const SweepLaunches<D, S>& launches, SweepPart part = SweepPart::all) {
  if (launches.problem.contacts.features.format == RowFormat::rigid)
    return launch_pass_at<RowFormat::rigid, Friction::rolling, WarmStart>(launches, part);
  switch (launches.problem.contacts.features.level) {
    case Friction::none:
      return launch_pass_at<RowFormat::round, Friction::none, WarmStart>(launches, part);
    case Friction::sliding:
      return launch_pass_at<RowFormat::round, Friction::sliding, WarmStart>(launches, part);
    case Friction::rolling:
      return launch_pass_at<RowFormat::round, Friction::rolling, WarmStart>(launches, part);
  }
}

template <int D, class S>
void launch_decision(const SweepLaunches<D, S>& launches) {
  const SweepOrder<D>& order = launches.problem;
  launches.stream.launch(decide<D>, {1}, order, launches.problem.contacts.features.cell, launches.control);
}

}  // namespace

template <int D, class S>
void SweepLaunches<D, S>::warm_start() const {
  launch_pass<true>(*this);
  const SweepOrder<D>& order = problem;
  if (problem.contacts.features.cell) stream.launch(start_cell<D>, {1}, order, control);
}

template <int D, class S>
void SweepLaunches<D, S>::sweep() const {
  launch_pass<false>(*this);
  launch_decision(*this);
}

template <int D, class S>
void SweepLaunches<D, S>::finish() const {
  if constexpr (is_single<S>) {
    stream.launch(widen<D>, {blocks_for(*this, problem.tiling.grain_count)}, problem, control);
  } else {
    stream.launch(join_hubs_at_end<D>, {blocks_for(*this, problem.share_bound)}, problem);
  }
}

template <int D, class S>
void SweepLaunches<D, S>::part(SweepPart which) const {
  if (which == SweepPart::warm_start) return warm_start();
  if (which == SweepPart::finish) return finish();
  launch_pass<false>(*this, which);
  if (which == SweepPart::seam) launch_decision(*this);
}

template struct SweepLaunches<2, double>;
template struct SweepLaunches<3, double>;
template struct SweepLaunches<2, float>;
template struct SweepLaunches<3, float>;

}  // namespace riprap::cuda
