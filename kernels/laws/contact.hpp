// One contact as a law sees it. Its normal points from body b to body a.
//
// Tangential quantities are stored as normal x vector, which is one number in 2D, needs no tangent basis in
// 3D, and is the same from both sides. T is double, or a vector of lanes: see kernels/core/any_lanes.hpp.
#pragma once

#include "kernels/core/any_lanes.hpp"

namespace riprap {

template <int D, class T = double>
struct ContactForce {
  T push;            // the normal force is push - pull
  T pull;            // cohesion, or the tension of a contact that is tied
  Spin<D, T> slide;  // normal x tangential force on a
  Spin<D, T> roll;   // torque of rolling and of twist on a, over the effective radius

  [[nodiscard]] RIPRAP_KERNEL T normal() const { return push - pull; }
  [[nodiscard]] RIPRAP_KERNEL auto acts() const { return push > 0 || pull > 0 || dot(slide, slide) > 0; }
  [[nodiscard]] RIPRAP_KERNEL Vec<D, T> on_a(const Vec<D, T>& n) const {
    return normal() * n + cross(slide, n);
  }
};

// Of a's surface against b's.
template <int D, class T = double>
struct RelativeMotion {
  T normal;  // negative when closing
  Spin<D, T> slip;
  Spin<D, T> roll;  // spin, times the effective radius
};

template <int D, class T>
RIPRAP_KERNEL RelativeMotion<D, T> operator+(const RelativeMotion<D, T>& a, const RelativeMotion<D, T>& b) {
  return {a.normal + b.normal, a.slip + b.slip, a.roll + b.roll};
}

template <int D, class T = double>
RIPRAP_KERNEL T squared_speed(const RelativeMotion<D, T>& motion) {
  return motion.normal * motion.normal + dot(motion.slip, motion.slip) + dot(motion.roll, motion.roll);
}

// What some laws need to know of the two bodies. Only a stage with such a law fills it.
template <int D>
struct Pairing {
  Spin<D> turning{};     // their mean spin before the step
  double lever_gap = 0;  // between the two points whose slip is given
  double span = 0;       // from centre to centre, or to a wall
  // In the step that makes joints, for a point that gets one:
  double share = 0;  // its part of the pair's joint
  double size = 0;   // the smaller radius
  double face = 0;   // its part of the area that two faces share; in 2D, of the length
  // The speed along the normal that an impulse at each of the pair's points gives this one, over the speed
  // that one impulse gives the centres.
  double mobility = 1;
  bool is_layer = false;  // the joint lies on a mesh's face, and bends by its points' forces alone
};

// Before the solve.
template <int D, class T = double>
struct Approach {
  Vec<D, T> normal;
  T gap;                        // at mid-step
  T radius;                     // effective: 1/R = 1/ra + 1/rb
  T inverse_mass;               // the sum of the two bodies'
  RelativeMotion<D, T> before;  // speeds before the step
  ContactForce<D, T> last;      // in the last step
  double time_step;
  double theta;
  double closing_time = time_step;  // from this mid-step to the next, at most
  T drift{};              // how much of an overlap the last step did not foresee, because the bodies turned
  bool is_ahead = false;  // it only keeps the bodies apart beside another contact, which does the pulling
  double rebound_share = 1;  // of the restitution, that creates no energy
  Pairing<D> pairing{};
};

// After the solve.
template <int D, class T = double>
struct Outcome {
  Vec<D, T> normal;
  T gap;  // at mid-step
  T radius;
  RelativeMotion<D, T> before;
  RelativeMotion<D, T> after;
  ContactForce<D, T> force;
  double time_step;
  double theta;
  T inverse_mass{};
  Pairing<D> pairing{};

  [[nodiscard]] RIPRAP_KERNEL T gap_before() const { return gap - 0.5 * time_step * before.normal; }
  [[nodiscard]] RIPRAP_KERNEL T gap_after() const { return gap + 0.5 * time_step * after.normal; }
  // Over the step.
  [[nodiscard]] RIPRAP_KERNEL RelativeMotion<D, T> travel() const {
    RelativeMotion<D, T> sum = before + after;
    return {0.5 * time_step * sum.normal, (0.5 * time_step) * sum.slip, (0.5 * time_step) * sum.roll};
  }
};

// A contact that carries no force and does not overlap is forgotten, with its history.
template <int D>
RIPRAP_KERNEL bool is_engaged(const ContactForce<D>& force, double gap) {
  return force.acts() || gap < 0;
}

// Energies exchanged in one step. Each is an impulse times the mean of the velocities before and after,
// which is exactly the change it makes in kinetic energy.
template <class T>
struct ContactWorkOf {
  T by_drives{};
  T by_cohesion{};
  T lost_in_normal{};  // impacts, and the damping of springs when theta > 1/2
  T lost_in_sliding{};
  T lost_in_rolling{};
  T lost_in_bonds{};

  [[nodiscard]] RIPRAP_KERNEL T lost() const {
    return lost_in_normal + lost_in_sliding + lost_in_rolling + lost_in_bonds;
  }

  template <class Sum, class Other, class Merge>
  RIPRAP_KERNEL static void pair_fields(Sum& sum, Other& other, const Merge& merge) {
    merge.add(sum.by_drives, other.by_drives);
    merge.add(sum.by_cohesion, other.by_cohesion);
    merge.add(sum.lost_in_normal, other.lost_in_normal);
    merge.add(sum.lost_in_sliding, other.lost_in_sliding);
    merge.add(sum.lost_in_rolling, other.lost_in_rolling);
    merge.add(sum.lost_in_bonds, other.lost_in_bonds);
  }
  RIPRAP_KERNEL void merge(const ContactWorkOf& other) { pair_fields(*this, other, MergeFields{}); }
};
using ContactWork = ContactWorkOf<double>;

// What one contact adds to a step's sums.
template <class T>
struct AccountOf {
  ContactWorkOf<T> work;
  T overlap;
  T load;                  // the force against which rest is judged
  double overshoot = 0;    // how far the step took it past its strength, as a share of that
  double stored = 0;       // along the normal, after the step
  double step_energy = 0;  // what the step's change of stretch would store in its spring by itself
  double slack = 0;        // of the overlap, what a damped spring has not taken up
  bool is_bond = false;
  bool is_damped = false;
};
using Account = AccountOf<double>;

}  // namespace riprap
