// What the grains did to each wall in a step.
#pragma once

#include "kernels/bodies/wall.hpp"
#include "kernels/detect/pair.hpp"
#include "kernels/solve/slot.hpp"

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

// Teams: walls. Adds the step's impulse to a running total, which the host reads only for output.
template <int D>
struct TallyWallLoads {
  using Result = WallLoad<D>;

  const Wall<D>* walls;
  const Index* first_end;  // of each wall
  const Index* ends;
  const PairForce<D>* forces;
  double time_step;
  WallLoad<D>* impulses;

  [[nodiscard]] RIPRAP_KERNEL Index size(Index w) const { return first_end[w + 1] - first_end[w]; }

  [[nodiscard]] RIPRAP_KERNEL Result item(Index w, Index k) const {
    const PairForce<D>& force = forces[ends[first_end[w] + k] / 2];
    return {time_step * force.normal(), -time_step * force.on_a(walls[w].normal)};
  }

  RIPRAP_KERNEL void finish(Index w, const Result& sum) const { impulses[w].merge(sum); }
};

}  // namespace riprap
