// A layer between two faces whose stress rises to a strength, and then falls in a line to nothing. Damage
// follows the widest opening so far, in which slip counts by the shear strength over the strength.
#pragma once

#include "kernels/laws/joint.hpp"

namespace riprap {

struct CohesiveZoneLaw : JointLaw {
  static constexpr int widest = 1;
  static constexpr int opening = 2;
  static constexpr int slip = 3;
  static constexpr int history_size = 6;

  template <int D>
  RIPRAP_KERNEL static Rule<D> rule(const LawParameters& law, const Approach<D>& at, const double* history) {
    const JointParameters& zone = law.joint;
    const double h = at.time_step;
    const bool is_new = !is_whole(history);
    const double whole = zone.stiffness * (is_new ? zone.depth * at.pairing.face : history[area]);
    const double open = is_new ? -at.last.normal() / whole : history[opening];
    const Spin<D> slid =
        is_new ? (-1 / (zone.shear_share * whole)) * at.last.slide : turned_with<D>(at, history + slip);

    // The damage is that expected at mid-step, if it is already growing.
    const double middle = open + 0.5 * h * at.before.normal;
    const double now = width(zone, open, slid);
    const bool softens = now >= history[widest] * (1 - 1e-9) && now > zone.strength / zone.stiffness;
    const double expected = softens ? width(zone, middle, slid + (0.5 * h) * at.before.slip) : 0;
    const double left = whole * larger(intact(zone, larger(history[widest], expected)), 1e-9);
    const double normal = open < 0 ? whole : left;
    const double lag = softens || is_new ? 0 : lag_for(at, left);
    const double shear = zone.shear_share * left;
    return tie(at, Dashpot(normal, 0, lag, h), -normal * open, Dashpot(shear, 0, lag, h), -shear * slid);
  }

  template <int D>
  RIPRAP_KERNEL static void remember(const LawParameters& law, const Outcome<D>& step, double* history) {
    const JointParameters& zone = law.joint;
    const RelativeMotion<D> travel = step.travel();
    Spin<D> slid = turned_with<D>(step, history + slip) + travel.slip;
    history[opening] += travel.normal;
    if (!is_whole(history)) {
      // A new one starts from the step's mean force.
      history[area] = zone.depth * step.pairing.face;
      const double whole = zone.stiffness * history[area];
      history[opening] = 0.5 * travel.normal - step.force.normal() / whole;
      slid = 0.5 * travel.slip - (1 / (zone.shear_share * whole)) * step.force.slide;
    }
    for (int i = 0; i < spin_size<D>; ++i) history[slip + i] = slid[i];
    history[widest] = larger(history[widest], width(zone, history[opening], slid));
    if (history[widest] >= zone.final_opening) history[area] = 0;
  }

  RIPRAP_KERNEL static StoredEnergy energy(const LawParameters& law, double /*gap*/, double /*radius*/,
                                           const double* history) {
    const JointParameters& zone = law.joint;
    const double open = width(zone, history[opening], recalled_spin<3>(history + slip));
    const double closed = smaller(history[opening], 0.0);
    return {0.5 * zone.stiffness * history[area] *
            (intact(zone, history[widest]) * open * open + closed * closed)};
  }

  // A step may pass the strength by little, and then takes a small share of the way down.
  template <int D>
  RIPRAP_KERNEL static void gauge(const LawParameters& law, const Outcome<D>& step, const double* before,
                                  const double* after, Account& account) {
    const JointParameters& zone = law.joint;
    const double from = larger(larger(before[widest], zone.strength / zone.stiffness),
                               width(zone, before[opening], recalled_spin<3>(before + slip)));
    account.overshoot = 0.2 * (after[widest] - from) / from;
    const RelativeMotion<D> travel = step.travel();
    const double way = width(zone, ::fabs(travel.normal), travel.slip);
    if (is_whole(before))
      account.step_energy = 0.5 * zone.stiffness * after[area] * intact(zone, after[widest]) * way * way;
  }

 private:
  template <int N>
  RIPRAP_KERNEL static double width(const JointParameters& zone, double open, const Vec<N>& slid) {
    return square_root(larger(open, 0.0) * open + zone.shear_share * dot(slid, slid));
  }

  // The share of its stiffness that is left.
  RIPRAP_KERNEL static double intact(const JointParameters& zone, double open) {
    const double elastic = zone.strength / zone.stiffness;
    return open <= elastic
               ? 1
               : elastic / open * larger(zone.final_opening - open, 0.0) / (zone.final_opening - elastic);
  }
};

}  // namespace riprap
