#include "host/report/turning_map.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/report/bulk.hpp"
#include "host/report/plots.hpp"

namespace riprap {

namespace {

// Along x and the last axis, in rows from the top.
struct Pixels {
  Index columns;
  Index rows;
  std::vector<Vec<2>> sums;  // of the angles, and of the grains
};

template <int D>
Pixels turning_by_pixel(const Snapshot<D>& snapshot, double grain_count) {
  Box<D> bounds = bulk_of(snapshot).bounds;
  const Vec<D> size = bounds.size();
  // A band that does not lie along the line of sight would be lost in a deeper slab.
  const double depth = std::min(size[1], 10 * snapshot.mean_diameter());
  if constexpr (D == 3) {
    const double middle = middle_of_slab(snapshot.state, bounds.centre()[1], depth / 2);
    bounds.low[1] = middle - depth / 2;
    bounds.high[1] = middle + depth / 2;
  }
  const double shown = D == 2 ? grain_count : grain_count * depth / size[1];
  const double pixel_count = std::min(shown / 25, 40'000.0);
  const auto count_along = [&](double length, double other) {
    return static_cast<Index>(std::clamp(std::sqrt(pixel_count * length / other), 1.0, 1000.0));
  };
  Pixels pixels{count_along(size[0], size[D - 1]), count_along(size[D - 1], size[0]), {}};
  pixels.sums.resize(std::size_t{pixels.columns} * pixels.rows);
  for (const Grain<D>& grain : snapshot.state.grains) {
    if (!snapshot.state.owns(grain.id) || !lies_in(bounds, grain.position)) continue;
    const auto place = [](double share, Index count) {
      return std::min(static_cast<Index>(std::max(share, 0.0) * count), count - 1);
    };
    const Index column = place((grain.position[0] - bounds.low[0]) / size[0], pixels.columns);
    const Index row = place((bounds.high[D - 1] - grain.position[D - 1]) / size[D - 1], pixels.rows);
    pixels.sums[row * pixels.columns + column] += Vec<2>{{norm(grain.rotation), 1}};
  }
  communicator().add_each<Vec<2>>(pixels.sums);
  return pixels;
}

}  // namespace

template <int D>
Picture turning_map(const Snapshot<D>& snapshot) {
  const auto grain_count = static_cast<double>(snapshot.state.grain_count());
  if (grain_count <= most_grains_drawn) return {};
  const Pixels pixels = turning_by_pixel(snapshot, grain_count);
  std::vector<double> means;
  for (const Vec<2>& sum : pixels.sums) {
    if (sum[1] > 0) means.push_back(sum[0] / sum[1]);
  }
  if (means.empty()) return {};
  std::ranges::sort(means);
  const double least = means[means.size() / 100];
  const double range = means[means.size() * 99 / 100] - least;

  constexpr int shades = 16;
  std::array<std::string, shades> paths;
  for (Index k = 0; k < pixels.sums.size(); ++k) {
    const Vec<2>& sum = pixels.sums[k];
    if (sum[1] == 0) continue;
    const double level = range > 0 ? (sum[0] / sum[1] - least) / range : 0;
    paths[static_cast<std::size_t>(std::clamp(level * shades, 0.0, shades - 1.0))] +=
        fmt::format("M{} {}h1v1h-1", k % pixels.columns, k / pixels.columns);
  }
  std::string svg = fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {} {}\" shape-rendering=\"crispEdges\">",
      pixels.columns, pixels.rows);
  for (int shade = 0; shade < shades; ++shade)
    svg += fmt::format("<path fill=\"{}\" d=\"{}\"/>", heat_colour(shade, shades - 1),
                       paths[static_cast<std::size_t>(shade)]);
  return {
      svg + "</svg>",
      fmt::format("The whole sample{}, by the mean angle that its grains have turned since the start: from "
                  "pale at {:.3g} to dark at {:.3g} radians. Shear bands are dark.",
                  D == 3 ? ", a slab seen along y" : "", least, least + range)};
}

template Picture turning_map(const Snapshot<2>&);
template Picture turning_map(const Snapshot<3>&);

}  // namespace riprap
