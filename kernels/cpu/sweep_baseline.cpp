#include "kernels/cpu/sweep_loops.hpp"

namespace riprap::cpu {

template <int D>
void sweep_baseline(const SweepProblem<D>& problem, SolveControl& control, const TeamMember& member) {
  sweep_with<OneLane>(problem, control, member);
}

template void sweep_baseline(const SweepProblem<2>&, SolveControl&, const TeamMember&);
template void sweep_baseline(const SweepProblem<3>&, SolveControl&, const TeamMember&);

}  // namespace riprap::cpu
