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
      shape(shape_of(model, state.walls, state.cell, bounds_of(state.grains))),
      volume(shape.volume * model.scene.depth),
      strain(strain_between(history.stage_start, shape.pose)) {
  if (interval > 0) {
    stress =
        (1 / (interval * volume)) * (state.totals.moment_impulse - history.last_row.totals.moment_impulse);
  }
  links.reserve(state.pairs.size());
  for (const PairState<D>& pair : state.pairs) {
    links.push_back({pair.a, pair.b, pair.b >= state.grains.size(), geometry_of(state, pair), pair.force});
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
  const auto add = [&](Key w, const Vec<D>& force) {
    forces[w].merge({-dot(force, state.walls[w].normal), force});
  };
  for (const Link<D>& link : links) {
    const Vec<D> on_b = -1.0 * link.force.on_a(link.at.normal);
    if (link.on_wall) {
      forces[link.b - state.grains.size()].merge({link.force.normal(), on_b});
    } else if (model.attached().glues(state.grains[link.b])) {
      add(model.attached().of(state.grains[link.b]).wall, on_b);
    }
  }
  for (std::size_t i = 0; i < model.attachments.size(); ++i)
    add(model.attachments[i].wall, model.attachments[i].stiffness * stretch_of(i));
  return forces;
}

template <int D>
Vec<D> Sample<D>::stretch_of(std::size_t attachment) const {
  const Attachment<D>& spring = model.attachments[attachment];
  return spring_stretch(spring, state.grains[model.free_grains + attachment].position,
                        state.walls[spring.wall].point, state.cell.period);
}

template struct Sample<2>;
template struct Sample<3>;

}  // namespace riprap
