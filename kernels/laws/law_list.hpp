// Calls the law that a pair of materials has chosen. The build lists the laws that a scene can name.
#pragma once

#include <type_traits>
#include "kernels/laws/bond.hpp"
#include "kernels/laws/capillary.hpp"
#include "kernels/laws/cement.hpp"
#include "kernels/laws/cohesion.hpp"
#include "kernels/laws/cohesive_zone.hpp"
#include "kernels/laws/history.hpp"
#include "kernels/laws/static_friction.hpp"
#include "kernels/laws/sticking.hpp"

namespace riprap {

template <class OfLaw>
inline constexpr bool shapes_tangent =
    !std::is_same_v<decltype(OfLaw::rule(LawParameters{}, Approach<2>{}, nullptr)), NormalRule>;

// `Tangent` is false for the rows of balls, which are never given a law or a joint that does not suit them.
template <class... Named>
struct LawList {
  template <bool Tangent, int D>
  RIPRAP_KERNEL static Rule<D> rule(const LawParameters& law, const Approach<D>& at, const double* last_row) {
    FindRule<D> find{law, at, last_row, {}};
    if (Tangent && (law.is_joined(last_row) || at.pairing.share > 0)) {
      if constexpr (Tangent) call_joint(law, find);
      return find.rule;
    }
    call<Tangent>(law.law, find);
    find.rule.normal.pull += CohesionLaw::pull(law, at) + CapillaryLaw::pull(law, at);
    if (StaticFrictionLaw::holds(law, at)) find.rule.friction = law.static_friction;
    return find.rule;
  }

  // Brings the history to the end of the step, and takes what the law has stored out of the losses.
  template <bool Tangent, int D>
  RIPRAP_KERNEL static void settle(const LawParameters& law, const Outcome<D>& step, const double* last_row,
                                   double* next_row, Account& account) {
    Settle<D> settle{law, step, last_row, next_row, account};
    if (!(Tangent && (law.is_joined(last_row) || step.pairing.share > 0)))
      return call<Tangent>(law.law, settle);
    if constexpr (Tangent) {
      call_joint(law, settle);
      // The pair's own law gives up its energy to a new joint, and finds some again where one breaks.
      Handover handover{law, step.gap_before(), step.gap_after(), step.radius, last_row, next_row, 0};
      call<Tangent>(law.law, handover);
      account.work.lost_in_bonds += handover.released;
    }
  }

  template <bool Tangent, class Use>
  RIPRAP_KERNEL static void call(int law, Use& use) {
    int position = 0;
    (call_if<Tangent, Named>(position++ == law, use), ...);
    call_if<Tangent, StickingLaw>(law == sticking_law, use);
    call_if<Tangent, ReboundingLaw>(law == rebounding_law, use);
    call_if<Tangent, BondLaw>(law == bond_law, use);
  }

 private:
  template <bool Tangent, class OfLaw, class Use>
  RIPRAP_KERNEL static void call_if([[maybe_unused]] bool is_chosen, [[maybe_unused]] Use& use) {
    if constexpr (Tangent || !shapes_tangent<OfLaw> || OfLaw::suits_round_rows) {
      if (is_chosen) use.template with<OfLaw>(use.law.law);
    }
  }

  template <class Use>
  RIPRAP_KERNEL static void call_joint(const LawParameters& law, Use& use) {
    if (law.joint.law == cement_law) return use.template with<CementLaw>(cement_law);
    use.template with<CohesiveZoneLaw>(cohesive_zone_law);
  }

  struct Handover {
    const LawParameters& law;
    double gap_before;
    double gap_after;
    double radius;
    const double* last_row;
    double* next_row;
    double released;

    template <class OfLaw>
    RIPRAP_KERNEL void with(int number) {
      if (!law.is_joined(last_row)) released += stored<OfLaw>(gap_before, last_row);
      if (law.is_joined(next_row)) return;
      Recalled<OfLaw::history_size> history(nullptr, number);
      OfLaw::take_over(history.values);
      history.write(next_row, number, true);
      released -= stored<OfLaw>(gap_after, next_row);
    }

    template <class OfLaw>
    [[nodiscard]] RIPRAP_KERNEL double stored(double gap, const double* row) const {
      const StoredEnergy energy =
          OfLaw::energy(law, gap, radius, Recalled<OfLaw::history_size>(row, law.law).values);
      return energy.normal + energy.tangential;
    }
  };

  template <int D>
  struct FindRule {
    const LawParameters& law;
    const Approach<D>& at;
    const double* last_row;
    Rule<D> rule;

    template <class OfLaw>
    RIPRAP_KERNEL void with(int number) {
      Recalled<OfLaw::history_size> history(last_row, number);
      if constexpr (shapes_tangent<OfLaw>) {
        rule = OfLaw::rule(law, at, history.values);
      } else {
        rule = coulomb<D>(law, OfLaw::rule(law, at, history.values));
      }
    }
  };

  template <int D>
  struct Settle {
    const LawParameters& law;
    const Outcome<D>& step;
    const double* last_row;
    double* next_row;
    Account& account;

    template <class OfLaw>
    RIPRAP_KERNEL void with(int number) {
      Recalled<OfLaw::history_size> history(last_row, number);
      const StoredEnergy before = OfLaw::energy(law, step.gap_before(), step.radius, history.values);
      OfLaw::remember(law, step, history.values);
      const StoredEnergy after = OfLaw::energy(law, step.gap_after(), step.radius, history.values);
      bool keeps = is_engaged(step.force, step.gap_after());
      if constexpr (std::is_base_of_v<JointLaw, OfLaw>) keeps = OfLaw::is_whole(history.values);
      history.write(next_row, number, keeps);
      account.work.lost_in_normal -= after.normal - before.normal;
      account.work.lost_in_sliding -= after.tangential - before.tangential;
      account.stored = after.normal;
      OfLaw::book(law, step, account);
      if constexpr (requires { OfLaw::gauge(law, step, history.values, history.values, account); })
        OfLaw::gauge(law, step, Recalled<OfLaw::history_size>(last_row, number).values, history.values,
                     account);
    }
  };
};

}  // namespace riprap
