// How four or eight contacts reach their slots at once: load whole rows, combine them, transpose.
//
// Lanes are the compiler's own vector types. They take the same operators as double, the conditional
// included, so the contact law needs no wrapper.
#pragma once

#include "kernels/solver/sweep.hpp"

namespace riprap::cpu {

using Quad = double __attribute__((vector_size(32)));
using Octet = double __attribute__((vector_size(64)));

using riprap::larger;
using riprap::smaller;

// Two quads, worked on in turn. One contact's law is a chain of some 130 cycles, and AVX2 processors look too
// little ahead to overlap two such chains by themselves.
struct TwinQuad {
  Quad low;
  Quad high;
};

#define RIPRAP_TWIN_OPERATOR(op)                               \
  RIPRAP_KERNEL TwinQuad operator op(TwinQuad a, TwinQuad b) { \
    return {a.low op b.low, a.high op b.high};                 \
  }                                                            \
  RIPRAP_KERNEL TwinQuad operator op(TwinQuad a, double b) {   \
    return {a.low op b, a.high op b};                          \
  }                                                            \
  RIPRAP_KERNEL TwinQuad operator op(double a, TwinQuad b) {   \
    return {a op b.low, a op b.high};                          \
  }                                                            \
  RIPRAP_KERNEL void operator op##=(TwinQuad& a, TwinQuad b) { \
    a.low op## = b.low;                                        \
    a.high op## = b.high;                                      \
  }
RIPRAP_TWIN_OPERATOR(+)
RIPRAP_TWIN_OPERATOR(-)
RIPRAP_TWIN_OPERATOR(*)
RIPRAP_TWIN_OPERATOR(/)

RIPRAP_KERNEL TwinQuad operator-(TwinQuad a) {
  return {-a.low, -a.high};
}
RIPRAP_KERNEL TwinQuad larger(TwinQuad a, TwinQuad b) {
  return {riprap::larger(a.low, b.low), riprap::larger(a.high, b.high)};
}
RIPRAP_KERNEL TwinQuad smaller(TwinQuad a, TwinQuad b) {
  return {riprap::smaller(a.low, b.low), riprap::smaller(a.high, b.high)};
}
RIPRAP_KERNEL TwinQuad square_root(TwinQuad a) {
  return {riprap::square_root(a.low), riprap::square_root(a.high)};
}

}  // namespace riprap::cpu

template <>
struct riprap::ScalarOf<riprap::cpu::TwinQuad> {
  using Type = double;
};

namespace riprap::cpu {

template <class T>
using Square = Vec<4, T>;

RIPRAP_KERNEL Square<Quad> transposed(const Square<Quad>& m) {
  const Quad even01 = __builtin_shufflevector(m[0], m[1], 0, 4, 2, 6);
  const Quad odd01 = __builtin_shufflevector(m[0], m[1], 1, 5, 3, 7);
  const Quad even23 = __builtin_shufflevector(m[2], m[3], 0, 4, 2, 6);
  const Quad odd23 = __builtin_shufflevector(m[2], m[3], 1, 5, 3, 7);
  return {{__builtin_shufflevector(even01, even23, 0, 1, 4, 5),
           __builtin_shufflevector(odd01, odd23, 0, 1, 4, 5),
           __builtin_shufflevector(even01, even23, 2, 3, 6, 7),
           __builtin_shufflevector(odd01, odd23, 2, 3, 6, 7)}};
}

// Transposes the low and the high four lanes separately.
RIPRAP_KERNEL Square<Octet> transposed(const Square<Octet>& m) {
  const Octet even01 = __builtin_shufflevector(m[0], m[1], 0, 8, 2, 10, 4, 12, 6, 14);
  const Octet odd01 = __builtin_shufflevector(m[0], m[1], 1, 9, 3, 11, 5, 13, 7, 15);
  const Octet even23 = __builtin_shufflevector(m[2], m[3], 0, 8, 2, 10, 4, 12, 6, 14);
  const Octet odd23 = __builtin_shufflevector(m[2], m[3], 1, 9, 3, 11, 5, 13, 7, 15);
  return {{__builtin_shufflevector(even01, even23, 0, 1, 8, 9, 4, 5, 12, 13),
           __builtin_shufflevector(odd01, odd23, 0, 1, 8, 9, 4, 5, 12, 13),
           __builtin_shufflevector(even01, even23, 2, 3, 10, 11, 6, 7, 14, 15),
           __builtin_shufflevector(odd01, odd23, 2, 3, 10, 11, 6, 7, 14, 15)}};
}

template <class T>
struct VectorLanes {
  using Real = T;
  static constexpr Index count = sizeof(T) / sizeof(double);
  template <int D>
  static constexpr Index slots_at_once = 1;
  using Rows = Vec<count, Quad>;

