// Stores grains along a space-filling curve, so that neighbours in space are neighbours in memory.
#pragma once

#include "kernels/bodies/grain.hpp"

namespace riprap {

// Far enough for any sample, near enough for exact integers.
RIPRAP_KERNEL std::int64_t cell_index(double offset, double inverse_size) {
  return static_cast<std::int64_t>(::floor(larger(smaller(offset * inverse_size, 0x1p52), -0x1p52)));
}

// Moves each anchor to the grain's position at mid-step.
template <int D>
struct DropAnchors {
  const Grain<D>* grains;
  Period<D> period;
  double time_step;
  Vec<D>* anchors;

  RIPRAP_KERNEL void operator()(Index i) const { anchors[i] = period.wrap(grains[i].midpoint(time_step)); }
};

template <int D>
struct BoundAnchors {
  using Result = Box<D>;

  const Vec<D>* anchors;

  RIPRAP_KERNEL Result operator()(Index i) const { return {anchors[i], anchors[i]}; }
};

// Keys are written in id order, so that a stable sort breaks ties by id and not by past storage.
template <int D>
struct MortonKeys {
  const Grain<D>* grains;
  const Vec<D>* anchors;
  Vec<D> origin;
  Vec<D> inverse_cell_size;
  int bits_per_axis;
  Key* keys;
  Index* values;
  const Index* rank_of_id = nullptr;  // where meshed grains leave gaps among the ids

  RIPRAP_KERNEL void operator()(Index i) const {
    Key key = 0;
    for (int axis = 0; axis < D; ++axis) {
      const auto cell =
          static_cast<Key>(cell_index(anchors[i][axis] - origin[axis], inverse_cell_size[axis]));
      for (int bit = 0; bit < bits_per_axis; ++bit) key |= ((cell >> bit) & 1U) << (bit * D + axis);
    }
    const Index rank = rank_of_id != nullptr ? rank_of_id[grains[i].id] : grains[i].id;
    keys[rank] = key;
    values[rank] = i;
  }
};

template <int D>
struct ReorderGrains {
  const Grain<D>* grains;
  const Vec<D>* anchors;
  const Index* old_index;
  Grain<D>* ordered;

  RIPRAP_KERNEL void operator()(Index i) const {
    Grain<D> grain = grains[old_index[i]];
    grain.anchor = anchors[old_index[i]];
    ordered[i] = grain;
  }
};

}  // namespace riprap
