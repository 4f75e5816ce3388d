// Hands each pair of a new neighbour list the force and the history that it had in the old one.
#pragma once

#include "kernels/bodies/bodies.hpp"
#include "kernels/contact/pair_forces.hpp"
#include "kernels/laws/history.hpp"

namespace riprap {

template <int D>
struct CarryForces {
  const Pair* pairs;
  const Index* old_index;  // of each grain; null when there is no old list
  Index grain_count;
  const Index* old_first_pair;
  const Pair* old_pairs;
  PairForces<D> old_forces;
  PairForces<D> forces;
  HistoryRows history;

  // Which grain is `a` depends on radii and ids alone, so it is the same in both lists.
  RIPRAP_KERNEL void operator()(Index p) const {
    Index earlier = no_index;
    if (old_index != nullptr) {
      const Index a = old_index[pairs[p].a];
      const Index b = pairs[p].b < grain_count ? old_index[pairs[p].b] : pairs[p].b;
      for (Index old = old_first_pair[a]; old < old_first_pair[a + 1]; ++old) {
        if (old_pairs[old].b == b) earlier = old;
      }
    }
    forces.set(p, earlier != no_index ? old_forces[earlier] : ContactForce<D>{});
    const double* row = history.last_row(earlier);
    for (Index i = 0; i < history.row_size; ++i) history.next_row(p)[i] = row != nullptr ? row[i] : 0;
  }
};

}  // namespace riprap
