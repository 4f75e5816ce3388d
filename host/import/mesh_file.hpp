// A mesh from Gmsh, or from Abaqus and the programs that write its format.
#pragma once

#include <filesystem>

#include "host/mesh/mesh.hpp"
#include "host/util/errors.hpp"

namespace riprap {

// Keeps the elements of this dimension, by their corners. It is Abaqus's if its name ends in .inp.
Mesh read_mesh_file(const std::filesystem::path& path, int dimension, const Origin& asked_by,
                    std::vector<std::string>& warnings);

}  // namespace riprap
