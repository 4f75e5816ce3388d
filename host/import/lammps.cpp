#include "host/import/lammps.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>

#include "host/files/word_lines.hpp"
#include "host/scene/vectors.hpp"
#include "host/util/text.hpp"

namespace riprap {

namespace {

constexpr std::size_t longest_header = 1 << 16;

double positive_number(const WordLines& lines, std::size_t k, const char* key) {
  const double value = lines.number(k, key);
  if (!(value > 0)) lines.here(key).fail(fmt::format("expected a number above 0, got {}", value));
  return value;
}

Triple three_numbers(const WordLines& lines, std::size_t first, const char* key) {
  return {lines.number(first, key), lines.number(first + 1, key), lines.number(first + 2, key)};
}

void sort_by_id(Imported& found, std::vector<std::int64_t>& ids) {
  if (!std::is_sorted(ids.begin(), ids.end())) {
    std::vector<std::size_t> order(ids.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](std::size_t a, std::size_t b) { return ids[a] < ids[b]; });
    std::vector<GrainRow> rows;
    rows.reserve(order.size());
    for (const std::size_t k : order) rows.push_back(found.rows[k]);
    found.rows = std::move(rows);
    std::sort(ids.begin(), ids.end());
  }
  if (const auto twin = std::adjacent_find(ids.begin(), ids.end()); twin != ids.end()) {
    const std::size_t line = found.rows[static_cast<std::size_t>(twin - ids.begin()) + 1].line;
    Origin{fmt::format("{}:{}", found.path.string(), line), "id"}.fail(
        fmt::format("another atom has the id {}", *twin));
  }
  if (!ids.empty() && ids.back() != std::ssize(ids))
    found.note("its ids have gaps, and only their order is kept");
}

void remark_on_tilt(const Triple& tilt, Imported& found) {
  if (tilt != Triple{})
    found.caveat(fmt::format(
        "the box's tilt (xy = {}, xz = {}, yz = {}) is left out, so grains may overlap across its faces",
        tilt[0], tilt[1], tilt[2]));
}

class DataReader {
 public:
  DataReader(const std::filesystem::path& path, std::string_view text)
      : lines_(path.string(), text.substr(std::min(text.find('\n'), text.size())), "#"), found_{path} {}

  Imported read() {
    for (more_ = lines_.next(); more_ && lines_.is_number(0); more_ = lines_.next()) read_header_line();
    while (more_) {
      const std::string section = lines_.joined();
      if (lower_case(section) == "atoms") {
        read_atoms();
      } else if (lower_case(section) == "velocities") {
        read_velocities();
      } else {
        // LAMMPS takes this section only for styles whose atoms have no mass of their own.
        if (lower_case(section) == "masses") masses_ = lines_.here("Masses");
        found_.note(fmt::format("line {}: the section '{}' is left out", lines_.line(), section));
        while (next_row()) {
        }
      }
    }
    if (found_.rows.empty()) lines_.here().fail("expected a section 'Atoms'");
    if (masses_ && !names_style_)
      masses_->fail(
          "the style sphere has no such section, so these atoms may be of another; if not, write `Atoms # "
          "sphere`");
    if (!names_style_) found_.note("it names no atom style, and is taken as sphere");
    return std::move(found_);
  }

 private:
  bool next_row() { return (more_ = lines_.next()) && lines_[0].find_first_of("0123456789+-.") == 0; }

  void read_header_line() {
    std::size_t numbers = 1;
    while (lines_.is_number(numbers)) ++numbers;
    const std::string what = lower_case(lines_.joined(numbers));
    const bool is_zero = numbers == 1 && lines_.number(0, "") == 0;
    if (!is_zero && (what == "bodies" || what == "ellipsoids" || what == "lines" || what == "triangles"))
      lines_.here(what).fail("these atoms are not spheres; expected the atom style sphere");
    if (what == "avec" || what == "bvec" || what == "cvec")
      lines_.here(what).fail("expected a box along x, y and z; write it without triclinic/general");
    if (what == "atoms") {
      count_ = lines_.whole(0, "atoms", 1);
    } else if (what == "xlo xhi" || what == "ylo yhi" || what == "zlo zhi") {
      Region& box = found_.box ? *found_.box : found_.box.emplace();
      for (std::size_t end = 0; end < 2; ++end)
        box[end][static_cast<std::size_t>(what[0] - 'x')] = lines_.number(end, what);
    } else if (what == "xy xz yz") {
      remark_on_tilt(three_numbers(lines_, 0, "xy xz yz"), found_);
    } else if (!is_zero && (what == "bonds" || what == "angles")) {
      found_.caveat(fmt::format(
          "its {} are left out, so the spheres are loose; `cement` joins those that touch", lines_.joined()));
    } else if (what != "atom types" && !is_zero) {
      found_.note(fmt::format("line {}: '{}' is left out", lines_.line(), lines_.joined()));
    }
  }

