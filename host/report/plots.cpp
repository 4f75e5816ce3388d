#include "host/report/plots.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/report/page.hpp"

namespace riprap {

std::string in_words(std::string name) {
  std::replace(name.begin(), name.end(), '_', ' ');
  return name;
}

Chart chart_of(const Series& series, const std::string& x, const std::string& y_label,
               const std::vector<std::string>& columns) {
  Chart chart{in_words(x), y_label};
  for (const std::string& column : columns) {
    if (series.has(column))
      chart.curves.push_back({in_words(column), series.column(x), series.column(column)});
  }
  return chart;
}

std::string plot(const Series& series, const std::string& x, const std::string& y_label,
                 const std::vector<std::string>& columns, const std::string& caption, bool log_y) {
  Chart chart = chart_of(series, x, y_label, columns);
  chart.log_y = log_y;
  return figure(chart_svg(chart), caption);
}

std::string results_table(const Row& results) {
  std::vector<std::vector<std::string>> rows;
  rows.reserve(results.values.size());
  for (const auto& [name, value] : results.values) rows.push_back({in_words(name), short_number(value)});
  return text_table(rows);
}

std::vector<std::string> with_status(std::vector<std::string> warnings, const std::string& status,
                                     const std::string& stage, const std::string& error) {
  if (status == "done") return warnings;
  warnings.insert(
      warnings.begin(),
      fmt::format("The run {} in stage '{}', so these results are partial. {}",
                  status == "failed" ? "failed" : (status == "running" ? "is still" : "was interrupted"),
                  stage, error));
  return warnings;
}

std::string scene_details(const std::string& text) {
  return "<details><summary>The scene as it ran</summary><pre>" + escaped(text) + "</pre></details>\n";
}

std::string heat_colour(double value, double top) {
  const double level = top > 0 ? std::min(value / top, 1.0) : 0;
  return fmt::format("hsl({:.0f} 80% {:.0f}%)", 55 - 55 * level, 90 - 60 * level);
}

}  // namespace riprap
