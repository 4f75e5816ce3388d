// How four or eight contacts reach their slots at once: load whole rows, combine them, transpose.
//
// Lanes are the compiler's own vector types. They take the same operators as double, the conditional
// included, so the contact law needs no wrapper.
#pragma once

#include "kernels/solve/sweep.hpp"

namespace riprap::cpu {

using Quad = double __attribute__((vector_size(32)));
using Octet = double __attribute__((vector_size(64)));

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
  using Rows = Vec<count, Quad>;

  template <Friction F, int D>
  RIPRAP_KERNEL static Motion<D, T> gather(const Slot<D>* slots, const SlotPair* pairs) {
    Motion<D, T> motion{};
    const Square<T> first = combine(slots, pairs, 0, 1, b_signs<D>());
    for (int i = 0; i < D; ++i) motion.velocity[i] = first[i];
    motion.inverse_masses = first[3];
    if constexpr (F >= Friction::sliding) {
      motion.rim_spins = spin_of<D>(D == 2 ? first : combine(slots, pairs, 1, 1, Quad{1, 1, 1, 1}));
    }
    if constexpr (F == Friction::rolling) {
      motion.rim_spin_b = spin_of<D>(combine(slots, pairs, D - 2, 0, Quad{1, 1, 1, 1}));
    }
    return motion;
  }

  template <Friction F, int D>
  RIPRAP_KERNEL static void scatter(Slot<D>* slots, const SlotPair* pairs, const Kick<D, T>& kick) {
    const Rows first_a = rows_of(first_row<F>(kick.linear, kick.rim_a));
    const Rows first_b =
        D == 2 && F == Friction::rolling ? rows_of(first_row<F>(kick.linear, kick.rim_b)) : first_a;
    Rows second_a{};
    Rows second_b{};
    if constexpr (D == 3 && F >= Friction::sliding) {
      second_a = rows_of({{kick.rim_a[0], kick.rim_a[1], kick.rim_a[2], T{}}});
      second_b =
          F == Friction::rolling ? rows_of({{kick.rim_b[0], kick.rim_b[1], kick.rim_b[2], T{}}}) : second_a;
    }
#pragma GCC unroll 8
    for (int lane = 0; lane < int{count}; ++lane) {
      Slot<D>& a = slots[pairs[lane].a];
      Slot<D>& b = slots[pairs[lane].b];
      const double inverse_a = a.inverse_mass;
      const double inverse_b = b.inverse_mass;
      row(a, 0) += inverse_a * first_a[lane];
      row(b, 0) += inverse_b * (b_signs<D>() * first_b[lane]);
      if constexpr (D == 3 && F >= Friction::sliding) {
        row(a, 1) += inverse_a * second_a[lane];
        row(b, 1) += inverse_b * second_b[lane];
      }
    }
  }

  template <int D>
  RIPRAP_KERNEL static void add_momentum(Slot<D>& slot, Slot<D>& last, double momentum) {
    for (int which = 0; which < D - 1; ++which) {
      const Quad now = row(slot, which);
      row(slot, which) = step_ahead(now, row(last, which), momentum);
      row(last, which) = now;
    }
  }

 private:
  // In a slot's first row, b's velocity counts negatively and the rest positively.
  template <int D>
  RIPRAP_KERNEL static Quad b_signs() {
    return Quad{-1, -1, D == 2 ? 1 : -1, 1};
  }

  template <int D>
  RIPRAP_KERNEL static Quad& row(Slot<D>& slot, int which) {
    return reinterpret_cast<Quad*>(&slot)[which];
  }

  template <int D>
  RIPRAP_KERNEL static Quad row(const Slot<D>& slot, int which) {
    return reinterpret_cast<const Quad*>(&slot)[which];
  }

  template <int D>
  RIPRAP_KERNEL static Spin<D, T> spin_of(const Square<T>& columns) {
    if constexpr (D == 2) {
      return {{columns[2]}};
    } else {
      return {{columns[0], columns[1], columns[2]}};
    }
  }

  // The zero leaves the inverse mass as it is; minus zero leaves any spin as it is, to the bit.
  template <Friction F, int D>
  RIPRAP_KERNEL static Square<T> first_row(const Vec<D, T>& linear, const Spin<D, T>& rim) {
    if constexpr (D == 2) {
      return {{linear[0], linear[1], F == Friction::none ? -T{} : rim[0], T{}}};
    } else {
      return {{linear[0], linear[1], linear[2], T{}}};
    }
  }

  // The columns of one row of: a's slot if `with_a`, plus signs * b's slot.
  template <int D>
  RIPRAP_KERNEL static Square<T> combine(const Slot<D>* slots, const SlotPair* pairs, int which, int with_a,
                                         const Quad& signs) {
    Rows rows{};
#pragma GCC unroll 8
    for (int lane = 0; lane < int{count}; ++lane) {
      rows[lane] = signs * row(slots[pairs[lane].b], which);
      if (with_a != 0) rows[lane] = row(slots[pairs[lane].a], which) + rows[lane];
    }
    if constexpr (count == 4) {
      return transposed(rows);
    } else {
      Square<T> joined{};
      for (int i = 0; i < 4; ++i)
        joined[i] = __builtin_shufflevector(rows[i], rows[i + 4], 0, 1, 2, 3, 4, 5, 6, 7);
      return transposed(joined);
    }
  }

  RIPRAP_KERNEL static Rows rows_of(const Square<T>& columns) {
    const Square<T> joined = transposed(columns);
    if constexpr (count == 4) {
      return joined;
    } else {
      Rows rows{};
      for (int i = 0; i < 4; ++i) {
        rows[i] = __builtin_shufflevector(joined[i], joined[i], 0, 1, 2, 3);
        rows[i + 4] = __builtin_shufflevector(joined[i], joined[i], 4, 5, 6, 7);
      }
      return rows;
    }
  }
};

}  // namespace riprap::cpu
