#include "host/measures/sample.hpp"

namespace riprap {

template <int D>
Sample<D>::Sample(const Model<D>& of_model, const State<D>& of_state, const History<D>& of_history)
    : model(of_model),
      state(of_state),
      history(of_history),
      stage(model.scene.stages[static_cast<std::size_t>(state.clock.stage)]),
      laws(model.laws[static_cast<std::size_t>(state.clock.stage)]),
      time(state.clock.time(stage.time_step)),
      interval(time - history.last_row.time),
      shape(sample_shape(state.walls, model.period, bounds_of(state.grains))),
      volume(shape.volume * model.scene.depth),
      strain(strain_between(history.stage_start, shape.pose)) {
  if (interval > 0) {
    stress =
        (1 / (interval * volume)) * (state.totals.moment_impulse - history.last_row.totals.moment_impulse);
  }
  links.reserve(state.pairs.size());
  for (const PairState<D>& pair : state.pairs) {
    links.push_back(
        {pair.a, pair.b, pair.b >= state.grains.size(), geometry_of(state, model.period, pair), pair.force});
  }
}

template <int D>
Vec<D> Sample<D>::point_of(const Link<D>& link) const {
  const Grain<D>& a = state.grains[link.a];
  return a.position - (link.on_wall ? link.at.branch : a.radius + link.at.gap / 2) * link.at.normal;
}

template <int D>
std::vector<WallLoad<D>> Sample<D>::wall_forces() const {
  std::vector<WallLoad<D>> forces(state.walls.size());
  for (const Link<D>& link : links) {
    if (!link.on_wall) continue;
    forces[link.b - state.grains.size()].merge({link.force.normal(), -1.0 * link.force.on_a(link.at.normal)});
  }
  return forces;
}

template struct Sample<2>;
template struct Sample<3>;

}  // namespace riprap
