#include "host/geometry/crack_search.hpp"
#include "host/structures/analysis.hpp"
#include "tests/support/shape_rig.hpp"

namespace riprap::test {

namespace {

Scene brittle_bar(const Words& changes) {
  return parse_scene(R"(format = 1
model = "phase-field"
dimension = 2
materials.m = { young_modulus = 3, poisson_ratio = 0, toughness = 2 }
fracture.length = 1
solver.tolerance = 1e-8
stages = [{ time_step = 1, duration = 1 }]
[meshes.bar]
material = "m"
element = "triangle"
sets.left.fixed = true)",
                     "bar.toml", changes);
}

double value_in(const Row& row, const std::string& name) {
  Series series;
  series.append(row);
  return series.at(0, name);
}

}  // namespace

TEST_CASE("a strip cracks across once its ends are sqrt(2 Gc L / E) apart, and never in compression (F3)",
          "[fracture]") {
  const double length = 10;
  const BrittleSheet sheet{1000, 0.3, 2, 0.5};
  const auto pulled = [&](double apart) {
    std::vector<PointLoad> loads;
    for (const double y : {0.125, 0.375, 0.625, 0.875}) {
      const double force = sheet.young_modulus * apart / length / 4;
      loads.insert(loads.end(), {{{{0, y}}, {{-force, 0}}}, {{{length, y}}, {{force, 0}}}});
    }
    return worst_crack({{{0, 0}}, {{length, 0}}, {{length, 1}}, {{0, 1}}}, loads, sheet);
  };
  const double critical = std::sqrt(2 * sheet.toughness * length / sheet.young_modulus);
  CHECK(pulled(0.98 * critical).overload < 1);
  CHECK(pulled(1.02 * critical).overload > 1);
  CHECK(pulled(1.02 * critical).length == near(1, 1e-9));
  CHECK(pulled(-10 * critical).overload < 1);
}

TEST_CASE("a phase field that can slide or turn freely is refused", "[fracture]") {
  const std::string support = GENERATE("{fixed=['x']}", "{fixed=true,region=[[0,0],[0,0]]}");
  const Scene loose = brittle_bar(
      {"meshes.bar.block=[[0,0],[1,1]]", "meshes.bar.cells=[9,7]", "meshes.bar.sets.left=" + support});
  cpu::CpuDevice device;
  CHECK_THROWS_WITH(exact::phase_field_analysis(loose, device)->enter_stage(loose.stages[0]),
                    Catch::Contains("can move freely"));
}

TEST_CASE("a phase-field bar peaks at (9/16) sqrt(E Gc / 3 l), and a crack in it costs Gc (F4)",
          "[fracture]") {
  const Scene pulled = brittle_bar({"meshes.bar.block=[[0,0],[1,0.1]]", "meshes.bar.cells=[10,1]",
                                    "meshes.bar.sets.right.velocity.x=0.005"});
  cpu::CpuDevice device;
  const std::unique_ptr<exact::Analysis> bar = exact::phase_field_analysis(pulled, device);
  bar->enter_stage(pulled.stages[0]);
  Vec<2> peak{};
  for (int step = 0; step < 110; ++step) {
    CHECK(bar->step({}).residual == 0);
    const double stress = value_in(bar->measure(), "meshes.bar.sets.right.force_x") / 0.1;
    if (stress > peak[0]) peak = {{stress, value_in(bar->measure(), "max_damage")}};
  }
  CHECK(peak[0] == near(9.0 / 16 * std::sqrt(2.0), 1e-4));
  CHECK(peak[1] == near(0.25, 1e-2));

  const Scene cracked =
      brittle_bar({"meshes.bar.block=[[-10,0],[10,0.1]]", "meshes.bar.cells=[200,1]",
                   "meshes.bar.sets.middle.region=[[0,0],[0,1]]", "fracture.cracked=['bar.middle']",
                   "meshes.bar.sets.right.velocity.x=-1"});
  const std::unique_ptr<exact::Analysis> broken = exact::phase_field_analysis(cracked, device);
  CHECK(value_in(broken->measure(), "crack_energy") == near(2 * 0.1, 2e-3));
  const ElementGrid grid = broken->grid();
  for (std::size_t n = 0; n < grid.point_data[1].values.size(); ++n)
    CHECK(grid.point_data[1].values[n] ==
          Approx(std::exp(-std::abs(grid.points.values[3 * n]))).margin(2e-3));
  // Its lips carry compression as sound material would, which does no damage.
  broken->enter_stage(cracked.stages[0]);
  broken->step({});
  CHECK(value_in(broken->measure(), "meshes.bar.sets.right.force_x") == near(-3 * 0.1 / 20, 1e-6));
  CHECK(value_in(broken->measure(), "crack_energy") == near(2 * 0.1, 2e-3));
}

