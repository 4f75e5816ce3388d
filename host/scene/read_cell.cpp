#include <algorithm>

#include "host/scene/sections.hpp"

namespace riprap {

void read_periods(const Table& periodic, Scene& scene) {
  periodic.allow(axes_of(scene));
  for (std::size_t axis = 0; axis < axis_names.size(); ++axis) {
    if (!periodic.has(axis_names[axis])) continue;
    const std::vector<double> ends = periodic.numbers(axis_names[axis], 2, any_number);
    scene.periodic[axis] = {ends[0], ends[1]};
    scene.periodic_origins[axis] = periodic.origin(axis_names[axis]);
    if (ends[0] >= ends[1]) scene.periodic_origins[axis].fail("expected [low, high] with low below high");
  }
}

CellControl read_cell_control(const Table& table, const Scene& scene, CellControl control) {
  std::vector<std::string> keys = axes_of(scene);
  keys.insert(keys.end(), {"shear_rate", "ramp"});
  const auto periodic = std::count_if(scene.periodic.begin(), scene.periodic.end(),
                                      [](const auto& p) { return p.has_value(); });
  for (const std::string& key : keys) {
    if (table.has(key) && periodic < scene.dimension)
      table.origin(key).fail("only a cell that is periodic on every axis can deform");
  }
  if (scene.stages.empty() && table.origin().key == "cell") keys.emplace_back("periodic");
  table.allow(keys);

  if (std::ranges::any_of(keys, [&](const std::string& key) { return table.has(key); })) {
    control.ramp = read_ramp(table, scene);
    control.since_stage = scene.stages.size();
  }
  control.shear_rate = table.optional_number("shear_rate", any_number).value_or(control.shear_rate);
  for (std::size_t axis = 0; axis < axis_names.size(); ++axis) {
    if (!table.has(axis_names[axis])) continue;
    const Table own = table.table(axis_names[axis]);
    own.allow({"stress", "strain_rate"});
    if (own.has("stress") == own.has("strain_rate"))
      own.origin().fail("expected either `stress` or `strain_rate`");
    control.stress[axis] = own.optional_number("stress", any_number);
    control.strain_rate[axis] = own.optional_number("strain_rate", any_number).value_or(0);
  }
  return control;
}

}  // namespace riprap
