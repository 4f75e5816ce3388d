// What the two formats for rigid bodies share: their contacts go through the schedule.
#pragma once

#include "kernels/contact/format.hpp"
#include "kernels/solver/layout.hpp"

namespace riprap {

template <int D>
struct ScheduledFormat {
  static constexpr int dimension = D;

  Bodies<D> bodies{};
  double theta = 0;
  RowPlaces<D> rows{};
  const Index* first_end = nullptr;  // of each body
  const Index* ends = nullptr;
  HistoryRows history;
  Solved<D> solved{};

  [[nodiscard]] RIPRAP_KERNEL Index wall_end_count(Index w) const {
    return first_end[bodies.grain_count + w + 1] - first_end[bodies.grain_count + w];
  }
  [[nodiscard]] RIPRAP_KERNEL Index wall_end(Index w, Index k) const {
    return ends[first_end[bodies.grain_count + w] + k];
  }
};

}  // namespace riprap
