#include "kernels/cpu/sweep_team.hpp"

#include <omp.h>

#include <thread>

namespace riprap::cpu {

void SpinBarrier::wait(Index threads) {
  const Index round = round_.load(std::memory_order_acquire);
  if (arrived_.fetch_add(1, std::memory_order_acq_rel) + 1 == threads) {
    arrived_.store(0, std::memory_order_relaxed);
    round_.store(round + 1, std::memory_order_release);
    return;
  }
  // Past a few microseconds the awaited thread probably has no core, so offer it this one.
  constexpr int patient_spins = 4000;
  for (int spins = 0; round_.load(std::memory_order_acquire) == round;) {
    if (spins < patient_spins) {
      ++spins;
    } else {
      std::this_thread::yield();
    }
  }
}

template <int D>
void run_team(SweepFunction<D> sweep, const SweepProblem<D>& problem, SolveControl& control, int threads) {
  if (threads == 1) return sweep(problem, control, {0, 1, nullptr});
  SpinBarrier barrier;
  const SolveControl start = control;
#pragma omp parallel num_threads(threads)
  {
    const TeamMember member{static_cast<Index>(omp_get_thread_num()),
                            static_cast<Index>(omp_get_num_threads()), &barrier};
    SolveControl own = start;
    sweep(problem, own, member);
    if (member.rank == 0) control = own;
  }
}

template void run_team(SweepFunction<2>, const SweepProblem<2>&, SolveControl&, int);
template void run_team(SweepFunction<3>, const SweepProblem<3>&, SolveControl&, int);

}  // namespace riprap::cpu
