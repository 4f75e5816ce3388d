#include "host/engine/wall_set.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "host/model/enclosure.hpp"
#include "host/util/portable_math.hpp"
#include "kernels/launch/launch.hpp"
#include "kernels/motion/grains.hpp"

namespace riprap {

template <int D>
WallSet<D>::WallSet(Device& device, const Model<D>& model, std::vector<WallState<D>> walls)
    : device_(device),
      model_(model),
      walls_(std::move(walls)),
      expected_(walls_),
      loads_(walls_.size()),
      spring_forces_(walls_.size()),
      sent_(walls_.size()) {
  std::vector<WallLoad<D>> impulses;
  impulses.reserve(walls_.size());
  for (WallState<D>& wall : walls_) impulses.push_back(std::exchange(wall.impulse, {}));
  // The processes' tallies are added up, so one carries what came before.
  impulses_.assign(communicator().leads() ? impulses : std::vector<WallLoad<D>>(impulses.size()));
  device_walls_.assign(sent_);
  guided_speeds_.resize_exactly(walls_.size());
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
void WallSet<D>::predict(const Clock& clock, const Bodies<D>& bodies, const Box<D>& grain_bounds) {
  stage_ = &model_.scene.stages[static_cast<std::size_t>(clock.stage)];
  const double h = time_step_ = bodies.time_step;
  for (std::size_t w = 0; w < walls_.size(); ++w) {
    expected_[w] = walls_[w];
    expected_[w].point += (h / 2) * walls_[w].velocity;
    expected_[w].normal = rotated(walls_[w].normal, (h / 2) * walls_[w].spin);
    if (!walls_[w].is_plane())
      expected_[w].orientation = turned<D>(walls_[w].orientation, (h / 2) * walls_[w].spin);
  }
  std::vector<double> areas(walls_.size());
  if (std::any_of(stage_->drives.begin(), stage_->drives.end(),
                  [](const Drive& d) { return d.pressure != 0; })) {
    areas = enclosure_of(expected_, bodies.period, grain_bounds).wall_areas;
  }

  for (std::size_t w = 0; w < walls_.size(); ++w) {
    const Drive& drive = stage_->drives[w];
    const double time = clock.time_since(drive.since_stage);
    WallState<D>& ahead = expected_[w];
    ahead.velocity = drive.ramp.at(time + h) * to_vec<D>(drive.velocity);
    ahead.spin = drive.ramp.at(time + h) * to_vec<spin_size<D>>(drive.spin);
    Wall<D> wall{ahead.point,
                 walls_[w].velocity,
                 ahead.velocity,
                 ahead.normal,
                 walls_[w].spin,
                 ahead.spin,
                 0,
                 {},
                 model_.material_of(model_.scene.walls[w])};
    if (drive.loaded) {
      wall.guide = guide_of(ahead, drive);
      loads_[w] =
          drive.ramp.at(time + h / 2) * (drive.force + drive.pressure * areas[w] * model_.scene.depth);
      const double acceleration = loads_[w] / drive.mass + dot(to_vec<D>(stage_->gravity), wall.guide);
      ahead.velocity += dot(walls_[w].velocity - ahead.velocity, wall.guide) * wall.guide;
      wall.velocity = ahead.velocity + (h * acceleration) * wall.guide;
      wall.inverse_mass = 1 / drive.mass;
    }
    send(w, wall);
  }
  add_springs(bodies);
}

template <int D>
void WallSet<D>::add_springs(const Bodies<D>& bodies) {
  for (const GrainGroup& group : model_.scene.groups) {
    if (!group.wall || group.spring == 0) continue;
    const std::size_t w = *group.wall;
    spring_forces_[w] =
        communicator().merged(reduce(device_, bodies.grain_count, SumSprings<D>{bodies, w})).value;
    Wall<D> wall = sent_[w];
    wall.velocity += (time_step_ * wall.inverse_mass * dot(spring_forces_[w], wall.guide)) * wall.guide;
    send(w, wall);
  }
}

template <int D>
void WallSet<D>::place_at_anchors() {
  for (std::size_t w = 0; w < walls_.size(); ++w) {
    Wall<D> wall{};
    wall.point = walls_[w].anchor_point;
    wall.normal = walls_[w].anchor_normal;
    send(w, wall);
  }
}

template <int D>
void WallSet<D>::drop_anchors() {
  for (std::size_t w = 0; w < walls_.size(); ++w) {
    walls_[w].anchor_point = sent_[w].point;
    walls_[w].anchor_normal = sent_[w].normal;
  }
}

template <int D>
double WallSet<D>::drift(const Box<D>& grain_bounds, const Box<D>& grain_drifts) const {
  double most = 0;
  for (std::size_t w = 0; w < walls_.size(); ++w) {
    const WallState<D>& wall = walls_[w];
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
    const Box<D> around{grain_bounds.low - wall.point, grain_bounds.high - wall.point};
    const double advance =
        dot(wall.velocity, wall.normal) + around.support(-1.0 * cross(wall.spin, wall.normal));
    most = std::max(most, advance + grain_velocities.support(-1.0 * wall.normal));
    if (wall.is_plane()) continue;
    const auto furthest = [](const Box<D>& box, const Vec<D>& from) {
      return norm(box.centre() - from) + norm(box.size()) / 2;
    };
    most = std::max(most, furthest(grain_velocities, wall.velocity) +
                              norm(wall.spin) * furthest(grain_bounds, wall.point));
  }
  return most;
}

template <int D>
Index WallSet<D>::first_wall_body(const Schedule& schedule) const {
  return schedule.first_slot.size() - device_walls_.size();
}

template <int D>
WallMotion<D> WallSet<D>::integrate(const Schedule& schedule, const Slot<D>* slots) {
  std::vector<double> speeds;
  if (std::any_of(stage_->drives.begin(), stage_->drives.end(), [](const Drive& d) { return d.loaded; })) {
    for_each(device_, device_walls_.size(),
             ReadWallSpeeds<D>{device_walls_.data(), schedule.first_slot.data() + first_wall_body(schedule),
                               slots, guided_speeds_.data()});
    speeds = guided_speeds_.to_host();
  }
  const double h = time_step_;
  WallMotion<D> motion{walls_};
  for (std::size_t w = 0; w < walls_.size(); ++w) {
    const Drive& drive = stage_->drives[w];
    const Wall<D>& mid = sent_[w];
    WallState<D>& wall = motion.walls[w];
    wall.velocity = mid.velocity;
    wall.spin = mid.spin;
    if (drive.loaded) {
      wall.velocity += (speeds[w] - dot(mid.velocity, mid.guide)) * mid.guide;
      const double travel = h / 2 * (dot(mid.velocity_before, mid.guide) + speeds[w]);
      motion.load_work += loads_[w] * travel;
      motion.gravity_work += drive.mass * dot(to_vec<D>(stage_->gravity), mid.guide) * travel;
      motion.kinetic_energy += drive.mass * speeds[w] * speeds[w] / 2;
    }
    wall.impulse.merge(load_on_wall(mid.normal, h * spring_forces_[w], 0));
    motion.drive_work -= dot(spring_forces_[w], mid.driven_travel(h));
    wall.point = mid.point + (h / 2) * wall.velocity;
    if (!wall.is_plane()) {
      wall.orientation = turned<D>(expected_[w].orientation, (h / 2) * wall.spin);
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
