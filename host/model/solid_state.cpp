#include "host/model/solid_state.hpp"

#include <algorithm>
#include <utility>

namespace riprap {

template <int D>
void mirror_frames(const SolidModel<D>& solids, State<D>& state) {
  for (Index b = 0; b < solids.bodies.size(); ++b) {
    const Index id = solids.body_grains[b];
    if (id == no_index) continue;
    const FloatingFrame<D>& frame = state.solids.frames[b];
    const Solid<D>& body = solids.bodies[b];
    state.grains[id] = {frame.position, frame.velocity, body.scale, body.inverse_mass, id, body.material, {},
                        frame.spin,     frame.rotation};
  }
}

template <int D>
bool fits(const SolidModel<D>& solids, const State<D>& state) {
  const SolidState<D>& own = state.solids;
  return own.frames.size() == solids.bodies.size() && own.nodes.size() == solids.node_bodies.size() &&
         own.plastic.size() == solids.plastic_count && own.sets.size() + 1 == solids.first_member.size() &&
         std::all_of(own.touches.begin(), own.touches.end(), [&](const ContactPoint<D>& touch) {
           return touch.site < solids.site_count() &&
                  touch.target < solids.first_wall_target() + state.walls.size();
         });
}

template <int D>
State<D> rigid_part(const SolidModel<D>& solids, const State<D>& state) {
  State<D> part;
  for (const Index id : solids.rigid_ids) {
    part.grains.push_back(state.grains[id]);
    part.grains.back().id = static_cast<Index>(part.grains.size() - 1);
  }
  const auto renumbered = [&](Index body) {
    const auto rank =
        std::lower_bound(solids.rigid_ids.begin(), solids.rigid_ids.end(), body) - solids.rigid_ids.begin();
    return static_cast<Index>(rank + (body < state.grains.size() ? 0 : body - state.grains.size()));
  };
  for (const BallContact<D>& pair : state.pairs)
    part.pairs.push_back({renumbered(pair.a), renumbered(pair.b), pair.force});
  return part;
}

template <int D>
void add_meshed_grains(const SolidModel<D>& solids, State<D>& state) {
  const std::vector<Grain<D>> rigid =
      std::exchange(state.grains, std::vector<Grain<D>>(solids.grain_bodies.size()));
  for (Grain<D> grain : rigid) {
    grain.id = solids.rigid_ids[grain.id];
    state.grains[grain.id] = grain;
  }
  for (BallContact<D>& pair : state.pairs) {
    pair.a = solids.rigid_ids[pair.a];
    pair.b = pair.b < rigid.size() ? solids.rigid_ids[pair.b]
                                   : static_cast<Index>(pair.b - rigid.size() + state.grains.size());
  }
  mirror_frames(solids, state);
}

template <int D>
std::vector<WallState<D>> first_body_walls(const SolidModel<D>& solids,
                                           const std::vector<FloatingFrame<D>>& frames,
                                           const std::vector<NodeMotion<D>>& nodes) {
  std::vector<WallState<D>> walls;
  for (const FirstBody<D>& first : solids.first_bodies) {
    const Solid<D>& body = solids.bodies[first.body];
    const std::vector<Index>& surface = solids.reference_of(first.body).surface_nodes;
    const double weight = 1 / static_cast<double>(surface.size());
    WallState<D>& wall = walls.emplace_back();
    for (const Index n : surface) {
      wall.point +=
          weight * (solids.nodes[body.reference_node + n].position + nodes[body.first_node + n].displacement);
      wall.velocity += weight * nodes[body.first_node + n].velocity;
    }
    wall.normal = first.normal;
    wall.impulse = {-dot(frames[first.body].contact_impulse, first.normal),
                    frames[first.body].contact_impulse};
  }
  return walls;
}

#define RIPRAP_INSTANTIATE(D)                                          \
  template void mirror_frames(const SolidModel<D>&, State<D>&);        \
  template bool fits(const SolidModel<D>&, const State<D>&);           \
  template State<D> rigid_part(const SolidModel<D>&, const State<D>&); \
  template void add_meshed_grains(const SolidModel<D>&, State<D>&);    \
  template std::vector<WallState<(D)>> first_body_walls(               \
      const SolidModel<D>&, const std::vector<FloatingFrame<(D)>>&, const std::vector<NodeMotion<(D)>>&)
RIPRAP_INSTANTIATE(2);
RIPRAP_INSTANTIATE(3);

}  // namespace riprap
