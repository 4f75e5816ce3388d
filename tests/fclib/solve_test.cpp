#include "host/fclib/solve.hpp"
#include "host/fclib/cone.hpp"

#include "host/fclib/methods.hpp"
#include "host/fclib/one_contact.hpp"
#include "host/files/hdf5_file.hpp"
#include "host/output/export_step.hpp"
#include "host/run/small_scenes.hpp"
#include "host/scene/limits.hpp"
#include "host/util/portable_math.hpp"
#include "host/util/text.hpp"
#include "tests/support/program.hpp"
#include "tests/support/shape_rig.hpp"

namespace riprap::test {

namespace {

using Integers = std::vector<std::int64_t>;

// One contact in 2D that slides. W = [2 0.5; 0.1 1] is not symmetric, so a transposed reading shows.
std::string sliding_problem(const Scratch& scratch, std::int64_t storage,
                            const std::vector<double>& q = {-1, 2}, const Integers& wrong_i = {}) {
  Hdf5File file;
  const auto write = [&](const std::string& name, const auto& values) {
    file.write("fclib_local/" + name, values);
  };
  for (const char* name : {"spacedim", "W/m", "W/n"}) write(name, Integers{2});
  write("W/nz", Integers{storage});
  write("W/p", storage < 0 ? Integers{0, 2, 4} : Integers{0, 0, 1, 1});
  write("W/i", wrong_i.empty() ? Integers{0, 1, 0, 1} : wrong_i);
  write("W/x", storage == -2 ? std::vector{2.0, 0.5, 0.1, 1.0} : std::vector{2.0, 0.1, 0.5, 1.0});
  write("vectors/q", q);
  write("vectors/mu", std::vector{0.4});
  return scratch.write("problem.hdf5", std::string(file.finish()));
}

template <int D>
fclib::Problem exported_last_step(const Scene& scene, const Scratch& scratch) {
  Trial<D> trial(scene);
  SolvedStep step;
  while (!trial.experiment.finished()) {
    trial.experiment.simulation().copy_next_step_to(step);
    trial.experiment.advance();
  }
  const std::string path = scratch.write("step.hdf5", fclib_file(scene, step));
  fclib::Problem problem = fclib::read_problem(path);
  const std::vector<double> solution = Hdf5File(path).read<double>("solution/r");
  problem.solution = Eigen::Map<const fclib::Vector>(solution.data(), problem.offset.size());
  return problem;
}

}  // namespace

TEST_CASE("solve reads all three storages, and writes the closed form's reactions", "[fclib]") {
  const Scratch scratch;
  const Exit exit = run_program({"solve", sliding_problem(scratch, GENERATE(-1, -2, 4)), "--tolerance",
                                 "1e-12", "--out", scratch / "r.csv"});
  REQUIRE(exit.code == 0);
  const std::vector<std::string> lines = split(scratch.read("r.csv"), '\n');
  REQUIRE(lines.size() == 3);
  CHECK(std::stod(lines[0]) == near(1 / 1.8, 1e-11));
  CHECK(std::stod(lines[1]) == near(-0.4 / 1.8, 1e-11));
}

TEST_CASE("triplets are read in either order, and a choice that matters is stated", "[fclib]") {
  const Scratch scratch;
  const bool rows_in_p = GENERATE(false, true);
  Hdf5File file;
  const auto write = [&](const std::string& name, const auto& values) {
    file.write("fclib_global/" + name, values);
  };
  for (const char* name : {"M/m", "M/n", "M/nz", "H/m"}) write(name, Integers{3});
  for (const char* name : {"spacedim", "H/n", "H/nz"}) write(name, Integers{2});
  for (const char* name : {"M/p", "M/i"}) write(name, Integers{0, 1, 2});
  write(rows_in_p ? "H/p" : "H/i", Integers{2, 0});
  write(rows_in_p ? "H/i" : "H/p", Integers{0, 1});
  for (const char* name : {"M/x", "H/x", "vectors/f"}) write(name, std::vector{1.0, 2.0, 3.0});
  write("vectors/w", std::vector{0.0, 0.0});
  write("vectors/mu", std::vector{0.4});
  const fclib::Problem problem =
      fclib::read_problem(scratch.write("global.hdf5", std::string(file.finish())));
  CHECK(problem.map.coeff(2, 0) == 1);
  CHECK(problem.map.coeff(0, 1) == 2);
  CHECK(problem.notes.empty());
  CHECK_THAT(run_program({"solve", sliding_problem(scratch, 4)}).output,
             Catch::Contains("fit either way round"));
}

TEST_CASE("a step without contacts is not exported, since FCLIB's reader aborts on it", "[fclib]") {
  const Scratch scratch;
  const Scene scene = shape_scene(2, "grains.g = { material = 'm', radius = 1, positions = [[0, 0]] }", 1, 1);
  const Exit exit = run_program({"run", scratch.write("alone.toml", scene.resolved_text), "--out",
                                 scratch / "out", "--export-step", "1"});
  CHECK_THAT(exit.output, Catch::Contains("step 1 was not exported"));
  CHECK_FALSE(std::filesystem::exists(scratch / "out/step_1.hdf5"));
}

TEST_CASE("solve refuses bad input, overwrites nothing, and writes no answer that it has not reached",
          "[fclib]") {
  const Scratch scratch;
  const auto says = [&](const Words& arguments, int code, const std::string& words) {
    const Exit exit = run_program(Words{"solve"} + arguments);
    CHECK(exit.code == code);
    CHECK_THAT(exit.output, Catch::Contains(words));
  };
  says({scratch / "absent.hdf5"}, 2, "no such file");
  says({scratch.write("text.hdf5", "x,y\n")}, 2, "not a whole HDF5 file");
  says({source_file("tests/data/format-1/checkpoint.h5")}, 2, "not an FCLIB problem");
  says({sliding_problem(scratch, -1, {-1, 2, 3})}, 2, "'fclib_local/vectors/q': expected 2 values, got 3");
  says({sliding_problem(scratch, -1, {-1, std::nan("")})}, 2, "expected finite numbers");
  says({sliding_problem(scratch, -1, {-1, 2}, {0, 1, 0, 7})}, 2, "entry 3 lies outside the matrix");
  says({sliding_problem(scratch, 400)}, 2, "its arrays are too short");
  const std::string good = sliding_problem(scratch, -1);
  says({good, "--tolerance", "0"}, 2, "--tolerance");
  says({good, "--guess"}, 2, "the file holds none");
  says({good, "--out", good, "--overwrite"}, 2, "this is the input itself");
  says({good, "--out", scratch.write("kept.csv", "mine")}, 2, "add --overwrite");
  CHECK(scratch.read("kept.csv") == "mine");
  says({good, "--max-seconds", "1e-9", "--out", scratch / "none.csv"}, 3, "no reactions were written");
  CHECK(!std::filesystem::exists(scratch / "none.csv"));
}

TEST_IN_2D_AND_3D("one contact is solved exactly, however its directions couple", "[fclib]") {
  Key counter = 0;
  const auto random = [&] { return 2 * random_unit(7, D, counter++) - 1; };
  int sliding = 0;
  for (int trial = 0; trial < 300; ++trial) {
    Vec<D * D> w{};
    for (int k = 0; k < D + 2; ++k) {
      Vec<D> v{};
      for (double& x : v.entries) x = random();
      w += outer(v, v);
    }
    Vec<D> q{};
    for (double& x : q.entries) x = random();
    const double friction = 0.5 + random() / 2;
    const Vec<D> r =
        fclib::OneContact<D>(w, (1 / determinant<D>(w)) * cofactors<D>(w), friction).solve(q, {});
    const Vec<D> u = times<D>(w, r) + q;
    const auto tangential = [](Vec<D> v) { return norm(v - v[0] * unit_vector<D>(0)); };
    CHECK(u[0] > -1e-10);
    CHECK(std::abs(u[0] * r[0]) < 1e-10);
    CHECK(tangential(r) <= friction * r[0] + 1e-10);
    CHECK(dot(r, u) == Approx(-friction * r[0] * tangential(u)).margin(1e-9));
    sliding += r[0] > 0 && tangential(u) > 1e-6 ? 1 : 0;
  }
  CHECK(sliding > 50);
}

TEST_IN_2D_AND_3D("the exported step of a sliding block has its weight and its friction", "[fclib]") {
  const Scratch scratch;
  const Scene scene =
      shape_scene(D,
                  fmt::format(R"(gravity = {}
contacts.default.friction = 0.3
shapes.block.box = {}
grains.block = {{ material = "m", shape = "block", positions = [{}], velocity = {} }}
walls.floor = {{ point = {}, normal = {} }})",
                              Rig<D>::vec(0, -10), D == 2 ? "[2, 1]" : "[2, 1, 1]", Rig<D>::vec(0, 0.5),
                              Rig<D>::vec(1, 0), Rig<D>::vec(0, 0), Rig<D>::vec(0, 1)),
                  0.02, 0.01);
  const fclib::Vector reactions =
      fclib::solve(exported_last_step<D>(scene, scratch), {.tolerance = 1e-10}).reactions;
  REQUIRE(reactions.size() == (D == 2 ? 4 : 12));
  const fclib::Vector sum =
      Eigen::Map<const Eigen::MatrixXd>(reactions.data(), D, reactions.size() / D).rowwise().sum();
  CHECK(sum[0] == near(2 * 10 * 0.01, 1e-7));
  CHECK(sum.tail(D - 1).norm() == near(0.3 * sum[0], 1e-7));
}

