// `riprap solve` on a linear complementarity problem.
#pragma once

#include <vector>

#include "host/fclib/command.hpp"

namespace riprap::exact {

// Returns z. Throws RunError if there is no solution, or none was found.
std::vector<double> solve_lcp_file(const SolveOptions& options, std::FILE* out);

}  // namespace riprap::exact
