// Damaged files are read or refused, and nothing else. RIPRAP_FUZZ_ROUNDS makes these tests longer.
#include <hdf5.h>

#include "host/checkpoint/checkpoint.hpp"
#include "host/convert/convert.hpp"
#include "host/files/files.hpp"
#include "host/import/mesh_file.hpp"
#include "host/import/stl.hpp"
#include "host/import/surface_file.hpp"
#include "host/lcp/lcp_file.hpp"
#include "host/measures/findings.hpp"
#include "host/run/small_scenes.hpp"
#include "host/setup/floe_tables.hpp"
#include "host/util/portable_math.hpp"
#include "tests/support/datbox_rig.hpp"
#include "tests/support/foreign_files.hpp"
#include "tests/support/rig.hpp"

namespace riprap::test {

namespace {

Key fuzz_rounds() {
  const char* wanted = std::getenv("RIPRAP_FUZZ_ROUNDS");
  return wanted != nullptr ? std::stoull(wanted) : 100;
}

std::size_t below(RandomStream& random, std::size_t count) {
  return static_cast<std::size_t>(random.unit() * static_cast<double>(count));
}

std::string mutated(std::string text, RandomStream& random) {
  const std::vector<std::string> words{"",           "0",      "-1",     "1e308", "nan", "99999999999999",
                                       "4294967295", "1e-300", "\n",     " ",     ",",   ";",
                                       "\"",         "#",      "$$$$$$", "[",     "]",   "=",
                                       "\xff",       "[[0]]",  "{}",     "true",  "2",   "0.5"};
  for (std::size_t count = 1 + below(random, 3); count > 0 && !text.empty(); --count) {
    const std::size_t at = below(random, text.size());
    const std::size_t word = text.find_last_of(" \n,[", at) + 1;
    const std::size_t line = text.rfind('\n', at) + 1;
    const std::size_t line_size = text.find('\n', line) - line + 1;
    const double kind = random.unit();
    if (kind < 0.5) {
      text.replace(word, text.find_first_of(" \n,]", word) - word, words[below(random, words.size())]);
    } else if (kind < 0.65) {
      text[at] = static_cast<char>(below(random, 256));
    } else if (kind < 0.8) {
      text.erase(line, line_size);
    } else if (kind < 0.95) {
      text.insert(text.rfind('\n', below(random, text.size())) + 1, text.substr(line, line_size));
    } else {
      text.resize(at);
    }
  }
  return text;
}

// Any other exception fails the test.
template <class Read>
void fuzz(const Scratch& scratch, const std::string& name, const std::string& whole, const Read& read,
          Key rounds = fuzz_rounds()) {
  Key refused = 0;
  for (Key round = 0; round < rounds; ++round) {
    CAPTURE(name, round);
    RandomStream random{whole.size(), round};
    try {
      read(scratch.write(name, mutated(whole, random)));
    } catch (const InputError&) {
      ++refused;
    }
  }
  CAPTURE(name);
  CHECK_NOTHROW(read(scratch.write(name, whole)));
  // Any text may be a script, whose other lines are only passed over.
  CHECK((refused > 0 || rounds < 50 || name.ends_with(".py")));
}

// Changes one array's value or length, under a checksum that still holds.
std::string damage_an_array(const std::string& path, RandomStream& random) {
  const hid_t file = H5Fopen(path.c_str(), H5F_ACC_RDWR, H5P_DEFAULT);
  std::vector<std::string> names;
  H5Lvisit(
      file, H5_INDEX_NAME, H5_ITER_INC,
      [](hid_t, const char* name, const H5L_info_t*, void* list) {
        static_cast<std::vector<std::string>*>(list)->emplace_back(name);
        return 0;
      },
      &names);
  std::string name;
  hid_t set = -1;
  while (set < 0) set = H5Dopen2(file, (name = names[below(random, names.size())]).c_str(), H5P_DEFAULT);
  const hid_t old_space = H5Dget_space(set);
  std::vector<double> values(static_cast<std::size_t>(H5Sget_simple_extent_npoints(old_space)));
  H5Dread(set, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data());
  const std::array odd{0.0, -1.0, 1.0, 7.0, 1e9, 4294967295.0, 1e300, infinity, undefined};
  if (values.empty() || random.unit() < 0.2) {
    values.resize(below(random, 2 * values.size() + 7));
  } else {
    values[below(random, values.size())] = odd[below(random, odd.size())];
  }
  H5Ldelete(file, name.c_str(), H5P_DEFAULT);
  const hsize_t size = values.size();
  const hid_t space = H5Screate_simple(1, &size, nullptr);
  const hid_t changed =
      H5Dcreate2(file, name.c_str(), H5T_NATIVE_DOUBLE, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
  H5Dwrite(changed, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data());
  for (const hid_t id : {set, old_space, space, changed, file}) H5Idec_ref(id);
  return name;
}

}  // namespace

TEST_CASE("damaged tables, meshes and problems are read or refused", "[fuzz]") {
  const Scratch scratch;
  std::vector<std::string> warnings;
  const auto convert = [&](const std::string& path) {
    convert_file({.from = path, .to = scratch / "out.toml", .overwrite = true});
  };
  for (const std::string& text :
       {lammps_data, lammps_dump, yade_list, std::string("Title\nx;y;r;vx\n0,5;1;0,25;2\n3;1;1;0\n"),
        gzipped(lammps_dump), std::string("id,x (mm),y [mm],r\n,,,m\n1,1,1,1\n2,3,1,1\nTotal,4,2,2\n"),
        std::string("##PERIODIC:: 9 9 9\n1 1 1 1 2\n4 1 1 0.5 2\n7 7 7 1 -1\n")})
    fuzz(scratch, "grains.txt", text, convert);
  for (const char* kind :
       {"22-text", "22-binary", "41-text", "41-binary", "41-partitioned", "41-second-order"})
    fuzz(scratch, "plate.msh", read_bytes(source_file(fmt::format("tests/data/gmsh/plate-{}.msh", kind)), {}),
         [&](const std::string& path) { read_mesh_file(path, 2, {}, warnings); });
  fuzz(scratch, "cubes.inp", abaqus_deck,
       [&](const std::string& path) { read_mesh_file(path, 3, {}, warnings); });
  fuzz(scratch, "plate.inp", read_bytes(source_file("tests/data/gmsh/plate.inp"), {}),
       [&](const std::string& path) { read_mesh_file(path, 2, {}, warnings); });
  fuzz(scratch, "wall.obj", "v 0 0 0\nv 2 0 0\nv 2 1 0\nv 0 1 0\nf 1/1 2/1 3/1 -1\n",
       [](const std::string& path) { read_surface(path, {}); });
  fuzz(scratch, "sieve.csv", "size (mm),passing (%)\n8,100\n4,25\n2,0\n", [&](const std::string&) {
    parse_scene(
        "format = 1\ndimension = 2\nmaterials.m.density = 1\nstages = [{ duration = 1 }]\n"
        "grains.g = { material = 'm', count = 9, region = [[0, 0], [9, 9]], radius = { distribution = "
        "'sieve', file = 'sieve.csv' } }",
        scratch / "scene.toml");
  });
  for (const std::string& bytes :
       {read_bytes(source_file("scenes/granular/drum.stl"), {}).substr(0, 134).replace(80, 1, "\1"),
        std::string("solid\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 "
                    "0\nendloop\nendfacet\nendsolid\n")})
    fuzz(scratch, "wall.stl", bytes, [](const std::string& path) { read_stl(path, {}); });
  fuzz(scratch, "floes.csv", "floe,x,y\n1,0,0\n1,1,0\n1,0,1\n",
       [&](const std::string& path) { read_outlines(path, {}, warnings); });
  fuzz(scratch, "wind.csv", "x,y,u,v\n0,0,1,1\n1,0,1,1\n0,1,1,1\n1,1,2,2\n",
       [&](const std::string& path) { read_fluid_grid(path, {}, warnings); });
  for (const char* text :
       {"2\n0\n2\n2\n2 2\n2 1\n1 2\n-1 -1\n", "2\n1\n2\n2\n1\n1\n1\n2\n2\n2\n1\n0 1\n0\n0\n2 1 1 2\n-1 -1\n"})
    fuzz(scratch, "lcp.dat", text, [](const std::string& path) { exact::read_lcp(path); });
}

TEST_CASE("a damaged DATBOX is converted or refused", "[fuzz]") {
  const auto each_file = [](auto& rig) {
    const std::string folder = rig.folder();
    for (const auto& [name, text] : rig.files) {
      fuzz(rig.scratch, "DATBOX/" + name, text, [&](const std::string&) {
        convert_file({.from = folder, .to = rig.scratch / "out.toml", .overwrite = true});
      });
    }
  };
  DatboxRig<2> plane;
  fill_with_a_box(plane);
  plane
      .body({7, 0.5, 0},
            contactor("POLYG", {}, {{0, 0}, {0.5, 0}, {0, 0.3}}) + contactor("DISKb", {0.1}, {{0, 0}}))
      .drive(" force      1 evolution f.DAT\n", "23");
  plane.files["f.DAT"] = "0 0\n1 5\n2 6\n";
  plane.files["MP_DEM.DAT"] = "$model  therm\n T0___= 0.3D+03\n$source  therm\n 4 to 5 Temp= 0.4D+03\n";
  each_file(plane);
  DatboxRig<3> space;
  space.body({0, 0, 1}, brick({0, 0, 0}, {1, 1, 3}) + brick({0.5, 0, 2}, {4, 1, 3}))
      .body({0, 0, 0}, contactor("PLANx", {9, 9, 1}));
  space.start({{0, 0, 0}, {0, 0, 0}, {0, 0, 0}, {0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}).drive("", "36");
  space.law("IQS_MAC_CZM", {{0.7, 0.8}, {1e7, 1e7}, {0, 1e-3}}, {"POLYR"}, {"PLANx"});
  space.files["../command.py"] =
      "dt = "
      "1e-3\nchipy.TimeEvolution_SetTimeStep(dt)\nchipy.RBDY3_SetBodiesInvisible([2])\nchipy."
      "SetPeriodicCondition(30, 30)\nfor k in range(0, 9):\n  chipy.IncrementStep()\n";
  space.files.erase("COMMAND.DAT");
  each_file(space);
}

TEST_CASE("damaged scenes are read or refused", "[fuzz]") {
  const Scratch scratch;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source_file("scenes"))) {
    if (entry.path().extension() == ".toml")
      fuzz(
          scratch, entry.path().filename(), read_scene(entry.path()).resolved_text,
          [](const std::string& path) { read_scene(path); }, fuzz_rounds() / 4);
  }
}

TEST_CASE("a checkpoint with wrong values under right checksums is refused, or runs", "[fuzz]") {
  const std::string wanted =
      GENERATE("shear", "third body 2D, springs", "disk on a block", "hopper", "wear", "cracking floes");
  const SmallScene& small = *std::find_if(small_scenes().begin(), small_scenes().end(),
                                          [&](const SmallScene& one) { return one.name == wanted; });
  const Scratch scratch;
  Trial<2> trial(small.read());
  for (int step = 0; step < 4; ++step) trial.experiment.advance();
  write_checkpoint(scratch / "whole.h5", trial.model.scene, trial.state(), trial.experiment.history());
  Key refused = 0;
  for (Key round = 0; round < fuzz_rounds() / 4; ++round) {
    RandomStream random{wanted.size(), round};
    const std::string path = scratch.write("damaged.h5", scratch.read("whole.h5"));
    const std::string array = damage_an_array(path, random);
    CAPTURE(wanted, round, array);
    try {
      const Checkpoint<2> saved = read_checkpoint<2>(path, trial.model.scene);
      const Model<2> model = build_model(trial.model.scene, saved.state);
      Experiment<2> experiment(trial.device, model, saved.state, saved.history);
      for (int step = 0; step < 6 && !experiment.finished(); ++step) experiment.advance();
      const State<2> end = experiment.simulation().state();
      findings_of<2>({model, end, experiment.history()});
    } catch (const InputError&) {
      ++refused;
    } catch (const RunError&) {
      ++refused;
    }
  }
  CHECK(refused > 0);
}

}  // namespace riprap::test
