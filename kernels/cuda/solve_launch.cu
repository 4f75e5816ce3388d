// Chooses the blocks of a solve, and what each keeps on the chip.
#include "kernels/cuda/solve_launch.hpp"

#include <algorithm>
#include <bit>

#include "kernels/cuda/solve_block.cuh"

namespace riprap::cuda {

// Asking for only one block to a multiprocessor stops the assembler from spilling to fit more.
template <RowFormat Format, Friction F, int D, class S>
__global__ void __launch_bounds__((widest_block<Format, F, S>), 1)
    solve(SweepProblem<D, S> problem, SolveControl control, BlockRoom room, SolveControl* result) {
  SolveBlock<Format, F, D, S>(problem, room).run(control, result);
}

namespace {

// One block needs no barrier across the grid, and leaves the other multiprocessors to other runs.
template <int D, class S>
Index blocks_for(const SweepProblem<D, S>& problem, const Chip& chip) {
  constexpr Index for_hubs = 4;
  const Index for_tiles = problem.tiling.count > 2 ? problem.tiling.count + for_hubs : 1;
  const Index for_meshes = problem.has_deformable() ? problem.deformable.size_bound / (2 * team_size) : 0;
  return std::min(std::max({for_tiles, problem.share_bound / 2048, for_meshes}), chip.multiprocessors);
}

// A GPU that drives a display ends any launch that takes seconds.
template <int D, class S>
int sweeps_in_a_launch(const SweepProblem<D, S>& problem) {
  const double items = 1.0 + problem.tiling.grain_count + problem.share_bound +
                       (problem.has_deformable() ? 10.0 * problem.deformable.size_bound : 0);
  return static_cast<int>(std::clamp(5e7 / items, 8.0, 1000.0));
}

}  // namespace

template <int D, class S>
void launch_solve(Stream& stream, const Chip& chip, const SweepProblem<D, S>& problem,
                  const SolveControl& control, int expected_sweeps, SolveControl* result) {
  const Index blocks = blocks_for(problem, chip);
  BlockRoom room{std::min(blocks, problem.tiling.count), 0, 0, control.sweeps + sweeps_in_a_launch(problem)};
  const auto spare_bytes = [&] { return chip.shared_bytes - room.bytes(problem.contacts); };
  if (problem.tiling.size * sizeof(Slot<D, S>) <= spare_bytes()) room.slots = problem.tiling.size;
  // Copying the contacts in and out costs two sweeps' traffic.
  if (control.part == SweepPart::all && std::min(expected_sweeps, control.max_sweeps - control.sweeps) > 3)
    room.contacts =
        spare_bytes() / (cuda_block_width * bytes_of_contact(problem.contacts)) * cuda_block_width;

  const auto launch = [&]<RowFormat Format, Friction F> {
    const Index threads =
        std::clamp(std::bit_ceil(std::max(problem.tiling.size / 2, problem.deformable.size_bound)), team_size,
                   widest_block<Format, F, S>);
    stream.allow_shared(solve<Format, F, D, S>, chip.shared_bytes);
    stream.launch(solve<Format, F, D, S>, {blocks, threads, room.bytes(problem.contacts), blocks > 1},
                  problem, control, room, result);
  };
  if (problem.contacts.features.format == RowFormat::rigid)
    return launch.template operator()<RowFormat::rigid, Friction::rolling>();
  switch (problem.contacts.features.level) {
    case Friction::none:
      return launch.template operator()<RowFormat::round, Friction::none>();
    case Friction::sliding:
      return launch.template operator()<RowFormat::round, Friction::sliding>();
    case Friction::rolling:
      return launch.template operator()<RowFormat::round, Friction::rolling>();
  }
}

#define RIPRAP_INSTANTIATE_SOLVE(D, S)                                                                  \
  template void launch_solve(Stream&, const Chip&, const SweepProblem<D, S>&, const SolveControl&, int, \
                             SolveControl*)
RIPRAP_INSTANTIATE_SOLVE(2, double);
RIPRAP_INSTANTIATE_SOLVE(3, double);
RIPRAP_INSTANTIATE_SOLVE(2, float);
RIPRAP_INSTANTIATE_SOLVE(3, float);

}  // namespace riprap::cuda
