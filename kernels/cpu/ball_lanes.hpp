// A vector of the Round format's contacts between free grains. It offers what BallPair does.
#pragma once

#include "kernels/contact/round_format.hpp"
#include "kernels/cpu/contact_lanes.hpp"

namespace riprap::cpu {

template <int D, class T>
class BallLanes : public ContactLanes<D, T> {
  using Base = ContactLanes<D, T>;

 public:
  using Base::count;

  RIPRAP_KERNEL BallLanes(const RoundFormat<D>& format, Index position, const LaneKinds& kinds)
      : Base(format, position, kinds) {
    const Grain<D>* sides[2][count];
    RIPRAP_UNROLL
    for (int lane = 0; lane < count; ++lane) {
      const Pair pair = format.pairs[this->contact_of(lane)];
      sides[0][lane] = format.bodies.grains + pair.a;
      sides[1][lane] = format.bodies.grains + pair.b;
    }
    gather(sides[0], a, ids_);
    T ids_of_b{};
    gather(sides[1], b_, ids_of_b);
  }

  Grain<D, T> a;

  [[nodiscard]] RIPRAP_KERNEL T id() const { return ids_; }
  [[nodiscard]] RIPRAP_KERNEL Geometry<D, T> geometry() const {
    return grain_geometry(separation_of(this->bodies(), a, b_), a.radius, b_.radius);
  }
  [[nodiscard]] RIPRAP_KERNEL T inverse_mass(Index side) const {
    return side == 0 ? a.inverse_mass : b_.inverse_mass;
  }
  [[nodiscard]] RIPRAP_KERNEL Motion<D, T> motion_before() const { return motion_between(a, b_); }

  [[nodiscard]] RIPRAP_KERNEL ContactForce<D, T> force_in(const PairForces<D>& forces) const {
    const Half first = half_in(forces, 0);
    const Half second = forces.are_whole() ? half_in(forces, 1) : Half{};
    return {first[0], second[0], tangent_of(first), tangent_of(second)};
  }

  // These are for walls, springs and growth.
  [[nodiscard]] RIPRAP_KERNEL static T swelling() { return T{}; }
  [[nodiscard]] RIPRAP_KERNEL static bool is_ahead() { return false; }
  [[nodiscard]] RIPRAP_KERNEL static Pairing<D> pairing(const Geometry<D, T>& /*at*/) { return {}; }
  [[nodiscard]] RIPRAP_KERNEL static T drift(const Geometry<D, T>& /*at*/) { return T{}; }
  [[nodiscard]] RIPRAP_KERNEL static RelativeMotion<D, T> turning_of_wall(const Geometry<D, T>& /*at*/,
                                                                          bool /*before*/) {
    return RelativeMotion<D, T>();
  }
  [[nodiscard]] RIPRAP_KERNEL static T drive_work(const Vec<D, T>& /*force_on_a*/) { return T{}; }

 private:
  using Half = Vec<1 + spin_size<D>, T>;

  [[nodiscard]] RIPRAP_KERNEL Half half_in(const PairForces<D>& forces, int which) const {
    const HalfForce<D>* records[count];
    RIPRAP_UNROLL
    for (int lane = 0; lane < count; ++lane) records[lane] = forces.of(this->contact_of(lane)) + which;
    return Base::columns_of(records);
  }
  RIPRAP_KERNEL static Spin<D, T> tangent_of(const Half& half) {
    return Base::template part<spin_size<D>>(half, offsetof(HalfForce<D>, tangent));
  }

  RIPRAP_KERNEL static void gather(const Grain<D>* const (&grains)[count], Grain<D, T>& to, T& ids) {
    auto numbers = Base::columns_of(grains);
    to.position = Base::template part<D>(numbers, offsetof(Grain<D>, position));
    to.velocity = Base::template part<D>(numbers, offsetof(Grain<D>, velocity));
    to.radius = Base::template part<1>(numbers, offsetof(Grain<D>, radius))[0];
    to.inverse_mass = Base::template part<1>(numbers, offsetof(Grain<D>, inverse_mass))[0];
    to.spin = Base::template part<spin_size<D>>(numbers, offsetof(Grain<D>, spin));
    RIPRAP_UNROLL
    for (int lane = 0; lane < count; ++lane) ids[lane] = grains[lane]->id;
  }

  Grain<D, T> b_;
  T ids_;
};

}  // namespace riprap::cpu
