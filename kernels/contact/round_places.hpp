// Chooses the pairs of balls that are contacts in this step, and keeps their forces after it.
#pragma once

#include "kernels/collision/pair_margin.hpp"
#include "kernels/contact/round_format.hpp"

namespace riprap {

// The list's pairs, then those of the points on facets. Counts the changes. Items: all of those.
struct JoinPairs {
  using Result = Count;

  const Pair* listed;
  Index listed_count;
  const Pair* on_facets;
  bool compares;
  Pair* joined;

  RIPRAP_KERNEL Result operator()(Index p) const {
    const Pair pair = p < listed_count ? listed[p] : on_facets[p - listed_count];
    const bool differs = compares && (joined[p].a != pair.a || joined[p].b != pair.b);
    joined[p] = pair;
    return {differs ? 1U : 0U};
  }
};

// Marks the pairs that may touch in this step. Items: pairs, and one more so that the running sum ends on the
// total.
template <int D>
struct FlagContacts {
  Bodies<D> bodies;
  const Pair* pairs;
  Index listed_count;
  Index pair_count;
  PairForces<D> forces;
  const Index* rank;
  PairMargin margin;
  double wall_margin;
  Index* flags;  // in batch order

  RIPRAP_KERNEL void operator()(Index p) const {
    if (p >= listed_count) {
      flags[p < pair_count ? rank[p] : p] = p < pair_count ? 1 : 0;
      return;
    }
    const Pair pair = pairs[p];
    flags[rank[p]] =
        bodies.can_meet(pair) && (forces.of(p)->normal > 0 || is_near(pair, bodies.law(pair).range)) ? 1 : 0;
  }

 private:
  [[nodiscard]] RIPRAP_KERNEL bool is_near(Pair pair, double range) const {
    if (bodies.is_wall(pair.b)) return geometry_of(bodies, pair).gap <= range + wall_margin;
    const Grain<D>& a = bodies.grains[pair.a];
    const Grain<D>& b = bodies.grains[pair.b];
    const Vec<D> separation = separation_of(bodies, a, b);
    Vec<D> velocity = a.velocity - b.velocity;
    if (bodies.cell_deforms) velocity += bodies.flow_before.across(separation);
    const double radii = a.radius + b.radius;
    const double reach =
        radii + range + margin.at(bodies.closing_time * ::fabs(dot(separation, velocity)) / radii);
    return dot(separation, separation) <= reach * reach;
  }
};

// Counts the pairs of grains that were left out, and come within range at their new speeds. Items: pairs.
template <int D>
struct CountMissedPairs {
  using Result = Count;

  Bodies<D> bodies;
  const Pair* pairs;
  const Index* position_of;
  const Grain<D>* moved;
  Gradient<D> flow;
  PairMargin margin;

  RIPRAP_KERNEL Result operator()(Index p) const {
    const Pair pair = pairs[p];
    if (position_of[p] != no_index || bodies.is_wall(pair.b)) return {};
    const Grain<D>& a = bodies.grains[pair.a];
    const Grain<D>& b = bodies.grains[pair.b];
    const Vec<D> separation = separation_of(bodies, a, b);
    Vec<D> velocity = moved[pair.a].velocity - moved[pair.b].velocity;
    if (bodies.cell_deforms) velocity += flow.across(separation);
    const double approach = -bodies.closing_time * dot(separation, velocity);
    if (approach <= margin.least * (a.radius + b.radius)) return {};
    const LawParameters& law = bodies.law(pair);
    const double distance = norm(separation);
    return {bodies.can_meet(pair) && approach > distance * (distance - a.radius - b.radius - law.range) ? 1U
                                                                                                        : 0U};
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
    const ContactForce<D> kept{pushes ? force.push : 0, force.pull, where(pushes, force.slide, Spin<D>{}),
                               where(pushes, force.roll, Spin<D>{})};
    if (ContactPoint<D>* point = format.facets.of(p)) {
      point->force = kept;
    } else {
      format.forces.set(p, kept);
    }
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
