#include "host/import/grain_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/util/portable_math.hpp"
#include "host/util/text.hpp"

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
  temperature,
  clump,
  variant,
  angle,
  qw,
  qx,
  qy,
  qz
};
const std::vector<std::string> column_names{
    "x",      "y",    "z",           "radius",  "diameter", "vx",    "vy", "vz", "spin_x", "spin_y",
    "spin_z", "spin", "temperature", "clumpid", "variant",  "angle", "qw", "qx", "qy",     "qz"};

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
  if (table.has(temperature)) row.temperature = values[temperature];
  if (table.has(clump)) {
    if (values[clump] != std::floor(values[clump]) || std::abs(values[clump]) > 1e15)
      table.here("clumpid").fail("expected a whole number");
    row.clump = static_cast<std::int64_t>(values[clump]);
  }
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

// The header that a bare list lacks; empty for any other text. Such a list has blanks between its numbers.
std::string header_of_list(const std::string& name, std::string_view text,
                           std::vector<std::string>& warnings) {
  bool ids_first = false;
  bool has_clumps = false;
  std::size_t title_width = 0;
  for (std::string line : split(lower_case(text.substr(0, 1 << 14)), '\n')) {
    ids_first = ids_first || line.starts_with("#format id_");
    has_clumps =
        has_clumps || line.starts_with("#format x_y_z_r_clumpid") || line.starts_with("##periodic::");
    if (line.starts_with("#format") || line.starts_with("##periodic::")) continue;
    const std::optional<std::size_t> count = numbers_in_row(line);
    if (count) {
      std::string header = ids_first ? "id x y z r" : "x y z r";
      // A line with a word for each column may be a header that we do not understand.
      if (*count < (ids_first ? 5U : 4U) || title_width == *count) return "";
      if (has_clumps && *count == 5) return header + " clumpid";
      for (std::size_t k = ids_first ? 5 : 4; k < *count; ++k) header += fmt::format(" column{}", k + 1);
      warnings.push_back(name + ": it has no header, so its columns are taken as " +
                         (ids_first ? "id, " : "") + "x, y, z and radius" +
                         (*count == 5 && !text.starts_with("#format")
                              ? ". If the fifth holds YADE's clumps, put `#format x_y_z_r_clumpId` on top"
                              : ""));
      return header;
    }
    std::replace_if(
        line.begin(), line.end(), [](unsigned char c) { return std::isalnum(c) == 0 && c != '_'; }, ' ');
    std::vector<std::string> words = split(line, ' ');
    std::erase(words, "");
    if (!words.empty()) title_width = words.size();
    if (std::count(words.begin(), words.end(), "x") > 0 && std::count(words.begin(), words.end(), "y") > 0)
      return "";
  }
  return "";
}

}  // namespace

std::vector<GrainRow> parse_grain_table(const std::string& name, std::string_view text, int& dimension,
                                        std::vector<std::string>& warnings, const ShapeSpec* shape,
                                        const std::function<void(NumberTable&)>& after_header) {
  // Round grains have no use for the columns of a shape.
  const auto end = shape != nullptr ? column_names.end() : column_names.begin() + variant;
  const std::string header = header_of_list(name, text, warnings);
  NumberTable table(name, text, {column_names.begin(), end},
                    dimension == 2 ? "x, y and radius" : "x, y, z and radius", warnings, header);
  if (dimension == 0) dimension = table.has(z) ? 3 : 2;
  check_columns(table, dimension, shape == nullptr || !shape->has_size());
  if (after_header) after_header(table);
  std::vector<GrainRow> rows;
  for (std::vector<double> values; table.next(values);) {
    // Once the rows have proved real, their length tells how many will follow.
    if (rows.size() == 1000)
      rows.reserve(
          std::min(static_cast<std::size_t>(std::count(text.begin(), text.end(), '\n')), text.size() / 16));
    rows.push_back(grain_row(table, values, dimension));
  }
  return rows;
}

void write_grain_table(GrowingFile& file, const std::vector<GrainRow>& rows, int dimension,
                       const std::vector<std::size_t>& ids) {
  const bool shaped = !rows.empty() && rows[0].orientation;
  if (!ids.empty()) file.text() += "id,";
  file.text() += dimension == 2 ? "x,y,radius,vx,vy,spin" : "x,y,z,radius,vx,vy,vz,spin_x,spin_y,spin_z";
  file.text() += !shaped ? "\n" : (dimension == 2 ? ",variant,angle\n" : ",variant,qw,qx,qy,qz\n");
  std::vector<double> values;
  for (const GrainRow& row : rows) {
    values.assign(row.position.begin(), row.position.begin() + dimension);
    values.push_back(row.radius);
    values.insert(values.end(), row.velocity.begin(), row.velocity.begin() + dimension);
    values.insert(values.end(), row.spin.begin(), row.spin.begin() + (dimension == 2 ? 1 : 3));
    if (const std::optional<Vec<4>>& q = row.orientation) {
      values.push_back(row.variant.value_or(0));
      if (dimension == 2) values.push_back(2 * std::atan2((*q)[1], (*q)[0]));
      if (dimension == 3) values.insert(values.end(), q->entries, q->entries + 4);
    }
    if (!ids.empty()) file.text() += fmt::format("{},", ids[static_cast<std::size_t>(&row - rows.data())]);
    file.text() += fmt::format("{}\n", fmt::join(values, ","));
  }
}

}  // namespace riprap
