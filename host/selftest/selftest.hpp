// `riprap selftest`: checks a GPU, or without one the CPU's threads and vectors, against scalar code.
#pragma once

#include <cstdio>

#include "host/run/backend.hpp"

namespace riprap {

// True if every check passed.
bool run_selftest(const BackendRequest& request, std::FILE* out);

}  // namespace riprap
