// What LMGC90 takes from its commands, not from DATBOX: the steps, the periods and a membrane.
#include <fmt/format.h>

#include "host/files/files.hpp"
#include "host/files/word_lines.hpp"
#include "host/lmgc90/lines.hpp"
#include "host/util/text.hpp"

namespace riprap::lmgc90 {

namespace {

bool holds_any(std::string_view text, std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(
      parts, [&](std::string_view part) { return text.find(part) != std::string_view::npos; });
}

// A command's value is on the line after it.
void read_command_table(Datbox& box, const std::filesystem::path& path) {
  const std::string text = read_text(path, {box.folder.string(), ""});
  box.remarks.note({path.string(), ""}, "only the time step, the number of steps and the periods are read");
  std::string last;
  double repeats = 0;
  for (WordLines lines(path.string(), text, "#!:"); lines.next(); last = lines.joined()) {
    if (last == "TIME STEP") box.time_step = lines.number(0, last);
    if (last.ends_with("PERIODIC CONDITION")) box.periods[last[0] == 'Y' ? 1 : 0] = lines.number(0, last);
    if (lines.joined() == "DEPUIS loading step" && repeats > 0) box.steps = repeats + 1;
    repeats = lines[0] == "REPETE" && lines.is_number(1) ? lines.number(1, "") : 0;
    if (holds_any(lines.joined(), {"SOURCE POINT", "BOUNDARY", "DAMPING", "BIAXIAL", "TRIAXIAL", "MEMBRANE",
                                   "DOF NULL", "DILATION"}))
      box.remarks.caveat(lines.here(), fmt::format("the command {} is left out", lines.joined()));
  }
}

// It is a program, and is never run. Only plain numbers, and names that stand for them, are followed.
class CommandScript {
 public:
  CommandScript(Datbox& box, std::filesystem::path path) : box_(box), path_(std::move(path)) {}

  void read() {
    box_.remarks.note(
        {path_.string(), ""},
        "only the time step, the number of steps, the periods, hidden bodies and a membrane are read");
    for (const std::string& whole : split(read_text(path_, {box_.folder.string(), ""}), '\n')) {
      ++line_;
      const std::string_view line = trimmed(std::string_view(whole).substr(0, whole.find('#')));
      const std::size_t sign = line.find('=');
      const std::size_t open = line.find('(');
      if (sign < open) {
        // Under an `if` or in a loop, it may or may not be assigned.
        const std::string name(line.substr(0, line.find_first_of(" \t=+-*/")));
        const bool is_sure = whole.starts_with(name) && trimmed(line.substr(0, sign)) == name;
        values_[name] = is_sure ? value_of(line.substr(sign + 1)) : std::nullopt;
      }
      if (open == std::string_view::npos) continue;
      const std::size_t start = line.find_last_of(" \t.=", open) + 1;
      std::string arguments(line.substr(open + 1, line.rfind(')') - open - 1));
      std::erase_if(arguments, [](char c) { return c == '[' || c == ']' || c == ' '; });
      follow(line.substr(start, open - start), split(arguments, ','));
    }
  }

 private:
  // A number or a name, or the sum of two.
  [[nodiscard]] std::optional<double> value_of(std::string_view text) const {
    const auto term = [&](std::string_view word) {
      const auto known = values_.find(std::string(trimmed(word)));
      return known != values_.end() ? known->second : plain_number(trimmed(word));
    };
    const std::size_t plus = text.find('+');
    if (term(text) || plus == std::string_view::npos) return term(text);
    const std::optional<double> first = term(text.substr(0, plus));
    const std::optional<double> second = term(text.substr(plus + 1));
    return first && second ? std::optional(*first + *second) : std::nullopt;
  }

