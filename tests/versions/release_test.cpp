// What was written against a release keeps working. tests/data/release-0.1 holds what that one shipped.
#include "host/files/files.hpp"
#include "host/run/run.hpp"
#include "host/util/text.hpp"
#include "tests/support/program.hpp"
#include "tests/support/rig.hpp"

namespace riprap::test {

namespace {

Words released_lines(const std::string& name) {
  return split(trimmed(read_text(source_file("tests/data/release-0.1/" + name), {})), '\n');
}

}  // namespace

TEST_CASE("the release's scenes take a step, and give all of its columns", "[release]") {
  const std::string folder = source_file("tests/data/release-0.1/scenes/");
  const Scratch scratch;
  for (const std::string& line : released_lines("columns.csv")) {
    const Words columns = split(line, ',');
    CAPTURE(columns[0]);
    Scene scene = read_scene(folder + columns[0]);
    for (Stage& stage : scene.stages) {
      stage.steps = 1;
      stage.solver.max_sweeps = 2;
      stage.output.frames = false;
    }
    CHECK(run_scene(scene, {scratch / "out", FolderUse::overwrite, {Backend::cpu, {1}, {}}}) == RunEnd::done);
    const Words given = split(split(scratch.read("out/series.csv"), '\n')[0], ',');
    for (auto column = columns.begin() + 1; column != columns.end(); ++column)
      CHECK_THAT(given, Catch::VectorContains(*column));
  }
  for (const char* large : {"large/biaxial.toml", "large/shear.toml"})
    CHECK(read_scene(folder + large).groups[0].count == 1'000'000);
}

TEST_CASE("the release's flags are still offered", "[release]") {
  std::map<std::string, std::string> helps;
  for (const std::string& line : released_lines("flags.txt")) {
    Words words = split(line, ' ');
    const std::string flag = std::exchange(words.back(), "--help");
    if (!helps.contains(words[0])) helps[words[0]] = run_program(words).output;
    CHECK_THAT(helps[words[0]], Catch::Contains(flag + " "));
  }
}

TEST_CASE("the release's C++ declarations still stand", "[release]") {
  const std::string header = read_text(source_file("include/riprap/riprap.hpp"), {});
  for (const std::string& line : released_lines("riprap.hpp.txt"))
    CHECK_THAT(header, Catch::Contains(std::string(trimmed(line.substr(0, line.find("//"))))));
}

}  // namespace riprap::test
