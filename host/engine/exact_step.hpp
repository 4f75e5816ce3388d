// Solves a step's contacts exactly, as one linear complementarity problem. CPU only.
#pragma once

#include "host/engine/cell_drive.hpp"
#include "kernels/solver/sweep.hpp"

namespace riprap {

// Replaces the starting guess of a sequential problem, before its warm start, by the solution.
template <int D>
void guess_exactly(const SweepProblem<D>& problem, const CellStep<D>& cell, Index wall_count);

}  // namespace riprap
