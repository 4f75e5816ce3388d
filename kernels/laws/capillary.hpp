// A liquid bridge, which adds to any other law: Willett's fit for the force, and Lian's rupture distance.
#pragma once

#include "kernels/laws/law.hpp"

namespace riprap {

struct CapillaryLaw {
  // A bridge is there if it pulled in the last step, so it needs no history. Its force is the mean along the
  // step's path, so that the work of breaking it does not depend on where the steps fall.
  template <int D>
  RIPRAP_KERNEL static double pull(const LawParameters& law, const Approach<D>& at) {
    const CapillaryParameters& bridge = law.capillary;
    if (bridge.tension == 0 || at.is_ahead) return 0;
    const double half = 0.5 * at.time_step * at.before.normal;
    if (!at.last.acts() && at.gap - half > 1e-9 * at.radius) return 0;
    const double low = larger(at.gap - ::fabs(half), 0.0);
    const double high = larger(at.gap + ::fabs(half), 0.0);
    if (low >= bridge.rupture) return 0;
    const double end = smaller(high, bridge.rupture);
    const double scale = square_root(2 * at.radius / bridge.volume);
    const auto share = [&](double along) {
      const double s = scale * (low + along * (end - low));
      return 1 / (1 + 1.05 * s + 2.5 * s * s);
    };
    constexpr double gauss_point = 0.1127016653792583;
    const double mean = (5 * (share(gauss_point) + share(1 - gauss_point)) + 8 * share(0.5)) / 18;
    return bridge.tension * at.radius * mean * (end < high ? (end - low) / (high - low) : 1);
  }
};

}  // namespace riprap
