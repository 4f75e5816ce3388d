#include "tests/support/structure_rig.hpp"

namespace riprap::test {

TEST_CASE("a hardening bar follows its closed form through a load cycle", "[structures]") {
  const StructureTrial bar("bar", {GENERATE("solver.method=lemke", "solver.method=active-set"),
                                   GENERATE("members.bar.type=bar", "members.bar.type=quadratic-bar")});
  CHECK(bar.last("nodes.end.displacement_x") == near(25.64023e-3, 1e-5));
  CHECK(bar.last("nodes.root.reaction_x") == near(-70e3, 1e-6));
  CHECK(bar.result("relative_energy_error") < 1e-9);
}

TEST_CASE("a ball bounces to the square of its restitution", "[structures]") {
  const StructureTrial ball("bouncing_ball",
                            {"projectiles.ball.restitution=0.5", "stages.bounce.duration=0.6708"});
  CHECK(ball.last("projectiles.ball.gap") == Approx(0.25).margin(1e-3));
  // The impulse also holds one step of weight.
  CHECK(ball.result("contact_share") ==
        near(0.75 + 0.5e-3 / std::sqrt(ball.result("impact_energy") / 10), 1e-9));
}

TEST_CASE("a beam bends as Euler and Bernoulli say, whichever way it points", "[structures]") {
  const double rigidity = 210e9 * 0.0283e-6;
  const double weight = 7701 * 0.22e-3;
  const StructureTrial beam("cantilever",
                            {"nodes.tip={point=[0.48,0.64],force=[-8,6],moment=3}", "gravity=[4,-3]"});
  const double across = 10 * std::pow(0.8, 3) / 3 + 3 * 0.8 * 0.8 / 2 - 5 * weight * std::pow(0.8, 4) / 8;
  CHECK(beam.last("nodes.tip.displacement_x") == near(-0.8 * across / rigidity, 1e-9));
  CHECK(beam.last("nodes.tip.displacement_y") == near(0.6 * across / rigidity, 1e-9));
  CHECK(beam.result("period") == near(2 * M_PI * 0.64 / 3.516015 * std::sqrt(weight / rigidity), 1e-4));
}

TEST_CASE("a prop takes three eighths of a beam's weight, and a long step into one is warned of",
          "[structures]") {
  const Words propped{"nodes.tip={point=[0.8,0]}", "gravity=[0,-10]",
                      "obstacles.prop={hits='tip',direction=[0,1]}", "stages.push.time_step=0.1"};
  const StructureTrial beam("cantilever", propped);
  CHECK(beam.column("normal_force", "contacts.csv")[0] == near(0.375 * 10 * 7701 * 0.22e-3 * 0.8, 1e-9));
  CHECK(beam.summary["warnings"].empty());
  const StructureTrial late("cantilever", propped + Words{"obstacles.prop.gap=1e-5"});
  CHECK_THAT(late.summary["warnings"][0], Catch::Contains("Shorten the time step"));
}

TEST_CASE("a bar stays against an obstacle for twice its length over the wave speed", "[structures]") {
  const StructureTrial bar("bar", {"nodes={root={point=[0,0]},end={point=[1,0]}}", "members.bar.elements=200",
                                   "initial_velocity=[1,0]", "obstacles.stop={hits='end',direction=[-1,0]}",
                                   "stages.cycle={name='cycle',time_step=5e-7,duration=5e-4}"});
  const std::vector<double> impulses = bar.column("obstacles.stop.impulse");
  const auto steps =
      std::count_if(impulses.begin(), impulses.end(), [](double impulse) { return impulse > 0; });
  CHECK(5e-7 * static_cast<double>(steps) == near(2 / std::sqrt(210e9 / 7800), 0.03));
}

TEST_CASE("the portal frame shares out the impact as in the thesis", "[structures]") {
  const StructureTrial frame("portal_frame");
  CHECK(frame.result("rebound_speed") == Approx(1.7).margin(0.15));
  CHECK(frame.result("plastic_share") == Approx(0.86).margin(0.015));
  CHECK(frame.result("contact_share") == Approx(0.02).margin(0.003));
  CHECK(frame.result("relative_energy_error") < 1e-9);
  CHECK(frame.summary["worst_residual"] < 1e-9);
  CHECK_THAT(frame.scratch.read("out/report.html"), Catch::Contains("hinges") &&
                                                        Catch::Contains("stress path") &&
                                                        Catch::Contains("Energy balance"));
}

TEST_CASE("the LCP and the QP take the same steps through yield and contact", "[structures]") {
  const Words early{"members.beam.elements=8", "projectiles.mass.gap=1e-3", "projectiles.mass.speed=5",
                    "stages.drop.duration=0.05"};
  const StructureTrial lcp("impacted_beam", early);
  const StructureTrial qp("impacted_beam", early + Words{"solver.method=active-set"});
  CHECK(lcp.last("yielding_points") * lcp.last("projectiles.mass.impulse") > 0);
  for (const char* name : {"members.beam.start.moment", "projectiles.mass.impulse", "plastic_dissipation"})
    CHECK(qp.last(name) == near(lcp.last(name), 1e-7));
}

}  // namespace riprap::test
