// Features that meet across the row formats, each against a closed form.
#include <numbers>

#include "tests/support/mesh_rig.hpp"
#include "tests/support/shape_rig.hpp"

namespace riprap::test {

namespace {

// As (x, height), and half of the rig's depth.
template <int D>
std::string mid_depth(double x, double height) {
  return D == 2 ? fmt::format("[{}, {}]", x, height) : fmt::format("[{}, 0.5, {}]", x, height);
}

template <int D>
std::string sides(double along, double upwards, double deep) {
  return D == 2 ? fmt::format("[{}, {}]", along, upwards) : fmt::format("[{}, {}, {}]", along, deep, upwards);
}

// Through these (x, height) points, from y = -1 to 2.
template <int D>
std::string strip_of_facets(const std::vector<Vec<2>>& line) {
  std::vector<std::string> pieces;
  for (std::size_t k = 1; k < line.size(); ++k) {
    const Vec<2> a = line[k - 1];
    const Vec<2> b = line[k];
    pieces.push_back(D == 2 ? fmt::format("[[{}, {}], [{}, {}]]", a[0], a[1], b[0], b[1])
                            : fmt::format("[[{0}, -1, {1}], [{2}, -1, {3}], [{2}, 2, {3}], [{0}, 2, {1}]]",
                                          a[0], a[1], b[0], b[1]));
  }
  return fmt::format("[{}]", fmt::join(pieces, ", "));
}

// A held block whose top is at height 0, stiff against the weights put on it, under a gravity of 10.
template <int D>
MeshRig<D>& on_stiff_floor(MeshRig<D>& rig) {
  return rig.block("floor", {{{0, -0.5}}, {{4, 0}}}, 7, 1, 3)
      .set("meshes.floor.sets.bottom.fixed", true)
      .set("materials.unit.young_modulus", 1e9)
      .set("gravity", rig.vec(0, -10))
      .damped();
}

template <int D>
double upward_force(Trial<D>& trial, const std::string& prefix) {
  return trial.last(prefix + axis_name(D - 1));
}

}  // namespace

TEST_IN_2D_AND_3D("a rigid slab compresses the block under it as Hooke's law says", "[combinations]") {
  MeshRig<D> rig;
  rig.block("body", {{{0, 0}}, {{1, 1}}}, 3, 2, 2)
      .simplices(GENERATE(false, true))
      .rollers()
      .set("gravity", rig.vec(0, -1));
  rig.set("materials.unit.density", 1e-9)
      .set("materials.heavy.density", 1)
      .set("shapes.slab.box", sides<D>(2, 0.5, 2));
  rig.set("grains.slab",
          "{ material = 'heavy', shape = 'slab', positions = [" + mid_depth<D>(0.5, 1.25) + "] }");
  Trial<D> trial(rig.damped().lasting(2, 0.05).scene());
  const double stress = D == 2 ? 1 : 2;
  const double sunk = 1.25 - trial.run().grain().position[D - 1];
  CHECK(sunk == near(stress / unit_modulus * (D == 2 ? 1 - 0.3 * 0.3 : 1), 2e-3));
  CHECK(upward_force(trial, "meshes.body.contact_force_") == near(-stress, 1e-6));
}

TEST_IN_2D_AND_3D("a shape slides over a mesh's facets and nodes, and stops where Coulomb says",
                  "[combinations]") {
  const std::string shape = GENERATE(
      std::string("box = ") + sides<D>(0.9, 0.2, 0.5),
      std::string(D == 2
                      ? "vertices = [[-0.3, -0.1], [0.3, -0.1], [0.5, 0], [0.3, 0.1], [-0.3, 0.1], [-0.5, 0]]"
                      : "vertices = [[-0.3, -0.2, -0.1], [0.3, -0.2, -0.1], [0.3, 0.2, -0.1], [-0.3, 0.2, "
                        "-0.1], [0.5, 0, 0], [-0.5, 0, 0], "
                        "[-0.3, -0.2, 0.1], [0.3, -0.2, 0.1], [0.3, 0.2, 0.1], [-0.3, 0.2, 0.1]]"),
      std::string(D == 2 ? "spheres = [[-0.3, 0, 0.1], [0.3, 0, 0.1]]"
                         : "spheres = [[-0.2, -0.2, 0, 0.1], [-0.2, 0.2, 0, 0.1], [0.4, 0, 0, 0.1]]"));
  CAPTURE(shape);
  MeshRig<D> rig;
  on_stiff_floor(rig).set("contacts.default.friction", 0.2).set("shapes.s", "{ " + shape + " }");
  rig.set("grains.g", fmt::format("{{ material = 'unit', shape = 's', positions = [{}], velocity = {} }}",
                                  mid_depth<D>(0.7, 0.1), rig.vec(3, 0)));
  Trial<D> trial(rig.set("solver.tolerance", 1e-7).lasting(1.6, 0.01).scene());
  const Grain<D> grain = trial.run().grain();
  CHECK(grain.position[0] - 0.7 == near(3 * 3 / (2 * 0.2 * 10), 1e-3));
  CHECK(grain.position[D - 1] == near(0.1, 1e-3));
  CHECK(upward_force(trial, "meshes.floor.contact_force_") == near(-10 / grain.inverse_mass, 1e-3));
}

TEST_IN_2D_AND_3D("a shape that strikes a free mesh off its centre keeps both momenta", "[combinations]") {
  MeshRig<D> rig;
  rig.block("body", {{{0, 0}}, {{1, 1}}}, 2, 2, 2)
      .set("contacts.default.friction", 0.5)
      .set("shapes.s.box", sides<D>(0.6, 0.3, 0.4));
  rig.set("grains.g",
          fmt::format("{{ material = 'unit', shape = 's', positions = [{}], velocity = {}, angle = {} }}",
                      mid_depth<D>(0.2, 1.4), rig.vec(0.3, -1), D == 2 ? "0.4" : "[0.2, 0.4, 0.1]"));
  Trial<D> trial(rig.lasting(0.4, 1e-3).scene());
  const State<D> end = trial.run().state();
  const Solid<D>& body = trial.model.solids.bodies[0];
  const FloatingFrame<D>& frame = end.solids.frames[0];
  const Rotation<D> rotation = rotation_of<D>(frame.orientation);
  const Vec<D> momentum = (1 / body.inverse_mass) * frame.velocity;
  const Spin<D> turning = cross(frame.position, momentum) +
                          rotation.to_world(times<spin_size<D>>(body.inertia, rotation.to_body(frame.spin)));
  REQUIRE(norm(momentum) > 0.3 * norm(momentum_of(trial.start)));
  CHECK(norm(momentum_of(end) + momentum - momentum_of(trial.start)) < 1e-12);
  CHECK(norm(angular_momentum_of(end) + turning - angular_momentum_of(trial.start)) < 1e-3 * norm(turning));
  CHECK(energy_error_of(trial) < 1e-3);
}

TEST_IN_2D_AND_3D("a mesh slides over the seams of a wall of facets at g (sin - mu cos)", "[combinations]") {
  MeshRig<D> rig;
  rig.block("body", {{{0, 0}}, {{1, 0.1}}}, 2, 1)
      .set("materials.unit.young_modulus", 1e8)
      .set("contacts.default.friction", 0.25);
  rig.set("walls.slope.facets", strip_of_facets<D>({{{-1, 0}}, {{1.2, 0}}, {{1.7, 0}}, {{9, 0}}}))
      .set("gravity", rig.vec(6, -8));
  Trial<D> trial(rig.damped().set("solver.tolerance", 1e-7).lasting(1, 0.01).scene());
  CHECK(trial.run().last("meshes.body.velocity_x") == near(6 - 0.25 * 8, 1e-4));
  CHECK(trial.last("walls.slope.normal_force") == near(0.1 * 8, 1e-4));
}

TEST_IN_2D_AND_3D("a mesh slides over a rib under its floor, and from one wall to the next",
                  "[combinations]") {
  MeshRig<D> rig;
  rig.block("body", {{{0, 0}}, {{1, 0.1}}}, 2, 1)
      .set("materials.unit.young_modulus", 1e8)
      .set("contacts.default.friction", 0.25);
  if (GENERATE(false, true)) {
    rig.set("walls.first.facets", strip_of_facets<D>({{{-1, 0}}, {{1.2, 0}}}))
        .set("walls.next.facets", strip_of_facets<D>({{{1.2, 0}}, {{9, 0}}}));
  } else {
    std::string ribbed = strip_of_facets<D>({{{-1, 0}}, {{1.2, 0}}, {{9, 0}}});
    ribbed.back() = ',';
    rig.set("walls.ribbed.facets", ribbed + strip_of_facets<D>({{{1.2, 0}}, {{1.2, -1}}}).substr(1));
  }
  Trial<D> trial(
      rig.set("gravity", rig.vec(6, -8)).damped().set("solver.tolerance", 1e-7).lasting(1, 0.01).scene());
  CHECK(trial.run().last("meshes.body.velocity_x") == near(6 - 0.25 * 8, 1e-4));
}

TEST_CASE("a block between smooth platens of its own size is stressed evenly", "[combinations]") {
  Trial<3> trial(parse_scene(R"(format = 1
dimension = 3
solver = { theta = 1, tolerance = 1e-8, max_sweeps = 20000 }
stages = [{ name = "press", time_step = 1e-3, duration = 0.05 }]
materials.m = { density = 1000, young_modulus = 1e8, poisson_ratio = 0.3 }
contacts.default.friction = 0
meshes.block = { material = "m", block = [[0, 0, 0], [0.2, 0.2, 0.1]], cells = [2, 2, 1] }
walls.base.facets = [[0, 0, 0], [0.2, 0, 0], [0.2, 0.2, 0], [0, 0.2, 0]]
[walls.lid]
facets = [[0, 0, 0.1], [0.2, 0, 0.1], [0.2, 0.2, 0.1], [0, 0.2, 0.1]]
mass = 1
force = [0, 0, -1e3]
ramp = 0.02)",
                             "platens.toml", {}));
  CHECK(trial.run().last("elastic_energy") == near(1e3 * 1e3 * 0.1 / (2 * 1e8 * 0.04), 1e-3));
}

