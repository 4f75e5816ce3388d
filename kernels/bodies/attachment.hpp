// Grains that make a wall rough: glued to it, or held to it by springs.
#pragma once

#include "kernels/bodies/grain.hpp"

namespace riprap {

template <int D>
struct Attachment {
  Vec<D> offset;     // from the wall's point
  double stiffness;  // zero for a glued grain, which is part of the wall's body and has no mass of its own
  Key wall;
};

// Attached grains have the highest ids. They touch free grains only, and are always side b of a pair.
template <int D>
struct Attachments {
  const Attachment<D>* items = nullptr;
  Index first_id = no_index;

  [[nodiscard]] RIPRAP_KERNEL bool holds(const Grain<D>& grain) const { return grain.id >= first_id; }
  [[nodiscard]] RIPRAP_KERNEL const Attachment<D>& of(const Grain<D>& grain) const {
    return items[grain.id - first_id];
  }
  [[nodiscard]] RIPRAP_KERNEL bool glues(const Grain<D>& grain) const {
    return holds(grain) && of(grain).stiffness == 0;
  }
};

// How far a grain is from where its spring is slack.
template <int D>
RIPRAP_KERNEL Vec<D> spring_stretch(const Attachment<D>& attachment, const Vec<D>& position,
                                    const Vec<D>& wall_point, const Period<D>& period) {
  return period.nearest_image(position - (wall_point + attachment.offset));
}

}  // namespace riprap
