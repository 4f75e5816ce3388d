#include "tests/support/shape_rig.hpp"

namespace riprap::test {

namespace {

// A block of this width and height, standing on a floor: a plane, or facets with seams under it.
template <int D>
std::string block_on_floor(double width, double height, bool facets) {
  std::string floor =
      fmt::format("walls.floor = {{ point = {}, normal = {} }}", Rig<D>::vec(0, 0), Rig<D>::vec(0, 1));
  if (facets) {
    floor = "walls.floor.facets = [";
    for (int k = -10; k < 10; ++k) {
      floor += D == 2 ? fmt::format("[[{}, 0], [{}, 0]],", 0.3 * k, 0.3 * (k + 1))
                      : fmt::format("[[{0}, -1, 0], [{1}, -1, 0], [{1}, 0.8, 0], [{0}, 0.8, 0]],", 0.3 * k,
                                    0.3 * (k + 1));
    }
    floor += "]";
  }
  return fmt::format(
      "{}\ngravity = {}\nshapes.s.box = [{}{}]\ngrains.g = {{ material = 'm', shape = 's', positions = [{}] "
      "}}",
      floor, Rig<D>::vec(0, -g), D == 2 ? fmt::format("{}, ", width) : fmt::format("{0}, {0}, ", width),
      height, Rig<D>::vec(0, height / 2));
}

}  // namespace

TEST_IN_2D_AND_3D("a block slides v^2 / (2 mu g), on a plane or over seams, and stays stopped (R6)",
                  "[shapes]") {
  Trial<D> trial(shape_scene(D, block_on_floor<D>(1, 0.5, GENERATE(false, true)), 0.9, 1e-3,
                             {"contacts.default.friction=0.3", "grains.g.velocity=" + Rig<D>::vec(2, 0)}));
  const Grain<D> block = trial.run().grain();
  CHECK(block.position[0] == near(0.679579, 1e-5));
  CHECK(block.position[D - 1] == near(0.25, 1e-7));
  CHECK(norm(block.velocity) + norm(block.rotation) < 1e-7);
  CHECK(trial.last("walls.floor.normal_force") == near(0.5 * g, 1e-7));
  CHECK(largest_size(trial.column("energy_error")) < 1e-12);
}

TEST_IN_2D_AND_3D("a block tips once the slope passes its width over its height", "[shapes]") {
  const bool facets = GENERATE(false, true);
  const auto turn_at = [&](double slope) {
    return norm(
        Trial<D>(shape_scene(D, block_on_floor<D>(0.5, 2, facets), 0.5, 1e-3,
                             {"contacts.default.friction=1", "gravity=" + Rig<D>::vec(g * slope, -g)}))
            .run()
            .grain()
            .rotation);
  };
  CHECK(turn_at(0.999 * 0.25) < 1e-8);
  // The excess moment, over the inertia about the edge.
  CHECK(turn_at(1.001 * 0.25) > 0.5 * (0.001 * 0.25 * g) / (4.25 / 3) * 0.5 * 0.5);
}

TEST_IN_2D_AND_3D("ten stacked cubes stand still, ten edges high", "[shapes]") {
  std::string positions;
  for (int k = 0; k < 10; ++k) positions += Rig<D>::vec(0, k + 0.5) + ",";
  Trial<D> trial(shape_scene(
      D, block_on_floor<D>(1, 1, false), 5, 1e-2,
      {"grains.g.positions=[" + positions + "]", "contacts.default.friction=0.5", "solver.tolerance=auto"}));
  const Grain<D> top = trial.run().grain(9);
  CHECK(top.position[D - 1] + 0.5 == near(10, 1e-5));
  CHECK(std::abs(top.position[0]) + norm(top.rotation) < 1e-4);
  CHECK(trial.last("walls.floor.normal_force") == near(10 * g, 1e-5));
  CHECK(trial.last("contacts") == 10);
  // Once the forces are found, they carry over.
  CHECK(trial.last("sweeps") < 0.1 * trial.column("sweeps")[1]);
}

TEST_IN_2D_AND_3D("a cube dropped flat with e = 1 neither spins nor gains energy", "[shapes]") {
  Trial<D> trial(shape_scene(D, block_on_floor<D>(1, 1, GENERATE(false, true)), 5, 1e-3,
                             {"grains.g.positions=[" + Rig<D>::vec(0.1, 1.5) + "]",
                              "contacts.default.restitution=1", "contacts.default.friction=0.3"}));
  const Grain<D> cube = trial.run().grain();
  CHECK(norm(cube.rotation) < 1e-6);
  CHECK(trial.last("kinetic_energy") + g * cube.position[D - 1] == near(1.5 * g, 1e-8));
  CHECK(trial.last("walls.floor.normal_force") + largest_size(trial.column("walls.floor.normal_force")) > 0);
  CHECK(trial.state().totals.peak_overlap < 5e-3);
}

TEST_CASE("a free asymmetric body keeps its angular momentum and energy, and flips when Euler says",
          "[shapes]") {
  Trial<3> trial(shape_scene(
      3, "shapes.s.box = [1, 2, 3]\ngrains.g = { material = 'm', shape = 's', spin = [0.001, 1, 0] }", 40,
      0.01));
  const Vec<3> before = angular_momentum_of(trial.state());
  double flip = 0;
  while (!trial.experiment.finished()) {
    trial.experiment.advance();
    const State<3> now = trial.state();
    if (flip == 0 && rotation_of<3>(now.shapes.forms[0].orientation).to_body(now.grains[0].spin)[1] < 0)
      flip = trial.experiment.simulation().time();
  }
  CHECK(norm(angular_momentum_of(trial.state()) - before) < 1e-11 * norm(before));
  CHECK(trial.last("kinetic_energy") == near(trial.column("kinetic_energy")[0], 1e-11));
  // A quarter period of Jacobi's sn, K(k) / rate, for moments of 13, 10 and 5.
  const double rate = std::sqrt(3.0 * 5 / (13 * 5));
  const double complement = 0.001 * std::sqrt(13.0 * 8 / (10 * 5));
  CHECK(flip == near(std::log(4 / complement) / rate, 1e-3));
}

TEST_IN_2D_AND_3D("impacts of shapes keep both momenta, and never raise the energy (R9)", "[shapes]") {
  const std::string shape = GENERATE(
      as<std::string>{}, "random_vertices = [4, 9]", "random_spheres = 3",
      D == 2 ? "vertices = [[0, 0], [2, 0], [2, 0.6], [0.6, 0.6], [0.6, 2], [0, 2]]" : "box = [2, 1, 0.4]");
  const double e = GENERATE(0.0, 0.6, 1.0);
  const auto group = [](const char* name, double side) {
    return fmt::format(
        "grains.{} = {{ material = 'm', shape = 's', count = 6, radius = 1, velocity = {}, region = [[{}, "
        "0{}], [{}, 5{}]] }}\n",
        name, Rig<D>::vec(-side, 0), 4 * side - 4, D == 3 ? ", 0" : "", 4 * side + 4, D == 3 ? ", 2.5" : "");
  };
  CAPTURE(shape, e);
  Trial<D> trial(shape_scene(
      D, "shapes.s." + shape + "\n" + group("left", -1) + group("right", 1), 6, 5e-3,
      {"contacts.default.friction=0.6", fmt::format("contacts.default.restitution={}", e),
       fmt::format("contacts.default.tangential_restitution={}", e), "output.sample_interval=5e-3"}));
  const State<D> start = trial.state();
  const double energy = trial.last("kinetic_energy");
  const State<D> end = trial.run().state();
  CHECK(norm(momentum_of(end) - momentum_of(start)) < 1e-10 * energy);
  CHECK(norm(angular_momentum_of(end) - angular_momentum_of(start)) < 1e-9 * energy);
  CHECK(largest_rise(trial.column("kinetic_energy")) < 1e-8 * energy);
  CHECK(largest_size(trial.column("energy_error")) < 1e-9 * energy);
  CHECK(trial.last("dissipation") > 0.01 * energy);
  CHECK(end.totals.peak_overlap < 0.02);
}

TEST_CASE("a mirrored impact of polygons stays mirrored (R9)", "[shapes]") {
  Trial<2> trial(shape_scene(2, R"(shapes.a.vertices = [[1, 0], [3, 0.5], [2.5, 2], [1.2, 1]]
shapes.b.vertices = [[-1, 0], [-3, 0.5], [-2.5, 2], [-1.2, 1]]
shapes.c.vertices = [[0, -0.5], [-0.6, 3], [0.6, 3]]
grains.a = { material = "m", shape = "a", velocity = [-1, 0.2] }
grains.b = { material = "m", shape = "b", velocity = [1, 0.2] }
grains.c = { material = "m", shape = "c" })",
                             2, 1e-3,
                             {"contacts.default={friction=0.4,restitution=0.5,tangential_restitution=0.5}",
                              "solver.tolerance=1e-13"}));
  const std::vector<Grain<2>> floes = trial.run().state().grains;
  CHECK(std::abs(floes[0].spin[0]) > 0.1);
  CHECK(floes[1].spin[0] == near(-floes[0].spin[0], 1e-8));
  CHECK(floes[1].velocity[0] == near(-floes[0].velocity[0], 1e-8));
  CHECK(floes[1].velocity[1] == near(floes[0].velocity[1], 1e-8));
}

