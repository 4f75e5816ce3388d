// What the grains did to each wall in a step.
#pragma once

#include "kernels/collision/balls.hpp"
#include "kernels/core/fixed_sum.hpp"
#include "kernels/solver/slot.hpp"

namespace riprap {

template <int D>
struct WallLoad {
  double normal = 0;  // positive when the grains push the wall
  Vec<D> total{};     // on the wall

  RIPRAP_KERNEL void merge(const WallLoad& other) {
    normal += other.normal;
    total += other.total;
  }
};

// Items: walls.
template <int D>
struct ReadWallSpeeds {
  const Wall<D>* walls;
  const Index* first_slot;  // of each wall
  const Slot<D>* slots;
  double* normal_speeds;

  RIPRAP_KERNEL void operator()(Index w) const {
    normal_speeds[w] = dot(slots[first_slot[w]].velocity, walls[w].normal);
  }
};

// The force of its springs on one wall. Items: grains.
template <int D>
struct SumSprings {
  using Result = VectorSum<D>;

  Bodies<D> bodies;
  Key wall;

  RIPRAP_KERNEL Result operator()(Index i) const {
    const Grain<D>& grain = bodies.grains[i];
    if (!bodies.attachments.holds(grain) || bodies.attachments.of(grain).wall != wall || !bodies.owns(grain))
      return {};
    return {bodies.spring_force(grain)};
  }
};

// Teams: walls. Adds the step's impulse to a running total, which the host reads only for output.
template <int D>
struct TallyWallLoads {
  using Result = WallLoad<D>;

  Bodies<D> bodies;
  const Pair* pairs;
  const Index* first_end;  // of each wall
  const Index* ends;
  const ContactForce<D>* forces;
  WallLoad<D>* impulses;

  [[nodiscard]] RIPRAP_KERNEL Index size(Index w) const { return first_end[w + 1] - first_end[w]; }

  [[nodiscard]] RIPRAP_KERNEL Result item(Index w, Index k) const {
    const Index p = ends[first_end[w] + k] / 2;
    Vec<D> on_grain = bodies.time_step * forces[p].on_a(bodies.geometry(pairs[p]).normal);
    return {dot(on_grain, bodies.walls[w].normal), -1.0 * on_grain};
  }

  RIPRAP_KERNEL void finish(Index w, const Result& sum) const { impulses[w].merge(sum); }
};

}  // namespace riprap
