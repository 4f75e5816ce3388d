#include "host/files/units.hpp"

#include <map>
#include <numbers>
#include <string>

#include "host/util/text.hpp"

namespace riprap {

std::optional<Unit> unit_named(std::string_view name) {
  using enum Quantity;
  constexpr double degree = std::numbers::pi / 180;
  static const std::map<std::string, Unit, std::less<>> units{{"", {}},
                                                              {"-", {}},
                                                              {"%", {share, 0.01}},
                                                              {"m", {length}},
                                                              {"km", {length, 1e3}},
                                                              {"cm", {length, 1e-2}},
                                                              {"mm", {length, 1e-3}},
                                                              {"MM", {length, 1e-3}},
                                                              {"CM", {length, 1e-2}},
                                                              {"um", {length, 1e-6}},
                                                              {"\xc2\xb5m", {length, 1e-6}},
                                                              {"\xce\xbcm", {length, 1e-6}},
                                                              {"micron", {length, 1e-6}},
                                                              {"microns", {length, 1e-6}},
                                                              {"nm", {length, 1e-9}},
                                                              {"in", {length, 0.0254}},
                                                              {"ft", {length, 0.3048}},
                                                              {"s", {time}},
                                                              {"sec", {time}},
                                                              {"ms", {time, 1e-3}},
                                                              {"us", {time, 1e-6}},
                                                              {"\xc2\xb5s", {time, 1e-6}},
                                                              {"min", {time, 60}},
                                                              {"h", {time, 3600}},
                                                              {"rad", {angle}},
                                                              {"deg", {angle, degree}},
                                                              {"degrees", {angle, degree}},
                                                              {"\xc2\xb0", {angle, degree}},
                                                              {"rpm", {spin, 6 * degree}},
                                                              {"1/s", {spin}},
                                                              {"K", {temperature}},
                                                              {"C", {temperature, 1, 273.15}},
                                                              {"degC", {temperature, 1, 273.15}},
                                                              {"\302\260C", {temperature, 1, 273.15}}};
  name = trimmed(name);
  if (name.size() >= 2 && (name.front() == '(' || name.front() == '[') &&
      (name.back() == ')' || name.back() == ']'))
    name = trimmed(name.substr(1, name.size() - 2));
  if (const auto found = units.find(name); found != units.end()) return found->second;
  const std::size_t slash = name.find('/');
  if (slash == std::string_view::npos) return std::nullopt;
  const auto above = units.find(name.substr(0, slash));
  const auto below = units.find(name.substr(slash + 1));
  if (above == units.end() || below == units.end() || below->second.quantity != time ||
      (above->second.quantity != length && above->second.quantity != angle))
    return std::nullopt;
  return Unit{above->second.quantity == length ? speed : spin, above->second.factor / below->second.factor};
}

Quantity quantity_of(std::string_view column) {
  using enum Quantity;
  static const std::map<std::string, Quantity, std::less<>> quantities{
      {"x", length},      {"y", length},        {"z", length},
      {"radius", length}, {"diameter", length}, {"height", length},
      {"size", length},   {"sieve", length},    {"opening", length},
      {"vx", speed},      {"vy", speed},        {"vz", speed},
      {"u", speed},       {"v", speed},         {"spin", spin},
      {"spin_x", spin},   {"spin_y", spin},     {"spin_z", spin},
      {"angle", angle},   {"time", time},       {"temperature", temperature},
      {"passing", share}, {"finer", share}};
  const auto found = quantities.find(column);
  return found != quantities.end() ? found->second : unknown;
}

Heading split_heading(std::string_view heading) {
  const bool has_brackets = heading.ends_with(')') || heading.ends_with(']');
  const std::size_t mark = has_brackets ? heading.find_last_of("([") : heading.find('/');
  if (mark == std::string_view::npos || (!has_brackets && !unit_named(heading.substr(mark + 1))))
    return {heading, ""};
  return {trimmed(heading.substr(0, mark)), trimmed(heading.substr(has_brackets ? mark : mark + 1))};
}

}  // namespace riprap
