#include <vtkCellData.h>
#include <vtkDataArray.h>
#include <vtkUnstructuredGrid.h>
#include <vtkXMLUnstructuredGridReader.h>

#include "host/util/text.hpp"
#include "tests/support/program.hpp"
#include "tests/support/rig.hpp"

namespace riprap::test {

TEST_CASE("a run writes a mesh's stress and strain to its frames, its tables and its report", "[cli]") {
  const Scratch scratch;
  const std::string scene = scratch.write("scene.toml", R"(format = 1
dimension = 2
materials.m = { density = 1, young_modulus = 1000, poisson_ratio = 0, yield_stress = 1, hardening_modulus = 1000 }
contacts.default.law = "rigid"
walls.floor = { point = [0, 0], normal = [0, 1] }
meshes.block = { material = "m", block = [[0, 0], [2, 1]], cells = [2, 1], plane = "stress", sets.top = { pressure = 2, ramp = 50 } }
solver = { theta = 1, tolerance = 1e-10 }
output.frame_interval = 100
stages = [{ time_step = 0.1, duration = 100 }]
)");
  REQUIRE(run_program({"run", scene, "--out", scratch / "out"}).code == 0);
  CHECK(summary_in(scratch / "out")["walls"]["floor"]["normal_force"] == near(4, 1e-6));
  CHECK_THAT(scratch.read("out/frames.pvd"),
             Catch::Contains(R"(name="meshes" file="frames/meshes_000001.vtu")"));
  const vtkNew<vtkXMLUnstructuredGridReader> reader;
  reader->SetFileName((scratch / "out/frames/meshes_000001.vtu").c_str());
  reader->Update();
  REQUIRE(reader->GetOutput()->GetNumberOfCells() == 2);
  CHECK(reader->GetOutput()->GetCellType(1) == VTK_QUAD);
  const auto cell = [&](const char* name, int part) {
    return reader->GetOutput()->GetCellData()->GetArray(name)->GetComponent(1, part);
  };
  CHECK(cell("stress", 1) == near(-2, 1e-6));
  CHECK(cell("strain", 1) == near(-3e-3, 5e-3));
  CHECK(cell("equivalent_plastic_strain", 0) == near(1e-3, 5e-3));

  const std::vector<std::string> lines = split(scratch.read("out/elements.csv"), '\n');
  CHECK(split(lines.at(0), ',').at(6) == "stress_yy");
  CHECK(std::stod(split(lines.at(2), ',').at(6)) == cell("stress", 1));
  CHECK_THAT(scratch.read("out/nodes.csv"), Catch::StartsWith("body,node,x,y,ux,uy,vx,vy\nblock,1,"));
  CHECK_THAT(scratch.read("out/contacts.csv"), Catch::Contains("\nfloor,block,"));
  CHECK_THAT(scratch.read("out/report.html"), Catch::Contains("coloured by equivalent plastic strain"));
}

}  // namespace riprap::test
