#include <set>

#include "host/checkpoint/checkpoint.hpp"
#include "host/files/files.hpp"
#include "host/partition/curve.hpp"
#include "host/run/run.hpp"
#include "host/run/small_scenes.hpp"
#include "host/util/text.hpp"
#include "tests/support/shape_rig.hpp"
#include "tests/support/thread_communicator.hpp"

namespace riprap::test {

namespace {

const SmallScene& small_scene(const std::string& name) {
  return *std::find_if(small_scenes().begin(), small_scenes().end(),
                       [&](const SmallScene& small) { return small.name == name; });
}

nlohmann::json run_on(Index members, const Scene& scene, const std::string& folder,
                      FolderUse use = FolderUse::overwrite) {
  as_processes(members, [&] { return run_scene(scene, {folder, use, {Backend::cpu, {1}, {}}}); });
  return summary_in(folder);
}

std::vector<std::vector<std::string>> cells_of(const std::string& path) {
  std::vector<std::vector<std::string>> rows;
  for (const std::string& line : split(trimmed(read_bytes(path, {})), '\n')) rows.push_back(split(line, ','));
  return rows;
}

// Each number within a share of the largest in its column, and each name the same.
void check_alike(const std::string& found, const std::string& expected, double tolerance,
                 const std::set<std::string>& left_out = {}) {
  const auto ours = cells_of(found);
  const auto theirs = cells_of(expected);
  CAPTURE(found);
  REQUIRE(ours.size() == theirs.size());
  REQUIRE(ours[0] == theirs[0]);
  for (std::size_t column = 0; column < ours[0].size(); ++column) {
    double largest = 0;
    double miss = 0;
    for (std::size_t row = 1; row < ours.size() && !left_out.contains(ours[0][column]); ++row) {
      const double reference = plain_number(theirs[row][column]).value_or(0);
      largest = std::max(largest, std::abs(reference));
      if (ours[row][column] != theirs[row][column])
        miss = std::max(miss, std::abs(plain_number(ours[row][column]).value_or(infinity) - reference));
    }
    CAPTURE(ours[0][column]);
    CHECK(miss <= tolerance * largest);
  }
}

}  // namespace

TEST_IN_2D_AND_3D("the curve goes from each cell to a neighbour", "[parallel]") {
  std::map<Key, Vec<D>> cells;
  for (int k = 0; k < 1 << (3 * D); ++k) {
    Vec<D> centre{};
    for (int i = 0; i < D; ++i) centre[i] = ((k >> (3 * i)) & 7) + 0.5;
    cells[curve_key<D>(centre, {{}, filled<D>(8)})] = centre;
  }
  REQUIRE(cells.size() == 1U << (3 * D));
  for (auto cell = std::next(cells.begin()); cell != cells.end(); ++cell)
    CHECK(norm(cell->second - std::prev(cell)->second) == 1);
}

TEST_IN_2D_AND_3D("a column under a loaded lid carries its closed form across every border", "[parallel]") {
  Rig<D> rig;
  for (int k = 0; k < 12; ++k) rig.grain(0, (2 * k + 1) * Rig<D>::radius);
  rig.floor()
      .gravity()
      .wall("lid", Rig<D>::vec(0, 0.24), Rig<D>::vec(0, -1))
      .set("walls.lid.mass", 2)
      .set("walls.lid.force", 5);
  const Scratch scratch;
  run_on(GENERATE(1, 2, 4, 8, 16),
         rig.set("solver.tolerance", 1e-12).law("friction", 0.3).lasting(3e-4).scene(), scratch / "out");
  const auto rows = cells_of(scratch / "out/contacts.csv");
  REQUIRE(rows.size() == 14);
  for (std::size_t k = 1; k < rows.size(); ++k) {
    const int above = rows[k][1] == "floor" ? 12 : 11 - std::stoi(rows[k][0]);
    CHECK(std::stod(rows[k][2]) == near(5 + (2 + above * Rig<D>::mass) * g, 1e-7));
  }
}

TEST_CASE("the first step has the same contacts on any number of processes", "[parallel]") {
  // Every grain overlaps its six neighbours, also through the periods.
  constexpr double pitch = 1.99 * Rig<3>::radius;
  std::string table = "x,y,z,radius\n";
  for (int k = 0; k < 216; ++k) {
    for (const int place : {k % 6, k / 6 % 6, k / 36}) table += std::to_string(pitch * place) + ",";
    table += std::to_string(Rig<3>::radius) + "\n";
  }
  const Scratch scratch;
  scratch.write("grains.csv", table);
  const std::string period = "[0, " + std::to_string(6 * pitch) + "]";
  const Scene scene = read_scene(scratch.write(
      "scene.toml",
      "format = 1\ndimension = 3\nmaterials.rock.density = 1\ncontacts.default.friction = 0.3\n"
      "grains.all = { material = 'rock', file = 'grains.csv' }\nstages = [{ time_step = 1, duration = 1 }]\n"
      "cell.periodic = { x = " +
          period + ", y = " + period + ", z = " + period + " }\n"));
  run_on(1, scene, scratch / "one");
  REQUIRE(cells_of(scratch / "one/contacts.csv").size() == 1 + 3 * 216);
  run_on(GENERATE(2, 4, 8), scene, scratch / "more");
  CHECK(scratch.read("more/contacts.csv") == scratch.read("one/contacts.csv"));
}

TEST_CASE("with springs, whose answer is unique, every file is that of one process", "[parallel]") {
  const std::string name =
      GENERATE("biaxial", "shear", "periodic shear", "periodic triaxial, sheared", "third body 2D, springs",
               "third body 3D", "polygons", "polyhedra", "free drift");
  const bool is_small = name.starts_with("third");
  const Scene scene = small_scene(name).read(
      {"contacts.default={law='linear',stiffness=" +
           std::string(is_small ? "1e5" : (name == "free drift" ? "1e4" : "1e6")) + "}",
       "solver={tolerance=1e-12,max_sweeps=5000,theta=1}", "output.frames=false"});
  const Scratch scratch;
  CAPTURE(name);
  REQUIRE(run_on(1, scene, scratch / "one")["contacts"] > 0);
  CHECK(run_on(5, scene, scratch / "five")["unconverged_steps"] == 0);
  std::set<std::string> noise{"sweeps", "residual", "energy_error"};
  // Nothing moves the centre of mass of a periodic cell.
  if (name.starts_with("periodic") || name == "polyhedra")
    noise.insert(
        {"grains.sample.displacement_x", "grains.sample.displacement_y", "grains.sample.displacement_z"});
  // One slice holds all of this cell, whose momentum across the shear is zero.
  if (name == "polyhedra") noise.insert("velocity_y");
  for (const std::string file : {"grains.csv", "contacts.csv", "series.csv", "profiles.csv",
                                 "orientation.csv", "force_distribution.csv"})
    check_alike(scratch / ("five/" + file), scratch / ("one/" + file), 1e-6, noise);
}

TEST_CASE(
    "every rigid scene repeats its bits, also through checkpoints, and keeps its grains and its balance",
    "[parallel]") {
  const Scratch scratch;
  for (const SmallScene& small : small_scenes()) {
    const Scene scene = small.read({"output.frames=false"});
    if (scene.has_meshes() || scene.has_lattices() || scene.has_cracks()) {
      CHECK_THROWS_WITH(run_on(2, scene, scratch / "refused"),
                        Catch::Contains("cannot be used with several processes"));
      continue;
    }
    CAPTURE(small.name);
    const auto through = [&]<int D>(bool saving) {
      return as_processes(3, [&] {
        Trial<D> trial(scene);
        for (int step = 0; step < 5 && !trial.experiment.finished(); ++step) trial.experiment.advance();
        if (!saving) {
          const auto hash = state_hash(trial.run().state());
          return std::pair(hash, largest_size(trial.column("energy_error")) /
                                     largest_size(trial.column("kinetic_energy")));
        }
        write_checkpoint(scratch / "checkpoint.h5", scene, trial.state(), trial.experiment.history());
        communicator().meet();
        const Checkpoint<D> saved = read_checkpoint<D>(scratch / "checkpoint.h5", scene);
        const Model<D> model = build_model(scene, saved.state);
        Experiment<D> resumed(trial.device, model, saved.state, saved.history);
        resumed.run_to_end();
        return std::pair(state_hash(resumed.simulation().state()), 0.0);
      })[0];
    };
    const auto [hash, error] =
        scene.dimension == 2 ? through.operator()<2>(false) : through.operator()<3>(false);
    CHECK(hash == (scene.dimension == 2 ? through.operator()<2>(true) : through.operator()<3>(true)).first);
    if (scene.stages[0].contacts[0].law == 0 && small.name.find("springs") == std::string::npos)
      CHECK(error < 1e-9);
  }
  CHECK_FALSE(std::filesystem::exists(scratch / "refused"));
}

TEST_CASE("a checkpoint passes whole between any numbers of processes", "[parallel]") {
  const Scene scene = small_scene(GENERATE("third body 2D", "polyhedra", "hopper")).read();
  const Scratch scratch;
  run_on(3, scene, scratch / "first");
  std::filesystem::copy(scratch / "first", scratch / "out", std::filesystem::copy_options::recursive);
  for (const Index members : {2, 7, 1, 4}) {
    run_on(members, scene, scratch / "out", FolderUse::resume);
    for (const std::string file : {"grains.csv", "series.csv", "contacts.csv"})
      CHECK(scratch.read("out/" + file) == scratch.read("first/" + file));
    CHECK(std::distance(std::filesystem::directory_iterator(scratch / "out/checkpoint"), {}) ==
          (members > 1 ? members : 0));
  }
  for (const auto& entry : std::filesystem::directory_iterator(scratch / "out/checkpoint")) {
    if (entry.path().string().ends_with("_2.h5")) std::filesystem::remove(entry.path());
  }
  CHECK_THROWS_WITH(run_on(2, scene, scratch / "out", FolderUse::resume), Catch::Contains("_2.h5"));
}

TEST_IN_2D_AND_3D("a source and a sink keep their rates on any number of processes", "[parallel]") {
  // Grains rain through the sink's top, 3 to 4 below the source, at a speed of 10.
  const auto box = [](double bottom, double top) {
    return D == 2 ? fmt::format("[[0, {}], [6, {}]]", bottom, top)
                  : fmt::format("[[0, 0, {}], [6, 2, {}]]", bottom, top);
  };
  const Scene scene = shape_scene(D,
                                  fmt::format(R"(
shapes.cube.box = {}
grains.rain = {{ material = "m", count = 1000, radius = 0.1, region = {}, velocity = {}, source = {{ rate = 100, interval = 0.01 }} }}
grains.still = {{ material = "m", positions = [{}, {}], radius = 0.1 }}
sinks.below = {{ region = {}, interval = 0.01 }}
output.frames = false)",
                                              D == 2 ? "[1, 1]" : "[1, 1, 1]", box(3, 4), Rig<D>::vec(0, -10),
                                              Rig<D>::vec(-1, 1), Rig<D>::vec(7, 2), box(-1, 0)),
                                  1, 0.005, GENERATE(Words{}, Words{"grains.rain.shape=cube"}));
  const Scratch scratch;
  run_on(1, scene, scratch / "one");
  run_on(GENERATE(2, 5), scene, scratch / "more");
  const auto rows = cells_of(scratch / "more/series.csv");
  const auto last = [&](const std::string& name) {
    return std::stod(rows.back().at(std::find(rows[0].begin(), rows[0].end(), name) - rows[0].begin()));
  };
  CHECK(last("grains.rain.count") + last("sinks.below.count") == 100);
  CHECK(last("grains.rain.count") == Approx(100 * 0.35).margin(4));
  CHECK(last("work_of_sources") == near(last("grains.rain.mass") * 10 * 10 / 2, 1e-12));
  CHECK(scratch.read("more/grains.csv") == scratch.read("one/grains.csv"));
}

