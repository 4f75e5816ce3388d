// The CSV files. Numbers are written in the shortest form that reads back to the same bits.
#pragma once

#include "host/measures/sample.hpp"

namespace riprap {

// Rows from `first_row` on; the header comes with row zero.
std::string series_csv(const Series& series, std::size_t first_row = 0);

template <int D>
std::string grains_csv(const Sample<D>& sample);

template <int D>
std::string contacts_csv(const Sample<D>& sample);

template <int D>
std::string nodes_csv(const Sample<D>& sample);

template <int D>
std::string elements_csv(const Sample<D>& sample);

}  // namespace riprap
