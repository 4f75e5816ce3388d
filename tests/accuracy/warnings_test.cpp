// A run that the user's own settings spoil says so, and names them.
#include "host/measures/statistics.hpp"
#include "tests/support/plain_scene.hpp"

namespace riprap::test {

TEST_CASE("a loose tolerance is blamed for the energy that it creates", "[accuracy]") {
  PlainScene<2> scene(0.1);
  scene.stack("column", 10).heavy(1e3, 0.22).stepping(1e-4);
  Trial<2> loose(PlainScene<2>(scene).set("solver.tolerance", 1e-4).scene());
  CHECK_THAT(warnings_in(loose.run()), Catch::Contains("created energy") &&
                                           Catch::Contains("solver.tolerance") &&
                                           !Catch::Contains("time_step"));
  Trial<2> controlled(scene.scene());
  CHECK(controlled.run().state().totals.errors.created_energy <
        1e-4 * loose.state().totals.errors.created_energy);
}

TEST_CASE("a loose tolerance is blamed for a stack that sinks or creeps", "[accuracy]") {
  const bool blocks = GENERATE(false, true);
  Trial<2> trial(PlainScene<2>(blocks ? 3 : 0.3)
                     .stack("stack", blocks ? 50 : 500, blocks)
                     .stepping(1e-3)
                     .set("solver.tolerance", 1e-4)
                     .scene());
  CHECK_THAT(warnings_in(trial.run()),
             Catch::Contains("The cause is solver.tolerance") && !Catch::Contains("time_step"));
}

TEST_CASE("a step that merges the impacts of a shear flow is blamed", "[accuracy]") {
  const auto warnings_at = [](double time_step) {
    Trial<2> trial(project_scene("granular/periodic_shear",
                                 {"grains.sample.count=100", "grains.sample.region=[[0,0],[0.21,0.21]]",
                                  "cell.periodic={x=[0,0.21],y=[0,0.21]}", "stages.shear.duration=0.6",
                                  "stages.shear.cell.shear_rate=5.6", "study={}",
                                  fmt::format("stages.shear.time_step={}", time_step)}));
    return warnings_in(trial.run());
  };
  CHECK_THAT(warnings_at(5e-3), Catch::Contains("merges impacts") && Catch::Contains("Leave time_step out"));
  CHECK(warnings_at(5e-4).empty());
}

TEST_CASE("an overlap that a sample starts with is kept, and blamed on the start", "[accuracy]") {
  Trial<2> trial(PlainScene<2>(0.1).stack("ball", 1, GENERATE(false, true), -0.004).scene());
  CHECK(trial.run().grain().position[1] == near(0.006, 1e-9));
  CHECK_THAT(warnings_in(trial), Catch::Contains("from the start"));
}

TEST_CASE("coordination in a flow does not follow the step, though the count of forces does", "[accuracy]") {
  const auto means_at = [](double time_step) {
    // One sample scatters by 1 %.
    std::pair<double, double> means;
    for (const char* seed : {"seed=1", "seed=2", "seed=3", "seed=4"}) {
      Trial<2> trial(project_scene("granular/periodic_shear",
                                   {"grains.sample.count=200", "grains.sample.region=[[0,0],[0.3,0.3]]",
                                    "cell.periodic={x=[0,0.3],y=[0,0.3]}", "stages.shear.duration=0.8", seed,
                                    fmt::format("stages.shear.time_step={}", time_step)}));
      const Series late =
          trial.run().experiment.history().series.where("stage", 1, 1).where("strain", 0.2, 2);
      means.first += mean_of(late.column("coordination")) / 4;
      means.second += mean_of(late.column("contacts")) / 4;
    }
    return means;
  };
  const auto [fine, fine_forces] = means_at(2e-4);
  const auto [coarse, coarse_forces] = means_at(2e-3);
  CHECK(coarse == near(fine, 0.03));
  CHECK(coarse_forces > 1.06 * fine_forces);
}

}  // namespace riprap::test
