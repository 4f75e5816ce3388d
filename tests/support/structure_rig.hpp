// Runs one of scenes/structures in a scratch folder.
#pragma once

#include "host/run/run.hpp"
#include "host/util/text.hpp"
#include "tests/support/program.hpp"
#include "tests/support/rig.hpp"

namespace riprap::test {

inline std::string structure_scene(const std::string& name) {
  return source_file("scenes/structures/" + name + ".toml");
}

struct StructureTrial {
  explicit StructureTrial(const std::string& name, const Words& overrides = {}) {
    run_scene(read_scene(structure_scene(name), Words{"output.frames=false"} + overrides), {scratch / "out"});
    summary = summary_in(scratch / "out");
  }

  [[nodiscard]] double result(const std::string& name) const { return summary.at("results").at(name); }

  [[nodiscard]] std::vector<double> column(const std::string& name,
                                           const std::string& file = "series.csv") const {
    const Words lines = split(scratch.read("out/" + file), '\n');
    const Words names = split(lines[0], ',');
    const auto place = std::find(names.begin(), names.end(), name) - names.begin();
    std::vector<double> values;
    for (std::size_t k = 1; k + 1 < lines.size(); ++k)
      values.push_back(std::strtod(split(lines[k], ',').at(place).c_str(), nullptr));
    return values;
  }
  [[nodiscard]] double last(const std::string& name) const { return column(name).back(); }

  Scratch scratch;
  nlohmann::json summary;
};

}  // namespace riprap::test