TEST_IN_2D_AND_3D("a meshed grain in a smooth groove presses each side with its weight over 2 cos",
                  "[combinations]") {
  MeshRig<D> rig;
  rig.set("grains.g",
          "{ material = 'unit', mesh = 32, radius = 0.3, positions = [" + mid_depth<D>(0, 0.38) + "] }");
  rig.set("walls.groove.facets", strip_of_facets<D>({{{-4, 3}}, {{0, 0}}, {{4, 3}}}))
      .set("gravity", rig.vec(0, -10));
  Trial<D> trial(rig.damped()
                     .set("materials.unit.young_modulus", 1e5)
                     .set("solver.tolerance", 1e-6)
                     .set("output.sample_interval", 2)
                     .lasting(6, 0.01)
                     .scene());
  const double weight = 10 / trial.run().grain().inverse_mass;
  CHECK(upward_force(trial, "walls.groove.force_") == near(-weight, 1e-2));
  CHECK(trial.last("walls.groove.normal_force") == near(weight / 0.8, 1e-2));
}

TEST_IN_2D_AND_3D("a meshed beam rests on the tips of facets between its nodes, by the lever rule",
                  "[combinations]") {
  MeshRig<D> rig;
  rig.block("body", {{{0, 0}}, {{4, 0.5}}}, 2, 1)
      .set("materials.unit.young_modulus", 1e8)
      .set("gravity", rig.vec(0, -10));
  const auto spike = [](double x, double y) {
    return D == 2 ? fmt::format("[[{}, -1], [{}, 0], [{}, -1]]", x - 0.3, x, x + 0.3)
                  : fmt::format("[[{0}, {1}, 0], [{2}, {1}, -1], [{3}, {1}, -1]]", x, y, x - 0.3, x + 0.3);
  };
  rig.set("walls.left.facets", D == 2 ? spike(0.5, 0) : "[" + spike(0.5, 0.2) + ", " + spike(0.5, 0.8) + "]")
      .set("walls.right.facets", spike(2.5, 0.5));
  Trial<D> trial(rig.set("contacts.default.friction", 0.5).damped().lasting(0.3, 0.01).scene());
  CHECK(upward_force(trial.run(), "walls.left.force_") == near(-20 * 0.25, 1e-4));
  CHECK(upward_force(trial, "walls.right.force_") == near(-20 * 0.75, 1e-4));
}

