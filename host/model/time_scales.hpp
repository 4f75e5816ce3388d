// The times that a scene sets by itself, which bound a step before it is tried.
#pragma once

#include "host/scene/scene.hpp"

namespace riprap {

template <int D>
struct Model;
template <int D>
struct State;

// The usual interval of sources and sinks, in given steps.
inline constexpr std::int64_t exchange_steps = 25;

// Infinite where the stage has no such thing.
struct TimeScales {
  double opening = infinity;    // in which the loads and drives move a body by the accuracy
  double driving = infinity;    // in which a wall turns by a radian, or the cell strains by one
  double straining = infinity;  // in which the cell alone does
  double drifting = infinity;   // in which the fluids turn a floe, or bring it up to speed
  double stable = infinity;    // the longest step that rough walls' springs, the membrane and cracks can take
  double exchange = infinity;  // the usual interval of sources and sinks
  double acceleration = 0;     // the most that the loads give a body
};

template <int D>
TimeScales time_scales_of(const Model<D>& model, const Stage& stage, const State<D>& state);

// The longest step that a rough wall's springs can take.
template <int D>
double spring_limit(const Scene& scene, const Stage& stage, const GrainGroup& layer);

// Likewise for the lattices' corner springs, with the id of the node that sets it.
template <int D>
std::pair<double, Index> corner_limit(const State<D>& state);

}  // namespace riprap
