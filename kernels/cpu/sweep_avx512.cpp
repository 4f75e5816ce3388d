#include "kernels/cpu/lanes.hpp"
#include "kernels/cpu/single_lanes.hpp"
#include "kernels/cpu/sweep_loops.hpp"

namespace riprap::cpu {

template <int D, class S>
void sweep_avx512(const SweepProblem<D, S>& problem, SolveControl& control, const TeamMember& member) {
  sweep_with<std::conditional_t<is_single<S>, SingleLanes<SixteenFloats>, VectorLanes<Octet>>>(
      problem, control, member);
}

RIPRAP_INSTANTIATE_SWEEP(sweep_avx512);

}  // namespace riprap::cpu
