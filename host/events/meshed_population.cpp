#include "host/events/meshed_population.hpp"

#include <algorithm>
#include <numeric>

#include "host/model/solid_state.hpp"
#include "kernels/collision/mesh_facet.hpp"

namespace riprap {

namespace {

// Those that stay keep their order within each group, and newcomers follow.
std::vector<Index> followed_order(const std::vector<Index>& before, const std::vector<Index>& new_ids,
                                  const std::vector<Index>& group_sizes) {
  std::vector<Index> ranks(std::accumulate(group_sizes.begin(), group_sizes.end(), std::size_t{0}), no_index);
  for (Index k = 0; k < new_ids.size(); ++k) {
    if (const Index id = new_ids[before.empty() ? k : before[k]]; id != no_index) ranks[id] = k;
  }
  std::vector<Index> order(ranks.size());
  std::iota(order.begin(), order.end(), 0);
  auto first = order.begin();
  for (const Index size : group_sizes) {
    std::stable_sort(first, first + size, [&](Index a, Index b) { return ranks[a] < ranks[b]; });
    first += size;
  }
  return order;
}

template <int D>
void follow_features(const SolidModel<D>& before, const SolidModel<D>& now,
                     const std::vector<Index>& new_bodies, ContactPoint<D>& point) {
  const auto site = [&](Index s) {
    if (s >= before.first_ball_site) return s - before.first_ball_site + now.first_ball_site;
    const Index body = before.sites[s].source.body;
    return s - before.first_sites[body] + now.first_sites[new_bodies[body]];
  };
  auto& [on_a, on_b] = point.features;
  if (on_a < before.site_count()) {
    on_a = site(on_a);
  } else if (on_a < rigid_feature) {
    const Index edge = on_a - before.site_count();
    const Index body = before.facets[before.edges[edge].facet].body;
    on_a = now.site_count() + edge - before.first_edges[body] + now.first_edges[new_bodies[body]];
  }
  if (on_b < before.facets.size()) {
    const Index body = before.facets[on_b].body;
    on_b = on_b - before.first_facets[body] + now.first_facets[new_bodies[body]];
  } else if (on_b < rigid_feature) {
    on_b = static_cast<Index>(now.facets.size()) + site(on_b - static_cast<Index>(before.facets.size()));
  }
}

}  // namespace

template <int D>
SolidModel<D> follow_grains(const Scene& scene, const SolidModel<D>& before,
                            const std::vector<Index>& new_ids, State<D>& state) {
  const SolidState<D> old = state.solids;
  SolidState<D>& next = state.solids;
  next.order = followed_order(old.order, new_ids, state.group_sizes);
  SolidModel<D> now = build_solid_model(scene, state);
  next.frames.assign(now.bodies.size(), {});
  next.nodes.assign(now.node_bodies.size(), {});
  next.plastic.assign(now.plastic_count, {});
  if (scene.has_heat()) start_mesh_heat(now, state);
  for (Index b = 0; b < now.bodies.size(); ++b) {
    if (const Index id = now.body_grains[b]; id != no_index)
      next.frames[b] = frame_of(state.grains[id], scene.seed, state.label_of(id));
  }
  std::vector<Index> new_bodies(before.bodies.size(), no_index);
  for (Index b = 0; b < before.bodies.size(); ++b) {
    const Index id = before.body_grains[b];
    if (id != no_index && new_ids[id] == no_index) continue;
    new_bodies[b] = id == no_index ? b : now.grain_bodies[new_ids[id]];
    const Solid<D>& from = before.bodies[b];
    const Solid<D>& to = now.bodies[new_bodies[b]];
    next.frames[new_bodies[b]] = old.frames[b];
    std::copy_n(&old.nodes[from.first_node], from.node_count, &next.nodes[to.first_node]);
    if (scene.has_heat()) {
      std::copy_n(&old.temperatures[from.first_node], from.node_count, &next.temperatures[to.first_node]);
      std::copy_n(&old.thermal_strains[from.first_element], before.mesh_of(b).elements.size(),
                  &next.thermal_strains[to.first_element]);
    }
    if (from.first_plastic != no_index)
      std::copy_n(&old.plastic[from.first_plastic], before.reference_of(b).point_count,
                  &next.plastic[to.first_plastic]);
  }
  for (ContactPoint<D>& point : state.contacts.points) follow_features(before, now, new_bodies, point);
  mirror_frames(now, state);
  return now;
}

template <int D>
MeshObstacles<D>::MeshObstacles(const Model<D>& model, const State<D>& state)
    : solids_(model.solids), state_(state), sites_(solids_.sites), shifts_(model.scene.meshes.size()) {
  for (Site<D>& site : sites_) site.position = site_position(solids_, state.solids, site.source);
  for (Index m = 0; m < shifts_.size(); ++m) {
    boundary_faces_.push_back(boundary_faces(solids_.mesh_of(m), D));
    const Solid<D>& body = solids_.bodies[m];
    for (Index n = 0; n < body.node_count; ++n)
      shifts_[m] += (1.0 / body.node_count) * state.solids.nodes[body.first_node + n].displacement;
  }
}

template <int D>
bool MeshObstacles<D>::meet(const Vec<D>& centre, double radius) const {
  const Period<D>& period = state_.cell.period;
  for (Index m = 0; m < shifts_.size(); ++m) {
    const FloatingFrame<D>& frame = state_.solids.frames[m];
    const Vec<D> from_frame =
        solids_.bodies[m].is_free() ? period.nearest_image(centre - frame.position) : centre;
    const Vec<D> unmoved =
        rotation_of<D>(frame.orientation).to_body(from_frame) - shifts_[m] + solids_.reference_of(m).centre;
    if (encloses(solids_.mesh_of(m), boundary_faces_[m], unmoved)) return true;
  }
  for (const Facet<D>& facet : solids_.facets) {
    if (facet.body < shifts_.size() &&
        PlacedFacet<D>(sites_.data(), facet).nearest(centre, period).distance < radius)
      return true;
  }
  return std::any_of(sites_.begin() + solids_.first_ball_site, sites_.end(), [&](const Site<D>& ball) {
    return norm(period.nearest_image(centre - ball.position)) < radius + ball.radius;
  });
}

template SolidModel<2> follow_grains(const Scene&, const SolidModel<2>&, const std::vector<Index>&,
                                     State<2>&);
template SolidModel<3> follow_grains(const Scene&, const SolidModel<3>&, const std::vector<Index>&,
                                     State<3>&);
template class MeshObstacles<2>;
template class MeshObstacles<3>;

}  // namespace riprap
