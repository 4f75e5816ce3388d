// Scenes, with the clumps that they take from other files.
#pragma once

#include "host/scene/scene.hpp"

namespace riprap {

// `overrides` are KEY=VALUE, as given to --set.
Scene read_scene(const std::filesystem::path& path, const std::vector<std::string>& overrides = {});
// For a scene that is not in a file. `path` names it in errors and anchors relative paths.
Scene parse_scene(const std::string& text, const std::filesystem::path& path,
                  const std::vector<std::string>& overrides = {});

}  // namespace riprap
