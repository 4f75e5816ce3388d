// Gmsh's mesh files: versions 2.2 and 4.1, text or binary.
#pragma once

#include <filesystem>

#include "host/mesh/mesh.hpp"
#include "host/util/errors.hpp"

namespace riprap {

// Keeps the elements of this dimension and their nodes. Each physical group becomes a group; one without a
// name is called by its kind and number, as in "curve 3".
Mesh read_gmsh(const std::filesystem::path& path, int dimension, const Origin& asked_by);

}  // namespace riprap
