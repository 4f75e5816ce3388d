#include "host/import/mesh_file.hpp"

#include <fmt/format.h>

#include "host/files/packed.hpp"
#include "host/import/abaqus.hpp"
#include "host/import/gmsh.hpp"

namespace riprap {

Mesh read_mesh_file(const std::filesystem::path& path, int dimension, const Origin& asked_by,
                    std::vector<std::string>& warnings) {
  MeshInFile found = (extension_of(path) == ".inp" ? read_abaqus : read_gmsh)(path, dimension, asked_by);
  if (found.curved_elements > 0)
    found.notes.push_back(
        fmt::format("{} elements of higher order are taken by their corners. That makes their sides straight "
                    "and the mesh "
                    "stiffer, most of all in bending; refine it",
                    found.curved_elements));
  for (const std::string& note : found.notes) {
    const std::string warning = path.string() + ": " + note;
    if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
  }
  keep_elements(std::vector<bool>(found.mesh.elements.size(), true), found.mesh);
  return std::move(found.mesh);
}

}  // namespace riprap
