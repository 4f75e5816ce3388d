#include "host/util/portable_math.hpp"
#include "tests/support/rig.hpp"

namespace riprap::test {

TEST_IN_2D_AND_3D("free flight is exact", "[physics]") {
  Rig<D> rig;
  const Grain<D> grain = Trial<D>(rig.grain(0, 1, 2, 3).gravity().lasting(0.5, 1e-2).scene()).run().grain();
  CHECK(grain.position[0] == near(1, 1e-13));
  CHECK(grain.position[D - 1] == near(1 + 1.5 - g / 8, 1e-13));
}

TEST_IN_2D_AND_3D("bounce n reaches e^2n of the drop", "[physics]") {
  const double e = GENERATE(0.5, 0.9, 1.0);
  Rig<D> rig;
  Trial<D> trial(
      rig.grain(0, 0.1 + rig.radius).floor().gravity().law("restitution", e).lasting(1, 2e-5).scene());
  double before = 0;
  for (int bounce = 1; bounce <= 3;) {
    trial.experiment.advance();
    const Grain<D> grain = trial.grain();
    if (before > 0 && grain.velocity[D - 1] <= 0) {
      // An impact is placed in time to within one step, so in height to within one step's travel.
      CHECK(std::abs(grain.position[D - 1] - rig.radius - 0.1 * std::pow(e, 2 * bounce++)) <
            2e-5 * std::sqrt(0.2 * g));
    }
    before = grain.velocity[D - 1];
  }
  CHECK(trial.state().totals.peak_overlap < 1e-12);
}

TEST_IN_2D_AND_3D("a bouncing grain comes to rest on the floor", "[physics]") {
  Rig<D> rig;
  Trial<D> trial(rig.grain(0, 0.03).floor().gravity().law("restitution", 0.5).lasting(0.4).scene());
  CHECK(std::abs(trial.run().grain().velocity[D - 1]) < 1e-12);
  CHECK(trial.grain().position[D - 1] == near(rig.radius, 1e-10));
  CHECK(trial.state().contacts.balls.at(0).force.normal() == near(rig.mass * g, 1e-9));
}

TEST_IN_2D_AND_3D("unequal grains collide by Newton's law, also across a period", "[physics]") {
  Rig<D> rig;
  rig.grain(0.97, 0, 1)
      .grain(0.03, 0, -1, 0, 0, 0.02)
      .law("restitution", 0.6)
      .set("cell.periodic.x", "[0, 1]");
  Trial<D> trial(rig.lasting(0.03).scene());
  const double heavier = 1 << D;
  const double centre = (1 - heavier) / (1 + heavier);
  CHECK(trial.run().grain(0).velocity[0] == near(centre - 0.6 * (1 - centre), 1e-9));
  CHECK(trial.grain(1).velocity[0] == near(centre + 0.6 * (1 + centre), 1e-9));
}

TEST_IN_2D_AND_3D("contact k of a column carries k weights", "[physics]") {
  const std::string method = GENERATE("gauss-seidel", "jacobi", "sequential");
  constexpr Index count = 12;
  Rig<D> rig;
  for (Index i = 0; i < count; ++i) rig.grain(0, (2 * i + 1) * rig.radius);
  const State<D> state =
      Trial<D>(rig.floor().gravity().set("solver.method", method).lasting(0.005).scene()).run().state();
  REQUIRE(state.contacts.balls.size() == count);
  for (const BallContact<D>& pair : state.contacts.balls) {
    CHECK(pair.force.normal() == near((pair.b == count ? count : count - pair.b) * rig.mass * g, 1e-7));
  }
  CHECK(state.totals.unconverged_steps == 0);
}

TEST_IN_2D_AND_3D("a rigid inelastic contact never adds energy, even from an overlapping start",
                  "[physics]") {
  const double friction = GENERATE(0.0, 0.5);
  Rig<D> rig;
  Key counter = 0;
  const auto draw = [&] { return random_unit(7, 0, counter++) - 0.5; };
  for (int row = 0; row < 6; ++row) {
    for (int column = 0; column < 6; ++column) {
      const std::array<double, 5> r{draw(), draw(), draw(), draw(), draw()};
      rig.grain(0.017 * column + 0.004 * r[0], 0.007 + 0.017 * row + 0.004 * r[1], r[2], r[3], 50 * r[4]);
    }
  }
  rig.floor().law("friction", friction).set("solver.tolerance", 1e-4).set("output.sample_interval", 1e-4);
  const std::vector<double> energy = Trial<D>(rig.lasting(0.02).scene()).run().column("kinetic_energy");
  for (std::size_t step = 1; step < energy.size(); ++step)
    CHECK(energy[step] <= energy[step - 1] * (1 + 1e-12));
  CHECK(energy.back() < energy.front() / 1.5);
}

TEST_IN_2D_AND_3D("an overlap at rest is held, not pushed out", "[physics]") {
  Rig<D> rig;
  Trial<D> trial(rig.grain(0, 0.008).grain(0, 0.022).floor().gravity().lasting(0.05).scene());
  CHECK(trial.run().grain(1).position[D - 1] == near(0.022, 1e-9));
  CHECK(trial.last("kinetic_energy") < 1e-20);
}

TEST_IN_2D_AND_3D("simultaneous impacts with restitution lose energy or keep it", "[physics]") {
  const double e = GENERATE(0.9, 1.0);
  Rig<D> rig;
  rig.grain(-0.025, 0, 1);
  for (int i = 0; i < 5; ++i) rig.grain(0.02 * i, 0);
  const std::vector<double> energy =
      Trial<D>(rig.law("restitution", e).lasting(0.02).scene()).run().column("kinetic_energy");
  for (const double now : energy) CHECK(now <= energy.front() * (1 + 1e-8));
  if (e == 1) CHECK(energy.back() == near(energy.front(), 1e-8));
}

TEST_IN_2D_AND_3D("a pair left out of a step is taken in when an impact closes it", "[physics]") {
  // The lid's push is not foreseen, so the first try at the step sees neither gap.
  Rig<D> rig;
  rig.grain(0, 0.0101).floor().wall("lid", rig.vec(0, 0.0202), rig.vec(0, -1));
  Trial<D> trial(rig.set("walls.lid.mass", 1).set("walls.lid.force", 1e5).lasting(1e-3).scene());
  CHECK(trial.run().state().totals.redone_steps > 0);
  CHECK(trial.state().totals.peak_overlap < 1e-9);  // a missed pair would overlap by 1e-4
}

TEST_IN_2D_AND_3D("cohesion holds up to its force and lets go above it", "[physics]") {
  const double load = GENERATE(0.99, 1.01);
  const double range = GENERATE(0.0, 1e-3);
  Rig<D> rig;
  // Two grains hang from a ceiling by the upper one; the lower one's bond is twice as strong as it needs.
  const double cohesion = 2 * rig.mass * g / load;
  rig.grain(0, -0.01).grain(0, -0.03).wall("ceiling", rig.vec(0, 0), rig.vec(0, -1)).gravity();
  rig.law("cohesion", cohesion).law("cohesion_range", range).set("solver.tolerance", 1e-4);
  Trial<D> trial(rig.lasting(0.3).scene());
  const double fall = -0.01 - trial.run().grain(0).position[D - 1];
  CHECK(trial.grain(0).position[D - 1] - trial.grain(1).position[D - 1] == near(0.02, 1e-4));
  if (load < 1) {
    CHECK(std::abs(fall) < 1e-7);
    CHECK(trial.last("walls.ceiling.normal_force") == near(-2 * rig.mass * g, 1e-3));
  } else {
    CHECK(fall > 0.05);
  }
}

TEST_IN_2D_AND_3D("cohesion pulls within its range and not beyond", "[physics]") {
  const double gap = GENERATE(0.9e-3, 1.1e-3);
  Rig<D> rig;
  rig.grain(0, 0).grain(0.02 + gap, 0).law("cohesion", rig.mass).law("cohesion_range", 1e-3);
  Trial<D> trial(rig.lasting(0.01).scene());
  CHECK(trial.run().grain().velocity[0] == near(gap < 1e-3 ? 0.01 : 0, 1e-10));
  CHECK(trial.last("work_of_cohesion") == near(trial.last("kinetic_energy"), 1e-10));
}

}  // namespace riprap::test
