// The times that chosen steps land on. All are counted from the start of the stage.
#pragma once

#include "host/model/state.hpp"

namespace riprap {

// Steps land on these parts of a duration whatever is written out, so that output never changes a run.
inline constexpr std::int64_t parts_of_a_stage = 200;

// The end of a part, a ramp's corner or a time of the fluids' grids; infinity if none is ahead.
double next_landing(const Scene& scene, const Clock& clock, const std::array<FluidGrid, 2>* fluids);

// The length of the shortest stretch of a ramp that the clock is on; infinity if it is on none. A sine
// counts as two radians.
double present_ramp(const Scene& scene, const Clock& clock);

// Whole intervals, with one that rounding alone leaves short.
inline double intervals_in(double span, double interval) {
  return std::floor(span / interval + 1e-9);
}

// How many multiples of the interval the last step reached.
inline double intervals_passed(const Clock& clock, double interval) {
  return intervals_in(clock.elapsed, interval) - intervals_in(clock.elapsed_before, interval);
}

}  // namespace riprap
