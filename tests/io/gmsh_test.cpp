#include "host/files/files.hpp"
#include "host/import/mesh_file.hpp"
#include "host/scene/sections.hpp"
#include "tests/support/foreign_files.hpp"
#include "tests/support/mesh_rig.hpp"

namespace riprap::test {

namespace {

std::string plate(const std::string& kind) {
  return source_file("tests/data/gmsh/plate-" + kind + ".msh");
}

template <int D>
double volume_in(const std::string& file) {
  MeshRig<D> rig;
  Trial<D> trial(
      rig.set("meshes.body", "{ material = 'unit', file = '" + file + "' }").lasting(1, 1).scene());
  return facts_of_solids(trial.model.solids, trial.start.solids)[0].volume;
}

}  // namespace

TEST_CASE("Gmsh's formats give one plate, with its groups and its two materials", "[io]") {
  const std::string file =
      plate(GENERATE("22-text", "22-binary", "41-text", "41-binary", "41-partitioned", "41-second-order"));
  std::vector<std::string> warnings;
  CHECK(names_of(read_mesh_file(file, 2, {}, warnings).groups) ==
        std::vector<std::string>{"corner", "curve 20", "left side", "plate", "soft"});
  CHECK(warnings.size() == (file.ends_with("second-order.msh") ? 1 : 0));
  MeshRig<2> rig;
  rig.set("meshes.body", "{ material = 'unit', file = '" + file + "', scale = 2, materials.soft = 'soft' }")
      .statically();
  rig.set("materials.unit.poisson_ratio", 0)
      .set("materials.soft", "{ density = 1, young_modulus = 100, poisson_ratio = 0 }");
  rig.set("meshes.body.sets",
          "{ held = { group = 'left side', fixed = ['x'] }, corner.fixed = true, end = { group = 'curve 20', "
          "pressure = -1 } }");
  CHECK(Trial<2>(rig.scene()).run().last("meshes.body.sets.end.displacement_x") ==
        near(2 / 1000.0 + 2 / 100.0, 1e-9));
}

TEST_CASE("an Abaqus file gives its instances, sets and surfaces, and names what is left out", "[io]") {
  CHECK(volume_in<2>(source_file("tests/data/gmsh/plate.inp")) == near(2, 1e-12));
  const Scratch scratch;
  scratch.write("cubes.txt", abaqus_deck);
  std::vector<std::string> warnings;
  const Mesh mesh = read_mesh_file(scratch.write("job.inp", "*INCLUDE, INPUT=cubes.txt\n"), 3, {}, warnings);
  CHECK_THAT(warnings.at(0), Catch::Contains("*SOLID SECTION, *BOUNDARY"));
  const auto nodes_of = [&](const std::string& name) {
    return std::ranges::find(mesh.groups, name, &MeshGroup::name)->nodes;
  };
  REQUIRE(names_of(mesh.groups) == std::vector<std::string>{"_Top_S2", "Cube-1", "Cube-2", "Foot", "Top"});
  CHECK(nodes_of("Foot").size() == 8);
  Vec<3> centre{};
  for (const Index node : nodes_of("Top")) centre += 0.25 * mesh.nodes[node];
  CHECK(norm(centre - Vec<3>{{-0.5, 3.5, 1}}) < 1e-14);
  const auto [text, message] = GENERATE(table<std::string, std::string>(
      {{"*NODE\n1, 0, 0, 0\n*NGEN\n1, 9\n", "bad.inp:3: *NGEN: it makes or moves nodes"},
       {"*ELEMENT, TYPE=C3D6\n", "the type C3D6 is not read"},
       {"*NODE\n1, 0, 0, 0\n*ELEMENT, TYPE=C3D4\n1, 1, 2, 3, 4\n",
        "bad.inp:4: *ELEMENT: element 1 has the unknown node 2"},
       {"*INCLUDE, INPUT=bad.inp\n", "5 deep"},
       {"*NSET, NSET=a, GENERATE\n1, 999999999\n", "expected at most 50000000"}}));
  CHECK_THROWS_WITH(read_mesh_file(scratch.write("bad.inp", text), 3, {}, warnings),
                    Catch::Contains(message));
}

TEST_CASE("the pieces of a mesh's file become bodies of their own", "[io]") {
  const Scratch scratch;
  const auto scene = [&](const std::string& piece) {
    MeshRig<3> rig;
    return rig
        .set("meshes.cube", fmt::format("{{ material = 'unit', file = '{}', piece = {} }}",
                                        scratch.write("cubes.inp", abaqus_deck), piece))
        .lasting(1, 1)
        .scene();
  };
  for (const Scene& both : {scene("'each'"), parse_scene(scene("'each'").resolved_text, "resolved.toml")}) {
    Trial<3> trial(both);
    CHECK(trial.run().last("meshes.cube-1.y") == near(0.5, 1e-12));
    CHECK(trial.last("meshes.cube-2.y") == near(3.5, 1e-12));
  }
  for (const char* piece : {"2", "'Cube-2'"})
    CHECK(Trial<3>(scene(piece)).run().last("meshes.cube.y") == near(3.5, 1e-12));
  CHECK_THROWS_WITH(Trial<3>(scene("3")), Catch::Contains("the file has 2"));
  CHECK_THROWS_WITH(Trial<3>(scene("'Cube-3'")), Catch::Contains("no group of elements is called"));
}

TEST_CASE("public Gmsh files have the volumes of their shapes", "[io][data]") {
  const std::string folder = public_file("imports/");
  // A polygon of 16 sides in a circle of radius 0.1, and a box 1 x 1 x 3.
  CHECK(volume_in<2>(folder + "gmsh22-disk.msh") == near(0.08 * std::sin(std::acos(-1.0) / 8), 1e-9));
  CHECK(volume_in<3>(folder + "gmsh41-box.msh") == near(3, 1e-9));
}

TEST_CASE("a Gmsh file that cannot be used says where and why", "[io]") {
  const Scratch scratch;
  const auto refusal = [&](const std::string& nodes, const std::string& elements) -> std::string {
    try {
      volume_in<2>(scratch.write("bad.msh", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" + nodes +
                                                "$EndNodes\n$Elements\n" + elements + "$EndElements\n"));
    } catch (const InputError& error) {
      return error.what();
    }
    return "accepted";
  };
  const std::string nodes = "4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n";
  CHECK(refusal(nodes, "1\n7 3 0 1 2 3 4\n") == "accepted");
  CHECK_THAT(refusal(nodes, "1\n7 3 0 1 2 3 9\n"),
             Catch::Contains("bad.msh:13: $Elements: element 7 has the unknown node 9"));
  CHECK_THAT(refusal(nodes, "1\n7 3 0 1 2 4 3\n"), Catch::Contains("element 7 is flat or folds over itself"));
  CHECK_THAT(refusal(nodes, "1\n7 6 0 1 2 3 4 1 2\n"), Catch::Contains("is a prism or a pyramid"));
  CHECK_THAT(refusal(nodes, "1\n7 4 0 1 2 3 4\n"), Catch::Contains("a volume element, in a 2D scene"));
  CHECK_THAT(refusal(nodes, "1\n7 1 0 1 2\n"), Catch::Contains("no triangles or quadrangles"));
  CHECK_THAT(refusal(nodes, "1\n7 2 0 1 2 3\n8 2 0 1 3 4\n"), Catch::Contains("expected $EndElements"));
  CHECK_THAT(refusal("99999999999\n", ""), Catch::Contains("more than the rest of the file can hold"));
  CHECK_THAT(refusal("1\n1 0,5 0 0\n", ""),
             Catch::Contains("bad.msh:6: $Nodes: expected a number, got '0,5'"));
  CHECK_THAT(refusal("3\n1 0 0 0\n2 1 0 0\n3 1 1 1\n", "1\n7 2 0 1 2 3\n"),
             Catch::Contains("plane of constant z"));
  CHECK_THAT(
      refusal("6\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 2 0 0\n5 3 0 0\n6 3 1 0\n", "2\n7 2 0 1 2 3\n8 2 0 4 5 6\n"),
      Catch::Contains("several pieces"));
}

TEST_CASE("a cut or damaged Gmsh file is read or refused, and nothing worse", "[io]") {
  const Scratch scratch;
  std::vector<std::string> warnings;
  const std::string whole = read_bytes(plate(GENERATE("22-text", "22-binary", "41-text", "41-binary")), {});
  for (std::size_t position = 0; position < whole.size() - 2; position += 7) {
    CHECK_THROWS_AS(read_mesh_file(scratch.write("cut.msh", whole.substr(0, position)), 2, {}, warnings),
                    InputError);
    std::string bytes = whole;
    bytes[position] = static_cast<char>(scramble(position));
    try {
      const Mesh mesh = read_mesh_file(scratch.write("damaged.msh", bytes), 2, {}, warnings);
      CHECK(!mesh.elements.empty());
    } catch (const InputError& error) {
      CHECK_THAT(error.what(), Catch::Contains("damaged.msh"));
    }
  }
}

}  // namespace riprap::test
