// The sample and its force chains as SVG.
#pragma once

#include "host/measures/snapshot.hpp"

namespace riprap {

inline constexpr double most_grains_drawn = 20'000;

struct Picture {
  std::string svg;
  std::string caption;
};

enum class MeshColour { von_mises, plastic_strain };

template <int D>
Picture picture_of(const Snapshot<D>& snapshot, MeshColour colour = MeshColour::von_mises);

}  // namespace riprap
