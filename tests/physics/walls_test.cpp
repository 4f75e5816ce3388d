#include "tests/support/rig.hpp"

namespace riprap::test {

namespace {

template <int D>
Rig<D>& under_lid(Rig<D>& rig, int columns) {
  for (int i = 0; i < 3 * columns; ++i) rig.grain(0.01 + 0.02 * std::floor(i / 3.0), 0.01 + 0.02 * (i % 3));
  return rig.floor().wall("lid", rig.vec(0, 0.06), rig.vec(0, -1)).set("walls.lid.mass", 10).lasting(0.002);
}

}  // namespace

TEST_IN_2D_AND_3D("the floor carries the lid's force and all the weight", "[physics]") {
  // 400 columns split the lid into more shares than one thread averages.
  const int columns = GENERATE(1, 5, 400);
  const std::string method = GENERATE("gauss-seidel", "jacobi");
  Rig<D> rig;
  Trial<D> trial(under_lid(rig, columns)
                     .gravity()
                     .set("walls.lid.force", 100)
                     .set("solver.method", method)
                     .set("solver.tolerance", 1e-12)
                     .lasting(3e-4)
                     .scene());
  CHECK(trial.run().last("walls.lid.normal_force") == near(100 + 10 * g, 1e-7));
  CHECK(trial.last("walls.floor.normal_force") == near(100 + (10 + 3 * columns * rig.mass) * g, 1e-7));
}

TEST_IN_2D_AND_3D("a ramp scales the load in time", "[physics]") {
  Rig<D> rig;
  under_lid(rig, 1).set("walls.lid.force", 100).set("walls.lid.ramp", "[[0, 0], [1e-3, 1], [2e-3, 0.5]]");
  rig.set("solver.tolerance", 1e-12);
  const std::vector<double> force =
      Trial<D>(rig.lasting(3e-3).scene()).run().column("walls.floor.normal_force");
  CHECK(force.at(5) == near(45, 1e-7));  // at the middle of each step
  CHECK(force.at(15) == near(77.5, 1e-7));
  CHECK(force.at(30) == near(50, 1e-7));
}

TEST_IN_2D_AND_3D("a pressure follows the sample's current size", "[physics]") {
  Rig<D> rig;
  under_lid(rig, 2).set("walls.lid.pressure", 1000).wall("left", rig.vec(0, 0), rig.vec(1, 0));
  rig.wall("right", rig.vec(0.1, 0), rig.vec(-1, 0)).set("walls.right.velocity", rig.vec(10, 0));
  rig.set(D == 2 ? "depth" : "cell.periodic.y", D == 2 ? "0.25" : "[-0.1, 0.15]");
  Trial<D> trial(rig.lasting(0.01).scene());
  CHECK(trial.run().last("walls.floor.normal_force") == near(1000 * 0.25 * (0.1 + 10 * 0.00995), 1e-7));
  CHECK(trial.last("strain_x") == near(-1, 1e-9));
}

TEST_IN_2D_AND_3D("a loaded wall falls under its weight and its force", "[physics]") {
  Rig<D> rig;
  rig.grain(0, 0)
      .wall("lid", rig.vec(0, 1), rig.vec(0, -1))
      .set("walls.lid.mass", 2)
      .set("walls.lid.force", 6)
      .gravity();
  Trial<D> trial(rig.lasting(0.1, 1e-3).scene());
  CHECK(trial.run().last("walls.lid.advance") == near((g + 3) * 0.005, 1e-12));
  CHECK(std::abs(trial.last("energy_error")) < 1e-12);
}

TEST_IN_2D_AND_3D("a loaded wall that is also driven along its plane rolls a grain at half its speed",
                  "[physics]") {
  Rig<D> rig;
  rig.grain(0, 0.01).floor().wall("lid", rig.vec(0, 0.02), rig.vec(0, -1)).law("friction", 0.5);
  rig.set("walls.lid.mass", 1).set("walls.lid.force", 100).set("walls.lid.velocity", rig.vec(0.2, 0));
  Trial<D> trial(rig.lasting(0.02).scene());
  CHECK(trial.run().grain().velocity[0] == near(0.1, 1e-8));
  CHECK(trial.last("strain_x" + axis_name(D - 1)) == near(0.2, 1e-8));
  CHECK(std::abs(trial.last("energy_error")) < 1e-9 * trial.last("work_of_drives"));
}

TEST_IN_2D_AND_3D("a grain on a smooth turning wall slides outwards as cosh", "[physics]") {
  Rig<D> rig;
  rig.grain(0.1, rig.radius, -2 * rig.radius, 0.2)
      .floor()
      .set("walls.floor.spin", D == 2 ? "2" : "[0, -2, 0]");
  Trial<D> trial(rig.lasting(0.5).scene());
  const Vec<D> x = trial.run().grain().position;
  CHECK(trial.state().walls[0].normal[0] == near(-std::sin(1.0), 1e-12));
  CHECK(x[0] * std::cos(1.0) + x[D - 1] * std::sin(1.0) == near(0.1 * std::cosh(1.0), 1e-3));
  CHECK(std::abs(trial.last("energy_error")) < 1e-9 * trial.last("work_of_drives"));
}

TEST_IN_2D_AND_3D("a grain stuck to a rough turning wall turns with it", "[physics]") {
  Rig<D> rig;
  rig.grain(0.1, rig.radius)
      .floor()
      .set("walls.floor.spin", D == 2 ? "2" : "[0, -2, 0]")
      .set("walls.floor.ramp", 0.1);
  Trial<D> trial(
      rig.law("friction", 1).law("rolling_friction", 1).law("cohesion", 100 * rig.mass).lasting(0.3).scene());
  CHECK(rig.forward_spin(trial.run().grain()) == near(-2, 1e-7));
  CHECK(trial.grain().position[0] == near(0.1 * std::cos(0.5) - rig.radius * std::sin(0.5), 1e-4));
  CHECK(std::abs(trial.last("energy_error")) < 1e-9 * trial.last("work_of_drives"));
}

TEST_IN_2D_AND_3D("no grain passes through a wall, however long the step", "[physics]") {
  Rig<D> rig;
  Trial<D> trial(rig.grain(0, 1, 0, -3000).floor().lasting(0.01, 1e-3 / 3).scene());
  CHECK(trial.run().state().totals.hasty_steps > 0);
  CHECK(trial.grain().position[D - 1] == near(rig.radius, 1e-9));
}

}  // namespace riprap::test
