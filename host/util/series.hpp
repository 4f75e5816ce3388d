// Named numbers: one row of them, and a table of rows.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <utility>
#include <vector>

namespace riprap {

// For a measure that has no value in this state, such as a ratio of zero stresses.
inline constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

inline double ratio(double top, double bottom) {
  return bottom != 0 ? top / bottom : undefined;
}

// It passes over undefined values.
inline double largest_size(const std::vector<double>& values) {
  double most = 0;
  for (const double value : values) most = std::max(most, std::abs(value));
  return most;
}

struct Row {
  std::vector<std::pair<std::string, double>> values;

  void add(std::string name, double value) { values.emplace_back(std::move(name), value); }
};

struct Series {
  std::vector<std::string> names;
  std::vector<std::vector<double>> rows;

  // A name not seen before opens a column that is undefined in earlier rows.
  void append(const Row& row);
  [[nodiscard]] bool has(const std::string& name) const;
  [[nodiscard]] double at(std::size_t row, const std::string& name) const;
  [[nodiscard]] std::vector<double> column(const std::string& name) const;
  // The rows in which this column is between the two values, inclusive.
  [[nodiscard]] Series where(const std::string& name, double low, double high) const;

 private:
  [[nodiscard]] std::size_t position_of(const std::string& name) const;
};

}  // namespace riprap
