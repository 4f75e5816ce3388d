// What does not change during a run.
#pragma once

#include "host/model/enclosure.hpp"
#include "host/model/solid_model.hpp"
#include "host/model/stage_laws.hpp"
#include "host/model/time_scales.hpp"
#include "host/scene/vectors.hpp"

namespace riprap {

template <int D>
double mass_of(const Scene& scene, std::size_t material, double radius) {
  return scene.materials[material].density.value_or(0) * ball_volume<D>(radius) * scene.depth;
}

struct GrainSizes {
  double smallest = 0;
  double mean = 0;
  double second_largest = 0;   // zero for a single grain
  std::vector<double> levels;  // the largest radius of each level of boxes, finest first
};

// With a part, of the whole sample.
template <int D>
GrainSizes sizes_of(const std::vector<Grain<D>>& grains, const Subdomain* subdomain = nullptr);

template <int D>
Period<D> period_of(const Scene& scene);

template <int D>
Gradient<D> given_flow(const CellControl& control, double time) {
  const double factor = control.ramp.at(time);
  return {Vec<D>{} - factor * to_vec<D>(control.strain_rate), factor * control.shear_rate};
}

template <int D>
struct Model {
  Scene scene;
  GrainSizes sizes;
  double shortest_period = 0;

  double cell_inertia = 0;  // against a change of strain rate
  std::vector<Attachment<D>> attachments;
  Index free_grains = 0;  // when the model was built
  double mean_mass = 0;
  double node_radius = 0;  // of the membrane
  double density = 0;      // of the grains together

  std::vector<std::optional<Interval>> wall_levels;  // of each wall of facets: see mean_levels
  std::shared_ptr<const ShapeLibrary<D>> library;  // for those facets alone; shapes may have been added since

  SolidModel<D> solids;
  std::vector<StageLaws> laws;          // for each stage
  std::vector<TimeScales> time_scales;  // likewise
  double start_speed = 0;               // of the fastest surface when the model was built
  Index history_size = 0;               // of a contact's row: see kernels/laws/history.hpp

