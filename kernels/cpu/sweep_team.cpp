#include "kernels/cpu/sweep_team.hpp"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <climits>

namespace riprap::cpu {

void SpinBarrier::wait(Index threads) {
  const Index round = round_.load(std::memory_order_acquire);
  if (arrived_.fetch_add(1, std::memory_order_acq_rel) + 1 == threads) {
    arrived_.store(0, std::memory_order_relaxed);
    round_.store(round + 1);
    if (sleepers_.load() > 0) syscall(SYS_futex, &round_, FUTEX_WAKE_PRIVATE, INT_MAX, nullptr, nullptr, 0);
    return;
  }
  // A thread that is long in coming probably has no core, so sleep and leave it this one. Yielding instead
  // would lose a whole time slice to any other busy process.
  static const auto cores = static_cast<Index>(omp_get_num_procs());
  const int patient_spins = threads <= cores ? 100'000 : 0;
  for (int spins = 0; spins < patient_spins; ++spins) {
    if (round_.load(std::memory_order_acquire) != round) return;
  }
  ++sleepers_;
  while (round_.load() == round) syscall(SYS_futex, &round_, FUTEX_WAIT_PRIVATE, round, nullptr, nullptr, 0);
  --sleepers_;
}

template <int D, class S>
void SweepTeam::run(SweepFunction<D, S> sweep, const SweepProblem<D, S>& problem, SolveControl& control,
                    int threads) {
  if (threads == 1) return sweep(problem, control, {0, 1, nullptr});
  SpinBarrier barrier;
  const SolveControl start = control;
  ThreadPart* tiles = nullptr;
  ThreadPart* seam = nullptr;
#pragma omp parallel num_threads(threads)
  {
    const auto rank = static_cast<Index>(omp_get_thread_num());
    // OpenMP may give fewer than were asked for.
    const auto count = static_cast<Index>(omp_get_num_threads());
    if (rank == 0) {
      tiles = tiles_.split_among(count);
      seam = seam_.split_among(count);
    }
    barrier.wait(count);
    SolveControl own = start;
    sweep(problem, own, {rank, count, &barrier, tiles + rank, seam + rank});
    if (rank == 0) control = own;
  }
}

template void SweepTeam::run(SweepFunction<2, double>, const SweepProblem<2, double>&, SolveControl&, int);
template void SweepTeam::run(SweepFunction<3, double>, const SweepProblem<3, double>&, SolveControl&, int);
template void SweepTeam::run(SweepFunction<2, float>, const SweepProblem<2, float>&, SolveControl&, int);
template void SweepTeam::run(SweepFunction<3, float>, const SweepProblem<3, float>&, SolveControl&, int);

}  // namespace riprap::cpu
