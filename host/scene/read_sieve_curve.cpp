// The mass that passes each sieve, from the scene or from a laboratory's table.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/files/files.hpp"
#include "host/files/number_table.hpp"
#include "host/scene/sections.hpp"

namespace riprap {

namespace {

std::string toml_numbers(const std::vector<double>& values) {
  std::vector<std::string> texts(values.size());
  std::ranges::transform(values, texts.begin(), toml_number);
  return fmt::format("[{}]", fmt::join(texts, ", "));
}

// The resolved scene holds the curve, and so does not need the file.
void read_sieve_file(const Table& table, Scene& scene, SizeDistribution& sizes) {
  const std::vector<std::string> openings{"diameter",   "size",          "sieve",        "opening",
                                          "sieve size", "sieve opening", "particle size"};
  std::vector<std::string> names = openings;
  names.insert(names.end(), {"passing", "finer", "% passing", "% finer", "percent passing", "percent finer"});
  const std::filesystem::path path = scene.path.parent_path() / table.text("file");
  const std::string text = read_text(path, table.origin("file"));
  std::vector<std::string> notes;
  NumberTable rows(path.string(), text, names, "diameter and passing", notes);
  const auto first_present = [&](std::size_t first, std::size_t end) {
    for (std::size_t column = first; column < end; ++column) {
      if (rows.has(column)) return column;
    }
    return first;
  };
  const std::size_t opening = first_present(0, openings.size());
  const std::size_t passing = first_present(openings.size(), names.size());
  rows.require({opening, passing});
  std::vector<Interval> curve;
  for (std::vector<double> row; rows.next(row);) {
    if (!(row[opening] > 0)) rows.here(names[opening]).fail("expected a number above 0");
    curve.push_back({row[opening], row[passing]});
  }
  std::ranges::sort(curve);
  for (const auto& [diameter, share] : curve) {
    sizes.diameters.push_back(diameter);
    sizes.passing.push_back(share);
  }
  scene.warnings.insert(scene.warnings.end(), notes.begin(), notes.end());
  table.record("diameters", toml_numbers(sizes.diameters));
  table.record("passing", toml_numbers(sizes.passing));
}

}  // namespace

void read_sieve_curve(const Table& table, Scene& scene, SizeDistribution& sizes) {
  const bool from_file = table.has("file");
  if (from_file) {
    table.allow({"distribution", "file"});
    read_sieve_file(table, scene, sizes);
  } else {
    table.allow({"distribution", "diameters", "passing"});
    sizes.diameters = table.numbers("diameters", 0, positive);
    sizes.passing =
        table.numbers("passing", sizes.diameters.size(), {0, 100, true, "a number from 0 to 1, or to 100"});
  }
  if (std::ranges::adjacent_find(sizes.diameters, std::greater_equal<>()) != sizes.diameters.end())
    table.origin(from_file ? "file" : "diameters").fail("expected diameters that increase");
  const double all = sizes.passing.back();
  if (!std::ranges::is_sorted(sizes.passing) || sizes.passing.front() != 0 || (all != 1 && all != 100))
    table.origin(from_file ? "file" : "passing")
        .fail(fmt::format("expected mass fractions that rise from 0 to 1, or percentages from 0 to 100; "
                          "these go from {:g} to "
                          "{:g}. Add the size that nothing passes, and the one that all does",
                          sizes.passing.front(), all));
  for (double& share : sizes.passing) share /= all;
  sizes.range = {sizes.diameters.front() / 2, sizes.diameters.back() / 2};
}

}  // namespace riprap
