// Rough surfaces: from a measured profile or height map, or from a spectrum.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <complex>
#include <numbers>
#include <numeric>
#include <set>

#include "host/files/files.hpp"
#include "host/files/number_table.hpp"
#include "host/scene/sections.hpp"
#include "host/util/portable_math.hpp"

namespace riprap {

namespace {

constexpr double most_heights = 1e5;

void lay_grid(HeightMap& map, int dimension, const std::array<double, 2>& spacings, const Origin& origin) {
  double total = 1;
  for (std::size_t axis = 0; std::cmp_less(axis, dimension - 1); ++axis) {
    const double count = std::max(std::round(map.lengths[axis] / spacings[axis]), 2.0);
    if ((total *= count) > most_heights)
      origin.fail(
          fmt::format("the surface would have over {:.0f} points; give a wider `spacing`", most_heights));
    map.counts[axis] = static_cast<std::size_t>(count);
  }
}

// Takes heights as they were given, and as a coarser surface has them.
class LostRoughness {
 public:
  void add(double given, double kept) {
    ++count_;
    sum_ += given;
    squares_ += given * given;
    errors_ += (given - kept) * (given - kept);
  }

  void warn(Scene& scene, const Origin& origin) const {
    if (errors_ > 0.25 * (squares_ - sum_ * sum_ / count_) + 1e-12 * squares_)
      scene.warn_once(origin.describe(
          "the surface's points are too far apart for this roughness, and miss its heights by over half of "
          "their root mean square; give it a finer `spacing`, or a mesh more `cells`"));
  }

 private:
  double count_ = 0;
  double sum_ = 0;
  double squares_ = 0;
  double errors_ = 0;
};

std::array<double, 2> place_of(const HeightMap& map, std::size_t point) {
  const std::size_t row = point / map.counts[0];
  return {map.lengths[0] * static_cast<double>(point % map.counts[0]) / static_cast<double>(map.counts[0]),
          map.lengths[1] * static_cast<double>(row) / static_cast<double>(map.counts[1])};
}

// Measured heights, on a full grid that need not be even.
struct Survey {
  std::array<std::vector<double>, 2> lines;
  std::map<std::array<double, 2>, double> heights;

