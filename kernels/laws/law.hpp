// What a contact law is given and what it returns. A law sees one contact and nothing of storage.
#pragma once

#include "kernels/core/portable.hpp"

namespace riprap {

struct LawParameters {
  int law = 0;  // position in `Laws`
  double friction = 0;
  double rolling_friction = 0;
  double restitution = 0;
  double stiffness = 0;  // the linear law's K, or Hertz's effective modulus
  double cohesion = 0;
  double cohesion_range = 0;
  double tangential_restitution = 0;  // this and the next need the points of kernels/shapes
  Key sticks = 0;
};

struct Approach {
  double gap;     // at mid-step
  double speed;   // normal relative velocity before the step, negative when closing
  double radius;  // effective radius
  double time_step;
  double theta;
};

// The solver enforces  0 <= P  complementary to  Un+ + bias + compliance * P >= 0,
// where P is the impulse that pushes the bodies apart, cohesion aside.
struct NormalRule {
  double bias;
  double compliance;
};

// What a scene must give a law.
enum class Elasticity { none, from_stiffness, from_materials };

// Springs act at the overlap that the theta method places within the step:
//   theta_overlap - theta^2 * h * Un+
RIPRAP_KERNEL double theta_overlap(const Approach& at) {
  return -at.gap + (1 - at.theta) * (1 - at.theta) * at.time_step * at.speed;
}

// The rule for a force  stiffness * (overlap - slack),  or zero where that is negative.
RIPRAP_KERNEL NormalRule spring_rule(const Approach& at, double stiffness, double slack) {
  const double lever = at.theta * at.theta * at.time_step;
  return {(slack - theta_overlap(at)) / lever, 1 / (stiffness * at.time_step * lever)};
}

}  // namespace riprap
