// Checks D1 to D6, F1, F2 and L1 to L6 of the floes' physics.
#include <Eigen/Eigenvalues>
#include <numbers>
#include <numeric>

#include "host/geometry/lattice_moduli.hpp"
#include "kernels/laws/bond.hpp"
#include "tests/support/shape_rig.hpp"

namespace riprap::test {

namespace {

std::string lattice(const std::string& name, const std::string& keys, double speed = 0) {
  return fmt::format("grains.{} = {{ material = 'm', velocity = [{}, 0], lattice = {{ {} }} }}\n", name,
                     speed, keys);
}

std::string chain(const std::string& name, double from, int count, const std::string& keys,
                  double speed = 0) {
  return lattice(name,
                 fmt::format("kind = 'chain', ends = [[{}, 0], [{}, 0]], count = {}, {}", from,
                             from + 10 * (count - 1), count, keys),
                 speed);
}

double total_energy(Trial<2>& trial) {
  return trial.last("kinetic_energy") + trial.last("elastic_energy");
}

// Of two floes, of which the first came at this speed.
double restitution(Trial<2>& trial, double speed = 1) {
  return (trial.last("grains.b.velocity_x") - trial.last("grains.a.velocity_x")) / speed;
}

double last_contact(Trial<2>& trial) {
  double time = 0;
  while (!trial.experiment.finished()) {
    trial.experiment.advance();
    if (!trial.state().contacts.points.empty() && trial.state().contacts.points[0].force.push > 0)
      time = trial.experiment.simulation().time();
  }
  return time;
}

LatticeModuli moduli_of(LatticeSpec::Kind kind, double side, double corner_stiffness) {
  LatticeSpec spec;
  spec.kind = kind;
  spec.points = {{0, 0}, {side, 0}, {side, side}, {0, side}};
  spec.wraps = {true, true};
  spec.spacing = 1;
  spec.stiffnesses = {1};
  spec.corner_stiffness = corner_stiffness;
  const Period<2> period{{}, {{side, side}}};
  const LatticeParts<2> parts = build_lattice(spec, period, 1, 1, 1);
  CHECK(std::accumulate(parts.volumes.begin(), parts.volumes.end(), 0.0) == near(side * side, 1e-10));
  return lattice_moduli(parts, period);
}

}  // namespace

TEST_CASE("chains of springs and dashpots follow their closed forms (D1, D2, D3)", "[lattices]") {
  const auto moved = [](const std::string& lines, double time) {
    std::vector<double> shifts;
    Trial<2> trial(shape_scene(2, lines, time, 1e-3));
    for (const Grain<2>& node : trial.run().state().grains) shifts.push_back(node.position[0] - 10 * node.id);
    return shifts;
  };
  const auto is = [](const std::vector<double>& values) {
    return Catch::Approx(values).margin(1e-5).epsilon(0);
  };
  CHECK_THAT(moved(chain("a", 0, 2,
                         "node_mass = 1, stiffness = 18, damping = 1.3, velocities = [[1, 0], [-0.5, 0]]"),
                   1),
             is({0.235589, 0.264411}));
  const std::string backed = chain("a", 0, 3,
                                   "node_mass = [1, 2, 1], stiffness = [16, 5], velocities = [[0, 0], [0.5, "
                                   "0], [1, 0]], held.w = [[0, 0], [0, 0]], damping = [6, 2]") +
                             "walls.w = { point = [-50, 0], normal = [1, 0] }";
  CHECK_THAT(moved(backed, 1), is({0, 0.120319, 0.335224}));
  for (const char* damping : {"[0, 0]", "[0.1, 9]", "[9, 0.1]"}) {
    Trial<2> trial(shape_scene(2, backed, 32, 1e-2, {std::string("grains.a.lattice.damping=") + damping}));
    std::vector<double> energy = trial.run().column("kinetic_energy");
    for (std::size_t k = 0; k < energy.size(); ++k) energy[k] += trial.column("elastic_energy")[k];
    CHECK(largest_rise(energy) < 1e-9);
  }
  const std::string free = chain("a", 0, 3,
                                 "node_mass = [1, 2, 1], stiffness = [16, 22], damping = [6, 2], velocities "
                                 "= [[0, 0], [0.9, 0], [1.8, 0]]");
  CHECK_THAT(moved(free, 0.5), is({0.368105, 0.452603, 0.526688}));
  for (const Grain<2>& node : Trial<2>(shape_scene(2, free, 10, 1e-2)).run().state().grains)
    CHECK(node.velocity[0] == near(0.9, 1e-6));
}

TEST_CASE("a bond's least damping does not follow the step", "[lattices]") {
  const auto [theta, h] = GENERATE(table<double, double>({{1, 0.005}, {1, 0.05}, {0.75, 0.05}}));
  constexpr double share = 0.05;
  const LawParameters law = BondLaw::damped_at_least(BondLaw::with(1, 0, infinity, false), share);
  double stretch = 1;
  double speed = 0;
  double crest = 0;
  for (int step = 0; step * h < 8; ++step) {
    Approach<2> at{};
    at.gap = stretch + h / 2 * speed;
    at.inverse_mass = 1;
    at.before.normal = speed;
    at.time_step = h;
    at.theta = theta;
    const NormalRule rule = BondLaw::rule(law, at, nullptr).normal;
    speed -= (speed + rule.bias) / (1 + rule.compliance);
    stretch = at.gap + h / 2 * speed;
    if (step * h > 4) crest = std::max(crest, stretch);
  }
  CHECK(-std::log(crest) == near(2 * std::numbers::pi * share, 0.02));
}

TEST_CASE("two free nodes rebound by Newton's law (D4)", "[lattices]") {
  Trial<2> trial(shape_scene(2, R"(shapes.s.box = [1, 1]
grains.a = { material = "m", shape = "s", velocity = [1, 0] }
grains.b = { material = "m", shape = "s", velocity = [-0.5, 0], positions = [[1.1, 0]], thickness = 2 })",
                             1, 1e-2, {"contacts.default.restitution=0.4", "solver.tolerance=1e-14"}));
  CHECK(trial.run().grain(0).velocity[0] == near(-0.4, 1e-12));
  CHECK(trial.grain(1).velocity[0] == near(0.2, 1e-12));
  CHECK(trial.last("normal_dissipation") == near(0.63, 1e-12));
}

