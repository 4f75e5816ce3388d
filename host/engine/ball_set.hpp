// Rigid grains whose orientation does not matter.
#pragma once

#include "host/engine/body_set.hpp"

namespace riprap {

template <int D>
class BallSet : public BodySet<D> {
 public:
  BallSet(StepData<D>& data, ShapeState<D> shapes) : data_(data), shapes_(std::move(shapes)) {}

  Prediction<D> predict() override;
  MotionSums<D> integrate(const IntegrateGrains<D>& grains) override;
  void save(State<D>& state) const override;

 protected:
  StepData<D>& data_;
  ShapeState<D> shapes_;  // no step changes these
};

}  // namespace riprap
