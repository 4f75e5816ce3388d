// Decides after each sweep whether to stop, and with how much momentum to go on.
#pragma once

#include "kernels/core/portable.hpp"

namespace riprap {

// Both sums weigh squared impulses by inverse mass, so they are energies and their ratio has no unit.
struct SweepSums {
  double change = 0;
  double size = 0;

  RIPRAP_KERNEL void merge(const SweepSums& other) {
    change += other.change;
    size += other.size;
  }
};

struct SolveControl {
  double target2 = 0;  // stop when change <= target2 * (size + noise_floor)
  double noise_floor = 0;
  int max_sweeps = 0;
  int accelerate = 0;

  int sweeps = 0;
  int running = 1;
  double residual2 = 0;  // of the last sweep
  double momentum = 0;   // for the next sweep
  double last_change = infinity;
  int streak = 0;  // sweeps since momentum was last dropped

  RIPRAP_KERNEL void after_sweep(const SweepSums& sums) {
    ++sweeps;
    residual2 = sums.change > 0 ? sums.change / (sums.size + noise_floor) : 0;
    const bool small = !(residual2 > target2);
    if (sweeps >= max_sweeps || (small && momentum == 0)) {
      running = 0;
      momentum = 0;
      return;
    }
    // Nesterov's momentum is dropped when the change grows by 5 %, and for the last sweep.
    const bool grew = sums.change > 1.05 * 1.05 * last_change;
    streak = accelerate == 0 || small || grew || sweeps + 1 == max_sweeps ? 0 : streak + 1;
    momentum = streak / (streak + 3.0);
    last_change = sums.change;
  }
};

}  // namespace riprap
