#include "host/model/solid_model.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/model/reference_mesh.hpp"
#include "host/util/machine.hpp"

namespace riprap {

namespace {

bool is_held(const Scene& scene, std::size_t mesh) {
  bool held = scene.meshes[mesh].periodic != std::array<bool, 3>{};
  for (const Stage& stage : scene.stages) {
    for (std::size_t s = 0; s < scene.sets.size(); ++s)
      held = held || (scene.sets[s].mesh == mesh && stage.set_drives[s].acts());
  }
  return held;
}

template <int D>
void add_skin(const Prototype<D>& prototype, Index body, SolidModel<D>& solids) {
  const Index first_site = solids.first_sites.emplace_back(solids.site_count());
  const Index first_facet = solids.first_facets.emplace_back(static_cast<Index>(solids.facets.size()));
  const Index first_edge = solids.first_edges.emplace_back(static_cast<Index>(solids.edges.size()));
  const auto first_arm = static_cast<Index>(solids.arms.size());
  for (Facet<D> facet : prototype.facets) {
    for (Index& site : facet.sites) site += first_site;
    facet.body = body;
    facet.edges = {first_edge + facet.edges.begin, first_edge + facet.edges.end};
    solids.facets.push_back(facet);
  }
  for (MeshEdge edge : prototype.edges) {
    for (Index* site : {edge.sites, edge.sites + 1, edge.wings, edge.wings + 1})
      *site += *site != no_index ? first_site : 0;
    edge.facet += first_facet;
    solids.edges.push_back(edge);
  }
  for (const Range arms : prototype.arms_of)
    solids.arms_of.push_back({first_arm + arms.begin, first_arm + arms.end});
  for (const NodeArm arm : prototype.arms)
    solids.arms.push_back({first_site + arm.from, first_site + arm.to});
}

// Half-balls come after every node, so they wait in `balls`.
template <int D>
void add_body(const Prototype<D>& prototype, double scale, double depth, Index id, Index grain,
              SolidModel<D>& solids, std::vector<Site<D>>& balls) {
  ReferenceMesh<D>& shape = solids.references.back();
  const auto index = static_cast<Index>(solids.bodies.size());
  Solid<D> body = prototype.body;
  body.first_node = static_cast<Index>(solids.node_bodies.size());
  body.first_element = static_cast<Index>(solids.element_bodies.size());
  body.first_plastic = shape.can_yield ? solids.plastic_count : no_index;
  body.node_count = shape.node_count;
  body.id = id;
  body.scale = scale;
  body.volume *= scale * scale * (D == 2 ? 1 : scale);
  body.volume_scale = scale * scale * (D == 2 ? depth : scale);
  body.radius = grain != no_index ? scale : body.radius;
  body.inverse_mass /= body.volume_scale;
  body.inertia = (body.volume_scale * scale * scale) * body.inertia;
  body.inverse_inertia = (1 / (body.volume_scale * scale * scale)) * body.inverse_inertia;
  solids.bodies.push_back(body);
  ++shape.body_count;
  solids.body_references.push_back(static_cast<Index>(solids.references.size() - 1));
  solids.body_grains.push_back(grain);
  solids.node_bodies.insert(solids.node_bodies.end(), shape.node_count, index);
  solids.element_bodies.insert(solids.element_bodies.end(), prototype.element_count, index);
  solids.plastic_count += shape.can_yield ? shape.point_count : 0;

  add_skin(prototype, index, solids);
  solids.mean_facet_width += scale * prototype.facet_width_sum;
  for (Index s = 0; s < prototype.node_sites + prototype.ball_sites; ++s) {
    const Index part = prototype.first_site + s;
    (s < prototype.node_sites ? solids.sites : balls)
        .push_back({{}, solids.reference_sites[part].radius, {index, part}});
  }
}

template <int D>
void find_first_body(const MeshSpec& spec, const Prototype<D>& prototype, SolidModel<D>& solids) {
  if (!spec.periodic[0] || prototype.node_sites == 0) return;
  Vec<D> sum{};
  for (Index s = 0; s < prototype.node_sites; ++s)
    sum += solids.reference_sites[prototype.first_site + s].normal;
  if (std::abs(sum[D - 1]) > 0.9 * static_cast<double>(solids.references.back().surface_nodes.size()))
    solids.first_bodies.push_back({static_cast<Index>(solids.bodies.size() - 1),
                                   (sum[D - 1] > 0 ? 1.0 : -1.0) * unit_vector<D>(D - 1)});
}

// An estimate, with the copies made for output.
template <int D>
void check_memory(const Mesh& mesh, double bodies, const Origin& origin) {
  const double elements = bodies * static_cast<double>(mesh.elements.size());
  const double needed = elements * (D == 2 ? 1500 : 5000);
  if (needed > usable_memory_bytes() || elements > 2e8) {
    origin.fail(fmt::format(
        "{:.0f} elements need about {:.3g} GB of memory; this process may use {:.3g} GB, and a run "
        "holds at most 2e8",
        elements, needed / 1e9, usable_memory_bytes() / 1e9));
  }
}

}  // namespace

template <int D>
SolidModel<D> build_solid_model(const Scene& scene, const State<D>& state) {
  SolidModel<D> solids;
  solids.meshes = state.solids.meshes;
  solids.order = state.solids.order;
  if (!scene.has_meshes()) return solids;
  solids.grain_bodies.assign(state.grains.size(), no_index);

  std::vector<Site<D>> balls;
  for (Index m = 0; m < scene.meshes.size(); ++m) {
    const MeshSpec& spec = scene.meshes[m];
    const Mesh& mesh = solids.meshes->at(m);
    check_memory<D>(mesh, 1, spec.origin);
    Prototype<D> prototype = add_shape(scene, spec, mesh, is_held(scene, m), solids);
    solids.references.back().mesh = m;
    add_surface(scene, spec, m, mesh, prototype, solids);
    add_sets(scene, m, mesh, prototype, solids);
    add_body(prototype, 1, scene.depth, static_cast<Index>(state.grains.size() + state.walls.size()) + m,
             no_index, solids, balls);
    find_first_body(spec, prototype, solids);
  }
  Index first_id = 0;
  auto next_mesh = static_cast<Index>(scene.meshes.size());
  for (std::size_t g = 0; g < scene.groups.size(); first_id += state.group_sizes[g++]) {
    const std::optional<GrainMeshSpec>& wanted = scene.groups[g].mesh;
    if (!wanted) continue;
    const Index own_mesh = next_mesh++;
    if (state.group_sizes[g] == 0) continue;
    MeshSpec spec;
    spec.material = scene.groups[g].material;
    spec.options = wanted->options;
    spec.temperature = scene.groups[g].temperature;
    spec.origin = wanted->origin;
    const Mesh& mesh = solids.meshes->at(own_mesh);
    check_memory<D>(mesh, state.group_sizes[g], spec.origin);
    Prototype<D> prototype = add_shape(scene, spec, mesh, false, solids);
    add_surface(scene, spec, no_index, mesh, prototype, solids);
    solids.references.back().mesh = own_mesh;
    solids.references.back().modal = true;
    for (Index k = first_id; k < first_id + state.group_sizes[g]; ++k) {
      const Index id = solids.order.empty() ? k : solids.order[k];
      solids.grain_bodies[id] = static_cast<Index>(solids.bodies.size());
      add_body(prototype, state.grains[id].radius, scene.depth, id, id, solids, balls);
    }
  }
  solids.first_ball_site = solids.site_count();
  solids.sites.insert(solids.sites.end(), balls.begin(), balls.end());
  solids.mean_facet_width /= static_cast<double>(std::max<std::size_t>(solids.facets.size(), 1));
  for (const Stage& stage : scene.stages) drivers_of(solids, stage);
  return solids;
}

template <int D>
std::string name_of_body(const Scene& scene, const SolidModel<D>& solids, Index body) {
  return body < scene.meshes.size() ? "meshes." + scene.meshes[body].name
                                    : fmt::format("grain {}", solids.body_grains[body]);
}

std::string name_of_id(const Scene& scene, Index first_wall_id, Index id) {
  if (id < first_wall_id) return fmt::format("grain {}", id);
  const std::size_t other = id - first_wall_id;
  return other < scene.walls.size() ? "walls." + scene.walls[other].name
                                    : "meshes." + scene.meshes[other - scene.walls.size()].name;
}

template <int D>
std::vector<NodeRole<D>> drivers_of(const SolidModel<D>& solids, const Stage& stage) {
  NodeRole<D> none{};
  for (int i = 0; i < D; ++i) none.driver[i] = none.solution[i] = none.root[i] = no_index;
  std::vector<NodeRole<D>> roles(solids.nodes.size(), none);
  for (const SetMember<D>& member : solids.members) {
    const SetDrive& drive = stage.set_drives[member.set];
    NodeRole<D>& role =
        roles[solids.view().reference_node_of(solids.bodies[solids.node_bodies[member.node]], member.node)];
    for (std::size_t i = 0; i < D; ++i) {
      if (!drive.velocity[i]) continue;
      if (role.driver[i] == no_index) role.driver[i] = member.set;
      const SetDrive& first = stage.set_drives[role.driver[i]];
      const bool same_ramp = first.velocity_ramp == drive.velocity_ramp &&
                             (first.velocity_ramp.is_constant() || first.since_stage == drive.since_stage);
      if (first.velocity[i] != drive.velocity[i] || (drive.velocity[i] != 0.0 && !same_ramp))
        drive.origin.fail(fmt::format("it shares a node with {}, which gives it another velocity along {}",
                                      first.origin.key, axis_names[i]));
    }
  }
  return roles;
}

template SolidModel<2> build_solid_model(const Scene&, const State<2>&);
template SolidModel<3> build_solid_model(const Scene&, const State<3>&);
template std::string name_of_body(const Scene&, const SolidModel<2>&, Index);
template std::string name_of_body(const Scene&, const SolidModel<3>&, Index);
template std::vector<NodeRole<2>> drivers_of(const SolidModel<2>&, const Stage&);
template std::vector<NodeRole<3>> drivers_of(const SolidModel<3>&, const Stage&);

}  // namespace riprap
