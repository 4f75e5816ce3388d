#include "host/convert/convert.hpp"
#include "host/files/packed.hpp"
#include "host/import/imported.hpp"
#include "host/import/surface_file.hpp"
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
      {replaced(lammps_data, "2 atom types", "3 bodies"), ":4: bodies: these atoms are not spheres"},
      {replaced(lammps_data, "# sphere", ""), ":9: Masses: the style sphere has no such section"},
      {replaced(lammps_dump, " fx", " shapex"), ":19: shapex: these atoms are ellipsoids"},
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

TEST_CASE("a tilted box of LAMMPS has its own sides, and its tilt is named", "[formats]") {
  const std::string head =
      "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS xy xz yz pp pp pp\n-1 13 3\n0 12 -1\n0 "
      "10 2\n";
  const Imported found = imported(head + "ITEM: ATOMS id radius xs ys zs\n1 0.5 0.1 0.2 0.5\n");
  CHECK(found.box == Region{{{0, 0, 0}, {10, 10, 10}}});
  CHECK(norm(to_vec<3>(found.rows[0].position) - Vec<3>{{1 + 0.6 - 0.5, 2 + 1, 5}}) < 1e-14);
  CHECK_THAT(lines_of(found.caveats), Catch::Contains("xy = 3, xz = -1, yz = 2"));
  CHECK_THAT(lines_of(imported(replaced(lammps_data, "zhi\n", "zhi\n1 0 0 xy xz yz\n")).caveats),
             Catch::Contains("xy = 1"));
}

TEST_CASE("LAMMPS's bonds are named, and its bonded spheres read", "[formats]") {
  const Imported found =
      imported("title\n1 atoms\n4 bonds\n0 9 xlo xhi\n\nAtoms # bpm/sphere\n\n1 7 2 0.5 900 1 2 3\n");
  CHECK(found.rows.at(0).position == Triple{1, 2, 3});
  CHECK(found.rows[0].type == 2);
  CHECK_THAT(lines_of(found.caveats), Catch::Contains("its 4 bonds are left out"));
}

TEST_CASE("YADE's clumps stay clumps in a scene, and are said to break up elsewhere", "[formats]") {
  const Scratch scratch;
  const std::string title = GENERATE("#format x_y_z_r_clumpId\n", "##PERIODIC:: 30 30 30\n");
  const std::string list =
      scratch.write("list.txt", title + "1 1 1 1 2\n7 7 7 1 5\n4 1 1 0.5 2\n7 7 9 1 5\n9 1 1 1 -1\n");
  convert_file({.from = list, .to = scratch / "list.toml", .density = 3});
  Trial<3> trial(read_scene(scratch / "list.toml"));
  REQUIRE(trial.start.grains.size() == 3);
  CHECK(1 / trial.grain(0).inverse_mass == near(3 * 1.125 * ball_volume<3>(1), 1e-12));
  CHECK(trial.grain(0).position[0] == near(1 + 3.0 / 9, 1e-12));
  CHECK(trial.grain(1).position[2] == near(8, 1e-12));
  CHECK(trial.start.cell.period.length[2] == (title[1] == '#' ? 30 : 0));
  CHECK_THAT(lines_of(convert_file({list, scratch / "list.csv"})),
             Catch::Contains("its 2 clumps are broken up"));
}

TEST_CASE("--density serves only where the source has none", "[formats]") {
  const Scratch scratch;
  CHECK_THAT(lines_of(convert_file(
                 {.from = scratch.write("in.data", lammps_data), .to = scratch / "a.toml", .density = 7})),
             Catch::Contains("--density is not used"));
  CHECK(read_scene(scratch / "a.toml").materials[0].density == 2500);
  convert_file({.from = scratch.write("in.dump", lammps_dump), .to = scratch / "b.toml", .density = 7});
  CHECK(read_scene(scratch / "b.toml").materials[0].density == 7);
}

TEST_CASE("gzip is unpacked, and other binary files are named", "[formats]") {
  using namespace std::string_literals;
  const std::string packed = gzipped(lammps_dump.substr(0, 100)) + gzipped(lammps_dump.substr(100));
  check_three_spheres(imported(packed), true);
  CHECK_THROWS_WITH(imported(packed.substr(0, packed.size() - 20)),
                    Catch::Contains("gzip file is cut short"));
  CHECK_THROWS_WITH(gunzipped(gzipped(std::string(1'000'000, '1')), 1e5, {}), Catch::Contains("too large"));
  const auto [bytes, kind] =
      GENERATE(table<std::string, std::string>({{"PK\3\4\x14\0\0\0"s, "a workbook such as .xlsx"},
                                                {"BZh91AY&SY\x80", "bzip2"},
                                                {"\3757zXZ\0\0\4"s, "xz"},
                                                {"LammpS RestartT\0\1\0"s, "a LAMMPS restart file"},
                                                {"version https://git-lfs.github.com/spec/v1\n", "Git LFS"},
                                                {"\5\0\1\0\2\0\3\0\7\0"s, "a binary file"},
                                                {"\x93\xe1\0\0\x17\x81"s, "a binary file"}}));
  CHECK_THROWS_WITH(imported(bytes), Catch::Contains(kind));
}

TEST_CASE("a text STL may hold comments, and a surface may be packed", "[formats]") {
  const Scratch scratch;
  const std::vector<Vec<3>> corners =
      GENERATE(true, false)
          ? read_surface(
                scratch.write("a.stl",
                              "# in metres\nsolid s\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0 # "
                              "first\nvertex 2 0 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid s\n# end\n"),
                {})
          : read_surface(scratch.write("a.OBJ.gz", gzipped("v 0 0 0\nv 2 0 0\nv 0 1 0\nf 1 2 3\n")), {});
  REQUIRE(corners.size() == 3);
  CHECK(corners[1][0] == 2);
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
    CHECK(trial.model.scene.stages[0].drives[2].push.at(0.02)[0] == near(-5, 1e-9));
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
