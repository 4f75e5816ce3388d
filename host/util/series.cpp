#include "host/util/series.hpp"

#include <algorithm>

namespace riprap {

std::size_t Series::position_of(const std::string& name) const {
  return static_cast<std::size_t>(std::find(names.begin(), names.end(), name) - names.begin());
}

bool Series::has(const std::string& name) const {
  return position_of(name) < names.size();
}

void Series::append(const Row& row) {
  rows.emplace_back(names.size(), undefined);
  for (std::size_t i = 0; i < row.values.size(); ++i) {
    const auto& [name, value] = row.values[i];
    const std::size_t position = i < names.size() && names[i] == name ? i : position_of(name);
    if (position == names.size()) {
      names.push_back(name);
      for (std::vector<double>& earlier : rows) earlier.push_back(undefined);
    }
    rows.back()[position] = value;
  }
}

double Series::at(std::size_t row, const std::string& name) const {
  return rows.at(row).at(position_of(name));
}

std::vector<double> Series::column(const std::string& name) const {
  const std::size_t position = position_of(name);
  std::vector<double> values;
  values.reserve(rows.size());
  for (const std::vector<double>& row : rows) values.push_back(row.at(position));
  return values;
}

Series Series::where(const std::string& name, double low, double high) const {
  const std::size_t position = position_of(name);
  Series part{names, {}};
  for (const std::vector<double>& row : rows) {
    if (row.at(position) >= low && row.at(position) <= high) part.rows.push_back(row);
  }
  return part;
}

}  // namespace riprap
