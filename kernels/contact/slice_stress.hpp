// Sums contact stress slice by slice up the sample, in every step. Sampling it now and then would miss the
// rare impacts that carry part of the load.
#pragma once

#include "kernels/collision/balls.hpp"

namespace riprap {

// Equal slices along the last axis. The first and the last take in all that lies beyond them.
struct Slicing {
  double bottom = 0;
  double thickness = 1;
  Index count = 1;
  double period = 0;  // along that axis, or zero

  // Calls add(slice, share) for an object from `low` to `high`, whose share below a height is given.
  template <class Below, class Add>
  RIPRAP_KERNEL void spread(double low, double high, const Below& below, const Add& add) const {
    const int last = layer_of(high);
    double done = 0;
    for (int layer = layer_of(low); layer <= last; ++layer) {
      const double upto = layer == last ? 1 : below(bottom + (layer + 1) * thickness);
      const int slices = static_cast<int>(count);
      add(static_cast<Index>(layer < 0 ? layer + slices : (layer >= slices ? layer - slices : layer)),
          upto - done);
      done = upto;
    }
  }

  // Spread along the branch, which ends at `height`, so that each slice sees the force that crosses it.
  template <int D>
  RIPRAP_KERNEL void add_branch(const Vec<D>& impulse, const Vec<D>& branch, double height,
                                Vec<D * D>* sums) const {
    Vec<D* D> moment = outer(impulse, branch);
    const double rise = ::fabs(branch[D - 1]);
    const double low = height - larger(branch[D - 1], 0.0);
    spread(
        low, low + rise, [&](double upto) { return (upto - low) / rise; },
        [&](Index slice, double share) { sums[slice] += share * moment; });
  }

 private:
  [[nodiscard]] RIPRAP_KERNEL int layer_of(double height) const {
    const double beyond = period > 0 ? count : 0;
    // Truncating a number that is not negative is its floor, without a call.
    const double place = larger(smaller((height - bottom) / thickness, count - 1 + beyond), -beyond);
    return static_cast<int>(place + beyond) - static_cast<int>(beyond);
  }
};

// Items: ledgers. Each has its own running sums and takes one run of the pairs, so no two items write
// one address; the host adds the ledgers up when it wants a row.
template <int D>
struct TallySliceStress {
  Bodies<D> bodies;
  const Pair* pairs;
  Index pair_count;
  const ContactForce<D>* forces;
  Slicing slicing;
  Index ledger_count;
  Vec<D * D>* moment_impulses;  // [ledger][slice]

  RIPRAP_KERNEL void operator()(Index ledger) const {
    const Index run = groups_of(ledger_count, pair_count);
    for (Index p = ledger * run; p < smaller((ledger + 1) * run, pair_count); ++p) {
      if (forces[p].push > 0 || forces[p].pull > 0) add(p, moment_impulses + ledger * slicing.count);
    }
  }

 private:
  RIPRAP_KERNEL void add(Index p, Vec<D * D>* sums) const {
    Geometry<D> at = bodies.geometry(pairs[p]);
    slicing.add_branch(bodies.time_step * forces[p].on_a(at.normal), at.branch * at.normal,
                       bodies.grains[pairs[p].a].midpoint(bodies.time_step)[D - 1], sums);
  }
};

}  // namespace riprap
