// The periodic space that grains move in, and how it deforms.
#pragma once

#include "kernels/core/any_lanes.hpp"

namespace riprap {

template <int D>
struct Period {
  Vec<D> low{};
  Vec<D> length{};   // zero on an axis that is not periodic
  double shift = 0;  // along x, of the image above on the last axis (Lees-Edwards)

  [[nodiscard]] RIPRAP_KERNEL bool repeats(int axis) const { return length[axis] > 0; }

  // The last axis comes first, because crossing it also moves x.
  template <class T = double>
  [[nodiscard]] RIPRAP_KERNEL Vec<D, T> nearest_image(Vec<D, T> separation) const {
    RIPRAP_UNROLL
    for (int i = D - 1; i >= 0; --i) {
      if (!repeats(i)) continue;
      const auto is_beyond = 2 * magnitude(separation[i]) > length[i];
      if (any_lane(is_beyond))
        go_back(separation, i, is_beyond ? by_lane(separation[i] / length[i] + 0.5, RoundDown{}) : T{});
    }
    return separation;
  }

  [[nodiscard]] RIPRAP_KERNEL Vec<D> wrap(Vec<D> point) const {
    RIPRAP_UNROLL
    for (int i = D - 1; i >= 0; --i) {
      const double offset = point[i] - low[i];
      if (!repeats(i) || (offset >= 0 && offset < length[i])) continue;
      go_back(point, i, ::floor(offset / length[i]));
      // Rounding can leave a point on the upper face, which belongs to the next period.
      if (point[i] - low[i] >= length[i]) go_back(point, i, 1.0);
      point[i] = larger(point[i], low[i]);
    }
    return point;
  }

 private:
  template <class T>
  RIPRAP_KERNEL void go_back(Vec<D, T>& v, int axis, T periods) const {
    v[axis] -= periods * length[axis];
    if (axis == D - 1) v[0] -= periods * shift;
  }
};

// A gradient of velocity, or of displacement: stretch along each axis, and x against the last axis.
//
// In a cell that deforms, a grain's stored velocity is what it has beyond the cell's own flow. Contacts add
// the flow across their branch, so nothing jumps when a grain crosses a face.
template <int D>
struct Gradient {
  Vec<D> stretch{};
  double shear = 0;

  template <class T = double>
  [[nodiscard]] RIPRAP_KERNEL Vec<D, T> across(const Vec<D, T>& separation) const {
    Vec<D, T> change = product(in_every_lane<T>(stretch), separation);
    change[0] += shear * separation[D - 1];
    return change;
  }

  // At least the most that it changes a unit length.
  [[nodiscard]] double bound() const {
    double most = 0;
    for (int i = 0; i < D; ++i) most = larger(most, ::fabs(stretch[i]));
    return most + ::fabs(shear);
  }
};

}  // namespace riprap
