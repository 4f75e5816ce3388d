#include <numbers>

#include "tests/support/rig.hpp"

namespace riprap::test {

namespace {

struct Collision {
  double duration = 0;
  double deepest = 0;
  double speed_after = 0;
};

// Two equal grains that meet at a relative speed of 1.
template <int D>
Collision collide(Rig<D>& rig, double expected_duration) {
  const double h = expected_duration / 500;
  Trial<D> trial(
      rig.grain(0, 0, 0.5).grain(0.02 + 10 * h, 0, -0.5).lasting(1.2 * expected_duration, h).scene());
  Collision collision;
  while (!trial.experiment.finished()) {
    trial.experiment.advance();
    collision.duration += trial.experiment.last_step().max_overlap > 0 ? h : 0;
  }
  for (const double error : trial.column("energy_error")) CHECK(std::abs(error) < 1e-4 * rig.mass / 4);
  return {collision.duration, trial.state().totals.peak_overlap, 2 * trial.grain(1).velocity[0]};
}

template <int D>
Rig<D>& hertz_glass(Rig<D>& rig) {
  return rig.set("contacts.default.law", "hertz")
      .set("materials.glass.young_modulus", 7e10)
      .set("materials.glass.poisson_ratio", 0.2);
}

}  // namespace

TEST_IN_2D_AND_3D("a linear spring gives half a period of a harmonic oscillator", "[physics]") {
  Rig<D> rig;
  const double frequency = std::sqrt(1e7 / (rig.mass / 2));
  const Collision seen =
      collide(rig.set("contacts.default.law", "linear").law("stiffness", 1e7), std::numbers::pi / frequency);
  CHECK(seen.duration == near(std::numbers::pi / frequency, 3e-3));
  CHECK(seen.deepest == near(1 / frequency, 1e-4));
  CHECK(seen.speed_after == near(1, 1e-4));
}

TEST_CASE("two spheres collide as Hertz found", "[physics]") {
  Rig<3> rig;
  const double modulus = 7e10 / (2 * (1 - 0.04));
  const double deepest = std::pow(15 * (rig.mass / 2) / (16 * modulus * std::sqrt(0.005)), 0.4);
  const Collision seen = collide(hertz_glass(rig), 2.9432 * deepest);
  CHECK(seen.duration == near(2.9432 * deepest, 3e-3));
  CHECK(seen.deepest == near(deepest, 1e-4));
  CHECK(seen.speed_after == near(1, 1e-4));
}

TEST_IN_2D_AND_3D("damped springs settle at the static overlap, with a step far above their period",
                  "[physics]") {
  Rig<D> rig;
  rig.grain(0, rig.radius)
      .floor()
      .gravity()
      .set("solver.theta", 1)
      .law("cohesion", rig.mass * g)
      .lasting(0.2, 1e-3);
  const double force = 2 * rig.mass * g;
  SECTION("linear") {
    Trial<D> trial(rig.set("contacts.default.law", "linear").law("stiffness", 1e7).scene());
    CHECK(trial.run().last("max_overlap") == near(force / 1e7, 1e-7));
    CHECK(trial.last("elastic_energy") == near(force * force / 2e7, 1e-7));
    CHECK(std::abs(trial.last("energy_error")) < 1e-7 * trial.last("elastic_energy"));
  }
  SECTION("Hertz, on a rigid floor") {
    const double overlap = std::pow(3 * force * 0.96 / (4 * 7e10 * std::sqrt(rig.radius)), 2.0 / 3);
    CHECK(Trial<D>(hertz_glass(rig).scene()).run().last("max_overlap") == near(overlap, 1e-7));
  }
}

TEST_IN_2D_AND_3D("springs have exact Coulomb friction too", "[physics]") {
  Rig<D> rig;
  rig.grain(0, rig.radius - rig.mass * g / 1e7, 1).floor().gravity().law("friction", 0.3);
  Trial<D> trial(rig.set("contacts.default.law", "linear").law("stiffness", 1e7).lasting(0.2).scene());
  CHECK(trial.run().grain().velocity[0] == near(D == 2 ? 2.0 / 3 : 5.0 / 7, 1e-9));
}

TEST_CASE("a step too long for undamped springs is warned of", "[physics]") {
  Rig<2> rig;
  rig.grain(0, 0).set("contacts.default.law", "linear").law("stiffness", 1e7);
  CHECK(Trial<2>(rig.lasting(1, 1e-5).scene()).model.scene.warnings.empty());
  CHECK_THAT(Trial<2>(rig.lasting(1, 1e-3).scene()).model.scene.warnings.at(0),
             Catch::Contains("too long to follow a bounce"));
}

}  // namespace riprap::test