TEST_CASE("a floe's restitution is not its nodes' (D5, D6)", "[lattices]") {
  for (const auto& [damping, e, expected] : {std::tuple{1.3, 0.0, 0.322},
                                             {1.3, 0.5, 0.270},
                                             {1.3, 1.0, 0.498},
                                             {0.0, 0.0, 0.5},
                                             {0.0, 0.5, 0.496},
                                             {0.0, 1.0, 1.0}}) {
    const std::string keys =
        fmt::format("node_mass = 1, radius = 0.5, stiffness = 18, damping = {}", damping);
    Trial<2> trial(shape_scene(2, chain("a", 0, 2, keys, 1) + chain("b", 11, 2, keys), 2, 1e-4,
                               {fmt::format("contacts.default.restitution={}", e)}));
    CHECK(restitution(trial.run()) == Approx(expected).margin(5e-3));
  }
  const std::string keys = "node_mass = 1, radius = 0.5, stiffness = 1";
  Trial<2> trial(shape_scene(2, chain("a", 0, 50, keys, 1) + chain("b", 491, 50, keys), 130, 0.02));
  CHECK(last_contact(trial) == near(99.9, 1e-2));
  CHECK(restitution(trial) == near(0.968, 1e-2));
  CHECK(total_energy(trial) / 25 == near(0.990, 1e-3));
}

