// Walls and grains that are fixed, driven or loaded, against mechanics.
#include <numbers>

#include "tests/support/surface_rig.hpp"

namespace riprap::test {

namespace {

template <int D>
const std::string vertical = axis_name(D - 1);

template <int D>
std::string flat_plate(double height, double half_width = 0.1) {
  if (D == 2) return fmt::format("[[{1},{0}],[{2},{0}]]", height, -half_width, half_width);
  return fmt::format("[[{1},{1},{0}],[{2},{1},{0}],[{2},{2},{0}],[{1},{2},{0}]]", height, -half_width,
                     half_width);
}

}  // namespace

TEST_IN_2D_AND_3D("a loaded tool accelerates at F / M, and its contacts then bear F + M g", "[laboratory]") {
  const auto tool = [](double duration) {
    PlainScene<D> rig(duration);
    rig.stack("bed", 2).set("walls.tool.facets", flat_plate<D>(0.05)).set("walls.tool.mass", 2);
    return rig.set("walls.tool.drive." + vertical<D>, "{force=-30}");
  };
  Trial<D> falling(tool(0.02).weightless().scene());
  CHECK(falling.run().last("walls.tool.displacement_" + vertical<D>) == near(-15 * 0.02 * 0.02 / 2, 1e-6));
  Trial<D> resting(tool(0.2).scene());
  CHECK(resting.run().last("walls.tool.force_" + vertical<D>) == near(30 + 2 * g, 1e-6));
  CHECK(std::abs(resting.last("energy_error")) < 1e-10);
}

TEST_CASE("a sphere that slides on a turning disk gives the torque mu m g r", "[laboratory]") {
  PlainScene<3> rig(0.05);
  rig.stack("ball", 1, false, 0, 0.2).set("grains.ball.fixed", "['x','y','spin']");
  Trial<3> trial(rig.set("walls.floor.spin", "[0,0,3]").scene());
  const double friction = 0.3 * Rig<3>::mass * g;
  CHECK(trial.run().last("walls.floor.torque_z") == near(-friction * 0.2, 1e-6));
  CHECK(trial.last("grains.ball.force_y") == near(friction, 1e-6));
  CHECK(trial.last("sliding_dissipation") == near(friction * 0.2 * 3 * 0.05, 1e-3));
  CHECK(trial.grain().position[0] == 0.2);
}

TEST_CASE("a disk under a torque turns against the friction of a held sphere", "[laboratory]") {
  PlainScene<3> rig(0.1);
  rig.stack("ball", 1, false, 0, 0.2).set("grains.ball.fixed", "['x','y','spin']");
  const double holding = 0.3 * Rig<3>::mass * g * 0.2;
  const double share = GENERATE(0.8, 3.0);
  rig.set("walls.floor.torque", fmt::format("[0,0,{}]", share * holding)).set("walls.floor.inertia", 1e-3);
  Trial<3> trial(rig.scene());
  CHECK(trial.run().last("walls.floor.angle_z") ==
        Approx(std::max(share - 1, 0.0) * holding / 1e-3 * 0.1 * 0.1 / 2).epsilon(1e-3).margin(1e-8));
}

TEST_IN_2D_AND_3D("an inelastic ball on a shaker flies for 0.568 of the time at 1.5 g", "[laboratory]") {
  const auto [peak, flying] = GENERATE(std::pair{1.5, 0.568}, std::pair{0.98, 0.0});
  PlainScene<D> rig(0.4);
  rig.stack("ball", 1).stepping(1e-4).set("output.sample_interval", 1e-4);
  rig.set("walls.floor.drive." + vertical<D>,
          fmt::format("{{velocity={},ramp={{frequency=10}}}}", peak * g / (20 * std::numbers::pi)));
  Trial<D> trial(rig.scene());
  const std::vector<double> forces = trial.run().column("walls.floor.normal_force");
  REQUIRE(forces.size() == 4001);
  CHECK(static_cast<double>(std::count(forces.end() - 3000, forces.end(), 0.0)) / 3000 ==
        Approx(flying).margin(0.003));
}

TEST_CASE("each motion of a wall takes its own sine or table", "[laboratory]") {
  const Scratch scratch;
  const std::string table = scratch.write("record.csv", "time,east\n0,0\n0.04,2\n0.1,-1\n");
  PlainScene<3> rig(0.1);
  rig.weightless().stack("ball", 1, false, 1).stepping(1e-4);
  rig.set("walls.floor.drive.x", fmt::format("{{velocity=3,ramp={{file='{}',column='east'}}}}", table))
      .set("walls.floor.drive.z", "{velocity=0.5,ramp={frequency=2.5}}")
      .set("walls.floor.drive.spin_z", "{velocity=2,ramp=0.1}");
  Trial<3> trial(rig.scene());
  CHECK(trial.run().last("walls.floor.displacement_x") == near(3 * (0.04 + 0.03), 1e-5));
  CHECK(trial.last("walls.floor.displacement_z") == near(0.5 / (5 * std::numbers::pi), 1e-5));
  CHECK(trial.last("walls.floor.angle_z") == near(0.1, 1e-5));
}

TEST_IN_2D_AND_3D("a conveyor carries a block, and stays where it is", "[laboratory]") {
  PlainScene<D> rig(0.3);
  rig.stack("box", 1, true).set("walls.floor", "{}").set("walls.floor.facets", flat_plate<D>(0, 0.2));
  Trial<D> trial(rig.set("walls.floor.surface_velocity", Rig<D>::vec(0.5, 0)).scene());
  CHECK(trial.run().grain().position[0] == near(0.5 * 0.3 - 0.5 * 0.5 / (2 * 0.3 * g), 2e-3));
  CHECK(trial.last("walls.floor.displacement_x") == 0);
  CHECK(trial.last("sliding_dissipation") == near(trial.last("kinetic_energy"), 1e-2));
}

TEST_IN_2D_AND_3D("a ball rolls to and fro in an exact cylinder at a pendulum's period", "[laboratory]") {
  const double period = 2 * std::numbers::pi * std::sqrt((D == 2 ? 1.5 : 1.4) * 0.09 / g);
  PlainScene<D> rig(0.75 * period);
  rig.stack("ball", 1, false, 0.09 - 0.09 * std::cos(0.02), 0.09 * std::sin(0.02)).stepping(2e-4);
  rig.set("walls.floor", fmt::format("{{point={},cylinder={{radius=0.1{}}}}}", Rig<D>::vec(0, 0.1),
                                     D == 2 ? "" : ",axis=[0,1,0]"));
  Trial<D> trial(rig.scene());
  CHECK(std::abs(trial.run().grain().position[0]) < 0.01 * 0.09 * 0.02);
  CHECK(trial.grain().velocity[0] == near(0.09 * 0.02 * 2 * std::numbers::pi / period, 5e-3));
}

TEST_IN_2D_AND_3D("fixed grains of any shape bear a load and stay", "[laboratory]") {
  const bool blocks = GENERATE(false, true);
  PlainScene<D> rig(0.2);
  rig.stack("base", 1, blocks, 0.1).set("grains.base.fixed", true).stack("load", 2, blocks, 0.121);
  Trial<D> trial(rig.scene());
  const double mass = blocks ? 2500 * std::pow(0.02, D) : Rig<D>::mass;
  CHECK(trial.run().last("grains.base.force_" + vertical<D>) == near(-2 * mass * g, 1e-5));
  CHECK(trial.last("grains.base.displacement_" + vertical<D>) == 0);
  CHECK(trial.last("grains.load.displacement_" + vertical<D>) == Approx(-0.001).margin(2e-5));
}

TEST_IN_2D_AND_3D("a ball whose spin is locked slides to rest like a block", "[laboratory]") {
  PlainScene<D> rig(0.5);
  rig.stack("ball", 1).set("grains.ball.velocity", Rig<D>::vec(1, 0)).set("grains.ball.fixed", "['spin']");
  CHECK(Trial<D>(rig.scene()).run().grain().position[0] == near(1 / (2 * 0.3 * g), 1e-3));
}

TEST_CASE("a tilted brick on an axle keeps its tilt", "[laboratory]") {
  PlainScene<3> rig(2);
  rig.weightless().stack("brick", 1, true, 1).set("shapes.block.box", "[0.03,0.02,0.01]");
  rig.set("grains.brick.angle", "[0.7,0,0]").set("grains.brick.fixed", "['spin_x','spin_y']");
  const bool is_driven = GENERATE(true, false);
  rig.set("grains.brick.drive.spin_z", is_driven ? "{velocity=10}" : "{torque=1e-5}");
  Trial<3> trial(rig.scene());
  const Rotation<3> rotation = rotation_of<3>(trial.run().state().shapes.forms[0].orientation);
  CHECK(rotation.to_world(unit_vector<3>(2))[2] == near(std::cos(0.7), 1e-9));
  const double inertia =
      2500 * 6e-6 / 12 * (9e-4 + 4e-4 * std::pow(std::cos(0.7), 2) + 1e-4 * std::pow(std::sin(0.7), 2));
  CHECK(trial.grain().spin[2] == near(is_driven ? 10 : 2e-5 / inertia, 1e-6));
  rig.set("grains.brick.fixed", "['spin_x']");
  CHECK_THROWS_WITH(Trial<3>(rig.scene()), Catch::Contains("gyroscopic"));
}

TEST_IN_2D_AND_3D("grains that a wall holds move with it, and load it", "[laboratory]") {
  PlainScene<D> rig(0.05);
  rig.stack("tooth", 1).set("grains.tooth.held_by", "floor").stack("load", 1, false, 0.02);
  Trial<D> trial(rig.set("walls.floor.velocity", Rig<D>::vec(0, -0.001)).scene());
  CHECK(trial.run().last("grains.tooth.displacement_" + vertical<D>) == near(-5e-5, 1e-6));
  CHECK(trial.last("walls.floor.force_" + vertical<D>) == near(-Rig<D>::mass * g, 1e-5));
}

TEST_IN_2D_AND_3D("stages remove and add walls, and fix, free and delete grains", "[laboratory]") {
  PlainScene<D> rig(1);
  rig.stack("column", 3).set("zones.top.region", D == 2 ? "[[-1,0.04],[1,1]]" : "[[-1,-1,0.04],[1,1,1]]");
  rig.set("zones.low.region", D == 2 ? "[[-1,-1],[1,0.02]]" : "[[-1,-1,-1],[1,1,0.02]]");
  rig.set("walls.net", fmt::format("{{facets={},active=false}}", flat_plate<D>(-0.1)));
  const std::string stages =
      "[{duration=0.1,zones.top.delete=true,zones.low.fixed=true,walls.floor.active=false},"
      "{duration=0.1,zones.low.fixed=false}";
  Trial<D> falling(rig.set("stages", stages + "]").scene());
  REQUIRE(falling.run().state().grains.size() == 2);
  CHECK(falling.grain().position[D - 1] == near(0.01 - g * 0.1 * 0.1 / 2, 1e-4));
  Trial<D> caught(rig.set("stages", stages + ",{duration=0.2,walls.net.active=true}]").scene());
  CHECK(caught.run().grain().position[D - 1] == near(-0.09, 1e-3));
  CHECK(std::abs(caught.last("energy_error")) < 1e-10);
}

TEST_CASE("a face-centred packing with locked spins has Thornton's strength", "[laboratory]") {
  const double friction = GENERATE(0.1, 0.25, 0.5);
  const double half = 0.02 / std::numbers::sqrt2;
  Words places;
  for (int k = 0; k < 6 * 6 * 6; ++k) {
    const std::array cell{k % 6, k / 6 % 6, k / 36};
    if ((cell[0] + cell[1] + cell[2]) % 2 == 0)
      places.push_back(fmt::format("[{},{},{}]", cell[0] * half, cell[1] * half, cell[2] * half));
  }
  PlainScene<3> rig(1);
  rig.set("stages", "[{time_step=2e-4,duration=4e-3},{duration=2e-3,cell.z.strain_rate=0.1}]");
  rig.weightless().set("walls", "{}").set("contacts.default.friction", friction);
  rig.set("grains.g", fmt::format("{{material='light',radius=0.01,fixed=['spin'],positions=[{}]}}",
                                  fmt::join(places, ",")));
  rig.set("cell", fmt::format("{{periodic={{x=[0,{0}],y=[0,{0}],z=[0,{0}]}},x.stress=1e5,y.stress=1e5,"
                              "z.stress=1e5}}",
                              6 * half));
  Trial<3> trial(rig.scene());
  CHECK(trial.run().last("stress_zz") / 1e5 == near(2 * (1 + friction) / (1 - friction), 0.01));
}

}  // namespace riprap::test
