// What the laws with a damped spring along the normal, and another in the contact's plane, share.
//
// The normal force is the change of the spring's energy over the step's travel, so no step is too long to
// conserve energy. The solver takes one tangent to that. Overlap that the tangent did not pay for is slack:
// the spring takes it up by degrees, instead of throwing the bodies apart.
#pragma once

#include "kernels/laws/dashpot.hpp"

namespace riprap {

struct SpringState {
  double energy = 0;
  double force = 0;
  double stiffness = 0;
};

// `Spring` gives its `power` of the overlap, its `shear_share(law)` of stiffness, and
//   static SpringState at(const LawParameters&, double squeeze, double radius, double span)
template <class Spring>
struct DampedSpringLaw : Law {
  static constexpr bool takes_restitution = true;
  static constexpr bool suits_round_rows = true;
  static constexpr double damped_power = Spring::power;

  static constexpr int is_known = 0;
  static constexpr int squeeze = 1;
  static constexpr int normal_energy = 2;
  static constexpr int shear_stiffness = 3;
  static constexpr int impact_speed = 4;  // zero unless the pair is in an impact by itself
  static constexpr int disturbance = 5;   // the speed that other forces have given it since
  static constexpr int shear_force = 6;
  static constexpr int history_size = 9;

  template <int D>
  RIPRAP_KERNEL static Rule<D> rule(const LawParameters& law, const Approach<D>& at, const double* history) {
    const double h = at.time_step;
    const Path path = path_of(law, at, history);
    const double speed = lone_speed(at, path.start, history);
    const Tangent tangent = path.tangent(at.before.normal, speed > 0 ? 0 : at.last.push, speed > 0);
    double force = tangent.force;
    double travel = tangent.travel;
    if (speed > 0) keep_restitution(law, at, path, tangent, speed, force, travel);

    const double stiffness = 0.5 * (path.first.stiffness + tangent.last.stiffness);
    const double lag = speed > 0 ? 0 : (law.damping > 0 ? lag_for(at, stiffness) : at.theta - 0.5);
    Dashpot normal(path.first.stiffness, 0, lag, h);
    const double beyond = 0.5 * h * (tangent.slope - 0.5 * path.first.stiffness);
    normal.of_before += beyond;
    normal.of_after = larger(normal.of_after + beyond, 0.5 * h * tangent.slope);
    Rule<D> rule = coulomb<D>(
        law, {normal.bias(force - tangent.slope * travel, at.before.normal), normal.compliance(h)});

    // A step that holds the whole impact cannot follow this spring, and the contact sticks as a hard one.
    if (speed > 0 && 2 * inverse_mass_of(at) * path.at(h * speed).energy > speed * speed) return rule;
    const double shear = Spring::shear_share(law) * stiffness;
    const Dashpot slip(shear, path.damping(shear), lag, h);
    const double kept = tangent.last.stiffness < path.first.stiffness ? stiffness / path.first.stiffness : 1;
    const Spin<D> seeming = false_slip(at.normal, at.pairing);
    rule.slip_bias =
        slip.bias(kept * turned_with<D>(at, history + shear_force), at.before.slip - seeming) - seeming;
    rule.slip_compliance = slip.compliance(h);
    return rule;
  }

  template <int D>
  RIPRAP_KERNEL static void remember(const LawParameters& law, const Outcome<D>& step, double* history) {
    const Path path = path_of(law, step, history);
    const RelativeMotion<D> travel = step.travel();
    double end = larger(path.start - travel.normal, 0.0);
    if (follow_impact(law, step, lone_speed(step, path.start, history), history)) end = 0;
    SpringState last = path.at(end);
    const double paid = larger(path.first.energy - step.force.push * travel.normal, 0.0);
    if (last.energy > paid * (1 + 1e-9)) {
      end *= square_root(paid / last.energy);
      last = path.at(end);
    }

    // The force in the plane grows by increments, and falls with the stiffness as the contact unloads.
    const double was = history[shear_stiffness];
    const double now = Spring::shear_share(law) * last.stiffness;
    const Spin<D> old = turned_with<D>(step, history + shear_force);
    const Spin<D> slip = travel.slip - step.time_step * false_slip(step.normal, step.pairing);
    const double mean = 0.5 * (Spring::shear_share(law) * path.first.stiffness + now);
    const Spin<D> wanted = (now < was ? now / was : 1) * old - mean * slip;
    const double shear_paid = (was > 0 ? 0.5 * dot(old, old) / was : 0) - dot(step.force.slide, slip);
    // A contact that slid has shown which friction it has.
    const double used = norm(step.force.slide);
    const double friction = used > law.friction * step.force.push * (1 + 1e-9) ? law.static_friction : 0;
    const double bound = larger(law.friction, friction) * last.force;
    const Spin<D> force =
        clamp_length(wanted, smaller(bound, square_root(2 * now * larger(shear_paid, 0.0))));

    history[is_known] = 1;
    history[squeeze] = end;
    history[normal_energy] = last.energy;
    history[shear_stiffness] = now;
    for (int i = 0; i < spin_size<D>; ++i) history[shear_force + i] = force[i];
  }

