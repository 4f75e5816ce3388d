// A rigid disk or sphere.
#pragma once

#include "kernels/bodies/period.hpp"

namespace riprap {

// mass * radius^2 / moment of inertia
template <int D>
inline constexpr double spin_mobility = D == 2 ? 2.0 : 2.5;

template <int D, class T = double>
struct Grain {
  Vec<D, T> position;
  Vec<D, T> velocity;
  T radius;
  T inverse_mass;
  Index id;
  Index material;
  Vec<D, T> anchor;  // where the neighbour list saw it
  Spin<D, T> spin;
  Spin<D, T> rotation;  // the time integral of the spin
  Vec<D, T> travel;     // and of the velocity, since the sample was prepared

  // Contacts are found and solved half a step ahead.
  [[nodiscard]] RIPRAP_KERNEL Vec<D, T> midpoint(double time_step) const {
    return position + (0.5 * time_step) * velocity;
  }

  [[nodiscard]] RIPRAP_KERNEL double translation_energy() const {
    return 0.5 * dot(velocity, velocity) / inverse_mass;
  }

  [[nodiscard]] RIPRAP_KERNEL double rotation_energy() const {
    Spin<D> rim = radius * spin;
    return 0.5 * dot(rim, rim) / (spin_mobility<D> * inverse_mass);
  }
};

}  // namespace riprap
