// The CPU's loops around kernels/solve/sweep.hpp, compiled once for each instruction set.
#pragma once

#include "kernels/cpu/sweep_team.hpp"

namespace riprap::cpu {

template <class Lanes, Friction F, int D>
class SweepLoops {
  using Real = typename Lanes::Real;

 public:
  RIPRAP_KERNEL SweepLoops(const SweepProblem<D>& problem, const TeamMember& member)
      : problem_(problem), member_(member) {}

  RIPRAP_KERNEL void run(SolveControl& control) const {
    if (control.sweeps == 0) {
      for_each_colour<true>(0);
      finish_sweep(0);
    }
    while (control.phase == SolvePhase::sweeping) {
      for_each_colour<false>(control.momentum);
      control.after_sweep(team_sum<SweepSums>(problem_.layout->group_count, ReadGroup{problem_.group_sums}));
      finish_sweep(control.momentum);
    }
    control.phase = SolvePhase::done;
  }

 private:
  struct GroupSums {
    alignas(cache_line) double change[group_size];
    alignas(cache_line) double size[group_size];

    RIPRAP_KERNEL static double fold(double* values) {
#pragma GCC unroll 5
      for (Index half = group_size / 2; half > 0; half /= 2) {
        for (Index i = 0; i < half; ++i) values[i] += values[i + half];
      }
      return values[0];
    }
  };

  template <bool WarmStart>
  RIPRAP_KERNEL void for_each_colour(double momentum) const {
    for (Index colour = 0; colour < problem_.colour_count; ++colour) {
      const Range contacts = problem_.layout->colours[colour];
      if (contacts.begin == contacts.end) continue;
      const Range groups = member_.part_of(groups_of(group_size, contacts.end - contacts.begin));
      for (Index group = groups.begin; group < groups.end; ++group) {
        const Index first = contacts.begin + group * group_size;
        const Index count = smaller(group_size, contacts.end - first);
        if constexpr (WarmStart) {
          start_group(first, count);
        } else {
          sweep_group(first, count, momentum);
        }
      }
      member_.wait();
    }
  }

  template <class L>
  [[nodiscard]] RIPRAP_KERNEL ContactRecord<D, typename L::Real> record(Index contact) const {
    return problem_.contacts.template record<typename L::Real>(contact, cpu_block_width);
  }

  template <class L>
  [[nodiscard]] RIPRAP_KERNEL Motion<D, typename L::Real> gather(Index contact) const {
    return L::template gather<F>(problem_.slots, problem_.contacts.slots + contact);
  }

  template <class L>
  RIPRAP_KERNEL void scatter(Index contact, const Kick<D, typename L::Real>& kick) const {
    L::template scatter<F>(problem_.slots, problem_.contacts.slots + contact, kick);
  }

  template <class L>
  RIPRAP_KERNEL Kick<D, typename L::Real> update(Index first, Index i,
                                                 const Motion<D, typename L::Real>& motion, double momentum,
                                                 GroupSums& sums) const {
    using T = typename L::Real;
    const Update<D, T> done =
        update_contact<F>(record<L>(first + i), motion, problem_.accelerate, T{} + momentum);
    *reinterpret_cast<T*>(sums.change + i) = done.change;
    *reinterpret_cast<T*>(sums.size + i) = done.size;
    return done.kick;
  }

  RIPRAP_KERNEL void start_group(Index first, Index count) const {
    Index i = 0;
    for (; i + Lanes::count <= count; i += Lanes::count) {
      scatter<Lanes>(first + i, warm_start<F>(record<Lanes>(first + i)));
    }
    for (; i < count; ++i) scatter<OneLane>(first + i, warm_start<F>(record<OneLane>(first + i)));
  }

  RIPRAP_KERNEL void sweep_group(Index first, Index count, double momentum) const {
    GroupSums sums;
    Index i = 0;
    if constexpr (Lanes::count > 1) {
      // Three short loops, not one long one: the processor can then overlap several vectors' latencies.
      const Index vectors = count / Lanes::count;
      Motion<D, Real> motions[group_size / Lanes::count];
      Kick<D, Real> kicks[group_size / Lanes::count];
      for (Index v = 0; v < vectors; ++v) motions[v] = gather<Lanes>(first + v * Lanes::count);
      for (Index v = 0; v < vectors; ++v) {
        kicks[v] = update<Lanes>(first, v * Lanes::count, motions[v], momentum, sums);
      }
      for (Index v = 0; v < vectors; ++v) scatter<Lanes>(first + v * Lanes::count, kicks[v]);
      i = vectors * Lanes::count;
    }
    for (; i < count; ++i) {
      scatter<OneLane>(first + i, update<OneLane>(first, i, gather<OneLane>(first + i), momentum, sums));
    }
    for (; i < group_size; ++i) sums.change[i] = sums.size[i] = 0;
    problem_.group_sums[first / group_size] = {sums.fold(sums.change), sums.fold(sums.size)};
  }

  RIPRAP_KERNEL void finish_sweep(double momentum) const {
    if (problem_.accelerate) {
      const Range grains = member_.part_of(problem_.grain_count);
      for (Index s = grains.begin; s < grains.end; ++s) {
        Lanes::add_momentum(problem_.slots[s], problem_.last_slots[s], momentum);
      }
    }
    const Range small = member_.part_of(problem_.layout->small_hub_count);
    for (Index h = small.begin; h < small.end; ++h)
      join_small_hub(problem_, problem_.small_hubs[h], momentum);
    const Range large = member_.part_of(problem_.layout->large_hub_count);
    for (Index h = large.begin; h < large.end; ++h) {
      const Hub hub = problem_.large_hubs[h];
      Slot<D>* shares = problem_.slots + hub.first_slot;
      const Slot<D> mean = average_shares(
          problem_, hub, team_sum<ShareSum<D>>(hub.share_count, ReadShare<D>{shares}), momentum);
      for (Index share = 0; share < hub.share_count; ++share) shares[share] = mean;
    }
    member_.wait();
  }

  // Copies: stores through the slots could otherwise alias them and force reloads.
  const SweepProblem<D> problem_;
  const TeamMember member_;
};

template <class Lanes, int D>
RIPRAP_KERNEL void sweep_with(const SweepProblem<D>& problem, SolveControl& control,
                              const TeamMember& member) {
  switch (problem.contacts.level) {
    case Friction::none:
      return SweepLoops<Lanes, Friction::none, D>(problem, member).run(control);
    case Friction::sliding:
      return SweepLoops<Lanes, Friction::sliding, D>(problem, member).run(control);
    case Friction::rolling:
      return SweepLoops<Lanes, Friction::rolling, D>(problem, member).run(control);
  }
}

}  // namespace riprap::cpu
