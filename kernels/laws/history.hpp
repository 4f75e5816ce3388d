// What contacts remember from step to step: a row of numbers for each, as long as the scene's laws need.
//
// The first number says which law wrote the row, so that a contact whose law has changed starts afresh.
#pragma once

#include "kernels/core/portable.hpp"

namespace riprap {

struct HistoryRows {
  const double* last = nullptr;
  double* next = nullptr;  // kept only if the step is
  Index row_size = 0;      // zero if no law of the scene has a history

  // Null for a contact that is new.
  [[nodiscard]] RIPRAP_KERNEL const double* last_row(Index contact) const {
    return row_size > 0 && contact != no_index ? last + std::size_t{contact} * row_size : nullptr;
  }
  [[nodiscard]] RIPRAP_KERNEL double* next_row(Index contact) const {
    return next + std::size_t{contact} * row_size;
  }

  RIPRAP_KERNEL void forget(Index contact) const {
    for (Index i = 0; i < row_size; ++i) next_row(contact)[i] = 0;
  }
};

template <int Size>
struct Recalled {
  double values[Size + (Size == 0 ? 1 : 0)]{};

  RIPRAP_KERNEL Recalled(const double* row, int law) {
    if constexpr (Size > 0) {
      if (row == nullptr || row[0] != law + 1) return;
      for (int i = 0; i < Size; ++i) values[i] = row[i + 1];
    }
  }

  RIPRAP_KERNEL void write(double* row, int law, bool keeps) const {
    if constexpr (Size > 0) {
      row[0] = keeps ? law + 1 : 0;
      for (int i = 0; i < Size; ++i) row[i + 1] = keeps ? values[i] : 0;
    }
  }
};

}  // namespace riprap
