#include "host/convert/lmgc90_motion.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numbers>
#include <set>

#include "host/scene/document.hpp"
#include "host/scene/scene.hpp"
#include "host/util/portable_math.hpp"

namespace riprap::lmgc90 {

namespace {

// Our ramps end level, so one that does not is followed for this many times its own length.
constexpr double endless = 1000;

AxisMotion tabulated(const DrivenAxis& drive, double start) {
  const std::vector<Interval>& table = drive.table;
  const auto at = [&](double time) {
    const auto to = std::ranges::lower_bound(table.begin() + 1, table.end() - 1, time, {},
                                             [](const Interval& row) { return row[0]; });
    const Interval& from = *(to - 1);
    return from[1] + ((*to)[1] - from[1]) * (time - from[0]) / ((*to)[0] - from[0]);
  };
  AxisMotion motion{drive.is_force, 1, {{{0, at(start)}}}};
  std::vector<Interval>& points = motion.ramp.points;
  for (const auto& [time, value] : table) {
    if (time - start > points.back()[0]) points.push_back({time - start, value});
  }
  if (table.back()[1] != table[table.size() - 2][1]) {
    const double far = points.back()[0] + endless * (table.back()[0] - table.front()[0]);
    points.push_back({far, at(start + far)});
  }
  return points.size() > 1 ? motion : AxisMotion{drive.is_force, points[0][1]};
}

AxisMotion motion_of(const DrivenAxis& drive, double start) {
  if (!drive.table.empty()) return tabulated(drive, start);
  const auto [constant, amplitude, omega, phase, at_zero, slope] = drive.terms;
  AxisMotion motion{drive.is_force, constant + amplitude * rotated<2>({{1, 0}}, {{phase}})[0]};
  if (amplitude != 0 && omega != 0) {
    motion.value = amplitude;
    motion.ramp = {{},
                   std::abs(omega) / (2 * std::numbers::pi),
                   std::copysign(1.0, omega) * (omega * start + phase) + std::numbers::pi / 2,
                   constant / amplitude};
  }
  const double first = at_zero + slope * start;
  if (slope == 0 || (slope > 0 && first >= 1)) {
    motion.value *= std::min(first, 1.0);
  } else {
    const double corner = std::max((1 - first) / slope, 0.0);
    motion.ramp.points = {{0, std::min(first, 1.0)}};
    if (corner > 0) motion.ramp.points.push_back({corner, 1});
    if (slope < 0) motion.ramp.points.push_back({corner - endless / slope, std::min(first, 1.0) - endless});
  }
  return motion.value != 0 ? motion : AxisMotion{drive.is_force};
}

// Of two loads that do not oscillate.
AxisMotion sum_of(const AxisMotion& a, const AxisMotion& b) {
  std::set<double> times;
  for (const AxisMotion* one : {&a, &b}) {
    for (const Interval& point : one->ramp.points) times.insert(point[0]);
  }
  AxisMotion sum{true, times.empty() ? a.value + b.value : 1};
  for (const double time : times)
    sum.ramp.points.push_back({time, a.value * a.ramp.at(time) + b.value * b.ramp.at(time)});
  return sum;
}

// A speed overrules a load, and loads add up.
void add_drive(const DrivenAxis& drive, Datbox& box, AxisMotion& axis) {
  const AxisMotion added = motion_of(drive, box.start_time);
  if (!axis.is_free && !added.is_free)
    box.remarks.caveat(drive.origin, "an axis has two velocities; the last is taken");
  if (!added.is_free || (axis.is_free && axis.value == 0)) {
    axis = added;
  } else if (axis.is_free && added.value != 0) {
    if (axis.ramp.frequency > 0 || added.ramp.frequency > 0)
      return box.remarks.caveat(drive.origin,
                                "a second force on one axis is left out, since one of them oscillates");
    axis = sum_of(axis, added);
  }
}

// LMGC90 drives turns about the body's own axes. Says whether the scene's are the same motion.
bool turn_to_scene(const Rotation<3>& rotation, std::array<AxisMotion, 3>& turns) {
  const std::array<AxisMotion, 3> own = turns;
  const auto acting = std::ranges::find_if(own, [](const AxisMotion& axis) { return axis.value != 0; });
  const auto is_alike = [&](const AxisMotion& axis) {
    return axis.is_free == own[0].is_free &&
           (axis.value == 0 || (!axis.is_free && axis.ramp == acting->ramp));
  };
  if (std::ranges::all_of(own, is_alike)) {
    const Vec<3> spin = rotation.to_world({{own[0].value, own[1].value, own[2].value}});
    for (std::size_t i = 0; i < 3 && acting != own.end(); ++i)
      turns[i] = std::abs(spin.entries[i]) > 1e-6 * norm(spin)
                     ? AxisMotion{false, spin.entries[i], acting->ramp}
                     : AxisMotion{false};
    return true;
  }
  std::array<int, 3> order{0, 1, 2};
  std::array<int, 3> best = order;
  const auto along = [&](int k, const std::array<int, 3>& axes) {
    return rotation.to_world(unit_vector<3>(k))[axes[static_cast<std::size_t>(k)]];
  };
  // The axes that are held still need not be the scene's.
  const auto fit = [&](const std::array<int, 3>& axes) {
    double least = 1;
    for (int k = 0; k < 3; ++k)
      least = std::min(least, own[static_cast<std::size_t>(k)].is_still() ? 1 : std::abs(along(k, axes)));
    return least;
  };
  while (std::next_permutation(order.begin(), order.end())) best = fit(order) > fit(best) ? order : best;
  for (std::size_t k = 0; k < 3; ++k) {
    AxisMotion& axis = turns[static_cast<std::size_t>(best[k])] = own[k];
    axis.value *= std::copysign(1.0, along(static_cast<int>(k), best));
  }
  return fit(best) > 1 - 1e-9 && std::ranges::count_if(own, &AxisMotion::is_still) == 2;
}

std::string points_text(const std::vector<Interval>& points) {
  std::vector<std::string> pairs;
  pairs.reserve(points.size());
  for (const auto& [time, factor] : points)
    pairs.push_back(fmt::format("[{}, {}]", toml_number(time), toml_number(factor + 0.0)));
  return fmt::format("[{}]", fmt::join(pairs, ", "));
}

std::string axis_text(const AxisMotion& axis, const char* load) {
  if (axis.value == 0) return axis.is_free ? "\"free\"" : "\"fixed\"";
  std::string ramp = axis.ramp.points.empty() ? "" : points_text(axis.ramp.points);
  if (axis.ramp.frequency > 0)
    ramp = fmt::format("{{ frequency = {}, phase = {}, offset = {}{} }}", toml_number(axis.ramp.frequency),
                       toml_number(axis.ramp.phase), toml_number(axis.ramp.offset + 0.0),
                       ramp.empty() ? "" : ", rise = " + ramp);
  return fmt::format("{{ {} = {}{} }}", axis.is_free ? load : "velocity", toml_number(axis.value),
                     ramp.empty() ? "" : ", ramp = " + ramp);
}

}  // namespace

Motion::Motion(const Body& body, Datbox& box) : velocity(body.velocity), spin(body.spin) {
  const auto dimension = static_cast<std::size_t>(box.dimension);
  if (dimension == 2) slides[2] = turns[0] = turns[1] = {false};
  for (const DrivenAxis& drive : body.drives)
    add_drive(drive, box,
              drive.axis < dimension ? slides[drive.axis] : turns[dimension == 2 ? 2 : drive.axis - 3]);
  if (dimension == 3 && !turn_to_scene(rotation_of<3>(body.orientation), turns))
    box.remarks.caveat(box.at(body),
                       "a body's turns are driven or loaded about its own axes there, and about the nearest "
                       "of the scene's here");
  for (std::size_t i = 0; i < 3; ++i) {
    if (!slides[i].is_free) velocity.entries[i] = slides[i].value * slides[i].ramp.at(0);
    if (!turns[i].is_free) spin.entries[i] = turns[i].value * turns[i].ramp.at(0);
  }
}

std::string Motion::keys(int dimension, bool of_wall) const {
  if (!may_turn() && std::ranges::all_of(slides, &AxisMotion::is_still))
    return of_wall ? "" : "fixed = true\n";
  std::string text;
  const auto add = [&](const std::string& name, const AxisMotion& axis, const char* load) {
    if (axis.value != 0 || axis.is_free == of_wall)
      text += fmt::format("drive.{} = {}\n", name, axis_text(axis, load));
  };
  for (std::size_t i = 0; std::cmp_less(i, dimension); ++i) add(axis_names[i], slides[i], "force");
  for (std::size_t i = dimension == 2 ? 2 : 0; i < 3; ++i)
    add(dimension == 2 ? "spin" : "spin_" + axis_names[i], turns[i], "torque");
  return text;
}

}  // namespace riprap::lmgc90
