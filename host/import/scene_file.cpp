#include "host/import/scene_file.hpp"

#include "host/import/imported.hpp"
#include "host/scene/read_scene.hpp"

namespace riprap {

namespace {

std::vector<std::vector<double>> import_clump(const std::filesystem::path& file, int dimension,
                                              const Origin& asked_by, std::vector<std::string>& warnings) {
  const Imported clump = import_grains(file, dimension, asked_by);
  warnings.insert(warnings.end(), clump.notes.begin(), clump.notes.end());
  std::vector<std::vector<double>> spheres;
  spheres.reserve(clump.rows.size());
  for (const GrainRow& sphere : clump.rows)
    spheres.emplace_back(sphere.position.begin(), sphere.position.begin() + dimension)
        .push_back(sphere.radius);
  return spheres;
}

}  // namespace

Scene parse_scene(const std::string& text, const std::filesystem::path& path,
                  const std::vector<std::string>& overrides) {
  return checked_scene(text, path, overrides, import_clump);
}

Scene read_scene(const std::filesystem::path& path, const std::vector<std::string>& overrides) {
  return parse_scene(read_text(path, {"scene", ""}), path, overrides);
}

}  // namespace riprap
