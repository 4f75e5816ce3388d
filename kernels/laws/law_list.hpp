// Calls the law that a pair of materials has chosen. The build lists the laws that a scene can name.
#pragma once

#include <type_traits>
#include "kernels/laws/bond.hpp"
#include "kernels/laws/cohesion.hpp"
#include "kernels/laws/history.hpp"
#include "kernels/laws/sticking.hpp"

namespace riprap {

template <class OfLaw>
inline constexpr bool shapes_tangent =
    !std::is_same_v<decltype(OfLaw::rule(LawParameters{}, Approach<2>{}, nullptr)), NormalRule>;

// `Tangent` is false for rows that cannot take a law which shapes the tangent, and are never given one.
template <class... Named>
struct LawList {
  template <bool Tangent, int D>
  RIPRAP_KERNEL static Rule<D> rule(const LawParameters& law, const Approach<D>& at, const double* last_row) {
    FindRule<D> find{law, at, last_row, {}};
    call<Tangent>(law.law, find);
    find.rule.normal.pull += CohesionLaw::pull(law, at);
    return find.rule;
  }

  // Brings the history to the end of the step, and takes what the law has stored out of the losses.
  template <bool Tangent, int D>
  RIPRAP_KERNEL static void settle(const LawParameters& law, const Outcome<D>& step, const double* last_row,
                                   double* next_row, Account& account) {
    Settle<D> settle{law, step, last_row, next_row, account};
    call<Tangent>(law.law, settle);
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
    if constexpr (Tangent || !shapes_tangent<OfLaw>) {
      if (is_chosen) use.template with<OfLaw>();
    }
  }

  template <int D>
  struct FindRule {
    const LawParameters& law;
    const Approach<D>& at;
    const double* last_row;
    Rule<D> rule;

    template <class OfLaw>
    RIPRAP_KERNEL void with() {
      Recalled<OfLaw::history_size> history(last_row, law.law);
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
    RIPRAP_KERNEL void with() {
      Recalled<OfLaw::history_size> history(last_row, law.law);
      const StoredEnergy before = OfLaw::energy(law, step.gap_before(), step.radius, history.values);
      OfLaw::remember(law, step, history.values);
      const StoredEnergy after = OfLaw::energy(law, step.gap_after(), step.radius, history.values);
      history.write(next_row, law.law, is_engaged(step.force, step.gap_after()));
      account.work.lost_in_normal -= after.normal - before.normal;
      account.work.lost_in_sliding -= after.tangential - before.tangential;
      OfLaw::book(law, step, account);
    }
  };
};

}  // namespace riprap