  // One more than the scene has, for walls without a material.
  [[nodiscard]] Index material_count() const { return static_cast<Index>(scene.materials.size()) + 1; }
  [[nodiscard]] Index material_of(const WallSpec& wall) const {
    return static_cast<Index>(wall.material.value_or(scene.materials.size()));
  }
};

// Those of the state's own grains.
template <int D>
std::vector<Attachment<D>> attachments_of(const Model<D>& model, const State<D>& state) {
  if (!state.subdomain) return model.attachments;
  const auto first_id = static_cast<Index>(state.grain_count() - model.attachments.size());
  std::vector<Attachment<D>> own;
  for (auto id = std::lower_bound(state.subdomain->ids.begin(), state.subdomain->ids.end(), first_id);
       id != state.subdomain->ids.end(); ++id)
    own.push_back(model.attachments[*id - first_id]);
  return own;
}

// The line along which a wall's own force or pressure acts.
template <int D>
Vec<D> guide_of(const WallState<D>& wall, const Drive& drive) {
  return wall.is_plane() ? wall.normal : to_vec<D>(drive.guide);
}

// Only its two projections.
template <int D>
Freedom<D> freedom_of(const WallState<D>& wall, const Drive& drive) {
  constexpr int spins = spin_size<D>;
  Freedom<D> freedom;
  if (!drive.active) return freedom;
  for (std::size_t i = 0; i < D; ++i) freedom.slides.entries[i * D + i] = drive.slides[i] ? 1 : 0;
  for (std::size_t i = 0; i < spins; ++i) freedom.turns.entries[i * spins + i] = drive.turns[i] ? 1 : 0;
  const Vec<D> rest = guide_of(wall, drive) - freedom.sliding(guide_of(wall, drive));
  if (drive.loaded && dot(rest, rest) > 1e-18) freedom.slides += outer((1 / dot(rest, rest)) * rest, rest);
  return freedom;
}

// Of its free axes.
template <int D>
double wall_energy(const WallState<D>& wall, const Drive& drive, const Freedom<D>& freedom) {
  return (drive.mass * dot(wall.velocity, freedom.sliding(wall.velocity)) +
          drive.inertia * dot(wall.spin, freedom.turning(wall.spin))) /
         2;
}

// Gives the walls what the scene says of them in the state's stage, and no checkpoint holds.
template <int D>
void describe_walls(const Scene& scene, State<D>& state) {
  for (std::size_t w = 0; w < std::min(state.walls.size(), scene.walls.size()); ++w) {
    const CylinderSpec cylinder = scene.walls[w].cylinder.value_or(CylinderSpec{});
    state.walls[w].radius = cylinder.outside ? -cylinder.radius : cylinder.radius;
    state.walls[w].is_absent = !scene.stages.at(static_cast<std::size_t>(state.clock.stage)).drives[w].active;
  }
}

// Calls use(id, group, selection) for each grain. Its selection is the group, or after those the zone, whose
// drive it has.
template <int D, class Use>
void each_selected(const Scene& scene, const State<D>& state, const Use& use) {
  for (Index g = 0, id = 0; g < state.group_sizes.size(); ++g) {
    for (const Index end = id + state.group_sizes[g]; id < end; ++id) {
      const Key zone = state.shapes.library ? state.shapes.forms[id].zone : no_index;
      use(id, g, zone == no_index ? g : static_cast<Index>(scene.groups.size() + zone));
    }
  }
}

// On the radii of a group, over this stage. That must be the next in which any grains grow.
template <int D>
double growth_factor(const Stage& stage, const State<D>& state, std::size_t group) {
  const auto growth = std::ranges::find(stage.changes.growths, group, &Growth::group);
  if (growth == stage.changes.growths.end() || !state.population.initial) return 1;
  const InitialPopulation<D>& initial = *state.population.initial;
  double count = 0;
  double radii = 0;
  for (std::size_t k = 0; k < initial.grains.size(); ++k) {
    count += initial.forms[k].group == group ? 1 : 0;
    radii += initial.forms[k].group == group ? initial.grains[k].radius : 0;
  }
  return growth->mean_radius && count > 0 ? growth->mean_radius.value_or(0) * count / radii : growth->factor;
}

// "1700 disks", or "1913 disks and 1 mesh, with 7704 elements".
template <int D>
std::string contents_of(const Model<D>& model);

// Checks what only shows once the grains are known.
template <int D>
Model<D> build_model(Scene scene, const State<D>& state);

// A wall of facets that closes a periodic cell bounds the sample like a plane at its mean level.
template <int D>
std::vector<WallState<D>> as_planes(const Model<D>& model, std::vector<WallState<D>> walls,
                                    const Box<D>& grain_bounds) {
  for (std::size_t w = 0; w < model.wall_levels.size(); ++w) {
    const std::optional<Interval>& levels = model.wall_levels[w];
    if (!levels) continue;
    const bool is_floor =
        grain_bounds.centre()[D - 1] > walls[w].point[D - 1] + ((*levels)[0] + (*levels)[1]) / 2;
    walls[w].point[D - 1] += (*levels)[is_floor ? 1 : 0];
    walls[w].normal = (is_floor ? 1.0 : -1.0) * unit_vector<D>(D - 1);
  }
  return walls;
}

// The sample ends at the centres of a rough wall's grains. `walls` may go on with the first bodies.
template <int D>
std::vector<WallState<D>> as_bounds(const Model<D>& model, std::vector<WallState<D>> walls,
                                    const Box<D>& grain_bounds) {
  for (const GrainGroup& group : model.scene.groups) {
    if (group.wall) walls[*group.wall].point += group.sizes.range[0] * walls[*group.wall].normal;
  }
  return as_planes(model, std::move(walls), grain_bounds);
}

// By its planes and periods alone: see sample_space.hpp.
template <int D>
Enclosure<D> enclosure_of(const Model<D>& model, std::vector<WallState<D>> walls, const CellState<D>& cell,
                          const Box<D>& grain_bounds) {
  Enclosure<D> shape =
      enclosure_of(as_bounds(model, std::move(walls), grain_bounds), cell.period, grain_bounds);
  shape.pose.tilt[D - 1] += cell.shear_strain;
  return shape;
}

}  // namespace riprap
