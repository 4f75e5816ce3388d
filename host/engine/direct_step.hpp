// Solves a step by factoring, where sweeps are slow: along tall stacks, and between unlike masses.
#pragma once

#include "host/engine/step_problem.hpp"
#include "host/processes/subdomain.hpp"

namespace riprap {

struct DirectGoal {
  double gain;                   // the error that is wanted, over the first
  double budget;                 // of work
  double most_speed = infinity;  // an island with a faster body is left as it is
};

struct DirectOutcome {
  bool improved = false;
  double work = 0;                 // in contact updates that take as long
  std::size_t largest_island = 0;  // of those that were tried, in contacts
};

// Starts from the rows' `solution`, and replaces it on each island of bodies for which it finds one that is
// far better. Several processes pool their parts, and each solves the whole.
DirectOutcome solve_directly(StepProblem& problem, int dimension, const Subdomain* subdomain,
                             const DirectGoal& goal);

}  // namespace riprap