TEST_CASE("two boxes that cross edge to edge meet where their edges do", "[shapes]") {
  Trial<3> trial(shape_scene(3, R"(shapes.x.box = [4, 1, 1]
shapes.y.box = [1, 4, 1]
grains.low = { material = "m", shape = "x", angle = [0.7853981633974483, 0, 0] }
grains.high = { material = "m", shape = "y", angle = [0, 0.7853981633974483, 0], positions = [[0, 0, 2]], velocity = [0, 0, -1] })",
                             1, 1e-2));
  const State<3> state = trial.run().state();
  CHECK(state.grains[1].position[2] - state.grains[0].position[2] == near(std::sqrt(2.0), 1e-9));
  CHECK(state.grains[0].velocity[2] == near(-0.5, 1e-9));
}

TEST_IN_2D_AND_3D("a ball hits and rolls over the faces, edges and vertices of flat facets as on a plane",
                  "[shapes]") {
  const Words law = GENERATE(Words{"contacts.default={friction=0.3,restitution=0.7}"},
                             Words{"contacts.default={friction=0.3,rolling_friction=0.02}"},
                             Words{"contacts.default={law='linear',stiffness=1e4,friction=0.3}"});
  std::string facets;
  for (int k = -4; k < 20; ++k) {
    for (int j = -1; j < (D == 2 ? 0 : 1); ++j) {
      facets += D == 2 ? fmt::format("[[{}, 0], [{}, 0]],", 0.25 * k, 0.25 * (k + 1))
                       : fmt::format("[[{0}, {2}, 0], [{1}, {2}, 0], [{1}, {3}, 0], [{0}, {3}, 0]],",
                                     0.25 * k, 0.25 * (k + 1), j, j + 1);
    }
  }
  // Straight down on a vertex and on an edge, along the edges, and across them.
  for (const auto& [x, speed, sideways] :
       {std::tuple{0.0, 0.0, 0.0}, {0.1, 0.0, 0.0}, {0.0, 2.0, 0.0}, {0.0, 2.0, 0.3}}) {
    const std::string ball = fmt::format(
        "gravity = {}\ngrains.g = {{ material = 'm', radius = 0.3, positions = [{}], velocity = [{}, {}0] "
        "}}\n",
        Rig<D>::vec(0, -g), Rig<D>::vec(x, 0.35), speed, D == 3 ? fmt::format("{}, ", sideways) : "");
    const Grain<D> on_facets =
        Trial<D>(shape_scene(D, fmt::format("{}walls.floor.facets = [{}]", ball, facets), 1, 1e-3, law))
            .run()
            .grain();
    const Grain<D> on_plane =
        Trial<D>(shape_scene(D,
                             ball + fmt::format("walls.floor = {{ point = {}, normal = {} }}",
                                                Rig<D>::vec(0, 0), Rig<D>::vec(0, 1)),
                             1, 1e-3, law))
            .run()
            .grain();
    CAPTURE(law, x, speed, sideways);
    CHECK(norm(on_facets.position - on_plane.position) < 1e-7);
    CHECK(norm(on_facets.velocity - on_plane.velocity) + norm(on_facets.spin - on_plane.spin) < 1e-6);
  }
}

