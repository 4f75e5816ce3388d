#include "host/convert/scene_draft.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/geometry/outline.hpp"
#include "host/scene/document.hpp"
#include "host/scene/vectors.hpp"

namespace riprap {

namespace {

// Takes the rows that have a clump's number. Each clump is a variant, drawn about its first sphere.
template <int D>
void add_clumps(const std::string& material, std::vector<GrainRow>& rows, SceneDraft& draft) {
  std::map<std::int64_t, std::vector<GrainRow>> clumps;
  for (const GrainRow& row : rows) {
    if (row.clump >= 0) clumps[row.clump].push_back(row);
  }
  if (std::erase_if(rows, [](const GrainRow& row) { return row.clump >= 0; }) == 0) return;
  const std::string name = material + "_clumps";
  SceneDraft::Group& group = draft.groups.emplace_back(
      SceneDraft::Group{name, fmt::format("material = \"{}\"\nshape = \"{}\"\n", material, name)});
  draft.tables += fmt::format("\n[shapes.{}]\nspheres = [\n", name);
  for (const auto& [number, spheres] : clumps) {
    const Origin origin{fmt::format("clump {}", number), ""};
    if (spheres.size() > 1000) origin.fail("expected at most 1000 spheres");
    Outline<D> outline;
    std::vector<std::string> texts;
    for (const GrainRow& sphere : spheres) {
      const Vec<D>& point =
          outline.points.emplace_back(to_vec<D>(sphere.position) - to_vec<D>(spheres[0].position));
      std::vector<double> row(point.entries, point.entries + D);
      row.push_back(outline.radii.emplace_back(sphere.radius));
      texts.push_back(rounded_list(row, sphere.radius));
    }
    draft.tables += fmt::format("  [{}],\n", fmt::join(texts, ", "));
    const SizedOutline<D> shape = sized(outline, origin);
    GrainRow row{.radius = shape.radius,
                 .variant = static_cast<double>(group.rows.size()),
                 .orientation = Vec<4>{{1}}};
    std::copy_n((to_vec<D>(spheres[0].position) + shape.centre).entries, D, row.position.begin());
    group.rows.push_back(row);
    group.ids.push_back(static_cast<std::size_t>(number));
  }
  draft.tables += "]\n";
}

}  // namespace

std::string rounded_list(const std::vector<double>& values, double size, int digits) {
  double noise = size;
  for (int k = 0; k < digits; ++k) noise /= 10;
  std::vector<std::string> texts;
  texts.reserve(values.size());
  for (const double value : values)
    texts.push_back(std::abs(value) <= noise ? "0" : fmt::format("{:.{}g}", value, digits));
  return fmt::format("[{}]", fmt::join(texts, ", "));
}

std::string SceneDraft::vector(const Triple& entries) const {
  std::vector<std::string> numbers;
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(dimension); ++axis)
    numbers.push_back(toml_number(entries[axis] + 0.0));
  return fmt::format("[{}]", fmt::join(numbers, ", "));
}

SceneDraft draft_of(const Imported& grains) {
  SceneDraft draft{.dimension = grains.dimension, .notes = grains.notes, .caveats = grains.caveats};
  const auto note = [&](const std::string& text) {
    draft.notes.push_back(grains.path.string() + ": " + text);
  };
  for (std::size_t axis = 0;
       grains.box && grains.periodic && axis < static_cast<std::size_t>(grains.dimension); ++axis) {
    if ((*grains.periodic)[axis])
      draft.top += fmt::format("cell.periodic.{} = [{}, {}]\n", axis_names[axis],
                               toml_number((*grains.box)[0][axis]), toml_number((*grains.box)[1][axis]));
  }
  if (grains.box && !grains.periodic)
    note(fmt::format("it does not say whether its box, from {} to {}, is periodic; the scene has none",
                     draft.vector((*grains.box)[0]), draft.vector((*grains.box)[1])));
  std::map<std::int64_t, std::vector<GrainRow>> by_type;
  for (const GrainRow& row : grains.rows) by_type[row.type].push_back(row);
  for (auto& [type, rows] : by_type) {
    const std::string name = fmt::format("type{}", type);
    const auto [least, most] = std::minmax_element(
        rows.begin(), rows.end(), [](const GrainRow& a, const GrainRow& b) { return a.density < b.density; });
    if (most->density > (1 + 1e-4) * least->density)
      draft.caveats.push_back(
          fmt::format("the densities of {} run from {:g} to {:g}; all get the first grain's", name,
                      least->density, most->density));
    draft.tables += fmt::format("\n[materials.{}]\ndensity = {}\n", name, toml_number(rows[0].density));
    (grains.dimension == 2 ? add_clumps<2> : add_clumps<3>)(name, rows, draft);
    if (!rows.empty())
      draft.groups.push_back({name, fmt::format("material = \"{}\"\n", name), std::move(rows)});
  }
  draft.tables += "\n[contacts.default]\nfriction = 0.0\n";
  note("it has no contact law, walls or gravity; add those to the scene");
  return draft;
}

std::string scene_text(SceneDraft& draft, const std::string& stem) {
  if (!draft.steps)
    draft.notes.emplace_back("no duration can be told from the source; the scene's is a placeholder");
  std::string text = "# Converted by riprap. What was left out or assumed:\n";
  for (const std::string& note : draft.notes) {
    const std::string quoted = toml_string(note);
    text += "# - " + quoted.substr(1, quoted.size() - 2) + "\n";
  }
  text += fmt::format("format = 1\ndimension = {}\n{}", draft.dimension, draft.top);
  if (!draft.caveats.empty()) {
    text += "# Every run warns of these. Remove each once you have dealt with it.\ncaveats = [\n";
    for (const std::string& caveat : draft.caveats) text += "  " + toml_string(caveat) + ",\n";
    text += "]\n";
  }
  text += draft.tables;
  for (const SceneDraft::Group& group : draft.groups)
    text += fmt::format("\n[grains.{}]\n{}file = {}\n", group.name, group.keys,
                        toml_string(stem + "-" + group.name + ".csv"));
  text += "\n[[stages]]\nname = \"run\"\n";
  if (draft.time_step) text += fmt::format("time_step = {}\n", toml_number(*draft.time_step));
  return text + fmt::format("duration = {}\n",
                            toml_number(draft.time_step.value_or(1e-4) * draft.steps.value_or(100)));
}

}  // namespace riprap
