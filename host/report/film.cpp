#include "host/report/film.hpp"

#include <vtkBase64Utilities.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>
#include <unordered_map>
#include <utility>

#include "host/output/stored_frames.hpp"
#include "host/report/bulk.hpp"

namespace riprap {

namespace {

constexpr double place_levels = 65535;
constexpr double field_levels = 1023;

std::string deflated_base64(const std::string& bytes) {
  uLongf size = compressBound(bytes.size());
  std::vector<Bytef> packed(size);
  if (compress2(packed.data(), &size, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size(), 1) != Z_OK)
    throw std::bad_alloc();
  std::string text((size + 2) / 3 * 4, '=');
  vtkBase64Utilities::Encode(packed.data(), size, reinterpret_cast<unsigned char*>(text.data()));
  return text;
}

// Moves each element by its `into_cell`. Neighbours that part no longer share their nodes.
ElementGrid inside_cell(ElementGrid grid) {
  const auto field = std::ranges::find(grid.cell_data, "into_cell", &DataArray::name);
  if (field == grid.cell_data.end()) return grid;
  const std::vector<double> ways = std::move(field->values);
  grid.cell_data.erase(field);
  ElementGrid moved = grid;
  moved.points.values.clear();
  for (DataArray& array : moved.point_data) array.values.clear();
  std::map<std::pair<std::int64_t, std::array<double, 3>>, std::int64_t> copies;  // by node and way
  for (std::size_t cell = 0, corner = 0; cell < grid.cell_ends.size(); ++cell) {
    const std::array way{ways[3 * cell], ways[3 * cell + 1], ways[3 * cell + 2]};
    for (; std::cmp_less(corner, grid.cell_ends[cell]); ++corner) {
      const auto [copy, is_new] = copies.try_emplace({grid.corners[corner], way}, std::ssize(copies));
      moved.corners[corner] = copy->second;
      if (!is_new) continue;
      const auto node = static_cast<std::size_t>(grid.corners[corner]);
      for (std::size_t i = 0; i < 3; ++i) moved.points.add(grid.points.values[3 * node + i] + way[i]);
      for (std::size_t k = 0; k < grid.point_data.size(); ++k) {
        const auto width = static_cast<std::size_t>(grid.point_data[k].components);
        for (std::size_t i = 0; i < width; ++i)
          moved.point_data[k].add(grid.point_data[k].values[width * node + i]);
      }
    }
  }
  return moved;
}

std::vector<Vec<3>> places_of(const DataArray& points) {
  std::vector<Vec<3>> places;
  for (std::size_t i = 0; i < points.values.size(); i += 3)
    places.push_back({{points.values[i], points.values[i + 1], points.values[i + 2]}});
  return places;
}

// A few strays would stretch the levels until the other bodies lay on a coarse grid.
double levels_for(const std::vector<Vec<3>>& places) {
  Box<3> all;
  for (const Vec<3>& place : places) all.include(place);
  return norm(all.size()) > 4 * norm(core_of(places).size()) ? (1 << 24) - 1 : place_levels;
}

// Calls use(grain, place) at each corner of each cell. The grain is negative on a wall, a line or a mesh that
// is no grain.
template <class Use>
void each_corner(const ElementGrid& grid, const Use& use) {
  const DataArray* grains = nullptr;
  // A ball is both a point and a cell.
  for (const std::vector<DataArray>* arrays : {&grid.point_data, &grid.cell_data}) {
    for (const DataArray& array : *arrays)
      grains = array.name == "id" || array.name == "grain" ? &array : grains;
  }
  const std::vector<Vec<3>> places = places_of(grid.points);
  for (std::size_t cell = 0, corner = 0; cell < grid.cell_ends.size(); ++cell) {
    for (; std::cmp_less(corner, grid.cell_ends[cell]); ++corner)
      use(grains == nullptr ? -1 : grains->values[cell],
          places[static_cast<std::size_t>(grid.corners[corner])]);
  }
}

// Each grain counts once, be it a ball, a shape or a mesh.
Box<3> home_of_grains(const std::vector<ElementGrid>& grids) {
  std::vector<Vec<3>> places;
  for (const ElementGrid& grid : grids) {
    double last = -1;
    each_corner(grid, [&](double grain, const Vec<3>& place) {
      if (std::exchange(last, grain) != grain && grain >= 0) places.push_back(place);
    });
  }
  return home_of(places);
}

// The least and the greatest coordinate along each axis, but for strays. Null, if all have strayed.
nlohmann::json bounds_of(const ElementGrid& grid, const std::string& part, const Box<3>& home,
                         bool& has_strays) {
  const bool joins_grains = part == "contacts" || part == "bonds";
  Box<3> bulk;
  each_corner(grid, [&](double grain, const Vec<3>& place) {
    if ((grain < 0 && !joins_grains) || lies_in(home, place))
      bulk.include(place);
    else
      has_strays |= grain >= 0;
  });
  nlohmann::json axes;
  for (int i = 0; i < 3 && bulk.low[0] <= bulk.high[0]; ++i) axes.push_back({bulk.low[i], bulk.high[i]});
  return axes;
}

class FilmPacker {
 public:
  nlohmann::json frame(const StoredFrame& stored) {
    std::vector<ElementGrid> grids;
    grids.reserve(stored.parts.size());
    for (const StoredFrame::Part& part : stored.parts) grids.push_back(inside_cell(read_cells(part.file)));
    const Box<3> home = home_of_grains(grids);
    bool has_strays = false;
    nlohmann::json parts = nlohmann::json::object();
    for (std::size_t k = 0; k < grids.size(); ++k) {
      const ElementGrid& grid = grids[k];
      if (grid.cell_ends.empty()) continue;
      const std::string& name = stored.parts[k].name;
      parts[name] = {{"dimension", grid.dimension},
                     {"bounds", bounds_of(grid, name, home, has_strays)},
                     {"points", components(grid.points, levels_for(places_of(grid.points)))},
                     {"corners", rises(grid.corners)},
                     {"ends", rises(grid.cell_ends)},
                     {"pointFields", fields(grid.point_data)},
                     {"cellFields", fields(grid.cell_data)}};
    }
    return {{"time", stored.time},
            {"hasStrays", has_strays},
            {"parts", parts},
            {"bytes", deflated_base64(std::exchange(fresh_, {}))}};
  }

