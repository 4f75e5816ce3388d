// Closed walls keep their grains, and the overlap that a run reports is the one that is there.
#include <fstream>

#include "host/measures/overlap_check.hpp"
#include "tests/support/surface_rig.hpp"

namespace riprap::test {

namespace {

struct Overlaps {
  double measured = 0;
  double unseen = 0;  // by which that passed the contacts' own
};

template <int D>
Overlaps run_and_measure(Trial<D>& trial) {
  Overlaps worst;
  for (int step = 1; !trial.experiment.finished(); ++step) {
    trial.experiment.advance();
    if (step % 20 != 0) continue;
    const double measured = measured_overlap(trial.model, trial.state());
    worst = {std::max(worst.measured, measured),
             std::max(worst.unseen, measured - trial.experiment.last_step().max_overlap)};
  }
  return worst;
}

}  // namespace

TEST_IN_2D_AND_3D("a closed box of any thickness, shaken or turning, loses no grain", "[geometry]") {
  const std::size_t number = GENERATE(range<std::size_t>(0, 12));
  const std::string& kind = kinds_of_grain[number / 2 % 6];
  const double thickness = std::pow(10, -2 - 5 * random_unit(D, 0, number));
  CAPTURE(number, kind, thickness);
  PlainScene<D> rig(0.12);
  make_kind(rig, kind);
  std::vector<Face<D>> skins = faces_of_box(filled<D>(-0.025), filled<D>(0.025));
  for (const Face<D>& face : faces_of_box(filled<D>(-0.025 - thickness), filled<D>(0.025 + thickness)))
    skins.push_back(face);
  rig.set("seed", number).set("walls", "{}").set("walls.box.facets", as_toml(skins));
  rig.set("grains.g.count", kind == "meshed" ? 2 : 4)
      .set("grains.g.region", as_toml(Face<D>{filled<D>(-0.025), filled<D>(0.025)}));
  if (kind == "meshed") rig.stepping(5e-4);
  if (number % 2 == 0) {
    rig.set("walls.box.spin", D == 2 ? "30" : "[10,30,5]");
  } else {
    rig.set("walls.box.velocity", as_toml(place<D>(1, 2, 0.5)))
        .set("walls.box.ramp", "[[0,1],[0.03,-1],[0.06,1],[0.09,-1]]");
  }
  Trial<D> trial(rig.scene());
  const Overlaps worst = run_and_measure(trial);
  const State<D> end = trial.state();
  for (const Grain<D>& grain : end.grains) {
    const Vec<D> inside =
        rotation_of<D>(end.walls[0].orientation).to_body(grain.position - end.walls[0].point);
    for (const double entry : inside.entries) CHECK(std::abs(entry) < 0.024);
  }
  CHECK(std::max(worst.measured, end.totals.peak_overlap) < 0.005 * 0.02);
  CHECK(worst.unseen < 0.002 * 0.02);
}

TEST_IN_2D_AND_3D("the measured overlap is that of closed forms, and the contacts report the same",
                  "[geometry]") {
  const std::string kind = GENERATE("ball", "block", "notched");
  const bool on_wall = GENERATE(false, true);
  CAPTURE(kind, on_wall);
  // Each is 0.02 high. An L's centre is 5/12 of the way up.
  const double below = kind == "notched" ? 0.02 * 5 / 12 : 0.01;
  PlainScene<D> rig(1e-3);
  make_kind(rig, kind);
  const double reach = kind == "ball" ? 1 : std::sqrt(kind == "block" ? D : 74.0 / 36 + (D - 2) / 4.0);
  rig.weightless().stepping(1e-3).set("grains.g.radius", 0.01 * reach).set("walls", "{}");
  rig.set("grains.g.positions", as_toml(Face<D>{place<D>(0, below - 1e-4)}));
  if (on_wall) rig.set("walls.w.facets", as_toml(profile<D>({{{-1, 0}}, {{1, 0}}})));
  if (!on_wall) rig.stack("under", 1, true, -0.02, 1e-3);
  Trial<D> trial(rig.scene());
  CHECK(measured_overlap(trial.model, trial.run().state()) == near(1e-4, 1e-6));
  CHECK(trial.last("max_overlap") == near(1e-4, 1e-6));
}

TEST_CASE("a facet that moves two diameters a step drives all polyhedra before it", "[geometry]") {
  PlainScene<3> rig(4e-3);
  make_kind(rig, "hull");
  rig.weightless()
      .stepping(1e-3)
      .set("grains.g.count", 20)
      .set("grains.g.region", "[[0.03,-0.05,-0.1],[0.15,0.05,0.1]]");
  rig.set("walls", "{w={facets=[[0,-1,-1],[0,1,-1],[0,1,1],[0,-1,1]],velocity=[50,0,0]}}")
      .set("solver.max_sweeps", 300);
  for (const Grain<3>& grain : Trial<3>(rig.scene()).run().state().grains) CHECK(grain.position[0] > 0.2);
}

TEST_CASE("spheres stay on the inner skin of a published drum", "[geometry][data]") {
  std::ifstream file(public_file("dosta/drum-walls.txt"));
  std::string header;
  REQUIRE(std::getline(file, header));
  std::vector<Face<3>> facets;
  for (Face<3> facet(3); file >> facet[0][0] >> facet[0][1] >> facet[0][2];) {
    for (std::size_t k = 3; k < 9; ++k) file >> facet[k / 3][static_cast<int>(k % 3)];
    facets.push_back(facet);
  }
  PlainScene<3> rig(0.25);
  make_kind(rig, "ball");
  rig.stepping(5e-4)
      .set("grains.g.radius", 0.007)
      .set("grains.g.count", 20)
      .set("grains.g.region", "[[-0.06,-0.025,-0.06],[0.06,0.025,0.06]]");
  rig.set("walls", "{drum={spin=[0,2,0],facets=" + as_toml(facets) + "}}");
  for (const Grain<3>& grain : Trial<3>(rig.scene()).run().state().grains)
    CHECK(std::hypot(grain.position[0], grain.position[2]) < 0.1 - 0.007 + 1e-5);
}

TEST_IN_2D_AND_3D("no impact gains energy, with any friction and restitution", "[geometry]") {
  const Key seed = GENERATE(range<Key>(0, 30));
  const std::string& kind = kinds_of_grain[seed % 5];
  CAPTURE(seed, kind);
  RandomStream random{seed, D};
  PlainScene<D> rig(0.03);
  make_kind(rig, kind);
  rig.weightless()
      .stepping(1e-4)
      .set("seed", seed)
      .set("contacts.default.friction", 0.2 + 1.5 * random.unit());
  rig.set("contacts.default.restitution", seed % 2 == 0 ? 1 : 0.7 + 0.3 * random.unit());
  rig.set("shapes.block.box", as_toml(place<D>(0.02, 0.002, 0.004))).set("output.sample_interval", 1e-4);
  rig.set("grains.g.count", 3)
      .set("grains.g.region", as_toml(Face<D>{place<D>(-0.02, 0, -0.011), place<D>(0.02, 0.045, 0.011)}));
  rig.set("grains.g.velocity", as_toml(place<D>(2 * random.unit() - 1, -2, random.unit())));
  rig.set("grains.g.spin", D == 2 ? "40" : "[40,-30,20]");
  Trial<D> trial(rig.scene());
  const std::vector<double> energy = trial.run().column("kinetic_energy");
  CHECK(largest_rise(energy) < 1e-5 * energy[0]);
  CHECK(trial.state().walls[0].impulse.normal > 0);
}

TEST_IN_2D_AND_3D("an elastic block with friction returns to its height, bounce after bounce", "[geometry]") {
  PlainScene<D> rig(1.6 * std::sqrt(0.12 / g) * 10);
  rig.stack("g", 1, true, 0.06).set("contacts.default.restitution", 1).set("contacts.default.friction", 0.5);
  const Grain<D> block = Trial<D>(rig.scene()).run().grain();
  CHECK(block.position[D - 1] + dot(block.velocity, block.velocity) / (2 * g) == near(0.07, 1e-6));
  CHECK(norm(block.spin) < 1e-2);
}

TEST_CASE("balls that touch with unlike restitutions gain no energy from a blow", "[geometry]") {
  PlainScene<2> rig(0.01);
  rig.weightless()
      .stepping(1e-3)
      .set("walls", "{}")
      .set("contacts.default.friction", 0)
      .set("materials.other.density", 2500);
  rig.set("grains.a", "{material='light',radius=0.01,positions=[[0,0],[0.02,0]],velocities=[[9,0],[0,0]]}");
  rig.set("grains.b", "{material='other',radius=0.01,positions=[[0.04,0]],velocity=[4,0]}");
  rig.set("contacts.bouncy", "{between=['light','light'],restitution=1}");
  Trial<2> trial(rig.scene());
  const std::vector<double> energy = trial.run().column("kinetic_energy");
  CHECK(energy.back() <= (1 + 1e-9) * energy[0]);
  CHECK(energy.back() > 0.97 * energy[0]);
}

}  // namespace riprap::test