TEST_IN_2D_AND_3D("a loaded wall of facets moves along its force, and presses with it", "[combinations]") {
  MeshRig<D> rig;
  rig.set("walls.lid", fmt::format("{{ facets = {}, mass = 2, force = {} }}",
                                   strip_of_facets<D>({{{-3, 1.5}}, {{3, 1.5}}}), rig.vec(3, -4)))
      .floor();
  if (GENERATE(false, true)) {
    rig.block("body", {{{0, 0}}, {{1, 1}}}, 1, 1).set("materials.unit.young_modulus", 1e7);
  } else {
    rig.grain("ball", 0.5, 0.5, 0.5);
  }
  Trial<D> trial(rig.damped().lasting(1, 0.01).scene());
  for (int step = 0; step < 50; ++step) trial.experiment.advance();
  CHECK(trial.state().walls[0].point[0] == near(3.0 / 2 * 0.5 * 0.5 / 2, 1e-12));
  // The guide takes what is across it.
  CHECK(upward_force(trial.run(), "walls.lid.force_") == near(5 / 0.8, 1e-6));
  CHECK(trial.state().walls[0].point[0] == near(0.5 * 3 / 4, 1e-3));
  CHECK(energy_error_of(trial) < 1e-6);
}

TEST_IN_2D_AND_3D("a mesh bears what a source has poured on it, until a sink takes that", "[combinations]") {
  const bool meshed = GENERATE(false, true);
  MeshRig<D> rig;
  on_stiff_floor(rig)
      .set("contacts.default", "{ friction = 1, rolling_friction = 0.5 }")
      .set("solver.tolerance", 1e-5);
  // The region reaches into the mesh, where nothing may be poured.
  rig.set("grains.rain", fmt::format("{{ material = 'unit', count = 5, radius = 0.1, region = [{}, {}], "
                                     "source = {{ rate = 20, interval = 0.05 }}{} }}",
                                     D == 2 ? "[0.2, -0.4]" : "[0.2, 0.2, -0.4]",
                                     D == 2 ? "[3.8, 0.3]" : "[3.8, 0.8, 0.3]", meshed ? ", mesh = 32" : ""));
  rig.set("sinks.all", fmt::format("{{ region = [{}, {}], from = 'drain', interval = 0.01 }}",
                                   sides<D>(-9, -9, -9), sides<D>(9, 9, 9)));
  Trial<D> trial(rig.set("output.sample_interval", 0.05)
                     .lasting(1, 0.005)
                     .scene("[[stages]]\nname = 'drain'\nduration = 0.1"));
  while (!trial.experiment.stage_is_over()) trial.experiment.advance();
  const double mass = trial.last("grains.rain.mass");
  CHECK(trial.last("grains.rain.count") == 5);
  if (!meshed) CHECK(mass == near(5 * ball_volume<D>(0.1), 1e-12));
  CHECK(upward_force(trial, "meshes.floor.contact_force_") == near(-10 * mass, 1e-3));
  CHECK(trial.run().last("sinks.all.mass") == near(mass, 1e-12));
  CHECK(upward_force(trial, "meshes.floor.contact_force_") == 0);
  CHECK(energy_error_of(trial) < 1e-3);
}