  RIPRAP_KERNEL static void take_over(double* history) { history[is_known] = 1; }

  RIPRAP_KERNEL static StoredEnergy energy(const LawParameters& law, double gap, double radius,
                                           const double* history) {
    if (history[is_known] == 0) return {gap < 0 ? Spring::at(law, -gap, radius, 4 * radius).energy : 0};
    const Vec<3> force = recalled_spin<3>(history + shear_force);
    return {history[normal_energy],
            history[shear_stiffness] > 0 ? 0.5 * dot(force, force) / history[shear_stiffness] : 0};
  }

  // What the step's length is judged by.
  template <int D>
  RIPRAP_KERNEL static void gauge(const LawParameters& law, const Outcome<D>& step, const double* before,
                                  const double* after, Account& account) {
    const double start = larger(start_of(step, before), 0.0);
    const double change = smaller(::fabs(after[squeeze] - start), ::fabs(step.travel().normal));
    const double stiffness =
        larger(before[shear_stiffness], after[shear_stiffness]) / Spring::shear_share(law);
    const double impulse = step.time_step * step.force.push;
    const bool is_impact = after[impact_speed] > 0 || (before[is_known] == 0 && is_undisturbed(step));
    account.is_damped = true;
    // A dashpot lets go while the bodies still overlap.
    const bool has_let_go = after[squeeze] == 0 && step.after.normal > 0;
    account.slack = has_let_go ? 0 : larger(account.overlap - after[squeeze], 0.0);
    account.step_energy =
        0.5 * (stiffness * change * change + (is_impact ? inverse_mass_of(step) * impulse * impulse : 0));
  }

 private:
  // The step's mean force at one travel of closing, and its slope there.
  struct Tangent {
    double travel;
    double force;
    double slope;
    SpringState last;
  };

  struct Path {
    const LawParameters& law;
    double radius;
    double span;
    double inverse_mass;
    double time_step;
    double start;  // the squeeze, or less the gap
    SpringState first;

    [[nodiscard]] RIPRAP_KERNEL SpringState at(double overlap) const {
      return overlap > 0 ? Spring::at(law, overlap, radius, span) : SpringState{};
    }
    [[nodiscard]] RIPRAP_KERNEL double damping(double stiffness) const {
      return inverse_mass > 0 ? 2 * law.damping * square_root(stiffness / inverse_mass) : 0;
    }

    // Where the pair would go, were `load` to press it.
    [[nodiscard]] RIPRAP_KERNEL Tangent tangent(double speed, double load, bool is_alone) const {
      const double yield = 0.5 * time_step * time_step * inverse_mass;
      const double unresisted = yield * load - time_step * speed;
      // Nothing tells how deep a contact goes that only others will close. Too stiff is the safe side.
      if (start <= 0 && start + unresisted <= 0) {
        const SpringState usual = at(1e-3 * radius);
        return {-start, 0, 0.5 * usual.stiffness + damping(usual.stiffness) / time_step, usual};
      }
      // Among others, a tangent to a contact that lets go would not hold it if they push.
      double low = start <= 0 ? -start : (is_alone ? -infinity : -0.5 * start);
      double high = larger(unresisted, low);
      double travel = start > 0 ? smaller(0.0, high) : high;
      const double first_damping = damping(first.stiffness);
      Tangent found{};
      RIPRAP_NO_UNROLL
      for (int tries = 0; tries < 60; ++tries) {
        found = tangent_at(travel, first_damping);
        const double excess = travel + yield * larger(found.force, 0.0) - unresisted;
        (excess > 0 ? high : low) = travel;
        double next = travel - excess / (1 + yield * found.slope);
        if (next < low || next > high) next = 0.5 * (travel + (next < low ? low : high));
        if (::fabs(next - travel) <= (is_alone ? 1e-6 : 0.05) * larger(start, start + travel)) break;
        travel = next;
      }
      return found;
    }

