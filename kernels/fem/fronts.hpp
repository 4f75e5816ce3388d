// Solves a sparse definite system by L D L', as a tree of dense fronts.
//
// A front is a lower triangle, stored row by row: its own unknowns, then the later ones that they reach, then
// the right side. Its columns are left unscaled, so that no row of a column waits for the pivot.
#pragma once

#include "kernels/core/vec.hpp"

namespace riprap {

struct DenseFront {
  Key first_entry;
  Index first_row;
  Index own;
  Index size;  // without the right side
  Index parent;

  [[nodiscard]] RIPRAP_KERNEL Key start_of(Key row) const { return first_entry + row * (row + 1) / 2; }
};

struct FrontRow {
  Index front;
  Index unknown;
  Index in_parent;  // for a row past the front's own
};

struct Fronts {
  const DenseFront* fronts;
  const FrontRow* rows;
  double* entries;
  double* inverse_pivots;  // [rows]

  [[nodiscard]] RIPRAP_KERNEL double* row(const DenseFront& front, Index r) const {
    return entries + front.start_of(r);
  }

  // What the first `count` columns take from entry (r, c).
  [[nodiscard]] RIPRAP_KERNEL double taken(const DenseFront& front, Index r, Index c, Index count) const {
    const double* a = row(front, r);
    const double* b = row(front, c);
    const double* inverse = inverse_pivots + front.first_row;
    Vec<4> sums{};
    std::size_t k = 0;
    for (; k + 4 <= count; k += 4) {
      RIPRAP_UNROLL
      for (int i = 0; i < 4; ++i) sums[i] += a[k + i] * inverse[k + i] * b[k + i];
    }
    for (; k < count; ++k) sums[0] += a[k] * inverse[k] * b[k];
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
  }
};

// Where an unknown's equation meets another unknown.
struct EquationTerm {
  Key entry;
  Index unknown;
};

// Fills cleared fronts. Each unknown's equation has places of its own, so all may be written at once.
struct Equations {
  const Index* first_terms;   // [unknowns + 1]; a given unknown has none
  const EquationTerm* terms;  // its right side, its diagonal, then the unknowns eliminated after it
  double* entries;
  double* diagonals;  // [unknowns]

  // Of a symmetric matrix, so half of the calls find nothing to do.
  RIPRAP_KERNEL void add(Index equation, Index unknown, double value) const {
    for (Index k = first_terms[equation] + 1; k < first_terms[equation + 1]; ++k) {
      if (terms[k].unknown == unknown) entries[terms[k].entry] += value;
    }
  }

  RIPRAP_KERNEL void close(Index equation, double right_side) const {
    const Index first = first_terms[equation];
    if (first == first_terms[equation + 1]) return;
    entries[terms[first].entry] = right_side;
    diagonals[equation] = entries[terms[first + 1].entry];
  }
};

// Items: all rows.
struct ClearFronts {
  Fronts all;

  RIPRAP_KERNEL void operator()(Index i) const {
    const DenseFront front = all.fronts[all.rows[i].front];
    const Index count = i - front.first_row + 1;
    double* row = all.row(front, count - 1);
    for (std::size_t c = 0; c < count; ++c) row[c] = 0;
  }
};

// Items: the rows of one level of the tree, from `first`.
struct EliminateColumn {
  static constexpr Index weight = 1;

  Fronts all;
  Index first;
  Index column;

  RIPRAP_KERNEL void operator()(Index i) const {
    const DenseFront& front = all.fronts[all.rows[first + i].front];
    const Index r = first + i - front.first_row;
    if (column >= front.own || r < column) return;
    const double entry = all.row(front, r)[column] -= all.taken(front, r, column, column);
    if (r == column) all.inverse_pivots[first + i] = 1 / entry;
  }
};

// Items: the rows of fronts that have different parents.
struct PassToParents {
  static constexpr Index weight = 16;

  Fronts all;
  Index first;

  RIPRAP_KERNEL void operator()(Index i) const {
    const DenseFront front = all.fronts[all.rows[first + i].front];
    const Index r = first + i - front.first_row;
    if (r < front.own) return;
    double* above = all.row(all.fronts[front.parent], all.rows[first + i].in_parent);
    for (Index c = front.own; c <= r && c < front.size; ++c)
      above[all.rows[front.first_row + c].in_parent] +=
          all.row(front, r)[c] - all.taken(front, r, c, front.own);
  }
};

// Items: the rows of one level, once the levels above it are solved.
struct SubstituteBorders {
  Fronts all;
  Index first;
  const double* solution;

  RIPRAP_KERNEL void operator()(Index i) const {
    const DenseFront front = all.fronts[all.rows[first + i].front];
    const Index c = first + i - front.first_row;
    if (c >= front.own) return;
    double known = 0;
    for (Index r = front.own; r < front.size; ++r)
      known += all.row(front, r)[c] * solution[all.rows[front.first_row + r].unknown];
    all.row(front, front.size)[c] -= known;
  }
};

// Items: the fronts of that level.
struct SolveFronts {
  Fronts all;
  Index first;
  double* solution;

  RIPRAP_KERNEL void operator()(Index f) const {
    const DenseFront front = all.fronts[first + f];
    double* right_side = all.row(front, front.size);
    for (Index r = front.own; r-- > 0;) {
      const double value = right_side[r] * all.inverse_pivots[front.first_row + r];
      solution[all.rows[front.first_row + r].unknown] = value;
      for (Index c = 0; c < r; ++c) right_side[c] -= all.row(front, r)[c] * value;
    }
  }
};

}  // namespace riprap