  void check_count(std::size_t rows, const char* section) const {
    if (static_cast<std::int64_t>(rows) != count_)
      lines_.here(section).fail(
          fmt::format("the header counts {} atoms, and the section ends after {}", count_, rows));
  }

  void read_atoms() {
    const std::string style = lower_case(lines_.comment());
    if (!found_.rows.empty()) lines_.here("Atoms").fail("expected this section once");
    const bool is_bonded = style.starts_with("bpm/sphere");
    names_style_ = !style.empty();
    if (names_style_ && !style.starts_with("sphere") && !style.starts_with("granular") && !is_bonded)
      lines_.here("Atoms").fail(fmt::format("expected the atom style sphere, got '{}'", style.substr(0, 40)));
    // That style has a molecule's number after the id.
    const std::size_t type = is_bonded ? 2 : 1;
    bool has_images = false;
    while (next_row()) {
      if (lines_.size() != type + 6 && lines_.size() != type + 9)
        lines_.here("Atoms").fail(
            is_bonded ? "expected the 8 values of the style bpm/sphere"
                      : "expected the 7 values of the style sphere: id, type, diameter, density, x, y, z");
      ids_.push_back(lines_.whole(0, "id", 1));
      found_.rows.push_back({.position = three_numbers(lines_, type + 3, "position"),
                             .radius = positive_number(lines_, type + 1, "diameter") / 2,
                             .line = lines_.line(),
                             .type = lines_.whole(type, "type", 1),
                             .density = positive_number(lines_, type + 2, "density")});
      has_images = has_images ||
                   (lines_.size() > type + 6 && three_numbers(lines_, type + 6, "image flags") != Triple{});
    }
    check_count(ids_.size(), "Atoms");
    sort_by_id(found_, ids_);
    if (has_images) found_.note("the image flags are left out");
  }

  void read_velocities() {
    std::vector<bool> given(ids_.size());
    while (next_row()) {
      if (lines_.size() != 4 && lines_.size() != 7)
        lines_.here("Velocities").fail("expected an id, a velocity and a spin");
      const std::int64_t id = lines_.whole(0, "id", 1);
      const auto k = static_cast<std::size_t>(std::lower_bound(ids_.begin(), ids_.end(), id) - ids_.begin());
      if (k == ids_.size() || ids_[k] != id || given[k])
        lines_.here("id").fail("expected that of an atom above, once");
      given[k] = true;
      found_.rows[k].velocity = three_numbers(lines_, 1, "velocity");
      if (lines_.size() == 7) found_.rows[k].spin = three_numbers(lines_, 4, "spin");
    }
    check_count(static_cast<std::size_t>(std::count(given.begin(), given.end(), true)), "Velocities");
  }

  WordLines lines_;
  Imported found_;
  bool more_ = false;
  bool names_style_ = false;
  std::optional<Origin> masses_;
  std::int64_t count_ = 0;
  std::vector<std::int64_t> ids_;
};

class DumpColumns {
 public:
  DumpColumns(const WordLines& header, Imported& found, const Triple& tilt) : tilt_(tilt) {
    for (std::size_t k = 2; k < header.size(); ++k) names_.push_back(lower_case(header[k]));
    for (std::size_t axis = 0; axis < 3; ++axis) {
      for (const std::string suffix : {"", "u", "s", "su"}) {
        if (position_[axis] != none) break;
        position_[axis] = take(axis_names[axis] + suffix);
        scaled_[axis] = position_[axis] != none && suffix.starts_with('s');
      }
      if (position_[axis] == none && axis < 2)
        header.here(axis_names[axis]).fail("expected a column of this name");
      if (scaled_[axis] && !found.box) header.here(axis_names[axis]).fail("scaled positions need a box");
      if (tilt != Triple{} && position_[axis] != none && scaled_[axis] != scaled_[0])
        header.here(axis_names[axis]).fail("in a tilted box, expected all positions scaled, or none");
      velocity_[axis] = take("v" + axis_names[axis]);
      spin_[axis] = take("omega" + axis_names[axis]);
    }
    for (const std::string& name : names_) {
      if (name.starts_with("shape") || name.starts_with("blockiness"))
        header.here(name).fail("these atoms are ellipsoids or superquadrics; expected spheres");
      if (name == "mol" || name == "id_multisphere")
        found.caveat(
            fmt::format("the column {} is left out, so spheres that belong together are loose", name));
    }
    id_ = take("id");
    type_ = take("type");
    mass_ = take("mass");
    radius_ = take("radius");
    diameter_ = take("diameter");
    if (radius_ == none && diameter_ == none)
      header.here("radius").fail("expected a column radius or diameter");
    count_ = names_.size();
    std::erase(names_, "");
    if (!names_.empty()) found.note(fmt::format("columns ignored: {}", fmt::join(names_, ", ")));
  }

