#include "host/cli/convert.hpp"
#include "host/import/imported.hpp"
#include "tests/support/foreign_files.hpp"
#include "tests/support/shape_rig.hpp"

namespace riprap::test {

namespace {

Imported imported(const std::string& text, int dimension = 3) {
  const Scratch scratch;
  return import_grains(scratch.write("grains été.txt", text), dimension, {});
}

std::string replaced(std::string text, const std::string& old, const std::string& by) {
  return text.replace(text.find(old), old.size(), by);
}

std::string lines_of(const std::vector<std::string>& notes) {
  return fmt::format("{}", fmt::join(notes, "\n"));
}

void check_three_spheres(const Imported& found, bool with_motion) {
  REQUIRE(found.rows.size() == 3);
  CHECK(found.rows[0].position == Triple{1, 1, 0.5});
  CHECK(found.rows[1].position == Triple{1, 3, 2.5});
  CHECK(found.rows[2].radius == 0.25);
  CHECK(found.rows[1].velocity == (with_motion ? Triple{0.1, 0.2, 0.3} : Triple{}));
  CHECK(found.rows[1].spin == (with_motion ? Triple{1, 2, 3} : Triple{}));
}

}  // namespace

TEST_CASE("LAMMPS and YADE files give the same spheres, and say what is left out", "[formats]") {
  const auto [text, with_motion, note] = GENERATE(table<std::string, bool, std::string>(
      {{lammps_data, true, "'Masses' is left out"},
       {lammps_data, true, "image flags"},
       {lammps_dump, true, "only its last frame"},
       {lammps_dump, true, "columns ignored: fx"},
       {yade_list, false, "columns ignored: column5"},
       {"Spheres of the third run\r\n1 1 0,5 0,5\r\n1 3 2,5 0,4\r\n3 1 1,5 0,25\r\n", false, "no header"}}));
  check_three_spheres(imported(text), with_motion);
  CHECK_THAT(lines_of(imported(text).notes), Catch::Contains(note));
}

TEST_CASE("a fault in another code's file is named by its line", "[formats]") {
  const auto [text, message] = GENERATE(table<std::string, std::string>({
      {replaced(lammps_data, "\n3 atoms", "\n9000000000000 atoms"),
       ":19: Atoms: the header counts 9000000000000 atoms"},
      {replaced(lammps_data, "# sphere", "# full"), ":13: Atoms: expected the atom style sphere"},
      {replaced(lammps_data, "0.8 2500", "0,8 2500"),
       ":17: diameter: expected a finite number with a decimal point"},
      {replaced(lammps_data, "3 2 0.5", "1 2 0.5"), "another atom has the id 1"},
      {replaced(lammps_data, "3 0 0 0 0 0 0\n", ""), "Velocities: the header counts 3 atoms"},
      {lammps_dump.substr(0, lammps_dump.size() - 9), ":22: expected 13 values"},
      {replaced(lammps_dump, "diameter", "q"), ":19: radius: expected a column"},
      {"posx posy posz diameter\n1 1 1 1\n", "not understood: posx"},
      {"1 1 1e 1\n2 2 2 1\n", "expected a header"},
      {"1 1 1 1\n2 2 2\n", ":2: r: expected 4 values"},
      {"x,y,z,r\n" + std::string(2'000'000, '1'), "a line of at most 1 MB"},
  }));
  CHECK_THROWS_WITH(imported(text), Catch::Contains(message));
  CHECK_THROWS_WITH(imported(lammps_data, 2), Catch::Contains(":16: z: the scene is 2D"));
}

TEST_CASE("conversions keep every bit, and overwrite nothing unasked", "[formats]") {
  const Scratch scratch;
  std::string from = scratch.write("in.data", lammps_data);
  for (const char* name : {"a.toml", "b.lmp", "c.dump", "d.csv"}) {
    const std::vector<std::string> notes = convert_file({from, scratch / name});
    CHECK_THROWS_WITH(convert_file({from, scratch / name}), Catch::Contains("add --overwrite"));
    from = scratch / name;
    CHECK_FALSE(notes.empty());
  }
  check_three_spheres(import_grains(from, 3, {}), true);
  CHECK(import_grains(scratch / "b.lmp", 3, {}).rows[2].density == 900);
  CHECK_THROWS_WITH(convert_file({.from = from, .to = from, .overwrite = true}),
                    Catch::Contains("the input itself"));
  CHECK(run_program({"convert", from, scratch / "e.xlsx"}).code == 2);
}

TEST_CASE("a scene takes a type from a data file, and a clump from a list", "[formats]") {
  const Scratch scratch;
  Trial<3> trial(shape_scene(
      3,
      fmt::format("grains.g = {{ material = 'm', file = '{}', type = 2 }}\nshapes.s.file = "
                  "'{}'\ngrains.clump = {{ material = 'm', shape = 's', positions = [[9, 9, 9]] }}",
                  scratch.write("g.data", lammps_data), scratch.write("s.multisphere", yade_list)),
      0, 1));
  CHECK(trial.last("grains.g.mass") == near(ball_volume<3>(0.25), 1e-14));
  CHECK(trial.last("grains.clump.mass") ==
        near(ball_volume<3>(0.5) + ball_volume<3>(0.4) + ball_volume<3>(0.25), 1e-12));
  CHECK_THAT(lines_of(trial.model.scene.warnings),
             Catch::Contains("its density (900 on line 15) is replaced"));
}

TEST_CASE("a DATBOX becomes a scene with its bodies, drives and laws, and a list of the rest", "[formats]") {
  const Scratch scratch;
  const std::string notes = lines_of(convert_file({write_datbox(scratch), scratch / "box.toml"}));
  for (const char* note : {"xKSID is left out", "oscillating part", "rstt = 0.9 is left out",
                           "pass through each other", "infinite plane"})
    CHECK_THAT(notes, Catch::Contains(note));
  Trial<2> trial(read_scene(scratch / "box.toml", {"solver.tolerance=1e-9"}));
  CHECK(trial.run().last("time") == near(0.3, 1e-12));
  const double lid = 70 + 10 * 8 * ball_volume<2>(1);
  CHECK(trial.last("walls.body4.normal_force") ==
        near(lid + 10 * 2 * (ball_volume<2>(0.5) + 0.5 + 2 * ball_volume<2>(0.25)), 1e-6));
  CHECK(trial.column("walls.body5.normal_force")[50] == near(lid - 70 * 0.505, 1e-6));
  // The rectangle lies on its long side, and slides v^2 / (2 mu g).
  CHECK(trial.grain(2).position[0] == near(3.5 + 0.2 * 0.2 / 8, 1e-6));
  CHECK(trial.grain(2).position[1] == near(0.25, 1e-6));
}

TEST_CASE("the public samples of other codes are read whole, and run", "[formats][data]") {
  for (const auto& [name, count, radius] : {std::tuple{"liggghts-hydrogel.data", 514, 0.0192777 / 2},
                                            {"yade-100spheres.txt", 100, 0.063226},
                                            {"deme-3_clump.csv", 3, 0.8},
                                            {"liggghts-stone1.multisphere", 50, 10.434},
                                            {"1024DK_BoxJC", 1024, 1.6e-3}}) {
    const std::string path = public_file(std::string("imports/") + name);
    const Imported found = import_grains(path, 0, {});
    CHECK(std::ssize(found.rows) == count);
    CHECK(found.rows[0].radius == radius);
  }
  const Scratch scratch;
  SECTION("1024DK_BoxJC") {
    const std::string path = public_file("imports/1024DK_BoxJC");
    convert_file({path, scratch / "disks.toml"});
    Trial<2> trial(read_scene(scratch / "disks.toml", {"stages.run.duration=2e-3"}));
    CHECK(trial.run().state().walls.size() == 4);
    CHECK(trial.model.scene.stages[0].drives[2].ramp.at(0.02) * trial.model.scene.stages[0].drives[2].force ==
          near(5, 1e-9));
    CHECK(trial.last("max_violation") < 0.01);
  }
  SECTION("100_PR_PerioBox") {
    const std::string path = public_file("imports/100_PR_PerioBox");
    convert_file({path, scratch / "blocks.toml"});
    Trial<3> trial(read_scene(scratch / "blocks.toml", {"stages.run.duration=2e-2"}));
    CHECK(trial.run().state().cell.period.length[1] == 25);
    // Two wedges, each h w (2 a + b) / 6.
    CHECK(trial.last("grains.POLYR_PLEX1_BLEUx.mass") == near(100 * 5800 * 6 * (12 + 2 * 1.267949), 1e-9));
  }
}

}  // namespace riprap::test
