// How eight or sixteen contacts of a draft reach their slots at once. A slot of floats is a half or a quarter
// of a vector, so several are loaded side by side, changed together, and stored apart.
#pragma once

#ifdef __AVX512DQ__
#include <immintrin.h>
#endif

#include <utility>

#include "kernels/solver/sweep.hpp"

namespace riprap::cpu {

using FourFloats = float __attribute__((vector_size(16)));
using EightFloats = float __attribute__((vector_size(32)));
using SixteenFloats = float __attribute__((vector_size(64)));

}  // namespace riprap::cpu

#ifdef __AVX512DQ__
// GCC would often compare and then blend, which lengthens a sweep's chain of waits.
template <>
RIPRAP_KERNEL riprap::cpu::SixteenFloats riprap::larger(cpu::SixteenFloats a, cpu::SixteenFloats b) {
  return _mm512_maskz_max_ps(0xffff, a, b);
}
template <>
RIPRAP_KERNEL riprap::cpu::SixteenFloats riprap::smaller(cpu::SixteenFloats a, cpu::SixteenFloats b) {
  return _mm512_maskz_min_ps(0xffff, a, b);
}
#endif

namespace riprap::cpu {

template <class T>
struct SingleLanes {
  using Real = T;
  static constexpr Index count = sizeof(T) / sizeof(float);
  template <int D>
  static constexpr Index slots_at_once = count / numbers_per_slot<D>;

  // With n numbers to a slot, entry k holds the slots of contacts k, k + n, and so on.
  template <int D>
  using Rows = Vec<numbers_per_slot<D>, T>;

  template <int D>
  struct Gathered : Motion<D, T> {
    Rows<D> a;
    Rows<D> b;
  };

  template <Friction F, int D>
  RIPRAP_KERNEL static Gathered<D> gather(Slot<D, float>* slots, const SlotPair* pairs) {
    constexpr int n = numbers_per_slot<D>;
    Gathered<D> both{};
    Rows<D> combined{};
    RIPRAP_UNROLL
    for (int k = 0; k < n; ++k) {
      both.a[k] = load<T, &SlotPair::a>(slots, pairs + k);
      both.b[k] = load<T, &SlotPair::b>(slots, pairs + k);
      combined[k] = both.a[k] + signs_of_b<D>(every_lane) * both.b[k];
    }
    // The compiler drops the columns that are not used.
    Rows<D> columns = transposed(combined);
    Rows<D> of_b = transposed(both.b);
    both.inverse_masses = columns[n - 1];
    RIPRAP_UNROLL
    for (int i = 0; i < D; ++i) both.velocity[i] = columns[i];
    RIPRAP_UNROLL
    for (int i = 0; i < spin_size<D>; ++i) {
      both.rim_spins[i] = columns[n / 2 + i];
      both.rim_spin_b[i] = of_b[n / 2 + i];
    }
    return both;
  }

  // Adding minus zero leaves the inverse mass, and without friction the spin, as they are to the bit.
  template <Friction F, int D>
  RIPRAP_KERNEL static void scatter(Slot<D, float>* slots, const SlotPair* pairs, const Kick<D, T>& kick,
                                    const Gathered<D>& both) {
    Rows<D> to_a = rows_of<F>(kick.linear, kick.rim_a);
    Rows<D> to_b = F == Friction::rolling ? rows_of<F>(kick.linear, kick.rim_b) : to_a;
    RIPRAP_UNROLL
    for (int k = 0; k < int{numbers_per_slot<D>}; ++k) {
      T a = both.a[k];
      T b = both.b[k];
      store<&SlotPair::a>(slots, pairs + k, a + shuffled<last_of_slot<D>>(a, a, every_lane) * to_a[k]);
      store<&SlotPair::b>(
          slots, pairs + k,
          b + shuffled<last_of_slot<D>>(b, b, every_lane) * (signs_of_b<D>(every_lane) * to_b[k]));
    }
  }

  template <int D>
  RIPRAP_KERNEL static void add_momentum(Slot<D, float>& first, Slot<D, float>& first_last, float momentum) {
    T now;
    T last;
    __builtin_memcpy(&now, &first, sizeof(T));
    __builtin_memcpy(&last, &first_last, sizeof(T));
    T ahead = step_ahead(now, last, momentum);
    __builtin_memcpy(static_cast<void*>(&first), &ahead, sizeof(T));
    __builtin_memcpy(static_cast<void*>(&first_last), &now, sizeof(T));
  }

 private:
  static constexpr std::make_integer_sequence<int, count> every_lane{};

  // A slot's first half is its velocity, which b opposes.
  template <int D, int... Lane>
  RIPRAP_KERNEL static T signs_of_b(std::integer_sequence<int, Lane...> /*lanes*/) {
    return T{(Lane % numbers_per_slot<D> < numbers_per_slot<D> / 2 ? -1.0F : 1.0F)...};
  }

  // Where each lane of a shuffle comes from. Those of the second vector count from `count`.
  template <int D>
  static constexpr int last_of_slot(int lane) {
    return lane | int{numbers_per_slot<D> - 1};
  }
  // Runs of `Run` lanes, by turns from each vector: within every `Span`, those of its low or its high half.
  template <int Run, int Span, int High>
  static constexpr int interleaved(int lane) {
    const int within = lane % Span;
    return (within / Run % 2) * int{count} + lane - within + High * Span / 2 + within / (2 * Run) * Run +
           within % Run;
  }

  template <int (*From)(int), int... Lane>
  RIPRAP_KERNEL static T shuffled(T first, T second, std::integer_sequence<int, Lane...> /*lanes*/) {
    return __builtin_shufflevector(first, second, From(Lane)...);
  }

