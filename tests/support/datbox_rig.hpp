// A DATBOX folder, written in the columns that LMGC90 reads.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <vector>

#include "host/convert/convert.hpp"
#include "tests/support/rig.hpp"

namespace riprap::test {

using Numbers = std::vector<double>;

// Its first label is in column 30.
inline std::string lmgc_line(const std::string& start, const Numbers& values, std::size_t indent = 29,
                             const std::string& label = "coo") {
  std::string text = fmt::format("{:<{}}", start, indent);
  for (std::size_t k = 0; k < values.size(); ++k)
    text += fmt::format("{:<4}={:14.7E}  ", label + std::to_string(k + 1), values[k]);
  return text + "\n";
}

// The rows follow on lines of their own.
inline std::string contactor(const std::string& kind, const Numbers& sizes,
                             const std::vector<Numbers>& rows = {}, const std::string& colour = "BLUEx") {
  const std::string start = fmt::format(" {}      1  color  {}", kind, colour);
  std::string text =
      kind == "POLYG" ? fmt::format("{}  nb_vertex={:7}\n", start, rows.size()) : lmgc_line(start, sizes);
  for (const Numbers& row : rows) text += lmgc_line("", row);
  return text;
}

// Faces count from 1.
inline std::string polyhedron(const std::vector<Numbers>& vertices,
                              const std::vector<std::array<int, 3>>& faces) {
  std::string text = fmt::format(" POLYR      1  color  BLUEx  nb_vertex={:7}    nb_faces={:7}\n",
                                 vertices.size(), faces.size());
  for (const Numbers& vertex : vertices) text += lmgc_line("", vertex);
  for (const auto& [a, b, c] : faces)
    text += fmt::format("{:29}ver1={:7}{:9}ver2={:7}{:9}ver3={:7}\n", "", a, "", b, "", c);
  return text;
}

inline std::string brick(const Numbers& low, const Numbers& high) {
  std::vector<Numbers> vertices(8);
  for (std::size_t k = 0; k < 24; ++k)
    vertices[k / 3].push_back((((k / 3) >> (k % 3) & 1U) != 0 ? high : low)[k % 3]);
  return polyhedron(vertices, {{1, 2, 4},
                               {1, 4, 3},
                               {5, 6, 8},
                               {5, 8, 7},
                               {1, 2, 6},
                               {1, 6, 5},
                               {3, 4, 8},
                               {3, 8, 7},
                               {1, 3, 7},
                               {1, 7, 5},
                               {2, 4, 8},
                               {2, 8, 6}});
}

// Everything is of STONE, with a density of 2. Gravity is 10. The calls after body() are about that body.
template <int D>
class DatboxRig {
 public:
  DatboxRig() {
    files["DOF.INI"] = lmgc_line("$steps      0", {0});
    files["BULK_BEHAV.DAT"] = "$gravy\n" + lmgc_line("", {0, D == 2 ? -10.0 : 0, D == 3 ? -10.0 : 0}, 19) +
                              "$behav\n" + lmgc_line(" STONE  RIGID", {2}, 40);
    files["COMMAND.DAT"] =
        "TIME STEP   :\n1.D-03   :\nloading step :\nREPETE 299 FOIS :\nDEPUIS loading step :\n";
  }

  // In 2D, the node's third number is its angle.
  DatboxRig& body(const Numbers& node, const std::string& contactors, const Numbers& radii = {0, 0},
                  const Numbers& inertias = {}) {
    ++count_;
    files["BODIES.DAT"] += header() + "$blmty\n" + lmgc_line(" PLAIN      1  behav  STONE", radii) +
                           (inertias.empty() ? "" : lmgc_line("", inertias, 29, "I")) + "$nodty\n" +
                           lmgc_line(node_, node) + (D == 3 ? lmgc_line("", {0, 0, 0}) : "") + "$tacty\n" +
                           contactors + "$$$$$$\n";
    return *this;
  }

  DatboxRig& start(const std::vector<Numbers>& rows) {
    files["DOF.INI"] += header() + "$nodty\n";
    for (const Numbers& row : rows) files["DOF.INI"] += lmgc_line(&row == rows.data() ? node_ : "", row);
    files["DOF.INI"] += "$$$$$$\n";
    return *this;
  }

