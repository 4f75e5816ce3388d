// Ramps, and the `drive` that walls, groups and zones all take.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numbers>

#include "host/files/files.hpp"
#include "host/files/number_table.hpp"
#include "host/scene/sections.hpp"
#include "host/util/portable_math.hpp"

namespace riprap {

namespace {

// The resolved scene holds its points, and so does not need the file.
Ramp read_ramp_file(const Table& parent, const std::string& key, const Table& table, const Scene& scene) {
  table.allow({"file", "column"});
  const std::filesystem::path path = scene.path.parent_path() / table.text("file");
  const std::string column = lower_case(table.text("column", "factor"));
  const std::string text = read_text(path, table.origin("file"));
  std::vector<std::string> notes;
  NumberTable rows(path.string(), text, {"time", column}, "time and " + column, notes);
  rows.require({0, 1});
  Ramp ramp;
  std::vector<std::string> pairs;
  for (std::vector<double> row; rows.next(row);) {
    if (!ramp.points.empty() && row[0] <= ramp.points.back()[0])
      rows.here("time").fail("expected times that increase");
    ramp.points.push_back({row[0], row[1]});
    pairs.push_back(fmt::format("[{}, {}]", toml_number(row[0]), toml_number(row[1])));
  }
  if (pairs.size() < 2) table.origin("file").fail("expected two or more rows");
  parent.record(key, fmt::format("[{}]", fmt::join(pairs, ", ")));
  return ramp;
}

Ramp read_sine(const Table& table, const Scene& scene) {
  table.allow({"frequency", "phase", "offset", "rise", "file"});
  Ramp ramp{{},
            table.number("frequency", positive),
            table.optional_number("phase", any_number).value_or(0),
            table.optional_number("offset", any_number).value_or(0)};
  if (table.holds("rise", Node::Kind::table))
    table.origin("rise").fail("expected a time, or [time, factor] pairs");
  ramp.points = read_ramp(table, scene, "rise").points;
  return ramp;
}

// The translations, then `spin` for all turns, then in 3D each of those.
std::vector<std::string> names_of_axes(const Scene& scene) {
  std::vector<std::string> names = axes_of(scene);
  names.emplace_back("spin");
  if (scene.dimension == 3) names.insert(names.end(), {"spin_x", "spin_y", "spin_z"});
  return names;
}

struct NamedAxes {
  bool turns;
  std::size_t first;
  std::size_t end;
};

NamedAxes axes_named(std::size_t name, const Scene& scene) {
  const auto dimension = static_cast<std::size_t>(scene.dimension);
  if (name < dimension) return {false, name, name + 1};
  if (name == dimension) return {true, 0, dimension == 2 ? 1U : 3U};
  return {true, name - dimension - 1, name - dimension};
}

void read_axis(const Table& table, const std::string& key, const NamedAxes& axes, const Scene& scene,
               Drive& drive) {
  Drive::Axes& is_free = axes.turns ? drive.turns : drive.slides;
  Signal& speed = axes.turns ? drive.spin : drive.velocity;
  Signal& load = axes.turns ? drive.torque : drive.push;
  for (std::size_t i = axes.first; i < axes.end; ++i) {
    if (speed.value[i] != 0 || load.value[i] != 0)
      table.origin(key).fail("another key already drives this axis");
  }
  if (!table.holds(key, Node::Kind::table)) {
    const bool frees = table.choice(key, {"free", "fixed"}) == 0;
    for (std::size_t i = axes.first; i < axes.end; ++i) is_free[i] = frees;
    return;
  }
  if (axes.end > axes.first + 1)
    table.origin(key).fail("expected \"free\" or \"fixed\"; to drive it, name spin_x, spin_y or spin_z");
  const Table own = table.table(key);
  const std::string load_key = axes.turns ? "torque" : "force";
  own.allow({"velocity", load_key, "ramp"});
  if (own.has("velocity") == own.has(load_key))
    own.origin().fail(fmt::format("expected either `velocity` or `{}`", load_key));
  is_free[axes.first] = own.has(load_key);
  Signal& given = own.has(load_key) ? load : speed;
  given.value[axes.first] = own.number(own.has(load_key) ? load_key : "velocity", any_number);
  given.ramps[axes.first] = read_ramp(own, scene);
}

}  // namespace

std::map<std::string, Ramp> read_ramps_of(const Table& table, const Scene& scene,
                                          const std::vector<std::string>& names) {
  const std::optional<Table> each =
      table.holds("ramp", Node::Kind::table) ? std::optional(table.table("ramp")) : std::nullopt;
  const bool is_split =
      each && std::ranges::any_of(names, [&](const std::string& name) { return each->has(name); });
  if (is_split) each->allow(names);
  const Ramp common = is_split ? Ramp{} : read_ramp(table, scene);
  std::map<std::string, Ramp> ramps;
  for (const std::string& name : names) {
    if (is_split && each->has(name) && !table.has(name))
      each->origin(name).fail("there is no such key to scale");
    ramps[name] = is_split ? read_ramp(*each, scene, name) : common;
  }
  return ramps;
}

Ramp read_ramp(const Table& table, const Scene& scene, const std::string& key) {
  if (!table.has(key)) return {};
  if (table.holds(key, Node::Kind::table)) {
    const Table own = table.table(key);
    return own.has("file") ? read_ramp_file(table, key, own, scene) : read_sine(own, scene);
  }
  if (!table.holds(key, Node::Kind::array)) return {{{0, 0}, {table.number(key, positive), 1}}};
  Ramp ramp;
  for (const std::vector<double>& row : table.rows(key, 0, 2)) {
    if (!ramp.points.empty() && row[0] <= ramp.points.back()[0])
      table.origin(key).fail("expected [time, factor] pairs whose times increase");
    ramp.points.push_back({row[0], row[1]});
  }
  return ramp;
}

double Ramp::at(double time) const {
  const double sine =
      frequency > 0 ? offset + rotated<2>({{1, 0}}, {{2 * std::numbers::pi * frequency * time + phase}})[1]
                    : 1;
  if (points.empty()) return sine;
  const auto after = std::upper_bound(points.begin(), points.end(), time,
                                      [](double t, const Interval& point) { return t < point[0]; });
  if (after == points.begin()) return sine * points.front()[1];
  if (after == points.end()) return sine * points.back()[1];
  const Interval& from = *(after - 1);
  const Interval& to = *after;
  return sine * (from[1] + (to[1] - from[1]) * (time - from[0]) / (to[0] - from[0]));
}

void read_axes(const Table& table, const Scene& scene, Drive& drive) {
  const Table axes = table.table("drive");
  const std::vector<std::string> names = names_of_axes(scene);
  axes.allow(names);
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (axes.has(names[k])) read_axis(axes, names[k], axes_named(k, scene), scene, drive);
  }
}

Drive read_grain_drive(const Table& table, const Scene& scene) {
  Drive drive = Drive::none_for_grains();
  drive.since_stage = scene.stages.size();
  std::vector<std::size_t> fixed;
  if (table.holds("fixed", Node::Kind::array)) {
    fixed = table.choices("fixed", names_of_axes(scene), 0);
  } else if (table.has("fixed") && table.boolean("fixed", false)) {
    for (int name = 0; name <= scene.dimension; ++name) fixed.push_back(static_cast<std::size_t>(name));
  }
  for (const std::size_t name : fixed) {
    const NamedAxes axes = axes_named(name, scene);
    for (std::size_t i = axes.first; i < axes.end; ++i) (axes.turns ? drive.turns : drive.slides)[i] = false;
  }
  read_axes(table, scene, drive);
  return drive;
}

}  // namespace riprap
