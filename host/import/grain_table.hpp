// Grains in a CSV file, or in a bare list of x, y, z and radius as YADE and LIGGGHTS keep them.
#pragma once

#include <functional>

#include "host/files/files.hpp"
#include "host/files/number_table.hpp"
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
  std::int64_t type = 0;                // this and the density are zero unless another code gave them
  double density = 0;
  double temperature = infinity;  // left so, it is the group's
  std::int64_t clump = -1;        // YADE's number of the clump that it is a part of
};

// A dimension of zero becomes the table's. `after_header` may move the table on to other rows.
std::vector<GrainRow> parse_grain_table(const std::string& name, std::string_view text, int& dimension,
                                        std::vector<std::string>& warnings, const ShapeSpec* shape = nullptr,
                                        const std::function<void(NumberTable&)>& after_header = {});

void write_grain_table(GrowingFile& file, const std::vector<GrainRow>& rows, int dimension,
                       const std::vector<std::size_t>& ids = {});

}  // namespace riprap
