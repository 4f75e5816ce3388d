#include <numbers>

#include "host/util/portable_math.hpp"
#include "kernels/laws/spring_dashpot.hpp"
#include "tests/support/law_rig.hpp"

namespace riprap::test {

namespace {

// The ball of these tests on a rigid plane, at unit speed.
const double hertz_stiffness = 4.0 / 3 * 1e8 * std::sqrt(0.01);
const double hertz_depth = std::pow(1.25 * Rig<3>::mass / hertz_stiffness, 0.4);
const double hertz_time = 2.94328 * hertz_depth;

}  // namespace

TEST_CASE("an undamped Hertz-Mindlin impact has Hertz's depth and time", "[damped]") {
  Trial<3> trial(under<3>("law='hertz-mindlin',restitution=1", 2 * hertz_time)
                     .stack("ball", 1)
                     .set("grains.ball.velocity", "[0,0,-1]")
                     .scene());
  CHECK(trial.run().grain().position[2] - 0.01 == near(hertz_time, 0.01));
  CHECK(largest_size(trial.column("max_overlap")) == near(hertz_depth, 0.01));
  CHECK(balance_error_of(trial) < 1e-9);
}

TEST_IN_2D_AND_3D("a damped spring gives its restitution at any step and ratio of sizes", "[damped]") {
  const std::string law = GENERATE(std::string(D == 2 ? "law='hertz-cylinders'" : "law='hertz-mindlin'"),
                                   std::string("law='spring-dashpot',stiffness=1e6"));
  const double restitution = GENERATE(0.1, 0.5, 1.0);
  const double other = GENERATE(0.01, 1.0);
  const double step = GENERATE(0.0, 1e-4, 7e-4, 1e-2);
  CAPTURE(law, restitution, other, step);
  PlainScene<D> scene =
      under<D>(fmt::format("{},restitution={}", law, restitution), step > 0 ? 0.03 : 6e-3)
          .set("grains.pair", fmt::format("{{material='light',radii=[{},0.01],positions=[{},{}]}}", other,
                                          Rig<D>::vec(0, 5 - other), Rig<D>::vec(0, 5.01005)))
          .set("grains.pair.velocities", two<D>(0, -0.1));
  Trial<D> trial((step > 0 ? scene.stepping(step) : scene).scene());
  trial.run();
  CHECK(trial.grain(1).velocity[D - 1] - trial.grain(0).velocity[D - 1] == near(0.2 * restitution, 0.01));
  CHECK(balance_error_of(trial) < 1e-9);
}

TEST_IN_2D_AND_3D("a block that lands flat has its restitution", "[damped]") {
  const double restitution = GENERATE(0.2, 0.9);
  const double step = GENERATE(0.0, 2e-3);
  PlainScene<D> scene =
      under<D>(fmt::format("law='spring-dashpot',stiffness=1e8,restitution={}", restitution), 6e-3)
          .stack("block", 1, true, 1e-5)
          .set("grains.block.velocity", Rig<D>::vec(0, -0.1));
  Trial<D> trial((step > 0 ? scene.stepping(step) : scene).scene());
  CHECK(trial.run().grain().velocity[D - 1] == near(0.1 * restitution, 0.01));
  CHECK(warnings_in(trial).empty());
}

TEST_CASE("a spinning square's corner has its restitution", "[damped]") {
  // Only its spin brings the corner down.
  const double angle = 0.2;
  const double arm = 0.01 * (std::cos(angle) - std::sin(angle));
  Trial<2> trial(under<2>("law='spring-dashpot',stiffness=1e10,restitution=0.5", 1e-4)
                     .stack("block", 1, true, 0.01 * (std::cos(angle) + std::sin(angle) - 1) + 1e-8)
                     .set("grains.block.angle", angle)
                     .set("grains.block.spin", 1.0)
                     .scene());
  CHECK(trial.run().grain().velocity[1] - arm * trial.grain().spin[0] == near(0.5 * arm, 0.01));
}

TEST_CASE("an oblique impact follows Mindlin's curve", "[damped]") {
  // The contact point's slip before and after, over friction times the normal speed; Chung and Ooi's test 5.
  const auto [before, after] =
      GENERATE(table<double, double>({{0.33, 0.17}, {1, 0.42}, {3, -0.99}, {5, -1.44}, {10, 3}}));
  Trial<3> trial(under<3>("law='hertz-mindlin',restitution=1,friction=0.3", 5 * hertz_time)
                     .set("materials.light.poisson_ratio", 0.3)
                     .stack("ball", 1)
                     .set("grains.ball.velocity", Rig<3>::vec(0.003 * before, -0.01))
                     .scene());
  const Grain<3> ball = trial.run().grain();
  CHECK((ball.velocity[0] - 0.01 * ball.spin[1]) / 0.003 == Approx(after).margin(0.02));
}

TEST_CASE("a disk at rest sinks as Hertz's cylinder does", "[damped]") {
  Trial<2> trial(under<2>("law='hertz-cylinders',restitution=0.1", 0.05)
                     .stack("disk", 1)
                     .set("gravity", "[0,-9.81]")
                     .scene());
  // Johnson's compression of half a cylinder: F / (pi E*) (2 ln(4 R / a) - 1).
  const double load = Rig<2>::mass * g;
  const double half_width = std::sqrt(4 * load * 0.01 / (std::numbers::pi * 1e8));
  CHECK(0.01 - trial.run().grain().position[1] ==
        near(load / (std::numbers::pi * 1e8) * (2 * std::log(4 * 0.01 / half_width) - 1), 1e-3));
}

TEST_IN_2D_AND_3D("a block below the bound of friction creeps no further than its tangential springs give",
                  "[damped]") {
  Trial<D> trial(
      under<D>("law='spring-dashpot',stiffness=1e5,tangential_stiffness=1e3,restitution=0.1,friction=1", 0)
          .stack("block", 1, true)
          .set("gravity", Rig<D>::vec(0, -g))
          .set("stages", fmt::format("[{{duration=0.05}},{{duration=1,gravity={}}}]", Rig<D>::vec(0.1, -g)))
          .scene());
  const double mass = 2500 * std::pow(0.02, D);
  // Its corners' normal springs tilt it too.
  CHECK(trial.run().grain().position[0] == near(mass * 0.1 / (2 * (D - 1)) * (1 / 1e3 + 1 / 1e5), 0.01));
}

TEST_CASE("the tangential force turns with a pair that turns as one", "[damped]") {
  const Vec<3> normal{{0, 0, 1}};
  const Spin<3> turning = GENERATE(Spin<3>{{0, 0, 1}}, Spin<3>{{0.6, 0, 0.8}}, Spin<3>{{0, 1, 0}});
  const LawParameters law{.friction = 1, .stiffness = 1e3};
  const double overlap = 1e-3;
  const Spin<3> start{{0.3, 0.2, 0}};
  double history[SpringDashpotLaw::history_size]{
      1, overlap, 0.5 * 1e3 * overlap * overlap, 2e3 / 7, 0, 0, start[0], start[1]};
  const int steps = 1000;
  const double h = 2.0 / steps;
  for (int k = 1; k <= steps; ++k) {
    Outcome<3> step{rotated<3>(normal, (k * h) * turning), -overlap, 0.5, {}, {}, {1, 0, {}, {}}, h, 0.5, 1};
    step.pairing.turning = turning;
    SpringDashpotLaw::remember(law, step, history);
  }
  CHECK(norm(recalled_spin<3>(history + SpringDashpotLaw::shear_force) - rotated<3>(start, 2.0 * turning)) <
        1e-3 * norm(start));
}

TEST_IN_2D_AND_3D("two balls that orbit in contact keep their force", "[damped]") {
  // Cohesion of 2 N holds them, and their orbit takes half of it.
  const double spin = std::sqrt(1 / (Rig<D>::mass * 0.00995));
  Trial<D> trial(
      under<D>("law='spring-dashpot',stiffness=1e4,restitution=0.5,friction=1,cohesion=2", 7 / spin)
          .set("grains.pair", fmt::format("{{material='light',radius=0.01,positions=[{},{}]}}",
                                          Rig<D>::vec(0, 1 - 0.00995), Rig<D>::vec(0, 1.00995)))
          .set("grains.pair.velocities", two<D>(0.00995 * spin, 0))
          .set("grains.pair.spin", D == 2 ? fmt::format("{}", -spin) : fmt::format("[0,{},0]", spin))
          .scene());
  CHECK(trial.run().last("max_overlap") == near(1e-4, 0.01));
  CHECK(Rig<D>::forward_spin(trial.grain()) == near(spin, 1e-3));
  CHECK(trial.last("kinetic_energy") == near(trial.column("kinetic_energy")[0], 1e-3));
}

TEST_CASE("a ball rebounds through a small grain whatever the gap under it", "[damped]") {
  const auto rebound = [](double gap) {
    Trial<3> trial(
        under<3>("law='hertz-mindlin',restitution=0.4", 4e-3)
            .set("materials.light.young_modulus", 1e9)
            .set("grains.pair", fmt::format("{{material='light',radii=[0.001,0.01],positions=[[0,0,"
                                            "{}],[0,0,0.0123]],velocities=[[0,0,0],[0,0,-2]]}}",
                                            0.001 + gap))
            .scene());
    return trial.run().grain(1).velocity[2];
  };
  CHECK(rebound(0) > 0.4 * 2);
  CHECK(rebound(2e-4) == near(rebound(0), 0.02));
}

TEST_CASE("a ball that strikes two others does so alike in a moving frame", "[damped]") {
  const auto speeds_in = [](double drift) {
    Trial<3> trial(
        under<3>("law='hertz-mindlin',restitution=1", 0.1)
            .set("walls", "{}")
            .set("grains.row",
                 fmt::format("{{material='light',radius=0.01,positions=[[-0.04,0,0],[0,0,0],[0.02,0,0]],"
                             "velocities=[[{1},0,0],[{0},0,0],[{0},0,0]]}}",
                             drift, drift + 1))
            .scene());
    trial.run();
    return Vec<3>{{trial.grain(0).velocity[0], trial.grain(1).velocity[0], trial.grain(2).velocity[0]}} -
           filled<3>(drift);
  };
  // SciPy's integration of Hertz's law gives -0.07095.
  const Vec<3> moving = speeds_in(100);
  CHECK(moving[0] == near(-0.07095, 0.03));
  CHECK(norm(moving - speeds_in(0)) < 3e-3);
}

TEST_IN_2D_AND_3D("a damped spring's history follows it from process to process", "[damped]") {
  const Scene scene = pair_under<D>("law='spring-dashpot',stiffness=1e3,restitution=0.5,friction=0.5", 0.1)
                          .set("grains.pair.velocities",
                               fmt::format("[{},{}]", Rig<D>::vec(30, 0.02), Rig<D>::vec(30.01, -0.02)))
                          .stepping(2e-4)
                          .scene();
  const double alone = Trial<D>(scene).run().grain().spin[D - 2];
  for (const double spin : as_processes(2, [&] { return Trial<D>(scene).run().grain().spin[D - 2]; }))
    CHECK(spin == near(alone, 1e-6));
  CHECK(std::abs(alone) > 0.1);
}

TEST_CASE("zones count each group's grains, and give their centre", "[damped]") {
  Trial<2> trial(under<2>("friction=0", 1)
                     .stack("still", 3, false, 1)
                     .stack("moving", 1, false, 1, 0.5)
                     .set("grains.moving.velocity", "[1,0]")
                     .set("zones.near.region", "[[-1,0],[1,1.04]]")
                     .scene());
  CHECK(trial.run().last("zones.near.still.count") == 2);
  CHECK(trial.last("zones.near.still.y") == near(1.02, 1e-12));
  CHECK(trial.column("zones.near.moving.x")[0] == 0.5);
  CHECK(trial.last("zones.near.moving.count") == 0);
}

TEST_CASE("a zone reaches over a period", "[damped]") {
  Trial<2> trial(under<2>("friction=0", 0.01)
                     .stack("ball", 1, false, 1, 0.01)
                     .set("cell.periodic.x", "[0,0.1]")
                     .set("zones.seam.region", "[[0.08,0],[0.12,2]]")
                     .scene());
  CHECK(trial.run().last("zones.seam.ball.x") == near(0.11, 1e-12));
}

}  // namespace riprap::test
