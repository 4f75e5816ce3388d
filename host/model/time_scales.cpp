#include "host/model/time_scales.hpp"

#include <algorithm>

#include "host/model/membrane.hpp"
#include "host/model/model.hpp"
#include "host/model/rough_layer.hpp"
#include "host/model/timetable.hpp"

namespace riprap {

namespace {

double size_of(const Triple& vector) {
  return norm(to_vec<3>(vector));
}

template <int D>
double fastest_push(const Model<D>& model, const Stage& stage) {
  const double d = 2 * model.sizes.mean;
  const double face = d * (D == 2 ? model.scene.depth : d);
  const double mass = model.density * face * d;
  double most = size_of(stage.gravity);
  for (const Drive& drive : stage.drives) {
    if (drive.slides_freely())
      most = std::max(most, (std::abs(drive.force) + size_of(drive.push.value)) / drive.mass +
                                std::abs(drive.pressure) * face / mass);
    if (drive.turns_freely()) most = std::max(most, size_of(drive.torque.value) / drive.inertia * d);
  }
  for (const Drive& drive : stage.grain_drives)
    most = std::max(most, (size_of(drive.push.value) + 4 * size_of(drive.torque.value) / d) / mass);
  most = std::max(most, stage.membrane.value * face / mass);
  for (const SetDrive& drive : stage.set_drives)
    most = std::max(most, (size_of(drive.force) + std::abs(drive.pressure) * face) / mass);
  for (const std::optional<double>& stress : stage.cell.stress)
    most = std::max(most, std::abs(stress.value_or(0)) * face / mass);
  return most;
}

double fastest_drive(const Stage& stage) {
  double most = 0;
  for (const std::vector<Drive>* drives : {&stage.drives, &stage.grain_drives}) {
    for (const Drive& drive : *drives)
      most = std::max({most, size_of(drive.velocity.value), size_of(drive.surface.value)});
  }
  for (const SetDrive& drive : stage.set_drives) {
    for (const std::optional<double>& speed : drive.velocity)
      most = std::max(most, std::abs(speed.value_or(0)));
  }
  return most;
}

double fastest_start(const GrainGroup& group) {
  double most = size_of(group.velocity);
  for (const Triple& velocity : group.velocities) most = std::max(most, size_of(velocity));
  return most;
}

template <int D>
double drift_rate(const Model<D>& model, const State<D>& state) {
  const Scene& scene = model.scene;
  if (!scene.has_forcing() || !state.fluids) return 0;
  // The balls around the floes overrate their areas, which errs on the short side.
  double area_per_mass = model.solids.empty() ? 0 : 1 / (model.density * scene.depth);
  for (const Grain<D>& grain : state.population.initial ? state.population.initial->grains : state.grains) {
    if (is_finite(grain.inverse_mass))
      area_per_mass = std::max(area_per_mass, ball_volume<D>(grain.radius) * grain.inverse_mass);
  }
  area_per_mass = communicator().most(area_per_mass);
  std::array<double, 2> speeds{};
  double crossing = 0;
  for (std::size_t f = 0; f < 2; ++f) {
    for (const Vec<2>& velocity : (*state.fluids)[f].velocities)
      speeds[f] = std::max(speeds[f], norm(velocity));
  }
  const double water = scene.fluids[1].drag;
  double slip = speeds[1] + (water > 0 ? std::sqrt(scene.fluids[0].drag / water) : 1) * speeds[0];
  for (const GrainGroup& group : scene.groups) slip = std::max(slip, fastest_start(group));
  for (const FluidGrid& grid : *state.fluids) {
    if (grid.counts[0] * grid.counts[1] > 1)
      crossing = std::max(crossing, slip / std::min(grid.spacing[0], grid.spacing[1]));
  }
  return std::abs(scene.coriolis) + std::max(2 * water * slip * area_per_mass, crossing);
}

}  // namespace

template <int D>
TimeScales time_scales_of(const Model<D>& model, const Stage& stage, const State<D>& state) {
  const Scene& scene = model.scene;
  const double d = 2 * model.sizes.mean;
  TimeScales scales;
  const double allowed = stage.solver.accuracy * d;
  scales.acceleration = fastest_push(model, stage);
  double swelling = 0;
  for (const Growth& growth : stage.changes.growths)
    swelling = std::max(swelling, std::abs(growth_factor(stage, state, growth.group) - 1) / stage.end());
  scales.opening = std::min(std::sqrt(allowed / scales.acceleration),
                            allowed / std::max(fastest_drive(stage), swelling * d));
  const double strain_rate = size_of(stage.cell.strain_rate) + std::abs(stage.cell.shear_rate);
  scales.straining = 1 / strain_rate;
  double rate = std::max(strain_rate, swelling);
  for (const Drive& drive : stage.drives) rate = std::max(rate, size_of(drive.spin.value));
  if (stage.membrane.value > 0) scales.stable = membrane_step_limit<D>(scene, stage, model.node_radius);
  scales.driving = 1 / rate;
  scales.drifting = 1 / drift_rate(model, state);

  // Grains should have just cleared a source when it pours again.
  double exchange = std::min({std::sqrt(d / size_of(stage.gravity)) / 2, d / fastest_drive(stage),
                              stage.duration.value_or(infinity) / parts_of_a_stage});
  for (const GrainGroup& group : scene.groups) {
    exchange = std::min(exchange, d / fastest_start(group));
    if (group.wall) scales.stable = std::min(scales.stable, spring_limit<D>(scene, stage, group));
    if (group.cracks) scales.stable = std::min(scales.stable, group.cracks->impact_time);
  }
  scales.exchange = exchange;
  return scales;
}

template <int D>
double spring_limit(const Scene& scene, const Stage& stage, const GrainGroup& layer) {
  const Drive& drive = stage.drives[layer.wall.value_or(0)];
  const double of_wall =
      drive.slides_freely() ? static_cast<double>(rough_layer<D>(scene, layer).size()) / drive.mass : 0;
  return 1 /
         std::sqrt(layer.spring * (1 / mass_of<D>(scene, layer.material, layer.sizes.range[0]) + of_wall));
}

// They act explicitly. Gershgorin's circles bound their highest frequency.
template <int D>
std::pair<double, Index> corner_limit([[maybe_unused]] const State<D>& state) {
  if constexpr (D == 2) {
    const std::vector<Grain<2>>& grains = state.grains;
    std::vector<double> rates(state.lattice.corners.empty() ? 0 : grains.size());
    for (const CornerSpring& corner : state.lattice.corners) {
      const auto arm = [&](int end) {
        return state.cell.period.nearest_image(grains[corner.nodes[end]].position -
                                               grains[corner.nodes[0]].position);
      };
      Vec<3> reach{};
      for (int k = 0; k < 3; ++k) {
        const double inverse_mass = grains[corner.nodes[k]].inverse_mass;
        if (is_finite(inverse_mass))
          reach[k] = norm(CornerSpring::slope(k, arm(1), arm(2))) * std::sqrt(inverse_mass);
      }
      for (int k = 0; k < 3; ++k)
        rates[corner.nodes[k]] += corner.stiffness * reach[k] * dot(reach, filled<3>(1));
    }
    if (const auto worst = std::ranges::max_element(rates); worst != rates.end())
      return {2 / std::sqrt(*worst), static_cast<Index>(worst - rates.begin())};
  }
  return {infinity, no_index};
}

#define RIPRAP_INSTANTIATE_TIME_SCALES(D)                                             \
  template TimeScales time_scales_of(const Model<D>&, const Stage&, const State<D>&); \
  template double spring_limit<D>(const Scene&, const Stage&, const GrainGroup&);     \
  template std::pair<double, Index> corner_limit(const State<D>&)
RIPRAP_INSTANTIATE_TIME_SCALES(2);
RIPRAP_INSTANTIATE_TIME_SCALES(3);

}  // namespace riprap
