// `riprap run` and `riprap check` for a scene whose model is not grains.
#pragma once

#include "host/run/run.hpp"

namespace riprap::exact {

RunEnd run_structure(const Scene& scene, const RunOptions& options);

// Does all that a run does before its first step.
std::string describe_structure(const Scene& scene);

// The state hash at the end of the first stage, with no files.
std::string final_structure_hash(Device& device, const Scene& scene);

}  // namespace riprap::exact
