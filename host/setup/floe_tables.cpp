#include "host/setup/floe_tables.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "host/files/files.hpp"
#include "host/files/number_table.hpp"

namespace riprap {

std::vector<std::pair<Polygon, Origin>> read_outlines(const std::filesystem::path& path,
                                                      const Origin& asked_by,
                                                      std::vector<std::string>& warnings) {
  const std::string text = read_text(path, asked_by);
  NumberTable table(path.string(), text, {"floe", "x", "y"}, "floe, x and y", warnings);
  table.require({0, 1, 2});
  std::vector<std::pair<Polygon, Origin>> outlines;
  std::set<double> seen;
  double last = 0;
  for (std::vector<double> row; table.next(row); last = row[0]) {
    if (outlines.empty() || row[0] != last) {
      if (!seen.insert(row[0]).second)
        table.here("floe").fail("expected the rows of one floe to follow each other");
      outlines.emplace_back(Polygon{}, table.here(fmt::format("floe {}", row[0])));
    }
    outlines.back().first.push_back({{row[1], row[2]}});
  }
  return outlines;
}

FluidGrid read_fluid_grid(const std::filesystem::path& path, const Origin& asked_by,
                          std::vector<std::string>& warnings) {
  const std::string text = read_text(path, asked_by);
  const std::vector<std::string> names{"x", "y", "time", "u", "v"};
  NumberTable table(path.string(), text, names, "x, y, u and v", warnings);
  table.require({0, 1, 3, 4});
  std::map<std::array<double, 3>, Vec<2>> nodes;
  std::array<std::set<double>, 3> marks;
  for (std::vector<double> row; table.next(row);) {
    if (!nodes.try_emplace({row[2], row[1], row[0]}, Vec<2>{{row[3], row[4]}}).second)
      table.here("").fail("an earlier row has the same x, y and time");
    for (std::size_t k = 0; k < 3; ++k) marks[k].insert(row[k]);
  }
  FluidGrid grid{.times = {marks[2].begin(), marks[2].end()}, .velocities = {}};
  for (const double time : marks[2]) {
    for (const double y : marks[1]) {
      for (const double x : marks[0]) {
        const auto node = nodes.find({time, y, x});
        if (node == nodes.end())
          Origin{path.string(), ""}.fail(
              fmt::format("expected a full grid, but no row has x = {}, y = {} and time = {}", x, y, time));
        grid.velocities.push_back(node->second);
      }
    }
  }
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const double low = grid.low.entries[axis] = *marks[axis].begin();
    grid.counts[axis] = static_cast<Index>(marks[axis].size());
    if (grid.counts[axis] == 1) continue;
    const double spacing = grid.spacing.entries[axis] =
        (*marks[axis].rbegin() - low) / (grid.counts[axis] - 1);
    double count = 0;
    for (const double mark : marks[axis]) {
      if (std::abs(mark - low - spacing * count++) > 1e-3 * spacing)
        Origin{path.string(), names[axis]}.fail(
            fmt::format("expected even steps of {:g}, which {} is off", spacing, mark));
    }
  }
  return grid;
}

}  // namespace riprap
