#include "host/measures/findings.hpp"
#include "tests/support/rig.hpp"

namespace riprap::test {

TEST_CASE("a duration is a whole number of steps", "[stages]") {
  Rig<2> rig;
  CHECK(rig.grain(0, 0).lasting(0.3, 0.1).scene().stages[0].steps == 3);
  CHECK(rig.lasting(0.07, 0.01).scene().stages[0].steps == 7);
  CHECK(rig.lasting(0.31, 0.1).scene().stages[0].steps == 4);
  CHECK(Trial<2>(rig.lasting(0).scene()).run().state().totals.steps == 0);
}

TEST_IN_2D_AND_3D("a stage stops at a strain", "[stages]") {
  Rig<D> rig;
  rig.grain(0, 0.01)
      .floor()
      .wall("lid", rig.vec(0, 1), rig.vec(0, -1))
      .set("walls.lid.velocity", rig.vec(0, -1));
  Trial<D> trial(rig.lasting(1, 1e-3).set("stages.only.stop.strain", 0.25).scene());
  CHECK(trial.run().state().totals.steps == 250);
  CHECK(trial.experiment.history().goals_missed.empty());
  CHECK(Trial<D>(rig.lasting(0.1, 1e-3).scene()).run().experiment.history().goals_missed.size() == 1);
}

TEST_CASE("a loading stage without steps has no strain", "[stages]") {
  Rig<2> rig;
  rig.grain(0, 0.01).floor().wall("lid", "[0, 1]", "[0, -1]").set("walls.lid.velocity", "[0, -1]");
  Trial<2> trial(rig.lasting(0.1, 0.01)
                     .set("study.loaded_by", "'load'")
                     .scene("\n[[stages]]\nname = 'load'\nduration = 0\n"));
  const State<2> end = trial.run().state();
  Series results;
  results.append(findings_of<2>({trial.model, end, trial.experiment.history()}).results);
  CHECK(trial.last("strain") > 0.09);
  CHECK(results.at(0, "final_strain") == 0);
}

TEST_IN_2D_AND_3D("a stage stops at rest, and not at the top of a bounce", "[stages]") {
  Rig<D> rig;
  rig.grain(0, 0.11)
      .grain(1, 0.01)
      .floor()
      .gravity()
      .law("restitution", 0.5)
      .lasting(5)
      .set("stages.only.stop.rest", true);
  const double last_bounce = 3 * std::sqrt(0.2 / g);
  const double end = Trial<D>(rig.scene()).run().last("time");
  CHECK(end > last_bounce);
  CHECK(end < last_bounce + 0.1);
}

TEST_CASE("a stage's changes stay in force in later stages", "[stages]") {
  Rig<2> rig;
  rig.grain(0, rig.radius, 1).floor().gravity().wall("far", "[9, 0]", "[-1, 0]").lasting(0.01);
  Trial<2> trial(rig.scene(R"(
[[stages]]
duration = 0.02
contacts.default.friction = 0.1
walls.far = { velocity = [-1, 0], ramp = 0.04 }
[[stages]]
duration = 0.02
[[stages]]
duration = 0.01
contacts.default.rolling_friction = 0
gravity = [0, -1]
)"));
  CHECK(trial.run().grain().velocity[0] == near(1 - 0.1 * (g * 0.04 + 0.01), 1e-9));
  CHECK(trial.last("walls.far.advance") == near(0.02 + 0.01, 1e-9));
  CHECK(std::abs(trial.last("energy_error")) < 1e-12);
}

}  // namespace riprap::test
