// The triangles of a surface from CAD or a scanner.
#pragma once

#include <filesystem>
#include <vector>

#include "host/util/errors.hpp"
#include "kernels/core/vec.hpp"

namespace riprap {

// Three corners to a triangle. It is Wavefront OBJ if its name ends in .obj, and otherwise STL.
std::vector<Vec<3>> read_surface(const std::filesystem::path& path, const Origin& asked_by);

}  // namespace riprap
