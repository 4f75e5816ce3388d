#include "host/bench/bench_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "host/report/chart.hpp"
#include "host/report/page.hpp"
#include "kernels/core/config.hpp"

namespace riprap {

namespace {

using Cells = std::vector<std::string>;

constexpr const char* race_method =
    "Each route runs the same scene from the same start, and is compared with the first. Times leave out "
    "making the grains and writing "
    "files.";

Cells race_heads() {
  return {"study", "grains", "steps", "route", "seconds", "times sooner", "result"};
}

std::string outcome_of(const Race& race, const Finish& finish) {
  if (!finish.failure.empty()) return finish.failure;
  if (!race.agrees(finish)) return "WRONG: other bits than the first route's";
  if (&finish != &race.finishes.front())
    return finish.seconds ? "the same bits" : "the same bits; a stand-in, not a GPU";
  if (!race.is_whole) return "cut short; see --max-seconds";
  return race.result_name.empty() ? "done" : race.result_name + " " + short_number(race.result);
}

Cells cells_of(const Race& race, const Finish& finish) {
  return {race.study,
          std::to_string(race.grains),
          std::to_string(race.steps),
          finish.route,
          finish.seconds ? fmt::format("{:.2f}", *finish.seconds) : "-",
          finish.seconds ? fmt::format("{:.2f}", race.speed_up(finish)) : "-",
          outcome_of(race, finish)};
}

std::string line_of(const Cells& c) {
  return fmt::format("{:<12} {:>8} {:>7} {:<18} {:>8} {:>12}  {}\n", c[0], c[1], c[2], c[3], c[4], c[5],
                     c[6]);
}

std::string speed_up_figure(const std::vector<Race>& races) {
  if (races.size() < 2 || races.front().finishes.size() < 2) return "";
  Chart chart{"grains", "times sooner", {}, true};
  for (const Race& race : races) {
    if (chart.curves.empty() || chart.curves.back().label != race.study)
      chart.curves.push_back({race.study, {}, {}});
    chart.curves.back().x.push_back(static_cast<double>(race.grains));
    chart.curves.back().y.push_back(race.speed_up(race.finishes.back()));
  }
  const std::vector<Finish>& routes = races.front().finishes;
  return figure(chart_svg(chart),
                fmt::format("'{}' against '{}'", routes.back().route, routes.front().route));
}

}  // namespace

std::string race_header() {
  return fmt::format("\n{}\n\n{}", race_method, line_of(race_heads()));
}

std::string race_lines(const Race& race) {
  std::string text;
  for (const Finish& finish : race.finishes) text += line_of(cells_of(race, finish));
  return text;
}

std::string bench_json(const BenchResults& results) {
  using Json = nlohmann::ordered_json;
  Json all{{"version", version}, {"command", results.command}, {"finished", results.is_finished}};
  for (const RouteHardware& item : results.hardware) {
    all["hardware"][item.route]["description"] = item.description;
    if (item.bytes_per_second) all["hardware"][item.route]["bytes_per_second"] = *item.bytes_per_second;
  }
  all["studies"] = all["timings"] = Json::array();
  for (const Race& race : results.races) {
    for (const Finish& finish : race.finishes) {
      Json entry{{"study", race.study},    {"grains", race.grains}, {"steps", race.steps},
                 {"whole", race.is_whole}, {"route", finish.route}, {"state_hash", finish.hash}};
      if (!race.result_name.empty() && race.agrees(finish)) entry["results"][race.result_name] = race.result;
      if (finish.seconds) entry.update({{"seconds", *finish.seconds}, {"speed_up", race.speed_up(finish)}});
      if (!finish.failure.empty()) entry["failure"] = finish.failure;
      all["studies"].push_back(entry);
    }
  }
  for (const Timing& t : results.timings) {
    Json entry{{"dimension", t.dimension}, {"grains", t.grains}, {"contacts", t.contacts},
               {"route", t.route},         {"sweeps", t.sweeps}, {"residual", t.residual},
               {"timed", t.timed}};
    if (t.timed) {
      entry.update({{"ns_per_contact_per_sweep", t.nanoseconds},
                    {"contact_updates_per_second", 1e9 / t.nanoseconds},
                    {"sweep_speed_up", t.sweep_speed_up},
                    {"step_speed_up", t.step_speed_up},
                    {"bandwidth_share", t.bandwidth_share}});
      for (std::size_t phase = 0; phase < PhaseTimes::names.size(); ++phase) {
        entry["seconds"][PhaseTimes::names[phase]] = t.phases.seconds[phase];
      }
    }
    all["timings"].push_back(entry);
  }
  return all.dump(2) + "\n";
}

std::string bench_html(const BenchResults& results) {
  std::vector<std::string> warnings;
  if (!results.is_finished) warnings.emplace_back(unfinished_notice);
  if (!results.without_gpu.empty()) warnings.push_back("No GPU was timed: " + results.without_gpu + ".");
  std::vector<Cells> rows{race_heads()};
  for (const Race& race : results.races) {
    for (const Finish& finish : race.finishes) {
      rows.push_back(cells_of(race, finish));
      if (!race.agrees(finish))
        warnings.push_back(
            fmt::format("{}, {} grains, {}: {}.", race.study, race.grains, finish.route, rows.back().back()));
    }
  }
  const std::string races = results.races.empty() ? "" : figure(text_table(rows, true), race_method, true);
  const std::string sweeps =
      figure(bench_svg(results.timings), "One step of a dense sample, to a residual of 1e-4.");
  std::string steps;
  for (const Timing& timing : results.timings) steps += timing_line(timing);
  if (!steps.empty()) steps = "<pre>" + escaped(timing_header() + steps) + "</pre>\n";
  return page(fmt::format("riprap {} on this machine", version),
              notices(warnings) + "<pre>" +
                  escaped(results.command + "\n\n" + hardware_text(results.hardware)) + "</pre>\n" +
                  section("Time to the same result", races + speed_up_figure(results.races) + sweeps) +
                  steps);
}

}  // namespace riprap