 private:
  // A value is low + step * level. Whole numbers stay exact.
  nlohmann::json column(const std::vector<double>& values, double levels) {
    double low = std::numeric_limits<double>::max();
    double high = -low;
    bool whole = true;
    for (const double value : values) {
      if (!std::isfinite(value)) continue;
      low = std::min(low, value);
      high = std::max(high, value);
      whole = whole && value == std::floor(value);
    }
    if (!(low < high))
      return {
          {"count", values.size()}, {"low", low == high ? low : 0}, {"step", 0}, {"at", 0}, {"planes", 0}};
    whole = whole && high - low < 1 << 24;
    const double step = whole ? 1 : (high - low) / levels;
    const std::size_t planes = whole || levels > place_levels ? 3 : 2;
    // Like bytes lie together, and so pack well.
    std::string bytes(planes * values.size(), 0);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double rounded = std::round((values[i] - low) / step);
      const auto level = std::isfinite(rounded) ? static_cast<std::uint32_t>(rounded) : 0;
      for (std::size_t plane = 0; plane < planes; ++plane)
        bytes[plane * values.size() + i] = static_cast<char>(level >> (8 * plane));
    }
    // What does not change from frame to frame is stored once.
    const auto [known, is_new] = places_.try_emplace(bytes, stored_);
    if (is_new) fresh_ += bytes;
    stored_ += is_new ? bytes.size() : 0;
    return {
        {"count", values.size()}, {"low", low}, {"step", step}, {"at", known->second}, {"planes", planes}};
  }

  nlohmann::json components(const DataArray& array, double levels) {
    const auto width = static_cast<std::size_t>(array.components);
    nlohmann::json columns = nlohmann::json::array();
    std::vector<double> values(array.values.size() / width);
    for (std::size_t c = 0; c < width; ++c) {
      for (std::size_t i = 0; i < values.size(); ++i) values[i] = array.values[i * width + c];
      columns.push_back(column(values, levels));
    }
    return columns;
  }

  nlohmann::json fields(const std::vector<DataArray>& arrays) {
    nlohmann::json named = nlohmann::json::object();
    for (const DataArray& array : arrays)
      named[array.name] = components(array, array.name == "radius" ? place_levels : field_levels);
    return named;
  }

  nlohmann::json rises(const std::vector<std::int64_t>& numbers) {
    std::vector<double> values(numbers.size());
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = static_cast<double>(numbers[i] - (i > 0 ? numbers[i - 1] : 0));
    return column(values, place_levels);
  }

  std::unordered_map<std::string, std::size_t> places_;  // among the bytes of all frames, end to end
  std::size_t stored_ = 0;
  std::string fresh_;
};

}  // namespace

std::string film_of(const std::filesystem::path& folder, std::size_t most_bytes) {
  const std::vector<StoredFrame> stored = stored_frames(folder);
  // Rounding seldom leaves less than a tenth, and reading a huge frame would take its memory.
  const auto is_huge = [&](const StoredFrame& frame) { return bytes_of(frame) > 10 * most_bytes; };
  if (stored.empty() || is_huge(stored.back())) return "";
  FilmPacker packer;
  std::string film = packer.frame(stored.back()).dump();
  if (film.size() > most_bytes) return "";
  const std::size_t count = std::min({stored.size(), most_film_frames, most_bytes / film.size()});
  for (std::size_t k = 0; k + 1 < count; ++k) {
    const StoredFrame& frame = stored[k * (stored.size() - 1) / (count - 1)];
    if (is_huge(frame)) break;
    const std::string text = packer.frame(frame).dump();
    if (film.size() + text.size() > most_bytes) break;
    film += "," + text;
  }
  return "{\"stored\":" + std::to_string(stored.size()) + ",\"frames\":[" + film + "]}";
}

}  // namespace riprap
