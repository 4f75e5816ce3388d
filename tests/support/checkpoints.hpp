// A run that is saved and resumed as often as it can be.
#pragma once

#include "host/checkpoint/checkpoint.hpp"
#include "tests/support/rig.hpp"

namespace riprap::test {

// Goes through a checkpoint after every step.
template <int D>
std::string hash_through_checkpoints(const Scene& scene) {
  const Scratch scratch;
  Trial<D> first(scene);
  Checkpoint<D> saved{first.state(), first.experiment.history()};
  for (bool finished = false; !finished;) {
    write_checkpoint(scratch / "checkpoint.h5", scene, saved.state, saved.history);
    saved = read_checkpoint<D>(scratch / "checkpoint.h5", scene);
    const Model<D> model = build_model(scene, saved.state);
    Experiment<D> experiment(first.device, model, saved.state, saved.history);
    experiment.advance();
    finished = experiment.finished();
    saved = {experiment.simulation().state(), experiment.history()};
  }
  CHECK(saved.history.series.column("energy_error") == first.run().column("energy_error"));
  // As text, since a sample that has no volume has no stress.
  CHECK(fmt::format("{}", fmt::join(saved.history.series.column("stress_xx"), " ")) ==
        fmt::format("{}", fmt::join(first.column("stress_xx"), " ")));
  return state_hash(saved.state);
}

}  // namespace riprap::test