TEST_CASE("meshed grains keep their strain and their contacts when others leave", "[combinations]") {
  const auto settled = [](bool has_leaver) {
    MeshRig<2> rig;
    rig.set(
           "grains.g",
           std::string(
               "{ material = 'unit', mesh = 16, radius = 0.5, positions = [[5, 0.5], [5, 1.5], [-5, 0.5]] }"))
        .floor();
    rig.set("gravity", "[0, -10]")
        .set("contacts.default.friction", 0.5)
        .set("materials.unit.yield_stress", 20)
        .set("materials.unit.hardening_modulus", 300);
    rig.set("sinks.left", fmt::format("{{ region = [[{0}, 0], [{1}, 1]], interval = 0.1 }}",
                                      has_leaver ? -6 : -16, has_leaver ? -4 : -14));
    Trial<2> trial(rig.damped().lasting(0.2, 2e-3).scene());
    CHECK(trial.run().state().grains.size() == (has_leaver ? 2 : 3));
    return std::pair(trial.grain(1).position, trial.last("max_plastic_strain"));
  };
  const auto [position, plastic_strain] = settled(true);
  const auto [expected_position, expected_strain] = settled(false);
  REQUIRE(expected_strain > 0);
  CHECK(norm(position - expected_position) < 1e-7);
  CHECK(plastic_strain == near(expected_strain, 1e-5));
}

TEST_IN_2D_AND_3D("a lattice that stands on a mesh shortens by its weight over its stiffness",
                  "[combinations]") {
  MeshRig<D> rig;
  on_stiff_floor(rig).set("grains.post",
                          fmt::format("{{ material = 'unit', lattice = {{ kind = 'chain', ends = [{}, {}], "
                                      "count = 2, stiffness = 200, node_mass = 2, radius = 0.1 }} }}",
                                      mid_depth<D>(2, 0.1), mid_depth<D>(2, 1.1)));
  Trial<D> trial(rig.set("contacts.default.friction", 1).lasting(4, 0.05).scene());
  CHECK(1.1 - trial.run().grain(1).position[D - 1] == near(2 * 10 / 200.0, 1e-3));
  CHECK(upward_force(trial, "meshes.floor.contact_force_") == near(-40, 1e-3));
}