TEST_CASE("no grain of any shape leaks from a turning drum", "[shapes]") {
  const std::string shape = GENERATE(as<std::string>{}, "random_spheres=2", "random_vertices=8", "regular=4",
                                     "box=[1,1,1]", "spheres=[[0,0,0,1]]");
  CAPTURE(shape);
  Trial<3> trial(project_scene("granular/drum", {"shapes.pebble={" + shape + "}", "grains.sample.count=12",
                                                 "grains.sample.radius=0.015", "stages.settle.duration=0",
                                                 "stages.settle.time_step=1e-3", "stages.turn.duration=1.2",
                                                 "stages.turn.walls.drum.spin=[0,6,0]"}));
  for (const Grain<3>& grain : trial.run().state().grains) {
    CHECK(std::hypot(grain.position[0], grain.position[2]) < 0.1);
    CHECK(std::abs(grain.position[1] - 0.03) < 0.03);
  }
  CHECK(trial.state().totals.peak_overlap < 0.005 * 0.03);
  CHECK(trial.last("work_of_drives") > 0);
  CHECK(largest_size(trial.column("energy_error")) < 1e-9 * trial.last("dissipation"));
}

TEST_CASE("a source pours at its rate, a sink counts what it takes, and the balance closes", "[shapes]") {
  Trial<2> trial(shape_scene(2, R"(gravity = [0, -10]
shapes.s.regular = 5
grains.g = { material = "m", shape = "s", count = 60, radius = 0.1, region = [[0, 2], [2, 3]], source.rate = 50 }
walls.chute.facets = [[-1, 1.9], [2.5, 0]]
sinks.out.region = [[-50, -50], [50, -0.5]])",
                             5, 2e-3, {"solver.tolerance=1e-6", "output.sample_interval=0.05"}));
  const std::vector<double> present = trial.run().column("grains.g.count");
  const std::vector<double> taken = trial.column("sinks.out.count");
  CHECK(present[0] == 0);
  CHECK(present[20] + taken[20] == 50);
  CHECK(taken.back() == 60);
  CHECK(trial.last("sinks.out.mass") == near(60 * 0.0237764129, 1e-8));
  CHECK(largest_size(trial.column("energy_error")) < 1e-10 * trial.last("work_of_gravity"));
}

