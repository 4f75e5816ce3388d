// `riprap check`, as a library call.
#pragma once

#include <string>

#include "host/scene/scene.hpp"

namespace riprap {

// Does all that a run does before its first step, and describes the scene.
std::string check_scene(Scene scene);

}  // namespace riprap
