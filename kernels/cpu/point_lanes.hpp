// A vector of the Rigid format's points, each between a free grain and another or a wall. It offers what
// PointPair does.
#pragma once

#include "kernels/contact/rigid_format.hpp"
#include "kernels/cpu/contact_lanes.hpp"

namespace riprap::cpu {

template <int D, class T>
class PointLanes : public ContactLanes<D, T> {
  using Base = ContactLanes<D, T>;
  static constexpr int spins = spin_size<D>;

 public:
  using Base::count;

  RIPRAP_KERNEL PointLanes(const RigidFormat<D>& format, Index position, const LaneKinds& kinds)
      : Base(format, position, kinds) {
    const Bodies<D>& bodies = format.bodies;
    const ContactPoint<D>* points[count];
    const RigidSide<D>* sides[2][count];
    RigidSide<D> of_walls[count];
    RIPRAP_UNROLL
    for (int lane = 0; lane < count; ++lane) {
      const Index c = this->contact_of(lane);
      const Pair pair = format.parts[c];
      points[lane] = format.points + c;
      ids_[lane] = points[lane]->a;
      sides[0][lane] = &bodies.placed[pair.a].side;
      walls_[lane] = bodies.is_wall(pair.b) ? &bodies.wall(pair.b) : nullptr;
      on_wall_[lane] = walls_[lane] != nullptr ? 1 : 0;
      if (walls_[lane] != nullptr) of_walls[lane] = side_of(*walls_[lane]);
      sides[1][lane] = walls_[lane] != nullptr ? of_walls + lane : &bodies.placed[pair.b].side;
    }
    gather(points);
    gather(sides[0], a);
    gather(sides[1], b);
  }

  ContactPoint<D, T> point;
  RigidSide<D, T> a;
  RigidSide<D, T> b;

  [[nodiscard]] RIPRAP_KERNEL T id() const { return ids_; }
  // That matters only to cohesion, under which such a point is not plain.
  [[nodiscard]] RIPRAP_KERNEL static bool is_ahead() { return false; }
  [[nodiscard]] RIPRAP_KERNEL auto is_on_wall() const { return on_wall_ > 0; }

  [[nodiscard]] RIPRAP_KERNEL WallTurn<D, T> wall() const {
    WallTurn<D> turns[count];
    const WallTurn<D>* records[count];
    RIPRAP_UNROLL
    for (int lane = 0; lane < count; ++lane) {
      turns[lane] = walls_[lane] != nullptr ? turn_of(*walls_[lane]) : WallTurn<D>{};
      records[lane] = turns + lane;
    }
    auto numbers = Base::columns_of(records);
    return {Base::template part<D>(numbers, offsetof(WallTurn<D>, pivot)),
            Base::template part<spins>(numbers, offsetof(WallTurn<D>, spin_before)),
            Base::template part<spins>(numbers, offsetof(WallTurn<D>, spin)),
            Base::template part<D>(numbers, offsetof(WallTurn<D>, surface_before)),
            Base::template part<D>(numbers, offsetof(WallTurn<D>, surface))};
  }

  [[nodiscard]] RIPRAP_KERNEL T drive_work(const Vec<D, T>& force_on_a) const {
    T work{};
    RIPRAP_UNROLL
    for (int lane = 0; lane < count; ++lane) {
      if (walls_[lane] != nullptr)
        work[lane] = 0 - walls_[lane]->drive_work(in_lane(force_on_a, lane), this->bodies().time_step);
    }
    return work;
  }

  RIPRAP_KERNEL void keep(const ContactForce<D, T>& force, T foreseen_overlap,
                          ContactPoint<D>* points) const {
    RIPRAP_UNROLL
    for (int lane = 0; lane < count; ++lane) {
      if (!this->is_plain(lane)) continue;
      ContactPoint<D>& own = points[this->contact_of(lane)];
      own.force = {force.push[lane], force.pull[lane], in_lane(force.slide, lane), in_lane(force.roll, lane)};
      own.foreseen_overlap = foreseen_overlap[lane];
    }
  }

 private:
  template <int N>
  RIPRAP_KERNEL static Vec<N> in_lane(const Vec<N, T>& wide, int lane) {
    Vec<N> one{};
    RIPRAP_UNROLL
    for (int i = 0; i < N; ++i) one[i] = wide[i][lane];
    return one;
  }

  RIPRAP_KERNEL void gather(const ContactPoint<D>* const (&points)[count]) {
    using Point = ContactPoint<D>;
    using Force = ContactForce<D>;
    constexpr std::size_t force = offsetof(Point, force);
    auto numbers = Base::columns_of(points);
    point.point = Base::template part<D>(numbers, offsetof(Point, point));
    point.normal = Base::template part<D>(numbers, offsetof(Point, normal));
    point.gap = Base::template part<1>(numbers, offsetof(Point, gap))[0];
    point.radius = Base::template part<1>(numbers, offsetof(Point, radius))[0];
    point.levers[0] = Base::template part<D>(numbers, offsetof(Point, levers));
    point.levers[1] = Base::template part<D>(numbers, offsetof(Point, levers) + sizeof(Vec<D>));
    point.force.push = Base::template part<1>(numbers, force + offsetof(Force, push))[0];
    point.force.pull = Base::template part<1>(numbers, force + offsetof(Force, pull))[0];
    point.force.slide = Base::template part<spins>(numbers, force + offsetof(Force, slide));
    point.force.roll = Base::template part<spins>(numbers, force + offsetof(Force, roll));
    point.foreseen_overlap = Base::template part<1>(numbers, offsetof(Point, foreseen_overlap))[0];
  }

  RIPRAP_KERNEL static void gather(const RigidSide<D>* const (&sides)[count], RigidSide<D, T>& to) {
    using Side = RigidSide<D>;
    auto numbers = Base::columns_of(sides);
    to.velocity = Base::template part<D>(numbers, offsetof(Side, velocity));
    to.inverse_mass = Base::template part<1>(numbers, offsetof(Side, inverse_mass))[0];
    to.rim = Base::template part<spins>(numbers, offsetof(Side, rim));
    to.spin = Base::template part<1>(numbers, offsetof(Side, spin))[0];
    to.turning = Base::template part<spins * spins>(numbers, offsetof(Side, turning));
  }

  const Wall<D>* walls_[count];  // null beside a grain
  T on_wall_{};
  T ids_{};
};

}  // namespace riprap::cpu
