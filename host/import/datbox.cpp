#include "host/import/datbox.hpp"

#include <fmt/format.h>

#include <set>
#include <utility>

#include "host/files/files.hpp"
#include "host/import/word_lines.hpp"
#include "host/util/portable_math.hpp"
#include "host/util/text.hpp"

namespace riprap {

namespace {

namespace fs = std::filesystem;

// The rest of a line, from its word `first` on.
void add_values(const WordLines& lines, std::size_t first, NamedValues& values) {
  for (std::size_t k = first; k < lines.size(); k += 2)
    values.emplace_back(lines[k], lines.number(k + 1, lines[k]));
}

// From the body's axes a, b and c, which are its columns.
Orientation<3> quaternion_of(const std::array<Vec<3>, 3>& axes) {
  const double trace = axes[0][0] + axes[1][1] + axes[2][2];
  Orientation<3> best{{1 + trace, axes[1][2] - axes[2][1], axes[2][0] - axes[0][2], axes[0][1] - axes[1][0]}};
  const Orientation<3> by_trace = best;
  for (int i = 0; i < 3; ++i) {
    Orientation<3> other{{by_trace[i + 1]}};
    for (int j = 0; j < 3; ++j) other[j + 1] = axes[i][j] + axes[j][i] + (i == j ? 1 - trace : 0);
    if (norm(other) > norm(best)) best = other;
  }
  return (1 / norm(best)) * best;
}

class DatboxReader {
 public:
  explicit DatboxReader(const fs::path& folder) : box_{folder} {}

  Datbox read() {
    each_line("BODIES.DAT", &DatboxReader::on_body);
    if (box_.bodies.empty())
      Origin{(box_.folder / "BODIES.DAT").string(), ""}.fail("expected at least one body RBDY2 or RBDY3");
    if (is_open_)
      Origin{(box_.folder / "BODIES.DAT").string(), ""}.fail("the file is cut short; expected '$$$$$$'");
    if (other_bodies_ > 0)
      box_.note("BODIES.DAT", fmt::format("{} bodies that are not rigid are left out", other_bodies_));
    each_line("DOF.INI", &DatboxReader::on_start);
    each_line("DRV_DOF.DAT", &DatboxReader::on_drive);
    each_line("BULK_BEHAV.DAT", &DatboxReader::on_bulk);
    each_line("TACT_BEHAV.DAT", &DatboxReader::on_law);
    each_line("Vloc_Rloc.INI", &DatboxReader::on_forces);
    each_line("COMMAND.DAT", &DatboxReader::on_command, "#:");
    for (const auto& [file, text] : remarks_) box_.note(file, text);
    std::set<std::string> unread;
    for (const fs::directory_entry& entry : fs::directory_iterator(box_.folder)) {
      if (!read_.contains(entry.path().filename().string())) unread.insert(entry.path().filename().string());
    }
    for (const std::string& name : unread) box_.note(name, "not read");
    return std::move(box_);
  }

 private:
  // A line that starts with $ opens a section, and $$$$$$ ends a record.
  void each_line(const std::string& name, void (DatboxReader::*use)(const WordLines&),
                 std::string_view comment_marks = "!#") {
    const fs::path path = box_.folder / name;
    if (std::error_code error; !fs::exists(path, error) && name != "BODIES.DAT") return;
    read_.insert(file_ = name);
    const std::string text = read_text(path, {box_.folder.string(), ""});
    section_.clear();
    for (WordLines lines(path.string(), text, comment_marks, " \t="); lines.next();) {
      if (lines[0].starts_with('$')) section_ = lines[0];
      if (!lines[0].starts_with('$') || section_ == "$$$$$$") (this->*use)(lines);
    }
  }

  void remark(const std::string& text) { remarks_.emplace(file_, text); }

  void on_body(const WordLines& lines) {
    if (section_ == "$bdyty") {
      is_open_ = lines[0] == "RBDY2" || lines[0] == "RBDY3";
      other_bodies_ += is_open_ ? 0 : 1;
      if (!is_open_) return;
      if (box_.dimension != 0 && box_.dimension != lines[0][4] - '0')
        lines.here().fail("expected bodies of one dimension");
      box_.dimension = lines[0][4] - '0';
      box_.bodies.push_back({lines.line()});
      values_.clear();
    }
    if (!is_open_) return;
    DatboxBody& body = box_.bodies.back();
    if (section_ == "$blmty") {
      if (lines[2] == "behav") body.behaviour = lines[3];
      add_values(lines, lines[2] == "behav" ? 4 : 0, values_);
    } else if (section_ == "$nodty") {
      add_values(lines, lines[0].starts_with("NO") ? 2 : 0, values_);
    } else if (section_ == "$tacty") {
      if (lines[2] == "color") body.contactors.push_back({std::string(lines[0]), std::string(lines[3])});
      if (body.contactors.empty()) lines.here().fail("expected a contactor's kind, number and color");
      add_values(lines, lines[2] == "color" ? 4 : 0, body.contactors.back().values);
    } else if (section_ == "$$$$$$") {
      close_body(lines, body);
    }
  }