TEST_CASE("a bond breaks when it holds its crack's energy, and in tension only (F1)", "[lattices]") {
  const auto pulled = [](double speed, double duration, const Words& changes = {}) {
    return shape_scene(
        2,
        lattice("a",
                fmt::format("kind = 'chain', ends = [[0, 0], [1, 0]], count = 2, radius = 0.1, node_mass = "
                            "1, stiffness = 18, toughness = 0.09, velocities = [[{}, 0], [{}, 0]]",
                            -speed, speed)),
        duration, 1e-4, changes);
  };
  CHECK(Trial<2>(pulled(0.299, 0.5)).run().last("bonds") == 1);
  CHECK(Trial<2>(pulled(0.301, 0.5)).run().last("bonds") == 0);
  CHECK(Trial<2>(pulled(0.6, 0.0871)).run().last("bonds") == 1);
  Trial<2> trial(pulled(0.6, 0.0874));
  CHECK(trial.run().last("fragments") == 2);
  CHECK(trial.grain(1).velocity[0] == near(0.519615, 1e-3));
  CHECK(trial.last("crack_energy") == 0.09);
  CHECK(Trial<2>(pulled(-0.6, 0.3)).run().last("bonds") == 1);
  CHECK(Trial<2>(pulled(-0.6, 0.3, {"grains.a.lattice.crushes=true"})).run().last("bonds") == 0);
}

TEST_CASE("two 1D floes collide and break, keeping momentum and energy (F2)", "[lattices]") {
  Trial<2> trial(
      project_scene("ice/percussion_1d", {"stages.collide.time_step=5e-4", "solver.tolerance=1e-10"}));
  while (trial.state().totals.work.lost_in_normal == 0) trial.experiment.advance();
  CHECK(trial.grain(3).velocity[0] == near(-0.9111, 1e-3));
  CHECK(trial.grain(4).velocity[0] == near(0.6889, 1e-3));
  CHECK(momentum_of(trial.run().state())[0] == near(2.46, 1e-10));
  CHECK(trial.last("broken_bonds") > 0);
  CHECK(largest_size(trial.column("energy_error")) < 1e-6 * trial.column("kinetic_energy")[0]);
}

TEST_CASE("a triangle of dashpots loses the right energy, and keeps its momenta (L1)", "[lattices]") {
  Trial<2> trial(
      shape_scene(2,
                  lattice("a",
                          "kind = 'listed', nodes = [[0, 0], [1, 0], [0.5, 0.8660254037844386]], bonds = "
                          "[[0, 1], [1, 2], [0, 2]], node_mass = 6.2, stiffness = 23.3, damping = 3, "
                          "velocities = [[-0.3, 0], [0, -0.1], [-0.05, -0.08660254037844386]]"),
                  10, 1e-3));
  CHECK(total_energy(trial) == near(0.341, 1e-12));
  const State<2> end = trial.run().state();
  CHECK(trial.column("kinetic_energy")[80] + trial.column("elastic_energy")[80] == near(0.20369, 1e-3));
  CHECK(total_energy(trial) == near(0.19858, 1e-3));
  CHECK(norm(momentum_of(end) - Vec<2>{{-2.17, -1.156936}}) < 1e-6);
  CHECK(angular_momentum_of(end, (1.0 / 3) * (end.grains[0].position + end.grains[1].position +
                                              end.grains[2].position))[0] == near(-0.667957, 1e-5));
}

TEST_CASE("two triangles meet tip to tip, pinned or free to part (L2)", "[lattices]") {
  const auto triangle = [](const char* name, double side, double speed) {
    return lattice(
        name,
        fmt::format("kind = 'listed', nodes = [[{0}, 0], [{1}, 0.5], [{1}, -0.5]], bonds = [[0, 1], [1, 2], "
                    "[0, 2]], radius = 0.1, node_mass = 6.2, stiffness = 23.3, damping = 3",
                    0.1 * side, (0.1 + std::sqrt(0.75)) * side),
        speed);
  };
  const std::string both = triangle("a", -1, 0.3) + triangle("b", 1, 0);
  Trial<2> pinned(
      shape_scene(2, both, 60, 1e-3, {"contacts.default.sticks=true", "stages.only.duration=1e-3"}));
  CHECK(total_energy(pinned) == near(0.837, 1e-12));
  CHECK(total_energy(pinned.run()) == near(0.6975, 1e-3));
  Trial<2> later(shape_scene(2, both, 60, 1e-2, {"contacts.default.sticks=true"}));
  CHECK(total_energy(later.run()) == near(0.4185, 1e-3));
  CHECK(momentum_of(later.state())[0] == near(5.58, 1e-10));
  Trial<2> parting(shape_scene(2, both, 4, 1e-3));
  CHECK(last_contact(parting) == near(1.976, 1e-2));
  CHECK(restitution(parting, 0.3) == near(0.4495, 1e-2));
}

