// The launches that make up a solve on the GPU.
#pragma once

#include "kernels/cuda/stream.hpp"
#include "kernels/solver/sweep.hpp"

namespace riprap::cuda {

inline constexpr Index cuda_block_width = 32;

// Kernels read the counts and the decision to stop from device memory, and do nothing once the solve is
// done. The same launches therefore serve every step.
template <int D, class S = double>
struct SweepLaunches {
  const Stream& stream;
  SweepProblem<D, S> problem;
  SolveControl* control;
  Index most_blocks;
  Index multiprocessors;

  void warm_start() const;
  void sweep() const;
  void finish() const;
  void part(SweepPart which) const;
};

}  // namespace riprap::cuda
