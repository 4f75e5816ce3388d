#include "host/bench/race.hpp"

#include <algorithm>

#include "host/measures/findings.hpp"
#include "host/run/experiment.hpp"
#include "host/scene/limits.hpp"
#include "host/setup/initial_state.hpp"

namespace riprap {

namespace {

template <int D>
void note_result(Experiment<D>& experiment, const State<D>& state, Race& race) {
  const Row results = findings_of(Snapshot<D>(experiment.model(), state, experiment.history())).results;
  for (const char* wanted : {"solid_fraction", "friction", "final_stress_ratio"}) {
    for (const auto& [name, value] : results.values) {
      if (name == wanted && !std::isnan(value))
        std::tie(race.result_name, race.result) = std::pair(name, value);
    }
  }
}

template <int D>
void race_in(Scene scene, const std::vector<Runner>& runners, const RaceRules& rules, Race& race) {
  const State<D> start = initial_state<D>(scene);
  const Model<D> model = build_model(std::move(scene), start);
  race.grains = start.grains.size();
  // The stand-in is a thousand times slower than a GPU.
  std::int64_t most_advances =
      runners.back().device->is_simulated() ? 3 : std::numeric_limits<std::int64_t>::max();
  for (const Runner& runner : runners) {
    const bool leads = race.finishes.empty();
    Finish& finish = race.finishes.emplace_back(Finish{runner.route, {}, "", ""});
    try {
      const Stopwatch stopwatch;
      Experiment<D> experiment(*runner.device, model, start);
      for (std::int64_t done = 1; !experiment.finished() && done <= most_advances; ++done) {
        if (rules.is_interrupted()) return;
        experiment.advance();
        if (leads && stopwatch.seconds() > rules.most_seconds) most_advances = done;
      }
      runner.device->finish();
      if (!runner.device->is_simulated()) finish.seconds = stopwatch.seconds();
      const State<D> state = experiment.simulation().state();
      finish.hash = state_hash(state);
      if (!leads) continue;
      race.steps = state.totals.steps;
      race.is_whole = experiment.finished();
      if (race.is_whole) note_result(experiment, state, race);
    } catch (const DeviceFull& full) {
      if (leads) throw;
      finish.failure = full.what();
    }
  }
}

}  // namespace

Race run_race(const std::string& study, Scene scene, const std::vector<Runner>& runners,
              const RaceRules& rules) {
  if (scene.is_structure())
    throw InputError(
        scene.structure.origin.describe("bench takes scenes of grains and meshes, not a structure"));
  check_limits(scene, {false, false});
  Race race;
  race.study = study;
  (scene.dimension == 2 ? race_in<2> : race_in<3>)(std::move(scene), runners, rules, race);
  return race;
}

}  // namespace riprap
