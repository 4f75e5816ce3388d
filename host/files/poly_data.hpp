// Points and cells with values on them, written as a VTK XML file.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "kernels/core/vec.hpp"

namespace riprap {

struct DataArray {
  std::string name;
  int components = 1;
  std::vector<double> values{};

  // Vectors and tensors are padded to those of 3D; a 2D spin is about z.
  template <int N>
  void add(const Vec<N>& v) {
    for (int i = 0; i < components; ++i) values.push_back(N == 1 ? (i == 2 ? v[0] : 0) : (i < N ? v[i] : 0));
  }
  void add(double value) { values.push_back(value); }
};

struct PolyData {
  enum class Cells { vertices, lines, polygons };

  Cells kind = Cells::vertices;
  DataArray points{"points", 3};
  std::vector<std::int64_t> cell_ends{};  // cells take the points in order
  std::vector<DataArray> point_data{};
  std::vector<DataArray> cell_data{};

  void end_cell() { cell_ends.push_back(static_cast<std::int64_t>(points.values.size() / 3)); }
};

struct ElementGrid {
  int dimension = 2;
  DataArray points{"points", 3};
  std::vector<std::int64_t> corners{};
  std::vector<std::int64_t> cell_ends{};  // among the corners
  std::vector<DataArray> point_data{};
  std::vector<DataArray> cell_data{};
};

std::string vtp_text(const PolyData& data);
// Names the files that each hold a piece of such data.
std::string pvtp_text(const PolyData& data, const std::vector<std::string>& pieces);
std::string vtu_text(const ElementGrid& grid);

}  // namespace riprap
