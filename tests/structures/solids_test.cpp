#include "host/structures/plate_element.hpp"
#include "tests/support/structure_rig.hpp"

namespace riprap::test {

TEST_CASE("two spheres press as Hertz says", "[structures]") {
  const StructureTrial spheres("hertz");
  CHECK(spheres.result("peak_pressure_error") < 0.03);
  const double modulus = 70e3 / (2 * (1 - 0.2 * 0.2));
  CHECK(spheres.result("peak_pressure") ==
        near(std::cbrt(6 * spheres.result("contact_force") * modulus * modulus / (25 * 25)) / M_PI, 0.01));
  CHECK(spheres.last("meshes.upper.sets.base.force_y") == near(-spheres.result("contact_force"), 1e-9));
}

TEST_CASE("a shrink fit has Lame's pressure, by overlap or by cooling, plane or axisymmetric",
          "[structures]") {
  const double lame = 210e3 * 0.02 * 500 * 300 / (2 * 8000.0 * 800);
  const auto disk = [](const std::string& name, double inner, double outer) {
    return fmt::format(
        "meshes.{}={{material='steel',plane='axisymmetric',block=[[{},0],[{},1]],cells=[20,2],sets.bottom."
        "fixed=['y']}}",
        name, inner, outer);
  };
  for (const Words& changes :
       {Words{},
        Words{"meshes.ring.ring.radii=[20,30]", fmt::format("meshes.ring.temperature={}", -1e-3 / 12e-6)},
        Words{disk("tube", 10, 20), disk("ring", 19.98, 30),
              "contacts.fit.between=['tube.right','ring.left']"}})
    CHECK(StructureTrial("shrink_fit", changes).result("mean_pressure") == near(lame, 0.01));
}

TEST_CASE("a block squeezed on a wall hardens, unloads and lets go", "[structures]") {
  const Words block{"meshes={b={material='steel',block=[[0,0],[1,1]],cells=[3,3]}}",
                    "meshes.b.sets={top.velocity.y=-0.01,left.fixed=['x']}",
                    GENERATE("meshes.b.plane=stress", "meshes.b.plane=axisymmetric"),
                    "contacts={}",
                    "walls.floor={point=[0,0],normal=[0,1]}",
                    "materials.steel.yield_stress=200",
                    "materials.steel.hardening_modulus=5e3",
                    "stages=[{time_step=0.5,duration=1},{duration=0.5,meshes.b.sets.top.velocity.y=0.01}]"};
  const StructureTrial trial("shrink_fit", block);
  const double plastic = (0.01 - 200 / 210e3) / (1 + 5e3 / 210e3);
  CHECK(trial.column("peak_pressure")[2] == near(200 + 5e3 * plastic, 1e-8));
  CHECK(trial.result("peak_pressure") == 0);
  CHECK(trial.column("gap", "contacts.csv")[0] == near(plastic - 0.005, 1e-8));
}

TEST_CASE("plate elements reproduce any quadratic", "[structures]") {
  std::vector<Vec<2>> corners{{{3, 1}}, {{5, 1.2}}, {{4.6, 2.5}}, {{2.9, 2}}};
  corners.resize(GENERATE(3, 4));
  const exact::PlateElement element(corners);
  const auto w = [](const Vec<2>& p) {
    return 1 + 2 * p[0] - p[1] + 3 * p[0] * p[0] - 4 * p[0] * p[1] + 5 * p[1] * p[1];
  };
  exact::Vector values(3 * std::ssize(corners));
  double area = 0;
  for (exact::Ix c = 0; c < std::ssize(corners); ++c) {
    const Vec<2>& p = corners[c];
    values.segment(3 * c, 3) << w(p), 2 + 6 * p[0] - 4 * p[1], -1 - 4 * p[0] + 10 * p[1];
    area += cross(p, corners[(c + 1) % corners.size()])[0] / 2;
  }
  for (exact::Ix c = 0; c < std::ssize(corners); ++c) {
    const Vec<2> point =
        0.5 * corners[c] + 0.4 * corners[(c + 1) % corners.size()] + 0.1 * corners[(c + 2) % corners.size()];
    CHECK(element.shape(c, point).dot(values) == near(w(point), 1e-12));
  }
  CHECK(values.dot(element.stiffness(0.3) * values) ==
        near(area * (36 + 100 + 2 * 0.3 * 60 + 2 * 0.7 * 16), 1e-11));
}

TEST_CASE("a supported square plate sags and rings as Navier says", "[structures]") {
  const StructureTrial plate("plate_impact", {"plate={material='steel',thickness=0.01,block=[[0,0],[1,1]],"
                                              "cells=[16,16],supported='boundary',initial_pressure=1}",
                                              GENERATE("plate.element=quadrangle", "plate.element=triangle"),
                                              "solver.mass=consistent", "stages.release.duration=0"});
  const double rigidity = 210e9 * 1e-6 / (12 * 0.91);
  CHECK(plate.result("initial_deflection") == near(0.004062 / rigidity, 5e-3));
  CHECK(plate.result("first_frequency") == near(M_PI * std::sqrt(rigidity / 77.7), 5e-3));
}

TEST_CASE("the singular mass keeps a plate's energy through an impact", "[structures]") {
  const auto lost = [](const Words& changes) {
    const StructureTrial plate(
        "plate_impact", Words{"stages.release.duration=0.08", "stages.release.time_step=1e-5"} + changes);
    CHECK(plate.result("relative_energy_error") < 1e-9);
    return plate.result("contact_share");
  };
  const double singular = lost({});
  CHECK(singular > 0);
  CHECK(lost({"solver.mass=consistent"}) > 10 * singular);
  CHECK(lost({"plate={material='steel',thickness=0.01,block=[[0,0],[1.2,0.4]],cells=[10,4],clamped='left',"
              "initial_pressure=-14600,ceiling=0.1}"}) == near(singular, 1e-4));
  CHECK(std::abs(lost({"solver.scheme=midpoint"})) < singular);
  CHECK(lost({"solver.scheme=midpoint", "solver.mass=consistent"}) < -0.5);
}

}  // namespace riprap::test
