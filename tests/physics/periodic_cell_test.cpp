#include "tests/support/rig.hpp"

namespace riprap::test {

namespace {

template <int D>
Rig<D>& in_cell(Rig<D>& rig, double side) {
  for (int axis = 0; axis < D; ++axis)
    rig.set("cell.periodic." + axis_name(axis), fmt::format("[0, {}]", side));
  return rig;
}

Scene small_shear(const std::vector<std::string>& more) {
  std::vector<std::string> overrides{"grains.sample.count=64", "cell.periodic={x=[0,0.17],y=[0,0.17]}",
                                     "grains.sample.region=[[0,0],[0.17,0.17]]"};
  overrides.insert(overrides.end(), more.begin(), more.end());
  return read_scene(source_file("scenes/granular/periodic_shear.toml"), overrides);
}

}  // namespace

TEST_IN_2D_AND_3D("a lattice in a cell under stress closes up and carries that stress", "[physics]") {
  Rig<D> rig;
  for (int i = 0; i < 9; ++i) rig.grain(0.021 * (i % 3), 0.021 * std::floor(i / 3.0));
  const std::string up = axis_name(D - 1);
  in_cell(rig, 0.063)
      .set("cell.x.stress", 1000)
      .set("cell." + up + ".stress", 3000)
      .set("solver.method", GENERATE("gauss-seidel", "jacobi"));
  // The lattice is unstable, so stop before rounding can buckle it.
  Trial<D> trial(rig.lasting(0.035).scene());
  CHECK(trial.run().last("size_x") == near(0.06, 1e-6));
  CHECK(trial.last("stress_xx") == near(1000, 1e-5));
  CHECK(trial.last("stress_" + up + up) == near(3000, 1e-5));
  CHECK(std::abs(trial.last("energy_error")) < 1e-9 * trial.last("work") + 1e-15);
}

TEST_IN_2D_AND_3D("a free grain in a sheared cell keeps its velocity, as seen from each image", "[physics]") {
  Rig<D> rig;
  Trial<D> trial(
      in_cell(rig, 1).grain(0.5, 0.5, 0, 1).set("cell.shear_rate", 0.3).lasting(2.25, 1e-3).scene());
  const State<D> state = trial.run().state();
  // It starts with the flow's 0.15, and loses 0.3 each time it comes back in at the bottom.
  CHECK(full_velocity(state, state.grains[0])[0] == near(0.15 - 2 * 0.3, 1e-9));
  CHECK(state.grains[0].position[D - 1] == near(0.75, 1e-9));
  CHECK(std::remainder(state.grains[0].position[0] - (0.5 + 2.25 * (0.15 - 0.6)), 1) ==
        Approx(0).margin(1e-3));
  CHECK(std::abs(trial.last("energy_error")) < 1e-9 * trial.last("work"));
}

TEST_IN_2D_AND_3D("a cell shortens at its given rate, and stops the run before it is too small",
                  "[physics]") {
  Rig<D> rig;
  in_cell(rig, 1).grain(0.5, 0.5).set("cell.x.strain_rate", 1);
  CHECK(Trial<D>(rig.lasting(1, 1e-3).scene()).run().last("size_x") == near(std::exp(-1.0), 1e-3));
  CHECK_THROWS_WITH(Trial<D>(rig.lasting(5, 1e-3).scene()).run(),
                    Catch::Contains("the cell's size along x would become"));
}

TEST_CASE("shear to a strain of 3 misses no contact and holds the pressure", "[physics]") {
  Trial<2> trial(small_shear({"stages.shear.duration=1.5", "stages.shear.cell.shear_rate=2",
                              "stages.shear.output.sample_interval=0.5"}));
  double deepest = 0;
  for (int step = 0; !trial.experiment.finished(); ++step) {
    trial.experiment.advance();
    if (step % 10 != 0) continue;
    const State<2> state = trial.state();
    for (Index a = 0; a < 64; ++a) {
      for (Index b = a + 1; b < 64; ++b) deepest = std::max(deepest, -geometry_of(state, {a, b, {}}).gap);
    }
  }
  CHECK(deepest < 2.5e-4 * 0.02);
  CHECK(trial.last("strain_xy") == near(3, 1e-3));
  CHECK(trial.last("stress_yy") == near(1e4, 0.02));
  CHECK(trial.last("friction") > 0.2);
  CHECK(std::abs(trial.last("energy_error")) < 1e-9 * trial.last("work"));
}

TEST_CASE("a target stress of zero stays finite", "[physics]") {
  Trial<2> trial(small_shear(
      {"stages.shear.duration=5", "stages.shear.time_step=1e-3", "stages.shear.cell.y.stress=0"}));
  CHECK(trial.run().last("size_y") < 1);
  CHECK(trial.last("stress_yy") < 1);
}

TEST_CASE("only a fully periodic cell deforms", "[physics]") {
  Rig<2> rig;
  CHECK_THROWS_WITH(rig.grain(0, 0).set("cell.shear_rate", 1).lasting(1).scene(),
                    Catch::Contains("cell.shear_rate: only a cell that is periodic on every axis"));
}

}  // namespace riprap::test
