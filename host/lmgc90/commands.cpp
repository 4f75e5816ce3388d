// What LMGC90 takes from its commands, not from DATBOX: the steps, the periods and a membrane.
#include <fmt/format.h>

#include "host/files/files.hpp"
#include "host/files/word_lines.hpp"
#include "host/lmgc90/lines.hpp"
#include "host/lmgc90/python_statements.hpp"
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
    for (const Statement& statement : python_statements(read_text(path_, {box_.folder.string(), ""}))) {
      const std::string_view text = statement.text;
      origin_ = {fmt::format("{}:{}", path_.string(), statement.line), ""};
      while (blocks_.size() > 1 && blocks_.back().indent >= statement.indent) blocks_.pop_back();
      const std::size_t open = text.find('(');
      const std::size_t start = text.find_last_of(" .=", open) + 1;
      std::string_view call;
      std::string arguments;
      if (open != std::string_view::npos && start <= open) {
        call = text.substr(start, open - start);
        arguments = text.substr(open + 1, text.rfind(')') - open - 1);
        std::erase_if(arguments, [](char c) { return c == '[' || c == ']' || c == ' '; });
      }
      if (text.ends_with(':')) {
        enter(statement, call, split(arguments, ','));
        continue;
      }
      if (const std::size_t sign = text.rfind('=', open); sign != std::string_view::npos)
        assign(text.substr(0, sign), value_of(text.substr(sign + 1)));
      if (text == "break" && box_.steps)
        box_.remarks.note(origin_, "the loop may end sooner than the scene does");
      if (!call.empty()) follow(call, split(arguments, ','));
    }
    if (!counts_steps_ || !(box_.steps >= 1)) box_.steps.reset();
  }

 private:
  struct Block {
    std::size_t indent = 0;
    std::optional<double> runs = 1;  // how often, in all; none if that cannot be told
  };

  // Under an `if`, in a loop or among several names, its value cannot be told.
  void assign(std::string_view target, std::optional<double> value) {
    std::string names(trimmed(target));
    const bool is_sure = blocks_.back().runs == 1 && names.find_first_of(" ,=+-*/%[") == std::string::npos;
    std::ranges::replace_if(
        names, [](char c) { return std::string_view(",=+-*/%[:").find(c) != std::string_view::npos; }, ' ');
    for (const std::string& name : split(names, ' ')) values_[name] = is_sure ? value : std::nullopt;
  }

  void enter(const Statement& statement, std::string_view call, const std::vector<std::string>& arguments) {
    const std::string_view text = statement.text;
    std::optional<double> rounds;
    if (text.starts_with("with ") || text.starts_with("try") || text.starts_with("if __name__")) rounds = 1;
    if (text.starts_with("for ")) {
      const std::vector<double> values = values_of(arguments);
      if (call.ends_with("range") && !values.empty() && values.size() == arguments.size() &&
          (values.size() < 3 || values[2] == 1))
        rounds = std::max(0.0, values.size() > 1 ? values[1] - values[0] : values[0]);
      assign(text.substr(0, text.find(" in ")), std::nullopt);
    }
    const std::optional<double> outer = blocks_.back().runs;
    blocks_.push_back({statement.indent, rounds && outer ? std::optional(*rounds * *outer) : std::nullopt});
  }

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

  // Of those that are plain.
  [[nodiscard]] std::vector<double> values_of(const std::vector<std::string>& arguments) const {
    std::vector<double> values;
    for (const std::string& argument : arguments) {
      if (const std::optional<double> value = value_of(argument.substr(argument.find('=') + 1)))
        values.push_back(*value);
    }
    return values;
  }

  void follow(std::string_view call, const std::vector<std::string>& arguments) {
    const std::vector<double> values = values_of(arguments);
    const std::optional<double> runs = blocks_.back().runs;
    const bool is_plain = runs > 0 && !values.empty() && values.size() == arguments.size();
    const auto is_body = [&](double number) {
      return number >= 1 && number <= static_cast<double>(box_.bodies.size()) && number == std::floor(number);
    };
    if (call == "IncrementStep") {
      box_.steps = box_.steps.value_or(0) + runs.value_or(0);
      counts_steps_ = counts_steps_ && runs;
    } else if (call.starts_with("ReadIni") || call == "TimeEvolution_SetInitialTime") {
      if (!trimmed(arguments.empty() ? "" : arguments[0]).empty() && (values.empty() || values[0] != 0))
        box_.remarks.caveat(origin_, fmt::format("the call of {} is left out; the scene starts from DOF.INI",
                                                 call.substr(0, 60)));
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
            {static_cast<std::size_t>(values[0]), static_cast<std::size_t>(values[1])}, values[3], origin_};
    } else if (holds_any(call, {"SetTimeStep", "Periodic", "isible", "_Put", "Loading", "Damping",
                                "SourcePoint", "Boundary", "Network", "dilation", "tact_behav_",
                                "bulk_behav_Set", "DrivenValue", "AddDof", "RBDY2_Set", "RBDY3_Set"})) {
      box_.remarks.caveat(origin_, fmt::format("the call of {} is left out", call.substr(0, 60)));
    }
  }

  Datbox& box_;
  std::filesystem::path path_;
  std::map<std::string, std::optional<double>> values_;
  std::vector<Block> blocks_{1};
  Origin origin_;
  bool counts_steps_ = true;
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
