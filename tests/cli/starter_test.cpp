#include "host/files/files.hpp"
#include "riprap/riprap.hpp"
#include "tests/support/shape_rig.hpp"

namespace riprap::test {

TEST_CASE("the starter scene runs, to one hash from the program and the library", "[cli]") {
  const Scratch scratch;
  REQUIRE(run_program({"new", scratch / "my boîte"}).code == 0);
  CHECK(run_program({"new", scratch / "my boîte"}).code == 2);
  const Words fewer{"grains.sample.count=60", "grains.sample.region=[[0,0],[0.2,0.04]]",
                    "walls.lid.point=[0,0.04]"};
  REQUIRE(
      run_program(Words{"run", scratch / "my boîte.toml", "--out", scratch / "out"} + settings(fewer)).code ==
      0);
  Session session({scratch / "my boîte.toml", fewer});
  CHECK(session.advance(Session::all_steps, true) >= 200);
  CHECK(session.time() == 0.3);
  session.advance();
  CHECK(session.state_hash() == summary_in(scratch / "out")["state_hash"]);
  CHECK(session.table("measures").column("walls.lid.normal_force")[0] == near(2000 + 10 * g, 0.02));
}

TEST_CASE("a title is plain text in the report, and a name cannot be markup or a formula", "[cli]") {
  const Scratch scratch;
  const SceneSource scene{source_file("scenes/ice/free_drift.toml"), {"title='<script>x</script>'"}};
  REQUIRE(run(scene, {scratch / "out"}));
  CHECK_THAT(scratch.read("out/report.html"),
             !Catch::Contains("<script>x") && Catch::Contains("&#60;script"));
  for (const char* name : {"=A1", "+1", "@x", "-x", "a<b>", "a,b", "a\\n"})
    CHECK_THROWS_WITH(
        check({scene.path, {fmt::format("walls={{\"{}\"={{point=[0,-99],normal=[0,1]}}}}", name)}}),
        Catch::Contains("expected a name"));
}

TEST_CASE("the manual's example scenes are valid", "[scene]") {
  const std::string page = GENERATE("shapes", "meshes", "structures", "heat");
  CAPTURE(page);
  const std::string manual = read_text(source_file("docs/" + page + ".md"), {});
  const std::size_t start = manual.find("```toml\n") + 8;
  CHECK_THAT(check({"manual.toml", {}, manual.substr(start, manual.find("```", start) - start)}),
             Catch::Contains("The scene is valid"));
}

}  // namespace riprap::test
