// Spreads what lies across several slices of the sample among them.
#pragma once

#include "kernels/core/any_lanes.hpp"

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
    const auto last = static_cast<int>(layer_of(high));
    double done = 0;
    for (auto layer = static_cast<int>(layer_of(low)); layer <= last; ++layer) {
      const double upto = layer == last ? 1 : below(bottom + (layer + 1) * thickness);
      add(slice_of(layer), upto - done);
      done = upto;
    }
  }

  // A contact's moment is spread along its branch, so that each slice sees the force that crosses it.
  template <int D, class T = double>
  struct Crossing {
    Vec<D * D, T> moment;
    T low;
    T rise;
    T first;  // layers
    T last;
    T first_share;
  };

  // The branch ends at `height`.
  template <int D, class T>
  [[nodiscard]] RIPRAP_KERNEL Crossing<D, T> crossing(const Vec<D, T>& impulse, const Vec<D, T>& branch,
                                                      T height) const {
    T rise = magnitude(branch[D - 1]);
    T low = height - larger(branch[D - 1], T{});
    T first = layer_of(low);
    T last = layer_of(low + rise);
    return {outer(impulse, branch),
            low,
            rise,
            first,
            last,
            first == last ? in_every_lane<T>(1) : share_below(first + 1, low, rise)};
  }

  template <int D>
  RIPRAP_KERNEL void add(const Crossing<D>& contact, Vec<D * D>* sums) const {
    const int last = static_cast<int>(contact.last);
    int layer = static_cast<int>(contact.first);
    double done = contact.first_share;
    sums[slice_of(layer)] += done * contact.moment;
    while (++layer < last) {
      const double upto = share_below<double>(layer + 1, contact.low, contact.rise);
      sums[slice_of(layer)] += (upto - done) * contact.moment;
      done = upto;
    }
    // Often nothing, but that is too hard to predict for a branch.
    sums[slice_of(last)] += (1 - done) * contact.moment;
  }

  [[nodiscard]] RIPRAP_KERNEL Index slice_at(double height) const {
    return slice_of(static_cast<int>(layer_of(height)));
  }

 private:
  struct Truncate {
    RIPRAP_KERNEL double operator()(double x) const { return static_cast<int>(x); }
  };

  template <class T>
  [[nodiscard]] RIPRAP_KERNEL T layer_of(T height) const {
    const double beyond = period > 0 ? count : 0;
    // Truncating a number that is not negative is its floor, without a call.
    T place = larger(smaller((height - bottom) / thickness, in_every_lane<T>(count - 1 + beyond)),
                     in_every_lane<T>(-beyond));
    return by_lane(place + beyond, Truncate{}) - beyond;
  }

  template <class T>
  [[nodiscard]] RIPRAP_KERNEL T share_below(T layer, T low, T rise) const {
    return (bottom + layer * thickness - low) / rise;
  }

  [[nodiscard]] RIPRAP_KERNEL Index slice_of(int layer) const {
    const int slices = static_cast<int>(count);
    return static_cast<Index>(layer < 0 ? layer + slices : (layer >= slices ? layer - slices : layer));
  }
};

}  // namespace riprap
