// Round grains from any file that we read: our CSV, LAMMPS data and dumps, YADE's lists, LMGC90's folders.
#pragma once

#include "host/import/grain_table.hpp"

namespace riprap {

struct Imported {
  std::filesystem::path path;  // whose lines the rows name
  int dimension = 3;
  std::vector<GrainRow> rows{};
  std::optional<Region> box{};
  std::optional<std::array<bool, 3>> periodic{};
  std::vector<std::string> notes{};    // what was left out or assumed
  std::vector<std::string> caveats{};  // those of them that change how the grains behave

  [[nodiscard]] std::size_t clump_count() const;
  // For a use that takes each sphere alone.
  void break_up_clumps();
  void caveat(const std::string& text) { caveats.push_back(path.filename().string() + ": " + text); }
  void note(const std::string& text) { notes.push_back(path.string() + ": " + text); }
};

// The format is told by the contents. With a dimension of zero, so is that.
Imported import_grains(const std::filesystem::path& path, int dimension, const Origin& asked_by,
                       const ShapeSpec* shape = nullptr);

// Those of a group, with warnings about what the file says and the scene does not follow.
Imported import_group(Scene& scene, const GrainGroup& group);

}  // namespace riprap
