// One thread's way through the tiles and the seam, compiled once for each instruction set.
#pragma once

#include "kernels/cpu/batch_loops.hpp"

namespace riprap::cpu {

// `Lanes` only keeps the copies for different instruction sets apart.
template <class Lanes, Friction F, int D>
__attribute__((noinline)) void sweep_deformable(const SweepProblem<D>& problem, const TeamMember& member,
                                                bool warm_start, const SweepPlan<>& plan, SweepSums* sums) {
  const DeformableRows<D>& deformable = problem.deformable;
  const bool ahead = deformable.layout->contact_count > deformable_worth_looking_ahead;
  if (!warm_start) {
    const Index first_sum = problem.layout->first_deformable_sum;
    const Range parts = member.part_of(problem.layout->sum_count - first_sum);
    for (Index part = parts.begin; part < parts.end; ++part) {
      UpdateDeformable<F, D> update{problem, plan, part * team_size};
      sums[first_sum + part] = {team_sum<ErrorSums>(
          update.count(), [&](Index i) __attribute__((always_inline)) {
            if (ahead) fetch_later_deformable(deformable, update.first + i);
            return update(i);
          })};
    }
    member.wait();
  }
  const Range items = member.part_of(problem.deformable.spread_count());
  for (Index item = items.begin; item < items.end; ++item) {
    if (ahead) fetch_later_rows(deformable, item);
    deformable.template spread<F>(item, problem.slots, warm_start ? 0 : plan.next_bank());
  }
  member.wait();
}

template <class Lanes, RowFormat Format, Friction F, int D>
class SweepLoops {
  using S = Scalar<typename Lanes::Real>;

 public:
  RIPRAP_KERNEL SweepLoops(const SweepProblem<D, S>& problem, const TeamMember& member)
      : problem_(problem), member_(member) {}

  RIPRAP_KERNEL void run(SolveControl& control) const {
    if (control.sweeps == 0 && control.includes(SweepPart::warm_start)) {
      pass<true>(control);
      if (problem_.contacts.features.cell) control.end_warm_start(total(problem_.sums_of(control, true)));
    }
    while (control.running != 0 && (control.includes(SweepPart::tiles) || control.part == SweepPart::seam)) {
      pass<false>(control);
      if (control.part == SweepPart::tiles) return;
      control.end_sweep(total(problem_.sums_of(control)), problem_.contacts.features.cell);
    }
    if constexpr (is_single<S>) {
      widen(problem_.bank(control));
    } else if (control.includes(SweepPart::finish)) {
      join_hubs(0);
    }
  }

 private:
  [[nodiscard]] RIPRAP_KERNEL SweepSums total(const SweepSums* sums) const {
    return team_sum<SweepSums>(problem_.layout->sum_count, ReadSums{sums});
  }

  RIPRAP_KERNEL void widen(int bank) const {
    const auto widen_batch = [&](Range batch) __attribute__((always_inline)) {
      for (Index c = batch.begin; c < batch.end; c += cpu_block_width<double>)
        problem_.origin.template widen<cpu_block_width<double>>(problem_.contacts, c, bank,
                                                                problem_.units.impulse());
    };
    const Range batches = member_.part_of(problem_.tiling.count * problem_.layout->tile_colours);
    for (Index k = batches.begin; k < batches.end; ++k) widen_batch(problem_.batches[k]);
    for (Index colour = 0; colour < problem_.seam_colours; ++colour) {
      const SeamColour& seam = problem_.layout->seam[colour];
      const Range parts = member_.part_of(seam.part_count());
      for (Index part = parts.begin; part < parts.end; ++part) widen_batch(seam.part(part));
    }
  }

  [[nodiscard]] RIPRAP_KERNEL bool is_large() const {
    return sizeof(S) * problem_.contacts.field_count * problem_.layout->contact_count >
           bytes_worth_looking_ahead;
  }

