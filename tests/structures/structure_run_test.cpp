#include "host/files/files.hpp"
#include "host/run/check.hpp"
#include "tests/support/structure_rig.hpp"

namespace riprap::test {

TEST_CASE("a structure resumes to the same bits", "[structures]") {
  const std::vector<std::tuple<std::string, std::string, double, Words>> cases{
      {"portal_frame", "impact", 1e-3, {}},
      {"cantilever", "push", 3, {"solver.method=active-set"}},
      {"plate_impact", "release", 0.06, {"stages.release.time_step=2e-5", "solver.scheme=midpoint"}},
      {"shrink_fit",
       "fit",
       2,
       {"materials.steel.yield_stress=200", "meshes.ring.temperature=-200", "meshes.ring.ramp=4"}}};
  for (const auto& [name, stage, half, changes] : cases) {
    CAPTURE(name);
    const std::string key = "stages." + stage + ".duration=";
    const Words whole = changes + Words{key + std::to_string(2 * half)};
    const StructureTrial first(name, changes + Words{key + std::to_string(half)});
    run_scene(read_scene(structure_scene(name), whole), {first.scratch / "out", FolderUse::resume});
    const nlohmann::json resumed = summary_in(first.scratch / "out");
    CHECK(resumed["state_hash"] == StructureTrial(name, whole).summary["state_hash"]);
    CHECK(resumed["state_hash"] != first.summary["state_hash"]);
    CHECK_THAT(first.scratch.read("out/frames.pvd"),
               Catch::Contains("meshes_000000.vtu") && !Catch::Contains("grains"));
  }
}

TEST_CASE("the stored checkpoints of structures open and resume", "[structures]") {
  for (const std::string name : {"frame", "static-contact", "plate"}) {
    const std::string folder = source_file("tests/data/format-2/" + name + "/");
    const Scratch scratch;
    scratch.write("out/checkpoint.h5", read_bytes(folder + "checkpoint.h5", {}));
    run_scene(read_scene(folder + "scene.toml", {"stages.only.duration=4"}),
              {scratch / "out", FolderUse::resume});
    run_scene(read_scene(folder + "scene.toml", {"stages.only.duration=4"}), {scratch / "whole"});
    CHECK(summary_in(scratch / "out")["steps"] == summary_in(scratch / "whole")["steps"]);
    const char* result = name == "frame"   ? "plastic_energy"
                         : name == "plate" ? "contact_share"
                                           : "peak_pressure";
    CHECK(summary_in(scratch / "out")["results"][result] ==
          near(summary_in(scratch / "whole")["results"][result], 1e-6));
  }
}

TEST_CASE("a structure that cannot be run is refused by key, before step one", "[structures]") {
  const std::vector<std::tuple<std::string, Words, std::string>> cases{
      {"bar", {"model=frames"}, "did you mean 'frame'"},
      {"bar", {"dimension=3"}, "dimension: expected 2"},
      {"bar", {"members.bar.between=['root','ned']"}, "members.bar.between: unknown name 'ned'"},
      {"bar", {"members.bar.between=['root','root']"}, "two nodes that are apart"},
      {"bar", {"members.bar={between=['root','end'],section='rod'}"}, "sections.rod.second_moment: missing"},
      {"bar", {"nodes.end.moment=1"}, "only a node on a beam"},
      {"bar", {"nodes.stray.point=[1,1]"}, "nodes.stray: expected a member"},
      {"bar", {"materials.steel.damping_time=1"}, "damping_time: unknown key"},
      {"bar", {"stages.cycle.stop.rest=true"}, "stop: unknown key"},
      {"cantilever", {"members.beam.elements=501"}, "4008 unknowns, and at most 4000"},
      {"bouncing_ball", {"projectiles.ball.direction=[0,0]"}, "not zero"},
      {"shrink_fit", {"meshes.ring.cells=[12,23]"}, "faces none of the other surface"},
      {"shrink_fit", {"meshes.ring.cells=[12,48]"}, "faces none of the other surface"},
      {"shrink_fit", {"contacts.fit.between=['tube','ring']"}, "expected MESH.SET"},
      {"shrink_fit", {"contacts.fit.friction=0.3"}, "friction: unknown key"},
      {"shrink_fit", {"stages.fit.meshes.ring.sets.end.fixed=false"}, "can move without straining"},
      {"shrink_fit", {"gravity=[0,-1]"}, "gravity needs its density"},
      {"hertz", {"meshes.upper.temperature=1"}, "needs its thermal_expansion"},
      {"hertz", {"meshes.upper.plane=strain"}, "axisymmetric, or none"},
      {"plate_impact", {"plate.clamped=lft"}, "did you mean 'left'"},
      {"plate_impact", {"plate.clamped=[]"}, "needs supports"},
      {"plate_impact", {"plate.clamped=boundary", "plate.cells=[2,2]"}, "inf-sup"},
      {"plate_impact", {"solver.scheme=midpoint", "plate.restitution=1"}, "only the newmark scheme"}};
  for (const auto& [name, changes, message] : cases) {
    CAPTURE(name, changes);
    CHECK_THROWS_WITH(check_scene(read_scene(structure_scene(name), changes)), Catch::Contains(message));
  }
  const Scratch scratch;
  const Exit exit =
      run_program({"run", structure_scene("bar"), "--backend", "cuda", "--out", scratch / "out"});
  CHECK(exit.code == 2);
  CHECK_THAT(exit.output, Catch::Contains("the frame model runs only on the CPU"));
  CHECK_FALSE(std::filesystem::exists(scratch / "out"));
}

TEST_CASE("a step with no solution ends the run, with the state before it", "[structures]") {
  const std::vector<std::tuple<std::string, Words, std::string>> cases{
      {"cantilever", {"obstacles.stop={hits='tip',direction=[0,1],gap=1e-3}"}, "driven into an obstacle"},
      {"shrink_fit",
       {"materials.steel.yield_stress=200", "meshes.ring.cells=[2,4]", "meshes.tube.cells=[2,4]",
        "meshes.tube.sets.inner.pressure=1e3"},
       "no equilibrium"}};
  for (const auto& [name, changes, message] : cases) {
    const Scratch scratch;
    const Exit exit =
        run_program(Words{"run", structure_scene(name), "--out", scratch / "out"} + settings(changes));
    CHECK(exit.code == 3);
    CHECK_THAT(exit.output, Catch::Contains(message));
    CHECK(summary_in(scratch / "out")["status"] == "failed");
  }
}

}  // namespace riprap::test
