// The sample and its force chains as SVG.
#pragma once

#include "host/measures/snapshot.hpp"

namespace riprap {

struct Picture {
  std::string svg;
  std::string caption;
};

enum class MeshColour { von_mises, plastic_strain };

template <int D>
Picture picture_of(const Snapshot<D>& snapshot, MeshColour colour = MeshColour::von_mises);

}  // namespace riprap
