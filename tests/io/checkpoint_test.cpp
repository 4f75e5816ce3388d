#include "host/checkpoint/checkpoint.hpp"

#include "host/files/files.hpp"
#include "host/run/small_scenes.hpp"
#include "host/util/text.hpp"
#include "tests/support/program.hpp"
#include "tests/support/rig.hpp"

// HDF5 1.10 itself leaks an object's header when its checksum fails, which the damaged files below provoke.
// The program that the other tests run is still checked for leaks in HDF5.
extern "C" const char* __lsan_default_suppressions() {
  return "leak:libhdf5";
}

namespace riprap::test {

TEST_CASE("a checkpoint of format 1 opens whole and resumes", "[io]") {
  const std::string folder = source_file("tests/data/format-1/");
  const Scene scene = read_scene(folder + "scene.toml");
  const Checkpoint<2> saved = read_checkpoint<2>(folder + "checkpoint.h5", scene);
  CHECK(state_hash(saved.state) == "75df885a84762b9c");
  CHECK(saved.state.grains.size() == 12);
  CHECK(saved.history.series.column("time").back() == near(0.11, 1e-12));

  const Scratch scratch;
  scratch.write("out/checkpoint.h5", read_bytes(folder + "checkpoint.h5", {}));
  const Exit exit = run_program({"run", folder + "scene.toml", "--out", scratch / "out", "--resume", "--set",
                                 "stages.compress.duration=0.02"});
  REQUIRE(exit.code == 0);
  CHECK(summary_in(scratch / "out")["time"] == near(0.12, 1e-12));
  CHECK(summary_in(scratch / "out")["results"]["relative_energy_error"] < 1e-9);
}

TEST_CASE("a checkpoint of format 2 opens whole and resumes, without its mesh file", "[io]") {
  const std::string folder = source_file("tests/data/format-2/");
  const Checkpoint<2> saved = read_checkpoint<2>(folder + "checkpoint.h5", read_scene(folder + "scene.toml"));
  CHECK(saved.state.solids.frames.size() == 2);
  CHECK(saved.state.totals.solid_work.lost_in_yielding > 0);

  // The tables are those that the release writes from this file.
  const Scratch scratch;
  scratch.write("out/checkpoint.h5", read_bytes(folder + "checkpoint.h5", {}));
  REQUIRE(run_program({"run", folder + "scene.toml", "--out", scratch / "out", "--resume"}).code == 0);
  for (const std::string table : {"contacts.csv", "nodes.csv"})
    CHECK(scratch.read("out/" + table) == read_bytes(folder + table, {}));
  REQUIRE(run_program({"run", folder + "scene.toml", "--out", scratch / "out", "--resume", "--set",
                       "stages.press.duration=0.3"})
              .code == 0);
  CHECK(summary_in(scratch / "out")["time"] == near(0.3, 1e-12));
  CHECK(summary_in(scratch / "out")["results"]["relative_energy_error"] < 1e-2);
}

TEST_CASE("checkpoints of format 3 open whole and resume, in mid-pour and from two processes", "[io]") {
  const Scratch scratch;
  const auto resumed = [&](const std::string& folder, const std::string& name, const std::string& longer) {
    std::filesystem::copy(folder, scratch / name, std::filesystem::copy_options::recursive);
    for (const char* table : {"/grains.csv", "/contacts.csv"})
      std::filesystem::remove(scratch / (name + table));
    REQUIRE(run_program({"run", folder + "scene.toml", "--out", scratch / name, "--resume", "--set", longer})
                .code == 0);
    CHECK(summary_in(scratch / name)["results"]["relative_energy_error"] < 1e-5);
    return summary_in(scratch / name);
  };
  const std::string folder = source_file("tests/data/format-3/");
  CHECK(state_hash(read_checkpoint<2>(folder + "checkpoint.h5", read_scene(folder + "scene.toml")).state) ==
        "6628862ed94d0b35");
  CHECK(resumed(folder, "pour", "stages.pour.duration=0.5")["bodies"] == 8 + 3);

  const std::string parts = folder + "parts/";
  resumed(parts, "same", "stages.fall.duration=0.2");
  for (const std::string table : {"grains.csv", "contacts.csv"})
    CHECK(scratch.read("same/" + table) == read_bytes(parts + table, {}));
  CHECK(resumed(parts, "fall", "stages.fall.duration=0.25")["time"] == near(0.25, 1e-12));
}

TEST_CASE("checkpoints keep their contacts on meshes and between poured balls, and go on as they did",
          "[io]") {
  const auto [name, longer] =
      GENERATE(table<std::string, std::string>({{"format-3/meshes", "stages.fall.duration=0.12"},
                                                {"format-3/balls", "stages.pour.duration=0.42"},
                                                {"format-4", "stages.fall.duration=0.12"}}));
  const std::string folder = source_file("tests/data/" + name + "/");
  const Scratch scratch;
  const auto check_table = [&](const std::string& found, const std::string& expected, const Words& columns,
                               double tolerance) {
    const auto column_of = [](const std::string& text, const std::string& column) {
      const Words lines = split(trimmed(text), '\n');
      const Words names = split(lines[0], ',');
      std::vector<double> values;
      for (std::size_t k = 1; k < lines.size(); ++k)
        values.push_back(
            std::stod(split(lines[k], ',').at(std::ranges::find(names, column) - names.begin())));
      std::ranges::sort(values);
      return values;
    };
    for (const std::string& column : columns)
      CHECK_THAT(column_of(scratch.read("out/" + found), column),
                 Catch::Approx(column_of(read_bytes(folder + expected, {}), column))
                     .epsilon(tolerance)
                     .margin(tolerance));
  };
  scratch.write("out/checkpoint.h5", read_bytes(folder + "checkpoint.h5", {}));
  const Words resume{"run", folder + "scene.toml", "--out", scratch / "out", "--resume"};
  REQUIRE(run_program(resume).code == 0);
  check_table("contacts.csv", "contacts.csv", {"normal_force", "rolling_torque"}, 1e-7);
  // Format 3 kept poured balls' contacts as points, with the normal of mid-step. Now it is the normal of the
  // step's end, and the lever is the radius, not the radius less half the overlap.
  const bool were_points = name.ends_with("balls");
  if (!were_points) check_table("contacts.csv", "contacts.csv", {"fx", "fy"}, 1e-7);
  REQUIRE(run_program(resume + Words{"--set", longer}).code == 0);
  check_table("grains.csv", "later_grains.csv", {"x", "y", "vx", "vy"}, were_points ? 1e-4 : 1e-7);
}

TEST_CASE("an early checkpoint resumes with the scene that left its tolerance to the default", "[io]") {
  const std::string folder = source_file("tests/data/format-1/");
  const auto resume = [&](const std::string& solver) {
    return read_checkpoint<2>(folder + "checkpoint.h5",
                              read_scene(folder + "scene.toml", {"solver=" + solver}));
  };
  CHECK(resume("{}").state.clock.time() == near(0.11, 1e-12));
  CHECK_THROWS_WITH(resume("{tolerance=1e-6}"), Catch::Contains("solver.tolerance"));
  CHECK_THROWS_WITH(resume("{max_sweeps=50}"), Catch::Contains("solver.max_sweeps"));
}

TEST_CASE("checkpoints of formats 5 and 6 open whole, and go on with steps of their own choice", "[io]") {
  const int format = GENERATE(5, 6);
  const std::string folder = source_file(fmt::format("tests/data/format-{}/", format));
  const Checkpoint<2> saved = read_checkpoint<2>(folder + "checkpoint.h5", read_scene(folder + "scene.toml"));
  CHECK(saved.state.clock.elapsed == 0.05);
  CHECK(saved.state.pace.last > 0);
  CHECK(saved.history.fields.values.empty() == (format == 5));

  const Scratch scratch;
  scratch.write("out/checkpoint.h5", read_bytes(folder + "checkpoint.h5", {}));
  REQUIRE(run_program({"run", folder + "scene.toml", "--out", scratch / "out", "--resume", "--set",
                       "stages.slide.duration=0.2"})
              .code == 0);
  const Checkpoint<2> later =
      read_checkpoint<2>(scratch / "out/checkpoint.h5", read_scene(scratch / "out/scene.toml"));
  CHECK(later.state.grains[0].position[0] == near(0.3 * 0.3 / (2 * 0.3 * 10), 1e-3));
}

TEST_CASE("a damaged checkpoint is refused, never misread", "[io]") {
  const Scratch scratch;
  const Scene scene = small_scenes()[1].read();
  Trial<2> trial(scene);
  const State<2> state = trial.run().state();
  write_checkpoint(scratch / "whole.h5", scene, state, trial.experiment.history());
  const std::string whole = scratch.read("whole.h5");
  CHECK_THROWS_AS(read_checkpoint<2>(scratch.write("cut.h5", whole.substr(0, whole.size() / 2)), scene),
                  InputError);

  int refused = 0;
  for (std::size_t position = 0; position < whole.size(); position += whole.size() / 60) {
    std::string bytes = whole;
    bytes[position] = static_cast<char>(bytes[position] ^ 0x10);
    try {
      const Checkpoint<2> saved = read_checkpoint<2>(scratch.write("flipped.h5", bytes), scene);
      CHECK(state_hash(saved.state) == state_hash(state));
      CHECK(saved.history.series.column("work") == trial.column("work"));
    } catch (const InputError&) {
      ++refused;
    }
  }
  CHECK(refused > 30);
}

TEST_CASE("a checkpoint whose cell is not finite, or is not the scene's, is refused", "[io]") {
  const Scratch scratch;
  Trial<2> trial(small_scenes()[1].read());
  State<2> state = trial.run().state();
  state.cell.period =
      GENERATE(Period<2>{{{infinity, 0}}}, Period<2>{{}, {{1, 0}}}, Period<2>{{}, {}, undefined});
  write_checkpoint(scratch / "c.h5", trial.model.scene, state, trial.experiment.history());
  CHECK_THROWS_WITH(read_checkpoint<2>(scratch / "c.h5", trial.model.scene), Catch::Contains("damaged"));
}

TEST_CASE("a checkpoint with a bond from a body to itself is refused", "[io]") {
  const Scratch scratch;
  Trial<2> trial(std::find_if(small_scenes().begin(), small_scenes().end(), [](const SmallScene& small) {
                   return small.name == "wear";
                 })->read());
  State<2> state = trial.state();
  Bond& bond = state.lattice.bonds.at(0);
  if (GENERATE(true, false)) {
    bond.b = bond.a;
  } else {
    state.shapes.forms[bond.a].holder = state.shapes.forms[bond.b].holder = 0;
  }
  write_checkpoint(scratch / "c.h5", trial.model.scene, state, trial.experiment.history());
  CHECK_THROWS_WITH(read_checkpoint<2>(scratch / "c.h5", trial.model.scene), Catch::Contains("damaged"));
}

TEST_CASE("a resumed scene may change only what is still ahead", "[io]") {
  const Scratch scratch;
  const SmallScene& small = small_scenes()[1];
  Trial<2> trial(small.read());
  for (int step = 0; step < 4; ++step) trial.experiment.advance();
  write_checkpoint(scratch / "c.h5", small.read(), trial.state(), trial.experiment.history());
  const auto resume = [&](const std::string& change) {
    return read_checkpoint<2>(scratch / "c.h5", small.read({change}));
  };

  CHECK_NOTHROW(resume("stages.compact.duration=1"));
  CHECK_NOTHROW(resume("stages.compress.contacts.default.friction=0.5"));
  CHECK_NOTHROW(resume("output.frames=false"));
  CHECK_THROWS_WITH(resume("contacts.default.friction=0.5"),
                    Catch::Contains("0.5, but the checkpoint was made with 0.3"));
  CHECK_THROWS_WITH(resume("gravity=[0,-1]"), Catch::Contains("gravity: the checkpoint was made without it"));
  CHECK_THROWS_WITH(resume("stages.compact.time_step=1e-4"), Catch::Contains("stages.compact.time_step"));
  CHECK_THROWS_WITH(resume("stages.compact.duration=2e-3"), Catch::Contains("already 0.004 into this stage"));
}

}  // namespace riprap::test
