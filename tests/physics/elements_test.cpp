// Meshed bodies on their own, against closed forms.
#include <numbers>

#include "host/util/portable_math.hpp"
#include "tests/support/mesh_rig.hpp"

namespace riprap::test {

namespace {

const Box<2> unit_square{{{0, 0}}, {{1, 1}}};

template <int D>
std::vector<ElementFields<D>> with_shaken_interior(Scene scene) {
  State<D> state = initial_state<D>(scene);
  std::vector<Mesh> meshes = *state.solids.meshes;
  Key counter = 0;
  for (Vec<3>& node : meshes[0].nodes) {
    for (int i = 0; i < D; ++i)
      node[i] += node[i] > 0 && node[i] < 1 ? 0.12 * (random_unit(1, 0, counter++) - 0.5) : 0;
  }
  state.solids.meshes = std::make_shared<const std::vector<Mesh>>(meshes);
  const Model<D> model = build_model(std::move(scene), state);
  cpu::CpuDevice device({1});
  Experiment<D> experiment(device, model, state);
  experiment.run_to_end();
  return element_fields(model.solids, experiment.simulation().state().solids, 0);
}

}  // namespace

TEST_IN_2D_AND_3D("every element passes the patch test, in pressure and in shear", "[meshes]") {
  MeshRig<D> rig;
  rig.block("body", unit_square, 4, 3, 3).simplices(GENERATE(false, true)).statically();
  const bool plane_stress = D == 2 && GENERATE(false, true);
  if (plane_stress) rig.set("meshes.body.plane", "stress");
  if (!plane_stress) rig.set("meshes.body.integration", GENERATE("full", "mean-dilatation"));
  constexpr int up = D - 1;
  constexpr int shear = D == 2 ? 3 : 5;
  constexpr double nu = 0.3;

  SECTION("pressure") {
    rig.rollers().set("meshes.body.sets.right.pressure", 2).set("meshes.body.sets.top.pressure", -1);
    const double across = D == 2 && !plane_stress ? -nu : 0;
    for (const ElementFields<D>& element : with_shaken_interior<D>(rig.scene())) {
      CHECK(element.stress[0] == near(-2, 1e-9));
      CHECK(element.stress[up] == near(1, 1e-9));
      CHECK(element.stress[3 - up] == Approx(across).margin(1e-9));
      CHECK(element.stress[shear] == Approx(0).margin(1e-9));
      CHECK(element.strain[0] == near((-2 - nu * (1 + across)) / unit_modulus, 1e-9));
      CHECK(element.strain[3 - up] == Approx((across + nu) / unit_modulus).margin(1e-12));
    }
  }
  SECTION("shear") {
    rig.set("meshes.body.sets.bottom.fixed", true).set("meshes.body.sets.top.force", rig.vec(3, 0));
    rig.set("meshes.body.sets.right.force", rig.vec(0, 3)).set("meshes.body.sets.left.force", rig.vec(0, -3));
    for (const ElementFields<D>& element : with_shaken_interior<D>(rig.scene())) {
      CHECK(element.stress[shear] == near(3, 1e-9));
      CHECK(element.von_mises == near(3 * std::sqrt(3.0), 1e-9));
      CHECK(element.strain[shear] == near(3 * (1 + nu) / unit_modulus, 1e-9));
    }
  }
}

TEST_CASE("a cantilever bends as Timoshenko's beam, and its clamp carries the load", "[meshes]") {
  MeshRig<2> rig;
  rig.block("body", {{{0, 0}}, {{10, 1}}}, 160, 16)
      .set("meshes.body.plane", "stress")
      .set("depth", 2)
      .statically();
  Trial<2> trial(
      rig.set("meshes.body.sets.left.fixed", true).set("meshes.body.sets.right.force", "[0, -2e-3]").scene());
  CHECK(trial.run().last("meshes.body.sets.right.displacement_y") ==
        near(-1e-3 * (4000 + 10 * 1.2 * 2.6) / unit_modulus, 5e-3));
  CHECK(trial.last("meshes.body.sets.left.force_y") == near(2e-3, 1e-6));
}

TEST_IN_2D_AND_3D("a periodic layer shears and sags as an endless one", "[meshes]") {
  MeshRig<D> rig;
  rig.block("body", unit_square, 3, 5, 2)
      .simplices(GENERATE(false, true))
      .statically()
      .set("cell.periodic.x", "[0, 1]");
  if (D == 3) rig.set("cell.periodic.y", "[0, 1]");
  rig.set("meshes.body.periodic", D == 2 ? "['x']" : "['x', 'y']").set("meshes.body.sets.bottom.fixed", true);
  Trial<D> trial(rig.set("meshes.body.sets.top.force", rig.vec(1, 0)).set("gravity", rig.vec(0, -2)).scene());
  CHECK(trial.run().last("meshes.body.sets.top.displacement_x") == near(2.6 / unit_modulus, 1e-9));
  CHECK(trial.last("meshes.body.sets.top.displacement_" + rig.up_name()) ==
        near(-1.3 * 0.4 / (0.7 * unit_modulus), 1e-9));
  CHECK(trial.last("meshes.body.sets.bottom.force_" + rig.up_name()) == near(2, 1e-9));
}

TEST_IN_2D_AND_3D("a bar pulled past yield hardens linearly, unloads elastically and books its work",
                  "[meshes]") {
  MeshRig<D> rig;
  rig.block("body", unit_square, 2, 2).simplices(GENERATE(false, true)).rollers().damped().lasting(2000, 1);
  if (D == 2) rig.set("meshes.body.plane", "stress");
  rig.set("materials.unit.yield_stress", 1).set("materials.unit.hardening_modulus", 100);
  rig.set("meshes.body.sets.right.velocity.x", 5e-6);
  Trial<D> trial(rig.scene("[[stages]]\nduration = 100\nmeshes.body.sets.right.velocity.x = -5e-6"));
  const double plastic = (0.01 * unit_modulus - 1) / (unit_modulus + 100);
  const double stress = 1 + 100 * plastic - 5e-4 * unit_modulus;
  for (const ElementFields<D>& element : elements_of(trial.run())) {
    CHECK(element.stress[0] == near(stress, 1e-4));
    CHECK(element.plastic.accumulated == near(plastic, 1e-4));
    CHECK(element.plastic.strain[2] == near(-plastic / 2, 1e-4));
  }
  CHECK(trial.last("meshes.body.sets.right.force_x") == near(stress, 1e-4));
  CHECK(trial.last("plastic_dissipation") == near(plastic + 50 * plastic * plastic, 1e-4));
  CHECK(energy_error_of(trial) < 1e-4);
}

TEST_CASE("plastic quadrangles do not lock under a punch", "[meshes]") {
  const auto punch_pressure = [](const char* integration) {
    MeshRig<2> rig;
    rig.block("body", {{{0, 0}}, {{4, 2}}}, 32, 16)
        .set("meshes.body.integration", integration)
        .damped()
        .lasting(1000, 1);
    rig.set("materials.unit.yield_stress", 1)
        .set("meshes.body.sets.bottom.fixed", true)
        .set("meshes.body.sets.left.fixed", "['x']");
    rig.set("meshes.body.sets.right.fixed", "['x']");
    rig.set("meshes.body.sets.punch", "{ region = [[0, 2], [0.9, 2]], velocity = { y = -5e-5 } }");
    // The punch's edge lies somewhere in the cell beyond its last node.
    return -Trial<2>(rig.scene()).run().last("meshes.body.sets.punch.force_y") / (0.875 + 0.0625);
  };
  const double prandtl = (2 + std::numbers::pi) / std::sqrt(3.0);
  CHECK(punch_pressure("mean-dilatation") == near(prandtl, 0.07));
  CHECK(punch_pressure("full") > 1.07 * prandtl);
}

TEST_CASE("a bar rings at its own frequency, keeps its energy, and decays as its damping says", "[meshes]") {
  const double damping_time = GENERATE(0.0, 1e-3);
  MeshRig<2> rig;
  rig.block("body", unit_square, 1, 1)
      .set("materials.unit.poisson_ratio", 0)
      .set("materials.unit.damping_time", damping_time);
  // Half the mass is on the free end.
  const double omega = std::sqrt(2 * unit_modulus);
  const double period = 2 * std::numbers::pi / omega;
  rig.set("meshes.body.sets.left.fixed", true)
      .set("meshes.body.velocity", "[0.01, 0]")
      .lasting(3 * period, period / 1000);
  Trial<2> trial(rig.scene());
  const double decay = std::exp(-damping_time * omega * omega * 3 * period / 2);
  CHECK(trial.run().last("meshes.body.velocity_x") == near(0.005 * decay, 1e-3));
  CHECK(energy_error_of(trial) < 1e-10);
}

TEST_IN_2D_AND_3D("a spinning grain turns right round and stays free of stress", "[meshes]") {
  MeshRig<D> rig;
  rig.grain("ball", 0, 0, 1, 0.5, 0, 2)
      .set("grains.ball.mesh", 32)
      .lasting(std::numbers::pi, std::numbers::pi / 200);
  Trial<D> trial(rig.scene());
  const std::vector<NodeFields<D>> before = node_fields(trial.model.solids, trial.start.solids, 0);
  const std::vector<NodeFields<D>> after = node_fields(trial.model.solids, trial.run().state().solids, 0);
  for (std::size_t n = 0; n < after.size(); ++n)
    CHECK(norm(after[n].position - before[n].position - (std::numbers::pi / 2) * unit_vector<D>(0)) < 1e-8);
  CHECK(trial.last("max_von_mises") < 1e-12 * unit_modulus);
  CHECK(energy_error_of(trial) < 1e-12);
}

TEST_CASE("a tumbling block keeps its energy and its angular momentum", "[meshes]") {
  MeshRig<3> rig;
  Trial<3> trial(rig.block("body", {{{0, 0}}, {{2, 3}}}, 2, 3)
                     .set("meshes.body.spin", "[1, 0.3, 0.5]")
                     .lasting(10, 2e-3)
                     .scene());
  const auto momentum = [&](const FloatingFrame<3>& frame) {
    const Rotation<3> rotation = rotation_of<3>(frame.orientation);
    return rotation.to_world(times<3>(trial.model.solids.bodies[0].inertia, rotation.to_body(frame.spin)));
  };
  const FloatingFrame<3> start = trial.start.solids.frames[0];
  const FloatingFrame<3> end = trial.run().state().solids.frames[0];
  CHECK(norm(end.spin - start.spin) > 0.1);
  CHECK(norm(momentum(end) - momentum(start)) < 1e-5 * norm(momentum(start)));
  CHECK(energy_error_of(trial) < 1e-10);
}

TEST_CASE("an element that turns inside out stops the run and is named", "[meshes]") {
  MeshRig<2> rig;
  rig.block("body", {{{0, 0}}, {{3, 1}}}, 3, 1)
      .damped()
      .lasting(3, 0.1)
      .set("meshes.body.sets.right.velocity", "[-0.6, 0]");
  Trial<2> trial(rig.set("meshes.body.sets.held", "{ region = [[0, 0], [2, 1]], fixed = true }").scene());
  CHECK_THROWS_WITH(trial.run(), "element 3 of meshes.body has turned inside out");
  CHECK(trial.experiment.simulation().time() == near(1.6, 1e-9));
}

}  // namespace riprap::test
