
#include "kernels/cpu/lanes.hpp"
#include "kernels/cpu/sweep_loops.hpp"

namespace riprap::cpu {

template <int D>
void sweep_avx512(const SweepProblem<D>& problem, SolveControl& control, const TeamMember& member) {
  sweep_with<VectorLanes<Octet>>(problem, control, member);
}

template void sweep_avx512(const SweepProblem<2>&, SolveControl&, const TeamMember&);
template void sweep_avx512(const SweepProblem<3>&, SolveControl&, const TeamMember&);

}  // namespace riprap::cpu
