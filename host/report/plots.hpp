// The parts that every run's report is made of.
#pragma once

#include "host/report/chart.hpp"
#include "host/util/series.hpp"

namespace riprap {

std::string in_words(std::string name);

// Columns that the series lacks are left out.
Chart chart_of(const Series& series, const std::string& x, const std::string& y_label,
               const std::vector<std::string>& columns);
std::string plot(const Series& series, const std::string& x, const std::string& y_label,
                 const std::vector<std::string>& columns, const std::string& caption, bool log_y = false);

std::string results_table(const Row& results);
// First says so if the run did not reach its end.
std::vector<std::string> with_status(std::vector<std::string> warnings, const std::string& status,
                                     const std::string& stage, const std::string& error);
std::string scene_details(const std::string& text);

// From pale at zero to dark at `top`.
std::string heat_colour(double value, double top);

}  // namespace riprap
