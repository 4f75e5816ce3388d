#include "host/engine/ball_set.hpp"

#include "kernels/launch/launch.hpp"

namespace riprap {

template <int D>
Prediction<D> BallSet<D>::predict() {
  return reduce(data_.device, data_.now.grains.size(),
                PredictGrains<D>{data_.now.grains.data(), data_.cell.period, data_.cell.since_anchors,
                                 data_.gravity(), data_.time_step});
}

template <int D>
MotionSums<D> BallSet<D>::integrate(const IntegrateGrains<D>& grains) {
  return reduce(data_.device, data_.now.grains.size(), grains);
}

template <int D>
void BallSet<D>::save(State<D>& state) const {
  data_.now.grains.each_on_host([&](const Grain<D>& grain) { state.grains[grain.id] = grain; });
  state.shapes = shapes_;
}

template class BallSet<2>;
template class BallSet<3>;

}  // namespace riprap
