#include "host/model/damping.hpp"

#include <algorithm>
#include <cmath>

namespace riprap {

namespace {

// Of a unit mass at unit speed. It follows the overlap, and the speed plus the dashpot's impulse so far,
// which is smooth at first touch where the speed is not.
double restitution_with(double damping, double power) {
  const auto stiffness = [&](double overlap) {
    return power == 1 ? 1 : power * std::sqrt(std::max(overlap, 0.0));
  };
  const auto force = [&](double overlap) { return stiffness(overlap) * overlap / power; };
  const auto dashpot = [&](double overlap) { return 2 * damping * std::sqrt(stiffness(overlap)); };
  const auto speed = [&](double overlap, double momentum) {
    return momentum - 2 / (1 + power) * dashpot(overlap) * overlap;
  };
  constexpr double step = 2e-3;
  double overlap = 0;
  double momentum = 1;
  do {
    const double middle = overlap + step / 2 * speed(overlap, momentum);
    overlap += step * speed(middle, momentum - step / 2 * force(overlap));
    momentum -= step * force(middle);
  } while (overlap > 0 && force(overlap) + dashpot(overlap) * speed(overlap, momentum) > 0);
  return -speed(std::max(overlap, 0.0), momentum);
}

}  // namespace

double damping_for(double restitution, double power) {
  if (restitution >= 1) return 0;
  double low = 0;
  double high = 4;
  for (int halvings = 0; halvings < 22; ++halvings) {
    const double middle = (low + high) / 2;
    (restitution_with(middle, power) > restitution ? low : high) = middle;
  }
  return (low + high) / 2;
}

}  // namespace riprap
