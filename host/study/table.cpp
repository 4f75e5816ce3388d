#include "host/study/table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>

#include "host/files/files.hpp"
#include "host/measures/statistics.hpp"
#include "host/report/chart.hpp"
#include "host/report/page.hpp"
#include "host/util/series.hpp"
#include "host/util/text.hpp"

namespace riprap {

namespace {

using Json = nlohmann::ordered_json;
using Combinations = std::vector<std::vector<std::string>>;

Json summary_in(const std::filesystem::path& folder) {
  return Json::parse(std::ifstream(folder / "summary.json"), nullptr, false);
}

bool is_done(const std::filesystem::path& folder) {
  const Json summary = summary_in(folder);
  return summary.is_object() && summary.value("status", "") == "done";
}

// The error is that of the scatter between seeds, or that which the runs give themselves, whichever is
// larger.
Row means_of(const Series& runs, std::size_t failed) {
  const auto count = static_cast<double>(runs.rows.size());
  Row row;
  row.add("runs", count);
  row.add("failed", static_cast<double>(failed));
  for (const std::string& name : runs.names) {
    if (name.ends_with("_error") && runs.has(name.substr(0, name.size() - 6))) continue;
    const double own = runs.has(name + "_error") ? mean_of(runs.column(name + "_error")) : undefined;
    row.add(name, mean_of(runs.column(name)));
    row.add(name + "_error", std::fmax(deviation_of(runs.column(name)), own) / std::sqrt(count));
  }
  return row;
}

Series gather(const std::filesystem::path& folder, std::size_t point_count, const std::vector<Case>& cases,
              std::vector<std::string>& notes) {
  std::vector<Series> runs(point_count);
  std::vector<std::size_t> failed(point_count);
  for (const Case& run : cases) {
    const std::string label = fmt::format("{} ({})", run.name, fmt::join(run.overrides, ", "));
    if (!run.error.empty() || !is_done(folder / run.name)) {
      failed[run.point] += run.error.empty() ? 0 : 1;
      notes.push_back(label + (run.error.empty() ? " is not finished." : " failed: " + run.error));
      continue;
    }
    const Json summary = summary_in(folder / run.name);
    Row row;
    for (const auto& [name, value] : summary.at("results").items())
      row.add(name, value.is_number() ? value.get<double>() : undefined);
    runs[run.point].append(row);
    for (const Json& warning : summary.at("warnings"))
      notes.push_back(label + ": " + warning.get<std::string>());
  }
  Series table;
  for (std::size_t point = 0; point < point_count; ++point)
    table.append(means_of(runs[point], failed[point]));
  return table;
}

// A varied value is TOML, which also has hexadecimal numbers.
double number_in(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  if (text.starts_with("0x")) {
    const std::optional<std::int64_t> whole = whole_number(text.substr(2), 16);
    return whole ? static_cast<double>(*whole) : undefined;
  }
  return text.starts_with("+-") ? undefined : unbounded_number(text).value_or(undefined);
}

// Quoted if need be, and never a formula to a spreadsheet.
std::string csv_field(const std::string& text) {
  if (!std::isnan(number_in(text))) return text;
  std::string field = text.find_first_of("=+-@") == 0 ? "'" : "";
  for (const char c : text) field.append(c == '"' ? 2 : 1, c);
  return text.find_first_of(",\"\n") == std::string::npos ? field : '"' + field + '"';
}

std::string table_csv(const std::vector<Variation>& variations, const Combinations& points,
                      const Series& table) {
  std::string text;
  for (const Variation& variation : variations) text += csv_field(variation.key) + ",";
  text += fmt::format("{}\n", fmt::join(table.names, ","));
  for (std::size_t point = 0; point < points.size(); ++point) {
    for (const std::string& value : points[point]) text += csv_field(value) + ",";
    text += fmt::format("{}\n", fmt::join(table.rows[point], ","));
  }
  return text;
}

// The first variation runs along a curve, and each combination of the others has its own.
std::string plot(const Combinations& points, std::size_t per_curve, const Series& table,
                 const std::string& x_label, const std::vector<double>& x, const std::string& y,
                 bool log_x = false) {
  Chart chart{x_label, y, {}, log_x};
  for (std::size_t point = 0; point < points.size(); ++point) {
    if (point % per_curve == 0) {
      chart.curves.push_back(
          {fmt::format("{}", fmt::join(points[point].begin() + 1, points[point].end(), ", ")), {}, {}});
    }
    chart.curves.back().x.push_back(x[point]);
    chart.curves.back().y.push_back(table.at(point, y));
    chart.curves.back().error.push_back(table.at(point, y + "_error"));
  }
  return figure(chart_svg(chart), "Bars are standard errors.");
}

// Whether a result changes along the first curve by more than noise would.
bool varies(const Series& table, const std::string& name, std::size_t per_curve) {
  const std::vector<double> values = table.column(name);
  const Values first = Values(values).first(per_curve);
  return deviation_of(first) > 0.1 * std::abs(mean_of(first));
}

std::string charts_html(const std::vector<Variation>& variations, const Combinations& points,
                        const Series& table) {
  if (variations.empty()) return "";
  const std::size_t per_curve = variations.front().values.size();
  std::string html;
  for (const std::string number : {"cohesion_number", "inertial_number"}) {
    if (!table.has(number) || !varies(table, number, per_curve)) continue;
    html +=
        plot(points, per_curve, table, number, table.column(number), "friction", number == "inertial_number");
  }
  std::vector<double> varied;
  for (const std::vector<std::string>& point : points) varied.push_back(number_in(point.front()));
  for (const char* name :
       {"friction", "steady_solid_fraction", "peak_stress_ratio", "solid_fraction", "coordination"}) {
    if (table.has(name)) html += plot(points, per_curve, table, variations.front().key, varied, name);
  }
  return html;
}

std::string table_html(const std::vector<Variation>& variations, const Combinations& points,
                       const Series& table) {
  std::vector<std::vector<std::string>> rows(1);
  for (const Variation& variation : variations) rows[0].push_back(variation.key);
  rows.insert(rows.end(), points.begin(), points.end());
  for (const std::string name : {"runs", "friction", "cohesion_number", "inertial_number",
                                 "peak_stress_ratio", "solid_fraction", "coordination"}) {
    if (!table.has(name)) continue;
    rows[0].push_back(name);
    for (std::size_t point = 0; point < points.size(); ++point) {
      const double error = name == "runs" ? undefined : table.at(point, name + "_error");
      rows[point + 1].push_back(short_number(table.at(point, name)) +
                                (error > 0 ? fmt::format(" ± {:.2g}", error) : ""));
    }
  }
  return "<h2>Table</h2>\n" + text_table(rows, true);
}

}  // namespace

void write_sweep_results(const std::filesystem::path& folder, const std::string& title,
                         const std::vector<Variation>& variations, const std::vector<Case>& cases) {
  const Combinations points = combinations_of(variations);
  std::vector<std::string> notes;
  const Series table = gather(folder, points.size(), cases, notes);
  write_file(folder / "sweep.csv", table_csv(variations, points, table));
  write_file(
      folder / "report.html",
      page("Sweep: " + title, notices(notes) + section("Results", charts_html(variations, points, table)) +
                                  table_html(variations, points, table)));
}

}  // namespace riprap
