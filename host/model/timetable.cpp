#include "host/model/timetable.hpp"

#include <algorithm>
#include <numbers>

namespace riprap {

namespace {

// The corners on either side of now, for each ramp that has one ahead.
std::vector<Interval> ramp_stretches(const Scene& scene, const Clock& clock) {
  std::vector<Interval> stretches;
  scene.stages[static_cast<std::size_t>(clock.stage)].each_ramp([&](const Ramp& ramp,
                                                                    std::size_t since_stage) {
    const double start = clock.stage_starts[since_stage] - clock.stage_starts.back();
    const auto next = std::ranges::partition_point(ramp.points, [&](const Interval& point) {
      return start + point[0] - clock.elapsed <= 1e-9 * point[0];
    });
    if (next != ramp.points.end())
      stretches.push_back({start + (next == ramp.points.begin() ? 0 : (*(next - 1))[0]), start + (*next)[0]});
  });
  return stretches;
}

}  // namespace

double next_landing(const Scene& scene, const Clock& clock, const std::array<FluidGrid, 2>* fluids) {
  double landing = infinity;
  if (const std::optional<double>& duration = scene.stages[static_cast<std::size_t>(clock.stage)].duration) {
    const double part = *duration / parts_of_a_stage;
    const double next = intervals_in(clock.elapsed, part) + 1;
    landing = next < parts_of_a_stage ? next * part : *duration;
  }
  const auto consider = [&](double time) { landing = time < landing * (1 - 1e-9) ? time : landing; };
  for (const Interval& stretch : ramp_stretches(scene, clock)) consider(stretch[1]);
  for (std::size_t f = 0; fluids != nullptr && f < fluids->size(); ++f) {
    const std::vector<double>& times = (*fluids)[f].times;
    const auto later = std::ranges::upper_bound(times, clock.time() * (1 + 1e-9));
    if (later != times.end()) consider(*later - clock.stage_starts.back());
  }
  return landing;
}

double present_ramp(const Scene& scene, const Clock& clock) {
  double shortest = infinity;
  for (const Interval& stretch : ramp_stretches(scene, clock))
    shortest = std::min(shortest, stretch[1] - stretch[0]);
  scene.stages[static_cast<std::size_t>(clock.stage)].each_ramp(
      [&](const Ramp& ramp, std::size_t /*since_stage*/) {
        shortest = std::min(shortest, 1 / (std::numbers::pi * ramp.frequency));
      });
  return shortest;
}

}  // namespace riprap
