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
                        frame.spin,     frame.rotation, {}};
  }
}

template <int D>
void start_mesh_heat(const SolidModel<D>& solids, State<D>& state) {
  std::vector<double>& temperatures = state.solids.temperatures = {};
  for (Index b = 0; b < solids.bodies.size(); ++b) {
    const Index id = solids.body_grains[b];
    temperatures.insert(
        temperatures.end(), solids.bodies[b].node_count,
        id == no_index ? solids.bodies[b].start_temperature : state.shapes.forms[id].temperature);
  }
  state.solids.thermal_strains.assign(solids.element_bodies.size(), 0);
}

template <int D>
bool fits(const SolidModel<D>& solids, const State<D>& state) {
  const SolidState<D>& own = state.solids;
  return own.frames.size() == solids.bodies.size() && own.nodes.size() == solids.node_bodies.size() &&
         own.plastic.size() == solids.plastic_count && own.sets.size() + 1 == solids.first_member.size();
}

template <int D>
Vec<D> site_position(const SolidModel<D>& solids, const SolidState<D>& state, SiteSource source) {
  const Solid<D>& body = solids.bodies[source.body];
  const ReferenceSite<D>& site = solids.reference_sites[source.part];
  Vec<D> place = body.scale * site.position;
  for (int c = 0; c < D; ++c)
    place += site.weights[c] * state.nodes[body.first_node + site.nodes[c]].displacement;
  return state.frames[source.body].position +
         rotation_of<D>(state.frames[source.body].orientation).to_world(place);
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

#define RIPRAP_INSTANTIATE(D)                                                            \
  template void mirror_frames(const SolidModel<D>&, State<D>&);                          \
  template void start_mesh_heat(const SolidModel<D>&, State<D>&);                        \
  template bool fits(const SolidModel<D>&, const State<D>&);                             \
  template Vec<D> site_position(const SolidModel<D>&, const SolidState<D>&, SiteSource); \
  template std::vector<WallState<(D)>> first_body_walls(                                 \
      const SolidModel<D>&, const std::vector<FloatingFrame<(D)>>&, const std::vector<NodeMotion<(D)>>&)
RIPRAP_INSTANTIATE(2);
RIPRAP_INSTANTIATE(3);

}  // namespace riprap
