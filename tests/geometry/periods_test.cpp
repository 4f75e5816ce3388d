// A wall of facets repeats with the cell.
#include "tests/support/surface_rig.hpp"

namespace riprap::test {

namespace {

// With no friction, in a period of 0.1.
template <int D>
PlainScene<D> on_sawtooth(const std::string& kind, double start) {
  PlainScene<D> rig(1);
  make_kind(rig, kind);
  rig.stepping(1e-3)
      .set("cell.periodic.x", "[0,0.1]")
      .set("solver.tolerance", 1e-11)
      .set("solver.max_sweeps", 3000);
  if (D == 3) rig.set("cell.periodic.y", "[-0.05,0.05]");
  rig.set("walls", "{}")
      .set("walls.floor.facets",
           as_toml(profile<D>({{{start, 0}}, {{start + 0.06, 0.002}}, {{start + 0.1, 0}}})));
  rig.set("grains.g.positions", as_toml(Face<D>{place<D>(0.02, 0.013)})).set("contacts.default.friction", 0);
  return rig;
}

}  // namespace

TEST_IN_2D_AND_3D("a profile driven under a grain does what the grain does when it is thrown over it",
                  "[geometry]") {
  const std::string kind = GENERATE("ball", "block", "meshed");
  CAPTURE(kind);
  PlainScene<D> driven = on_sawtooth<D>(kind, -0.03);
  driven.set("walls.floor.velocity", as_toml(place<D>(1.2, 0)));
  PlainScene<D> thrown = on_sawtooth<D>(kind, 0.27);
  thrown.set("grains.g.velocity", as_toml(place<D>(-1.2, 0)));
  Trial<D> one(driven.scene());
  Trial<D> other(thrown.scene());
  const Grain<D> a = one.run().grain();
  const Grain<D> b = other.run().grain();
  // Bounces magnify rounding.
  CHECK(a.velocity[0] - 1.2 == near(b.velocity[0], kind == "ball" ? 1e-6 : 0.05));
  CHECK(a.position[D - 1] > 0.005);
  CHECK(b.velocity[0] < -1);
  CHECK(std::max(one.state().totals.peak_overlap, other.state().totals.peak_overlap) < 1e-4);
}

TEST_IN_2D_AND_3D("friction over a floor of facets is positive, whichever wall is driven and whichever way",
                  "[geometry]") {
  const std::string driven = GENERATE("floor", "lid");
  const double speed = GENERATE(1.0, -1.0);
  CAPTURE(driven, speed);
  PlainScene<D> rig(1);
  // The default accuracy would let this flat block sink by 2e-3 of its height.
  rig.weightless()
      .stepping(2e-3)
      .set("solver.accuracy", 2e-5)
      .set("shapes.block.box", as_toml(place<D>(0.03, 0.01, 0.03)))
      .stack("g", 1, true, -0.005);
  rig.set("cell.periodic.x", "[0,0.1]")
      .set("walls", "{}")
      .set("walls.floor.facets", as_toml(profile<D>({{{-5, 0}}, {{5, 0}}})));
  if (D == 3) rig.set("cell.periodic.y", "[-0.05,0.05]");
  rig.set("walls.lid", fmt::format("{{point={},normal={},mass=1,pressure=1e4,material='rough'}}",
                                   as_toml(place<D>(0, 0.01)), as_toml(place<D>(0, -1))));
  rig.set("materials.rough.density", 1).set("contacts.grip", "{between=['light','rough'],friction=0.8}");
  Trial<D> trial(rig.set("walls." + driven + ".velocity", as_toml(place<D>(speed, 0))).scene());
  CHECK(trial.run().last("friction") == near(0.3, 1e-3));
  CHECK(std::abs(trial.last("strain")) == near(100, 1e-3));
  CHECK(trial.last("solid_fraction") == near(D == 2 ? 0.3 : 0.09, 1e-3));
}

TEST_CASE("a periodic wall keeps what overhangs its ends, and says so if it is cut", "[geometry]") {
  PlainScene<2> rig = on_sawtooth<2>("ball", 0);
  rig.set("walls.floor.facets", "[[[0,0],[0.1,0]],[[0.09,0.002],[0.13,0.002]]]")
      .set("stages.only.duration", 0.1);
  Trial<2> trial(rig.scene());
  CHECK(trial.run().grain().position[1] == near(0.012, 1e-6));
  CHECK(trial.model.scene.warnings.empty());
  rig.set("walls.floor.facets", "[[0,0],[0.15,0.002],[0.3,0]]");
  CHECK_THAT(Trial<2>(rig.scene()).model.scene.warnings.at(0), Catch::Contains("does not repeat"));
}

TEST_CASE("a skewed floor that is cut to the cell says so", "[geometry]") {
  PlainScene<3> rig(0.1);
  rig.stack("ball", 1).set("cell.periodic", "{x=[0,1],y=[0,1]}");
  rig.set("walls", "{floor={facets=[[0,0,0],[1,0,0],[2,1,0],[1,1,0]]}}");
  CHECK_THAT(Trial<3>(rig.scene()).model.scene.warnings.at(0), Catch::Contains("does not repeat"));
}

TEST_CASE("a wall of facets is refused in a cell that deforms", "[geometry]") {
  PlainScene<2> rig = on_sawtooth<2>("ball", 0);
  rig.set("cell.periodic.y", "[-0.05,0.05]").set("cell.shear_rate", 1);
  CHECK_THROWS_WITH(rig.scene(), Catch::Contains("a cell that deforms cannot be used with walls"));
}

}  // namespace riprap::test