  void add_row(const WordLines& lines, Imported& found, std::vector<std::int64_t>& ids) const {
    if (lines.size() != count_)
      lines.here().fail(fmt::format("expected {} values, as in the header, got {}", count_, lines.size()));
    const auto value = [&](std::size_t k, const char* key) { return k == none ? 0 : lines.number(k, key); };
    GrainRow row{.radius = radius_ != none ? positive_number(lines, radius_, "radius")
                                           : positive_number(lines, diameter_, "diameter") / 2,
                 .line = lines.line(),
                 .type = type_ == none ? 1 : lines.whole(type_, "type", 1)};
    const Region box = found.box.value_or(Region{});
    const Triple given{value(position_[0], "position"), value(position_[1], "position"),
                       value(position_[2], "position")};
    const Triple sheared{tilt_[0] * given[1] + tilt_[1] * given[2], tilt_[2] * given[2], 0};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      row.position[axis] = scaled_[axis]
                               ? box[0][axis] + given[axis] * (box[1][axis] - box[0][axis]) + sheared[axis]
                               : given[axis];
      row.velocity[axis] = value(velocity_[axis], "velocity");
      row.spin[axis] = value(spin_[axis], "omega");
    }
    row.density = value(mass_, "mass") / ball_volume<3>(row.radius);
    ids.push_back(id_ == none ? std::ssize(ids) + 1 : lines.whole(id_, "id", 1));
    found.rows.push_back(row);
  }

 private:
  static constexpr std::size_t none = ~std::size_t{0};

  std::size_t take(const std::string& name) {
    const auto column = std::find(names_.begin(), names_.end(), name);
    if (column == names_.end()) return none;
    column->clear();
    return static_cast<std::size_t>(column - names_.begin());
  }

  Triple tilt_;
  std::vector<std::string> names_;  // that have not been taken
  std::size_t count_ = 0;
  std::array<std::size_t, 3> position_{none, none, none};
  std::array<bool, 3> scaled_{};
  std::array<std::size_t, 3> velocity_{};
  std::array<std::size_t, 3> spin_{};
  std::size_t id_, type_, mass_, radius_, diameter_;
};

// Gives its tilt: xy, xz and yz.
Triple read_dump_box(WordLines& lines, Imported& found) {
  const bool is_tilted = lines[3] == "xy";
  if (lines[3] == "abc")
    lines.here("BOX BOUNDS").fail("expected bounds along x, y and z; dump it without `triclinic/general`");
  const std::size_t flags = is_tilted ? 6 : 3;
  if (lines.size() > flags)
    found.periodic = {lines[flags] == "pp", lines[flags + 1] == "pp", lines[flags + 2] == "pp"};
  Region& box = found.box.emplace();
  Triple tilt{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    lines.next();
    for (std::size_t end = 0; end < 2; ++end) box[end][axis] = lines.number(end, "BOX BOUNDS");
    if (is_tilted) tilt[axis] = lines.number(2, "BOX BOUNDS");
  }
  // The bounds are those of a box around the tilted one.
  const auto [xy, xz, yz] = tilt;
  box[0][0] -= std::min({0.0, xy, xz, xy + xz});
  box[1][0] -= std::max({0.0, xy, xz, xy + xz});
  box[0][1] -= std::min(0.0, yz);
  box[1][1] -= std::max(0.0, yz);
  remark_on_tilt(tilt, found);
  return tilt;
}

// Around the grains where the source has none. LAMMPS wants a thin one in 2D.
Region box_for_lammps(const Imported& grains) {
  Box<3> around;
  for (const GrainRow& row : grains.rows)
    around.merge(
        {to_vec<3>(row.position) - filled<3>(row.radius), to_vec<3>(row.position) + filled<3>(row.radius)});
  Region box = grains.box.value_or(Region{});
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (box[0][axis] < box[1][axis]) continue;
    box[0][axis] = around.low.entries[axis];
    box[1][axis] = around.high.entries[axis];
  }
  return box;
}

