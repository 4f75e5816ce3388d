// Meshed bodies against walls, grains and each other.
#include <numbers>

#include "host/measures/statistics.hpp"
#include "tests/support/mesh_rig.hpp"

namespace riprap::test {

namespace {

template <int D>
MeshRig<D>& on_a_stiff_slab(MeshRig<D>& rig) {
  rig.block("slab", {{{-1, -1}}, {{9, 0}}}, 17, 1, 2)
      .set("meshes.slab.sets.bottom.fixed", true)
      .set("meshes.slab.material", "stiff");
  return rig.set("materials.stiff", "{ density = 1, young_modulus = 1e9, poisson_ratio = 0.3 }").damped();
}

template <int D>
Box<1> times_in_contact(Trial<D>& trial, const std::string& force) {
  Box<1> times;
  const std::vector<double> forces = trial.column(force);
  const std::vector<double> at = trial.column("time");
  for (std::size_t row = 0; row < forces.size(); ++row) {
    if (forces[row] != 0) times.include({{at[row]}});
  }
  return times;
}

}  // namespace

TEST_IN_2D_AND_3D("a bar that hits a wall stays on it for 2L/c, and leaves at its own speed", "[meshes]") {
  MeshRig<D> rig;
  const double travel_time = 10 / std::sqrt(unit_modulus);
  rig.block("body", {{{0, 0}}, {{1, 10}}}, 1, 200)
      .floor()
      .set("materials.unit.poisson_ratio", 0)
      .set("meshes.body.surface", "bottom");
  rig.set("meshes.body.velocity", rig.vec(0, -0.1)).lasting(3 * travel_time, travel_time / 200);
  Trial<D> trial(rig.set("output.sample_interval", travel_time / 200).scene());
  CHECK(times_in_contact(trial.run(), "walls.floor.normal_force").size()[0] == near(2 * travel_time, 0.02));
  CHECK(trial.last("meshes.body.velocity_" + rig.up_name()) == near(0.1, 0.02));
  const Series middle = trial.experiment.history().series.where("time", 0.5 * travel_time, 1.5 * travel_time);
  CHECK(mean_of(middle.column("walls.floor.normal_force")) == near(0.1 * std::sqrt(unit_modulus), 0.005));
  CHECK(energy_error_of(trial) < 1e-9);
}

TEST_IN_2D_AND_3D("two equal bars trade their speeds, with or without matching meshes", "[meshes]") {
  MeshRig<D> rig;
  const double travel_time = 10 / std::sqrt(unit_modulus);
  rig.block("body", {{{0, 10}}, {{1, 20}}}, 2, 100)
      .block("other", {{{0, 0}}, {{1, 10}}}, GENERATE(2, 3), 100);
  rig.set("meshes.body.surface", "bottom").set("meshes.other.surface", "top").set("solver.tolerance", 1e-6);
  rig.set("materials.unit.poisson_ratio", 0)
      .set("meshes.body.velocity", rig.vec(0, -0.1))
      .lasting(3 * travel_time, travel_time / 100);
  Trial<D> trial(rig.scene());
  const double passed = trial.run().last("meshes.other.velocity_" + rig.up_name());
  CHECK(passed == near(-0.1, 0.02));
  CHECK(passed + trial.last("meshes.body.velocity_" + rig.up_name()) == near(-0.1, 1e-10));
  CHECK(energy_error_of(trial) < 1e-9);
}

TEST_CASE("a meshed disk under its weight takes Hertz's contact width", "[meshes]") {
  MeshRig<2> rig;
  const double half_width = 0.08;
  const double weight = std::numbers::pi * unit_modulus / (1 - 0.09) * half_width * half_width / 4;
  rig.set("meshes.body",
          "{ material = 'unit', ball = { centre = [0, 1], radius = 1 }, cells = 96, rings = 12, surface = "
          "'sole' }");
  rig.set("meshes.body.sets.sole.region", "[[-0.2, 0], [0.2, 0.1]]").floor().damped().lasting(3, 0.05);
  Trial<2> trial(rig.set("gravity", rig.vec(0, -weight / std::numbers::pi)).scene());
  double force = 0;
  double spread = 0;
  for (const ContactPoint<2>& point : trial.run().state().contacts.points) {
    const double x = trial.model.solids.reference_sites[point.features[0]].position[0];
    force += point.force.push;
    spread += point.force.push * x * x;
  }
  CHECK(force == near(weight, 1e-3));
  CHECK(2 * std::sqrt(spread / force) == near(half_width, 0.02));
}

TEST_IN_2D_AND_3D("a meshed block slides v^2 / (2 mu g) on a wall and on a mesh", "[meshes]") {
  MeshRig<D> rig;
  rig.block("body", {{{0, 0}}, {{1, 0.4}}}, 2, 1)
      .set("materials.unit.young_modulus", 1e7)
      .set("meshes.body.velocity", rig.vec(3, 0));
  GENERATE(false, true) ? on_a_stiff_slab(rig) : rig.floor().damped();
  Trial<D> trial(rig.set("gravity", rig.vec(0, -g))
                     .set("contacts.default.friction", 0.3)
                     .set("solver.tolerance", 1e-6)
                     .lasting(1.2, 2e-3)
                     .scene());
  CHECK(trial.run().last("meshes.body.x") - 0.5 == near(9 / (2 * 0.3 * g), 2e-3));
  CHECK(trial.last("sliding_dissipation") == near(0.4 * 9 / 2, 2e-3));
  CHECK(trial.last("max_overlap") < 1e-6);
  CHECK(energy_error_of(trial) < 1e-6);
}

TEST_IN_2D_AND_3D("a rigid grain skids, rolls and stops on a mesh as on a plane", "[meshes]") {
  MeshRig<D> rig;
  const double rolling_friction = GENERATE(0.0, 0.05);
  on_a_stiff_slab(rig).grain("ball", 0, 0.1, 0.1, 3).set("gravity", rig.vec(0, -g)).lasting(1.5, 1e-3);
  Trial<D> trial(rig.set("contacts.default.friction", 0.3)
                     .set("contacts.default.rolling_friction", rolling_friction)
                     .scene());
  const Grain<D> grain = trial.run().grain();
  const double share = spin_mobility<D> / (1 + spin_mobility<D>);
  CHECK(grain.velocity[0] == near(share * (3 - rolling_friction * g * 1.5), 1e-5));
  CHECK(Rig<D>::forward_spin(grain) * 0.1 == near(grain.velocity[0], 1e-5));
  CHECK(grain.position[D - 1] == near(0.1, 1e-6));
  CHECK(energy_error_of(trial) < 1e-9);
}

TEST_IN_2D_AND_3D("every law acts between a grain and a mesh", "[meshes]") {
  MeshRig<D> rig;
  on_a_stiff_slab(rig);
  const double mass = ball_volume<D>(0.1);
  const auto height = [](Trial<D>& trial) { return trial.run().grain().position[D - 1]; };
  SECTION("restitution") {
    rig.grain("ball", 0.2, 0.11, 0.1, 0, -1).set("contacts.default.restitution", 0.6).lasting(0.05, 1e-3);
    // The slab gives way by about the grain's mass over h^2 K, and takes that share.
    CHECK(Trial<D>(rig.scene()).run().grain().velocity[D - 1] == near(0.6, 2e-4));
  }
  SECTION("linear") {
    rig.grain("ball", 0.2, 0.1, 0.1)
        .set("gravity", rig.vec(0, -g))
        .set("contacts.default", "{ law = 'linear', stiffness = 100 }");
    Trial<D> trial(rig.lasting(2, 0.02).scene());
    CHECK(0.1 - height(trial) == near(mass * g / 100, 1e-4));
    CHECK(trial.last("elastic_energy") - trial.last("mesh_elastic_energy") ==
          near(mass * g * mass * g / 200, 1e-4));
  }
  SECTION("Hertz") {
    rig.grain("ball", 0.2, 0.1, 0.1).set("gravity", rig.vec(0, -g)).set("contacts.default.law", "hertz");
    Trial<D> trial(rig.lasting(4, 0.02).scene());
    CHECK(0.1 - height(trial) ==
          near(std::pow(0.75 * mass * g * 0.91 / unit_modulus / std::sqrt(0.1), 2.0 / 3), 1e-4));
  }
  SECTION("cohesion") {
    const double strength = GENERATE(0.99, 1.01);
    rig.grain("ball", 0.2, 0.1, 0.1)
        .set("gravity", rig.vec(0, g))
        .set("contacts.default.cohesion", strength * mass * g);
    Trial<D> trial(rig.lasting(0.1, 1e-3).scene());
    CHECK((height(trial) > 0.11) == (strength < 1));
  }
}

TEST_IN_2D_AND_3D("a lid's load passes through grains, meshed grains and half-balls to the support",
                  "[meshes]") {
  MeshRig<D> rig;
  const int cells = GENERATE(1, 2, 5);
  rig.block("slab", {{{0, -1}}, {{1, 0}}}, cells, cells, cells).set("meshes.slab.sets.bottom.fixed", true);
  rig.set("meshes.slab.hybrid", "{ on = 'top', radius = 0.08 }")
      .set("contacts.default.friction", 0.1)
      .damped();
  rig.grain("small", 0.46, 0.55, 0.45)
      .grain("large", 0.5, 1.5, 0.49)
      .set("grains.large.mesh", 32)
      .set("solver.tolerance", 1e-6);
  for (const auto& [name, x, side] : {std::tuple{"left", 0, 1}, std::tuple{"right", 1, -1}})
    rig.set(fmt::format("walls.{}", name),
            fmt::format("{{ point = {}, normal = {} }}", rig.vec(x, 0), rig.vec(side, 0)));
  if (D == 3)
    rig.set("walls.front", "{ point = [0, 0, 0], normal = [0, 1, 0] }")
        .set("walls.back", "{ point = [0, 1, 0], normal = [0, -1, 0] }");
  rig.set("walls.lid", fmt::format("{{ point = {}, normal = {}, mass = 0.1, force = 0.05 }}", rig.vec(0, 2),
                                   rig.vec(0, -1)));
  Trial<D> trial(rig.lasting(30, 0.05).scene());
  double carried = trial.run().last("meshes.slab.sets.bottom.force_" + rig.up_name());
  CHECK(carried > 0.02);
  CHECK(trial.last("meshes.slab.contact_force_" + rig.up_name()) == near(-carried, 1e-4));
  for (const WallSpec& wall : trial.model.scene.walls) {
    if (wall.name != "lid") carried -= trial.last("walls." + wall.name + ".force_" + rig.up_name());
  }
  CHECK(carried == near(0.05, 1e-4));
  // Steps this long carry a sphere a little way into the ridges of a meshed one.
  CHECK(trial.last("max_overlap") < 0.01 * 0.45);
  CHECK(energy_error_of(trial) < 1e-4);
}

TEST_CASE("a grain keeps clear of the half-disks of an edge that stretches", "[meshes]") {
  MeshRig<2> rig;
  rig.block("slab", {{{0, -1}}, {{1, 0}}}, 1, 1).set("meshes.slab.hybrid", "{ on = 'top', radius = 0.25 }");
  rig.set("meshes.slab.sets.left.fixed", true).set("meshes.slab.sets.right.velocity", "[-0.1, 0]");
  const double height = std::sqrt(0.45 * 0.45 - 0.25 * 0.25);
  rig.grain("ball", 0.5, height, 0.2).set("gravity", "[0, -1]");
  Trial<2> trial(rig.lasting(1, 1e-3).scene());
  // The half-disks end 0.45 apart, and squeeze the grain out.
  CHECK(trial.run().grain().position[1] == near(std::sqrt(0.45 * 0.45 - 0.225 * 0.225), 1e-3));
  CHECK(trial.last("max_overlap") < 1e-4);
}

TEST_CASE("a damped mesh that travels carries a grain as one at rest does, though the step changes",
          "[meshes]") {
  const auto [drive, across, up] =
      GENERATE(table<std::string, double, double>({{"velocity=[0, 0]", 0, 0},
                                                   {"velocity=[10.3, 0]", 10.3, 0},
                                                   {"velocity=[0, 1]", 0, 1},
                                                   {"fixed=['y']", 1.3, 0}}));
  CAPTURE(drive);
  const double height = std::sqrt(0.11 * 0.11 - 0.05 * 0.05);
  const Scratch scratch;
  Trial<2> trial(parse_scene(fmt::format(R"(format = 1
dimension = 2
gravity = [0, -1]
solver.theta = 1
contacts.default.friction = 0.3
materials.m = {{ density = 1, young_modulus = 1e6, poisson_ratio = 0.3 }}
cell.periodic.x = [0, 1]
stages = [{{ duration = 1 }}]
grains.g = {{ material = "m", positions = [[0.5, {0}]], radius = 0.06, velocity = [{1}, {2}] }}
[meshes.belt]
material = "m"
block = [[0, -0.3], [1, 0]]
cells = [10, 3]
periodic = ["x"]
hybrid.on = "top"
velocity = [{1}, {2}]
sets.bottom.{3})",
                                         height, across, up, drive),
                             scratch / "scene.toml", {}));
  const Grain<2> grain = trial.run().grain();
  CHECK(std::abs(std::remainder(grain.position[0] - 0.5 - across, 1.0)) < 1e-5);
  CHECK(std::abs(grain.position[1] - height - up) < 1e-5);
  CHECK(trial.last("max_overlap") < 1e-5);
}

