// `riprap new`
#pragma once

#include <filesystem>

namespace riprap {

// Gives the file's path.
std::filesystem::path write_starter_scene(std::filesystem::path name, bool overwrite);

}  // namespace riprap