  template <Friction F, int D>
  RIPRAP_KERNEL static Motion<D, T> gather(Slot<D>* slots, const SlotPair* pairs) {
    Rows differences{};
    Rows sums{};
    Rows of_b{};
    RIPRAP_UNROLL
    for (int lane = 0; lane < int{count}; ++lane) {
      Slot<D>& a = slot_at(slots, pairs[lane].a);
      Slot<D>& b = slot_at(slots, pairs[lane].b);
      of_b[lane] = row(b, spin_row<D>);
      differences[lane] = row(a, 0) - row(b, 0);
      sums[lane] = row(a, spin_row<D>) + of_b[lane];
      if constexpr (D == 2) differences[lane] = sums[lane] = row(a, 0) + signs_of_b() * of_b[lane];
    }
    // The compiler drops the columns that are not used.
    Square<T> linear = columns_of(differences);
    Square<T> angular = columns_of(sums);
    Square<T> angular_b = columns_of(of_b);
    Motion<D, T> motion{};
    motion.inverse_masses = angular[3];
    RIPRAP_UNROLL
    for (int i = 0; i < D; ++i) motion.velocity[i] = linear[i];
    RIPRAP_UNROLL
    for (int i = 0; i < spin_size<D>; ++i) {
      motion.rim_spins[i] = angular[3 - spin_size<D> + i];
      motion.rim_spin_b[i] = angular_b[3 - spin_size<D> + i];
    }
    return motion;
  }

  // Adding minus zero leaves the inverse mass, and without friction the spin, as they are to the bit.
  template <Friction F, int D>
  RIPRAP_KERNEL static void scatter(Slot<D>* slots, const SlotPair* pairs, const Kick<D, T>& kick,
                                    const Motion<D, T>& /*gathered*/ = Motion<D, T>()) {
    T none = -T{};
    Rows linear{};
    Rows to_a{};
    Rows to_b{};
    if constexpr (D == 2) {
      to_a = rows_of({{kick.linear[0], kick.linear[1], F == Friction::none ? none : kick.rim_a[0], none}});
      to_b = rows_of({{-kick.linear[0], -kick.linear[1], F == Friction::none ? none : kick.rim_b[0], none}});
    } else {
      linear = rows_of({{kick.linear[0], kick.linear[1], kick.linear[2], T{}}});
      to_a = rows_of({{kick.rim_a[0], kick.rim_a[1], kick.rim_a[2], none}});
      to_b = rows_of({{kick.rim_b[0], kick.rim_b[1], kick.rim_b[2], none}});
    }
    if constexpr (F < Friction::rolling) {
      RIPRAP_UNROLL
      for (int lane = 0; lane < int{count}; ++lane)
        to_b[lane] = D == 2 ? signs_of_b() * to_a[lane] : to_a[lane];
    }
    RIPRAP_UNROLL
    for (int lane = 0; lane < int{count}; ++lane) {
      Slot<D>& a = slot_at(slots, pairs[lane].a);
      Slot<D>& b = slot_at(slots, pairs[lane].b);
      const double inverse_a = a.inverse_mass;
      if constexpr (D == 3) row(a, 0) += inverse_a * linear[lane];
      if constexpr (D == 2 || F != Friction::none) row(a, spin_row<D>) += inverse_a * to_a[lane];
      const double inverse_b = b.inverse_mass;
      if constexpr (D == 3) row(b, 0) -= inverse_b * linear[lane];
      if constexpr (D == 2 || F != Friction::none) row(b, spin_row<D>) += inverse_b * to_b[lane];
    }
  }

