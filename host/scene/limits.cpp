#include "host/scene/limits.hpp"

#include <fmt/format.h>

#include "kernels/laws/catalogue.hpp"

namespace riprap {

namespace {

using Found = std::optional<Origin>;

template <class Member>
Found group_with(const Scene& scene, Member member) {
  for (const GrainGroup& group : scene.groups) {
    if (group.*member) return Origin{group.origin.place, "grains." + group.name};
  }
  return std::nullopt;
}

Found key_if(bool is_used, const Scene& scene, const std::string& key) {
  const auto setting = scene.settings.lower_bound(key);
  const bool is_set = setting != scene.settings.end() && setting->first.starts_with(key);
  return is_used ? Found({is_set ? setting->second.place : scene.path.string(), key}) : std::nullopt;
}

template <class Holds>
Found contact_where(const Stage& stage, const Holds& holds) {
  const auto found = std::find_if(stage.contacts.begin(), stage.contacts.end(), holds);
  return found != stage.contacts.end() ? Found({found->origin.place, "contacts." + found->name})
                                       : std::nullopt;
}

const Feature meshed_bodies{"meshed bodies", [](const Scene& scene, const Stage&, const RunFeatures&) {
                              return scene.meshes.empty() ? group_with(scene, &GrainGroup::mesh)
                                                          : Origin{scene.meshes[0].origin.place,
                                                                   "meshes." + scene.meshes[0].name};
                            }};
const Feature lattices{"lattices", [](const Scene& scene, const Stage&, const RunFeatures&) {
                         return group_with(scene, &GrainGroup::lattice);
                       }};
const Feature cracking_floes{"floes that crack", [](const Scene& scene, const Stage&, const RunFeatures&) {
                               return group_with(scene, &GrainGroup::cracks);
                             }};
const Feature changing_population{
    "grains that come, go or grow", [](const Scene& scene, const Stage&, const RunFeatures&) {
      return key_if(scene.is_open(), scene, scene.sinks.empty() ? "grains" : "sinks");
    }};
const Feature growing_grains{"grains that grow", [](const Scene&, const Stage& stage, const RunFeatures&) {
                               return stage.changes.growths.empty() ? std::nullopt
                                                                    : Found(stage.changes.growths[0].origin);
                             }};
// About an axis that does not stay put, a shape's spin would need its gyroscopic terms.
const Feature loose_axis{
    "a grain's spin that is partly held, but not about one fixed axis",
    [](const Scene& scene, const Stage& stage, const RunFeatures&) {
      for (std::size_t k = 0; k < stage.grain_drives.size() && scene.dimension == 3; ++k) {
        const Drive& drive = stage.grain_drives[k];
        const auto free_axes = std::ranges::count(drive.turns, true);
        const bool is_zone = k >= scene.groups.size();
        if ((is_zone || scene.groups[k].shape) && (free_axes == 2 || (free_axes == 1 && drive.spin.acts())))
          return key_if(true, scene,
                        is_zone ? "zones." + scene.zones[k - scene.groups.size()].name
                                : "grains." + scene.groups[k].name);
      }
      return Found{};
    }};
const Feature any_shape{"polyhedra or clumps", [](const Scene& scene, const Stage&, const RunFeatures&) {
                          return group_with(scene, &GrainGroup::shape);
                        }};
const Feature any_cylinder{"a cylinder", [](const Scene& scene, const Stage&, const RunFeatures&) {
                             const auto found = std::ranges::find_if(
                                 scene.walls, [](const WallSpec& wall) { return wall.cylinder.has_value(); });
                             return found != scene.walls.end() ? Found(found->origin) : std::nullopt;
                           }};
const Feature outer_cylinder{
    "a cylinder with the grains outside", [](const Scene& scene, const Stage&, const RunFeatures&) {
      const auto found = std::ranges::find_if(
          scene.walls, [](const WallSpec& wall) { return wall.cylinder && wall.cylinder->outside; });
      return found != scene.walls.end() ? Found(found->origin) : std::nullopt;
    }};
const Feature flat_faces{
    "polygons or polyhedra", [](const Scene& scene, const Stage&, const RunFeatures&) {
      const auto found = std::ranges::find_if(
          scene.groups, [&](const GrainGroup& group) { return scene.has_flat_faces(group); });
      return found != scene.groups.end() ? Found({found->origin.place, "grains." + found->name})
                                         : std::nullopt;
    }};
const Feature any_membrane{"a membrane", [](const Scene& scene, const Stage&, const RunFeatures&) {
                             return key_if(scene.membrane.has_value(), scene, "membrane");
                           }};
const Feature fluid_forces{
    "wind, an ocean or Coriolis", [](const Scene& scene, const Stage&, const RunFeatures&) {
      return key_if(scene.has_forcing(), scene,
                    scene.fluids[0].drag > 0 ? "wind" : (scene.fluids[1].drag > 0 ? "ocean" : "coriolis"));
    }};
const Feature any_heat{"heat", [](const Scene& scene, const Stage&, const RunFeatures&) {
                         return key_if(scene.has_heat(), scene, "materials");
                       }};
const Feature deforming_cell{"a cell that deforms",
                             [](const Scene& scene, const Stage& stage, const RunFeatures&) {
                               return key_if(stage.cell.deforms(), scene, "cell");
                             }};
const Feature any_wall{"walls", [](const Scene& scene, const Stage&, const RunFeatures&) {
                         return scene.walls.empty() ? std::nullopt : Found(scene.walls[0].origin);
                       }};
const Feature banded_grains{"colour bands", [](const Scene& scene, const Stage&, const RunFeatures&) {
                              return key_if(scene.study.colour_bands > 0, scene, "study.colour_bands");
                            }};
const Feature rolling_contacts{"rolling or twisting friction",
                               [](const Scene&, const Stage& stage, const RunFeatures&) {
                                 return contact_where(stage, [](const ContactSpec& contact) {
                                   return contact.rolling_friction + contact.twisting_friction > 0;
                                 });
                               }};
const Feature compliant_contacts{
    "a law with springs", [](const Scene&, const Stage& stage, const RunFeatures&) {
      return contact_where(stage,
                           [](const ContactSpec& contact) { return law_entry(contact.law).is_compliant; });
    }};
const Feature any_joint{"cement or cohesive zones", [](const Scene&, const Stage& stage, const RunFeatures&) {
                          return contact_where(
                              stage, [](const ContactSpec& contact) { return contact.joint.law != 0; });
                        }};
const Feature friction_in_3d{
    "friction in 3D", [](const Scene& scene, const Stage& stage, const RunFeatures&) {
      return contact_where(stage, [&](const ContactSpec& contact) {
        return scene.dimension == 3 && contact.friction + contact.static_friction + contact.rolling_friction +
                                               contact.twisting_friction >
                                           0;
      });
    }};
const Feature lemke_method{
    "the lemke method", [](const Scene& scene, const Stage& stage, const RunFeatures&) {
      return !scene.is_structure() && stage.solver.method == SolverSettings::Method::lemke
                 ? Found(stage.solver.method_origin)
                 : std::nullopt;
    }};
const Feature one_thread_method{
    "the sequential or lemke method", [](const Scene&, const Stage& stage, const RunFeatures&) {
      return stage.solver.is_reference() ? Found(stage.solver.method_origin) : std::nullopt;
    }};
const Feature structure_model{"a structure", [](const Scene& scene, const Stage&, const RunFeatures&) {
                                return scene.is_structure() ? Found(scene.structure.origin) : std::nullopt;
                              }};
const Feature step_export{
    "--export-step", [](const Scene& scene, const Stage&, const RunFeatures& run) {
      return run.exports_steps && !scene.is_structure() ? Found({"--export-step", ""}) : std::nullopt;
    }};
const Feature several_processes{"several processes", [](const Scene&, const Stage&, const RunFeatures& run) {
                                  return run.several_processes ? Found(Origin{}) : std::nullopt;
                                }};

const Limit all_limits[]{
    {structure_model, several_processes, "its solvers run in one process"},
    {meshed_bodies, several_processes, "a mesh is not divided among them"},
    {lattices, several_processes, "bonds do not pass between them"},
    {cracking_floes, several_processes, "new outlines do not pass between them"},
    {one_thread_method, several_processes, "it takes one contact after another"},
    {step_export, several_processes, "none of them holds the whole step"},
    {deforming_cell, any_wall, "a wall would cut one of its periods, or not keep to them"},
    {deforming_cell, meshed_bodies,
     "a mesh does not follow the cell's flow; load it with walls or node sets"},
    {deforming_cell, fluid_forces, "a fixed field is not periodic under strain"},
    {lemke_method, meshed_bodies, "it takes rigid bodies only"},
    {any_joint, cracking_floes, "the pieces would lose their joints"},
    {lemke_method, any_joint, "it takes no springs that bend"},
    {step_export, any_joint, "the file has no rows for them"},
    {lemke_method, friction_in_3d, "a round friction cone is not linear"},
    {step_export, meshed_bodies, "the file holds rigid bodies only"},
    {step_export, rolling_contacts, "the file has no rows for it"},
    {banded_grains, changing_population, "the bands are given out once"},
    {growing_grains, meshed_bodies, "a mesh would not feel them swell"},
    {growing_grains, fluid_forces, "their drag would not grow"},
    {growing_grains, any_joint, "a joint keeps its size"},
    {growing_grains, any_heat, "their capacity for it would not grow"},
    {loose_axis, any_shape, "their gyroscopic moments would be missed"},
    {outer_cylinder, flat_faces, "only their corners would meet it; give it facets"},
    {outer_cylinder, meshed_bodies, "only their nodes would meet it; give it facets"},
    {any_cylinder, any_joint, "a joint's face is flat; give it facets"},
    {any_membrane, any_joint, "its nodes would be joined too"},
    {cracking_floes, compliant_contacts,
     "the pieces start with new springs, whose energy shows in energy_error", true},
};

}  // namespace

std::span<const Limit> limits() {
  return all_limits;
}

std::vector<std::string> check_limits(const Scene& scene, const RunFeatures& run) {
  std::vector<std::string> warnings;
  for (const Limit& limit : all_limits) {
    for (const Stage& stage : scene.stages) {
      const Found one = limit.one.find(scene, stage, run);
      const Found other = limit.other.find(scene, stage, run);
      if (!one || !other) continue;
      if (limit.only_warns) {
        warnings.push_back(fmt::format("{} ({}) with {} ({}) can give wrong results: {}.", limit.one.name,
                                       one->key, limit.other.name, other->key, limit.reason));
        break;
      }
      one->fail(fmt::format("{} cannot be used with {}{}: {}", limit.one.name, limit.other.name,
                            other->key.empty() ? "" : " (" + other->key + ")", limit.reason));
    }
  }
  return warnings;
}

}  // namespace riprap
