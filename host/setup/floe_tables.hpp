// The CSV files of ice scenes: floes' outlines, and the velocity of wind or water.
#pragma once

#include <filesystem>

#include "host/geometry/outline.hpp"
#include "host/model/fluid_grid.hpp"

namespace riprap {

// Columns floe, x and y. Each outline comes with the place of its first row.
std::vector<std::pair<Polygon, Origin>> read_outlines(const std::filesystem::path& path,
                                                      const Origin& asked_by,
                                                      std::vector<std::string>& warnings);

// Columns x, y, u, v and, if it changes, time; a row for every node at every time, in any order.
FluidGrid read_fluid_grid(const std::filesystem::path& path, const Origin& asked_by,
                          std::vector<std::string>& warnings);

}  // namespace riprap
