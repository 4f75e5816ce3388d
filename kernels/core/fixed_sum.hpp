// The one order in which floating-point values are summed, whatever runs the sum.
//
// A team has `team_size` members. Member m merges items m, m + team_size, ... in turn; then the upper
// half of the team is folded onto the lower half until one member is left. A long array is first cut into
// tiles of `team_size` items, each summed by a team, and one more team sums the tiles. CUDA gives a member
// to each thread of a block; the CPU plays them in turn.
//
// A summable type starts as its identity and has `merge(other)`.
#pragma once

#include "kernels/core/vec.hpp"

namespace riprap {

inline constexpr Index team_size = 128;

template <class Result, class Item>
RIPRAP_KERNEL Result member_sum(Index member, Index count, const Item& item) {
  Result sum{};
  for (Index i = member; i < count; i += team_size) sum.merge(item(i));
  return sum;
}

template <class Result, class Item>
RIPRAP_KERNEL Result team_sum(Index count, const Item& item) {
  Result members[team_size];
  for (Index i = 0; i < count; ++i) members[i % team_size].merge(item(i));
  for (Index half = team_size / 2; half > 0; half /= 2) {
    for (Index m = 0; m < half && m + half < count; ++m) members[m].merge(members[m + half]);
  }
  return members[0];
}

struct Count {
  Key value = 0;

  RIPRAP_KERNEL void merge(const Count& other) { value += other.value; }
};

struct Largest {
  double value = 0;

  RIPRAP_KERNEL void merge(const Largest& other) { value = larger(value, other.value); }
};

template <int N>
struct VectorSum {
  Vec<N> value{};

  RIPRAP_KERNEL void merge(const VectorSum& other) { value += other.value; }
};

}  // namespace riprap
