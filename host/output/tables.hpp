// The CSV files. Numbers are written in the shortest form that reads back to the same bits.
#pragma once

#include "host/measures/snapshot.hpp"

namespace riprap {

// Rows from `first_row` on; the header comes with row zero.
std::string series_csv(const Series& series, std::size_t first_row = 0);

class TableSink {
 public:
  TableSink() = default;
  TableSink(const TableSink&) = delete;
  TableSink& operator=(const TableSink&) = delete;
  virtual ~TableSink() = default;

  // With commas between them.
  virtual void header(const std::string& names) = 0;
  // A row starts with its bodies. The number is a grain's id, or -1 - k for the k-th of the walls and meshes.
  virtual void body(const std::string& name, double number) = 0;
  virtual void row(std::span<const double> values) = 0;
};

// False unless the name is grains, grain_fields, contacts, bonds, nodes or elements.
template <int D>
bool list_state_table(const std::string& name, const Snapshot<D>& snapshot, TableSink& sink);

// Those that the scene has.
template <int D>
void write_state_tables(const std::filesystem::path& folder, const Snapshot<D>& snapshot);

}  // namespace riprap
