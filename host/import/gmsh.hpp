// Gmsh's mesh files: versions 2.2 and 4.1, text or binary.
#pragma once

#include <filesystem>

#include "host/import/mesh_in_file.hpp"
#include "host/util/errors.hpp"

namespace riprap {

// Each physical group becomes a group; one without a
// name is called by its kind and number, as in "curve 3".
MeshInFile read_gmsh(const std::filesystem::path& path, int dimension, const Origin& asked_by);

}  // namespace riprap
