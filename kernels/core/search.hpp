// Finding runs in sorted keys.
#pragma once

#include "kernels/core/portable.hpp"

namespace riprap {

// The first of [low, high) for which `is_before` is false.
template <class IsBefore>
RIPRAP_KERNEL Index first_not_before(Index low, Index high, const IsBefore& is_before) {
  while (low < high) {
    const Index middle = low + (high - low) / 2;
    if (is_before(middle)) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

// starts[k] becomes the position of the first key that is k or more. Items: each k.
struct FindStarts {
  const Key* sorted_keys;
  Index key_count;
  Index* starts;

  RIPRAP_KERNEL void operator()(Index key) const {
    Index low = 0;
    for (Index length = key_count; length > 0;) {
      const Index half = length / 2;
      const bool above = sorted_keys[low + half] < key;
      low = above ? low + length - half : low;
      length = half;
    }
    starts[key] = low;
  }
};

}  // namespace riprap
