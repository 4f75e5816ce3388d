// One contact as a law sees it. Its normal points from body b to body a.
//
// Tangential quantities are stored as normal x vector, which is one number in 2D, needs no tangent basis in
// 3D, and is the same from both sides.
#pragma once

#include "kernels/core/vec.hpp"

namespace riprap {

template <int D>
struct ContactForce {
  double push;    // the normal force is push - pull
  double pull;    // cohesion, or the tension of a contact that is tied
  Spin<D> slide;  // normal x tangential force on a
  Spin<D> roll;   // rolling torque on a, over the effective radius

  [[nodiscard]] RIPRAP_KERNEL double normal() const { return push - pull; }
  [[nodiscard]] RIPRAP_KERNEL bool acts() const { return push > 0 || pull > 0 || dot(slide, slide) > 0; }
  [[nodiscard]] RIPRAP_KERNEL Vec<D> on_a(const Vec<D>& n) const { return normal() * n + cross(slide, n); }
};

// Of a's surface against b's.
template <int D>
struct RelativeMotion {
  double normal;  // negative when closing
  Spin<D> slip;
  Spin<D> roll;  // spin, times the effective radius
};

template <int D>
RIPRAP_KERNEL RelativeMotion<D> operator+(const RelativeMotion<D>& a, const RelativeMotion<D>& b) {
  return {a.normal + b.normal, a.slip + b.slip, a.roll + b.roll};
}

// Before the solve.
template <int D>
struct Approach {
  Vec<D> normal;
  double gap;                // at mid-step
  double radius;             // effective: 1/R = 1/ra + 1/rb
  double inverse_mass;       // the sum of the two bodies'
  RelativeMotion<D> before;  // speeds before the step
  ContactForce<D> last;      // in the last step
  double time_step;
  double theta;
};

// After the solve.
template <int D>
struct Outcome {
  Vec<D> normal;
  double gap;  // at mid-step
  double radius;
  RelativeMotion<D> before;
  RelativeMotion<D> after;
  ContactForce<D> force;
  double time_step;
  double theta;

  [[nodiscard]] RIPRAP_KERNEL double gap_before() const { return gap - 0.5 * time_step * before.normal; }
  [[nodiscard]] RIPRAP_KERNEL double gap_after() const { return gap + 0.5 * time_step * after.normal; }
  // Over the step.
  [[nodiscard]] RIPRAP_KERNEL RelativeMotion<D> travel() const {
    RelativeMotion<D> sum = before + after;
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
struct ContactWork {
  double by_drives = 0;
  double by_cohesion = 0;
  double lost_in_normal = 0;  // impacts, and the damping of springs when theta > 1/2
  double lost_in_sliding = 0;
  double lost_in_rolling = 0;
  double lost_in_bonds = 0;

  RIPRAP_KERNEL void merge(const ContactWork& other) {
    by_drives += other.by_drives;
    by_cohesion += other.by_cohesion;
    lost_in_normal += other.lost_in_normal;
    lost_in_sliding += other.lost_in_sliding;
    lost_in_rolling += other.lost_in_rolling;
    lost_in_bonds += other.lost_in_bonds;
  }
};

// What one contact adds to a step's sums.
struct Account {
  ContactWork work;
  double overlap;
  double load;  // the force against which rest is judged
};

}  // namespace riprap
