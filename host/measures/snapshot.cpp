#include "host/measures/snapshot.hpp"

#include "host/model/sample_space.hpp"
#include "host/model/solid_state.hpp"

namespace riprap {

namespace {

template <int D>
std::vector<WallState<D>> with_first_bodies(const SolidModel<D>& solids, const State<D>& state) {
  std::vector<WallState<D>> walls = state.walls;
  for (const WallState<D>& wall : first_body_walls(solids, state.solids.frames, state.solids.nodes))
    walls.push_back(wall);
  return walls;
}

}  // namespace

template <int D>
Snapshot<D>::Snapshot(const Model<D>& of_model, const State<D>& of_state, const History<D>& of_history,
                      const Mark<D>& since)
    : model(of_model),
      state(of_state),
      history(of_history),
      mark(since),
      stage(model.scene.stages[static_cast<std::size_t>(state.clock.stage)]),
      laws(model.laws[static_cast<std::size_t>(state.clock.stage)]),
      attachments(attachments_of(model, state)),
      time(state.clock.time()),
      interval(time - mark.time),
      walls(with_first_bodies(model.solids, state)),
      solids(facts_of_solids(model.solids, state.solids)),
      enclosure(sample_space(model, state, walls, bounds())),
      volume(enclosure.volume * model.scene.depth),
      strain(strain_between(history.stage_start, enclosure.pose)),
      links(state) {
  if (interval > 0) {
    moment = (1 / interval) * (state.totals.moment_impulse - mark.totals.moment_impulse);
    stress = (1 / volume) * moment;
  }
}

template <int D>
Mark<D> Snapshot<D>::as_mark() const {
  Mark<D> now{time, strain.largest(), state.totals, {}, mesh_impulses()};
  for (const WallState<D>& wall : walls) now.wall_impulses.push_back(wall.impulse);
  return now;
}

template <int D>
std::string Snapshot<D>::name_of(Index body) const {
  if (body < state.grains.size()) return std::to_string(state.label_of(body));
  const std::size_t other = body - state.grains.size();
  return other < state.walls.size() ? model.scene.walls[other].name
                                    : model.scene.meshes[other - state.walls.size()].name;
}

template <int D>
Index Snapshot<D>::material_of(Index body) const {
  if (body < state.grains.size()) return state.grains[body].material;
  const std::size_t other = body - state.grains.size();
  return other < state.walls.size() ? model.material_of(model.scene.walls[other])
                                    : model.solids.bodies[other - state.walls.size()].material;
}

template <int D>
Box<D> Snapshot<D>::bounds() const {
  Box<D> box = communicator().merged(bounds_of(state.grains));
  for (std::size_t m = 0; m < model.scene.meshes.size(); ++m) box.merge(solids[m].bounds);
  if (box.low[0] > box.high[0]) box = {{}, filled<D>(model.sizes.mean)};
  return box;
}

template <int D>
std::vector<Vec<D>> Snapshot<D>::mesh_impulses() const {
  std::vector<Vec<D>> impulses;
  for (std::size_t m = 0; m < model.scene.meshes.size(); ++m)
    impulses.push_back(state.solids.frames[m].contact_impulse);
  for (const SetTally<D>& set : state.solids.sets) impulses.push_back(set.impulse);
  return impulses;
}

template <int D>
std::vector<WallLoad<D>> Snapshot<D>::wall_forces() const {
  std::vector<WallLoad<D>> forces(state.walls.size());
  const auto add = [&](Key w, const Vec<D>& force, const Vec<D>& point, double along_contact = 0,
                       const Spin<D>& roll = {}) {
    forces[w].merge(load_on_wall(state.walls[w].normal, force, along_contact,
                                 cross(point - state.walls[w].point, force) + roll));
  };
  // To the wall that a body is, or moves with.
  const auto push = [&](Index body, const auto&... load) {
    if (body >= state.grains.size()) {
      if (body - state.grains.size() < forces.size()) add(body - state.grains.size(), load...);
    } else if (attached().glues(state.grains[body])) {
      add(attached().of(state.grains[body]).wall, load...);
    } else if (state.shapes.library && state.shapes.forms[body].holder != no_index) {
      add(state.shapes.forms[body].holder, load...);
    }
  };
  each_contact([&](const ContactPoint<D>& contact, const double* /*history*/) {
    for (const double sign : {-1, 1})
      push(sign < 0 ? contact.b : contact.a, sign * contact.force.on_a(contact.normal), contact.point,
           contact.force.normal(), (sign * contact.radius) * contact.force.roll);
  });
  for (const Bond& bond : state.lattice.bonds) {
    const Vec<D> on_a = (bond.tension / norm(arm(bond.a, bond.b))) * arm(bond.a, bond.b);
    push(bond.a, on_a, state.grains[bond.a].position);
    push(bond.b, -1.0 * on_a, state.grains[bond.b].position);
  }
  if constexpr (D == 2) {
    for (const CornerSpring& corner : state.lattice.corners) {
      const Vec<2> first = arm(corner.nodes[0], corner.nodes[1]);
      const Vec<2> second = arm(corner.nodes[0], corner.nodes[2]);
      for (int k = 0; k < 3; ++k)
        push(corner.nodes[k], corner.force_on(k, first, second), state.grains[corner.nodes[k]].position);
    }
  }
  for (Index i = 0; i < attachments.size(); ++i) {
    if (state.owns(free_grains() + i))
      add(attachments[i].wall, attachments[i].stiffness * stretch_of(i),
          state.grains[free_grains() + i].position);
  }
  communicator().merge_each(forces);
  return forces;
}

template <int D>
Vec<D> Snapshot<D>::stretch_of(std::size_t attachment) const {
  const Attachment<D>& spring = attachments[attachment];
  return spring_stretch(spring, state.grains[free_grains() + attachment].position,
                        state.walls[spring.wall].point, state.cell.period);
}

template struct Snapshot<2>;
template struct Snapshot<3>;

}  // namespace riprap
