// One step as an FCLIB problem.
#pragma once

#include "host/engine/step_problem.hpp"

namespace riprap {

// The bytes of its file.
std::string fclib_file(const Scene& scene, const SolvedStep& step);

}  // namespace riprap
