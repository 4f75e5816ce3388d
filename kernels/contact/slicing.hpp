// Spreads what lies across several slices of the sample among them.
#pragma once

#include "kernels/core/vec.hpp"

namespace riprap {

// Equal slices along the last axis. The first and the last take in all that lies beyond them.
struct Slicing {
  double bottom = 0;
  double thickness = 1;
  Index count = 1;
  double period = 0;  // along that axis, or zero

  // Calls add(slice, share) for an object from `low` to `high`, whose share below a height is given.
  template <class Below, class Add>
  RIPRAP_KERNEL void spread(double low, double high, const Below& below, const Add& add) const {
    const int last = layer_of(high);
    double done = 0;
    for (int layer = layer_of(low); layer <= last; ++layer) {
      const double upto = layer == last ? 1 : below(bottom + (layer + 1) * thickness);
      const int slices = static_cast<int>(count);
      add(static_cast<Index>(layer < 0 ? layer + slices : (layer >= slices ? layer - slices : layer)),
          upto - done);
      done = upto;
    }
  }

  // Spread along the branch, which ends at `height`, so that each slice sees the force that crosses it.
  template <int D>
  RIPRAP_KERNEL void add_branch(const Vec<D>& impulse, const Vec<D>& branch, double height,
                                Vec<D * D>* sums) const {
    Vec<D* D> moment = outer(impulse, branch);
    const double rise = ::fabs(branch[D - 1]);
    const double low = height - larger(branch[D - 1], 0.0);
    spread(
        low, low + rise, [&](double upto) { return (upto - low) / rise; },
        [&](Index slice, double share) { sums[slice] += share * moment; });
  }

 private:
  [[nodiscard]] RIPRAP_KERNEL int layer_of(double height) const {
    const double beyond = period > 0 ? count : 0;
    // Truncating a number that is not negative is its floor, without a call.
    const double place = larger(smaller((height - bottom) / thickness, count - 1 + beyond), -beyond);
    return static_cast<int>(place + beyond) - static_cast<int>(beyond);
  }
};

}  // namespace riprap
