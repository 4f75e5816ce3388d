// From the terms of the library's interface to those inside.
#pragma once

#include "host/run/run.hpp"
#include "riprap/riprap.hpp"

namespace riprap {

Scene scene_from(const SceneSource& source);
BackendRequest request_for(const Hardware& hardware);

}  // namespace riprap
