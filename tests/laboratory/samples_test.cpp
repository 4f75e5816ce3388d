// The space that walls leave, the grains that fill it, and the stages that bring a sample to a state.
#include <numbers>

#include "tests/support/surface_rig.hpp"

namespace riprap::test {

namespace {

// The side of a prism or a frustum, with the given distances from its axis to its corners.
std::string sleeve_of(int sides, double low_radius, double high_radius, double height) {
  std::vector<Face<3>> faces;
  faces.reserve(static_cast<std::size_t>(sides));
  const auto corner = [&](int k, double radius, double z) {
    const double angle = 2 * std::numbers::pi * (k % sides) / sides;
    return Vec<3>{{radius * std::cos(angle), radius * std::sin(angle), z}};
  };
  for (int k = 0; k < sides; ++k)
    faces.push_back({corner(k, low_radius, 0), corner(k + 1, low_radius, 0),
                     corner(k + 1, high_radius, height), corner(k, high_radius, height)});
  return as_toml(faces);
}

PlainScene<2> disks_in_a_cell() {
  PlainScene<2> rig(1);
  rig.weightless().set("walls", "{}").set("contacts.default.friction", 0);
  rig.set("cell.periodic", "{x=[0,0.2],y=[0,0.2]}");
  return rig.set("grains.g", "{material='light',count=60,radius=[0.01,0.013],region=[[0,0],[0.2,0.2]]}");
}

}  // namespace

TEST_CASE("a lid's pressure and the solid fraction use the ring's true section", "[laboratory]") {
  const bool is_exact = GENERATE(true, false);
  PlainScene<3> rig(0.02);
  rig.weightless()
      .stack("column", 2)
      .set("walls.lid", "{point=[0,0,0.04],normal=[0,0,-1],mass=1,pressure=1e4}");
  rig.set("walls.ring", is_exact ? "{cylinder={radius=0.03,axis=[0,0,1]}}"
                                 : "{facets=" + sleeve_of(6, 0.03, 0.03, 0.05) + "}");
  const double area = (is_exact ? std::numbers::pi : 1.5 * std::numbers::sqrt3) * 0.03 * 0.03;
  Trial<3> trial(rig.scene());
  CHECK(trial.run().last("walls.lid.force_z") == near(1e4 * area, 1e-6));
  CHECK(trial.last("stress_zz") == near(1e4, 1e-6));
  CHECK(trial.last("solid_fraction") == near(2 * ball_volume<3>(0.01) / (area * 0.04), 1e-6));
  CHECK(trial.last("void_ratio") == near(1 / trial.last("solid_fraction") - 1, 1e-12));
}

TEST_CASE("the volume of a frustum and of a ring, and none where a side is open", "[laboratory]") {
  PlainScene<3> rig(1e-3);
  rig.stack("ball", 1, false, 0, 0.03).set("walls.lid", "{point=[0,0,0.1],normal=[0,0,-1]}");
  const auto volume = [&](const std::string& wall) {
    return Trial<3>(rig.set("walls.side", wall).scene()).run().last("volume");
  };
  const double frustum = 2 * 0.1 * (0.06 * 0.06 + 0.06 * 0.09 + 0.09 * 0.09) / 3;
  const std::string sides = "{facets=" + sleeve_of(4, 0.06, 0.09, 0.1) + "}";
  CHECK(volume(sides) == near(frustum, 1e-9));
  CHECK(std::isnan(volume("{facets=[[0.1,-1,0],[0.1,1,0],[0.1,0,1]]}")));
  rig.set("walls.core", "{cylinder={radius=0.01,axis=[0,0,1],outside=true}}");
  CHECK(volume(sides) == near(frustum - std::numbers::pi * 1e-4 * 0.1, 1e-9));
}

TEST_CASE("grains fill a round vessel, around a body that is there", "[laboratory]") {
  Face<2> shore;
  for (int k = 0; k <= 24; ++k) shore.push_back(rotated<2>({{0.2, 0}}, {{(k % 24) * std::numbers::pi / 12}}));
  PlainScene<2> rig(1e-3);
  rig.weightless()
      .set("walls", "{shore.facets=" + as_toml(shore) + "}")
      .set("shapes.raft.box", "[0.25,0.04]");
  rig.set("grains.raft", "{material='light',shape='raft',positions=[[0,0]],angle=0}");
  rig.set("grains.small", "{material='light',count=200,radius=[0.008,0.012],region=[[-0.2,-0.2],[0.2,0.2]]}");
  Trial<2> trial(rig.scene());
  for (const Grain<2>& grain : std::span(trial.start.grains).subspan(1)) {
    CHECK(norm(grain.position) + grain.radius < 0.2001);
    CHECK(std::hypot(std::max(std::abs(grain.position[0]) - 0.125, 0.0),
                     std::max(std::abs(grain.position[1]) - 0.02, 0.0)) > 0.999 * grain.radius);
  }
  CHECK(trial.run().last("volume") == near(12 * 0.04 * std::sin(std::numbers::pi / 12), 1e-9));
}

TEST_CASE("a round drum has its whole volume, at any tilt", "[laboratory]") {
  PlainScene<2> disk(1e-3);
  disk.stack("ball", 1).set("walls.floor", "{point=[0,0.5],cylinder={radius=0.5}}");
  CHECK(Trial<2>(disk.scene()).run().last("volume") == near(std::numbers::pi / 4, 1e-3));
  PlainScene<3> tube(1e-3);
  tube.stack("ball", 1, false, 0.1, 0.1).set("walls.floor.normal", "[1,0,1]");
  tube.set("walls.lid", "{point=[1,0,1],normal=[-1,0,-1]}")
      .set("walls.side.cylinder", "{radius=0.5,axis=[1,0,1]}");
  CHECK(Trial<3>(tube.scene()).run().last("volume") ==
        near(std::numbers::pi / 4 * std::numbers::sqrt2, 2e-3));
}

TEST_CASE("a region that is larger than its hopper puts no grain beside it", "[laboratory]") {
  PlainScene<2> rig(1e-3);
  rig.set("walls", "{hopper.facets=[[0,1],[0.5,0],[1,1]]}");
  rig.set("grains.g", "{material='light',count=100,radius=0.02,region=[[0,0],[1,1.2]]}");
  const Trial<2> trial(rig.scene());
  for (const Grain<2>& grain : trial.start.grains)
    CHECK(grain.position[1] > 2 * std::abs(grain.position[0] - 0.5));
  CHECK(std::ranges::any_of(trial.start.grains,
                            [](const Grain<2>& grain) { return grain.position[1] > 1.05; }));
  Trial<2> wide(rig.set("grains.g.region", "[[-1,0],[2,1]]").scene());
  CHECK_THAT(warnings_in(wide.run()), Catch::Contains("`inside`"));
}

TEST_CASE("chosen steps end on a stop", "[laboratory]") {
  PlainScene<2> rig = disks_in_a_cell();
  rig.set("grains.g.count", 1).set("cell.shear_rate", 1).set("stages.only.stop.cumulative_strain_xy", 1e-3);
  CHECK(Trial<2>(rig.scene()).run().last("cumulative_strain_xy") == near(1e-3, 0.01));
}

TEST_CASE("a stage stops within a step of a void ratio", "[laboratory]") {
  PlainScene<2> rig = disks_in_a_cell();
  rig.stepping(1e-3).set("stages.only.stop.void_ratio", 0.35);
  rig.set(GENERATE("cell.x.strain_rate", "stages.only.grains.g.growth"), 1.25);
  Trial<2> trial(rig.scene());
  CHECK(trial.run().last("solid_fraction") == near(1 / 1.35, 1.3e-3));
  CHECK(trial.last("solid_fraction") >= 1 / 1.35);
}

TEST_IN_2D_AND_3D("growing grains push each other up, and keep their density", "[laboratory]") {
  const bool blocks = GENERATE(false, true);
  PlainScene<D> rig(0.5);
  rig.stack("g", 2, blocks)
      .set(blocks ? "stages.only.grains.g.growth" : "stages.only.grains.g.radius", blocks ? 2 : 0.02);
  Trial<D> trial(rig.scene());
  CHECK(trial.run().grain(1).position[D - 1] == near(0.06, 2e-4));
  CHECK(trial.last("grains.g.mass") ==
        near(2 * 2500 * (blocks ? std::pow(0.04, D) : ball_volume<D>(0.02)), 1e-9));
}

TEST_CASE("what a device cannot do is refused by name", "[laboratory][scene]") {
  const std::string cement = "contacts.default.cement={tensile_strength=1,young_modulus=1e3}";
  const std::string sleeve = "membrane={between=['floor','lid'],radius=0.1,pressure=1}";
  const std::string post = "walls.post={point=[1,1],cylinder={radius=0.1,outside=true}}";
  const std::vector<std::pair<Words, std::string>> cases{
      {{"stages.only.grains.g.growth=2", "wind.velocity=[1,0]"}, "their drag would not grow"},
      {{"stages.only.grains.g.growth=2", cement}, "a joint keeps its size"},
      {{post, "grains.g.shape=block"}, "only their corners would meet it"},
      {{post, "grains.g.mesh=16"}, "only their nodes would meet it"},
      {{post, cement}, "a joint's face is flat"},
      {{sleeve, cement}, "its nodes would be joined too"},
      {{sleeve, "membrane.radius=0.005"}, "the membrane would cut through grains"},
      {{"walls.lid.drive.y='free'"}, "walls.lid.mass"},
      {{"walls.lid.torque=1"}, "needs an inertia"},
      {{"walls.lid.velocity=[1,0]", "walls.lid.drive.x='free'"}, "another key already drives this axis"},
      {{"grains.g.drive.x={velocity=1,force=1}"}, "expected either `velocity` or `force`"},
      {{"grains.g.fixed=['z']"}, "grains.g.fixed"},
      {{"stages.only.stop.void_ration=1"}, "did you mean 'void_ratio'"},
      {{"stages.only.repeat={from='other',times=2}"}, "repeat.from"},
      {{"output.follow=[1]"}, "expected ids below 1"},
      {{"walls.side.facets=[[1,0],[1,1]]", "stages=[{time_step=1e-3,stop.void_ratio=1}]"},
       "has had no value"},
      {{"fields.spacing=1e-6"}, "over 4e6 nodes"}};
  for (const auto& [settings, message] : cases) {
    PlainScene<2> rig(0.01);
    rig.stack("g", 1).set("walls.lid", "{point=[0,0.1],normal=[0,-1]}");
    for (const std::string& setting : settings)
      rig.set(setting.substr(0, setting.find('=')), setting.substr(setting.find('=') + 1));
    CAPTURE(settings);
    CHECK_THROWS_WITH(Trial<2>(rig.scene()).run(), Catch::Contains(message));
  }
}

TEST_CASE("stages repeat, with a strain that runs on and a row for each cycle", "[laboratory]") {
  PlainScene<2> rig = disks_in_a_cell();
  rig.set("stages",
          "[{name='forth',time_step=1e-5,duration=0.02,cell.shear_rate=1},"
          "{name='back',duration=0.01,cell.shear_rate=-1,repeat={from='forth',times=3}}]");
  Trial<2> trial(rig.scene());
  CHECK(std::abs(trial.run().last("cumulative_strain_xy")) == near(0.03, 1e-3));
  CHECK(findings_in(trial).cycles.column("time") == std::vector{trial.state().clock.stage_starts[2],
                                                                trial.state().clock.stage_starts[4],
                                                                trial.last("time")});
}

TEST_CASE("too few grains for a sieve curve are warned of, with the count that is needed", "[laboratory]") {
  const auto warnings = [](const std::string& diameters) {
    PlainScene<3> rig(1e-4);
    rig.set("grains.g", "{material='light',count=300,region=[[0,0,0],[1,1,1]]}");
    rig.set("grains.g.radius", "{distribution='sieve',passing=[0,0.5,1],diameters=" + diameters + "}");
    Trial<3> trial(rig.scene());
    return warnings_in(trial.run());
  };
  CHECK_THAT(warnings("[0.001,0.01,0.1]"), Catch::Contains("sieve"));
  CHECK_THAT(warnings("[0.01,0.012,0.015]"), !Catch::Contains("sieve"));
}

TEST_IN_2D_AND_3D("a sample in a membrane bears the cell's pressure on every side", "[laboratory]") {
  PlainScene<D> rig(0.25);
  rig.weightless().set("contacts.default.friction", 0.1);
  rig.set("walls.cap", fmt::format("{{point={},normal={},mass={},force=0}}",
                                   Rig<D>::vec(0, D == 2 ? 0.4 : 0.2), Rig<D>::vec(0, -1), D == 2 ? 5 : 0.1));
  rig.set("membrane",
          fmt::format("{{between=['floor','cap'],radius={},pressure=1e4,ramp=0.02}}", D == 2 ? 0.1 : 0.055));
  rig.set("grains.g", D == 2 ? "{material='light',count=185,radius=[0.008,0.012],region=[[-0.1,0],[0.1,0.4]]}"
                             : "{material='light',count=210,radius=[0.008,0.012],"
                               "region=[[-0.055,-0.055,0],[0.055,0.055,0.2]]}");
  Trial<D> trial(rig.scene());
  const double first = trial.run().column("volume").front();
  CHECK(first == near(D == 2 ? 0.2 * 0.4 : std::numbers::pi * 0.055 * 0.055 * 0.2, D == 2 ? 0.02 : 0.08));
  for (int axis = 0; axis < D; ++axis) {
    const std::vector<double> stress = trial.column("stress_" + axis_name(axis) + axis_name(axis));
    CHECK(std::accumulate(stress.end() - 40, stress.end(), 0.0) / 40 == near(1e4, 0.05));
  }
  CHECK(trial.last("solid_fraction") == Approx(D == 2 ? 0.81 : 0.59).margin(0.04));
}

}  // namespace riprap::test