  void close_body(const WordLines& lines, DatboxBody& body) {
    is_open_ = false;
    body.mean_radius = value_named(values_, "avrd").value_or(0);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const std::string name = fmt::format("coo{}", axis + 1);
      const std::optional<double> value = value_named(values_, name);
      if (!value) lines.here(name).fail("missing from the body that ends here");
      body.position[axis] = *value;
      if (value_named(values_, fmt::format("coo{}", axis + 4)).value_or(0) != 0)
        remark("the angles coo4 to coo6 are left out");
    }
    if (box_.dimension == 2)
      body.orientation = orientation_of<3>({{0, 0, std::exchange(body.position[2], 0)}});
  }

  // Bodies are known by their place among the rigid ones, whatever number BODIES.DAT gives them.
  DatboxBody* body_named(const WordLines& lines) {
    if (section_ == "$bdyty") {
      current_ = nullptr;
      values_.clear();
      if (!lines[0].starts_with("RBDY")) return nullptr;
      const auto number = static_cast<std::size_t>(lines.whole(1, "bdyty", 1));
      if (number > box_.bodies.size())
        lines.here("bdyty").fail(fmt::format("BODIES.DAT has only {} rigid bodies", box_.bodies.size()));
      current_ = &box_.bodies[number - 1];
    }
    return section_ == "$$$$$$" ? std::exchange(current_, nullptr) : current_;
  }

  void on_start(const WordLines& lines) {
    DatboxBody* body = body_named(lines);
    if (body != nullptr && section_ == "$nodty")
      add_values(lines, lines[0].starts_with("NO") ? 2 : 0, values_);
    if (body == nullptr || section_ != "$$$$$$") return;
    const auto three = [&](char name, int first) {
      Vec<3> v{};
      for (int i = 0; i < 3; ++i)
        v[i] = value_named(values_, fmt::format("{}({})", name, first + i)).value_or(0);
      return v;
    };
    const Vec<3> moved = three('X', 1);
    const Vec<3> speed = three('V', 1);
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(box_.dimension); ++axis) {
      body->position[axis] += moved.entries[axis];
      body->velocity[axis] = speed.entries[axis];
    }
    if (box_.dimension == 2) {
      body->spin[2] = speed[2];
      const Vec<2> half = rotated<2>({{body->orientation[0], body->orientation[3]}}, {{moved[2] / 2}});
      body->orientation = {{half[0], 0, 0, half[1]}};
      return;
    }
    if (value_named(values_, "a(1)"))
      body->orientation = quaternion_of({three('a', 1), three('b', 1), three('c', 1)});
    const Vec<3> spin = rotation_of<3>(body->orientation).to_world(three('V', 4));
    std::copy_n(spin.entries, 3, body->spin.begin());
    if (body->mean_radius == 0 && std::abs(body->orientation[0]) != 1 && !body->contactors.empty() &&
        body->contactors[0].kind == "POLYR") {
      remark("the frames of polyhedra without an avrd are left out, since LMGC90 picks their axes itself");
      body->orientation = {{1}};
    }
  }

  void on_drive(const WordLines& lines) {
    DatboxBody* body = body_named(lines);
    if (body == nullptr || section_ != "$dofty") return;
    if (lines[0] != "vlocy" && lines[0] != "force") lines.here("dofty").fail("expected vlocy or force");
    DrivenAxis drive{lines[0] == "force", static_cast<std::size_t>(lines.whole(1, "dofty", 1) - 1), {}};
    if (drive.axis >= (box_.dimension == 2 ? 3U : 6U))
      lines.here("dofty").fail("this body has no such degree of freedom");
    if (lines[2] == "evolution") {
      remark(fmt::format("line {}: a drive from a file is left out, and taken as zero", lines.line()));
    } else {
      for (std::size_t k = 0; k < drive.terms.size(); ++k) drive.terms[k] = lines.number(2 + k, lines[0]);
    }
    body->drives.push_back(drive);
  }

  void on_bulk(const WordLines& lines) {
    if (section_ == "$gravy")
      box_.gravity = {lines.number(1, "grv1"), lines.number(3, "grv2"), lines.number(5, "grv3")};
    if (section_ != "$behav" || !lines[1].starts_with("RIGID")) return;
    if (!(lines.number(3, "Umas") > 0)) lines.here("Umas").fail("expected a number above 0");
    box_.densities[std::string(lines[0])] = lines.number(3, "Umas");
  }

