// Four numbers worked on together: a vector register on the CPU, and plain numbers on a GPU. The same bits on
// both.
#pragma once

#include "kernels/core/vec.hpp"

namespace riprap {

struct alignas(32) Four {
#ifdef __CUDACC__
  Vec<4> lanes;
#else
  double lanes __attribute__((vector_size(32)));
#endif

  Four() = default;
  RIPRAP_KERNEL Four(double value) : lanes{value, value, value, value} {}
  RIPRAP_KERNEL Four(double a, double b, double c, double d) : lanes{a, b, c, d} {}
};

#ifdef __CUDACC__
#define RIPRAP_ON_LANES(op) \
  for (int i = 0; i < 4; ++i) a.lanes[i] op b.lanes[i]
#else
#define RIPRAP_ON_LANES(op) a.lanes op b.lanes
#endif
#define RIPRAP_FOUR_OPERATOR(op)                                     \
  RIPRAP_KERNEL void operator op##=(Four& a, const Four& b) {        \
    RIPRAP_ON_LANES(op## =);                                         \
  }                                                                  \
  RIPRAP_KERNEL Four operator op(const Four& first, const Four& b) { \
    Four a;                                                          \
    a.lanes = first.lanes;                                           \
    RIPRAP_ON_LANES(op## =);                                         \
    return a;                                                        \
  }
RIPRAP_FOUR_OPERATOR(+)
RIPRAP_FOUR_OPERATOR(-)
RIPRAP_FOUR_OPERATOR(*)

RIPRAP_KERNEL Four smaller(const Four& a, const Four& b) {
  Four least;
#ifdef __CUDACC__
  for (int i = 0; i < 4; ++i) least.lanes[i] = smaller(a.lanes[i], b.lanes[i]);
#else
  least.lanes = a.lanes < b.lanes ? a.lanes : b.lanes;
#endif
  return least;
}

// Of the vectors that `at` gives for 0 to 3.
template <int N, class At>
RIPRAP_KERNEL Vec<N, Four> four_vectors(const At& at) {
  const Vec<N> vectors[4]{at(0), at(1), at(2), at(3)};
  Vec<N, Four> all;
  RIPRAP_UNROLL
  for (int i = 0; i < N; ++i) all[i] = Four(vectors[0][i], vectors[1][i], vectors[2][i], vectors[3][i]);
  return all;
}

template <int N>
RIPRAP_KERNEL Vec<N, Four> four_times(const Vec<N>& v) {
  Vec<N, Four> all;
  RIPRAP_UNROLL
  for (int i = 0; i < N; ++i) all[i] = v[i];
  return all;
}

RIPRAP_KERNEL Four four_at(const double* numbers) {
  Four four;
#ifdef __CUDACC__
  for (int i = 0; i < 4; ++i) four.lanes[i] = numbers[i];
#else
  __builtin_memcpy(&four.lanes, numbers, sizeof(Four));
#endif
  return four;
}

RIPRAP_KERNEL void store(const Four& four, double* numbers) {
  RIPRAP_UNROLL
  for (int i = 0; i < 4; ++i) numbers[i] = four.lanes[i];
}

// These also take one number, so that the same code serves both.
RIPRAP_KERNEL double lane_sum(double x) {
  return x;
}
RIPRAP_KERNEL double lane_most(double x) {
  return x;
}
RIPRAP_KERNEL double lane_least(double x) {
  return x;
}
RIPRAP_KERNEL double lane_sum(const Four& x) {
  return (x.lanes[0] + x.lanes[1]) + (x.lanes[2] + x.lanes[3]);
}
RIPRAP_KERNEL double lane_most(const Four& x) {
  return larger(larger(x.lanes[0], x.lanes[1]), larger(x.lanes[2], x.lanes[3]));
}
RIPRAP_KERNEL double lane_least(const Four& x) {
  return smaller(smaller(x.lanes[0], x.lanes[1]), smaller(x.lanes[2], x.lanes[3]));
}

}  // namespace riprap