  void follow(std::string_view call, const std::vector<std::string>& arguments) {
    const Origin origin{fmt::format("{}:{}", path_.string(), line_), ""};
    std::vector<double> values;
    for (const std::string& argument : arguments) {
      if (const std::optional<double> value = value_of(argument.substr(argument.find('=') + 1)))
        values.push_back(*value);
    }
    const bool is_plain = !values.empty() && values.size() == arguments.size();
    const auto is_body = [&](double number) {
      return number >= 1 && number <= static_cast<double>(box_.bodies.size()) && number == std::floor(number);
    };
    if (call == "range") {
      loop_ = is_plain && (values.size() < 3 || values[2] == 1)
                  ? values[values.size() > 1 ? 1 : 0] - (values.size() > 1 ? values[0] : 0)
                  : 0;
    } else if (call == "IncrementStep") {
      if (loop_ >= 1) box_.steps = box_.steps.value_or(0) + std::exchange(loop_, 0);
    } else if (call == "TimeEvolution_SetTimeStep" && is_plain && !box_.time_step) {
      box_.time_step = values[0];
    } else if (call == "SetPeriodicCondition" && is_plain && values.size() <= 2) {
      for (std::size_t k = 0; k < values.size(); ++k)
        box_.periods[arguments[k].starts_with("yperiod=") ? 1
                                                          : (arguments[k].starts_with("xperiod=") ? 0 : k)] =
            values[k];
    } else if (call.starts_with("RBDY") && call.ends_with("PeriodicCondition") && is_plain) {
      box_.periods[call == "RBDY3_SetYPeriodicCondition" ? 1 : 0] = values[0];
    } else if (call.ends_with("Behaviours") || (call.ends_with("PeriodicCondition") &&
                                                !call.starts_with("RBDY") && !call.starts_with("Set"))) {
      // These read the folder, or tell a kind of contact of the bodies' period.
    } else if (call.ends_with("_SetBodiesInvisible") && is_plain && std::ranges::all_of(values, is_body) &&
               !box_.steps) {
      for (const double number : values) box_.bodies[static_cast<std::size_t>(number) - 1].is_hidden = true;
    } else if (call == "RBDY2_MembraneBiaxialLoading" && is_plain && values.size() == 4 &&
               is_body(values[0]) && is_body(values[1])) {
      if (values[3] > 0)
        box_.membrane = {
            {static_cast<std::size_t>(values[0]), static_cast<std::size_t>(values[1])}, values[3], origin};
    } else if (holds_any(call, {"SetTimeStep", "Periodic", "isible", "_Put", "Loading", "Damping",
                                "SourcePoint", "Boundary", "Network", "dilation", "tact_behav_",
                                "bulk_behav_Set", "DrivenValue", "AddDof", "RBDY2_Set", "RBDY3_Set"})) {
      box_.remarks.caveat(origin, fmt::format("the call of {} is left out", call.substr(0, 60)));
    }
  }

  Datbox& box_;
  std::filesystem::path path_;
  std::map<std::string, std::optional<double>> values_;
  std::size_t line_ = 0;
  double loop_ = 0;  // the rounds of the last loop, if they are known
};

}  // namespace

void read_commands(Datbox& box) {
  std::error_code error;
  const std::filesystem::path folder = std::filesystem::weakly_canonical(box.folder, error);
  const std::filesystem::path script = folder.parent_path() / "command.py";
  const bool has_table = std::filesystem::exists(folder / "COMMAND.DAT", error);
  if (folder.filename() == "DATBOX" && std::filesystem::exists(script, error)) {
    CommandScript(box, script).read();
    if (has_table) box.remarks.note(box.at("COMMAND.DAT"), "not read, since command.py takes its place");
  } else if (has_table) {
    read_command_table(box, box.folder / "COMMAND.DAT");
  } else {
    box.remarks.note({"DATBOX", ""},
                     "there is no command.py beside it; add the periods that the commands give, if any");
  }
  if (box.dimension == 2) box.periods[1] = 0;
  if (!(box.time_step > 0)) box.time_step.reset();
}

}  // namespace riprap::lmgc90
