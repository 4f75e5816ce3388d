#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/files/packed.hpp"
#include "host/scene/sections.hpp"
#include "host/util/text.hpp"
#include "kernels/bodies/shape.hpp"

namespace riprap {

namespace {

std::array<std::int64_t, 2> read_counts(const Table& table, const std::string& key, std::int64_t low,
                                        std::int64_t high) {
  if (!table.holds(key, Node::Kind::array)) {
    const std::int64_t count = table.integer(key, low, high);
    return {count, count};
  }
  const std::vector<double> counts = table.numbers(key, 2, positive);
  if (counts[0] < static_cast<double>(low) || counts[1] > static_cast<double>(high) ||
      counts[0] > counts[1] || counts[0] != std::floor(counts[0]) || counts[1] != std::floor(counts[1]))
    table.origin(key).fail(
        fmt::format("expected the fewest and the most: whole numbers from {} to {}", low, high));
  return {static_cast<std::int64_t>(counts[0]), static_cast<std::int64_t>(counts[1])};
}

// The resolved scene holds its spheres, and so does not need the file.
std::vector<std::vector<double>> read_spheres(const Table& table, Scene& scene, ClumpReader read_clump) {
  std::vector<std::vector<double>> rows = read_clump(scene.path.parent_path() / table.text("file"),
                                                     scene.dimension, table.origin("file"), scene.warnings);
  std::vector<std::string> texts;
  for (const std::vector<double>& row : rows) {
    std::vector<std::string> numbers(row.size());
    std::transform(row.begin(), row.end(), numbers.begin(), toml_number);
    texts.push_back(fmt::format("[{}]", fmt::join(numbers, ", ")));
  }
  table.record("spheres", fmt::format("[{}]", fmt::join(texts, ", ")));
  return rows;
}

void read_drawn(const Table& table, const std::string& key, Scene& scene, ClumpReader read_clump,
                ShapeSpec& shape) {
  const auto dimension = static_cast<std::size_t>(scene.dimension);
  const bool is_clump = shape.kind == ShapeSpec::Kind::spheres;
  for (const auto& rows :
       key == "file" ? std::vector<std::vector<std::vector<double>>>{read_spheres(table, scene, read_clump)}
                     : table.lists_of_rows(key, dimension + (is_clump ? 1 : 0), is_clump ? 1 : 2)) {
    if (is_clump && rows.size() > 1000) shape.origin.fail("expected at most 1000 spheres");
    for (const std::vector<double>& row : rows) {
      if (is_clump && !(row.back() > 0))
        shape.origin.fail("expected each sphere's centre, then a radius above 0");
      std::copy_n(row.begin(), dimension, shape.points.emplace_back().begin());
      if (is_clump) shape.radii.push_back(row.back());
    }
    shape.ends.push_back(shape.points.size());
  }
  shape.variants = std::ssize(shape.ends);
}

bool names_a_surface(const std::filesystem::path& file) {
  const std::string extension = extension_of(file);
  return extension == ".stl" || extension == ".obj";
}

void read_faces(const Table& table, ShapeSpec& shape) {
  shape.origin = table.origin("faces");
  const std::vector<std::vector<std::vector<double>>> lists = table.lists_of_rows("faces", 0);
  if (lists.size() != shape.ends.size())
    shape.origin.fail("expected one list of faces for each list of vertices");
  for (std::size_t v = 0; v < lists.size(); ++v) {
    const std::size_t first = v == 0 ? 0 : shape.ends[v - 1];
    std::vector<std::vector<std::size_t>>& faces = shape.faces.emplace_back();
    for (const std::vector<double>& row : lists[v]) {
      std::vector<std::size_t>& face = faces.emplace_back();
      for (const double number : row) {
        if (row.size() < 3 || number != std::floor(number) || number < 0 ||
            number >= static_cast<double>(shape.ends[v] - first))
          shape.origin.fail(fmt::format("face {}: expected three or more vertices, numbered from 0 to {}",
                                        faces.size(), shape.ends[v] - first - 1));
        face.push_back(first + static_cast<std::size_t>(number));
      }
    }
  }
}

void read_stated_mass(const Table& table, Scene& scene, ShapeSpec& shape) {
  const auto count = static_cast<std::size_t>(shape.variants);
  const auto numbers = [&](const char* key) {
    return count == 1 ? std::vector{table.number(key, positive)} : table.numbers(key, count, positive);
  };
  shape.volumes = numbers("volume");
  if (scene.dimension == 2) {
    for (const double inertia : numbers("inertia")) shape.inertias.push_back({inertia});
    return;
  }
  if (!table.has("inertia")) table.origin("volume").fail("expected an `inertia` too: xx, yy and zz");
  shape.inertias = count == 1 ? std::vector<std::vector<double>>{table.numbers("inertia", 0, any_number)}
                              : table.rows("inertia", count, 0);
  for (std::vector<double>& entries : shape.inertias) {
    if (entries.size() == 3) entries.resize(6);
    if (entries.size() != 6)
      table.origin("inertia").fail("expected xx, yy and zz; or those and xy, yz and xz");
    const auto [xx, yy, zz, xy, yz, xz] =
        std::tie(entries[0], entries[1], entries[2], entries[3], entries[4], entries[5]);
    if (!(xx > 0 && xx * yy > xy * xy &&
          zz * (xx * yy - xy * xy) - xx * yz * yz - yy * xz * xz + 2 * xy * yz * xz > 0))
      table.origin("inertia").fail("expected an inertia above 0 about every axis");
    if (2 * std::max({xx, yy, zz}) > 1.001 * (xx + yy + zz) && &entries == &shape.inertias.front())
      scene.warnings.push_back(
          table.origin("inertia").describe("no real body has one moment above the sum of the other two"));
  }
}

}  // namespace

std::vector<Triple> read_points(const Table& table, const std::string& key, const Scene& scene,
                                std::size_t count) {
  std::vector<Triple> points;
  for (const std::vector<double>& row : table.rows(key, count, static_cast<std::size_t>(scene.dimension)))
    std::copy(row.begin(), row.end(), points.emplace_back().begin());
  return points;
}

std::filesystem::path read_path(const Table& table, const std::string& key, const Scene& scene) {
  std::filesystem::path path = scene.path.parent_path() / table.text(key);
  table.record(key, toml_string(std::filesystem::absolute(path).string()));
  return path;
}

ShapeSpec read_shape(const Table& table, Scene& scene, ClumpReader read_clump) {
  using Kind = ShapeSpec::Kind;
  const std::vector<std::string> kinds{"vertices",        "spheres",        "box", "regular",
                                       "random_vertices", "random_spheres", "file"};
  std::vector<std::string> keys = kinds;
  keys.insert(keys.end(), {"aspect", "variants", "faces", "scale", "simplify", "volume", "inertia"});
  table.allow(keys);
  const auto given = [&](const std::string& key) { return table.has(key); };
  if (std::count_if(kinds.begin(), kinds.end(), given) != 1)
    table.origin().fail(fmt::format("expected exactly one of: {}", fmt::join(kinds, ", ")));
  const auto key = std::find_if(kinds.begin(), kinds.end(), given);
  ShapeSpec shape;
  shape.name = table.name();
  shape.kind = *key == "file" ? Kind::spheres : static_cast<Kind>(key - kinds.begin());
  shape.origin = table.origin(*key);
  if (*key == "file" && names_a_surface(table.text("file"))) {
    table.allow({"file", "scale", "simplify"});
    if (scene.dimension == 2) shape.origin.fail("a surface needs a 3D scene; in 2D, give `vertices`");
    shape.kind = Kind::vertices;
    shape.file = read_path(table, "file", scene);
    shape.scale = table.number("scale", positive, 1);
    shape.simplify = table.number("simplify", {0, 0.1, true, "a number from 0 to 0.1"}, 0.005);
    return shape;
  }
  const bool has_faces = *key == "vertices" && scene.dimension == 3 && table.has("faces");
  if (has_faces) table.allow({*key, "faces", "volume", "inertia"});
  if (shape.kind <= Kind::box && !has_faces) table.allow({*key, "volume", "inertia"});
  if (shape.kind == Kind::regular) table.allow({*key});
  if (shape.kind == Kind::random_vertices) table.allow({*key, "aspect", "variants"});
  if (shape.kind <= Kind::spheres) read_drawn(table, *key, scene, read_clump, shape);
  if (has_faces) read_faces(table, shape);
  if (shape.kind <= Kind::box && (table.has("volume") || table.has("inertia")))
    read_stated_mass(table, scene, shape);
  if (shape.kind == Kind::box) {
    const std::vector<double> sides =
        table.numbers(*key, static_cast<std::size_t>(scene.dimension), positive);
    std::copy(sides.begin(), sides.end(), shape.points.emplace_back().begin());
  }
  if (shape.kind == Kind::regular) {
    const std::int64_t sides = shape.counts[0] = table.integer(*key, 3, 1000);
    if (scene.dimension == 3 && sides != 4 && sides != 6 && sides != 8 && sides != 12 && sides != 20)
      shape.origin.fail("expected 4, 6, 8, 12 or 20 faces");
  }
  if (shape.kind < Kind::random_vertices) return shape;
  if (shape.kind == Kind::random_vertices) {
    shape.counts = read_counts(table, *key, scene.dimension + 1, most_hull_vertices);
    shape.aspect = table.number("aspect", {1, 100, true, "a number from 1 to 100"}, 1);
  } else {
    table.allow({*key, "variants"});
    shape.counts = read_counts(table, *key, 2, 100);
  }
  shape.variants = table.integer("variants", 1, 100'000, 64);
  return shape;
}

FacetSpec read_facets(const Table& table, const Scene& scene) {
  FacetSpec facets;
  if (table.has("file")) {
    if (scene.dimension == 2)
      table.origin("file").fail("a file of facets needs a 3D scene; in 2D, give `facets`");
    if (table.has("facets")) table.origin("facets").fail("give `facets` or a `file`, not both");
    facets.file = read_path(table, "file", scene);
  } else {
    for (const auto& rows : table.lists_of_rows("facets", static_cast<std::size_t>(scene.dimension))) {
      std::vector<Triple>& line = facets.lines.emplace_back();
      for (const std::vector<double>& row : rows)
        std::copy(row.begin(), row.end(), line.emplace_back().begin());
      if (std::ssize(line) < scene.dimension)
        table.origin("facets").fail("expected at least 3 corners to a face");
    }
  }
  facets.scale = table.number("scale", positive, 1);
  facets.shift = table.vector("shift", scene.dimension, Triple{});
  return facets;
}

Exchange read_exchange(const Table& table) {
  Exchange exchange{table.optional_number("rate", positive), table.optional_number("interval", positive), {}};
  if (table.has("from")) {
    exchange.from = {table.text("from"), table.origin("from")};
    table.record("from", toml_string(exchange.from->name));
  }
  return exchange;
}

FluidSpec read_fluid(const Table& table, const Scene& scene, double density, double drag) {
  table.allow({"velocity", "file", "density", "drag"});
  FluidSpec fluid;
  fluid.origin = table.origin("file");
  if (table.has("file")) {
    if (table.has("velocity")) table.origin("velocity").fail("give a velocity or a file, not both");
    fluid.file = read_path(table, "file", scene);
  }
  fluid.velocity = table.vector("velocity", 2, Triple{});
  fluid.drag = table.number("density", positive, density);
  fluid.drag *= table.number("drag", not_negative, drag);
  return fluid;
}

}  // namespace riprap