TEST_CASE("rigid floes that crack keep their mass and momenta, and the balance closes", "[fracture]") {
  const auto collision = [](double speed) {
    return shape_scene(2,
                       fmt::format(R"(shapes.s.box = [4, 20]
shapes.striker.regular = 5
grains.floe = {{ material = "m", shape = "s", spin = 1e-3, cracks = {{ toughness = 1e-3, impact_time = 0.1, smallest_area = 10 }} }}
grains.striker = {{ material = "m", shape = "striker", radius = 4, positions = [[-6, 0.5]], velocity = [{}, 0] }})",
                                   speed),
                       1 / speed, 0.01, {"materials.m={density=1,young_modulus=1e7,poisson_ratio=0.3}"});
  };
  CHECK(Trial<2>(collision(0.1)).run().last("cracks") == 0);
  Trial<2> trial(collision(2));
  const State<2> start = trial.state();
  const State<2> end = trial.run().state();
  CHECK(trial.last("cracks") >= 1);
  CHECK(trial.last("grains.floe.count") == 1 + trial.last("cracks"));
  CHECK(trial.last("grains.floe.mass") == near(80, 1e-12));
  CHECK(norm(momentum_of(end) - momentum_of(start)) < 1e-10);
  CHECK(angular_momentum_of(end)[0] == near(angular_momentum_of(start)[0], 1e-10));
  CHECK(trial.last("crack_energy") >= 1e-3 * 4);
  CHECK(largest_size(trial.column("energy_error")) < 1e-12 * trial.column("kinetic_energy")[0]);
}

TEST_CASE("lattice floes that shatter keep their momenta, and the balance closes with the cracks' share",
          "[fracture]") {
  Trial<2> trial(project_scene(
      "ice/percussion_2d",
      {"contacts.default.friction=0", "grains.small.velocity=[4,0]", "grains.small.lattice.toughness=15",
       "grains.small.lattice.spacing=3", "grains.large.lattice.spacing=4", "stages.collide.time_step=2e-5",
       "stages.collide.duration=0.08",
       "grains.small.lattice.outline=[[-18,-2],[-8,-4],[-3,3],[-9,11],[-17,8]]"}));
  const State<2> start = trial.state();
  const State<2> end = trial.run().state();
  CHECK(trial.last("fragments") > 2);
  CHECK(norm(momentum_of(end) - momentum_of(start)) < 1e-12 * norm(momentum_of(start)));
  CHECK(angular_momentum_of(end)[0] == near(angular_momentum_of(start)[0], 1e-11));
  CHECK(largest_size(trial.column("energy_error")) <
        0.02 * (trial.last("crack_energy") + trial.last("breaking_dissipation")));
}

TEST_CASE("what a first body loses is in the third body or has been ejected", "[fracture]") {
  Trial<2> trial(project_scene(
      "tribology/wear", {"grains.body.lattice.toughness=0.5", "cell.periodic.x=[0,12e-6]",
                         "grains.body.lattice.region=[[0,0],[12e-6,6e-6]]", "walls.upper.point=[0,11.7e-6]",
                         "walls.upper.mass=1e-8", "stages.press.duration=2e-7", "stages.shear.duration=4e-6",
                         "sinks.ejection.rate=5e5"}));
  const double mass = trial.last("grains.body.mass");
  CHECK(trial.run().last("sinks.ejection.count") > 0);
  CHECK(trial.last("grains.body.mass") + trial.last("sinks.ejection.mass") == near(mass, 1e-12));
  CHECK(trial.last("layer_thickness") * 12e-6 * 1e-3 * 7800 + trial.last("sinks.ejection.mass") ==
        near(trial.last("worn_mass"), 1e-9));
  CHECK(largest_size(trial.column("energy_error")) < 1e-3 * trial.last("work"));
}

}  // namespace riprap::test
