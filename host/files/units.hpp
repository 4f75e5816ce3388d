// The units that a table may name beside its columns.
#pragma once

#include <optional>
#include <string_view>

namespace riprap {

enum class Quantity { unknown, length, speed, angle, spin, time, temperature, share };

// A value in SI units is factor * value + offset.
struct Unit {
  Quantity quantity = Quantity::unknown;
  double factor = 1;
  double offset = 0;

  [[nodiscard]] bool is_si() const { return factor == 1 && offset == 0; }
};

// With or without brackets around it. A dash, or nothing, is the unit of a plain number.
std::optional<Unit> unit_named(std::string_view name);

// Of the columns that our tables have.
Quantity quantity_of(std::string_view column);

struct Heading {
  std::string_view name;
  std::string_view unit;
};

// From "x (mm)", "x [mm]" or "x / mm".
Heading split_heading(std::string_view heading);

}  // namespace riprap
