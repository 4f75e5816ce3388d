// Checks R1 to R8 of the floes' physics.
#include <numbers>

#include "tests/support/shape_rig.hpp"

namespace riprap::test {

namespace {

Scene drift(double duration, double time_step, const Words& changes) {
  return project_scene("ice/free_drift",
                       changes + Words{fmt::format("stages.drift={{name='drift',duration={},time_step={}}}",
                                                   duration, time_step)});
}

}  // namespace

TEST_CASE("a floe speeds up to its free drift as tanh (R1)", "[floes]") {
  const double speed = 0.2110031;
  CHECK(Trial<2>(drift(849, 1, {"coriolis=0"})).run().grain().velocity[0] ==
        near(speed * std::tanh(849 / 848.75), 1e-5));
  const Grain<2> floe = Trial<2>(drift(10000, 1, {"coriolis=0"})).run().grain();
  CHECK(floe.velocity[0] == near(speed, 1e-6));
  CHECK(std::abs(floe.rotation[0]) < 1e-12);
}

TEST_CASE("Coriolis turns the drift to the right, at any time step (R2)", "[floes]") {
  const Vec<2> velocity = Trial<2>(drift(40000, GENERATE(10, 1000), {})).run().grain().velocity;
  CHECK(norm(velocity) == near(0.2102596, 1e-6));
  CHECK(std::atan2(-velocity[1], velocity[0]) * 180 / std::numbers::pi == near(6.8001, 1e-4));
}

TEST_CASE("without drag a floe circles clockwise at constant speed (R3)", "[floes]") {
  const Words changes{"wind.drag=0", "ocean.drag=0", "grains.floe.velocity=[0.1,0]",
                      "grains.floe.positions=[[0,0]]"};
  CHECK(Trial<2>(drift(22440, 60, changes)).run().grain().position[1] == near(-2 * 714.286, 1e-4));
  const Grain<2> floe = Trial<2>(drift(44880, 60, changes)).run().grain();
  CHECK(norm(floe.position) < 1e-4 * 0.1 * 44879.9);
  CHECK(norm(floe.velocity) == near(0.1, 1e-10));
}

TEST_CASE("water brakes a floe and its spin as the closed forms say (R4, R5)", "[floes]") {
  CHECK(Trial<2>(drift(1000, 0.1, {"coriolis=0", "wind.drag=0", "grains.floe.velocity=[0.5,0]"}))
            .run()
            .grain()
            .velocity[0] == near(0.131860, 1e-5));
  CHECK(Trial<2>(drift(1000, 1,
                       {"coriolis=0", "wind.drag=0", "shapes.floe={box=[100,100]}", "grains.floe.spin=0.01"}))
            .run()
            .grain()
            .spin[0] == near(2.75745e-3, 1e-3));
}

TEST_CASE("a coast bears the whole drag of a floe that it holds, even with long steps", "[floes]") {
  Trial<2> trial(drift(20000, 200,
                       {"coriolis=0", "ocean.velocity=[0.3,0]", "shapes.floe={box=[100,100]}",
                        "walls.coast.facets=[[50,-500],[50,500]]", "solver.tolerance=1e-10"}));
  CHECK(trial.run().last("walls.coast.normal_force") ==
        near(1e4 * (1.341 * 1.7e-3 * 100 + 1024.071 * 5e-3 * 0.09), 1e-8));
}

TEST_CASE("gridded fields are sampled in space and time, and floes read from outlines", "[floes][io]") {
  const Scratch scratch;
  // Water that turns as a whole, ever faster; the wind's square grows with time.
  std::string ocean = "x;y;u;v\n";
  for (const int x : {200, 0, -200}) {
    for (const int y : {-200, 200}) ocean += fmt::format("{};{};{};{}\n", x, y, -y / 200, x / 200);
  }
  const Words changes{
      "coriolis=0",
      fmt::format(
          "grains.floe={{material='ice',thickness=2,outlines='{}'}}",
          scratch.write("floes.csv", "floe,x,y\n7,-50,-50\n7,50,-50\n7,50,50\n7,-50,50\n7,-50,-50\n"))};
  Trial<2> turning(drift(
      20000, 20,
      changes + Words{"wind.drag=0", fmt::format("ocean={{file='{}'}}", scratch.write("ocean.csv", ocean)),
                      "grains.floe.spin=0.005"}));
  CHECK(turning.run().grain().spin[0] == near(0.005, 1e-12));
  CHECK(turning.last("grains.floe.mass") == near(917 * 2e4, 1e-12));
  const std::string wind = scratch.write("wind.csv", "time,x,y,u,v\n0,0,0,0,0\n100,0,0,0,20\n");
  Trial<2> blown(drift(200, 0.1, changes + Words{"ocean.drag=0", fmt::format("wind={{file='{}'}}", wind)}));
  CHECK(blown.run().grain().velocity[1] == near(1.341 * 1.7e-3 * 400 * (100.0 / 3 + 100) / (917 * 2), 1e-6));
  CHECK(largest_size(blown.column("energy_error")) < 1e-12 * blown.last("work_of_loads"));
  CHECK_THROWS_WITH(
      Trial<2>(drift(1, 1,
                     {fmt::format("wind={{file='{}'}}",
                                  scratch.write("holed.csv", "x,y,u,v\n0,0,1,1\n1,0,1,1\n0,1,1,1\n"))})),
      Catch::Contains("no row has x = 1, y = 1"));
}

TEST_CASE("a dropped floe's bounces shrink by e^2, and end when they should (R7)", "[floes]") {
  Trial<2> trial(shape_scene(2, R"(gravity = [0, -9.81]
shapes.s.box = [1, 1]
grains.g = { material = "m", shape = "s", positions = [[0, 1.5]] }
walls.floor = { point = [0, 0], normal = [0, 1] })",
                             1.5, 1e-4, {"contacts.default.restitution=0.5"}));
  std::vector<double> apexes;
  double rest = 0;
  for (double before = 0; !trial.experiment.finished();) {
    trial.experiment.advance();
    const Grain<2> floe = trial.grain();
    if (before > 0 && floe.velocity[1] <= 0) apexes.push_back(floe.position[1] - 0.5);
    if (std::abs(before = floe.velocity[1]) > 1e-3) rest = trial.experiment.simulation().time();
  }
  CHECK(apexes.at(0) == near(0.25, 1e-2));
  CHECK(apexes.at(1) == near(0.0625, 1e-2));
  CHECK(rest == near(1.35457, 1e-2));
}

TEST_CASE("a cradle of floes passes the blow on, or shares it if they touch (R8)", "[floes]") {
  const auto speeds = [](double gap) {
    const std::vector<Grain<2>> floes = Trial<2>(shape_scene(2,
                                                             fmt::format(R"(shapes.s.box = [1, 1]
grains.first = {{ material = "m", shape = "s", positions = [[-1.1, 0]], velocity = [1, 0] }}
grains.rest = {{ material = "m", shape = "s", positions = [[0, 0], [{}, 0]] }})",
                                                                         1 + gap),
                                                             0.5, 1e-3, {"contacts.default.restitution=1"}))
                                            .run()
                                            .state()
                                            .grains;
    return Vec<3>{{floes[0].velocity[0], floes[1].velocity[0], floes[2].velocity[0]}};
  };
  CHECK(norm(speeds(0.01) - Vec<3>{{0, 0, 1}}) < 1e-8);
  CHECK(norm(speeds(0) - Vec<3>{{-1.0 / 3, 2.0 / 3, 2.0 / 3}}) < 1e-8);
}

}  // namespace riprap::test
