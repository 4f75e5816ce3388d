// What does not change during a run.
#pragma once

#include "host/model/sample_shape.hpp"
#include "host/model/solid_model.hpp"
#include "host/scene/scene.hpp"
#include "kernels/laws/registry.hpp"
#include "kernels/solve/contact.hpp"

namespace riprap {

template <int N>
Vec<N> to_vec(const Triple& triple) {
  Vec<N> v{};
  for (int i = 0; i < N; ++i) v[i] = triple[static_cast<std::size_t>(i)];
  return v;
}

template <int D>
bool region_holds(const Region& region, const Vec<D>& point, double slack = 0) {
  for (std::size_t i = 0; i < D; ++i) {
    if (point.entries[i] < region[0][i] - slack || point.entries[i] > region[1][i] + slack) return false;
  }
  return true;
}

// Area in 2D.
template <int D>
double ball_volume(double radius) {
  constexpr double pi = 3.14159265358979323846;
  return D == 2 ? pi * radius * radius : 4 * pi / 3 * radius * radius * radius;
}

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
GrainSizes sizes_of(const std::vector<Grain<D>>& grains, const Part* part = nullptr);

template <int D>
Period<D> period_of(const Scene& scene);

template <int D>
Gradient<D> given_flow(const CellControl& control) {
  return {Vec<D>{} - to_vec<D>(control.strain_rate), control.shear_rate};
}

struct StageLaws {
  std::vector<LawParameters> table;  // [material_count][material_count]
  Friction friction = Friction::none;
  bool springs = false;  // or bonds, or contacts that stick
  bool shaped = false;
  double cohesion_range = 0;  // the longest
  double cohesion = 0;        // the strongest between grains
};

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

  SolidModel<D> solids;
  std::vector<StageLaws> laws;  // for each stage

  // One more than the scene has, for walls without a material.
  [[nodiscard]] Index material_count() const { return static_cast<Index>(scene.materials.size()) + 1; }
  [[nodiscard]] Index material_of(const WallSpec& wall) const {
    return static_cast<Index>(wall.material.value_or(scene.materials.size()));
  }
};

// Those of the state's own grains.
template <int D>
std::vector<Attachment<D>> attachments_of(const Model<D>& model, const State<D>& state) {
  if (!state.part) return model.attachments;
  std::vector<Attachment<D>> own;
  for (auto id = std::lower_bound(state.part->ids.begin(), state.part->ids.end(), model.free_grains);
       id != state.part->ids.end(); ++id)
    own.push_back(model.attachments[*id - model.free_grains]);
  return own;
}

// "1700 disks", or "1913 disks and 1 mesh, with 7704 elements".
template <int D>
std::string contents_of(const Model<D>& model);

// Checks what only shows once the grains are known.
template <int D>
Model<D> build_model(Scene scene, const State<D>& state);

// The sample ends at the centres of a rough wall's grains. `walls` may go on with the first bodies.
template <int D>
SampleShape<D> shape_of(const Model<D>& model, std::vector<WallState<D>> walls, const CellState<D>& cell,
                        const Box<D>& grain_bounds) {
  for (const GrainGroup& group : model.scene.groups) {
    if (group.wall) walls[*group.wall].point += group.sizes.range[0] * walls[*group.wall].normal;
  }
  SampleShape<D> shape = sample_shape(walls, cell.period, grain_bounds);
  shape.pose.tilt[D - 1] += cell.shear_strain;
  return shape;
}

// Reads or generates the grains. Adds to the scene's warnings.
template <int D>
State<D> initial_state(Scene& scene);

}  // namespace riprap
