// A scene made from another code's files, with the tables of grains that it names.
#pragma once

#include "host/import/imported.hpp"

namespace riprap {

struct SceneDraft {
  struct Group {
    std::string name;
    std::string keys;  // but for its file
    std::vector<GrainRow> rows{};
    std::vector<std::size_t> ids{};  // none, or each row's number in the source
  };

  int dimension = 3;
  std::string top{};     // keys before any table
  std::string tables{};  // all but the groups and the stage
  std::vector<Group> groups{};
  std::optional<double> time_step{};
  std::optional<double> steps{};
  std::vector<std::string> notes{};
  std::vector<std::string> caveats{};  // where the scene behaves differently from its source

  // As TOML, with as many entries as the scene has dimensions.
  [[nodiscard]] std::string vector(const Triple& entries) const;
};

// As TOML, to this many digits of `size`, so that rounding leaves no noise and equal shapes read the same.
std::string rounded_list(const std::vector<double>& values, double size, int digits = 12);

// A group and a material for each type.
SceneDraft draft_of(const Imported& grains);

// Its groups' files are `STEM-GROUP.csv`. Adds to its notes what it has to make up.
std::string scene_text(SceneDraft& draft, const std::string& stem);

}  // namespace riprap
