// The mesh in an input file of Abaqus or CalculiX.
#pragma once

#include <filesystem>

#include "host/import/mesh_in_file.hpp"
#include "host/util/errors.hpp"

namespace riprap {

// Its sets, surfaces and instances become groups. The notes name the keywords that are left out.
MeshInFile read_abaqus(const std::filesystem::path& path, int dimension, const Origin& asked_by);

}  // namespace riprap
