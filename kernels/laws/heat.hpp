// How a contact conducts and shares out heat, and how its temperature changes its law.
#pragma once

#include "kernels/laws/law.hpp"

namespace riprap {

// Of a number from 1e-30 to 1.
RIPRAP_KERNEL double cube_root(double x) {
  double root = square_root(square_root(x));
  for (int round = 0; round < 3; ++round) root = square_root(square_root(x * root));
  for (int round = 0; round < 3; ++round) root = (2 * root + x / (root * root)) * (1.0 / 3);
  return root;
}

// Of a number from 1 to 1e10.
RIPRAP_KERNEL double logarithm(double x) {
  for (int halving = 0; halving < 5; ++halving) x = square_root(x);
  const double z = (x - 1) / (x + 1);
  double sum = 0;
  for (int odd = 13; odd > 0; odd -= 2) sum = 1.0 / odd + sum * z * z;
  return 64 * z * sum;
}

// For one pair of materials.
struct HeatLaw {
  double modulus = 0;       // Hertz's effective one; zero where neither has a modulus
  double conductivity = 0;  // the harmonic mean
  double share = 0.5;       // of the contact's loss, that side a takes
  Range friction;           // among the points of the curves; empty where it is constant
  Range cohesion;

  // Through Hertz's circle; or in 2D through his strip, from the centre of one disk to that of the other.
  template <int D>
  [[nodiscard]] RIPRAP_KERNEL double conductance(double push, double radius, double depth) const {
    constexpr double pi = 3.14159265358979323846;
    if (!(push > 0 && modulus > 0 && radius > 0)) return 0;
    const auto bounded = [](double power, double least) { return smaller(larger(power, least), 1.0); };
    if constexpr (D == 3) {
      return 2 * conductivity * radius * cube_root(bounded(0.75 * push / (modulus * radius * radius), 1e-30));
    } else {
      const double half_width = square_root(bounded(4 * push / (pi * modulus * depth * radius), 1e-18));
      return pi * conductivity * depth / (2 * logarithm(8 / half_width));
    }
  }

  // `curves` holds points of temperature and value.
  [[nodiscard]] RIPRAP_KERNEL LawParameters heated(LawParameters law, const Vec<2>* curves,
                                                   double temperature) const {
    if (friction.begin < friction.end && law.friction > 0) {
      const double now = value_at(curves, friction, temperature);
      law.static_friction *= now / law.friction;
      law.friction = now;
    }
    if (cohesion.begin < cohesion.end) law.cohesion = value_at(curves, cohesion, temperature);
    return law;
  }

 private:
  // Linear between the points, and constant beyond them.
  RIPRAP_KERNEL static double value_at(const Vec<2>* curves, Range points, double temperature) {
    Index after = points.begin;
    while (after < points.end && curves[after][0] <= temperature) ++after;
    if (after == points.begin) return curves[after][1];
    const Vec<2>& from = curves[after - 1];
    if (after == points.end) return from[1];
    return from[1] + (curves[after][1] - from[1]) * (temperature - from[0]) / (curves[after][0] - from[0]);
  }
};

}  // namespace riprap
