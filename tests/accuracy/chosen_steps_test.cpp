// Closed forms, with steps that the engine chooses.
#include <numbers>

#include "tests/support/checkpoints.hpp"
#include "tests/support/plain_scene.hpp"

namespace riprap::test {

namespace {

// `error_at` gives the relative error at an accuracy.
template <class ErrorAt>
void check_converges(const ErrorAt& error_at) {
  const double usual = std::abs(error_at(2e-4));
  const double fine = std::abs(error_at(2e-6));
  CHECK(usual < 1e-2);
  CHECK(fine < std::max(usual / 2, 1e-5));
}

// Of a ball that meets the floor at 1 m/s, from the time at which it is back at its first height.
template <int D>
double contact_time_error(PlainScene<D> scene, double contact_time) {
  scene.weightless().stack("ball", 1, false, 1e-3).set("grains.ball.velocity", Rig<D>::vec(0, -1));
  Trial<D> trial(scene.set("stages.only.duration", 4e-3 + 2 * contact_time).scene());
  const Grain<D> ball = trial.run().grain();
  CHECK(ball.velocity[D - 1] == near(1, 1e-2));
  return (trial.last("time") - 1e-3 - (ball.position[D - 1] - 0.01) / ball.velocity[D - 1]) / contact_time -
         1;
}

}  // namespace

TEST_IN_2D_AND_3D("a dropped ball bounces to e^4 of its height, the second time", "[accuracy]") {
  const double height = GENERATE(0.01, 1.0);
  const double e = 0.8;
  check_converges([&](double accuracy) {
    PlainScene<D> scene(std::sqrt(2 * height / g) * (1 + 2 * e + e * e));
    scene.stack("ball", 1, false, height)
        .set("contacts.default.restitution", e)
        .set("solver.accuracy", accuracy);
    return (Trial<D>(scene.scene()).run().grain().position[D - 1] - 0.01) / (height * std::pow(e, 4)) - 1;
  });
}

TEST_IN_2D_AND_3D("a block slides v^2 / 2 mu g", "[accuracy]") {
  check_converges([](double accuracy) {
    PlainScene<D> scene(20);
    scene.stack("block", 1, true)
        .set("grains.block.velocity", Rig<D>::vec(0.3, 0))
        .set("solver.accuracy", accuracy);
    return Trial<D>(scene.set("stages.only.stop.rest", true).scene()).run().grain().position[0] /
               (0.09 / (0.6 * g)) -
           1;
  });
}

TEST_CASE("a ball leaves a smooth dome at two thirds of its height", "[accuracy]") {
  check_converges([](double accuracy) {
    const double start = 0.1;
    PlainScene<2> scene(0.25);
    scene.stack("dome", 1).stack("ball", 1, false, 0.02 * std::cos(start), 0.02 * std::sin(start));
    scene.set("materials.heavy.density", 2.5e9)
        .set("grains.dome.material", "heavy")
        .set("contacts.default.friction", 0);
    const double speed = std::sqrt(2 * g * 0.02 * std::cos(start) / 3);
    return Trial<2>(scene.set("solver.accuracy", accuracy).scene()).run().grain(1).velocity[0] /
               (speed * 2 * std::cos(start) / 3) -
           1;
  });
}

TEST_CASE("a rocking block keeps Housner's share of its energy, however long the run", "[accuracy]") {
  const double duration = GENERATE(2.0, 20.0);
  const double tipping = std::atan(0.2);
  const double arm = std::hypot(0.1, 0.5);
  PlainScene<2> scene(duration);
  scene.set("shapes.block.box", "[0.2,1]").set("contacts.default.friction", 1).stack("block", 1, true);
  scene.set("grains.block.angle", -tipping / 2)
      .set("grains.block.positions", fmt::format("[{}]", Rig<2>::vec(0, arm * std::cos(tipping / 2))));
  Trial<2> trial(scene.scene());
  while (trial.experiment.simulation().time() < 0.45) trial.experiment.advance();
  const double energy = 500 * g * (arm * std::cos(tipping / 2) - 0.5);
  const double kept = 1 - trial.experiment.simulation().totals().work.lost_in_normal / energy;
  CHECK(kept == near(std::pow(1 - 1.5 * std::pow(std::sin(tipping), 2), 2), 0.01));
}

TEST_CASE("a glancing blow pushes along the line of centres", "[accuracy]") {
  check_converges([](double accuracy) {
    PlainScene<2> scene(1);
    scene.weightless().stack("striker", 1, false, 1).stack("struck", 1, false, 1.0198, 0.1);
    scene.set("grains.striker.velocity", "[1,0]").set("contacts.default.friction", 0);
    return norm(Trial<2>(scene.set("solver.accuracy", accuracy).scene()).run().grain(1).velocity) /
               (std::sqrt(1 - 0.99 * 0.99) / 2) -
           1;
  });
}

TEST_CASE("a disk that slides up a ramp and back loses what each kink takes", "[accuracy]") {
  PlainScene<2> scene(10);
  scene.set("grains.disk", "{material='light',positions=[[0,0.5]],radius=0.5,velocity=[1,0]}")
      .set("walls.ramp",
           fmt::format("{{point=[0.5,0],normal={}}}", Rig<2>::vec(-std::sin(0.2), std::cos(0.2))));
  CHECK(Trial<2>(scene.set("contacts.default.friction", 0).scene()).run().grain().velocity[0] ==
        near(-std::pow(std::cos(0.2), 2), 0.01));
}

TEST_CASE("a small ball bounces as it should beside one 10,000 times its size", "[accuracy]") {
  const double e = 0.8;
  PlainScene<2> scene(std::sqrt(2e-3 / g) * (1 + 2 * e + 2 * e * e + e * e * e));
  scene.set("grains.small", "{material='light',positions=[[0,0.0011]],radius=1e-4}")
      .set("grains.large", "{material='light',positions=[[10,1]],radius=1}");
  CHECK(Trial<2>(scene.set("contacts.default.restitution", e).scene()).run().grain().position[1] - 1e-4 ==
        near(1e-3 * std::pow(e, 6), 0.02));
}

TEST_IN_2D_AND_3D("impacts on springs last as long as they should", "[accuracy]") {
  check_converges([](double accuracy) {
    return contact_time_error(PlainScene<D>(1)
                                  .set("contacts.default", "{law='linear',stiffness=1e7}")
                                  .set("solver.accuracy", accuracy),
                              std::numbers::pi * std::sqrt(Rig<D>::mass / 1e7));
  });
  check_converges([](double accuracy) {
    return contact_time_error(
        PlainScene<D>(1).set("contacts.default.law", "hertz").set("solver.accuracy", accuracy),
        2.868266 * std::pow(std::pow(Rig<D>::mass / 1e8, 2) / 0.01, 0.2));
  });
}

TEST_CASE("a stiff ball that comes from afar leaves as fast", "[accuracy]") {
  PlainScene<3> scene(0.2);
  scene.weightless()
      .stack("ball", 1, false, GENERATE(0.04, 0.0631, 0.0777))
      .set("grains.ball.velocity", "[0,0,-1]");
  scene.set("contacts.default.law", "hertz").set("materials.light.young_modulus", 2e11);
  CHECK(Trial<3>(scene.scene()).run().grain().velocity[2] == near(1, 1e-2));
}

TEST_CASE("a thin sink takes every grain that falls through it", "[accuracy]") {
  PlainScene<2> scene(10);
  scene.set("grains.rain", "{material='light',count=20,radius=0.01,region=[[0,20],[1,21]]}");
  CHECK(Trial<2>(scene.set("sinks.slot.region", "[[-1,1],[2,1.05]]").scene()).run().state().grains.empty());
}

TEST_CASE("a source leaves room for grains that cross its region", "[accuracy]") {
  PlainScene<2> scene(0.5);
  scene.weightless().set("output.sample_interval", 1e-3);
  for (const int speed : {-1, 1}) {
    scene.set(speed < 0 ? "grains.left" : "grains.right",
              fmt::format("{{material='light',count=100,radius=0.01,region=[[0,1],[0.3,1.3]],"
                          "velocity=[{},0],source.rate=200}}",
                          speed));
  }
  Trial<2> trial(scene.scene());
  CHECK(trial.run().last("grains.left.count") == 100);
  CHECK(trial.last("normal_dissipation") > 0);
  CHECK(largest_size(trial.column("max_violation")) < 2e-4);
}

TEST_CASE("a source that is aimed at a wall close by still pours", "[accuracy]") {
  PlainScene<2> scene(0.25);
  scene.set(
      "grains.shot",
      "{material='light',count=20,radius=0.01,region=[[0,0],[2,0.024]],velocity=[0,-10],source.rate=100}");
  const bool is_given = GENERATE(false, true);
  if (is_given) scene.stepping(1e-3);
  Trial<2> trial(scene.scene());
  CHECK(trial.run().last("grains.shot.count") == 20);
  if (!is_given) CHECK(trial.last("max_violation") < 2e-4);
}

TEST_CASE("a source that finds no room says so", "[accuracy]") {
  const auto warnings_with = [](int count) {
    PlainScene<2> scene(0.5);
    Trial<2> trial(
        scene.weightless()
            .set("grains.pile", "{material='light',radius=0.01,region=[[0,0],[0.1,0.1]],source.rate=200}")
            .set("grains.pile.count", count)
            .scene());
    return warnings_in(trial.run());
  };
  CHECK_THAT(warnings_with(50), Catch::Contains("Source 'pile'") && Catch::Contains("of 50 grains"));
  CHECK(warnings_with(5).empty());
}

TEST_CASE("a cell strains by no more than five times the accuracy in a step", "[accuracy]") {
  const double accuracy = GENERATE(2e-4, 1e-3);
  Trial<2> trial(project_scene(
      "granular/periodic_shear",
      {"grains.sample.count=100", "grains.sample.region=[[0,0],[0.21,0.21]]",
       "cell.periodic={x=[0,0.21],y=[0,0.21]}", "stages.shear.duration=0.1",
       "stages.shear.cell.shear_rate=20", "study={}", fmt::format("solver.accuracy={}", accuracy)}));
  CHECK(20 * trial.run().last("time_step") <= 5.001 * accuracy);
}

TEST_CASE("a strain that bodies at rest cannot reach ends the run", "[accuracy]") {
  PlainScene<2> scene(1);
  Trial<2> trial(scene.stack("ball", 1).set("stages", "[{stop={strain=0.1}}]").scene());
  CHECK_THROWS_WITH(trial.run(), Catch::Contains("cannot reach its strain"));
}

TEST_IN_2D_AND_3D("a ball that escapes cohesion pays the force times the range", "[accuracy]") {
  const double work = 0.25 * Rig<D>::mass;
  check_converges([&](double accuracy) {
    PlainScene<D> scene(0.05);
    scene.weightless()
        .stack("ball", 1)
        .set("grains.ball.velocity", Rig<D>::vec(0, 1))
        .set("solver.accuracy", accuracy);
    scene.set("contacts.default.cohesion", work / 6e-4).set("contacts.default.cohesion_range", 6e-4);
    return Trial<D>(scene.scene()).run().grain().velocity[D - 1] / std::sqrt(0.5) - 1;
  });
}

TEST_CASE("a bar that is pulled at once stretches twice as far, after 2 L / c", "[accuracy]") {
  const double energy = 0.5 * 1e5 * 1e5 / 1e8 * 0.1;
  Trial<2> trial(PlainScene<2>(2.0 / 200)
                     .weightless()
                     .set("meshes.bar", "{material='light',block=[[0,1],[1,1.1]],cells=[100,1]}")
                     .set("meshes.bar.sets", "{left={fixed=['x','y']},right={force=[1e4,0]}}")
                     .scene());
  CHECK(trial.run().last("work_of_loads") == near(4 * energy, 1e-2));
}

TEST_IN_2D_AND_3D("nothing passes through a ball or a thin wall, however fast", "[accuracy]") {
  const double speed = GENERATE(1e2, 1e6);
  const bool blocks = GENERATE(false, true);
  CAPTURE(speed, blocks);
  PlainScene<D> scene(1 / speed);
  scene.weightless()
      .stack("shot", 1, blocks, 0.1)
      .stack("target", 1, blocks, 0.1, 0.2)
      .set("grains.shot.velocity", Rig<D>::vec(speed, 0));
  scene.set("walls.sheet.facets", D == 2 ? "[[0.4,-1],[0.4,1]]" : "[[0.4,-1,-1],[0.4,1,-1],[0.4,0,2]]");
  Trial<D> trial(scene.scene());
  CHECK(trial.run().grain(0).position[0] == Approx(0.37).margin(1e-4));
  CHECK(trial.grain(1).position[0] == Approx(0.39).margin(1e-4));
}

TEST_CASE("a turning wall carries a body round without swallowing it", "[accuracy]") {
  PlainScene<2> scene(1);
  scene.weightless()
      .set("contacts.default.friction", 0)
      .set("walls.floor", "{point=[0,0],normal=[0,1],spin=2}");
  Trial<2> trial(scene.stack("body", 1, GENERATE(false, true), 0, 0.1).scene());
  const Grain<2> body = trial.run().grain();
  CHECK(dot(body.position, Vec<2>{{std::cos(2.0), std::sin(2.0)}}) ==
        near(0.1 * std::cosh(2.0) + 0.01 * std::sinh(2.0), 1e-2));
  CHECK(trial.last("max_violation") < 2e-4);
}

TEST_CASE("steps land on corners, stops and ends, and rows on their times", "[accuracy]") {
  PlainScene<2> scene(1);
  scene.stack("ball", 1).set(
      "walls.lid", "{point=[0,1],normal=[0,-1],velocity=[0,-1],ramp=[[0,0],[0.1234,1],[0.4321,0]]}");
  Trial<2> ramped(scene.set("output.sample_interval", 0.0777).scene());
  CHECK(ramped.run().last("walls.lid.advance") == near(0.4321 / 2, 1e-12));
  CHECK(ramped.last("time") == 1);
  const std::vector<double> times = ramped.column("time");
  REQUIRE(times.size() == 14);
  for (std::size_t k = 0; k < 13; ++k) CHECK(times[k] == near(0.0777 * static_cast<double>(k), 1e-12));
  for (std::size_t k = 1; k < 14; ++k)
    CHECK(ramped.column("walls.floor.normal_force")[k] == near(Rig<2>::mass * g, 1e-9));
  CHECK(Trial<2>(scene.set("stages.only.stop.strain", 0.1).scene()).run().last("strain") == near(0.1, 1e-4));
}

TEST_CASE("chosen steps give one hash, whatever is written out, and through checkpoints",
          "[accuracy][bits]") {
  PlainScene<2> scene(0.03);
  scene.set("grains.bed",
            "{material='light',count=12,radius=[0.008,0.012],region=[[0,0],[0.08,0.08]],velocity=[0,-1]}");
  const std::string expected = state_hash(Trial<2>(scene.scene()).run().state());
  Trial<2> sampled(scene.set("output.sample_interval", 7.7e-4).scene());
  CHECK(state_hash(sampled.run().state()) == expected);
  CHECK(sampled.experiment.history().for_output.steps > 30);
  CHECK(hash_through_checkpoints<2>(scene.scene()) == expected);
}

}  // namespace riprap::test