void append_motion(std::string& text, const GrainRow& row, int dimension) {
  const Triple spin = dimension == 2 ? Triple{0, 0, row.spin[0]} : row.spin;
  fmt::format_to(std::back_inserter(text), " {} {}\n", fmt::join(row.velocity, " "), fmt::join(spin, " "));
}

}  // namespace

bool is_lammps_dump(std::string_view text) {
  return text.substr(0, longest_header).find("ITEM: ") != std::string_view::npos &&
         text.substr(0, longest_header).find("TIMESTEP") != std::string_view::npos;
}

bool is_lammps_data(std::string_view text) {
  bool counts_atoms = false;
  bool has_box = false;
  for (WordLines lines("", text.substr(0, longest_header), "#"); lines.next();) {
    counts_atoms = counts_atoms || (lines.size() == 2 && lower_case(lines[1]) == "atoms");
    has_box = has_box || lower_case(lines[2]) == "xlo" || lines[3] == "avec";
  }
  return counts_atoms && has_box;
}

Imported read_lammps_data(const std::filesystem::path& path, std::string_view text) {
  return DataReader(path, text).read();
}

Imported read_lammps_dump(const std::filesystem::path& path, std::string_view text) {
  Imported found{path};
  const std::size_t last = text.rfind("TIMESTEP");
  const std::string_view before = text.substr(0, text.rfind('\n', last) + 1);
  if (before.find("TIMESTEP") != std::string_view::npos) found.note("only its last frame is read");
  WordLines lines(path.string(), text.substr(before.size()), "#", " \t",
                  static_cast<std::size_t>(std::count(before.begin(), before.end(), '\n')));
  std::int64_t count = 0;
  Triple tilt{};
  while (lines.next() && !(lines[0] == "ITEM:" && lines[1] == "ATOMS")) {
    if (lines.joined() == "ITEM: NUMBER OF ATOMS" && lines.next())
      count = lines.whole(0, "NUMBER OF ATOMS", 1);
    if (lines[0] == "ITEM:" && lines[1] == "BOX") tilt = read_dump_box(lines, found);
    if (lines[0] == "ITEM:" && lines[1] == "ENTRIES")
      lines.here().fail("a dump of contacts or bonds; expected one of atoms");
  }
  if (lines.size() == 0 || count == 0)
    lines.here().fail("expected the items NUMBER OF ATOMS and ATOMS in the last frame");
  const DumpColumns columns(lines, found, tilt);
  std::vector<std::int64_t> ids;
  while (lines.next() && lines[0] != "ITEM:") columns.add_row(lines, found, ids);
  if (std::ssize(ids) != count)
    lines.here().fail(fmt::format("the last frame counts {} atoms, and ends after {}", count, ids.size()));
  sort_by_id(found, ids);
  return found;
}

void write_lammps_data(GrowingFile& file, const Imported& grains) {
  std::int64_t types = 1;
  for (const GrainRow& row : grains.rows) types = std::max(types, row.type);
  file.text() += fmt::format("Written by riprap\n\n{} atoms\n{} atom types\n\n", grains.rows.size(), types);
  const Region box = box_for_lammps(grains);
  for (std::size_t axis = 0; axis < 3; ++axis)
    file.text() += fmt::format("{0} {1} {2}lo {2}hi\n", box[0][axis], box[1][axis], axis_names[axis]);
  file.text() += "\nAtoms # sphere\n\n";
  std::size_t id = 0;
  for (const GrainRow& row : grains.rows)
    file.text() += fmt::format("{} {} {} {} {}\n", ++id, row.type, 2 * row.radius, row.density,
                               fmt::join(row.position, " "));
  file.text() += "\nVelocities\n\n";
  id = 0;
  for (const GrainRow& row : grains.rows)
    append_motion(file.text() += std::to_string(++id), row, grains.dimension);
}

void write_lammps_dump(GrowingFile& file, const Imported& grains) {
  file.text() +=
      fmt::format("ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n{}\nITEM: BOX BOUNDS", grains.rows.size());
  for (const bool repeats : grains.periodic.value_or(std::array<bool, 3>{}))
    file.text() += repeats ? " pp" : " ff";
  const Region box = box_for_lammps(grains);
  for (std::size_t axis = 0; axis < 3; ++axis)
    file.text() += fmt::format("\n{} {}", box[0][axis], box[1][axis]);
  file.text() += "\nITEM: ATOMS id type radius x y z vx vy vz omegax omegay omegaz\n";
  std::size_t id = 0;
  for (const GrainRow& row : grains.rows)
    append_motion(
        file.text() += fmt::format("{} {} {} {}", ++id, row.type, row.radius, fmt::join(row.position, " ")),
        row, grains.dimension);
}

}  // namespace riprap