TEST_IN_2D_AND_3D("shapes of a micrometre and of a kilometre give the scaled answer", "[shapes][bits]") {
  const auto run = [](double s) {
    const auto box = [&](double low, double high) {
      return D == 2 ? fmt::format("[[{0},{0}],[{1},{1}]]", low * s, high * s)
                    : fmt::format("[[{0},{0},{0}],[{1},{1},{1}]]", low * s, high * s);
    };
    const std::string trough =
        D == 2 ? fmt::format("[[{},{}],[{},0],[{},{}]]", -9 * s, s, 3 * s, 15 * s, s)
               : fmt::format("[[{0},{0},{2}],[{1},{0},0],[{3},{1},0]]", -9 * s, 19 * s, s, 3 * s);
    return Trial<D>(
               shape_scene(
                   D,
                   fmt::format("{}gravity = {}\nshapes.s.random_vertices = 6\ngrains.g = {{ material = 'm', "
                               "shape = 's', count = 6, radius = {}, region = {} }}\nwalls.w.facets = {}",
                               D == 2 ? fmt::format("depth = {}\n", s) : "", Rig<D>::vec(0, -1 / s), s,
                               box(1, 7), trough),
                   3 * s, 0.02 * s, {"contacts.default.friction=0.4"}))
        .run()
        .state();
  };
  const State<D> plain = run(1);
  REQUIRE(plain.totals.work.lost_in_normal > 0);
  for (const auto& [scale, tolerance] : {std::pair{0x1p-20, 0.0}, {0x1p10, 0.0}, {1e-6, 1e-6}, {1e3, 1e-6}}) {
    const State<D> scaled = run(scale);
    for (const Grain<D>& grain : plain.grains)
      CHECK(norm((1 / scale) * scaled.grains[grain.id].position - grain.position) <= tolerance);
  }
}

}  // namespace riprap::test
