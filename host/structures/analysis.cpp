#include "host/structures/analysis.hpp"

#include <fmt/format.h>

#include "host/output/tables.hpp"
#include "host/util/text.hpp"

namespace riprap::exact {

std::unique_ptr<Analysis> checked_analysis(const Scene& scene, Device& device) {
  const ModelKind kind = scene.structure.kind;
  std::unique_ptr<Analysis> analysis = kind == ModelKind::frame         ? frame_analysis(scene)
                                       : kind == ModelKind::plate       ? plate_analysis(scene)
                                       : kind == ModelKind::phase_field ? phase_field_analysis(scene, device)
                                                                        : static_analysis(scene);
  for (auto stage = scene.stages.rbegin(); stage != scene.stages.rend(); ++stage)
    analysis->enter_stage(*stage);
  return analysis;
}

double largest_in(const Series& series, const std::string& column) {
  double most = 0;
  for (const double value : series.column(column)) most = std::max(most, std::abs(value));
  return most;
}

void add_energy_error(const Series& series, Outcome& outcome) {
  const double scale = std::max(largest_in(series, "energy"), largest_in(series, "work"));
  const double error = scale > 0 ? largest_in(series, "energy_error") / scale : 0;
  outcome.results.add("relative_energy_error", error);
  if (error > 1e-4)
    outcome.warnings.push_back(
        fmt::format("The energy balance misses by {:.2g} of the energy involved.", error));
}

std::string named_csv(const std::string& header, const std::vector<std::string>& names, const Series& rows) {
  if (names.empty()) return header + "\n";
  const std::vector<std::string> lines = split(series_csv(rows), '\n');
  std::string text;
  for (std::size_t k = 0; k <= names.size(); ++k)
    text += (k == 0 ? header : names[k - 1]) + "," + lines[k] + "\n";
  return text;
}

}  // namespace riprap::exact
