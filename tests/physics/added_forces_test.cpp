// What adds to any law: twisting and static friction, bridges, cement and cohesive zones.
#include <numbers>

#include "tests/support/checkpoints.hpp"
#include "tests/support/law_rig.hpp"
#include "tests/support/surface_rig.hpp"

namespace riprap::test {

namespace {

const std::string water = "capillary={surface_tension=0.072,contact_angle=0.3,volume=1e-9}";

// Whether a body stays on the floor while gravity turns slowly, until it pulls with this force.
template <int D>
bool hangs_on(const std::string& law, double force, bool is_block = false) {
  const double mass = is_block ? 2500 * std::pow(0.02, D) : Rig<D>::mass;
  Words stages;
  // A sudden load overshoots, so each is smaller than the last.
  for (int k = 0; k <= 14; ++k) {
    stages.push_back(
        fmt::format("{{duration=0.01,gravity={}}}", Rig<D>::vec(0, force / mass * (1 - std::pow(0.6, k)))));
  }
  Trial<D> trial(
      under<D>(law, 0)
          .stack("body", 1, is_block)
          .set("stages", fmt::format("[{},{{duration=0.2,time_step=2e-3}}]", fmt::join(stages, ",")))
          .scene());
  return trial.run().grain().position[D - 1] < 0.0101;
}

}  // namespace

TEST_CASE("twisting friction stops a spinning ball in its time", "[added]") {
  const bool is_shape = GENERATE(false, true);
  PlainScene<3> scene(0.1);
  scene.stack("ball", 1).set("grains.ball.spin", "[0,0,50]").set("contacts.default.twisting_friction", 0.1);
  if (is_shape) scene.set("shapes.ball.spheres", "[[0,0,0,1]]").set("grains.ball.shape", "ball");
  Trial<3> trial(scene.scene());
  CHECK(trial.run().grain().spin[2] == near(50 - 0.1 * 0.1 * g / (0.4 * 0.01), 1e-3));
  CHECK(balance_error_of(trial) < 1e-9);
  CHECK(std::abs(Trial<3>(scene.set("stages.only.duration", 0.3).scene()).run().grain().spin[2]) < 1e-6);
}

TEST_IN_2D_AND_3D("a block holds by its static friction, and slides by its friction", "[added]") {
  const auto speed = [](double slope, double push) {
    Trial<D> trial(under<D>("friction=0.3,static_friction=0.5", 0.2)
                       .stack("block", 1, true)
                       .set("grains.block.velocity", Rig<D>::vec(push, 0))
                       .set("gravity", Rig<D>::vec(slope * g, -g))
                       .scene());
    return trial.run().grain().velocity[0];
  };
  CHECK(std::abs(speed(0.49, 0)) < 1e-6);
  CHECK(speed(0.51, 0) == near(0.21 * g * 0.2, 0.02));
  CHECK(speed(0.4, 0.1) == near(0.1 + 0.1 * g * 0.2, 0.01));
}

TEST_IN_2D_AND_3D("bodies with no law pass through each other, and still meet the rest", "[added]") {
  const bool blocks = GENERATE(false, true);
  Trial<D> trial(PlainScene<D>(0.3)
                     .stack("low", 1, blocks)
                     .stack("high", 1, blocks, 0.05)
                     .set("contacts.pass", "{between=['light','light'],law='none'}")
                     .scene());
  CHECK(trial.run().grain(1).position[D - 1] == near(0.01, 1e-3));
  CHECK(warnings_in(trial).empty());
}

TEST_CASE("a bridge holds 0.99 of its force, and not 1.01", "[added]") {
  const double force = 4 * std::numbers::pi * 0.01 * 0.072 * std::cos(0.3);
  CHECK(hangs_on<3>(water, 0.99 * force));
  CHECK_FALSE(hangs_on<3>(water, 1.01 * force));
}

TEST_CASE("a bridge forms only on touching, and takes its work up to its rupture", "[added]") {
  Trial<3> near_miss(under<3>(water, 0.05).stack("ball", 1, false, 1e-4).scene());
  CHECK(near_miss.run().grain().velocity[2] == 0);

  Trial<3> trial(pair_under<3>(water, 0.05).set("grains.pair.velocities", two<3>(0, 0.03)).scene());
  // The integral of 1 / (1 + 1.05 s + 2.5 s^2).
  const double root = std::sqrt(10 - 1.05 * 1.05);
  const double scale = std::sqrt(0.01 / 1e-9);
  const double sum = 2 / root * (std::atan((5 * scale * 1.15e-3 + 1.05) / root) - std::atan(1.05 / root));
  CHECK(trial.run().column("kinetic_energy")[0] - trial.last("kinetic_energy") ==
        near(2 * std::numbers::pi * 0.01 * 0.072 * std::cos(0.3) * sum / scale, 0.01));
}

TEST_IN_2D_AND_3D("cement breaks at its strength times its area", "[added]") {
  const std::string law = "cement={tensile_strength=1e4,young_modulus=1e9,radius_ratio=0.5}";
  const double area = D == 2 ? 0.01 : std::numbers::pi * 0.005 * 0.005;
  CHECK(hangs_on<D>(law + ",friction=0", 0.99 * 1e4 * area));
  CHECK_FALSE(hangs_on<D>(law, 1.01 * 1e4 * area));
}

TEST_IN_2D_AND_3D("cement on a block covers its face", "[added]") {
  const std::string law = "cement={tensile_strength=1e4,young_modulus=1e9}";
  CHECK(hangs_on<D>(law, 0.99 * 1e4 * std::pow(0.02, D - 1), true));
  CHECK_FALSE(hangs_on<D>(law, 1.01 * 1e4 * std::pow(0.02, D - 1), true));
}

TEST_CASE("cement that is only twisted brings two spins to their mean", "[added]") {
  Trial<3> trial(under<3>("cement={tensile_strength=1e6,young_modulus=1e9}", 2e-3)
                     .stack("low", 1, false, 1)
                     .stack("high", 1, false, 1.02)
                     .set("grains.low.spin", "[0,0,10]")
                     .set("grains.high.spin", "[0,0,-8]")
                     .scene());
  CHECK(trial.run().grain().spin[2] == near(1, 0.01));
}

TEST_CASE("a run that made no joint says so", "[added]") {
  Trial<3> trial(pair_under<3>("cohesive_zone={tensile_strength=1e5,fracture_energy=2}", 1e-3).scene());
  CHECK_THAT(warnings_in(trial.run()), Catch::Contains("No joint was made"));
}

TEST_IN_2D_AND_3D("a cemented row of balls sags as a beam", "[added]") {
  // It stands on the floor, and gravity is sideways.
  Trial<D> trial(
      under<D>("cement={tensile_strength=1e7,young_modulus=1e9}", 0.3)
          .stack("row", 5)
          .set("gravity", Rig<D>::vec(0, 0))
          .set("stages",
               fmt::format("[{{duration=1e-3}},{{duration=2,time_step=0.02,solver.theta=1,gravity={}}}]",
                           Rig<D>::vec(g, 0)))
          .scene());
  const double area = D == 2 ? 0.02 : std::numbers::pi * 1e-4;
  const double inertia = area * 1e-4 / (D + 1);
  double sag = 0;
  for (int above = 1; above <= 5; ++above) {
    const double load = above * Rig<D>::mass * g;
    sag += 0.02 * load * (above * 0.01 * (above - 0.5) * 0.02 / (1e9 * inertia) + 1 / (0.4e9 * area));
  }
  CHECK(trial.run().grain(4).position[0] == near(sag, 0.01));
  CHECK(trial.last("joints") == 5);
}

TEST_IN_2D_AND_3D("cement holds across a period, processes and checkpoints", "[added]") {
  const Scene scene =
      under<D>("cement={tensile_strength=1e7,young_modulus=1e8}", 0.03)
          .set("cell.periodic.x", "[0,0.1]")
          .set("grains.pair", fmt::format("{{material='light',radius=0.01,positions=[{},{}]}}",
                                          Rig<D>::vec(0.09, 1), Rig<D>::vec(0.01, 1)))
          .set("grains.pair.velocities", fmt::format("[{},{}]", Rig<D>::vec(4, 0), Rig<D>::vec(4.02, 0)))
          .stepping(1e-3)
          .scene();
  for (const double joints : as_processes(2, [&] { return Trial<D>(scene).run().last("joints"); }))
    CHECK(joints == 1);
  Trial<D> trial(scene);
  CHECK(trial.run().grain().velocity[0] == near(4.01, 1e-4));
  CHECK(hash_through_checkpoints<D>(scene) == state_hash(trial.state()));
}

TEST_IN_2D_AND_3D("a cohesive zone takes its fracture energy", "[added]") {
  Trial<D> trial(pair_under<D>("cohesive_zone={tensile_strength=1e5,fracture_energy=2}", 2e-3, true)
                     .set("grains.pair.velocities", two<D>(0, 0.3))
                     .scene());
  const double energy = 2 * std::pow(0.02, D - 1);
  CHECK(trial.run().column("kinetic_energy")[0] - trial.last("kinetic_energy") == near(energy, 0.01));
  CHECK(trial.last("bond_dissipation") == near(energy, 0.01));
  CHECK(trial.last("joints") == 0);
  CHECK(balance_error_of(trial) < 1e-9);
}

TEST_CASE("joints between flush cubes last while those rock", "[added]") {
  const std::string law = GENERATE("cohesive_zone={tensile_strength=1e5,fracture_energy=10}",
                                   "cement={tensile_strength=1e6,young_modulus=1e8}");
  Trial<3> trial(under<3>(law, 0.02).stack("tower", 2, true).set("gravity", "[9.81,3,0]").scene());
  CHECK(trial.run().last("joints") == 2);
  CHECK(trial.state().contacts.points.size() == 8);
  CHECK(std::abs(trial.grain(1).position[0]) < 1e-4);
}

TEST_IN_2D_AND_3D("a cohesive zone covers only the area that the faces share, on any walls", "[added]") {
  PlainScene<D> scene = under<D>("cohesive_zone={tensile_strength=1e5,fracture_energy=2}", 2e-3);
  scene.stack("block", 1, true).set("grains.block.velocity", Rig<D>::vec(0, 1)).set("walls", "{}");
  const double slot = GENERATE(0.0, 0.01);
  std::vector<Face<D>> left = profile<D>({{{-1, 0}}, {{0.003 - slot, 0}}});
  const std::vector<Face<D>> right = profile<D>({{{0.003, 0}}, {{1, 0}}});
  if (GENERATE(false, true)) {
    scene.set("walls.right.facets", as_toml(right));
  } else {
    left.push_back(right[0]);
  }
  Trial<D> trial(scene.set("walls.left.facets", as_toml(left)).scene());
  CHECK(trial.run().last("bond_dissipation") == near(2 * (0.02 - slot) * std::pow(0.02, D - 2), 0.01));
}

TEST_CASE("an arch is joined by its feet alone", "[added]") {
  PlainScene<2> scene = under<2>("cohesive_zone={tensile_strength=1e5,fracture_energy=10}", 3e-3);
  scene.set("shapes.arch.vertices",
            "[[0,0],[0.01,0],[0.01,0.01],[0.09,0.01],[0.09,0],[0.1,0],[0.1,0.02],[0,0.02]]");
  Trial<2> trial(scene.set("grains.arch", "{material='light',shape='arch',velocity=[0,2]}").scene());
  CHECK(trial.run().last("bond_dissipation") == near(10 * 0.02, 0.01));
}

TEST_CASE("cement that is given less strength than it bears breaks", "[added]") {
  Trial<3> trial(under<3>("", 1)
                     .stack("ball", 1)
                     .set("solver.theta", 1)
                     .set("stages",
                          "[{duration=1e-3,contacts.default.cement={tensile_strength=1e6,young_modulus=1e9}},"
                          "{duration=0.01,gravity=[0,0,1000]},"
                          "{duration=0.01,contacts.default.cement={tensile_strength=1e4,young_modulus=1e9}}]")
                     .scene());
  CHECK(trial.run().grain().velocity[2] == near(10, 0.01));
}

TEST_CASE("keys of laws that mean nothing together are refused", "[added]") {
  const auto [law, complaint] = GENERATE(table<std::string, std::string>(
      {{"law='hertz-cylinders',restitution=1", "the law of disks"},
       {"friction=0.5,static_friction=0.4", "expected at least the friction"},
       {"law='none'," + water, "take no cohesion, bridge or joint"},
       {"cohesion=1," + water, "not two of them"},
       {"cement={tensile_strength=1e9,young_modulus=1e9}", "at least 10 times each strength"},
       {"cohesive_zone={tensile_strength=1,fracture_energy=1,stiffness=0.1}", "expected more than 0.5"}}));
  CHECK_THROWS_WITH(pair_under<3>(law, 1).scene(), Catch::Contains(complaint));
}

}  // namespace riprap::test
