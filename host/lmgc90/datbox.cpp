#include "host/lmgc90/datbox.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "host/files/files.hpp"
#include "host/files/word_lines.hpp"
#include "host/lmgc90/lines.hpp"
#include "host/util/text.hpp"

namespace riprap::lmgc90 {

namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_remarks = 200;

std::vector<Interval> read_evolution(const fs::path& path, const Origin& asked_by) {
  const std::string text = read_text(path, asked_by);
  std::vector<Interval> table;
  for (WordLines lines(path.string(), text, "!#", " \t,"); lines.next();) {
    const Interval row{lines.number(0, "time"), lines.number(1, "value")};
    if (!table.empty() && row[0] <= table.back()[0]) lines.here("time").fail("expected times that increase");
    table.push_back(row);
  }
  if (table.size() < 2) asked_by.fail(fmt::format("expected two or more rows in '{}'", path.string()));
  return table;
}

void read_drives(Datbox& box, std::set<std::string>& used) {
  for (Lines lines(box, "DRV_DOF.DAT"); lines.next();) {
    if (lines[0] == "vlocy" || lines[0] == "force")
      box.remarks.note(lines.here(),
                       "a drive outside the record of a rigid body does not count, there or here");
    if (lines.keyword() != "$bdyty") continue;
    lines.expect_line("the kind of body");
    Body* body = body_named(box, lines);
    if (body == nullptr) continue;
    if (!body->drives.empty())
      lines.here("bdyty").fail("this body is given twice; put all its drives in one record");
    lines.seek("$dofty");
    while (lines.next_in_section()) {
      if (lines[0] != "vlocy" && lines[0] != "force") lines.here("dofty").fail("expected vlocy or force");
      DrivenAxis drive{lines[0] == "force", lines.whole(1, "dofty") - 1, lines.here()};
      if (drive.axis >= (box.dimension == 2 ? 3U : 6U))
        lines.here("dofty").fail("this body has no such degree of freedom");
      if (lines[2] == "evolution") {
        drive.table = read_evolution(box.folder / lines[3], lines.here("evolution"));
        used.emplace(lines[3]);
      } else {
        std::ranges::copy(lines.numbers(2, {15, 30, 45, 60, 75, 90}, 6), drive.terms.begin());
      }
      body->drives.push_back(std::move(drive));
    }
  }
}

std::optional<std::array<double, 4>> read_thermal(Lines& lines) {
  if (!lines.next_in_section() || !lines[0].starts_with("iso")) return std::nullopt;
  std::vector<double> values;
  for (const std::size_t count : {1U, 1U, 2U}) {
    lines.expect_line("the conductivity, the heat capacity and the elastic constants");
    std::copy_n(lines.numbers(0, law_columns, count).begin(), count, std::back_inserter(values));
  }
  return {{values[0], values[1], values[2], values[3]}};
}

void read_bulks(Datbox& box) {
  for (Lines lines(box, "BULK_BEHAV.DAT"); lines.next();) {
    if (lines.keyword() == "$gravy" && !box.gravity) {
      lines.expect_line("gravity");
      std::ranges::copy(lines.numbers(0, {25, 46, 67}, 2), box.gravity.emplace().begin());
    }
    if (lines.keyword() != "$behav") continue;
    lines.expect_line("a name and a law");
    const std::string name = lines.name(0);
    Bulk bulk;
    // A few laws of springs and joints have no density, and it may be a field.
    if (lines[1] != "DISCRETE" && !lines[1].starts_with("JOINT") && !lines[3].starts_with("field"))
      bulk.density = lines.numbers(2, {46}, 1)[0];
    if (lines[1].starts_with("THERMO") && lines[1].ends_with("RIGID")) bulk.thermal = read_thermal(lines);
    if (!box.bulks.try_emplace(name, bulk).second)
      box.remarks.caveat(lines.here(), fmt::format("'{}' is given twice; the first is taken", name));
  }
}

void read_law(Lines& lines, Datbox& box) {
  lines.expect_line("a name and a law");
  const std::string name = lines.name(0);
  Law law{std::string(lines[1].substr(0, 30)), {lines.here().place, name}};
  std::size_t first = 2;
  do {
    // Titles and remarks may stand between laws, where LMGC90 never looks.
    if (first == 0 && lines.text().find('=') == std::string_view::npos) break;
    law.rows.push_back(lines.numbers(first, law_columns, 0));
    law.rows.back().resize(std::min(law_columns.size(), lines.written(first).size()));
    for (std::size_t k = first; k < lines.size(); ++k) {
      if (lines[k] == "fric" || lines[k] == "dyfr" || lines[k] == "dfrc")
        law.named_friction = plain_number(lines[k + 1]);
    }
    first = 0;
  } while (lines.next_in_section());
  if (!box.laws.try_emplace(name, law).second)
    box.remarks.caveat(law.origin, "it is given twice; the first is taken");
}

void read_laws(Datbox& box) {
  std::vector<Origin> origins;
  for (Lines lines(box, "TACT_BEHAV.DAT"); lines.next();) {
    const std::string_view keyword = lines.keyword();
    if (keyword == "$behav") read_law(lines, box);
    if (keyword != "$seety") continue;
    lines.expect_line("a line of titles");
    lines.expect_line("a line of titles, then two contactors and their law");
    if (lines.size() < 7)
      lines.here("seety").fail(
          "expected a body, a contactor and a colour; a law; those three again; and a distance");
    if (!lines[0].starts_with("RBDY") || !lines[4].starts_with("RBDY")) continue;
    box.sights.push_back({{lines.name(1) + " " + lines.name(2), lines.name(5) + " " + lines.name(6)},
                          lines.name(3),
                          lines.numbers(7, {55}, 0)[0]});
    origins.push_back(lines.here("behav"));
  }
  for (std::size_t k = 0; k < origins.size(); ++k) {
    if (!box.laws.contains(box.sights[k].law))
      origins[k].fail(fmt::format("no law is called '{}'", box.sights[k].law));
  }
}

void read_heat_source(Lines& lines, Datbox& box) {
  lines.expect_line("a body and its temperature");
  const std::size_t first = lines.whole(0, "source");
  const std::size_t last = lines[1] == "to" ? lines.whole(2, "source", first) : first;
  if (last > box.bodies.size())
    lines.here("source").fail(fmt::format("BODIES.DAT has only {} rigid bodies", box.bodies.size()));
  const double temperature = lines.numbers(lines[1] == "to" ? 3 : 1, {37}, 1)[0];
  for (std::size_t number = first; number <= last; ++number)
    box.bodies[number - 1].held_temperature = temperature;
}

void read_heat(Datbox& box) {
  for (Lines lines(box, "MP_DEM.DAT"); lines.next();) {
    const bool is_thermal = lines[1].starts_with("therm");
    if (lines.keyword() == "$model" && !is_thermal)
      box.remarks.note(lines.here(), "the electrical model is left out");
    if (lines.keyword() == "$source" && is_thermal) read_heat_source(lines, box);
    if (lines.keyword() == "$bounds" && is_thermal)
      box.remarks.caveat(lines.here(),
                         "a boundary that conducts heat away is left out; hold a wall's `temperature`");
    if (lines[0] == "T0___") box.temperature = lines.numbers(1, {21}, 1)[0];
    if (lines[0] == "lconv:" && lines[1] != "no") box.remarks.caveat(lines.here(), "convection is left out");
    if (lines[0] == "lkine:" && lines[1] != "all")
      box.remarks.caveat(lines.here(), "all that a contact loses becomes heat here");
    if (lines[0] == "ldiff:")
      box.remarks.caveat(lines.here(),
                         "contacts conduct as riprap's manual says, so heat may flow at another rate");
  }
}

}  // namespace

