#include "tests/support/rig.hpp"

namespace riprap::test {

namespace {

// Moment of inertia over mass * radius^2.
template <int D>
constexpr double inertia = D == 2 ? 1.0 / 2 : 2.0 / 5;

template <int D>
Rig<D>& on_slope(Rig<D>& rig, double tangent) {
  const double cosine = 1 / std::sqrt(1 + tangent * tangent);
  return rig.grain(0, rig.radius)
      .floor()
      .set("gravity", rig.vec(g * tangent * cosine, -g * cosine))
      .lasting(0.1);
}

}  // namespace

TEST_IN_2D_AND_3D("a sliding grain ends rolling at 2/3 or 5/7 of its speed, without lifting", "[physics]") {
  const std::string method = GENERATE("gauss-seidel", "jacobi", "sequential");
  Rig<D> rig;
  Trial<D> trial(rig.grain(0, rig.radius, 1)
                     .floor()
                     .gravity()
                     .law("friction", 0.3)
                     .set("solver.method", method)
                     .lasting(0.2)
                     .scene());
  while (trial.experiment.simulation().time() < 0.04995) trial.experiment.advance();
  CHECK(trial.grain().velocity[0] == near(1 - 0.3 * g * 0.05, 1e-9));
  CHECK(trial.grain().position[D - 1] == near(rig.radius, 1e-10));

  const double kept = D == 2 ? 2.0 / 3 : 5.0 / 7;
  CHECK(trial.run().grain().velocity[0] == near(kept, 1e-9));
  CHECK(rig.forward_spin(trial.grain()) * rig.radius == near(kept, 1e-9));
  CHECK(trial.last("sliding_dissipation") == near((1 - kept) * rig.mass / 2, 1e-9));
}

TEST_CASE("friction in 3D opposes the slip whatever its direction", "[physics]") {
  Rig<3> rig;
  rig.grain(0, rig.radius).floor().gravity().law("friction", 0.3).set("walls.floor.velocity", "[3, -4, 0]");
  const Grain<3> grain = Trial<3>(rig.lasting(0.1).scene()).run().grain();
  CHECK(grain.velocity[0] == near(0.6 * 0.03 * g, 1e-9));
  CHECK(grain.velocity[1] == near(-0.8 * 0.03 * g, 1e-9));
}

TEST_IN_2D_AND_3D("on a slope a grain rolls below the critical angle and slips above it", "[physics]") {
  const double critical = 0.2 * (1 + 1 / inertia<D>);
  const double tangent = critical * GENERATE(0.98, 1.02);
  const double cosine = 1 / std::sqrt(1 + tangent * tangent);
  Rig<D> rig;
  const Grain<D> grain = Trial<D>(on_slope(rig, tangent).law("friction", 0.2).scene()).run().grain();
  const double rim = rig.forward_spin(grain) * rig.radius;
  if (tangent < critical) {
    CHECK(grain.velocity[0] == near(0.1 * g * tangent * cosine / (1 + inertia<D>), 1e-8));
    CHECK(rim == near(grain.velocity[0], 1e-8));
  } else {
    CHECK(grain.velocity[0] == near(0.1 * g * cosine * (tangent - 0.2), 1e-8));
    CHECK(rim == near(0.1 * g * cosine * 0.2 / inertia<D>, 1e-8));
  }
}

TEST_IN_2D_AND_3D("a grain that cannot roll sticks below the friction angle and slides above it",
                  "[physics]") {
  const double tangent = GENERATE(0.29, 0.31);
  Rig<D> rig;
  const Grain<D> grain =
      Trial<D>(on_slope(rig, tangent).law("friction", 0.3).law("rolling_friction", 1).scene()).run().grain();
  const double expected = 0.1 * g * std::max(tangent - 0.3, 0.0) / std::sqrt(1 + tangent * tangent);
  CHECK(grain.velocity[0] == Approx(expected).epsilon(1e-7).margin(1e-11));
  CHECK(std::abs(rig.forward_spin(grain)) < 1e-9);
}

TEST_IN_2D_AND_3D("a rolling grain stops at the right distance and stays stopped", "[physics]") {
  Rig<D> rig;
  rig.grain(0, rig.radius, 0.2, 0, 20).floor().gravity().law("friction", 0.5).law("rolling_friction", 0.1);
  Trial<D> trial(rig.set("solver.tolerance", 1e-4).lasting(1).scene());
  while (trial.experiment.simulation().time() < 0.4) trial.experiment.advance();
  const double stop = trial.grain().position[0];
  CHECK(stop == near(0.04 * (1 + inertia<D>) / (2 * 0.1 * g), 1e-4));
  CHECK(trial.run().grain().position[0] == near(stop, 1e-12));
  CHECK(std::abs(trial.grain().velocity[0]) < 1e-14);
  CHECK(trial.last("rolling_dissipation") == near((1 + inertia<D>)*rig.mass * 0.02, 1e-4));
}

TEST_IN_2D_AND_3D("rolling friction between unequal grains uses the effective radius", "[physics]") {
  // Cohesion presses them together with a known force, and only the small one spins.
  Rig<D> rig;
  rig.grain(0, 0, 0, 0, 100)
      .grain(0.04, 0, 0, 0, 0, 0.03)
      .law("cohesion", rig.mass)
      .law("rolling_friction", 0.2);
  Trial<D> trial(rig.lasting(0.1).scene());
  const double impulse = 0.2 * rig.mass * 0.0075 * 0.1;
  const double small_inertia = inertia<D> * rig.mass * 1e-4;
  CHECK(rig.forward_spin(trial.run().grain(0)) == near(100 - impulse / small_inertia, 1e-9));
  CHECK(rig.forward_spin(trial.grain(1)) == near(impulse / (small_inertia * std::pow(3, D + 2)), 1e-9));
}

TEST_IN_2D_AND_3D("cohesion adds to the friction bound", "[physics]") {
  Rig<D> rig;
  rig.grain(0, rig.radius, 1).floor().gravity().law("friction", 0.3).law("cohesion", rig.mass * g);
  CHECK(Trial<D>(rig.lasting(0.02).scene()).run().grain().velocity[0] == near(1 - 0.3 * 2 * g * 0.02, 1e-9));
}

TEST_IN_2D_AND_3D("each pair of materials has its own law", "[physics]") {
  Rig<D> rig;
  rig.grain(0, rig.radius, 1)
      .floor()
      .gravity()
      .law("friction", 0.3)
      .set("materials.ice", "{}")
      .set("walls.floor.material", "ice");
  rig.set("contacts.slippery", "{ between = ['ice', 'glass'], friction = 0.05 }");
  CHECK(Trial<D>(rig.lasting(0.02).scene()).run().grain().velocity[0] == near(1 - 0.05 * g * 0.02, 1e-9));
}

}  // namespace riprap::test
