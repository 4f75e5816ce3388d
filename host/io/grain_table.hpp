// Grains from a CSV file, as people and spreadsheets save it.
#pragma once

#include "host/scene/scene.hpp"
#include "kernels/core/vec.hpp"

namespace riprap {

struct GrainRow {
  Triple position{};
  double radius = 0;  // zero for that at which the shape was drawn
  Triple velocity{};
  Triple spin{};  // in 2D, the first entry
  std::size_t line = 0;
  std::optional<double> variant{};
  std::optional<Vec<4>> orientation{};  // in 2D, the first two entries
};

std::vector<GrainRow> read_grain_table(const std::filesystem::path& path, int dimension,
                                       const Origin& asked_by, std::vector<std::string>& warnings,
                                       const ShapeSpec* shape = nullptr);

}  // namespace riprap
