// Hands each pair of a new neighbour list the force it carried in the old one.
#pragma once

#include "kernels/collision/pair.hpp"

namespace riprap {

template <int D>
struct CarryForces {
  const Pair* pairs;
  const Index* old_index;  // of each grain; null when there is no old list
  Index grain_count;
  const Index* old_first_pair;
  const Pair* old_pairs;
  const ContactForce<D>* old_forces;
  ContactForce<D>* forces;

  // Which grain is `a` depends on radii and ids alone, so it is the same in both lists.
  RIPRAP_KERNEL void operator()(Index p) const {
    ContactForce<D> force{};
    if (old_index != nullptr) {
      const Index a = old_index[pairs[p].a];
      const Index b = pairs[p].b < grain_count ? old_index[pairs[p].b] : pairs[p].b;
      for (Index old = old_first_pair[a]; old < old_first_pair[a + 1]; ++old) {
        if (old_pairs[old].b == b) force = old_forces[old];
      }
    }
    forces[p] = force;
  }
};

}  // namespace riprap
