// Points and cells with values on them, in VTK XML files.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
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

  // Growing an array holds it twice.
  void reserve(std::size_t cells, std::size_t points_each) {
    const auto make_room = [](DataArray& array, std::size_t count) {
      array.values.reserve(count * static_cast<std::size_t>(array.components));
    };
    cell_ends.reserve(cells);
    make_room(points, cells * points_each);
    for (DataArray& array : point_data) make_room(array, cells * points_each);
    for (DataArray& array : cell_data) make_room(array, cells);
  }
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

// Values at even steps; x runs fastest.
struct PointGrid {
  std::array<double, 3> first{};
  std::array<double, 3> spacing{1, 1, 1};
  std::array<int, 3> counts{1, 1, 1};
  std::vector<DataArray> point_data{};
};

void write_vti(const std::filesystem::path& path, const PointGrid& grid);
void write_vtp(const std::filesystem::path& path, const PolyData& data);
// Names the files that each hold a piece of such data.
std::string pvtp_text(const PolyData& data, const std::vector<std::string>& pieces);
void write_vtu(const std::filesystem::path& path, const ElementGrid& grid);
// A .vtp, .pvtp or .vtu file that we wrote. Its dimension is that of its cells: 0 for balls, 1 for lines.
ElementGrid read_cells(const std::filesystem::path& path);

}  // namespace riprap
