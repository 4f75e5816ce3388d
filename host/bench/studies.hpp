// The studies that researchers run, as short versions of the shipped scenes at any size.
#pragma once

#include "host/scene/scene.hpp"

namespace riprap {

struct BenchStudy {
  std::string name;
  int dimension;
  Scene (*scene_of)(std::int64_t size);  // a grain with a shape or a mesh counts ten
};

const std::vector<BenchStudy>& bench_studies();

}  // namespace riprap
