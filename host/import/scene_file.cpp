#include "host/import/scene_file.hpp"

#include <fmt/format.h>

#include "host/import/imported.hpp"
#include "host/import/mesh_file.hpp"
#include "host/scene/read_scene.hpp"

namespace riprap {

namespace {

std::vector<std::vector<double>> import_clump(const std::filesystem::path& file, int dimension,
                                              const Origin& asked_by, std::vector<std::string>& warnings) {
  const Imported clump = import_grains(file, dimension, asked_by);
  warnings.insert(warnings.end(), clump.notes.begin(), clump.notes.end());
  if (clump.clump_count() > 1)
    warnings.push_back(
        fmt::format("{}: its {} clumps all become one", clump.path.string(), clump.clump_count()));
  std::vector<std::vector<double>> spheres;
  spheres.reserve(clump.rows.size());
  for (const GrainRow& sphere : clump.rows)
    spheres.emplace_back(sphere.position.begin(), sphere.position.begin() + dimension)
        .push_back(sphere.radius);
  return spheres;
}

std::size_t count_pieces(const std::filesystem::path& file, int dimension, const Origin& asked_by) {
  std::vector<std::string> notes;
  return std::ranges::max(piece_numbers(read_mesh_file(file, dimension, asked_by, notes)));
}

}  // namespace

Scene parse_scene(const std::string& text, const std::filesystem::path& path,
                  const std::vector<std::string>& overrides) {
  return checked_scene(text, path, overrides, import_clump, count_pieces);
}

Scene read_scene(const std::filesystem::path& path, const std::vector<std::string>& overrides) {
  return parse_scene(read_text(path, {"scene", ""}), path, overrides);
}

}  // namespace riprap
