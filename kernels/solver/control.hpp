// Decides after each sweep whether to stop, and with how much momentum to go on.
#pragma once

#include "kernels/core/any_lanes.hpp"

namespace riprap {

// Both sums weigh squared impulses by inverse mass, so they are energies and their ratio has no unit.
template <class T>
struct ErrorSumsOf {
  T change{};
  T size{};

  template <class Sum, class Other, class Merge>
  RIPRAP_KERNEL static void pair_fields(Sum& sum, Other& other, const Merge& merge) {
    merge.add(sum.change, other.change);
    merge.add(sum.size, other.size);
  }
  RIPRAP_KERNEL void merge(const ErrorSumsOf& other) { pair_fields(*this, other, MergeFields{}); }
};
using ErrorSums = ErrorSumsOf<double>;

struct SweepSums {
  ErrorSums error;
  Vec<3> moment{};  // change of impulse * branch along each axis, for a cell under stress

  RIPRAP_KERNEL void merge(const SweepSums& other) {
    error.merge(other.error);
    moment += other.moment;
  }
};

// What one tile, or one part of the seam, adds up in the precision of its sweep.
template <class S>
struct PartSums {
  S change = 0;
  S size = 0;
  Vec<3, S> moment{};

  RIPRAP_KERNEL void merge(const PartSums& other) {
    change += other.change;
    size += other.size;
    moment += other.moment;
  }
};

// Momentum: impulses and velocities take the same step ahead, since one is linear in the other.
template <class Value, class Factor>
RIPRAP_KERNEL Value step_ahead(const Value& now, const Value& last, const Factor& momentum) {
  return now + momentum * (now - last);
}

// A cell under stress is one more body. Every contact touches it, so it moves only between sweeps.
struct CellUnknowns {
  Vec<3> rates{};  // before the changes
  double shear_rate = 0;
  Vec<3> rate_changes{};
  Vec<3> last_rate_changes{};
  Vec<3> mobility{};
};

// Several processes take a solve a part at a time, and exchange between the parts.
enum class SweepPart : int { all, warm_start, tiles, seam, finish };

struct SolveControl {
  double target2 = 0;  // stop when change <= target2 * (size + noise_floor)
  double noise_floor = 0;
  int max_sweeps = 0;
  short accelerate = 0;
  short is_draft = 0;  // other sweeps will check its answer, so it needs no last one without momentum

  int sweeps = 0;
  int running = 1;
  double momentum = 0;             // for the next sweep
  double least_change = infinity;  // since momentum was last dropped
  int streak = 0;
  int next_review = 100;
  int plain_until = 0;
  SweepPart part = SweepPart::all;
  double least_ever = infinity;
  double least_at_review = infinity;

  // Last, so that they need not be sent to a GPU that has no use for them.
  double residual2 = 0;  // of the last sweep
  CellUnknowns cell;
  SweepSums own_sums;  // after the parts `warm_start` and `seam`

  [[nodiscard]] RIPRAP_KERNEL bool includes(SweepPart which) const {
    return part == SweepPart::all || part == which;
  }

  // Only where there is a cell.
  RIPRAP_KERNEL void end_warm_start(const SweepSums& sums) {
    if (part == SweepPart::all) return after_warm_start(sums);
    own_sums = sums;
  }

  RIPRAP_KERNEL void after_warm_start(const SweepSums& sums) {
    cell.rate_changes += product(cell.mobility, sums.moment);
    cell.last_rate_changes = cell.rate_changes;
  }

  RIPRAP_KERNEL void end_sweep(const SweepSums& sums, bool has_cell) {
    if (part == SweepPart::all) return after_sweep(sums, has_cell);
    own_sums = sums;
    running = 0;
  }

  RIPRAP_KERNEL void after_sweep(const SweepSums& sums, bool has_cell) {
    decide(sums.error);
    if (!has_cell) return;
    Vec<3> now = cell.rate_changes + product(cell.mobility, sums.moment);
    cell.rate_changes = step_ahead(now, cell.last_rate_changes, momentum);
    cell.last_rate_changes = now;
  }

 private:
  RIPRAP_KERNEL void decide(const ErrorSums& sums) {
    ++sweeps;
    residual2 = sums.change > 0 ? sums.change / (sums.size + noise_floor) : 0;
    const bool small = !(residual2 > target2);
    if (sweeps >= max_sweeps || (small && (momentum == 0 || is_draft != 0))) {
      running = 0;
      momentum = 0;
      return;
    }
    // Nesterov's momentum is dropped for one sweep, and comes back weaker, when the change is 5 % above its
    // least. Comparing with the sweep before would miss slow growth, and the solve would stall.
    const bool grew = sums.change > 1.05 * 1.05 * least_change;
    review_progress(sums.change);
    const bool plain = accelerate == 0 || small || sweeps < plain_until || sweeps + 1 == max_sweeps;
    streak = plain ? 0 : (grew ? streak / 2 : streak + 1);
    // Nesterov's own 3 in place of the 0.5 takes a tenth more sweeps.
    momentum = grew ? 0 : streak / (streak + 0.5);
    least_change = momentum > 0 ? smaller(least_change, sums.change) : sums.change;
  }

  // With friction, momentum can also keep a few contacts circling for ever at a constant change. Plain sweeps
  // settle them, so a stretch of those follows whenever the change has not halved between two reviews.
  RIPRAP_KERNEL void review_progress(double change) {
    least_ever = smaller(least_ever, change);
    if (sweeps < next_review) return;
    const int period = larger(100, sweeps / 2);
    if (2 * least_ever > least_at_review) plain_until = sweeps + period / 2;
    least_at_review = least_ever;
    next_review = sweeps + period;
  }
};

}  // namespace riprap
