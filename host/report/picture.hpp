// The sample and its force chains as SVG.
#pragma once

#include "host/measures/snapshot.hpp"

namespace riprap {

inline constexpr double most_grains_drawn = 20'000;

struct Picture {
  std::string svg;
  std::string caption;
};

// The first two are for meshes alone.
enum class Colouring { von_mises, plastic_strain, temperature };

template <int D>
Picture picture_of(const Snapshot<D>& snapshot, Colouring colour = Colouring::von_mises);

}  // namespace riprap
