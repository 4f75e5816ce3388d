// A spring and a dashpot along one of a contact's rows, over one step. The laws that keep their springs'
// forces as history share it.
#pragma once

#include "kernels/laws/law.hpp"

namespace riprap {

// The step's mean force is  present - of_before * U - of_after * U+.
struct Dashpot {
  double of_before;
  double of_after;

  // `lag` is theta less 1/2.
  RIPRAP_KERNEL Dashpot(double stiffness, double damping, double lag, double time_step)
      : of_before(stiffness * time_step * (0.25 + lag - lag * lag) + 0.5 * damping),
        of_after(stiffness * time_step * (0.25 + lag + lag * lag) + 0.5 * damping) {}

  [[nodiscard]] RIPRAP_KERNEL double bias(double present, double before) const {
    return (of_before * before - present) / of_after;
  }
  template <int N>
  [[nodiscard]] RIPRAP_KERNEL Vec<N> bias(const Vec<N>& present, const Vec<N>& before) const {
    return (1 / of_after) * (of_before * before - present);
  }
  [[nodiscard]] RIPRAP_KERNEL double compliance(double time_step) const { return 1 / (time_step * of_after); }
};

// At theta = 1/2, no dashpot quiets a spring that rings many times in a step. So theta rises for that spring
// alone, once the step is longer than about one of its periods.
template <int D>
RIPRAP_KERNEL double lag_for(const Approach<D>& at, double stiffness) {
  const double phase = at.time_step * square_root(stiffness * at.inverse_mass);
  return larger(at.theta - 0.5, smaller((phase - 5) / 200, 0.5));
}

template <int D>
RIPRAP_KERNEL Spin<D> recalled_spin(const double* values) {
  Spin<D> spin{};
  for (int i = 0; i < spin_size<D>; ++i) spin[i] = values[i];
  return spin;
}

// A vector in the contact's plane, carried from the last step into this one. It tilts with the normal and
// turns about it with the two bodies, and keeps its length.
template <int D, class Contact>
RIPRAP_KERNEL Spin<D> turned_with(const Contact& at, const double* values) {
  Spin<D> old = recalled_spin<D>(values);
  if constexpr (D == 2) {
    return old;
  } else {
    const double angle = at.time_step * dot(at.pairing.turning, at.normal);
    const Spin<3> now =
        (1 - 0.25 * angle * angle) * without_twist(at.normal, old) + angle * cross(at.normal, old);
    const double length2 = dot(now, now);
    return length2 > 0 ? square_root(dot(old, old) / length2) * now : now;
  }
}

// Balls that overlap and turn as one seem to slip, if each one's lever is its whole radius.
template <int D>
RIPRAP_KERNEL Spin<D> false_slip(const Vec<D>& normal, const Pairing<D>& pairing) {
  return pairing.lever_gap * without_twist(normal, pairing.turning);
}

}  // namespace riprap
