#include <vtkCellData.h>
#include <vtkDataArray.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkXMLPolyDataReader.h>

#include <csignal>
#include <thread>

#include "host/import/grain_table.hpp"
#include "host/report/plots.hpp"
#include "host/util/text.hpp"
#include "tests/support/program.hpp"
#include "tests/support/rig.hpp"

namespace riprap::test {

namespace {

using Catch::Contains;

// Three disks in a column under a lid, and a fourth that keeps bouncing beside them.
struct Column : Scratch {
  Column() {
    write("grains.csv", "x,y,radius\n0,0.5,0.5\n0,1.5,0.5\n0,2.5,0.5\n5,1.2,0.5\n");
    write("scene.toml", R"(format = 1
title = "<b>Column</b>"
dimension = 2
gravity = [0, -10]
materials.m.density = 1
contacts.default.restitution = 1
grains.g = { material = "m", file = "grains.csv" }
walls.floor = { point = [0, 0], normal = [0, 1] }
walls.lid = { point = [0, 3], normal = [0, -1], mass = 1, force = 5 }
solver.tolerance = 1e-9
stages = [{ name = "s", time_step = 1e-3, duration = 0.1 }]
)");
  }

  [[nodiscard]] Words command(const std::string& out, const Words& more = {}) const {
    return Words{"run", *this / "scene.toml", "--out", *this / out} + more;
  }
  [[nodiscard]] nlohmann::json summary(const std::string& out = "out") const {
    return summary_in(*this / out);
  }

