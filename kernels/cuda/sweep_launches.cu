// CUDA's loops around kernels/solve/sweep.hpp.
#include "kernels/cuda/sweep_launches.hpp"
#include "kernels/cuda/team.cuh"

namespace riprap::cuda {

template <Friction F, int D>
__global__ void __launch_bounds__(team_size) warm_start_colour(SweepProblem<D> problem, Index colour) {
  const Range contacts = problem.layout->colours[colour];
  for (Index c = contacts.begin + thread_rank(); c < contacts.end; c += thread_count()) {
    OneLane::scatter<F>(problem.slots, problem.contacts.slots + c,
                        warm_start<F>(problem.contacts.record(c, cuda_block_width)));
  }
}

template <Friction F, int D>
__global__ void __launch_bounds__(team_size)
    sweep_colour(SweepProblem<D> problem, const SolveControl* control, Index colour) {
  if (control->phase != SolvePhase::sweeping) return;
  const Range contacts = problem.layout->colours[colour];
  const double momentum = control->momentum;
  const Index lane = threadIdx.x % group_size;
  // A warp is one group, and stays together to the end for its sum.
  for (Index c = contacts.begin + thread_rank(); c - lane < contacts.end; c += thread_count()) {
    SweepSums sums;
    if (c < contacts.end) {
      const SlotPair sides = problem.contacts.slots[c];
      const auto done =
          update_contact<F>(problem.contacts.record(c, cuda_block_width),
                            OneLane::gather<F>(problem.slots, &sides), problem.accelerate, momentum);
      OneLane::scatter<F>(problem.slots, &sides, done.kick);
      sums = {done.change, done.size};
    }
    for (Index half = group_size / 2; half > 0; half /= 2) {
      sums.merge({__shfl_down_sync(~0U, sums.change, half), __shfl_down_sync(~0U, sums.size, half)});
    }
    if (lane == 0) problem.group_sums[c / group_size] = sums;
  }
}

__global__ void __launch_bounds__(team_size)
    decide(const SweepLayout* layout, const SweepSums* group_sums, SolveControl* control) {
  const SolvePhase phase = control->phase;
  __syncthreads();
  if (phase != SolvePhase::sweeping) {
    if (threadIdx.x == 0) control->phase = SolvePhase::done;
    return;
  }
  const auto sums = block_sum<SweepSums>(layout->group_count, ReadGroup{group_sums});
  if (threadIdx.x == 0) control->after_sweep(sums);
}

template <int D>
__global__ void __launch_bounds__(team_size)
    finish_sweep(SweepProblem<D> problem, const SolveControl* control) {
  if (control->phase == SolvePhase::done) return;
  const double momentum = control->momentum;
  for (Index h = blockIdx.x; h < problem.layout->large_hub_count; h += gridDim.x) {
    __shared__ Slot<D> mean;
    const Hub hub = problem.large_hubs[h];
    Slot<D>* shares = problem.slots + hub.first_slot;
    const auto sum = block_sum<ShareSum<D>>(hub.share_count, ReadShare<D>{shares});
    if (threadIdx.x == 0) mean = average_shares(problem, hub, sum, momentum);
    __syncthreads();
    for (Index share = threadIdx.x; share < hub.share_count; share += team_size) shares[share] = mean;
  }
  for (Index h = thread_rank(); h < problem.layout->small_hub_count; h += thread_count()) {
    join_small_hub(problem, problem.small_hubs[h], momentum);
  }
  if (!problem.accelerate) return;
  for (Index s = thread_rank(); s < problem.grain_count; s += thread_count()) {
    OneLane::add_momentum(problem.slots[s], problem.last_slots[s], momentum);
  }
}

namespace {

template <class Kernel>
Kernel for_level(Friction level, Kernel none, Kernel sliding, Kernel rolling) {
  if (level == Friction::none) return none;
  return level == Friction::sliding ? sliding : rolling;
}

template <int D>
Index blocks_for(const SweepLaunches<D>& launches, Index items) {
  return smaller(groups_of(team_size, larger(items, Index{1})), launches.most_blocks);
}

}  // namespace

// A colour holds each slot at most once, so it has at most half as many contacts as there are slots.
template <int D>
void SweepLaunches<D>::warm_start() const {
  const auto kernel =
      for_level(problem.contacts.level, warm_start_colour<Friction::none, D>,
                warm_start_colour<Friction::sliding, D>, warm_start_colour<Friction::rolling, D>);
  for (Index colour = 0; colour < problem.colour_count; ++colour) {
    stream.launch(kernel, blocks_for(*this, problem.slot_bound / 2), problem, colour);
  }
  stream.launch(finish_sweep<D>, blocks_for(*this, problem.grain_count), problem, control);
}

template <int D>
void SweepLaunches<D>::sweep() const {
  const auto kernel = for_level(problem.contacts.level, sweep_colour<Friction::none, D>,
                                sweep_colour<Friction::sliding, D>, sweep_colour<Friction::rolling, D>);
  for (Index colour = 0; colour < problem.colour_count; ++colour) {
    stream.launch(kernel, blocks_for(*this, problem.slot_bound / 2), problem, control, colour);
  }
  stream.launch(decide, 1, problem.layout, problem.group_sums, control);
  stream.launch(finish_sweep<D>, blocks_for(*this, problem.grain_count), problem, control);
}

template struct SweepLaunches<2>;
template struct SweepLaunches<3>;

}  // namespace riprap::cuda