  template <bool WarmStart>
  RIPRAP_KERNEL void pass(const SolveControl& control) const {
    const SweepLayout& layout = *problem_.layout;
    SweepPlan<S> plan = problem_.plan(control);
    SweepSums* sums = problem_.sums_of(control, WarmStart);
    if (!WarmStart && control.includes(SweepPart::tiles)) join_hubs(plan.momentum);
    // Such a seam takes less time than the barriers between its colours would, so the last member runs it.
    const bool short_seam = layout.first_deformable_sum - problem_.tiling.count <= problem_.seam_colours + 4;
    if (control.part != SweepPart::seam) run_tiles<WarmStart>(plan, sums, short_seam);
    if (control.part == SweepPart::tiles) return;
    member_.wait();

    if (short_seam) {
      if (member_.rank + 1 == member_.count) run_seam<WarmStart>({0, 1, nullptr}, plan, sums);
    } else {
      run_seam<WarmStart>(member_, plan, sums);
    }
    // A few contacts with meshes are likewise left to the last member.
    const bool few_deformable = layout.sum_count - layout.first_deformable_sum <= 2;
    if (problem_.has_deformable() && few_deformable && member_.rank + 1 == member_.count)
      run_deformable({0, 1, nullptr}, WarmStart, plan, sums);
    if (short_seam || (problem_.has_deformable() && few_deformable)) member_.wait();
    if (!few_deformable) run_deformable(member_, WarmStart, plan, sums);
  }

  template <bool WarmStart>
  RIPRAP_KERNEL void run_tiles(const SweepPlan<S>& plan, SweepSums* sums, bool short_seam) const {
    const Tiling& tiling = problem_.tiling;
    const Index colours = problem_.layout->tile_colours;
    const Stint tiles = member_.begin(member_.tiles, tiling.count);
    const Range grains{tiling.slots_of(tiles.begin).begin, tiling.slots_of(tiles.end).begin};
    if (short_seam && member_.rank + 1 < member_.count) fetch_seam_slots(grains);
    for (Index tile = tiles.begin; tile < tiles.end; ++tile) {
      if (!WarmStart && problem_.accelerate)
        add_momentum(tiling.slots_of(tile), member_.count > 1 && !short_seam ? grains.end : 0, plan.momentum);
      run_batches<WarmStart>(problem_.batches + std::size_t{tile} * colours, colours, tile, plan, sums[tile],
                             {is_large(), 0, tiling.slots_of(tile + 1), problem_.last_slots});
    }
    tiles.finish();
  }

  RIPRAP_KERNEL void run_deformable(const TeamMember& member, bool warm_start, const SweepPlan<S>& plan,
                                    SweepSums* sums) const {
    if constexpr (!is_single<S>) {
      const Friction level = problem_.contacts.features.level;
      (level == Friction::none
           ? sweep_deformable<Lanes, Friction::none, D>
           : (level == Friction::sliding ? sweep_deformable<Lanes, Friction::sliding, D>
                                         : sweep_deformable<Lanes, Friction::rolling, D>))(
          problem_, member, warm_start, plan, sums);
    }
  }

  template <bool WarmStart>
  RIPRAP_KERNEL void run_seam(const TeamMember& member, const SweepPlan<S>& plan, SweepSums* sums) const {
    if (member_.count > member.count) fetch_seam_slots({0, problem_.tiling.grain_count});
    for (Index colour = 0; colour < problem_.seam_colours; ++colour) {
      const SeamColour& seam = problem_.layout->seam[colour];
      if (seam.part_count() == 0) continue;
      const Stint parts = member.begin(member.seam, seam.part_count());
      for (Index part = parts.begin; part < parts.end; ++part) {
        const Range contacts = seam.part(part);
        run_batches<WarmStart>(&contacts, 1, problem_.tiling.count + colour, plan,
                               sums[seam.first_sum + part],
                               {member.count > 1 || is_large(), seam.contacts.end});
      }
      parts.finish();
      member.wait();
    }
  }

  // Other cores have just written them, so all are asked for before any is waited for.
  RIPRAP_KERNEL void fetch_seam_slots(Range grains) const {
    for (Index colour = 0; colour < problem_.seam_colours; ++colour) {
      const Range contacts = problem_.layout->seam[colour].contacts;
      for (Index c = contacts.begin; c < contacts.end; ++c) {
        for (const Index side : {problem_.contacts.slots[c].a, problem_.contacts.slots[c].b}) {
          if (side / numbers_per_slot<D> - grains.begin < grains.end - grains.begin)
            __builtin_prefetch(&slot_at(problem_.slots, side), 1);
        }
      }
    }
  }

  template <bool WarmStart>
  RIPRAP_KERNEL void run_batches(const Range* batches, Index count, Index owner, const SweepPlan<S>& plan,
                                 SweepSums& sums, const LookAhead<D, S>& ahead) const {
    if constexpr (WarmStart) {
      sums = problem_.reported(
          start_batches<Lanes, Format, F>(problem_, batches, count, problem_.first_spare_slot + 2 * owner));
    } else {
      sums =
          problem_.reported(loop_for(plan)(problem_.contacts, problem_.slots, batches, count, plan, ahead));
    }
  }

