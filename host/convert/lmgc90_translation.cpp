#include "host/convert/lmgc90_translation.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/scene/document.hpp"

namespace riprap::lmgc90 {

SceneDraft draft_of(Datbox box) {
  SceneDraft draft{.dimension = box.dimension, .time_step = box.time_step, .steps = box.steps};
  Materials materials(box);
  const std::vector<const Body*> walls =
      (box.dimension == 2 ? add_grains<2> : add_grains<3>)(box, materials, draft);
  if (draft.groups.empty()) {
    const std::vector<std::string> reasons = box.remarks.listed(true);
    Origin{box.folder.string(), ""}.fail(fmt::format("it holds no body that could become a grain{}{}",
                                                     reasons.empty() ? "" : ": ", fmt::join(reasons, "; ")));
  }
  add_walls(walls, box, materials, draft);
  draft.tables = materials.tables() + draft.tables;
  if (!box.gravity)
    box.remarks.note(box.at("BULK_BEHAV.DAT"), "it has no $gravy, so gravity is LMGC90's default");
  draft.top =
      "gravity = " +
      draft.vector(box.gravity.value_or(box.dimension == 2 ? Triple{0, -9.81} : Triple{0, 0, -9.81})) + "\n";
  if (materials.has_heat()) draft.top += "temperature = " + toml_number(box.temperature.value_or(0)) + "\n";
  for (std::size_t axis = 0; axis < 2; ++axis) {
    if (box.periods[axis] > 0)
      draft.top +=
          fmt::format("cell.periodic.{} = [0.0, {}]\n", axis_names[axis], toml_number(box.periods[axis]));
  }
  draft.notes = box.remarks.listed(false);
  draft.caveats = box.remarks.listed(true);
  return draft;
}

}  // namespace riprap::lmgc90