  // From the first point. Past the last, it runs straight back to the first at the end of the period.
  [[nodiscard]] double at(const std::array<double, 2>& place, const std::array<double, 2>& lengths) const {
    std::array<std::array<double, 2>, 2> ends{};
    std::array<double, 2> shares{};
    for (std::size_t axis = 0; axis < 2; ++axis) {
      const std::vector<double>& line = lines[axis];
      const double x = line.front() + place[axis];
      const auto after = std::ranges::upper_bound(line, x);
      ends[axis] = {*(after - 1), after != line.end() ? *after : line.front()};
      shares[axis] =
          (x - ends[axis][0]) / (ends[axis][1] + (after != line.end() ? 0 : lengths[axis]) - ends[axis][0]);
    }
    const auto along = [&](double y) {
      return (1 - shares[0]) * heights.at({ends[0][0], y}) + shares[0] * heights.at({ends[0][1], y});
    };
    return (1 - shares[1]) * along(ends[1][0]) + shares[1] * along(ends[1][1]);
  }
};

Survey read_survey(const Table& table, Scene& scene) {
  const std::filesystem::path path = scene.path.parent_path() / table.text("file");
  const Table unrecorded = table.unrecorded();
  const double scale = unrecorded.number("scale", positive, 1);
  const std::string text = read_text(path, table.origin("file"));
  // The height may also go by the name of its axis.
  NumberTable rows(path.string(), text, {"x", "y", "height", "z"},
                   scene.dimension == 2 ? "x and height" : "x, y and height", scene.warnings);
  const std::size_t height =
      rows.has(2) ? 2 : (rows.has(3) ? 3 : (scene.dimension == 2 && rows.has(1) ? 1 : 2));
  rows.require({0, scene.dimension == 2 ? 0U : 1U, height});
  if (scene.dimension == 2 && rows.has(1) && height != 1)
    rows.here("y").fail("the scene is 2D, so expected a profile of x and height, not a map");
  Survey survey;
  std::array<std::set<double>, 2> lines;
  for (std::vector<double> row; rows.next(row);) {
    const std::array place{scale * row[0], scene.dimension == 2 ? 0 : scale * row[1]};
    if (!survey.heights.emplace(place, scale * row[height]).second)
      rows.here("x").fail("an earlier row has this place");
    for (std::size_t axis = 0; axis < 2; ++axis) lines[axis].insert(place[axis]);
  }
  if (lines[0].size() * lines[1].size() != survey.heights.size())
    table.origin("file").fail(fmt::format(
        "expected a full grid: its {} values of x and {} of y need {} rows, not {}", lines[0].size(),
        lines[1].size(), lines[0].size() * lines[1].size(), survey.heights.size()));
  for (std::size_t axis = 0; axis < 2; ++axis)
    survey.lines[axis].assign(lines[axis].begin(), lines[axis].end());
  return survey;
}

// Each line along the axis is tilted until its ends meet. Without `tilts`, says whether they are far apart.
bool match_ends(HeightMap& map, std::size_t axis, bool tilts) {
  const std::size_t count = map.counts[axis];
  const std::size_t stride = axis == 0 ? 1 : map.counts[0];
  double at_ends = 0;
  double within = 0;
  for (std::size_t line = 0; line < map.counts[1 - axis]; ++line) {
    double* first = &map.heights[line * (axis == 0 ? map.counts[0] : 1)];
    const double jump = first[(count - 1) * stride] - first[0];
    at_ends = std::max(at_ends, std::abs(jump));
    for (std::size_t k = 1; k < count; ++k)
      within = std::max(within, std::abs(first[k * stride] - first[(k - 1) * stride]));
    for (std::size_t k = 1; k < count && tilts; ++k)
      first[k * stride] -= jump * static_cast<double>(k) / static_cast<double>(count - 1);
  }
  return !tilts && at_ends > 2 * within;
}

void fill_from_file(const Table& table, Scene& scene, HeightMap& map) {
  const Survey survey = read_survey(table, scene);
  const Origin origin = table.origin("file");
  const auto axes = static_cast<std::size_t>(scene.dimension - 1);
  std::array<double, 2> spacings{};
  for (std::size_t axis = 0; axis < axes; ++axis) {
    const std::vector<double>& line = survey.lines[axis];
    const double length = line.back() - line.front();
    spacings[axis] = length / static_cast<double>(std::max<std::size_t>(line.size() - 1, 1));
    if (length + 1.5 * spacings[axis] < map.lengths[axis])
      origin.fail(fmt::format("it is {:g} long along {}, and the surface {:g}; `scale` converts its units",
                              length, axis_names[axis], map.lengths[axis]));
    if (length > 1e3 * map.lengths[axis] || spacings[axis] > map.lengths[axis] / 2)
      origin.fail(fmt::format(
          "its points are {:g} apart along {}, and the surface is {:g} long; `scale` converts its units",
          spacings[axis], axis_names[axis], map.lengths[axis]));
    if (length > 1.05 * map.lengths[axis])
      scene.warn_once(origin.describe(fmt::format("only the first {:g} of its {:g} along {} is used",
                                                  map.lengths[axis], length, axis_names[axis])));
  }
  const Table unrecorded = table.unrecorded();
  if (table.has("spacing")) spacings.fill(unrecorded.number("spacing", positive));
  lay_grid(map, scene.dimension, spacings, origin);
  for (std::size_t k = 0; k < map.counts[0] * map.counts[1]; ++k)
    map.heights.push_back(survey.at(place_of(map, k), map.lengths));
  LostRoughness lost;
  for (const auto& [place, height] : survey.heights) {
    const double x = place[0] - survey.lines[0].front();
    const double y = place[1] - survey.lines[1].front();
    if (x < map.lengths[0] && y < map.lengths[1]) lost.add(height, map.at(map.low[0] + x, map.low[1] + y));
  }
  lost.warn(scene, origin);
  for (std::size_t axis = 0; axis < axes; ++axis) {
    if (match_ends(map, axis, unrecorded.boolean("match_ends", false)))
      scene.warn_once(
          origin.describe(fmt::format("its ends along {} differ in height, which leaves a step in each "
                                      "period; `match_ends = true` tilts that away",
                                      axis_names[axis])));
  }
  const double mean =
      std::accumulate(map.heights.begin(), map.heights.end(), 0.0) / static_cast<double>(map.heights.size());
  for (double& height : map.heights) height -= mean;

  // The resolved scene holds the heights, and so does not need the file.
  std::vector<std::string> rows;
  for (auto first = map.heights.begin(); first != map.heights.end();
       first += static_cast<std::ptrdiff_t>(map.counts[0])) {
    std::vector<std::string> numbers(map.counts[0]);
    std::transform(first, first + std::ssize(numbers), numbers.begin(), toml_number);
    rows.push_back(fmt::format("[{}]", fmt::join(numbers, ", ")));
  }
  table.record("heights", fmt::format("[{}]", fmt::join(rows, ", ")));
}

void fill_from_rows(const Table& table, const Scene& scene, HeightMap& map) {
  const std::vector<std::vector<double>> rows = table.rows("heights", scene.dimension == 2 ? 1 : 0, 0);
  map.counts = {rows[0].size(), rows.size()};
  for (const std::vector<double>& row : rows) {
    if (row.size() != map.counts[0]) table.origin("heights").fail("expected rows of one length");
    map.heights.insert(map.heights.end(), row.begin(), row.end());
  }
}

using Wave = std::complex<double>;

Wave turn_by(double share) {
  const Vec<2> point = rotated<2>({{1, 0}}, {{2 * std::numbers::pi * share}});
  return {point[0], point[1]};
}

std::vector<Wave> roots_of_one(std::size_t count) {
  std::vector<Wave> roots(count);
  for (std::size_t k = 0; k < count; ++k)
    roots[k] = turn_by(static_cast<double>(k) / static_cast<double>(count));
  return roots;
}

// A self-affine surface: every wave that fits the period and the band, with a random phase.
void fill_from_spectrum(const Table& table, const Scene& scene, HeightMap& map) {
  const double rms = table.number("rms", positive);
  const double hurst = table.number("hurst", fraction, 0.8);
  const std::vector<double> band = table.numbers("wavelengths", 2, positive);
  const Origin origin = table.origin("wavelengths");
  if (band[0] > band[1]) origin.fail("expected the shortest, then the longest");
  const double spacing = table.number(
      "spacing", {0, band[0] / 2.5, false, "a number above 0, and at most 0.4 of the shortest wavelength"},
      band[0] / 6);
  lay_grid(map, scene.dimension, {spacing, spacing}, origin);
  const auto [columns, rows] = map.counts;
  if (static_cast<double>(columns) * map.lengths[0] / band[0] > 1e9)
    origin.fail("expected fewer waves along the surface");
  RandomStream random{static_cast<Key>(scene.seed), Key{7} << 40U};
  for (const char letter : origin.key) random.stream = scramble(random.stream + static_cast<Key>(letter));
  const std::vector<Wave> along_x = roots_of_one(columns);
  const std::vector<Wave> along_y = roots_of_one(rows);
  const auto most = [&](std::size_t axis) {
    return static_cast<std::int64_t>(map.lengths[axis] / band[0] * (1 + 1e-9));
  };
  map.heights.assign(columns * rows, 0);
  for (std::int64_t i = 0; i <= most(0); ++i) {
    std::vector<Wave> by_row(rows);
    for (std::int64_t j = rows == 1 ? 0 : (i == 0 ? 1 : -most(1)); j <= (rows == 1 ? 0 : most(1)); ++j) {
      const double waves =
          norm(Vec<2>{{static_cast<double>(i) / map.lengths[0], static_cast<double>(j) / map.lengths[1]}});
      if (waves * band[0] > 1 + 1e-9 || waves * band[1] < 1 - 1e-9) continue;
      const Wave wave = portable_exp(-(hurst + 0.5 * (scene.dimension - 1)) * portable_log(waves * band[1])) *
                        turn_by(random.unit());
      const auto turns = static_cast<std::size_t>(j + static_cast<std::int64_t>(rows));
      for (std::size_t y = 0; y < rows; ++y) by_row[y] += wave * along_y[turns * y % rows];
    }
    for (std::size_t k = 0; k < map.heights.size(); ++k)
      map.heights[k] += (by_row[k / columns] * along_x[static_cast<std::size_t>(i) * k % columns]).real();
  }
  const double squares = std::inner_product(map.heights.begin(), map.heights.end(), map.heights.begin(), 0.0);
  if (squares == 0) origin.fail("no wave in this band fits the surface a whole number of times");
  for (double& height : map.heights)
    height *= rms / std::sqrt(squares / static_cast<double>(map.heights.size()));
}

}  // namespace

double HeightMap::at(double x, double y) const {
  std::array<std::size_t, 2> first{};
  std::array<double, 2> shares{};
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const double turns = ((axis == 0 ? x : y) - low[axis]) / lengths[axis];
    const double place = (turns - std::floor(turns)) * static_cast<double>(counts[axis]);
    first[axis] = static_cast<std::size_t>(place);
    shares[axis] = place - std::floor(place);
  }
  const auto along = [&](std::size_t row) {
    const double* line = &heights[row % counts[1] * counts[0]];
    return (1 - shares[0]) * line[first[0] % counts[0]] + shares[0] * line[(first[0] + 1) % counts[0]];
  };
  return (1 - shares[1]) * along(first[1]) + shares[1] * along(first[1] + 1);
}

