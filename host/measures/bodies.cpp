// The motion of and the torque on each wall, the force on driven grains, and the grains that are followed.
#include <fmt/format.h>

#include "host/measures/measures.hpp"

namespace riprap {

namespace {

template <int D>
void measure_driven(const Snapshot<D>& snapshot, std::size_t selection, const std::string& prefix, Row& row) {
  if (!snapshot.model.scene.any_stage(
          [&](const Stage& stage) { return stage.grain_drives[selection].acts_on_grains(); }))
    return;
  const auto impulse = [&](const Totals<D>& totals) {
    return selection < totals.driven_impulses.size() ? totals.driven_impulses[selection] : WallLoad<D>{};
  };
  const WallLoad<D> now = impulse(snapshot.state.totals);
  const WallLoad<D> before = impulse(snapshot.mark.totals);
  const double rate = snapshot.stage.grain_drives[selection].acts_on_grains() ? snapshot.rate() : undefined;
  add_components(row, prefix + "force_", rate * (now.total - before.total));
  add_components(row, prefix + "torque_", rate * (now.torque - before.torque));
}

template <int D>
void measure_followed(const Snapshot<D>& snapshot, Row& row) {
  struct Motion {
    double count = 0;
    Vec<D> position{};
    Vec<D> travel{};
    Vec<D> velocity{};
    Spin<D> spin{};

    void merge(const Motion& other) { *this = other.count > 0 ? other : *this; }
  };
  const State<D>& state = snapshot.state;
  std::map<double, Motion> found;
  for (const double label : snapshot.stage.output.followed) found[label] = {};
  for (std::size_t id = 0; id < state.grains.size() && !found.empty(); ++id) {
    const Grain<D>& grain = state.grains[id];
    if (const auto entry = found.find(state.label_of(grain.id)); entry != found.end() && state.owns(grain.id))
      entry->second = {1, grain.position, snapshot.travel_of(grain), full_velocity(state, grain), grain.spin};
  }
  for (const auto& [label, own] : found) {
    const Motion motion = communicator().merged(own);
    const double scale = ratio(1, motion.count);
    const std::string prefix = fmt::format("grain.{:.0f}.", label);
    add_components(row, prefix, scale * motion.position);
    add_components(row, prefix + "displacement_", scale * motion.travel);
    add_components(row, prefix + "velocity_", scale * motion.velocity);
    add_components(row, prefix + "spin_", scale * motion.spin);
  }
}

}  // namespace

template <int D>
void measure_bodies(const Snapshot<D>& snapshot, Row& row) {
  const Scene& scene = snapshot.model.scene;
  const State<D>& state = snapshot.state;
  for (std::size_t w = 0; w < state.walls.size(); ++w) {
    const WallState<D>& wall = state.walls[w];
    const WallLoad<D>& before = snapshot.mark.wall_impulses[w];
    const std::string prefix = "walls." + scene.walls[w].name + ".";
    add_components(row, prefix + "torque_", snapshot.rate() * (wall.impulse.torque - before.torque));
    add_components(row, prefix + "displacement_", wall.point - to_vec<D>(scene.walls[w].point));
    add_components(row, prefix + "angle_", wall.turn);
  }
  auto grain = state.grains.begin();
  for (std::size_t g = 0; g < scene.groups.size(); ++g) {
    double mass = 0;
    Vec<D> moment{};
    Vec<D> travel{};
    for (Index i = 0; i < state.group_sizes[g]; ++i, ++grain) {
      if (!state.owns(grain->id)) continue;
      // Those that a wall holds have no mass of their own.
      const double own =
          is_finite(grain->inverse_mass) ? 1 / grain->inverse_mass : snapshot.volume_of(*grain);
      mass += own;
      moment += own * grain->position;
      travel += own * snapshot.travel_of(*grain);
    }
    communicator().add(mass, moment, travel);
    const std::string prefix = "grains." + scene.groups[g].name + ".";
    add_components(row, prefix, ratio(1, mass) * moment);
    add_components(row, prefix + "displacement_", ratio(1, mass) * travel);
    measure_driven(snapshot, g, prefix, row);
  }
  for (std::size_t z = 0; z < scene.zones.size(); ++z)
    measure_driven(snapshot, scene.groups.size() + z, "zones." + scene.zones[z].name + ".", row);
  measure_followed(snapshot, row);
}

RIPRAP_INSTANTIATE_MEASURE(measure_bodies);

}  // namespace riprap
