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
Gradient<D> given_flow(const CellControl& control) {
  return {Vec<D>{} - to_vec<D>(control.strain_rate), control.shear_rate};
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
  double density = 0;  // of the grains together

  std::vector<std::optional<Interval>> wall_levels;  // of each wall of facets: see mean_levels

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

// The line that a loaded wall is free along.
template <int D>
Vec<D> guide_of(const WallState<D>& wall, const Drive& drive) {
  return wall.is_plane() ? wall.normal : to_vec<D>(drive.guide);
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
Enclosure<D> enclosure_of(const Model<D>& model, std::vector<WallState<D>> walls, const CellState<D>& cell,
                          const Box<D>& grain_bounds) {
  for (const GrainGroup& group : model.scene.groups) {
    if (group.wall) walls[*group.wall].point += group.sizes.range[0] * walls[*group.wall].normal;
  }
  Enclosure<D> shape =
      enclosure_of(as_planes(model, std::move(walls), grain_bounds), cell.period, grain_bounds);
  shape.pose.tilt[D - 1] += cell.shear_strain;
  return shape;
}

}  // namespace riprap
