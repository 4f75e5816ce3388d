// A rigid disk or sphere, and the periodic space it moves in.
#pragma once

#include "kernels/core/vec.hpp"

namespace riprap {

// mass * radius^2 / moment of inertia
template <int D>
inline constexpr double spin_mobility = D == 2 ? 2.0 : 2.5;

template <int D>
struct Grain {
  Vec<D> position;
  Vec<D> velocity;
  double radius;
  double inverse_mass;
  Index id;
  Index material;
  Vec<D> anchor;  // where the neighbour list saw it
  Spin<D> spin;
  Spin<D> rotation;  // the time integral of the spin

  // Contacts are found and solved half a step ahead.
  [[nodiscard]] RIPRAP_KERNEL Vec<D> midpoint(double time_step) const {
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

template <int D>
struct Period {
  Vec<D> low{};
  Vec<D> length{};  // zero on an axis that is not periodic

  [[nodiscard]] RIPRAP_KERNEL bool repeats(int axis) const { return length[axis] > 0; }

  [[nodiscard]] RIPRAP_KERNEL Vec<D> nearest_image(Vec<D> separation) const {
    for (int i = 0; i < D; ++i) {
      if (repeats(i) && 2 * ::fabs(separation[i]) > length[i]) {
        separation[i] -= length[i] * ::floor(separation[i] / length[i] + 0.5);
      }
    }
    return separation;
  }

  [[nodiscard]] RIPRAP_KERNEL Vec<D> wrap(Vec<D> point) const {
    for (int i = 0; i < D; ++i) {
      const double offset = point[i] - low[i];
      if (repeats(i) && (offset < 0 || offset >= length[i])) {
        point[i] -= length[i] * ::floor(offset / length[i]);
        // Rounding can land a point on the upper face, which belongs to the next period.
        if (point[i] < low[i] || point[i] - low[i] >= length[i]) point[i] = low[i];
      }
    }
    return point;
  }
};

}  // namespace riprap
