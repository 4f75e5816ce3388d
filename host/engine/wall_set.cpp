#include "host/engine/wall_set.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <functional>

#include "host/model/enclosure.hpp"
#include "host/util/portable_math.hpp"
#include "kernels/launch/launch.hpp"
#include "kernels/motion/grains.hpp"

namespace riprap {

namespace {

template <int D>
double furthest_in(const Box<D>& box, const Vec<D>& from) {
  return norm(box.centre() - from) + norm(box.size()) / 2;
}

}  // namespace

template <int D>
WallSet<D>::WallSet(Device& device, const Model<D>& model, std::vector<WallState<D>> walls)
    : device_(device),
      model_(model),
      walls_(std::move(walls)),
      expected_(walls_),
      loads_(walls_.size()),
      outer_forces_(walls_.size()),
      spring_forces_(walls_.size()),
      sent_(walls_.size()) {
  std::vector<WallLoad<D>> impulses;
  impulses.reserve(walls_.size());
  for (WallState<D>& wall : walls_) impulses.push_back(std::exchange(wall.impulse, {}));
  // The processes' tallies are added up, so one carries what came before.
  impulses_.assign(communicator().leads() ? impulses : std::vector<WallLoad<D>>(impulses.size()));
  device_walls_.assign(sent_);
  solved_velocities_.resize_exactly(walls_.size());
  solved_rims_.resize_exactly(walls_.size());
}

// Only from the first word that changed to the last.
template <int D>
void WallSet<D>::send(std::size_t w, const Wall<D>& wall) {
  using Words = std::array<Key, sizeof(Wall<D>) / sizeof(Key)>;
  const auto now = std::bit_cast<Words>(wall);
  const auto before = std::bit_cast<Words>(sent_[w]);
  const auto first = std::ranges::mismatch(now, before).in1 - now.begin();
  const auto end = now.rend() - std::mismatch(now.rbegin(), now.rend(), before.rbegin()).first;
  sent_[w] = wall;
  if (end > first)
    device_.upload(reinterpret_cast<Key*>(device_walls_.data() + w) + first, now.data() + first,
                   static_cast<std::size_t>(end - first) * sizeof(Key));
}

template <int D>
void WallSet<D>::predict(const Clock& clock, const Bodies<D>& bodies, const Box<D>& grain_bounds,
                         const SampleMarks<D>& marks) {
  stage_ = &model_.scene.stages[static_cast<std::size_t>(clock.stage)];
  const double h = time_step_ = bodies.time_step;
  for (std::size_t w = 0; w < walls_.size(); ++w) {
    expected_[w] = walls_[w];
    expected_[w].point += (h / 2) * walls_[w].velocity;
    expected_[w].normal = rotated(walls_[w].normal, (h / 2) * walls_[w].spin);
    expected_[w].axis = rotated(walls_[w].axis, (h / 2) * walls_[w].spin);
    if (!walls_[w].is_plane())
      expected_[w].orientation = turned<D>(walls_[w].orientation, (h / 2) * walls_[w].spin);
  }
  areas_.assign(walls_.size(), 0);
  if (std::ranges::any_of(stage_->drives, &Drive::needs_area)) {
    Enclosure<D> shape = enclosure_of(expected_, bodies.period, grain_bounds);
    fit_loaded_areas(model_, *stage_, expected_, bodies.period, marks, shape);
    areas_ = shape.wall_areas;
  }

  for (std::size_t w = 0; w < walls_.size(); ++w)
    send(w, wall_ahead(w, clock.time_since(stage_->drives[w].since_stage), areas_[w]));
  add_springs(bodies);
}

// `time` is that of its ramps, at the start of the step.
template <int D>
Wall<D> WallSet<D>::wall_ahead(std::size_t w, double time, double area) {
  constexpr int spins = spin_size<D>;
  const Drive& drive = stage_->drives[w];
  const double h = time_step_;
  WallState<D>& ahead = expected_[w];
  Wall<D> wall = ahead.surface();
  if (!drive.active) return wall;
  Freedom<D>& freedom = wall.freedom = freedom_of(ahead, drive);
  wall.velocity_before = walls_[w].velocity;
  wall.spin_before = walls_[w].spin;
  wall.surface_before = to_vec<D>(drive.surface.at(time));
  wall.surface = to_vec<D>(drive.surface.at(time + h));
  wall.material = model_.material_of(model_.scene.walls[w]);
  freedom.held_velocity = wall.driven(to_vec<D>(drive.velocity.at(time + h)));
  wall.velocity = ahead.velocity = freedom.held_velocity + freedom.sliding(wall.velocity_before);
  wall.spin = ahead.spin = to_vec<spins>(drive.spin.at(time + h)) + freedom.turning(wall.spin_before);
  if (!drive.is_free()) return wall;

  const double own = drive.ramp.at(time + h / 2) * (drive.force + drive.pressure * area * model_.scene.depth);
  loads_[w] = {0,
               freedom.sliding(own * guide_of(ahead, drive) + to_vec<D>(drive.push.at(time + h / 2)) +
                               outer_forces_[w]),
               to_vec<spins>(drive.torque.at(time + h / 2))};
  // One that only turns gets a mass beside which the grains' are nothing.
  const double d = 2 * model_.sizes.mean;
  const double mass =
      drive.slides_freely() ? drive.mass : 1e4 * std::max(drive.inertia / (d * d), model_.mean_mass);
  wall.inverse_mass = 1 / mass;
  wall.velocity += h * (wall.inverse_mass * loads_[w].total + freedom.sliding(to_vec<D>(stage_->gravity)));
  if (!drive.turns_freely()) return wall;
  wall.spin_per_rim = std::sqrt(mass / drive.inertia);
  wall.spin += (h / drive.inertia) * loads_[w].torque;
  return wall;
}

template <int D>
void WallSet<D>::add_springs(const Bodies<D>& bodies) {
  for (const GrainGroup& group : model_.scene.groups) {
    if (!group.wall || group.spring == 0) continue;
    const std::size_t w = *group.wall;
    spring_forces_[w] =
        communicator().merged(reduce(device_, bodies.grain_count, SumSprings<D>{bodies, w})).value;
    Wall<D> wall = sent_[w];
    wall.velocity += (time_step_ * wall.inverse_mass) * wall.freedom.sliding(spring_forces_[w]);
    send(w, wall);
  }
}

template <int D>
void WallSet<D>::place_at_anchors() {
  for (std::size_t w = 0; w < walls_.size(); ++w) {
    Wall<D> wall = walls_[w].surface();
    wall.point = walls_[w].anchor_point;
    (wall.radius != 0 ? wall.axis : wall.normal) = walls_[w].anchor_normal;
    send(w, wall);
  }
}

template <int D>
void WallSet<D>::drop_anchors() {
  for (std::size_t w = 0; w < walls_.size(); ++w) {
    walls_[w].anchor_point = sent_[w].point;
    walls_[w].anchor_normal = sent_[w].normal + sent_[w].axis;
  }
}

template <int D>
double WallSet<D>::drift(const Box<D>& grain_bounds, const Box<D>& grain_drifts) const {
  double most = 0;
  for (std::size_t w = 0; w < walls_.size(); ++w) {
    const WallState<D>& wall = walls_[w];
    if (wall.is_absent) continue;
    if (wall.radius != 0) {
      most = std::max(most, norm(sent_[w].point - wall.anchor_point) + furthest_in(grain_drifts, {}) +
                                2 * norm(sent_[w].axis - wall.anchor_normal) *
                                    furthest_in(grain_bounds, wall.anchor_point));
      continue;
    }
    const Box<D> around{grain_bounds.low - wall.anchor_point, grain_bounds.high - wall.anchor_point};
    most = std::max(most, around.support(wall.anchor_normal - sent_[w].normal) -
                              sent_[w].distance(wall.anchor_point) +
                              grain_drifts.support(-1.0 * wall.anchor_normal));
  }
  return most;
}

template <int D>
double WallSet<D>::closing_speed(const std::vector<WallState<D>>& walls, const Box<D>& grain_bounds,
                                 const Box<D>& grain_velocities) {
  double most = 0;
  for (const WallState<D>& wall : walls) {
    if (wall.is_absent) continue;
    const Box<D> around{grain_bounds.low - wall.point, grain_bounds.high - wall.point};
    const double advance =
        dot(wall.velocity, wall.normal) + around.support(-1.0 * cross(wall.spin, wall.normal));
    most = std::max(most, advance + grain_velocities.support(-1.0 * wall.normal));
    if (wall.is_plane()) continue;
    const double turning = wall.radius != 0 ? norm(cross(wall.spin, wall.axis)) : norm(wall.spin);
    most = std::max(
        most, furthest_in(grain_velocities, wall.velocity) + turning * furthest_in(grain_bounds, wall.point));
  }
  return most;
}

template <int D>
Index WallSet<D>::first_wall_body(const Schedule& schedule) const {
  return schedule.first_slot.size() - device_walls_.size();
}

template <int D>
WallMotion<D> WallSet<D>::integrate(const Schedule& schedule, const Slot<D>* slots) {
  // Little is copied: from the first free wall to the last, and the spins only if one is free.
  const std::vector<Drive>& drives = stage_->drives;
  const auto first = static_cast<std::size_t>(std::ranges::find_if(drives, &Drive::is_free) - drives.begin());
  const auto end = static_cast<std::size_t>(
      drives.rend() - std::find_if(drives.rbegin(), drives.rend(), std::mem_fn(&Drive::is_free)));
  std::vector<Vec<D>> velocities;
  std::vector<Spin<D>> rims(walls_.size());
  if (first < end) {
    for_each(device_, device_walls_.size(),
             ReadWallSlots<D>{schedule.first_slot.data() + first_wall_body(schedule), slots,
                              solved_velocities_.data(), solved_rims_.data()});
    velocities = solved_velocities_.to_host(first, end - first);
    if (std::ranges::any_of(drives, &Drive::turns_freely)) rims = solved_rims_.to_host();
  }
  const double h = time_step_;
  WallMotion<D> motion{walls_};
  for (std::size_t w = 0; w < walls_.size(); ++w) {
    const Drive& drive = stage_->drives[w];
    const Wall<D>& mid = sent_[w];
    WallState<D>& wall = motion.walls[w];
    wall.velocity = mid.velocity;
    wall.spin = mid.spin;
    if (drive.is_free()) {
      const Spin<D> by_contacts = mid.spin_per_rim * rims[w];
      wall.velocity = mid.freedom.held_velocity + mid.freedom.sliding(velocities[w - first]);
      wall.spin += by_contacts;
      const Vec<D> travel = (h / 2) * mid.freedom.sliding(mid.velocity_before + wall.velocity);
      motion.load_work +=
          dot(loads_[w].total, travel) + h / 2 * dot(loads_[w].torque, mid.spin_before + wall.spin);
      motion.gravity_work += drive.mass * dot(to_vec<D>(stage_->gravity), travel);
      motion.drive_work += drive.inertia * dot(by_contacts, mid.spin_before + mid.spin) / 2;
      motion.kinetic_energy += wall_energy(wall, drive, mid.freedom);
    }
    wall.turn += (h / 2) * (mid.spin_before + wall.spin);
    wall.impulse.merge(load_on_wall(mid.normal, h * spring_forces_[w], 0));
    motion.drive_work -= dot(spring_forces_[w], mid.driven_travel(h));
    wall.point = mid.point + (h / 2) * wall.velocity;
    if (!wall.is_plane()) {
      wall.orientation = turned<D>(expected_[w].orientation, (h / 2) * wall.spin);
      if (norm(mid.axis) > 0) wall.axis = unit_along(rotated(mid.axis, (h / 2) * wall.spin));
    } else if (norm(wall.spin) > 0 || norm(mid.spin_before) > 0) {
      wall.normal = rotated(mid.normal, (h / 2) * wall.spin);
      wall.normal = (1 / norm(wall.normal)) * wall.normal;
    }
    if (!is_finite(dot(wall.point, wall.point) + dot(wall.velocity, wall.velocity) + motion.kinetic_energy)) {
      throw RunError(fmt::format("the motion of wall '{}' is no longer finite", model_.scene.walls[w].name));
    }
  }
  return motion;
}

template <int D>
std::vector<WallState<D>> WallSet<D>::snapshot() const {
  std::vector<WallState<D>> walls = walls_;
  std::vector<WallLoad<D>> impulses = impulses_.to_host();
  communicator().merge_each(impulses);
  for (std::size_t w = 0; w < walls.size(); ++w) walls[w].impulse.merge(impulses[w]);
  return walls;
}

template class WallSet<2>;
template class WallSet<3>;

}  // namespace riprap
