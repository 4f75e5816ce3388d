// `riprap solve` on a linear complementarity problem.
#pragma once

#include <vector>

#include "host/cli/solve_command.hpp"
#include "host/lcp/lcp_file.hpp"
#include "host/lcp/lemke.hpp"
#include "host/util/errors.hpp"

namespace riprap::exact {

// By active sets if the method is "active-set", and otherwise by Lemke's.
LcpAnswer solve_by(const std::string& method, const Lcp& problem, const Origin& origin);
// Relative to |q|. Throws RunError unless the answer is a solution within the tolerance.
double checked_error(const Lcp& problem, const LcpAnswer& answer, double tolerance);

// Returns z. Throws RunError if there is no solution, or none was found.
std::vector<double> solve_lcp_file(const SolveOptions& options, std::FILE* out);

}  // namespace riprap::exact