  template <int D>
  RIPRAP_KERNEL static void add_momentum(Slot<D>& slot, Slot<D>& last, double momentum) {
    RIPRAP_UNROLL
    for (int which = 0; which < D - 1; ++which) {
      const Quad now = row(slot, which);
      row(slot, which) = step_ahead(now, row(last, which), momentum);
      row(last, which) = now;
    }
  }

  RIPRAP_KERNEL static Square<T> columns_of(const Rows& rows) {
    if constexpr (count == 4) {
      return transposed(rows);
    } else {
      Square<T> joined{};
      RIPRAP_UNROLL
      for (int i = 0; i < 4; ++i)
        joined[i] = __builtin_shufflevector(rows[i], rows[i + 4], 0, 1, 2, 3, 4, 5, 6, 7);
      return transposed(joined);
    }
  }

  RIPRAP_KERNEL static Rows rows_of(const Square<T>& columns) {
    Square<T> joined = transposed(columns);
    if constexpr (count == 4) {
      return joined;
    } else {
      Rows rows{};
      RIPRAP_UNROLL
      for (int i = 0; i < 4; ++i) {
        rows[i] = __builtin_shufflevector(joined[i], joined[i], 0, 1, 2, 3);
        rows[i + 4] = __builtin_shufflevector(joined[i], joined[i], 4, 5, 6, 7);
      }
      return rows;
    }
  }

 private:
  // In 2D one row holds the velocity, which b opposes, with the spin and the inverse mass.
  RIPRAP_KERNEL static Quad signs_of_b() { return Quad{-1, -1, 1, 1}; }

  // The row that ends with the spin and the inverse mass.
  template <int D>
  static constexpr int spin_row = D - 2;

  template <int D>
  RIPRAP_KERNEL static Quad& row(Slot<D>& slot, int which) {
    return reinterpret_cast<Quad*>(&slot)[which];
  }
};

struct TwinLanes : VectorLanes<Quad> {
  using Half = VectorLanes<Quad>;
  using Real = TwinQuad;
  static constexpr Index count = 8;

  template <Friction F, int D>
  RIPRAP_KERNEL static Motion<D, Real> gather(Slot<D>* slots, const SlotPair* pairs) {
    Motion<D, Quad> low = Half::gather<F>(slots, pairs);
    Motion<D, Quad> high = Half::gather<F>(slots, pairs + 4);
    return {joined(low.velocity, high.velocity),
            joined(low.rim_spins, high.rim_spins),
            joined(low.rim_spin_b, high.rim_spin_b),
            {low.inverse_masses, high.inverse_masses}};
  }

  template <Friction F, int D>
  RIPRAP_KERNEL static void scatter(Slot<D>* slots, const SlotPair* pairs, const Kick<D, Real>& kick,
                                    const Motion<D, Real>& /*gathered*/) {
    Half::scatter<F, D>(slots, pairs, {half<0>(kick.linear), half<0>(kick.rim_a), half<0>(kick.rim_b)});
    Half::scatter<F, D>(slots, pairs + 4, {half<1>(kick.linear), half<1>(kick.rim_a), half<1>(kick.rim_b)});
  }

 private:
  template <int N>
  RIPRAP_KERNEL static Vec<N, Real> joined(const Vec<N, Quad>& low, const Vec<N, Quad>& high) {
    Vec<N, Real> both{};
    RIPRAP_UNROLL
    for (int i = 0; i < N; ++i) both[i] = {low[i], high[i]};
    return both;
  }

  template <int High, int N>
  RIPRAP_KERNEL static Vec<N, Quad> half(const Vec<N, Real>& both) {
    Vec<N, Quad> one{};
    RIPRAP_UNROLL
    for (int i = 0; i < N; ++i) one[i] = High != 0 ? both[i].high : both[i].low;
    return one;
  }
};

}  // namespace riprap::cpu