  // Holds the axes that `lines` do not name, but for the `free` ones.
  DatboxRig& drive(const std::string& lines = "", const std::string& free = "") {
    std::string& text = files["DRV_DOF.DAT"] += header() + "$nodty\n" + node_ + "\n$dofty\n" + lines;
    for (char axis = '1'; axis <= (D == 2 ? '3' : '6'); ++axis) {
      if (lines.find(std::string("      ") + axis + " ") == std::string::npos &&
          free.find(axis) == std::string::npos)
        text += axis_line("vlocy", axis - '0', {0, 0, 0, 0, 1, 0});
    }
    text += "$$$$$$\n";
    return *this;
  }

  static std::string axis_line(const std::string& kind, int axis, const Numbers& terms) {
    return fmt::format(" {}{:7} {:14.7E}\n", kind, axis, fmt::join(terms, " "));
  }

  // Between each of `some` and each of `others`, all of the colour BLUEx.
  DatboxRig& law(const std::string& kind, const std::vector<Numbers>& rows,
                 const std::vector<std::string>& some, const std::vector<std::string>& others) {
    std::string& text = files["TACT_BEHAV.DAT"] += "$behav\n";
    const std::string name = fmt::format("law{:02}", ++laws_);
    for (const Numbers& row : rows)
      text += lmgc_line(&row == rows.data() ? fmt::format(" {}  {}", name, kind) : "", row, 40);
    for (const std::string& one : some) {
      for (const std::string& other : others)
        text += fmt::format(
            "$seety\n cdbdy  cdtac  cdcol\n RBDY{0}  {1}  BLUEx  {2}  RBDY{0}  {3}  BLUEx       "
            "1.0000000E-02\n",
            D, one, name, other);
    }
    return *this;
  }

  std::string folder() const {
    for (const auto& [name, text] : files) scratch.write("DATBOX/" + name, text);
    return scratch / "DATBOX";
  }

  Scene scene(const std::vector<std::string>& overrides = {}) {
    notes = fmt::format(
        "{}",
        fmt::join(convert_file({.from = folder(), .to = scratch / "box.toml", .overwrite = true}), "\n"));
    std::vector<std::string> all{"solver.tolerance=1e-9"};
    all.insert(all.end(), overrides.begin(), overrides.end());
    return read_scene(scratch / "box.toml", all);
  }

  std::map<std::string, std::string> files;
  Scratch scratch;
  std::string notes;

 private:
  [[nodiscard]] std::string header() const { return fmt::format("$bdyty\n RBDY{}{:9}\n", D, count_); }

  std::string node_ = D == 2 ? " NO3xx      1" : " NO6xx      1";
  int count_ = 0;
  int laws_ = 0;
};

// A disk, a rectangle that has turned, a pair of disks, a floor and a lid under a force that rises.
inline void fill_with_a_box(DatboxRig<2>& rig) {
  rig.body({0, 0.5, 0}, contactor("DISKx", {0.5}), {0.5, std::sqrt(0.125)});
  rig.body({2.75, -0.25, 1.5707963}, contactor("POLYG", {}, {{0, 0}, {0.5, 0}, {0.5, 1}, {0, 1}}))
      .start({{1, 0, 0}, {0.2, 0, 0}});
  rig.body({-3, 0.25, 0}, contactor("DISKb", {0.25}, {{-0.25, 0}}) + contactor("DISKb", {0.25}, {{0.25, 0}}));
  rig.body({0, -0.1, 0}, contactor("JONCx", {9, 0.1}), {1, 1}).drive();
  rig.body({0, 1.1, 0}, contactor("JONCx", {9, 0.1}), {1, 1})
      .drive(DatboxRig<2>::axis_line("force", 2, {-70, 0, 0, 0, 0, 10}));
  rig.law("IQS_CLB", {{0.4}}, {"POLYG", "DISKx"}, {"JONCx"})
      .law("RST_CLB", {{0.3, 0.9}, {0.1}}, {"DISKx"}, {"DISKx"});
}

}  // namespace riprap::test