  [[nodiscard]] RIPRAP_KERNEL auto loop_for(const SweepPlan<S>& plan) const {
    const ContactFeatures& features = problem_.contacts.features;
    [[maybe_unused]] const bool usual = plan.accelerate && !features.offsets && !features.springs;
    if constexpr (Format == RowFormat::round) {
      if (usual && !features.cell)
        return plan.bank == 0 ? sweep_batches<Lanes, Format, F, D, 0> : sweep_batches<Lanes, Format, F, D, 1>;
    }
    if constexpr (Format == RowFormat::round && F == Friction::sliding) {
      if (usual)
        return plan.bank == 0 ? sweep_batches<Lanes, Format, F, D, 0, true>
                              : sweep_batches<Lanes, Format, F, D, 1, true>;
    }
    if constexpr (Format == RowFormat::round && F == Friction::sliding && Lanes::count > 1) {
      if (plan.accelerate && !features.springs && !features.cell)
        return sweep_batches<Lanes, Format, F, D, either_bank, false, true>;
    }
    if constexpr (Format == RowFormat::rigid && Lanes::count > 1) {
      if (usual && !features.rolls() && !features.ties)
        return features.cell ? sweep_batches<Lanes, Format, F, D, either_bank, true>
                             : sweep_batches<Lanes, Format, F, D, either_bank>;
    }
    return sweep_batches<Lanes, Format, F, D, any_sweep>;
  }

  // The seam leaves some slots with other cores, so those before `fetch_end` are asked for ahead.
  RIPRAP_KERNEL void add_momentum(Range grains, Index fetch_end, S momentum) const {
    constexpr Index distance = 8192 / sizeof(Slot<D, S>);
    constexpr Index step = Lanes::template slots_at_once<D>;
    Slot<D, S>* slots = problem_.slots;
    Slot<D, S>* last = problem_.last_slots;
    std::size_t s = grains.begin;
    for (; s + step <= grains.end && s + distance < fetch_end; s += step) {
      __builtin_prefetch(slots + s + distance, 1);
      Lanes::add_momentum(slots[s], last[s], momentum);
    }
    RIPRAP_UNROLL
    for (; s + step <= grains.end; s += step) Lanes::add_momentum(slots[s], last[s], momentum);
    for (; step > 1 && s < grains.end; ++s) OneLane<S>::add_momentum(slots[s], last[s], momentum);
  }

  RIPRAP_KERNEL void join_hubs(S momentum) const {
    const Range small = member_.part_of(problem_.layout->small_hub_count);
    for (Index h = small.begin; h < small.end; ++h)
      join_small_hub(problem_, problem_.small_hubs[h], momentum);
    const Range large = member_.part_of(problem_.layout->large_hub_count);
    for (Index h = large.begin; h < large.end; ++h) {
      const Hub hub = problem_.large_hubs[h];
      Slot<D, S>* shares = problem_.slots + hub.first_slot;
      Slot<D, S> mean = average_shares(
          problem_, hub, team_sum<ShareSum<D, S>>(hub.share_count, ReadShare<D, S>{shares}), momentum);
      for (Index share = 0; share < hub.share_count; ++share) shares[share] = mean;
    }
  }

  const SweepProblem<D, S>& problem_;
  const TeamMember& member_;
};

template <class Lanes, int D>
RIPRAP_KERNEL void sweep_with(const SweepProblem<D, Scalar<typename Lanes::Real>>& problem,
                              SolveControl& control, const TeamMember& member) {
  if (problem.contacts.features.format == RowFormat::rigid)
    return SweepLoops<Lanes, RowFormat::rigid, Friction::rolling, D>(problem, member).run(control);
  switch (problem.contacts.features.level) {
    case Friction::none:
      return SweepLoops<Lanes, RowFormat::round, Friction::none, D>(problem, member).run(control);
    case Friction::sliding:
      return SweepLoops<Lanes, RowFormat::round, Friction::sliding, D>(problem, member).run(control);
    case Friction::rolling:
      return SweepLoops<Lanes, RowFormat::round, Friction::rolling, D>(problem, member).run(control);
  }
}

}  // namespace riprap::cpu
