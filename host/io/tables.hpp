// The CSV files. Numbers are written in the shortest form that reads back to the same bits.
#pragma once

#include "host/measures/sample.hpp"

namespace riprap {

// Rows from `first_row` on; the header comes with row zero.
std::string series_csv(const Series& series, std::size_t first_row = 0);

// grains.csv and contacts.csv, and with meshes nodes.csv and elements.csv.
template <int D>
void write_state_tables(const std::filesystem::path& folder, const Sample<D>& sample);

}  // namespace riprap
