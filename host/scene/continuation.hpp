// Whether one scene may continue a run that another began.
#pragma once

#include "host/scene/scene.hpp"

namespace riprap {

// The run stands a time `elapsed` into `stage`. What is still ahead may change: when that stage ends, the
// stages after it, and the output. Anything else is an InputError that names the key.
void check_continuation(const Scene& before, const Scene& now, std::size_t stage, double elapsed);

}  // namespace riprap
