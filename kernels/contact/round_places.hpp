// Chooses the pairs of balls that are contacts in this step, and keeps their forces after it.
#pragma once

#include "kernels/contact/round_format.hpp"

namespace riprap {

// Marks the pairs that may touch in this step. Items: pairs, and one more so that the running sum ends on the
// total.
template <int D>
struct FlagContacts {
  Bodies<D> bodies;
  const Pair* pairs;
  Index pair_count;
  PairForces<D> forces;
  const Index* rank;
  double margin;
  double wall_margin;
  Index* flags;  // in batch order

  RIPRAP_KERNEL void operator()(Index p) const {
    if (p == pair_count) {
      flags[p] = 0;
      return;
    }
    const Pair pair = pairs[p];
    const LawParameters& law = bodies.law(pair);
    // Which of the two holds is too hard to predict for a branch.
    const auto either =
        static_cast<Index>(forces.of(p)->normal > 0) | static_cast<Index>(is_near(pair, law.range));
    flags[rank[p]] = law.lets_pass() ? 0 : either;
  }

 private:
  [[nodiscard]] RIPRAP_KERNEL bool is_near(Pair pair, double range) const {
    if (bodies.is_wall(pair.b)) return geometry_of(bodies, pair).gap <= range + wall_margin;
    const Grain<D>& a = bodies.grains[pair.a];
    const Grain<D>& b = bodies.grains[pair.b];
    const Vec<D> separation = separation_of(bodies, a, b);
    const double reach = a.radius + b.radius + range + margin;
    return dot(separation, separation) <= reach * reach;
  }
};

// Once the step is kept. Items: positions.
template <int D>
struct KeepForces {
  RoundFormat<D> format;

  RIPRAP_KERNEL void operator()(Index position) const {
    const Index p = format.contact_at(position);
    if (p == no_index) return;
    const ContactForce<D> force =
        format.force_of(format.rows.store.record(position).impulse(format.solved.bank),
                        format.pulls != nullptr ? format.pulls[p] : 0);
    // Without a push there is no friction; clearing it drops the signs of its zeros from the state.
    const bool pushes = force.push > 0;
    format.forces.set(p, {pushes ? force.push : 0, force.pull, where(pushes, force.slide, Spin<D>{}),
                          where(pushes, force.roll, Spin<D>{})});
  }
};

// Of those that were left out. They had no push, so only a pull can remain. Items: pairs.
template <int D>
struct DropForces {
  const Index* position_of;
  PairForces<D> forces;

  RIPRAP_KERNEL void operator()(Index p) const {
    if (position_of[p] == no_index) forces.set(p, {});
  }
};

}  // namespace riprap
