#include "host/files/files.hpp"
#include "tests/support/rig.hpp"

namespace riprap::test {

namespace {

const std::string valid = R"(format = 1
dimension = 2
gravity = [0.0, -9.81]
[materials.steel]
density = 7800
[contacts.default]
friction = 0.3
[grains.sample]
material = "steel"
count = 10
radius = [0.010, 0.014]
region = [[0.0, 0.0], [1.0, 1.0]]
[walls.lid]
point = [0.0, 1.3]
normal = [0.0, -1.0]
mass = 10.0
force = 100.0
[[stages]]
name = "settle"
time_step = 1e-4
duration = 1.0
)";

std::string error_of(const std::string& text, const std::vector<std::string>& overrides = {}) {
  try {
    const Trial<2> trial(parse_scene(text, "s.toml", overrides));
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace

TEST_CASE("a fault in a scene is named by file, line and key", "[scene]") {
  REQUIRE(error_of(valid) == "accepted");
  const auto [good, bad, message] = GENERATE(table<std::string, std::string, std::string>({
      {"friction", "fricton", "s.toml:7: contacts.default.fricton: unknown key; did you mean 'friction'?"},
      {"time_step", "timestep", "s.toml:20: stages.settle.timestep: unknown key; did you mean 'time_step'?"},
      {"[walls.lid]", "[wall.lid]", "s.toml:13: wall: unknown key; did you mean 'walls'?"},
      {"friction", "colour", "s.toml:7: contacts.default.colour: unknown key; expected one of: between, law"},
      {"7800", "\"heavy\"", "s.toml:5: materials.steel.density: expected a number above 0, got \"heavy\""},
      {"7800", "nan", "s.toml:5: materials.steel.density: expected a number above 0, got nan"},
      {"-9.81", "inf", "s.toml:3: gravity: expected a finite number, got inf"},
      {"-9.81", "0, 1", "s.toml:3: gravity: expected an array of 2 numbers"},
      {"0.010,", "-0.010,", "s.toml:11: grains.sample.radius: expected a number above 0, got -0.01"},
      {"0.010,", "0.02,", "s.toml:11: grains.sample.radius: expected the smaller radius first"},
      {"[0.010, 0.014]", "1e-90", "s.toml:10: grains.sample.count: a radius of 1e-90 gives a mass of"},
      {"count = 10", "count = 2.5", "s.toml:10: grains.sample.count: expected a whole number"},
      {"count = 10", "count = 5000", "s.toml:10: grains.sample.count: 5000 grains do not fit the region"},
      {"count = 10", "count = 1e12", "s.toml:10: grains.sample.count: 1000000000000 grains need about"},
      {"\"steel\"", "\"stele\"",
       "s.toml:9: grains.sample.material: unknown name 'stele'; did you mean 'steel'?"},
      {"density = 7800", "", "s.toml:4: materials.steel.density: missing"},
      {"format = 1", "format = 2", "s.toml:1: format: expected 1, got 2"},
      {"dimension = 2", "dimension = 4", "s.toml:2: dimension: expected 2 or 3"},
      {"friction = 0.3", "law = \"linear\"", "s.toml:6: contacts.default.stiffness: missing"},
      {"friction = 0.3", "law = \"hertz\"",
       "s.toml:7: contacts.default.law: the hertz law needs young_modulus"},
      {"friction = 0.3", "restitution = 1.5",
       "s.toml:7: contacts.default.restitution: expected a number from 0 to 1"},
      {"[contacts.default]", "[contacts.defualt]", "s.toml:6: contacts.defualt: a new entry needs `between`"},
      {"[0.0, -1.0]", "[0.0, 0.0]", "s.toml:15: walls.lid.normal: expected a direction"},
      {"[0.0, -1.0]", "[0.0, 1.0]", "s.toml:10: grains.sample.count: the region lies behind a wall"},
      {"mass = 10.0", "", "s.toml:13: walls.lid.mass: missing"},
      {"mass = 10.0", "pressure = 1", "s.toml:16: walls.lid.pressure: give a force or a pressure, not both"},
      {"walls.lid", "walls.\"=1+1\"", "s.toml:13: walls.=1+1: expected a name"},
      {"duration = 1.0", "", "s.toml:18: stages.settle.duration: missing"},
      {"duration = 1.0", "duration = 1\nwalls.led.force = 1",
       "s.toml:22: stages.settle.walls.led: unknown key; did you mean 'lid'?"},
      {"1e-4", "0", "s.toml:20: stages.settle.time_step: expected a number above 0"},
      {"1e-4", "1e-40", "s.toml:21: stages.settle.duration: would take more than 1e15 steps"},
      {"[[stages]]", "[stages]", "s.toml:18: stages: expected one or more [[stages]] tables"},
      {"= 7800", "7800", "s.toml:5: not valid TOML"},
  }));
  std::string text = valid;
  CHECK_THAT(error_of(text.replace(text.find(good), good.size(), bad)), Catch::StartsWith(message));
}

TEST_CASE("--set is checked like the file, and named as the source", "[scene]") {
  CHECK_THAT(error_of(valid, {"solver.tolerence=1"}),
             Catch::StartsWith(
                 "--set solver.tolerence=1: solver.tolerence: unknown key; did you mean 'tolerance'?"));
  CHECK_THAT(error_of(valid, {"stages.setle.duration=1"}), Catch::Contains("did you mean 'settle'?"));
  CHECK_THAT(error_of(valid, {"seed"}), Catch::Contains("expected KEY=VALUE"));
  CHECK_THAT(error_of(valid, {"gravity.y=1"}), Catch::Contains("set it whole"));
  CHECK_THAT(error_of(valid, {"cell.periodic.y=[0,2]"}),
             Catch::StartsWith("s.toml:15: walls.lid.normal: a wall must run along"));
  CHECK(parse_scene(valid, "s.toml", {"stages.settle.duration=2"}).stages[0].steps == 20'000);
}

TEST_CASE("the manual's example runs", "[scene]") {
  const std::string manual = read_text(source_file("docs/scene-format.md"), {});
  const std::size_t start = manual.find("```toml\n") + 8;
  Trial<2> trial(parse_scene(manual.substr(start, manual.find("```", start) - start), "manual.toml"));
  CHECK(trial.run().last("walls.lid.normal_force") == near(100 + 10 * g, 0.1));
}

TEST_CASE("deep nesting is refused without a crash", "[scene]") {
  std::string key = "a";
  for (int i = 0; i < 100'000; ++i) key += ".a";
  CHECK_THAT(error_of(key + " = 1"), Catch::Contains("nested too deeply"));
  CHECK_THAT(error_of("a = " + std::string(100'000, '[')), Catch::Contains("not valid TOML"));
}

TEST_CASE("the resolved scene reads back as itself", "[scene]") {
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source_file("scenes"))) {
    if (entry.path().extension() != ".toml") continue;
    const Scene scene = read_scene(entry.path());
    CHECK(scene.warnings.empty());
    CHECK(parse_scene(scene.resolved_text, "resolved.toml").resolved_text == scene.resolved_text);
  }
  const Scene bare =
      parse_scene(valid, "s.toml", {"materials.bare={}", "walls.lid.material=bare", "seed=9007199254740993"});
  CHECK(parse_scene(bare.resolved_text, "resolved.toml").seed == 9007199254740993);
}

}  // namespace riprap::test
