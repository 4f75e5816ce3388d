#include "host/measures/findings.hpp"
#include "tests/support/rig.hpp"

namespace riprap::test {

namespace {

// A floor of four grains across a period of 0.08, with one free grain in a hollow of it.
template <int D>
Rig<D>& in_hollow(Rig<D>& rig) {
  rig.floor()
      .set("cell.periodic.x", "[0, 0.08]")
      .set("grains.rough", "{ material = 'glass', wall = 'floor', radius = 0.01 }");
  if (D == 3) rig.set("cell.periodic.y", "[-0.04, 0.04]");
  return rig.grain(0.04, 0.01 * (1 + std::sqrt(5.0 - D)));
}

}  // namespace

TEST_IN_2D_AND_3D("a rough wall carries a grain in its hollow along, and does the work for it", "[physics]") {
  Rig<D> rig;
  in_hollow(rig).gravity().set("walls.floor.velocity", rig.vec(0.2, 0)).set("walls.floor.ramp", 0.1);
  Trial<D> trial(rig.lasting(0.05).scene());
  CHECK(trial.run().state().grains.size() == (D == 2 ? 5 : 17));
  CHECK(trial.grain().velocity[0] == near(0.1, 1e-7));
  CHECK(trial.last("walls.floor.normal_force") == near(rig.mass * g, 1e-6));
  CHECK(trial.last("walls.floor.force_x") == near(-2 * rig.mass, 1e-6));
  CHECK(trial.last("work_of_drives") == near(rig.mass * 0.005, 1e-6));
  CHECK(trial.last("kinetic_energy") == near(rig.mass * 0.005, 1e-6));
}

TEST_IN_2D_AND_3D("a loaded rough wall and its grain move as one mass", "[physics]") {
  Rig<D> rig;
  Trial<D> trial(in_hollow(rig)
                     .set("walls.floor.mass", 3 * rig.mass)
                     .set("walls.floor.force", 8 * rig.mass)
                     .lasting(0.05)
                     .scene());
  CHECK(trial.run().grain().velocity[D - 1] == near(0.1, 1e-7));
  CHECK(trial.last("walls.floor.normal_force") == near(2 * rig.mass, 1e-6));
}

TEST_IN_2D_AND_3D("grains on springs and their loaded wall ring at the reduced mass's frequency",
                  "[physics]") {
  Rig<D> rig;
  const double count = D == 2 ? 4 : 16;
  // The wall weighs as much as its grains; the free grain is far above.
  rig.floor()
      .set("cell.periodic.x", "[0, 0.08]")
      .grain(0, 5)
      .set("walls.floor.mass", count * rig.mass)
      .set("walls.floor.force", count * rig.mass);
  if (D == 3) rig.set("cell.periodic.y", "[0, 0.08]");
  rig.set("grains.rough",
          fmt::format("{{ material = 'glass', wall = 'floor', radius = 0.01, spring = {:.17e} }}",
                      5000 * rig.mass));
  Trial<D> trial(rig.lasting(0.05, 2e-5).scene());
  CHECK(trial.run().grain(1).velocity[D - 1] == near((0.05 - std::sin(5.0) / 100) / 2, 1e-6));
  CHECK(trial.last("elastic_energy") ==
        near(count * 2500 * rig.mass * std::pow((1 - std::cos(5.0)) / 1e4, 2), 1e-5));
  CHECK(std::abs(trial.last("energy_error")) < 1e-6 * trial.last("work"));
  CHECK_THROWS_WITH(Trial<D>(rig.lasting(1, 0.02).scene()),
                    Catch::Contains("too long for the springs of grains.rough"));
}

TEST_CASE("a short third body: stress is even, friction is the wall's, and power balances", "[physics]") {
  Trial<2> trial(
      read_scene(source_file("scenes/tribology/third_body_2d.toml"),
                 {"cell.periodic.x=[0,14e-6]", "grains.layer.count=100",
                  "grains.layer.region=[[0,1.2e-6],[14e-6,12e-6]]", "walls.upper.point=[0,13.2e-6]",
                  "walls.upper.mass=1e-9", "stages.press.duration=3e-7", "stages.shear.duration=6e-6",
                  "stages.shear.time_step=2e-9", "study.steady_from=1e-6"}));
  const State<2> state = trial.run().state();
  const Findings findings = findings_of<2>({trial.model, state, trial.experiment.history()});
  Series results;
  results.append(findings.results);
  const double friction = results.at(0, "friction");
  CHECK(friction > 0.08);
  CHECK(friction < 0.25);
  CHECK(results.at(0, "power_of_drives") == near(friction * 1.4 * 5, 1e-6));
  CHECK(results.at(0, "power_dissipated") ==
        near(results.at(0, "power_of_drives") + results.at(0, "power_of_loads"), 0.01));
  for (std::size_t slice = 0; slice < findings.profiles.rows.size(); ++slice) {
    CHECK(findings.profiles.at(slice, "stress_yy") == near(100e6, 0.02));
    CHECK(findings.profiles.at(slice, "stress_xy") == near(friction * 100e6, 0.03));
  }
}

}  // namespace riprap::test
