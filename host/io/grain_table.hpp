// Grains from a CSV file, as people and spreadsheets save it.
#pragma once

#include "host/scene/scene.hpp"

namespace riprap {

struct GrainRow {
  Triple position{};
  double radius = 0;
  Triple velocity{};
  Triple spin{};  // in 2D, the first entry
  std::size_t line = 0;
};

std::vector<GrainRow> read_grain_table(const std::filesystem::path& path, int dimension,
                                       const Origin& asked_by, std::vector<std::string>& warnings);

}  // namespace riprap