void Remarks::add(const Origin& origin, const std::string& text, bool is_caveat) {
  const std::string key =
      origin.key + (known_.size() < most_remarks || known_.contains(origin.key + text) ? text : "");
  const auto [entry, is_new] = known_.try_emplace(key, remarks_.size());
  if (!is_new) {
    ++remarks_[entry->second].more;
    return;
  }
  const Origin brief{fs::path(origin.place).filename().string(), origin.key};
  remarks_.push_back({brief.describe(key == origin.key ? "further remarks are only counted" : text),
                      is_caveat || key == origin.key});
}

std::vector<std::string> Remarks::listed(bool caveats) const {
  std::vector<std::string> texts;
  for (const auto& [text, is_caveat, more] : remarks_) {
    if (is_caveat == caveats) texts.push_back(more > 0 ? fmt::format("{} (and {} more)", text, more) : text);
  }
  return texts;
}

double Datbox::density_of(const Body& body) const {
  const auto found = bulks.find(body.behaviour);
  const double density = found != bulks.end() ? found->second.density.value_or(0) : 0;
  if (!(density > 0))
    Origin{at(body).place, "behav"}.fail(
        fmt::format("BULK_BEHAV.DAT gives '{}' no density above 0", body.behaviour));
  return density;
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
  Datbox box{folder};
  if (std::error_code error; !fs::exists(folder / "BODIES.DAT", error))
    box.at("BODIES.DAT").fail("no such file");
  std::set<std::string> used{"BODIES.DAT",     "DOF.INI",    "DRV_DOF.DAT",   "BULK_BEHAV.DAT",
                             "TACT_BEHAV.DAT", "MP_DEM.DAT", "Vloc_Rloc.INI", "COMMAND.DAT"};
  read_bodies(box);
  read_start(box);
  read_drives(box, used);
  read_bulks(box);
  read_laws(box);
  read_heat(box);
  read_commands(box);
  for (Lines lines(box, "Vloc_Rloc.INI"); lines.next();) {
    if (lines.keyword() != "$icdan") continue;
    box.remarks.note(
        lines.here(),
        "the stored contacts are left out: the first step finds their forces again, but not their damage");
    break;
  }
  std::set<std::string> unread;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (!used.contains(entry.path().filename().string())) unread.insert(entry.path().filename().string());
  }
  if (!unread.empty()) box.remarks.note({"DATBOX", ""}, fmt::format("not read: {}", fmt::join(unread, ", ")));
  return box;
}

}  // namespace riprap::lmgc90
