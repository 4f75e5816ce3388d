// One moment of a run, laid out for the measures and the writers.
#pragma once

#include "host/measures/history.hpp"
#include "host/model/model.hpp"

namespace riprap {

template <int D>
struct Link {
  Index a;
  Index b;
  bool on_wall;
  Geometry<D> at;
  PairForce<D> force;

  [[nodiscard]] bool carries_force() const { return force.push > 0 || force.pull > 0; }
};

template <int D>
struct Sample {
  Sample(const Model<D>& of_model, const State<D>& of_state, const History<D>& of_history);

  const Model<D>& model;
  const State<D>& state;
  const History<D>& history;
  const Stage& stage;
  const StageLaws& laws;
  double time;
  double interval;  // since the last row
  SampleShape<D> shape;
  double volume;  // with the depth
  Strain<D> strain;
  Vec<D * D> stress{};  // mean since the last row, positive in compression
  std::vector<Link<D>> links;

  [[nodiscard]] double mean_diameter() const { return 2 * model.sizes.mean; }
  [[nodiscard]] Vec<D> point_of(const Link<D>& link) const;
  [[nodiscard]] Vec<D> stretch_of(std::size_t attachment) const;
  // Half of a rough wall's grain lies in the sample.
  [[nodiscard]] double solid_of(const Grain<D>& grain) const {
    return ball_volume<D>(grain.radius) * (model.attached().holds(grain) ? 0.5 : 1);
  }
  // The force on each wall in the last step.
  [[nodiscard]] std::vector<WallLoad<D>> wall_forces() const;
};

}  // namespace riprap
