// The sample and its force chains as SVG.
#pragma once

#include "host/measures/sample.hpp"

namespace riprap {

struct Picture {
  std::string svg;
  std::string caption;
};

template <int D>
Picture picture_of(const Sample<D>& sample);

}  // namespace riprap
