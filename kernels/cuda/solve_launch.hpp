// A solve on the GPU is one launch, which decides there when to stop.
#pragma once

#include "kernels/cuda/stream.hpp"
#include "kernels/solver/sweep.hpp"

namespace riprap::cuda {

inline constexpr Index cuda_block_width = 32;

struct Chip {
  Index multiprocessors;
  Index shared_bytes;  // the most that a block may have
};

// The control ends in `result`. A long solve is still running then, and another launch goes on with it.
template <int D, class S>
void launch_solve(Stream& stream, const Chip& chip, const SweepProblem<D, S>& problem,
                  const SolveControl& control, int expected_sweeps, SolveControl* result);

}  // namespace riprap::cuda
