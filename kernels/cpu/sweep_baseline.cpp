#include "kernels/cpu/sweep_loops.hpp"

namespace riprap::cpu {

template <int D, class S>
void sweep_baseline(const SweepProblem<D, S>& problem, SolveControl& control, const TeamMember& member) {
  sweep_with<OneLane<S>>(problem, control, member);
}

RIPRAP_INSTANTIATE_SWEEP(sweep_baseline);

}  // namespace riprap::cpu
