#include "host/bench/timing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "host/report/chart.hpp"

namespace riprap {

double Timing::step_seconds() const {
  return std::accumulate(phases.seconds.begin(), phases.seconds.end(), 0.0) -
         phases.seconds[PhaseTimes::find_pairs] - phases.seconds[PhaseTimes::schedule];
}

std::string hardware_text(const std::vector<RouteHardware>& hardware) {
  std::string text;
  for (const RouteHardware& item : hardware) {
    text += fmt::format("{:<18}{}", item.route, item.description);
    text += item.bytes_per_second ? fmt::format(", copies {:.1f} GB/s\n", *item.bytes_per_second / 1e9)
                                  : ", not timed\n";
  }
  return text;
}

std::string timing_header() {
  return fmt::format(
      "\nEach route takes one step from the same state to the same tolerance. ns is per contact per sweep, "
      "and x is the\n"
      "speed-up over the scalar reference. memory is the sweeps' traffic over the copy rate; caches can lift "
      "it past\n"
      "100 %. Phases are in ms; find and schedule are only paid when the neighbour list is rebuilt.\n\n"
      "{:>2} {:>8} {:>8} {:<17} {:>6} {:>8} {:>6} {:>9} {:>7} {:>6} {:>6} | {:>7} {:>7} {:>8} {:>7} {:>8} "
      "{:>7} {:>9}\n",
      "D", "grains", "contacts", "route", "sweeps", "residual", "ns", "updates/s", "x sweep", "x step",
      "memory", "predict", "find", "schedule", "build", "sweeps", "audit", "integrate");
}

std::string timing_line(const Timing& t) {
  const std::string start = fmt::format("{:>2} {:>8} {:>8} {:<17} {:>6} {:>8.1e} ", t.dimension, t.grains,
                                        t.contacts, t.route, t.sweeps, t.residual);
  if (!t.timed) return start + "not timed: this is a stand-in, not a GPU\n";
  const auto ms = [&](PhaseTimes::Phase phase) { return 1e3 * t.phases.seconds[phase]; };
  return start + fmt::format(
                     "{:>6.2f} {:>9.2e} {:>7.2f} {:>6.1f} {:>5.0f}% | {:>7.2f} {:>7.2f} {:>8.2f} {:>7.2f} "
                     "{:>8.2f} {:>7.2f} {:>9.2f}\n",
                     t.nanoseconds, 1e9 / t.nanoseconds, t.sweep_speed_up, t.step_speed_up,
                     100 * t.bandwidth_share, ms(PhaseTimes::predict), ms(PhaseTimes::find_pairs),
                     ms(PhaseTimes::schedule), ms(PhaseTimes::build_contacts), ms(PhaseTimes::sweeps),
                     ms(PhaseTimes::audit), ms(PhaseTimes::integrate));
}

std::string bench_svg(const std::vector<Timing>& timings) {
  if (timings.empty()) return "";
  Chart chart{
      fmt::format("contacts, {}D", timings.back().dimension), "contact updates per second", {}, true, true};
  for (const Timing& t : timings) {
    if (!t.timed || t.dimension != timings.back().dimension) continue;
    const std::string label = t.route.substr(t.route.find(',') + 1);
    auto curve = std::find_if(chart.curves.begin(), chart.curves.end(),
                              [&](const Curve& c) { return c.label == label; });
    if (curve == chart.curves.end()) curve = chart.curves.insert(curve, {label, {}, {}});
    curve->x.push_back(t.contacts);
    curve->y.push_back(1e9 / t.nanoseconds);
  }
  return chart_svg(chart);
}

}  // namespace riprap
