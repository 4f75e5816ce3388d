#include "host/io/grain_table.hpp"

#include <fmt/format.h>

#include "host/io/files.hpp"
#include "host/io/number_table.hpp"
#include "host/util/portable_math.hpp"

namespace riprap {

namespace {

enum Column : std::size_t {
  x,
  y,
  z,
  radius,
  diameter,
  vx,
  vy,
  vz,
  spin_x,
  spin_y,
  spin_z,
  spin,
  variant,
  angle,
  qw,
  qx,
  qy,
  qz
};
const std::vector<std::string> column_names{"x",       "y",     "z",      "radius", "diameter", "vx",
                                            "vy",      "vz",    "spin_x", "spin_y", "spin_z",   "spin",
                                            "variant", "angle", "qw",     "qx",     "qy",       "qz"};

void check_columns(const NumberTable& table, int dimension, bool needs_radius) {
  table.require({x, y, dimension == 3 ? z : y, table.has(diameter) || !needs_radius ? x : radius});
  if (table.has(radius) && table.has(diameter))
    table.here("diameter").fail("give the radius or the diameter, not both");
  if (table.has(spin) && (dimension == 3 || table.has(spin_z)))
    table.here("spin").fail(dimension == 3 ? "in 3D, expected spin_x, spin_y and spin_z"
                                           : "give spin or spin_z, not both");
  if (table.has(angle) && dimension == 3) table.here("angle").fail("in 3D, expected qw, qx, qy and qz");
  if (!table.has(qw) && !table.has(qx) && !table.has(qy) && !table.has(qz)) return;
  table.require({qw, qx, qy, qz});
  if (dimension == 2) table.here("qw").fail("in 2D, expected an angle");
}

GrainRow grain_row(const NumberTable& table, const std::vector<double>& values, int dimension) {
  const Column size = table.has(diameter) ? diameter : radius;
  if (values[size] <= 0 && table.has(size))
    table.here(column_names[size]).fail(fmt::format("expected a number above 0, got {}", values[size]));
  GrainRow row{{values[x], values[y], values[z]},
               values[radius] + values[diameter] / 2,
               {values[vx], values[vy], values[vz]},
               {values[spin_x], values[spin_y], values[spin_z]},
               table.line()};
  if (table.has(variant)) row.variant = values[variant];
  if (table.has(qw)) {
    const Vec<4> q{{values[qw], values[qx], values[qy], values[qz]}};
    if (std::abs(norm(q) - 1) > 0.01)
      table.here("qw").fail(fmt::format("expected a quaternion of length 1, got {:.3g}", norm(q)));
    row.orientation = (1 / norm(q)) * q;
  }
  if (dimension == 3) return row;
  for (const Column column : {z, vz, spin_x, spin_y}) {
    if (values[column] != 0)
      table.here(column_names[column]).fail("the scene is 2D, so expected 0 or no such column");
  }
  row.spin = {values[spin] + values[spin_z]};
  if (table.has(angle)) {
    const Orientation<2> q = orientation_of<2>({{values[angle]}});
    row.orientation = {{q[0], q[1]}};
  }
  return row;
}

}  // namespace

std::vector<GrainRow> read_grain_table(const std::filesystem::path& path, int dimension,
                                       const Origin& asked_by, std::vector<std::string>& warnings,
                                       const ShapeSpec* shape) {
  const std::string text = read_text(path, asked_by);
  // Round grains have no use for the columns of a shape.
  const auto end = shape != nullptr ? column_names.end() : column_names.begin() + variant;
  NumberTable table(path.string(), text, {column_names.begin(), end},
                    dimension == 3 ? "x, y, z and radius" : "x, y and radius", warnings);
  check_columns(table, dimension, shape == nullptr || !shape->has_size());
  std::vector<GrainRow> rows;
  for (std::vector<double> values; table.next(values);) rows.push_back(grain_row(table, values, dimension));
  return rows;
}

}  // namespace riprap