  // Whether the run in `out`, taken a little further, agrees with one that was never stopped.
  void check_resumes(const std::string& out) const {
    const std::vector<std::string> lines = split(read(out + "/series.csv"), '\n');
    const double time = std::stod(lines.at(lines.size() - 2)) + 0.25;
    const Words longer = settings({fmt::format("stages.s.duration={}", time), "output.sample_interval=0.1"});
    REQUIRE(run_program(command(out, longer + Words{"--resume"})).code == 0);
    REQUIRE(run_program(command("straight", longer + Words{"--overwrite"})).code == 0);
    CHECK(summary(out)["state_hash"] == summary("straight")["state_hash"]);
    CHECK(read(out + "/series.csv") == read("straight/series.csv"));
  }
};

const Words endless = settings({"stages.s.duration=1e6", "output.sample_interval=0.1"});

}  // namespace

TEST_CASE("a run writes every file, with the right values", "[cli]") {
  const Column column;
  const Exit exit = run_program(column.command("out"));
  REQUIRE(exit.code == 0);
  CHECK(exit.output.find('\r') == std::string::npos);

  const double weight = 10 * ball_volume<2>(0.5);
  const nlohmann::json summary = column.summary();
  CHECK(summary["steps"] == 100);
  CHECK(summary["time"] == near(0.1, 1e-12));
  CHECK(summary["bodies"] == 4);
  CHECK(summary["unconverged_steps"] == 0);
  CHECK(summary["max_overlap"] < 1e-9);
  CHECK(summary["kinetic_energy"] == near(weight / 20, 1e-7));
  CHECK(summary["walls"]["floor"]["normal_force"] == near(15 + 3 * weight, 1e-6));

  std::vector<std::string> warnings;
  int dimension = 2;
  const std::vector<GrainRow> grains =
      parse_grain_table("grains.csv", column.read("out/grains.csv"), dimension, warnings);
  CHECK(warnings.empty());
  CHECK(grains.at(3).position[1] == near(1.15, 1e-13));

  const std::vector<std::string> contacts = split(column.read("out/contacts.csv"), '\n');
  CHECK_THAT(contacts.at(0), Catch::StartsWith("a,b,normal_force,tangential_force,gap,x,y,nx,ny"));
  CHECK_THAT(contacts.at(4), Catch::StartsWith("2,lid,"));
  CHECK(std::stod(split(contacts.at(1), ',').at(2)) == near(15 + 2 * weight, 1e-6));
  CHECK(split(column.read("out/series.csv"), '\n').size() == 103);

  const std::string report = column.read("out/report.html");
  const std::string without_film =
      report.substr(0, report.find("<script")) + report.substr(report.find("</script>"));
  CHECK_THAT(without_film, Contains("<circle") && !Contains("<b>") && !Contains("nan"));

  CHECK_THAT(column.read("out/frames.pvd"),
             Contains(R"(timestep="0.1" part="1" name="contacts" file="frames/contacts_000020.vtp")"));
  const vtkNew<vtkXMLPolyDataReader> reader;
  reader->SetFileName((column / "out/frames/grains_000020.vtp").c_str());
  reader->Update();
  CHECK(reader->GetOutput()->GetPoint(3)[1] == grains[3].position[1]);
  CHECK(reader->GetOutput()->GetPointData()->GetArray("velocity")->GetComponent(3, 1) ==
        grains[3].velocity[1]);
  reader->SetFileName((column / "out/frames/contacts_000020.vtp").c_str());
  reader->Update();
  CHECK(reader->GetOutput()->GetNumberOfLines() == 4);
  CHECK(reader->GetOutput()->GetCellData()->GetArray("normal_force")->GetComponent(3, 0) == near(15, 1e-6));
}

TEST_CASE("a finished run resumes to a longer duration, from its folder alone", "[cli]") {
  const Column column;
  REQUIRE(run_program(column.command("out")).code == 0);
  REQUIRE(run_program(column.command("long", settings({"stages.s.duration=0.5"}))).code == 0);
  std::filesystem::remove(column / "grains.csv");
  REQUIRE(run_program({"run", column / "out/scene.toml", "--out", column / "out", "--resume", "--set",
                       "stages.s.duration=0.5"})
              .code == 0);
  CHECK(column.summary()["state_hash"] == column.summary("long")["state_hash"]);
  CHECK(column.summary()["steps"] == 500);
}

TEST_CASE("Ctrl-C writes a checkpoint", "[cli]") {
  const Column column;
  Program program(column.command("out", endless));
  program.wait_for_file(column / "out/checkpoint.h5");
  CHECK_THAT(run_program(column.command("out", {"--overwrite"})).output, Contains("another run is writing"));
  program.signal(GENERATE(SIGINT, SIGTERM));
  CHECK(program.wait().code == 130);
  CHECK(column.summary()["status"] == "interrupted");
  column.check_resumes("out");
}

TEST_CASE("a kill at any moment leaves the last checkpoint whole", "[cli]") {
  const Column column;
  Program program(column.command("out", endless + settings({"output.checkpoint_seconds=0"})));
  program.wait_for_file(column / "out/checkpoint.h5");
  std::this_thread::sleep_for(std::chrono::milliseconds(GENERATE(0, 7, 23, 61)));
  program.signal(SIGKILL);
  CHECK(program.wait().code == -SIGKILL);
  column.check_resumes("out");
}

TEST_CASE("a write that fails ends the run and leaves the last checkpoint whole", "[cli]") {
  const Column column;
  REQUIRE(run_program(column.command("small", settings({"stages.s.duration=0"}))).code == 0);
  const Exit exit = run_program(column.command("out", endless + settings({"output.checkpoint_seconds=0"})),
                                {.largest_file = column.read("small/checkpoint.h5").size() + 1000});
  CHECK(exit.code == 3);
  CHECK_THAT(exit.output, Contains("cannot write") && Contains("checkpoint.h5"));
  CHECK(!std::filesystem::exists(column / "out/checkpoint.h5.partial"));
  column.check_resumes("out");
}

TEST_CASE("a frame that cannot be written whole ends the run and is not kept", "[cli]") {
  const Column column;
  REQUIRE(run_program(column.command("small", settings({"stages.s.duration=0"}))).code == 0);
  const std::size_t whole = column.read("small/frames/grains_000000.vtp").size();
  const Exit exit = run_program(column.command("out"), {.largest_file = whole - GENERATE(5, 100, 1000)});
  CHECK(exit.code == 3);
  CHECK_THAT(exit.output, Contains("cannot write") && Contains("grains_000000.vtp") && !Contains("vtk"));
  CHECK(std::filesystem::is_empty(column / "out/frames"));
}

TEST_CASE("the report of a large sample maps where its grains have turned", "[cli]") {
  const Column column;
  // The upper half spins. In this spacing no two touch.
  std::string table = "x,y,radius,spin\n";
  for (int k = 0; k < 150 * 150; ++k)
    table += fmt::format("{},{},0.25,{}\n", k % 150, 1 + k / 150, k / 150 < 75 ? 0 : 2000);
  // Strays that spin faster must not colour its edge.
  for (int k = 0; k < 150; ++k) table += fmt::format("{},1e4,0.25,9e4\n", k);
  column.write("grains.csv", table);
  const Words brief = settings({"stages.s.duration=1e-3", "walls={}", "output.frames=false"});
  REQUIRE(run_program(column.command("out", brief)).code == 0);
  const std::string report = column.read("out/report.html");
  CHECK_THAT(report, Contains("pale at 0 to dark at 2 radians"));
  CHECK_THAT(report, Contains(fmt::format("{}\" d=\"M0 0h1", heat_colour(1, 1))) &&
                         Contains(fmt::format("{}\" d=\"M0 15h1", heat_colour(0, 1))));
}

TEST_CASE("nothing is overwritten unasked, and inputs never", "[cli]") {
  const Column column;
  column.write("out/notes.txt", "mine");
  column.write("out/frames/grains_000099.vtp", "stale");
  CHECK(run_program(column.command("out")).code == 2);
  CHECK(run_program(column.command("out", {"--resume"})).code == 2);
  CHECK(run_program(column.command("out", {"--overwrite", "--set", "seed=-1"})).code == 2);
  CHECK(column.read("out/frames/grains_000099.vtp") == "stale");

  CHECK(run_program(column.command("out", {"--overwrite"})).code == 0);
  CHECK(column.read("out/notes.txt") == "mine");
  CHECK(!std::filesystem::exists(column / "out/frames/grains_000099.vtp"));
  CHECK_THAT(run_program(column.command(".", {"--overwrite"})).output,
             Contains("would overwrite its own input"));
}

TEST_CASE("bad input exits with 2 and writes nothing", "[cli]") {
  const Column column;
  const Exit exit = run_program(column.command("out", settings({"grains.g.file=absent.csv"})));
  CHECK(exit.code == 2);
  CHECK_THAT(exit.output, Contains("grains.g.file: cannot read") && Contains("absent.csv"));
  CHECK(!std::filesystem::exists(column / "out"));
  CHECK(run_program({"check", column / "absent.toml"}).code == 2);
  CHECK(run_program(column.command("out", {"--threads", "0"})).code == 2);
  CHECK(run_program({"check", column / "scene.toml"}).code == 0);
}

TEST_CASE("a value that turns non-finite stops the run and names the body", "[cli]") {
  const Column column;
  column.write("grains.csv", "x,y,radius,vx\n0,1,0.5,0\n5,1,0.5,1e150\n");
  const Exit exit = run_program(column.command("out", settings({"materials.m.density=1e20"})));
  CHECK(exit.code == 3);
  CHECK_THAT(exit.output, Contains("grain 1 is no longer finite (step 1,"));
  CHECK(column.summary()["status"] == "failed");
}

TEST_CASE("trouble is told in plain words, on screen and in the report", "[cli]") {
  const Column column;
  const auto [change, words] =
      GENERATE(table<std::string, std::string>({{"solver.max_sweeps=1", "did not converge"},
                                                {"stages.s.time_step=0.5", "can pass through each other"}}));
  const Exit exit = run_program(column.command("out", settings({change})));
  CHECK(exit.code == 0);
  CHECK_THAT(exit.output, Contains(words));
  CHECK_THAT(column.read("out/report.html"), Contains(words));
}

TEST_CASE("without a GPU, auto says that it uses the CPU and cuda says why it cannot run", "[cli]") {
  const Column column;
  const Launch hidden{.environment = {"CUDA_VISIBLE_DEVICES="}};
  CHECK_THAT(run_program(column.command("out"), hidden).output, Contains("Using the CPU: "));
  CHECK(column.summary()["backend"] == "cpu");
  const Exit exit = run_program(column.command("gpu", {"--backend", "cuda"}), hidden);
  CHECK(exit.code == 2);
  CHECK_THAT(exit.output, Contains("no NVIDIA") || Contains("without the CUDA backend"));
  CHECK_THAT(
      run_program(column.command("gpu", {"--backend", "cuda", "--set", "solver.method=sequential"})).output,
      Contains("solver.method: the sequential method runs only on the CPU"));
}

TEST_CASE("bench solves one state by each route and writes its files", "[cli]") {
  const Scratch scratch;
  const Exit exit = run_program({"bench", "--sizes", "100", "--dimension", "2", "--threads", "1", "--backend",
                                 "cpu", "--max-seconds", "0.01", "--out", scratch / "b"});
  REQUIRE(exit.code == 0);
  CHECK_THAT(scratch.read("b/bench.html"), Contains("biaxial") && Contains("third-body") &&
                                               Contains("meshed") && Contains("cut short") &&
                                               !Contains("polyhedra"));
  CHECK(scratch.read("b/bench.txt") == exit.output);
  CHECK_THAT(scratch.read("b/bench.svg"), Contains("contact updates per second"));
  const nlohmann::json timings = nlohmann::json::parse(scratch.read("b/bench.json"))["timings"];
  REQUIRE(timings.size() == 2);
  CHECK(timings[0]["contacts"] == timings[1]["contacts"]);
  for (const nlohmann::json& timing : timings) CHECK(timing["residual"] <= 1e-4);
}

TEST_CASE("bench takes a user's scene to the result that run gives", "[cli]") {
  const Scratch scratch;
  const Words scene =
      Words{source_file("scenes/granular/quickstart.toml"), "--backend", "cpu"} +
      settings({"grains.sample.count=20", "stages.compact.duration=0.01", "stages.compress.duration=0.01"});
  REQUIRE(run_program(Words{"bench", "--out", scratch / "b"} + scene).code == 0);
  REQUIRE(run_program(Words{"run", "--out", scratch / "r"} + scene).code == 0);
  const nlohmann::json studies = nlohmann::json::parse(scratch.read("b/bench.json"))["studies"];
  REQUIRE(!studies.empty());
  for (const nlohmann::json& study : studies) {
    CHECK(study["study"] == "quickstart");
    CHECK(study["whole"] == true);
    CHECK(study["state_hash"] == summary_in(scratch / "r")["state_hash"]);
  }
  CHECK_THAT(run_program(Words{"bench", "--out", scratch / "b"} + scene).output, Contains("add --overwrite"));
  CHECK(run_program(Words{"bench", "--sizes", "100"} + scene).code == 2);
  CHECK(run_program(Words{"bench", "--out", scratch / "b/bench.txt/x"} + scene).code == 2);
  CHECK(nlohmann::json::parse(scratch.read("b/bench.json"))["finished"] == true);
  CHECK(run_program({"bench", source_file("scenes/structures/bar.toml")}).code == 2);
}

}  // namespace riprap::test
