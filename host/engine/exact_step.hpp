// Solves a step by Lemke's method. Friction must have one direction to a kind, as it has in 2D.
#pragma once

#include "host/engine/step_problem.hpp"

namespace riprap {

// Fills in the rows' solutions, or throws RunError.
void solve_exactly(StepProblem& problem);

}  // namespace riprap