TEST_CASE("the engine's answer solves the problem that it exports", "[fclib]") {
  const Scratch scratch;
  int checked = 0;
  for (const SmallScene& small : small_scenes()) {
    const Scene scene = small.read({"solver.max_sweeps=100000", "solver.tolerance=1e-8"});
    if (scene.has_meshes() || scene.has_joints() || scene.stages.back().contacts[0].rolling_friction > 0) {
      CHECK_THROWS_AS(check_limits(scene, {.exports_steps = true}), InputError);
      continue;
    }
    CAPTURE(small.name);
    fclib::Problem problem =
        scene.dimension == 2 ? exported_last_step<2>(scene, scratch) : exported_last_step<3>(scene, scratch);
    problem.guess = problem.solution;
    CHECK(fclib::solve(problem, {.tolerance = infinity, .from_guess = true}).residual < 1e-6);
    checked += problem.solution.norm() > 0 ? 1 : 0;
  }
  CHECK(checked > 18);
}

TEST_CASE("a speed that is not a number does not meet the contact law", "[fclib]") {
  CHECK(fclib::squared_miss(0.3, Vec<3>{}, Vec<3>{{1, 0, 0}}) == 0);
  CHECK(std::isnan(fclib::squared_miss(0.3, Vec<3>{}, Vec<3>{{std::nan(""), 0, 0}})));
}

