// A short elastic beam between two grains, after Potyondy and Cundall. It carries force, bending and twist,
// until the stress at its rim reaches a strength.
#pragma once

#include "kernels/laws/joint.hpp"

namespace riprap {

struct CementLaw : JointLaw {
  static constexpr int inertia = 1;  // of its section, in bending
  static constexpr int radius = 2;
  static constexpr int length = 3;
  static constexpr int push = 4;
  static constexpr int twist = 5;
  static constexpr int slide = 6;
  static constexpr int bend = 9;
  static constexpr int overload = 12;  // at the end of the step
  static constexpr int share = 13;     // of the pair's joint
  static constexpr int history_size = 14;
  static constexpr double damping_share = 0.2;  // of the critical damping

  template <int D>
  RIPRAP_KERNEL static Rule<D> rule(const LawParameters& law, const Approach<D>& at, const double* last) {
    double history[history_size];
    for (int i = 0; i < history_size; ++i) history[i] = last[i];
    // A new one is not damped, or its spring would keep the dashpot's force.
    const bool is_new = !is_whole(history);
    if (is_new) cast(law.joint, at, at.last, history);
    const Springs springs = springs_of(law.joint, history);
    // All rows relax in one time, that of the spring along the normal.
    const double relaxation =
        at.inverse_mass > 0 && !is_new
            ? 2 * damping_share / square_root(springs.push / history[share] * at.inverse_mass)
            : 0;
    const double lag = is_new ? 0 : lag_for(at, springs.push);
    const auto row = [&](double stiffness) {
      return Dashpot(stiffness, relaxation * stiffness, lag, at.time_step);
    };
    Rule<D> rule =
        tie(at, row(springs.push), history[push], row(springs.slide), turned_with<D>(at, history + slide));

    const double per_radius = 1 / at.radius;
    const Dashpot bending = row(springs.bend * per_radius * per_radius);
    const Dashpot twisting = row(springs.twist * per_radius * per_radius);
    rule.roll_bias = bending.bias(per_radius * turned_with<D>(at, history + bend),
                                  without_twist(at.normal, at.before.roll));
    if constexpr (D == 3)
      rule.roll_bias +=
          twisting.bias(per_radius * history[twist], dot(at.normal, at.before.roll)) * at.normal;
    rule.roll_compliance = bending.compliance(at.time_step);
    rule.twist_compliance = twisting.compliance(at.time_step);
    rule.roll_limit = infinity;
    return rule;
  }

  template <int D>
  RIPRAP_KERNEL static void remember(const LawParameters& law, const Outcome<D>& step, double* history) {
    const bool is_new = !is_whole(history);
    if (is_new) cast(law.joint, step, step.force, history);
    const Springs springs = springs_of(law.joint, history);
    // A new one starts from the step's mean force.
    const double way = is_new ? 0.5 : 1;
    const RelativeMotion<D> travel = step.travel();
    const Spin<D> turn = (way / step.radius) * travel.roll;
    const Spin<D> shear = turned_with<D>(step, history + slide) - (way * springs.slide) * travel.slip;
    const Spin<D> moment =
        turned_with<D>(step, history + bend) - springs.bend * without_twist(step.normal, turn);
    history[push] -= way * springs.push * travel.normal;
    if constexpr (D == 3) history[twist] -= springs.twist * dot(step.normal, turn);
    for (int i = 0; i < spin_size<D>; ++i) {
      history[slide + i] = shear[i];
      history[bend + i] = moment[i];
    }
    history[overload] = load_on(law.joint, history);
    if (history[overload] >= 1) history[area] = 0;
  }

  RIPRAP_KERNEL static StoredEnergy energy(const LawParameters& law, double /*gap*/, double /*radius*/,
                                           const double* history) {
    if (!is_whole(history)) return {};
    const Springs springs = springs_of(law.joint, history);
    const Vec<3> shear = recalled_spin<3>(history + slide);
    const Vec<3> moment = recalled_spin<3>(history + bend);
    return {0.5 * (history[push] * history[push] / springs.push + dot(shear, shear) / springs.slide +
                   dot(moment, moment) / springs.bend + history[twist] * history[twist] / springs.twist)};
  }

  template <int D>
  RIPRAP_KERNEL static void gauge(const LawParameters& law, const Outcome<D>& step, const double* before,
                                  const double* after, Account& account) {
    // No shorter step helps a joint that was given less strength than it already bore.
    account.overshoot =
        2 * (after[overload] - larger(is_whole(before) ? load_on(law.joint, before) : 0, 1.0));
    if (!is_whole(after) || !is_whole(before)) return;
    const Springs springs = springs_of(law.joint, after);
    const RelativeMotion<D> travel = step.travel();
    account.step_energy =
        0.5 * (springs.push * travel.normal * travel.normal + springs.slide * dot(travel.slip, travel.slip) +
               springs.bend * dot(travel.roll, travel.roll) / (step.radius * step.radius));
  }

 private:
  struct Springs {
    double push;
    double slide;
    double bend;
    double twist;
  };

  // The stress at its rim, over its strength.
  RIPRAP_KERNEL static double load_on(const JointParameters& cement, const double* history) {
    const double per_moment = history[radius] / history[inertia];
    return larger((norm(recalled_spin<3>(history + bend)) * per_moment - history[push] / history[area]) /
                      cement.strength,
                  (norm(recalled_spin<3>(history + slide)) / history[area] +
                   0.5 * ::fabs(history[twist]) * per_moment) /
                      cement.shear_strength);
  }

  RIPRAP_KERNEL static Springs springs_of(const JointParameters& cement, const double* history) {
    const double normal = cement.stiffness / history[length];
    const double shear = cement.shear_share * normal;
    return {normal * history[area], shear * history[area], normal * history[inertia],
            2 * shear * history[inertia]};
  }

  // It takes on the force that the contact had, so that a loaded sample does not stir.
  template <int D, class Contact>
  RIPRAP_KERNEL static void cast(const JointParameters& cement, const Contact& at,
                                 const ContactForce<D>& force, double* history) {
    constexpr double pi = 3.141592653589793;
    double widest = at.pairing.size;
    if (const double face = at.pairing.face / at.pairing.share; face > 0)
      widest = D == 2 ? 0.5 * face : square_root(face / pi);
    const double own = cement.radius * widest;
    history[area] = at.pairing.share * own * (D == 2 ? 2 * cement.depth : pi * own);
    // A layer's rows of bending need a compliance that is finite.
    history[radius] = at.pairing.is_layer ? 1e-6 * own : own;
    history[inertia] = history[area] * history[radius] * history[radius] / (D + 1);
    history[share] = at.pairing.share;
    history[length] = 2 * at.pairing.size;
    history[push] = force.normal();
    if constexpr (D == 3) history[twist] = at.radius * dot(at.normal, force.roll);
    const Spin<D> moment = at.radius * without_twist(at.normal, force.roll);
    for (int i = 0; i < spin_size<D>; ++i) {
      history[slide + i] = force.slide[i];
      history[bend + i] = moment[i];
    }
  }
};

}  // namespace riprap