TEST_CASE("chosen steps go on after far longer ones, in which a damped mesh has sped up", "[meshes]") {
  const Scratch scratch;
  Trial<2> trial(parse_scene(R"(format = 1
dimension = 2
solver.theta = 1
contacts.default.friction = 0.3
materials.m = { density = 1, young_modulus = 1e6, poisson_ratio = 0.3 }
stages = [{ time_step = 0.01, duration = 0.1 }, { time_step = "auto", duration = 0.01 }]
grains.g = { material = "m", positions = [[0.55, 0.06]], radius = 0.06 }
meshes.tray = { material = "m", block = [[0, -0.3], [1, 0]], cells = [10, 3], sets.bottom = { fixed = ["x"], pressure = 1 } }
)",
                             scratch / "scene.toml", {}));
  const double mass = 0.3 + std::numbers::pi * 0.06 * 0.06;
  CHECK(trial.run().grain().velocity[1] == near(0.11 / mass, 1e-2));
}

TEST_CASE("a half-disk shares its force between the ends of its edge by the lever rule", "[meshes]") {
  MeshRig<2> rig;
  rig.block("slab", {{{0, -1}}, {{1, 0}}}, 1, 1).set("meshes.slab.hybrid", "{ on = 'top', radius = 0.25 }");
  rig.set("meshes.slab.sets.left.fixed", true)
      .set("meshes.slab.sets.right.fixed", true)
      .set("gravity", "[0, -1]");
  Trial<2> trial(rig.grain("ball", 0.25, 0.35, 0.1).lasting(0.1, 0.01).scene());
  const double weight = ball_volume<2>(0.1);
  CHECK(trial.run().last("meshes.slab.sets.left.force_y") == near(0.5 + 0.75 * weight, 1e-9));
  CHECK(trial.last("meshes.slab.sets.right.force_y") == near(0.5 + 0.25 * weight, 1e-9));
}

