// Cement and cohesive zones on meshed bodies.
#include <numbers>

#include "tests/support/checkpoints.hpp"
#include "tests/support/law_rig.hpp"

namespace riprap::test {

namespace {

const std::string brittle_zone = "cohesive_zone={tensile_strength=1e4,fracture_energy=0.1}";

template <int D>
std::string corner_of_block(double side, double height) {
  return D == 2 ? fmt::format("[{},{}]", side, height) : fmt::format("[{},{},{}]", side, side, height);
}

template <int D>
std::string meshed_block(double half_width, double bottom, int cells, const std::string& keys) {
  return fmt::format("{{material='light',block=[{},{}],cells={},{}}}",
                     corner_of_block<D>(-half_width, bottom), corner_of_block<D>(half_width, bottom + 0.01),
                     corner_of_block<D>(cells, 1), keys);
}

// A block 0.02 wide, whose top is driven, stands on this.
template <int D>
PlainScene<D> joined_to(const std::string& base, const std::string& law, const std::string& velocity,
                        double duration) {
  PlainScene<D> scene = under<D>(law, duration);
  const double level = base == "plane" ? 0 : 0.01;
  scene.set("solver.theta", 1)
      .set("meshes.top", meshed_block<D>(0.01, level, 2, "sets.top.velocity=" + velocity));
  if (base != "plane") scene.set("walls.floor.point", Rig<D>::vec(0, -1));
  if (base == "like mesh") scene.set("meshes.base", meshed_block<D>(0.01, 0, 2, "sets.bottom.fixed=true"));
  if (base == "finer mesh") scene.set("meshes.base", meshed_block<D>(0.01, 0, 3, "sets.bottom.fixed=true"));
  if (base == "wider mesh") scene.set("meshes.base", meshed_block<D>(0.017, 0, 3, "sets.bottom.fixed=true"));
  if (base == "shape")
    scene.set("shapes.block.box", corner_of_block<D>(0.03, 0.01))
        .set("grains.base",
             fmt::format("{{material='heavy',shape='block',positions=[{}]}}", Rig<D>::vec(0, 0.005)))
        .set("materials.heavy.density", 1e12);
  if (base == "facets")
    scene.set("walls.base.facets", D == 2 ? "[[-1,0.01],[0.003,0.01],[1,0.01]]"
                                          : "[[-1,-1,0.01],[1.1,-1,0.01],[1,1,0.01],[-1,1,0.01]]");
  return scene;
}

template <int D>
double peak_force(Trial<D>& trial, bool slips) {
  return largest_size(trial.column(fmt::format("meshes.top.sets.top.force_{}", "xyz"[slips ? 0 : D - 1])));
}

}  // namespace

TEST_IN_2D_AND_3D("a mesh's cohesive zone has the strength and the energy of the area that it shares",
                  "[added]") {
  const std::string base = GENERATE("plane", "like mesh", "wider mesh", "shape", "facets");
  const bool slips = GENERATE(false, true);
  CAPTURE(base, slips);
  Trial<D> trial(
      joined_to<D>(base, brittle_zone, slips ? Rig<D>::vec(1e-4, 0) : Rig<D>::vec(0, 1e-4), 0.3).scene());
  const double area = std::pow(0.02, D - 1);
  trial.run();
  CHECK(largest_size(trial.column("joints")) == 1);
  CHECK(trial.last("joints") == 0);
  CHECK(trial.last("work_of_drives") == near(0.1 * area, 0.01));
  CHECK(trial.last("bond_dissipation") == near(0.1 * area, 0.01));
  // Nodes that do not face each other are not loaded quite evenly.
  CHECK(peak_force(trial, slips) == near(1e4 * area, 0.05));
}

TEST_IN_2D_AND_3D("cement on a mesh's face breaks at its strength times its area", "[added]") {
  const std::string base = GENERATE("plane", "like mesh");
  CAPTURE(base);
  const Scene scene =
      joined_to<D>(base, "cement={tensile_strength=1e4,young_modulus=1e7}", Rig<D>::vec(0, 1e-4), 0.4)
          .scene();
  Trial<D> trial(scene);
  CHECK(peak_force(trial.run(), false) == near(1e4 * std::pow(0.02, D - 1), 0.02));
  CHECK(trial.last("joints") == 0);
}

TEST_IN_2D_AND_3D("cement that is made under load between unlike meshes keeps its strength, or warns",
                  "[added]") {
  const std::string cement = "contacts.default.cement={tensile_strength=1e4,young_modulus=1e7}";
  PlainScene<D> scene = joined_to<D>("finer mesh", "friction=0", Rig<D>::vec(0, -1e-4), 0.06);
  scene.set("stages+",
            fmt::format("{{duration=1.2,{},meshes.top.sets.top.velocity={}}}", cement, Rig<D>::vec(0, 1e-4)));
  Trial<D> trial(scene.scene());
  const std::vector<double> force =
      trial.run().column(fmt::format("meshes.top.sets.top.force_{}", "xyz"[D - 1]));
  const double strength = 1e4 * std::pow(0.02, D - 1);
  CHECK(std::ranges::min(force) < -2 * strength);
  if (D == 2) CHECK(std::ranges::max(force) == near(strength, 0.03));
  CHECK((warnings_in(trial).find("make the meshes match") != std::string::npos) == (D == 3));
}

TEST_CASE("a cohesive zone that softens over few facets warns", "[added]") {
  const double facets = GENERATE(40, 60);
  const std::string zone =
      fmt::format("cohesive_zone={{tensile_strength=1e4,fracture_energy={}}}", 0.1 * facets);
  Trial<2> trial(
      joined_to<2>("plane", zone, "[0,1e-4]", 1e-3).set("materials.light.young_modulus", 1e7).scene());
  CHECK((warnings_in(trial.run()).find("too few facets") != std::string::npos) == (facets < 50));
}

TEST_CASE("faces that cross between their nodes cannot be joined, and say so", "[added]") {
  PlainScene<3> scene = under<3>(brittle_zone, 1e-3);
  scene.set("meshes.one", "{material='light',block=[[-1,-0.1,1],[1,0.1,1.2]],cells=[1,1,1]}")
      .set("meshes.other", "{material='light',block=[[-0.1,-1,1.2],[0.1,1,1.4]],cells=[1,1,1]}");
  CHECK_THROWS_WITH(Trial<3>(scene.scene()).run(), Catch::Contains("refine the mesh"));
}

TEST_IN_2D_AND_3D("a stiff mesh that lands on many nodes has the restitution", "[added]") {
  Trial<D> trial(under<D>("law='spring-dashpot',stiffness=1e3,restitution=0.3", D == 2 ? 1 : 0.2)
                     .set("materials.light.damping_time", 1e-4)
                     .set("meshes.top", meshed_block<D>(0.01, 1e-4, 3, "velocity=" + Rig<D>::vec(0, -0.01)))
                     .scene());
  CHECK(trial.run().last(fmt::format("meshes.top.velocity_{}", "xyz"[D - 1])) == near(0.003, 0.01));
}

TEST_IN_2D_AND_3D("a ball that is cemented to a mesh stands out from it under its weight", "[added]") {
  const Scene scene = under<D>("cement={tensile_strength=1e5,young_modulus=1e6}", 0.3)
                          .set("solver.theta", 1)
                          .set("gravity", Rig<D>::vec(g, 0))
                          .set("meshes.base", meshed_block<D>(0.03, 0, 3, "sets.all.fixed=true"))
                          .stack("ball", 1, false, 0.01, 0.002)
                          .stepping(1e-3)
                          .scene();
  Trial<D> trial(scene);
  // The beam shears, and bends under a lever of one radius.
  const double area = D == 2 ? 0.02 : std::numbers::pi * 1e-4;
  const double way = Rig<D>::mass * g * 0.02 / (1e6 * area) * (2.5 + (D + 1));
  CHECK(trial.run().grain().position[0] - 0.002 == near(way, 0.01));
  CHECK(hash_through_checkpoints<D>(scene) == state_hash(trial.state()));
}

}  // namespace riprap::test