TEST_CASE("a meshed floe drifts at the wind's speed times the root of the ratio of drags", "[combinations]") {
  MeshRig<2> rig;
  rig.block("body", {{{0, 0}}, {{3, 1}}}, 3, 2)
      .set("meshes.body.spin", 0.1)
      .set("wind", "{ velocity = [10, 0], density = 1, drag = 0.01 }");
  Trial<2> trial(rig.set("ocean", "{ velocity = [0, 0], density = 100, drag = 0.04 }")
                     .damped()
                     .lasting(10, 0.1)
                     .scene());
  CHECK(trial.run().last("meshes.body.velocity_x") == near(10 * std::sqrt(0.01 / 4), 1e-6));
  CHECK(std::abs(trial.state().solids.frames[0].spin[0]) < 1e-5);
  CHECK(energy_error_of(trial) < 1e-9);
}

TEST_CASE("Lemke's method slides or holds a block, brakes a rolling disk, and hangs a lattice",
          "[combinations]") {
  const std::string slope =
      "solver.method = 'lemke'\ngravity = [6, -8]\nwalls.floor = { point = [0, 0], normal = [0, 1] }\n";
  const double friction = GENERATE(0.25, 0.8);
  Trial<2> block(shape_scene(
      2, slope + "shapes.s.box = [4, 1]\ngrains.g = { material = 'm', shape = 's', positions = [[0, 0.5]] }",
      0.1, 0.01, {fmt::format("contacts.default.friction={}", friction)}));
  CHECK(block.run().grain().velocity[0] == Approx(0.1 * std::max(6 - 8 * friction, 0.0)).margin(1e-12));
  CHECK(block.state().totals.worst_residual < 1e-10);

  Trial<2> disk(shape_scene(2, slope + "grains.g = { material = 'm', radius = 1, positions = [[0, 1]] }", 0.1,
                            0.01, {"contacts.default={friction=1,rolling_friction=0.25}"}));
  CHECK(disk.run().grain().velocity[0] == near(0.1 * (6 - 8 * 0.25) * 2 / 3, 1e-12));

  Trial<2> hung(shape_scene(2, R"(solver.method = "lemke"
gravity = [0, -10]
walls.hook = { point = [0, 9], normal = [0, -1] }
grains.g.material = "m"
grains.g.lattice = { kind = "chain", ends = [[0, 0], [0, -1]], count = 2, stiffness = 200, node_mass = 2, held.hook = [[-1, 0], [1, 0]] })",
                            4, 0.1, {"solver.theta=1"}));
  CHECK(hung.run().grain(1).position[1] == near(-1.1, 1e-5));
}

TEST_CASE("Lemke's method shares a polyhedron's weight between two planes", "[combinations]") {
  Trial<3> trial(shape_scene(3, R"(solver.method = "lemke"
gravity = [-6, 0, -8]
walls.floor = { point = [0, 0, 0], normal = [0, 0, 1] }
walls.side = { point = [0, 0, 0], normal = [1, 0, 0] }
shapes.s.box = [2, 1, 1]
grains.g = { material = "m", shape = "s", positions = [[1, 0, 0.5]] })",
                             0.05, 0.01));
  CHECK(trial.run().last("walls.floor.normal_force") == near(16, 1e-9));
  CHECK(trial.last("walls.side.normal_force") == near(12, 1e-9));
}

TEST_IN_2D_AND_3D("contacts keep their forces when a stage takes the other row format", "[combinations]") {
  Rig<D> rig;
  rig.grain(0, 0.02, 0, 0, 0, 0.02).grain(0, 0.044, 0, 0, 0, 0.004).floor().gravity().lasting(1e-3);
  // Only a contact that has pushed sticks.
  Trial<D> trial(
      rig.scene(fmt::format("[[stages]]\nduration = 0.01\ngravity = {}\ncontacts.default.sticks = true\n"
                            "[[stages]]\nduration = 0.01\ncontacts.default.sticks = false",
                            rig.vec(0, g))));
  while (trial.experiment.simulation().clock().stage < 1 || !trial.experiment.stage_is_over())
    trial.experiment.advance();
  const double mass = 1 / trial.grain(0).inverse_mass + 1 / trial.grain(1).inverse_mass;
  CHECK(trial.last("walls.floor.normal_force") == near(-mass * g, 1e-8));
  CHECK(trial.run().grain(1).velocity[D - 1] == near(g * 0.01, 1e-6));
}

}  // namespace riprap::test