  void on_law(const WordLines& lines) {
    if (section_ == "$behav") {
      const bool is_new = !lines.is_number(1) || law_ == nullptr;
      if (is_new) law_ = &(box_.laws[std::string(lines[0])] = {std::string(lines[1])});
      add_values(lines, is_new ? 2 : 0, law_->values);
    }
    if (section_ != "$seety" || !lines[0].starts_with("RBDY") || !lines[4].starts_with("RBDY")) return;
    if (!box_.laws.contains(std::string(lines[3])))
      lines.here("behav").fail("expected the name of a law above");
    box_.sights.push_back({{Contactor{std::string(lines[1]), std::string(lines[2])},
                            Contactor{std::string(lines[5]), std::string(lines[6])}},
                           std::string(lines[3])});
  }

  void on_forces(const WordLines& /*lines*/) {
    remark("its contact forces are left out; the first step finds them again");
  }

  // A command's value is on the line after it.
  void on_command(const WordLines& lines) {
    remark("only the time step, the number of steps and the periods are carried over");
    if (last_command_ == "TIME STEP") box_.time_step = lines.number(0, last_command_);
    if (last_command_.ends_with("PERIODIC CONDITION"))
      box_.periods[last_command_[0] == 'Y' ? 1 : 0] = lines.number(0, last_command_);
    if (lines.joined() == "DEPUIS loading step" && repeats_ > 0) box_.steps = repeats_ + 1;
    repeats_ = lines[0] == "REPETE" && lines.is_number(1) ? lines.number(1, "") : 0;
    last_command_ = lines.joined();
  }

  Datbox box_;
  std::set<std::string> read_;
  std::set<std::pair<std::string, std::string>> remarks_;
  std::string file_;
  std::string section_;
  NamedValues values_;
  bool is_open_ = false;
  std::size_t other_bodies_ = 0;
  DatboxBody* current_ = nullptr;
  DatboxLaw* law_ = nullptr;
  std::string last_command_;
  double repeats_ = 0;
};

}  // namespace

std::optional<double> value_named(const NamedValues& values, std::string_view name) {
  const auto found =
      std::find_if(values.begin(), values.end(), [&](const auto& value) { return value.first == name; });
  return found != values.end() ? std::optional(found->second) : std::nullopt;
}

std::optional<fs::path> datbox_folder(const fs::path& path) {
  if (path.filename() == "BODIES.DAT") return path.has_parent_path() ? path.parent_path() : ".";
  std::error_code error;
  for (const fs::path& folder : {path, path / "DATBOX"}) {
    if (fs::exists(folder / "BODIES.DAT", error)) return folder;
  }
  return std::nullopt;
}

Datbox read_datbox(const fs::path& folder) {
  return DatboxReader(folder).read();
}

std::optional<GrainRow> round_grain(const Datbox& box, const DatboxBody& body) {
  if (body.contactors.size() != 1 ||
      (body.contactors[0].kind != "DISKx" && body.contactors[0].kind != "SPHER"))
    return std::nullopt;
  const double radius = value_named(body.contactors[0].values, "byrd").value_or(0);
  if (!(radius > 0))
    Origin{fmt::format("{}:{}", (box.folder / "BODIES.DAT").string(), body.line), "byrd"}.fail(
        "expected a number above 0");
  const auto density = box.densities.find(body.behaviour);
  return GrainRow{.position = body.position,
                  .radius = radius,
                  .velocity = body.velocity,
                  .spin = box.dimension == 2 ? Triple{body.spin[2]} : body.spin,
                  .line = body.line,
                  .density = density != box.densities.end() ? density->second : 0};
}

Imported round_grains_of(const Datbox& box) {
  Imported found{box.folder / "BODIES.DAT", box.dimension};
  std::map<std::string, std::int64_t> types;
  for (const DatboxBody& body : box.bodies) {
    if (const std::optional<GrainRow> row = round_grain(box, body))
      found.rows.emplace_back(*row).type =
          types.try_emplace(body.behaviour + body.contactors[0].colour, types.size() + 1).first->second;
  }
  const std::string advice = "`riprap convert` to a .toml file carries";
  if (found.rows.empty())
    Origin{found.path.string(), ""}.fail("it holds no disks or spheres; " + advice + " other shapes over");
  found.note(
      fmt::format("only its disks or spheres are taken; {} the {} other bodies, the drives and the laws",
                  advice, box.bodies.size() - found.rows.size()));
  return found;
}

}  // namespace riprap
