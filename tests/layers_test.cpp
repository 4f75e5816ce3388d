#include <catch2/catch.hpp>

#include "host/files/files.hpp"
#include "host/util/text.hpp"
#include "tests/support/scratch.hpp"

namespace riprap::test {

namespace {

// The manual's table of folders, lowest first.
std::vector<std::string> layers_in_the_manual() {
  std::vector<std::string> layers;
  for (const std::string& line : split(read_text(source_file("docs/architecture.md"), {}), '\n')) {
    if (line.starts_with("| `kernels/") || line.starts_with("| `host/"))
      layers.push_back(split(line, '`')[1]);
  }
  return layers;
}

// "FILE includes HEADER" for each include that runs upward, and for each file in a folder that is no layer.
std::vector<std::string> upward_includes(const std::filesystem::path& root) {
  const std::vector<std::string> layers = layers_in_the_manual();
  const auto layer_of = [&](const std::filesystem::path& file) {
    return std::find(layers.begin(), layers.end(), file.parent_path().string());
  };
  std::vector<std::string> faults;
  for (const char* top : {"kernels", "host"}) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(root / top)) {
      const std::filesystem::path file = entry.path().lexically_relative(root);
      if (!entry.is_regular_file() || file.filename() == "CMakeLists.txt") continue;
      if (layer_of(file) == layers.end()) faults.push_back(file.string() + " is in no layer");
      for (const std::string& line : split(read_text(entry.path(), {}), '\n')) {
        if (!line.starts_with("#include \"")) continue;
        const std::string header = split(line, '"')[1];
        const bool is_outside = header.starts_with("riprap/") || header.find('/') == std::string::npos;
        if (!is_outside && layer_of(header) > layer_of(file))
          faults.push_back(file.string() + " includes " + header);
      }
    }
  }
  return faults;
}

}  // namespace

TEST_CASE("no include runs upward through the layers", "[layers]") {
  CHECK_THAT(upward_includes(source_file("")), Catch::Equals(std::vector<std::string>{}));

  const Scratch scratch;
  scratch.write("kernels/laws/new.hpp",
                "#include \"kernels/core/vec.hpp\"\n#include \"host/util/text.hpp\"\n");
  scratch.write("host/model/new.cpp",
                "#include \"host/engine/simulation.hpp\"\n#include \"tests/support/rig.hpp\"\n");
  CHECK(upward_includes(scratch / "").size() == 3);
}

}  // namespace riprap::test