TEST_CASE("lattices have their elastic limits (L3, L4, L5)", "[lattices]") {
  CHECK(norm(moduli_of(LatticeSpec::Kind::square, 8, 1.0 / 8).relaxed - Vec<2>{{0, 0.5}}) < 1e-9);
  for (const auto& [corner, lambda, mu] :
       {std::tuple{0.0, 1.139, 1.055}, {0.1, 0.868, 1.467}, {1.0, -1.685, 4.311}}) {
    const LatticeModuli found = moduli_of(LatticeSpec::Kind::poisson_delaunay, std::sqrt(8000.0), corner);
    CHECK(found.affine[0] == Approx(1.4410 - 3 * corner).margin(0.01));
    CHECK(found.affine[1] == Approx(1.4410 + 3 * corner).margin(0.01));
    CHECK(found.relaxed[0] == Approx(lambda).margin(0.02));
    CHECK(found.relaxed[1] == Approx(mu).margin(0.02));
  }
}

TEST_CASE("a stepped square lattice carries the stress of those limits (L3)", "[lattices]") {
  Trial<2> trial(shape_scene(2,
                             "cell = { periodic = { x = [0, 8], y = [0, 8] }, shear_rate = 1e-6 }\n" +
                                 lattice("a",
                                         "kind = 'square', region = [[0, 0], [8, 8]], spacing = 1, stiffness "
                                         "= 1, corner_stiffness = 0.125"),
                             1, 0.01));
  CHECK(trial.run().last("elastic_energy") == near(64 * 0.5 * 1e-12 / 2, 1e-4));
  CHECK(trial.last("work_of_drives") == near(trial.last("elastic_energy"), 1e-4));
  CHECK(std::abs(trial.last("stress_xy")) == near(0.5e-6, 1e-2));
}

TEST_CASE("a heavy striker on a stiff lattice has four slow modes, apart from the rest by eps^2 (L6)",
          "[lattices]") {
  LatticeSpec spec;
  spec.kind = LatticeSpec::Kind::delaunay;
  spec.points = {{0, 0}, {2, 0}, {2, 2}, {0, 2}};
  spec.spacing = 1;
  spec.stiffnesses = {1};
  LatticeParts<2> parts = build_lattice<2>(spec, {}, 1, 1, 1);
  // The striker is on node 0. Two nodes of the far side are pinned.
  std::vector<bool> free;
  for (const Vec<2>& node : parts.nodes) free.insert(free.end(), 2, node[0] < 2 || node[1] == 1);
  const exact::Matrix stiffness = exact::projected(lattice_stiffness(parts, {}), exact::selection(free));
  const exact::Ix n = stiffness.rows();
  const auto gap = [&](double eps) {
    // With a dashpot in proportion to each spring, a mode of frequency w decays at c w^2 / (2 k), or slower
    // if it is overdamped.
    exact::Vector scales = exact::Vector::Ones(n);
    scales.head(2).setConstant(1 / std::sqrt(1 + 1 / (eps * eps)));
    const exact::Matrix scaled = scales.asDiagonal() * stiffness * scales.asDiagonal() / (eps * eps);
    const exact::Vector rates = 0.1 * eps / 2 * scaled.selfadjointView<Eigen::Lower>().eigenvalues();
    CHECK(rates[1] < 100 * rates[0]);
    return rates[1] / rates[2];
  };
  CHECK(std::log10(gap(1e-2) / gap(1e-3)) == Approx(2).margin(0.01));
}

}  // namespace riprap::test
