#include "host/measures/slow_sources.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "host/events/exchange.hpp"

namespace riprap {

namespace {

struct Poured {
  double time;  // since the source began
  std::size_t stage;
  double grains;
};

// In each row, and last now. A row does not say whose grains a sink took, so all count as this group's.
template <int D>
std::vector<Poured> poured_so_far(const Snapshot<D>& snapshot, std::size_t group, std::size_t first_stage) {
  const Scene& scene = snapshot.model.scene;
  const Clock& clock = snapshot.state.clock;
  const Series& series = snapshot.history.series;
  const std::string count = "grains." + scene.groups[group].name + ".count";
  std::vector<Poured> all;
  for (std::size_t row = 0; row < series.rows.size() && series.has(count); ++row) {
    Poured then{series.at(row, "time") - clock.stage_starts[first_stage],
                static_cast<std::size_t>(series.at(row, "stage")), series.at(row, count)};
    for (const SinkSpec& sink : scene.sinks) then.grains += series.at(row, "sinks." + sink.name + ".count");
    if (then.stage >= first_stage) all.push_back(then);
  }
  all.push_back({clock.time_since(first_stage), static_cast<std::size_t>(clock.stage),
                 static_cast<double>(snapshot.state.population.emitted[group])});
  return all;
}

}  // namespace

template <int D>
void warn_of_slow_sources(const Snapshot<D>& snapshot, Findings& findings) {
  const Model<D>& model = snapshot.model;
  for (std::size_t g = 0; g < model.scene.groups.size(); ++g) {
    const GrainGroup& group = model.scene.groups[g];
    if (!group.source || !group.source->rate ||
        std::cmp_less(snapshot.state.clock.stage, group.source->first_stage))
      continue;
    const Exchange& source = *group.source;
    const auto interval = [&](const Poured& then) { return interval_of(model, source, then.stage); };
    const auto due = [&](const Poured& then) { return grains_due(group, source, then.time); };
    // Those that have had their turn, and found no place.
    const auto waiting = [&](const Poured& then) {
      return grains_due(group, source, then.time - interval(then)) - then.grains;
    };
    const std::vector<Poured> all = poured_so_far(snapshot, g, source.first_stage);
    const Poured& now = all.back();
    const Poured& worst = *std::ranges::max_element(all, {}, waiting);
    const double allowed = 1 + due(now) / 10;
    if (waiting(worst) > allowed) {
      findings.warnings.push_back(
          fmt::format("Source '{}' fell behind its rate for want of free places: after a time of {:.3g} "
                      "it had poured {} of {} grains. It fills its region once in {:.3g}. If that clears "
                      "sooner, shorten the source's `interval`; if not, widen it, or give the grains a "
                      "velocity.",
                      group.name, worst.time, worst.grains, due(worst), interval(worst)));
    } else if (!source.interval && due(now) - now.grains > allowed) {
      findings.warnings.push_back(fmt::format(
          "Source '{}' has poured {} of the {} grains that its rate asks for by now, since it acts "
          "only once in {:.3g}. Give it a shorter `interval`.",
          group.name, now.grains, due(now), interval(now)));
    }
  }
}

template void warn_of_slow_sources(const Snapshot<2>&, Findings&);
template void warn_of_slow_sources(const Snapshot<3>&, Findings&);

}  // namespace riprap
