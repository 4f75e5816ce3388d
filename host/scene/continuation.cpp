#include "host/scene/continuation.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/scene/sections.hpp"
#include "host/util/text.hpp"

namespace riprap {

namespace {

bool may_change(const std::string& key, const std::vector<std::string>& begun_stages, bool study_has_begun,
                bool fields_have_begun) {
  const std::vector<std::string> parts = split(key, '.');
  if (parts[0] == "study")
    return !study_has_begun || key == "study.prepared_by" || key == "study.steady_from";
  if (parts[0] == "fields") return !fields_have_begun;
  if (parts[0] != "stages")
    return (parts[0] == "output" && key != "output.follow") || key == "title" || key == "caveats" ||
           key == "riprap_version";
  if (std::find(begun_stages.begin(), begun_stages.end(), parts[1]) == begun_stages.end()) return true;
  return parts[2] == "output" || key.ends_with(".repeat.times") ||
         (parts[1] == begun_stages.back() && (parts[2] == "duration" || parts[2] == "stop"));
}

// A run's folder may have moved since; the grains themselves are in the checkpoint.
std::string comparable(const std::string& key, const std::string& value) {
  return key.ends_with(".file") || key.ends_with(".outlines") ? value.substr(value.rfind('/') + 1) : value;
}

// Before there was an accuracy, a checkpoint wrote these out for a scene that gave none.
bool was_default(const std::string& key, const Scene& before) {
  if (before.names_accuracy || before.is_structure()) return false;
  const auto holds = [&](const char* name, double value) {
    return key == name && before.settings.contains(key) && std::stod(before.settings.at(key).value) == value;
  };
  return holds("solver.tolerance", 1e-4) || holds("solver.max_sweeps", 1000);
}

[[noreturn]] void refuse(const Origin& origin, const std::string& difference) {
  origin.fail(
      difference +
      ". With --resume, only the output, the end of the current stage and later stages may change; repeat "
      "any --set of the first run, or run the scene.toml in its folder");
}

}  // namespace

void check_continuation(const Scene& before, const Scene& now, std::size_t stage, double elapsed) {
  std::vector<std::string> begun = names_of(before.stages);
  begun.resize(stage + 1);
  std::vector<std::string> begun_now = names_of(now.stages);
  begun_now.resize(stage + 1);
  const auto same_names = [&](const char* key, const std::vector<std::string>& old,
                              const std::vector<std::string>& names) {
    if (old != names)
      refuse({now.path.string(), key}, fmt::format("the checkpoint has, in order: {}", fmt::join(old, ", ")));
  };
  if (before.structure.kind != now.structure.kind)
    refuse(now.structure.origin, "the checkpoint is of another model");
  same_names("stages", begun, begun_now);
  same_names("materials", names_of(before.materials), names_of(now.materials));
  same_names("grains", names_of(before.groups), names_of(now.groups));
  same_names("sinks", names_of(before.sinks), names_of(now.sinks));
  same_names("zones", names_of(before.zones), names_of(now.zones));
  same_names("walls", names_of(before.walls), names_of(now.walls));
  same_names("meshes", names_of(before.meshes), names_of(now.meshes));
  same_names("meshes", names_of(before.sets), names_of(now.sets));

  const bool study_has_begun = std::min(before.study.loaded_by.value_or(stage + 1),
                                        now.study.loaded_by.value_or(stage + 1)) <= stage ||
                               std::min(before.study.sheared_by.value_or(stage + 1),
                                        now.study.sheared_by.value_or(stage + 1)) <= stage;
  const auto has_fields_by_now = [&](const Scene& scene) {
    return scene.fields &&
           (scene.fields->stage < stage || (scene.fields->stage == stage && scene.fields->after < elapsed));
  };
  const bool fields_have_begun = has_fields_by_now(before) || has_fields_by_now(now);
  for (const auto& [key, setting] : now.settings) {
    if (may_change(key, begun, study_has_begun, fields_have_begun)) continue;
    const auto old = before.settings.find(key);
    if (old == before.settings.end()) refuse({setting.place, key}, "the checkpoint was made without it");
    if (comparable(key, old->second.value) != comparable(key, setting.value) &&
        !(was_default(key, before) && setting.value == std::to_string(SolverSettings{}.max_sweeps))) {
      refuse({setting.place, key},
             fmt::format("{}, but the checkpoint was made with {}", setting.value, old->second.value));
    }
  }
  for (const auto& [key, setting] : before.settings) {
    if (!may_change(key, begun, study_has_begun, fields_have_begun) && !now.settings.contains(key) &&
        !was_default(key, before)) {
      refuse({now.path.string(), key},
             fmt::format("missing, but the checkpoint was made with {}", setting.value));
    }
  }
  if (now.stages[stage].end() < elapsed) {
    const std::string key = "stages." + begun.back() + ".duration";
    Origin{now.settings.at(key).place, key}.fail(
        fmt::format("the checkpoint is already {:.6g} into this stage", elapsed));
  }
}

}  // namespace riprap