  // Each square of four by four numbers by itself.
  RIPRAP_KERNEL static Vec<4, T> transposed(const Vec<4, T>& m) {
    T low01 = shuffled<interleaved<1, 4, 0>>(m[0], m[1], every_lane);
    T high01 = shuffled<interleaved<1, 4, 1>>(m[0], m[1], every_lane);
    T low23 = shuffled<interleaved<1, 4, 0>>(m[2], m[3], every_lane);
    T high23 = shuffled<interleaved<1, 4, 1>>(m[2], m[3], every_lane);
    return {{shuffled<interleaved<2, 4, 0>>(low01, low23, every_lane),
             shuffled<interleaved<2, 4, 1>>(low01, low23, every_lane),
             shuffled<interleaved<2, 4, 0>>(high01, high23, every_lane),
             shuffled<interleaved<2, 4, 1>>(high01, high23, every_lane)}};
  }

  // Likewise of eight by eight.
  RIPRAP_KERNEL static Vec<8, T> transposed(const Vec<8, T>& m) {
    Vec<4, T> upper = transposed(Vec<4, T>{{m[0], m[1], m[2], m[3]}});
    Vec<4, T> lower = transposed(Vec<4, T>{{m[4], m[5], m[6], m[7]}});
    Vec<8, T> result{};
    RIPRAP_UNROLL
    for (int i = 0; i < 4; ++i) {
      result[i] = shuffled<interleaved<4, 8, 0>>(upper[i], lower[i], every_lane);
      result[4 + i] = shuffled<interleaved<4, 8, 1>>(upper[i], lower[i], every_lane);
    }
    return result;
  }

  template <Friction F, int D>
  RIPRAP_KERNEL static Rows<D> rows_of(const Vec<D, T>& linear, const Spin<D, T>& rim) {
    constexpr int n = numbers_per_slot<D>;
    Rows<D> columns{};
    RIPRAP_UNROLL
    for (int i = 0; i < D; ++i) columns[i] = linear[i];
    RIPRAP_UNROLL
    for (int i = 0; i < spin_size<D>; ++i) columns[n / 2 + i] = F == Friction::none ? -T{} : rim[i];
    columns[n - 1] = -T{};
    return transposed(columns);
  }

  template <class Wide>
  using Half = std::conditional_t<sizeof(Wide) == sizeof(SixteenFloats), EightFloats, FourFloats>;

  // The slot of a contact lies in the lanes that the contact's own number would reach.
  template <class Wide, Index SlotPair::*Side, int D>
  RIPRAP_KERNEL static Wide load(Slot<D, float>* slots, const SlotPair* pair) {
    if constexpr (sizeof(Wide) == sizeof(Slot<D, float>)) {
      return *reinterpret_cast<const Wide*>(&slot_at(slots, pair->*Side));
#ifdef __AVX512DQ__
    } else if constexpr (sizeof(Wide) == sizeof(SixteenFloats)) {
      // GCC makes three instructions of each of the shuffles below.
      const auto at = [&](int lane) __attribute__((always_inline)) {
        return reinterpret_cast<const float*>(&slot_at(slots, pair[lane].*Side));
      };
      if constexpr (D == 2) {
        __m512 rows = _mm512_castps128_ps512(_mm_load_ps(at(0)));
        rows = _mm512_insertf32x4(rows, _mm_load_ps(at(4)), 1);
        rows = _mm512_insertf32x4(rows, _mm_load_ps(at(8)), 2);
        return _mm512_insertf32x4(rows, _mm_load_ps(at(12)), 3);
      } else {
        return _mm512_insertf32x8(_mm512_castps256_ps512(_mm256_load_ps(at(0))), _mm256_load_ps(at(8)), 1);
      }
#endif
    } else {
      Half<Wide> low = load<Half<Wide>, Side>(slots, pair);
      Half<Wide> high = load<Half<Wide>, Side>(slots, pair + sizeof(low) / sizeof(float));
      if constexpr (sizeof(Wide) == sizeof(EightFloats)) {
        return __builtin_shufflevector(low, high, 0, 1, 2, 3, 4, 5, 6, 7);
      } else {
        return __builtin_shufflevector(low, high, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
      }
    }
  }

  template <Index SlotPair::*Side, int D>
  RIPRAP_KERNEL static void store(Slot<D, float>* slots, const SlotPair* pair, T rows) {
    using Row = std::conditional_t<D == 2, FourFloats, EightFloats>;
    const auto at = [&](int lane) __attribute__((always_inline)) {
      return reinterpret_cast<Row*>(&slot_at(slots, pair[lane].*Side));
    };
#ifdef __AVX512DQ__
    // GCC would pass these through the stack.
    if constexpr (sizeof(T) == sizeof(SixteenFloats) && D == 3) {
      *at(0) = __builtin_shufflevector(rows, rows, 0, 1, 2, 3, 4, 5, 6, 7);
      *at(8) = _mm512_maskz_extractf32x8_ps(0xff, rows, 1);
      return;
    } else if constexpr (sizeof(T) == sizeof(SixteenFloats)) {
      *at(0) = __builtin_shufflevector(rows, rows, 0, 1, 2, 3);
      *at(4) = _mm512_maskz_extractf32x4_ps(0xf, rows, 1);
      *at(8) = _mm512_maskz_extractf32x4_ps(0xf, rows, 2);
      *at(12) = _mm512_maskz_extractf32x4_ps(0xf, rows, 3);
      return;
    }
#endif
    RIPRAP_UNROLL
    for (int lane = 0; lane < int{count}; lane += numbers_per_slot<D>)
      __builtin_memcpy(at(lane), reinterpret_cast<const float*>(&rows) + lane, sizeof(Row));
  }
};

}  // namespace riprap::cpu