    [[nodiscard]] RIPRAP_KERNEL Tangent tangent_at(double travel, double first_damping) const {
      const double end = start + travel;
      const SpringState last = travel == 0 ? first : at(end);
      const double last_damping = travel == 0 ? first_damping : damping(last.stiffness);
      const bool is_short = ::fabs(travel) < 1e-3 * start;
      const double spring =
          is_short ? 0.5 * (first.force + last.force) : (last.energy - first.energy) / travel;
      const double slope = is_short ? 0.5 * last.stiffness : (last.force - spring) / travel;
      // The dashpot's impulse depends only on the two overlaps.
      const double impulse = 2 / (1 + Spring::power) * (last_damping * end - first_damping * start);
      return {travel, spring + impulse / time_step, slope + last_damping / time_step, last};
    }
  };

  template <class Contact>
  RIPRAP_KERNEL static double inverse_mass_of(const Contact& at) {
    return at.inverse_mass * at.pairing.mobility;
  }

  template <class Contact>
  RIPRAP_KERNEL static double start_of(const Contact& at, const double* history) {
    const double overlap = 0.5 * at.time_step * at.before.normal - at.gap;
    return history[is_known] != 0 ? smaller(overlap, 1.1 * history[squeeze]) : overlap;
  }

  template <class Contact>
  RIPRAP_KERNEL static Path path_of(const LawParameters& law, const Contact& at, const double* history) {
    Path path{law, at.radius, at.pairing.span, inverse_mass_of(at), at.time_step, start_of(at, history), {}};
    path.first = path.at(path.start);
    return path;
  }

  // That of the impact, if the pair is in one and no other force has been seen to matter.
  template <class Contact>
  RIPRAP_KERNEL static double lone_speed(const Contact& at, double start, const double* history) {
    if (history[is_known] != 0) return history[impact_speed];
    const bool closes = start <= 1e-9 * at.radius && start - at.time_step * at.before.normal > 0;
    return closes && inverse_mass_of(at) > 0 ? larger(-at.before.normal, 0.0) : 0;
  }

  // Such an impact ends at just its restitution, however few steps it took.
  template <int D>
  RIPRAP_KERNEL static void keep_restitution(const LawParameters& law, const Approach<D>& at,
                                             const Path& path, const Tangent& tangent, double speed,
                                             double& force, double& travel) {
    const double rebound = law.restitution * speed;
    const double kick = at.time_step * inverse_mass_of(at);
    const double after = at.before.normal + kick * larger(force, 0.0);
    const bool lets_go = after >= 0 && tangent.last.force <= path.damping(tangent.last.stiffness) * after;
    if (!lets_go && after < rebound) return;
    force = larger(rebound - at.before.normal, 0.0) / kick;
    travel = -at.time_step * (at.before.normal + 0.5 * kick * force);
  }

  template <int D>
  RIPRAP_KERNEL static double foreign_kick(const Outcome<D>& step) {
    return ::fabs(step.after.normal - step.before.normal -
                  step.time_step * inverse_mass_of(step) * step.force.push);
  }
  template <int D>
  RIPRAP_KERNEL static bool is_undisturbed(const Outcome<D>& step) {
    return foreign_kick(step) < -0.05 * step.before.normal;
  }

  // Says whether the impact is over.
  template <int D>
  RIPRAP_KERNEL static bool follow_impact(const LawParameters& law, const Outcome<D>& step, double speed,
                                          double* history) {
    const double kick = foreign_kick(step);
    const bool is_alone = history[disturbance] + kick < 0.05 * law.restitution * speed;
    const bool is_over = is_alone && step.after.normal + kick >= law.restitution * speed * (1 - 1e-9);
    history[impact_speed] = is_alone && !is_over ? speed : 0;
    history[disturbance] = is_alone ? history[disturbance] + kick : 0;
    return is_over;
  }
};

}  // namespace riprap
