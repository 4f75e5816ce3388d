// Bodies that several processes push. Each is a hub whose shares lie on all of those.
#pragma once

#include "kernels/solver/sweep.hpp"

namespace riprap {

// Items: shared bodies. One that has no pair here has a slot, but no share of the mass.
struct FindOwnShares {
  const Index* bodies;
  const Index* first_end;
  const Index* first_slot;
  const Index* share_counts;
  Hub* hubs;

  RIPRAP_KERNEL void operator()(Index k) const {
    const Index body = bodies[k];
    hubs[k] = {body, first_slot[body], first_end[body + 1] > first_end[body] ? share_counts[body] : 0};
  }
};

// Items: shared bodies.
struct SetAllShares {
  const Hub* hubs;
  const Index* totals;
  Index* share_counts;

  RIPRAP_KERNEL void operator()(Index k) const { share_counts[hubs[k].body] = totals[k]; }
};

// Items: shared bodies.
template <int D>
struct SumOwnShares {
  const Hub* hubs;
  const Slot<D>* slots;
  ShareSum<D>* sums;

  RIPRAP_KERNEL void operator()(Index k) const {
    const ReadShare<D> read{slots + hubs[k].first_slot};
    ShareSum<D> sum;
    for (Index share = 0; share < hubs[k].share_count; ++share) sum.merge(read(share));
    sums[k] = sum;
  }
};

// Items: shared bodies.
template <int D>
struct JoinAllShares {
  SweepProblem<D> problem;
  const Hub* hubs;
  const Index* totals;
  const ShareSum<D>* sums;
  double momentum;

  RIPRAP_KERNEL void operator()(Index k) const {
    if (totals[k] == 0) return;
    const Hub own = hubs[k];
    Slot<D> mean = average_shares(problem, {own.body, own.first_slot, totals[k]}, sums[k], momentum);
    for (Index share = 0; share < larger(own.share_count, Index{1}); ++share)
      problem.slots[own.first_slot + share] = mean;
  }
};

}  // namespace riprap
