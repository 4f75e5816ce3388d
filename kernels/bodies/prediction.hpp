// Where the bodies will be at mid-step, and how fast, before any contact is known.
#pragma once

#include "kernels/bodies/grain.hpp"

namespace riprap {

template <int D>
struct Prediction {
  Box<D> bounds;      // of the grains' surfaces at mid-step
  Box<D> velocities;  // before the step, and after it were there no contacts
  double drift2 = 0;  // the largest squared distance from an anchor
  double kinetic_energy = 0;
  double fastest_rim = 0;  // of a corner about its centre

  RIPRAP_KERNEL void merge(const Prediction& other) {
    bounds.merge(other.bounds);
    velocities.merge(other.velocities);
    drift2 = larger(drift2, other.drift2);
    fastest_rim = larger(fastest_rim, other.fastest_rim);
    kinetic_energy += other.kinetic_energy;
  }
};

template <int D>
struct PredictGrains {
  using Result = Prediction<D>;

  const Grain<D>* grains;
  Period<D> period;
  Gradient<D> since_anchors;
  Vec<D> gravity;
  double time_step;

  RIPRAP_KERNEL Result operator()(Index i) const {
    const Grain<D>& grain = grains[i];
    Vec<D> midpoint = grain.midpoint(time_step);
    Vec<D> drift = drift_of(grain);
    Result prediction;
    prediction.bounds = {midpoint - filled<D>(grain.radius), midpoint + filled<D>(grain.radius)};
    prediction.velocities = {grain.velocity, grain.velocity};
    prediction.velocities.include(grain.velocity + time_step * gravity);
    prediction.drift2 = dot(drift, drift);
    prediction.kinetic_energy = grain.translation_energy() + grain.rotation_energy();
    return prediction;
  }

  // From its anchor, beyond what the cell's flow has carried it.
  [[nodiscard]] RIPRAP_KERNEL Vec<D> drift_of(const Grain<D>& grain) const {
    return period.nearest_image(grain.midpoint(time_step) - grain.anchor -
                                since_anchors.across(grain.anchor - period.low));
  }
};

// Items: grains.
template <int D>
struct BoundDrifts {
  using Result = Box<D>;

  PredictGrains<D> predict;

  RIPRAP_KERNEL Result operator()(Index i) const {
    Vec<D> drift = predict.drift_of(predict.grains[i]);
    return {drift, drift};
  }
};

}  // namespace riprap
