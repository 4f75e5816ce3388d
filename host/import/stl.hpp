// The triangles of an STL file, text or binary.
#pragma once

#include <filesystem>
#include <vector>

#include "host/util/errors.hpp"
#include "kernels/core/vec.hpp"

namespace riprap {

// Three corners to a triangle. The file's normals are not read.
std::vector<Vec<3>> read_stl(const std::filesystem::path& path, const Origin& asked_by);

}  // namespace riprap
