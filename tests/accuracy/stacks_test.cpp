// Stacks and unlike masses, which sweeps alone get wrong, with no solver setting.
#include "host/run/run.hpp"
#include "tests/support/plain_scene.hpp"
#include "tests/support/thread_communicator.hpp"

namespace riprap::test {

namespace {

template <int D>
void check_unmoved(Trial<D>& trial, double diameters) {
  const State<D> end = trial.run().state();
  double furthest = 0;
  for (const Grain<D>& grain : end.grains)
    furthest = std::max(furthest, norm(grain.position - trial.start.grains[grain.id].position));
  CHECK(furthest < diameters * PlainScene<D>::size);
  CHECK(warnings_in(trial).empty());
}

}  // namespace

TEST_IN_2D_AND_3D("a tower of 100 blocks stands, at a few sweeps a step", "[accuracy]") {
  Trial<D> trial(PlainScene<D>(D == 2 ? 2 : 0.3).stack("tower", 100, true).stepping(1e-3).scene());
  check_unmoved(trial, 2e-4);
  CHECK(trial.state().totals.sweeps < 30 * trial.state().totals.steps);
}

TEST_IN_2D_AND_3D("a column of 1000 balls does not sink, and the floor bears its weight", "[accuracy]") {
  Trial<D> trial(PlainScene<D>(0.2).stack("column", 1000).stepping(1e-3).scene());
  check_unmoved(trial, 2e-4);
  CHECK(trial.last("walls.floor.normal_force") == near(1000 * Rig<D>::mass * g, 1e-6));
}

TEST_IN_2D_AND_3D("a ball rests on balls a million times lighter, or stops dead on them", "[accuracy]") {
  const double ratio = GENERATE(1e3, 1e6);
  const double drop = GENERATE(0.0, 0.02);
  const bool gives_step = GENERATE(true, false);
  CAPTURE(ratio, drop, gives_step);
  PlainScene<D> scene(0.2);
  if (gives_step) scene.stepping(1e-3);
  Trial<D> trial(scene.stack("column", 10).heavy(ratio, 0.2 + drop).scene());
  const Grain<D> top = trial.run().grain(10);
  CHECK(top.position[D - 1] == Approx(0.21).epsilon(0).margin(2e-4 * 0.02));
  CHECK(std::abs(top.velocity[D - 1]) < 1e-5);
  CHECK(trial.last("walls.floor.normal_force") == near((ratio + 10) * Rig<D>::mass * g, 1e-4));
  CHECK(warnings_in(trial).empty());
}

TEST_CASE("a lid of a million grains' mass falls on a bed, and the floor bears it", "[accuracy]") {
  const double mass = 1e6 * Rig<2>::mass;
  Trial<2> trial(
      PlainScene<2>(0.3)
          .set("grains.bed", "{material='light',count=20,radius=[0.008,0.012],region=[[0,0],[0.1,0.11]]}")
          .set("materials.smooth", "{}")
          .set("contacts.sides", "{between=['light','smooth'],friction=0}")
          .set("walls.left", "{point=[0,0],normal=[1,0],material='smooth'}")
          .set("walls.right", "{point=[0.1,0],normal=[-1,0],material='smooth'}")
          .set("walls.lid", fmt::format("{{point=[0,0.11],normal=[0,-1],mass={}}}", mass))
          .stepping(1e-3)
          .scene());
  CHECK(trial.run().last("walls.floor.normal_force") == near(mass * g, 1e-3));
  CHECK(trial.last("mean_violation") < 2e-4);
  CHECK(trial.state().totals.unconverged_steps == 0);
}

TEST_CASE("a lattice bears a top row that is a million times denser", "[accuracy]") {
  const auto rows = [](int first, int end) {
    Words places;
    for (int row = first; row < end; ++row) {
      for (int k = 0; k < 10; ++k)
        places.push_back(Rig<2>::vec(0.02 * k + 0.01 * (row % 2), 0.01 + 0.01 * std::sqrt(3.0) * row));
    }
    return fmt::format("radius=0.01,positions=[{}]", fmt::join(places, ","));
  };
  Trial<2> trial(PlainScene<2>(2e-3)
                     .set("cell.periodic.x", "[0,0.2]")
                     .set("materials.heavy.density", 2.5e9)
                     .set("grains.bed", "{material='light'," + rows(0, 10) + "}")
                     .set("grains.top", "{material='heavy'," + rows(10, 11) + "}")
                     .set("solver.max_sweeps", 100'000)
                     .stepping(5e-4)
                     .scene());
  CHECK(trial.run().last("walls.floor.normal_force") == near((1e7 + 100) * Rig<2>::mass * g, 1e-3));
  CHECK(trial.state().totals.unconverged_steps == 0);
}

TEST_CASE("a tower beside a flow stands", "[accuracy]") {
  Trial<2> trial(
      PlainScene<2>(1.5)
          .stack("tower", 60, true)
          .set("grains.flow",
               "{material='light',count=12,radius=[0.008,0.012],region=[[0.95,0.45],[1.05,0.55]]}")
          .set("walls.drum",
               "{facets=[[0.94,0.44],[1.06,0.44],[1.06,0.56],[0.94,0.56],[0.94,0.44]],point=[1,0.5],spin=5}")
          .scene());
  const Grain<2> top = trial.run().grain(59);
  CHECK(top.position[1] == near(1.19, 1e-4));
  CHECK(std::abs(top.position[0]) < 2e-4 * 0.02);
  CHECK(trial.last("kinetic_energy") > 1e-3);
}

TEST_CASE("a flow with nothing at rest beside it is left to the sweeps", "[accuracy]") {
  Trial<2> trial(project_scene(
      "granular/periodic_shear",
      {"grains.sample.count=100", "grains.sample.region=[[0,0],[0.205,0.205]]", "study={}",
       "cell={periodic={x=[0,0.205],y=[0,0.205]},y.stress=1e4,shear_rate=5}", "stages=[{duration=0.5}]"}));
  CHECK(trial.run().last("contacts") > 50);
  CHECK(trial.state().totals.errors.direct_solves == 0);
}

TEST_CASE("a tower stands beside a flow that would be swept in single precision", "[accuracy]") {
  PlainScene<2> scene(4);
  scene.stack("tower", 100, true)
      .set("grains.flow", "{material='light',count=60,radius=[0.008,0.012],region=[[0.9,0.4],[1.1,0.6]]}")
      .set("walls.drum",
           "{facets=[[0.89,0.39],[1.11,0.39],[1.11,0.61],[0.89,0.61],[0.89,0.39]],point=[1,0.5],spin=3}");
  const Grain<2> top = Trial<2>(scene.scene()).run().grain(99);
  CHECK(norm(top.position - Vec<2>{{0, 1.99}}) < 2e-4 * 0.02);
}

TEST_CASE("several processes finish a step directly too", "[accuracy][parallel]") {
  const Scene scene = PlainScene<2>(0.1).stack("column", 10).heavy(1e6, 0.22).scene();
  const Scratch scratch;
  as_processes(3, [&] {
    return run_scene(scene, {scratch / "out", FolderUse::overwrite, {Backend::cpu, {1}, {}}});
  });
  const nlohmann::json summary = summary_in(scratch / "out");
  CHECK(summary["direct_solves"] > 0);
  CHECK(summary["warnings"].empty());
  CHECK(summary["walls"]["floor"]["normal_force"] == near((1e6 + 10) * Rig<2>::mass * g, 1e-4));
}

TEST_CASE("a stiff mesh under a ramped load has Hooke's stress", "[accuracy]") {
  PlainScene<2> scene(0.3);
  if (GENERATE(true, false)) scene.stepping(1e-3);
  Trial<2> trial(scene.weightless()
                     .set("contacts.default.friction", 0)
                     .set("solver.theta", 1)
                     .set("materials.light.young_modulus", 1e9)
                     .set("meshes.block", "{material='light',block=[[0,0],[0.2,0.1]],cells=[4,2]}")
                     .set("walls.lid", "{facets=[[-0.05,0.1],[0.25,0.1]],mass=1,force=[0,-1e4],ramp=0.1}")
                     .scene());
  CHECK(trial.run().last("max_von_mises") == near(1e4 / 0.2, 1e-2));
}

}  // namespace riprap::test
