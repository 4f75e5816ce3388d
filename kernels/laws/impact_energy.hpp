// With friction, Newton's restitution can create energy in an eccentric impact that turns the slip round
// (Kane 1984). The restitution is then lowered until it does not.
#pragma once

#include "kernels/core/rotation.hpp"
#include "kernels/laws/law.hpp"

namespace riprap {

// Of two free bodies at one point. Vectors hold the normal part, then the tangents.
template <int D>
struct LoneImpact {
  Vec<D * D> mobility;
  Vec<D> before;

  // The energy that the impact gives the bodies. `impulse` is a guess, and becomes the answer.
  RIPRAP_KERNEL double gain(const LawParameters& law, double share, Vec<D>& impulse) const {
    Vec<D> biased = (1 + law.tangential_restitution) * before;
    biased[0] = (1 + share * law.restitution) * before[0];
    double sliding = 0;
    for (int k = 1; k < D; ++k) sliding += mobility[k * D + k];
    for (int sweep = 0; sweep < 50; ++sweep) {
      impulse[0] = larger(impulse[0] - (biased + times<D>(mobility, impulse))[0] / mobility[0], 0.0);
      const Vec<D> speeds = biased + times<D>(mobility, impulse);
      Vec<D - 1> slide{};
      for (int k = 1; k < D; ++k) slide[k - 1] = impulse[k] - speeds[k] / sliding;
      slide = clamp_length(slide, law.friction * impulse[0]);
      for (int k = 1; k < D; ++k) impulse[k] = slide[k - 1];
    }
    return dot(impulse, before + 0.5 * times<D>(mobility, impulse));
  }

  [[nodiscard]] RIPRAP_KERNEL double harmless_share(const LawParameters& law) const {
    const double rounding = 1e-12 * before[0] * before[0] / mobility[0];
    Vec<D> impulse{};
    double safe = 0;
    double unsafe = 1;
    double share = 1;
    for (int halving = 0; halving < 20 && safe < 1; ++halving, share = 0.5 * (safe + unsafe))
      (gain(law, share, impulse) > rounding ? unsafe : safe) = share;
    return safe;
  }
};

}  // namespace riprap
