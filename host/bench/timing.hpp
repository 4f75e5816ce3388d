// What `riprap bench` measures of one step, and the forms it is written in.
#pragma once

#include "host/engine/simulation.hpp"

namespace riprap {

// One state solved by one route.
struct Timing {
  int dimension = 0;
  std::int64_t grains = 0;
  std::string route;
  Index contacts = 0;
  int sweeps = 0;
  double residual = 0;
  bool timed = true;          // false through a stand-in for a GPU
  PhaseTimes phases{};        // of one step that also builds its neighbour list
  double nanoseconds = 0;     // per contact per sweep
  double sweep_speed_up = 0;  // these two against the first route
  double step_speed_up = 0;
  double bandwidth_share = 0;

  // Most steps reuse the neighbour list and the schedule.
  [[nodiscard]] double step_seconds() const;
};

struct RouteHardware {
  std::string route;
  std::string description;
  std::optional<double> bytes_per_second;
};

std::string hardware_text(const std::vector<RouteHardware>& hardware);
std::string timing_header();
std::string timing_line(const Timing& timing);
std::string bench_svg(const std::vector<Timing>& timings);

}  // namespace riprap
