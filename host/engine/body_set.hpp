// One kind of bodies, and its part of a step before and after the contact solve.
#pragma once

#include "host/engine/step_data.hpp"
#include "kernels/bodies/prediction.hpp"
#include "kernels/motion/grains.hpp"

namespace riprap {

template <int D>
class BodySet {
 public:
  BodySet() = default;
  BodySet(const BodySet&) = delete;
  BodySet& operator=(const BodySet&) = delete;
  virtual ~BodySet() = default;

  virtual Prediction<D> predict() = 0;
  // At mid-step, once the neighbour list has put the grains in order.
  virtual void place() {}
  // These two leave the state as it is, so that the step can be redone.
  virtual MotionSums<D> integrate(const IntegrateGrains<D>& grains) = 0;
  virtual ElementSums strain() { return {}; }
  // Throws RunError if a body cannot take the step.
  virtual void check(const ElementSums& /*sums*/) const {}
  virtual void accept() {}

  virtual void save(State<D>& state) const = 0;
};

}  // namespace riprap