TEST_CASE("each method alone finds the engine's velocities in a frictionless step", "[fclib]") {
  const Scratch scratch;
  const fclib::Problem problem =
      exported_last_step<2>(small_scenes()[1].read({"solver.max_sweeps=100000", "solver.tolerance=1e-10",
                                                    "contacts.default.friction=0"}),
                            scratch);
  fclib::Reduced reduced(problem);
  for (int which = 0; which < 3; ++which) {
    CAPTURE(which);
    fclib::Search search{reduced, 1e-9, 0 * problem.solution, {infinity, infinity}};
    (which == 0 ? fclib::gauss_seidel(search) : (which == 1 ? fclib::newton() : fclib::admm()))
        ->run(search, 20'000);
    CHECK(search.done());
    CHECK((reduced.writes() * (search.best - problem.solution)).norm() <
          1e-6 * (reduced.writes() * problem.solution).norm());
  }
}

TEST_CASE("the sweeps over rigid bodies solve a frictional step alone, and decline other problems",
          "[fclib]") {
  const Scratch scratch;
  for (const SmallScene& small : small_scenes()) {
    if (small.name != "biaxial" && small.name != "triaxial" && small.name != "jamming") continue;
    CAPTURE(small.name);
    const Scene scene = small.read({"solver.max_sweeps=1000"});
    const fclib::Problem problem =
        scene.dimension == 2 ? exported_last_step<2>(scene, scratch) : exported_last_step<3>(scene, scratch);
    fclib::Reduced reduced(problem);
    const std::unique_ptr<fclib::Method> method = fclib::rigid_sweeps(problem, reduced);
    // The cell is a third body at every contact.
    REQUIRE((method == nullptr) == (small.name == "jamming"));
    if (method == nullptr) continue;
    fclib::Search search{reduced, 1e-9, 0 * problem.solution, {infinity, infinity}};
    method->run(search, 20'000);
    CHECK(search.done());
    CHECK(search.best.norm() > 0);
  }
}

TEST_CASE("run exports the steps asked for, and they change nothing", "[fclib]") {
  const Scratch scratch;
  const Words run =
      Words{"run", source_file("scenes/" + small_scenes()[1].file), "--overwrite", "--out", scratch / "out"} +
      settings(small_scenes()[1].overrides);
  const Exit exit = run_program(run + Words{"--export-step", "8,999"});
  CHECK_THAT(exit.output, Catch::Contains("step 999 was not exported"));
  CHECK(run_program({"solve", scratch / "out/step_8.hdf5", "--guess", "--tolerance", "1e-8"}).code == 0);
  const std::string hash = summary_in(scratch / "out")["state_hash"];
  run_program(run);
  CHECK(summary_in(scratch / "out")["state_hash"] == hash);
  CHECK(!std::filesystem::exists(scratch / "out/step_8.hdf5"));
}

TEST_CASE("every public FCLIB problem is solved to 1e-4", "[fclib][data]") {
  const std::string folder = public_file("fclib");
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().extension() != ".hdf5") continue;
    CAPTURE(entry.path());
    CHECK(fclib::solve(fclib::read_problem(entry.path()), {}).error.value <= 1e-4);
  }
}

}  // namespace riprap::test
