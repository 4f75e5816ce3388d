#include "host/events/stage_opening.hpp"

#include <fmt/format.h>

#include "host/events/population.hpp"
#include "host/model/membrane.hpp"

namespace riprap {

namespace {

template <int D>
bool lies_in(const ZoneSpec& zone, const State<D>& state, const Grain<D>& grain) {
  return region_holds(zone.region, image_nearest(zone.region, state.cell.period, grain.position));
}

template <int D>
bool is_loose(const Scene& scene, const Form<D>& form) {
  const GrainGroup& group = scene.groups[form.group];
  return form.holder == no_index && !group.wall && !group.is_membrane;
}

template <int D>
std::vector<bool> deleted_grains(const Scene& scene, const Stage& stage, const State<D>& state) {
  std::vector<bool> leaves(state.grains.size());
  for (const std::size_t z : stage.changes.emptied_zones) {
    for (const Grain<D>& grain : state.grains) {
      if (state.owns(grain.id) && is_loose(scene, state.shapes.forms[grain.id]) &&
          lies_in(scene.zones[z], state, grain))
        leaves[grain.id] = true;
    }
  }
  for (const Bond& bond : state.lattice.bonds) leaves[bond.a] = leaves[bond.b] = false;
  return leaves;
}

template <int D>
std::vector<Newcomer<D>> membrane_nodes(const Scene& scene, State<D>& state) {
  const GrainSizes sizes = sizes_of(state.population.initial->grains);
  MembraneLayout& layout = state.population.membrane;
  layout.node_radius = membrane_node_radius(sizes.smallest, sizes.mean);
  Newcomer<D> node{};
  node.grain.radius = layout.node_radius;
  node.grain.inverse_mass = 1 / membrane_node_mass<D>(scene, layout.node_radius);
  node.grain.material = static_cast<Index>(scene.groups.back().material);
  node.form.group = static_cast<Index>(scene.groups.size()) - 1;
  node.form.temperature = scene.temperature;
  std::vector<Newcomer<D>> nodes;
  for (const Vec<D>& place : lay_out_membrane(scene, state.walls, layout))
    nodes.emplace_back(node).grain.position = place;
  return nodes;
}

// An overlap is never pushed out, so the wall would not hold such grains. A shape is judged by its centre.
template <int D, class Meets>
void refuse_cut_grains(const Scene& scene, const State<D>& state, const std::vector<bool>& leaves,
                       const std::string& what, const Meets& meets) {
  Key count = 0;
  for (const Grain<D>& grain : state.grains) {
    const bool is_ball = !state.shapes.library || state.shapes.forms[grain.id].shape <= node_shape;
    const bool is_free = is_finite(grain.inverse_mass) &&
                         (!state.shapes.library || is_loose(scene, state.shapes.forms[grain.id]));
    if (state.owns(grain.id) && !leaves[grain.id] && is_free &&
        meets(grain, (is_ball ? 0.9 : 0.3) * grain.radius))
      ++count;
  }
  if (communicator().total(count) > 0)
    throw RunError(
        fmt::format("{} would cut through grains, or leave them behind it: {} in all. Place it clear of "
                    "them, or delete them with a zone",
                    what, communicator().total(count)));
}

template <int D>
void change_walls(const Scene& scene, const Stage& stage, const std::vector<bool>& leaves, State<D>& state) {
  for (Index w = 0; w < state.walls.size(); ++w) {
    WallState<D>& wall = state.walls[w];
    const bool was_absent = std::exchange(wall.is_absent, !stage.drives[w].active);
    if (wall.is_absent) wall.velocity = {};
    if (wall.is_absent) wall.spin = {};
    if (!was_absent || wall.is_absent) continue;
    const Wall<D> surface = wall.surface();
    refuse_cut_grains(
        scene, state, leaves, "wall '" + scene.walls[w].name + "'",
        [&](const Grain<D>& grain, double radius) {
          if (stage.contact_between(grain.material, scene.walls[w].material.value_or(scene.materials.size()))
                  .parameters()
                  .lets_pass())
            return false;
          return wall.has_facets()
                     ? state.shapes.library->meets_wall(w, wall.orientation, grain.position - wall.point,
                                                        radius, state.cell.period)
                     : surface.distance(grain.position) < radius;
        });
  }
  const auto is_absent = [&](Index id) {
    const std::size_t w = id - state.grains.size();
    return id >= state.grains.size() && w < state.walls.size() && state.walls[w].is_absent;
  };
  state.contacts.renumber([&](Index id) { return is_absent(id) ? no_index : id; });
}

// A group takes back all its grains. A zone gives back those that it had, and takes those that lie in it.
template <int D>
void claim_grains(const Scene& scene, const Stage& stage, State<D>& state) {
  for (const std::size_t selection : stage.changes.claims) {
    for (Index id = 0; id < state.shapes.forms.size(); ++id) {
      Form<D>& form = state.shapes.forms[id];
      const Key zone = selection - scene.groups.size();
      if (selection == form.group || (selection >= scene.groups.size() && form.zone == zone))
        form.zone = no_index;
      if (selection >= scene.groups.size() && is_loose(scene, form) && !scene.groups[form.group].mesh &&
          lies_in(scene.zones[zone], state, state.grains[id]))
        form.zone = zone;
    }
  }
  each_selected(scene, state, [&](Index id, Index /*group*/, Index selection) {
    const Drive& drive = stage.grain_drives[selection];
    if (drive.since_stage != static_cast<std::size_t>(state.clock.stage) || !drive.acts_on_grains()) return;
    Grain<D>& grain = state.grains[id];
    for (std::size_t i = 0; i < 3; ++i) {
      if (i < D && !drive.slides[i]) grain.velocity.entries[i] = drive.velocity.at(0)[i];
      if (i < spin_size<D> && !drive.turns[i]) grain.spin.entries[i] = drive.spin.at(0)[i];
    }
  });
}

}  // namespace

bool changes_bodies(const Scene& scene, std::size_t stage) {
  const Stage& now = scene.stages[stage];
  const Stage& before = scene.stages[stage - 1];
  return !now.changes.claims.empty() || !now.changes.emptied_zones.empty() || !now.changes.growths.empty() ||
         !before.changes.growths.empty() || (scene.membrane && scene.membrane->first_stage == stage) ||
         !std::ranges::equal(now.drives, before.drives, {}, &Drive::active, &Drive::active);
}

template <int D>
std::vector<Index> open_stage(const Scene& scene, State<D>& state) {
  const auto number = static_cast<std::size_t>(state.clock.stage);
  const Stage& stage = scene.stages[number];
  if (number > 0 && !scene.stages[number - 1].changes.growths.empty()) refound_population(scene, state);
  PopulationChange<D> change{deleted_grains(scene, stage, state), {}};
  change_walls(scene, stage, change.leaves, state);
  if (scene.membrane && scene.membrane->first_stage == number) {
    const Wall<D> sleeve{.point = state.walls[scene.membrane->platens[0]].point,
                         .axis = unit_vector<D>(D - 1),
                         .radius = scene.membrane->radius};
    refuse_cut_grains(scene, state, change.leaves, "the membrane", [&](const Grain<D>& grain, double radius) {
      return sleeve.distance(grain.position) < radius;
    });
    change.newcomers = membrane_nodes(scene, state);
  }
  claim_grains(scene, stage, state);
  state.reach = {};
  if (change.newcomers.empty() && stage.changes.emptied_zones.empty()) return {};
  return change_grains(state, std::move(change));
}

template std::vector<Index> open_stage(const Scene&, State<2>&);
template std::vector<Index> open_stage(const Scene&, State<3>&);

}  // namespace riprap
