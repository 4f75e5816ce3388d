// What the contacts show of a step's error. The host judges the solve and the step's length by these sums.
#pragma once

#include "kernels/contact/format.hpp"

namespace riprap {

template <class T>
struct ErrorSignsOf {
  T miss2{};        // the speed by which each contact breaks its law, squared
  T motion2{};      // its relative speed after the step, squared
  T kick2{};        // the speed that its push alone would give, squared
  T jolt{};         // the change of its relative speed in the step
  T bond_energy{};  // in bonds, joints and damped springs
  T step_energy{};
  Counter<T> loaded{};    // contacts that carry a force
  Counter<T> touching{};  // hard contacts, and damped springs
  T overlap{};            // of those after the step, that no spring accounts for
  T hardest_jolt{};
  T haste{};          // the largest, as haste_of gives it
  T spring_phase2{};  // the largest angle by which a spring's ringing goes on in the step, squared
  T flight2{};        // the largest share of its range over which cohesion draws a pair from rest
  T overshoot{};      // the largest, as in Account

  template <class Sum, class Other, class Merge>
  RIPRAP_KERNEL static void pair_fields(Sum& sum, Other& other, const Merge& merge) {
    merge.add(sum.miss2, other.miss2);
    merge.add(sum.motion2, other.motion2);
    merge.add(sum.kick2, other.kick2);
    merge.add(sum.jolt, other.jolt);
    merge.add(sum.bond_energy, other.bond_energy);
    merge.add(sum.step_energy, other.step_energy);
    merge.add(sum.loaded, other.loaded);
    merge.add(sum.touching, other.touching);
    merge.add(sum.overlap, other.overlap);
    merge.most(sum.hardest_jolt, other.hardest_jolt);
    merge.most(sum.haste, other.haste);
    merge.most(sum.spring_phase2, other.spring_phase2);
    merge.most(sum.flight2, other.flight2);
    merge.most(sum.overshoot, other.overshoot);
  }
  RIPRAP_KERNEL void merge(const ErrorSignsOf& other) { pair_fields(*this, other, MergeFields{}); }
};
using ErrorSigns = ErrorSignsOf<double>;

// A hard impact acts up to a step too soon. Meanwhile loads, cohesion and a curved path would have changed
// its speed, and that share of the speed is its error: a rocking block is braked, and a glancing blow pushes
// askew. An impact that is too slow to matter is judged by the way that it was misplaced.
template <int D, class T>
RIPRAP_KERNEL T haste_of(const Reading<D, T>& reading, double acceleration) {
  const Outcome<D, T>& step = reading.step;
  T speed = -step.before.normal;
  T way = step.time_step * speed;
  T change = step.time_step * (acceleration + step.force.pull * reading.mobility +
                               dot(step.before.slip, step.before.slip) / (4 * step.radius));
  const auto hits = step.force.push > 0 && reading.compliance == 0 && way > 0 && step.gap > 1e-3 * way;
  return hits ? smaller(change / speed, 1000 * way / step.radius) : T{};
}

// Amends the signs for what no plain law has: springs, bonds and bridges.
template <int D>
RIPRAP_KERNEL void add_law_signs(const LawParameters& law, const Reading<D>& reading, const Account& account,
                                 ErrorSigns& signs) {
  const Outcome<D>& step = reading.step;
  const bool acts = signs.loaded != 0;
  if (account.is_damped) {
    signs.overlap = account.slack;
  } else if (reading.compliance != 0 || account.is_bond) {
    signs.touching = 0;
    signs.overlap = 0;
  }
  if (account.is_damped || (account.is_bond && acts)) {
    signs.bond_energy = account.stored;
    signs.step_energy = account.step_energy;
  }
  if (account.is_bond) {
    signs.overshoot = acts ? account.overshoot : 0;
    signs.jolt = signs.hardest_jolt = signs.flight2 = 0;
    return;
  }
  // A spring that is first pressed after mid-step has stored energy that nothing paid for.
  if (!acts && step.before.normal < 0 && account.stored > 0 && !account.is_damped)
    signs.spring_phase2 = 32 * account.stored * reading.mobility / (step.before.normal * step.before.normal);
  if (!acts) return;
  if (reading.compliance > 0 && step.theta == 0.5 && !account.is_damped)
    signs.spring_phase2 = 4 * reading.mobility / reading.compliance;
  // A bridge's force falls with the gap, so it must be followed more closely than a constant one.
  if (law.capillary.tension > 0 && step.force.push == 0)
    signs.flight2 =
        10 * step.time_step * step.time_step * step.force.pull * reading.mobility / law.capillary.rupture;
}

template <int D, class T>
RIPRAP_KERNEL ErrorSignsOf<T> signs_of(const LawParameters& law, const Reading<D, T>& reading,
                                       const AccountOf<T>& account) {
  const Outcome<D, T>& step = reading.step;
  ErrorSignsOf<T> signs;
  signs.miss2 = reading.mobility * reading.residual.change;
  signs.touching = one_where<T>(step.force.push > 0 || account.overlap > 0);
  signs.overlap = account.overlap;
  const auto acts = step.force.acts();
  if (is_wide<T> || any_lane(acts)) {
    signs.loaded = one_where<T>(acts);
    signs.motion2 = acts ? squared_speed(step.after) : T{};
    signs.kick2 = acts ? reading.mobility * reading.residual.size : T{};
    RelativeMotion<D, T> change{step.after.normal - step.before.normal, step.after.slip - step.before.slip,
                                step.after.roll - step.before.roll};
    signs.jolt = acts ? square_root(squared_speed(change)) : T{};
    // An impact that stops is put right in place, but one that rebounds does so up to a step too soon.
    signs.hardest_jolt = (law.restitution > 0 && !account.is_damped ? 5.0 : 1.0) * signs.jolt;
    if (law.cohesion > 0) {
      signs.flight2 = acts && step.force.push == 0
                          ? step.time_step * step.time_step * law.cohesion * reading.mobility /
                                larger(in_every_lane<T>(law.cohesion_range), 1e-2 * step.radius)
                          : T{};
    }
  }
  if constexpr (!is_wide<T>) add_law_signs(law, reading, account, signs);
  return signs;
}

}  // namespace riprap
