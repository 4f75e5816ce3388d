// The threads that run one solve together.
#pragma once

#include <omp.h>

#include <atomic>

#include "kernels/cpu/workload.hpp"
#include "kernels/solver/sweep.hpp"

namespace riprap::cpu {

// A field of a block is one cache line.
template <class S>
inline constexpr Index cpu_block_width = cache_line / sizeof(S);

// A colour of a small sample takes about a microsecond. OpenMP's barrier makes a system call each time,
// which costs as much again.
class SpinBarrier {
 public:
  void wait(Index threads);

 private:
  alignas(cache_line) std::atomic<Index> arrived_{0};
  alignas(cache_line) std::atomic<Index> round_{0};
  std::atomic<Index> sleepers_{0};
};

// One member's range of a list, while it works on it.
struct Stint : Range {
  ThreadPart* timed = nullptr;
  double start = 0;

  RIPRAP_KERNEL void finish() const {
    if (timed == nullptr) return;
    timed->seconds += omp_get_wtime() - start;
    timed->items_done += end - begin;
  }
};

struct TeamMember {
  Index rank;
  Index count;
  SpinBarrier* barrier;
  ThreadPart* tiles = nullptr;
  ThreadPart* seam = nullptr;

  RIPRAP_KERNEL void wait() const {
    if (count > 1) barrier->wait(count);
  }

  [[nodiscard]] RIPRAP_KERNEL Range part_of(Index items) const {
    return {static_cast<Index>(Key{items} * rank / count),
            static_cast<Index>(Key{items} * (rank + 1) / count)};
  }

  // A few items cannot be split more finely than equally, and are not worth reading the clock for.
  [[nodiscard]] RIPRAP_KERNEL Stint begin(ThreadPart* part, Index items) const {
    if (count == 1 || items < 4 * count) return {part_of(items)};
    return {part->of(items), part, omp_get_wtime()};
  }
};

// One member's part of a solve. Each member keeps its own copy of the control, and they all agree.
template <int D, class S>
using SweepFunction = void (*)(const SweepProblem<D, S>&, SolveControl&, const TeamMember&);

template <int D, class S>
void sweep_baseline(const SweepProblem<D, S>& problem, SolveControl& control, const TeamMember& member);
template <int D, class S>
void sweep_avx2(const SweepProblem<D, S>& problem, SolveControl& control, const TeamMember& member);
template <int D, class S>
void sweep_avx512(const SweepProblem<D, S>& problem, SolveControl& control, const TeamMember& member);

#define RIPRAP_INSTANTIATE_SWEEP(name)                                                  \
  template void name(const SweepProblem<2, double>&, SolveControl&, const TeamMember&); \
  template void name(const SweepProblem<3, double>&, SolveControl&, const TeamMember&); \
  template void name(const SweepProblem<2, float>&, SolveControl&, const TeamMember&);  \
  template void name(const SweepProblem<3, float>&, SolveControl&, const TeamMember&)

class SweepTeam {
 public:
  template <int D, class S>
  void run(SweepFunction<D, S> sweep, const SweepProblem<D, S>& problem, SolveControl& control, int threads);

 private:
  Workload tiles_;
  Workload seam_;
};

}  // namespace riprap::cpu