TEST_CASE("a heap that is poured and drained on several processes is that of one", "[parallel]") {
  const Scene scene = shape_scene(
      2, R"(gravity = [0, -10]
grains.rain = { material = "m", count = 30, radius = 0.1, region = [[0, 0], [1.3, 0.7]], source = { rate = 100, interval = 0.02 } }
walls.floor = { point = [0, 0], normal = [0, 1] }
sinks.leak = { region = [[0, 0], [0.4, 0.15]], interval = 0.1 }
output.frames = false)",
      0.5, 0.01,
      {"contacts.default={law='linear',stiffness=1e3}", "solver.theta=1", "solver.tolerance=1e-12"});
  const Scratch scratch;
  REQUIRE(run_on(1, scene, scratch / "one")["contacts"] > 5);
  run_on(3, scene, scratch / "three");
  for (const std::string file : {"grains.csv", "contacts.csv", "series.csv"})
    check_alike(scratch / ("three/" + file), scratch / ("one/" + file), 1e-6,
                {"sweeps", "residual", "energy_error", "tangential_force"});
}

TEST_CASE("each process reads a block of a table, and names a fault by its line in the whole", "[parallel]") {
  const Scratch scratch;
  std::string text = "\xef\xbb\xbfMy grains\r\nX;Y;R\r\n";
  for (int k = 0; k < 40; ++k)
    text += fmt::format("{},5;{};0,25\r\n{}", k % 7, k / 7, k % 9 == 0 ? "\r\n" : "");
  const auto scene_of = [&](const std::string& table) {
    return shape_scene(
        2, fmt::format("grains.g = {{ material = 'm', file = '{}' }}", scratch.write("g.csv", table)), 1, 1);
  };
  run_on(1, scene_of(text), scratch / "one");
  run_on(GENERATE(3, 8), scene_of(text), scratch / "many");
  CHECK(scratch.read("many/grains.csv") == scratch.read("one/grains.csv"));
  CHECK_THROWS_WITH(run_on(3, scene_of(text + "1;1;x"), scratch / "bad"),
                    Catch::Contains("g.csv:48: radius"));
  CHECK_THROWS_WITH(run_on(3, scene_of(text + "0,5;0;1"), scratch / "bad"),
                    Catch::Contains("same centre as the one on line 3"));
}

}  // namespace riprap::test
