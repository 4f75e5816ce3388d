// The threads that run one solve together.
#pragma once

#include <atomic>

#include "kernels/solve/sweep.hpp"

namespace riprap::cpu {

inline constexpr std::size_t cache_line = 64;
inline constexpr Index cpu_block_width = 8;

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

struct TeamMember {
  Index rank;
  Index count;
  SpinBarrier* barrier;

  RIPRAP_KERNEL void wait() const {
    if (count > 1) barrier->wait(count);
  }

  [[nodiscard]] RIPRAP_KERNEL Range part_of(Index items) const {
    return {static_cast<Index>(Key{items} * rank / count),
            static_cast<Index>(Key{items} * (rank + 1) / count)};
  }
};

// One member's part of a solve. Each member keeps its own copy of the control, and they all agree.
template <int D>
using SweepFunction = void (*)(const SweepProblem<D>&, SolveControl&, const TeamMember&);

template <int D>
void sweep_baseline(const SweepProblem<D>& problem, SolveControl& control, const TeamMember& member);
template <int D>
void sweep_avx2(const SweepProblem<D>& problem, SolveControl& control, const TeamMember& member);
template <int D>
void sweep_avx512(const SweepProblem<D>& problem, SolveControl& control, const TeamMember& member);

template <int D>
void run_team(SweepFunction<D> sweep, const SweepProblem<D>& problem, SolveControl& control, int threads);

}  // namespace riprap::cpu