TEST_IN_2D_AND_3D("a grain's shared modes move it as its own factored matrix does", "[meshes]") {
  const auto bounce = [](MeshRig<D>& rig) {
    rig.floor()
        .set("contacts.default.friction", 0.4)
        .set("materials.unit.yield_stress", 30)
        .set("materials.unit.damping_time", 1e-3);
    Scene scene = rig.lasting(0.3, 2e-3).scene();
    State<D> state = initial_state<D>(scene);
    state.solids.frames[0].orientation =
        turned<D>(unit_vector<1 + spin_size<D>>(0), filled<spin_size<D>>(0.1));
    const Model<D> model = build_model(std::move(scene), state);
    cpu::CpuDevice device({1});
    Experiment<D> experiment(device, model, state);
    experiment.run_to_end();
    CHECK(experiment.history().series.column("plastic_dissipation").back() > 0);
    return node_fields(model.solids, experiment.simulation().state().solids, 0);
  };
  MeshRig<D> grain;
  grain.grain("ball", 0, 0.75, 0.7, 1, -2).set("grains.ball.mesh", 32);
  MeshRig<D> mesh;
  mesh.set("meshes.body",
           fmt::format("{{ material = 'unit', ball = {{ centre = {}, radius = 0.7 }}, cells = {}, rings = 1, "
                       "velocity = {} }}",
                       D == 2 ? "[0, 0.75]" : "[0, 0.5, 0.75]", D == 2 ? 4 : 2, mesh.vec(1, -2)));
  const std::vector<NodeFields<D>> modal = bounce(grain);
  const std::vector<NodeFields<D>> factored = bounce(mesh);
  for (std::size_t n = 0; n < modal.size(); ++n) CHECK(norm(modal[n].velocity - factored[n].velocity) < 1e-6);
}

TEST_CASE("a spring too soft to hold a node out of a mesh stops the run", "[meshes]") {
  MeshRig<2> rig;
  on_a_stiff_slab(rig).block("body", {{{0.1, 0}}, {{1, 1}}}, 1, 1).set("gravity", "[0, -10]");
  Trial<2> trial(rig.set("contacts.default", "{ law = 'linear', stiffness = 1 }").lasting(1, 1e-3).scene());
  CHECK_THROWS_WITH(trial.run(),
                    Catch::StartsWith("a contact is sinking through the surface of meshes.slab"));
}

}  // namespace riprap::test
