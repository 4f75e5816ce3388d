#include "host/setup/solid_start.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/import/mesh_file.hpp"
#include "host/mesh/generate.hpp"
#include "host/model/model.hpp"
#include "host/model/solid_state.hpp"
#include "host/util/portable_math.hpp"
#include "host/util/text.hpp"
#include "kernels/collision/order.hpp"

namespace riprap {

namespace {

void keep_piece(const MeshFileSpec& file, const Origin& origin, Mesh& mesh) {
  std::vector<bool> kept(mesh.elements.size());
  if (file.piece > 0) {
    const std::vector<Index> numbers = piece_numbers(mesh);
    if (file.piece > std::ranges::max(numbers))
      origin.fail(
          fmt::format("there is no piece {}; the file has {}", file.piece, std::ranges::max(numbers)));
    for (std::size_t e = 0; e < kept.size(); ++e) kept[e] = numbers[e] == file.piece;
  } else {
    std::vector<std::string> names;
    for (const MeshGroup& group : mesh.groups) {
      if (!group.elements.empty()) names.push_back(group.name);
      for (const Index e : group.name == file.group ? group.elements : std::vector<Index>{}) kept[e] = true;
    }
    if (std::ranges::count(names, file.group) == 0)
      origin.fail(
          fmt::format("no group of elements is called '{}'; {}", file.group, suggestion(file.group, names)));
  }
  keep_elements(kept, mesh);
  std::erase_if(mesh.groups, [](const MeshGroup& group) { return group.nodes.empty(); });
}

template <int D>
Mesh mesh_from_file(const MeshFileSpec& file, Mesh mesh, const Origin& origin) {
  if (file.piece > 0 || !file.group.empty()) keep_piece(file, origin, mesh);
  Box<3> bounds;
  for (Vec<3>& node : mesh.nodes) {
    node = file.scale * node + to_vec<3>(file.shift);
    bounds.include(node);
  }
  if (D == 2 && bounds.size()[2] > 1e-9 * norm(bounds.size()))
    origin.fail("in a 2D scene, expected a mesh in a plane of constant z");
  // Gmsh numbers the corners whichever way the surface was drawn.
  for (MeshElement& element : mesh.elements) {
    if (quadrature_of<D>(mesh, element).points[0].volume < 0) mirror(element, D);
  }
  return mesh;
}

// Along a space-filling curve, so that the bodies that touch are close in memory until the sample is well
// mixed.
template <int D>
std::vector<Index> order_in_space(const State<D>& state) {
  const auto count = static_cast<Index>(state.grains.size());
  const Box<D> bounds = bounds_of(state.grains);
  constexpr int bits = 16;
  std::vector<Vec<D>> places;
  places.reserve(count);
  for (const Grain<D>& grain : state.grains) places.push_back(grain.position);
  std::vector<Key> keys(count);
  std::vector<Index> order(count);
  const MortonKeys<D> curve{
      state.grains.data(), places.data(), bounds.low, filled<D>((1U << bits) / norm(bounds.size())), bits,
      keys.data(),         order.data()};
  for (Index id = 0; id < count; ++id) curve(id);
  auto first = order.begin();
  for (const Index size : state.group_sizes) {
    std::stable_sort(first, first + size, [&](Index a, Index b) { return keys[a] < keys[b]; });
    first += size;
  }
  return order;
}

// The centre of a shape that is not convex may lie outside it.
template <int D>
Vec<D> point_inside(const State<D>& state, const Grain<D>& grain) {
  if (!state.shapes.library) return grain.position;
  const ShapeLibrary<D>& library = *state.shapes.library;
  const Form<D>& form = state.shapes.forms[grain.id];
  const Range parts = library.shapes[form.shape].parts;
  const Vec<D> own = parts.begin < parts.end
                         ? library.parts[parts.begin].centre
                         : library.shells.peaks[library.shape_shells[form.shape].peaks.begin].within;
  return grain.position + grain.radius * rotation_of<D>(form.orientation).to_world(own);
}

// A point of each grain, and the centres of other meshes' outer elements.
template <int D>
void check_bodies_are_outside(const Scene& scene, const SolidModel<D>& solids, const State<D>& state) {
  for (Index m = 0; m < scene.meshes.size(); ++m) {
    const Mesh& mesh = solids.mesh_of(m);
    const std::vector<MeshFace> boundary = boundary_faces(mesh, D);
    Box<D> bounds;
    for (Index n = 0; n < mesh.nodes.size(); ++n) bounds.include(mesh.node<D>(n));
    const auto holds = [&](const Vec<D>& point) {
      for (int i = 0; i < D; ++i) {
        if (point[i] <= bounds.low[i] || point[i] >= bounds.high[i]) return false;
      }
      return encloses(mesh, boundary, point);
    };
    const Origin& origin = scene.meshes[m].origin;
    for (const Grain<D>& grain : state.grains) {
      if (holds(point_inside(state, grain)))
        origin.fail(
            fmt::format("grain {} starts inside this mesh; keep the grains' region clear of it", grain.id));
    }
    for (Index other = 0; other < scene.meshes.size(); ++other) {
      for (const MeshFace& face :
           other != m ? solids.reference_of(other).boundary : std::vector<MeshFace>{}) {
        const MeshElement& element = solids.mesh_of(other).elements[face.element];
        const Vec<D> centre = centre_of<D>(solids.mesh_of(other), element);
        if (holds(centre))
          origin.fail(fmt::format("element {} of meshes.{} starts inside this mesh", element.tag,
                                  scene.meshes[other].name));
      }
    }
  }
}

template <int D>
void check_walls_are_outside(const Scene& scene, const SolidModel<D>& solids, const State<D>& state) {
  for (Index m = 0; m < scene.meshes.size(); ++m) {
    const Solid<D>& body = solids.bodies[m];
    for (const Index n : solids.reference_of(m).surface_nodes) {
      const Vec<D> position = solids.reference_of(m).centre + solids.nodes[body.reference_node + n].position;
      for (std::size_t w = 0; w < state.walls.size(); ++w) {
        if (state.walls[w].surface().distance(position) < -0.01 * body.radius &&
            !scene.lets_pass(body.material, scene.walls[w])) {
          scene.meshes[m].origin.fail(
              fmt::format("its surface starts behind wall '{}'; move it, or list the faces that may touch "
                          "under `surface`",
                          scene.walls[w].name));
        }
      }
    }
  }
}

}  // namespace

template <int D>
std::shared_ptr<const std::vector<Mesh>> load_meshes(const Scene& scene, std::vector<std::string>* warnings) {
  std::vector<Mesh> meshes;
  std::map<std::filesystem::path, Mesh> files;
  std::vector<std::string> unheard;
  for (const MeshSpec& spec : scene.meshes) {
    if (const auto* block = std::get_if<BlockSpec>(&spec.source)) meshes.push_back(block_mesh(*block, D));
    if (const auto* ball = std::get_if<BallSpec>(&spec.source)) meshes.push_back(ball_mesh(*ball, D));
    if (const auto* file = std::get_if<MeshFileSpec>(&spec.source)) {
      if (!files.contains(file->path))
        files[file->path] =
            read_mesh_file(file->path, D, spec.origin, warnings != nullptr ? *warnings : unheard);
      meshes.push_back(mesh_from_file<D>(*file, files[file->path], spec.origin));
    }
    if (!spec.roughness) continue;
    for (Vec<3>& node : meshes.back().nodes)
      node[D - 1] += spec.roughness->lift(node[0], node[1], node[D - 1]);
  }
  for (const GrainGroup& group : scene.groups) {
    if (group.mesh) meshes.push_back(ball_mesh(group.mesh->ball, D));
  }
  return std::make_shared<const std::vector<Mesh>>(std::move(meshes));
}

template <int D>
void start_solids(const Scene& scene, State<D>& state) {
  state.solids.order = order_in_space(state);
  const SolidModel<D> solids = build_solid_model(scene, state);
  check_bodies_are_outside(scene, solids, state);
  check_walls_are_outside(scene, solids, state);
  SolidState<D>& start = state.solids;
  start.nodes.resize(solids.node_bodies.size());
  start.plastic.resize(solids.plastic_count);
  start.sets.resize(scene.sets.size());
  const Stage& stage = scene.stages.front();
  const std::vector<NodeRole<D>> roles = drivers_of(solids, stage);
  for (Index b = 0; b < solids.bodies.size(); ++b) {
    FloatingFrame<D>& frame = start.frames.emplace_back();
    frame.orientation[0] = 1;
    const Solid<D>& body = solids.bodies[b];
    if (const Index id = solids.body_grains[b]; id != no_index) {
      const Grain<D>& grain = state.grains[id];
      frame = frame_of(grain, scene.seed, id);
    } else if (body.is_free()) {
      frame.position = state.cell.period.wrap(solids.reference_of(b).centre);
      frame.velocity = to_vec<D>(scene.meshes[b].velocity);
      frame.spin = to_vec<spin_size<D>>(scene.meshes[b].spin);
    } else {
      for (Index n = 0; n < solids.reference_of(b).node_count; ++n) {
        for (int i = 0; i < D; ++i) {
          const Index driver = roles[body.reference_node + n].driver[i];
          start.nodes[body.first_node + n].velocity[i] =
              driver == no_index
                  ? to_vec<D>(scene.meshes[b].velocity)[i]
                  : stage.set_drives[driver].velocity_ramp.at(0) *
                        stage.set_drives[driver].velocity[static_cast<std::size_t>(i)].value_or(0);
        }
      }
    }
  }
  mirror_frames(solids, state);
  if (scene.has_heat()) start_mesh_heat(solids, state);
}

template std::shared_ptr<const std::vector<Mesh>> load_meshes<2>(const Scene&, std::vector<std::string>*);
template std::shared_ptr<const std::vector<Mesh>> load_meshes<3>(const Scene&, std::vector<std::string>*);
template void start_solids(const Scene&, State<2>&);
template void start_solids(const Scene&, State<3>&);

}  // namespace riprap