HeightMap read_roughness(const Table& table, Scene& scene, const Region& box,
                         const std::vector<std::string>& other_keys) {
  const auto allow = [&](std::vector<std::string> keys) {
    keys.insert(keys.end(), other_keys.begin(), other_keys.end());
    table.allow(keys);
  };
  allow({"file", "scale", "spacing", "match_ends", "heights", "rms", "hurst", "wavelengths"});
  HeightMap map;
  for (std::size_t axis = 0; std::cmp_less(axis, scene.dimension - 1); ++axis) {
    map.low[axis] = box[0][axis];
    map.lengths[axis] = box[1][axis] - box[0][axis];
  }
  if (table.has("file")) {
    allow({"file", "scale", "spacing", "match_ends"});
    fill_from_file(table, scene, map);
  } else if (table.has("heights")) {
    allow({"heights"});
    fill_from_rows(table, scene, map);
  } else {
    if (!table.has("rms"))
      table.origin().fail("expected a `file`, `heights`, or the `rms` and `wavelengths` of a spectrum");
    allow({"rms", "hurst", "wavelengths", "spacing"});
    fill_from_spectrum(table, scene, map);
  }
  return map;
}

RoughFace read_rough_face(const Table& table, Scene& scene, const Region& box,
                          const std::array<double, 2>& spacings) {
  const HeightMap map = read_roughness(table, scene, box, {"on"});
  const auto up = static_cast<std::size_t>(scene.dimension - 1);
  const std::size_t side = table.choice("on", {"bottom", "top"}, 1);
  if (const double deepest = -std::ranges::min(map.heights); deepest > (box[1][up] - box[0][up]) / 2)
    table.origin().fail(
        fmt::format("its deepest valley, {:g}, takes over half of the body's height", deepest));
  HeightMap nodes{map.low, map.lengths, {1, 1}, {}};
  for (std::size_t axis = 0; axis < up; ++axis)
    nodes.counts[axis] = static_cast<std::size_t>(std::clamp(std::round(map.lengths[axis] / spacings[axis]),
                                                             1.0, static_cast<double>(map.counts[axis])));
  const auto height_at = [](const HeightMap& of, const std::array<double, 2>& place) {
    return of.at(of.low[0] + place[0], of.low[1] + place[1]);
  };
  for (std::size_t k = 0; k < nodes.counts[0] * nodes.counts[1]; ++k)
    nodes.heights.push_back(height_at(map, place_of(nodes, k)));
  LostRoughness lost;
  for (std::size_t k = 0; k < map.heights.size(); ++k)
    lost.add(map.heights[k], height_at(nodes, place_of(map, k)));
  lost.warn(scene, table.origin());
  return {map, box[1 - side][up], box[side][up]};
}

FacetSpec rough_facets(const HeightMap& map, const WallSpec& wall, int dimension) {
  const auto up = static_cast<std::size_t>(dimension - 1);
  const auto corner = [&](std::size_t i, std::size_t j) {
    Triple point{map.low[0] + map.lengths[0] * static_cast<double>(i) / static_cast<double>(map.counts[0]),
                 map.low[1] + map.lengths[1] * static_cast<double>(j) / static_cast<double>(map.counts[1])};
    point[up] =
        wall.point[up] + wall.facing[up] * map.heights[j % map.counts[1] * map.counts[0] + i % map.counts[0]];
    return point;
  };
  FacetSpec facets;
  for (std::size_t j = 0; j < map.counts[1]; ++j) {
    for (std::size_t i = 0; i < map.counts[0]; ++i) {
      if (dimension == 2) {
        facets.lines.push_back({corner(i, 0), corner(i + 1, 0)});
        continue;
      }
      facets.lines.push_back({corner(i, j), corner(i + 1, j), corner(i + 1, j + 1)});
      facets.lines.push_back({corner(i, j), corner(i + 1, j + 1), corner(i, j + 1)});
    }
  }
  return facets;
}

}  // namespace riprap
