#include "host/model/model.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/geometry/periodic_wall.hpp"
#include "host/model/membrane.hpp"
#include "host/model/rough_layer.hpp"

namespace riprap {

namespace {

template <int D>
void attach_rough_layers(Model<D>& model, const State<D>& state) {
  for (const GrainGroup& group : model.scene.groups) {
    if (!group.wall) continue;
    const std::vector<Attachment<D>> layer = rough_layer<D>(model.scene, group);
    model.attachments.insert(model.attachments.end(), layer.begin(), layer.end());
    for (const Stage& stage : model.scene.stages) {
      const Drive& drive = stage.drives[*group.wall];
      if (drive.may_turn()) group.origin.fail("a rough wall cannot turn");
      if (!drive.active) group.origin.fail("a rough wall cannot be removed");
      if (const double longest = spring_limit<D>(model.scene, stage, group); stage.time_step > longest) {
        stage.time_step_origin.fail(fmt::format(
            "too long for the springs of grains.{}; expected at most {:.3g}", group.name, longest));
      }
    }
  }
  model.free_grains = static_cast<Index>(
      state.grain_count() - model.attachments.size() -
      (model.scene.membrane ? (state.subdomain ? state.subdomain->all_group_sizes : state.group_sizes).back()
                            : 0));
}

// Meshes count towards the smallest size, and stand in for grains where there are none.
template <int D>
GrainSizes sizes_with_solids(const SolidModel<D>& solids, const std::vector<Grain<D>>& grains) {
  std::vector<Grain<D>> stand_ins(grains.empty() ? solids.bodies.size() : 0);
  for (std::size_t b = 0; b < stand_ins.size(); ++b) stand_ins[b].radius = solids.bodies[b].radius;
  GrainSizes sizes = sizes_of(grains.empty() ? stand_ins : grains);
  for (const Solid<D>& body : solids.bodies) sizes.smallest = std::min(sizes.smallest, body.radius);
  for (const Site<D>& site : solids.sites)
    sizes.smallest = std::min(sizes.smallest, site.radius > 0 ? site.radius : infinity);
  return sizes;
}

// A piece can reach further from its own centre than the whole floe did, but not twice as far.
void make_room_for_pieces(const Scene& scene, GrainSizes& sizes) {
  if (!scene.has_cracks()) return;
  sizes.levels.push_back(2 * sizes.levels.back());
  sizes.second_largest = sizes.levels.back();
  for (const GrainGroup& group : scene.groups) {
    if (group.cracks)
      sizes.smallest = std::min(sizes.smallest, std::sqrt(group.cracks->smallest_area / ball_volume<2>(1)));
  }
}

// The model is built anew after each stage in which grains grow, so only the next such stage counts.
template <int D>
void make_room_for_growth(const Scene& scene, const State<D>& state, GrainSizes& sizes) {
  const auto next = std::find_if(scene.stages.begin() + state.clock.stage, scene.stages.end(),
                                 [](const Stage& stage) { return !stage.changes.growths.empty(); });
  if (next == scene.stages.end()) return;
  std::vector<double> factors(scene.groups.size());
  for (std::size_t g = 0; g < factors.size(); ++g) factors[g] = growth_factor(*next, state, g);
  std::vector<Grain<D>> grown = state.population.initial->grains;
  for (std::size_t k = 0; k < grown.size(); ++k) {
    const double factor = factors[state.population.initial->forms[k].group];
    sizes.smallest = std::min(sizes.smallest, factor * grown[k].radius);
    grown[k].radius *= std::max(factor, 1.0) * (1 + 1e-9);
  }
  const GrainSizes largest = sizes_of(grown);
  sizes.levels = largest.levels;
  sizes.second_largest = largest.second_largest;
}

template <int D>
void check_membrane_steps(const Model<D>& model) {
  for (std::size_t s = 0; s < model.scene.stages.size(); ++s) {
    const Stage& stage = model.scene.stages[s];
    if (stage.membrane.value > 0 && stage.time_step > model.time_scales[s].stable)
      stage.time_step_origin.fail(
          fmt::format("too long for the membrane; expected at most {:.3g}", model.time_scales[s].stable));
  }
}

template <int D>
void warn_of_unmeshed_plasticity(Model<D>& model) {
  for (const Material& material : model.scene.materials) {
    if (model.scene.has_meshes() || (!material.yield_stress && material.damping_time == 0)) continue;
    model.scene.warn_once(
        material.origin.describe("only meshes yield or are damped, and this scene has none"));
  }
}

// Only the nearest image of a grain is ever looked at.
template <int D>
void check_periods(Model<D>& model, const Period<D>& period) {
  double range = 0;
  for (const StageLaws& laws : model.laws) range = std::max(range, laws.range);
  const double needed = 2.1 * (model.sizes.levels.back() + model.sizes.second_largest + range);
  model.shortest_period = needed;
  for (int axis = 0; axis < D; ++axis) {
    if (period.repeats(axis) && period.length[axis] < needed) {
      model.scene.periodic_origins[static_cast<std::size_t>(axis)].fail(fmt::format(
          "the period is too short for these grains, which could touch twice across it; expected a "
          "length of at least {:.6g}",
          needed));
    }
  }
}

}  // namespace

template <int D>
GrainSizes sizes_of(const std::vector<Grain<D>>& grains, const Subdomain* subdomain) {
  Communicator alone;
  Communicator& all = subdomain != nullptr ? communicator() : alone;
  GrainSizes sizes;
  std::vector<double> radii;
  radii.reserve(grains.size());
  for (std::size_t k = 0; k < grains.size(); ++k) {
    if (subdomain == nullptr || subdomain->is_ghost[k] == 0) radii.push_back(grains[k].radius);
    sizes.mean += grains[k].radius / static_cast<double>(grains.size());
  }
  if (subdomain != nullptr) sizes.mean = sum_in_any_order(radii) / subdomain->all_grains();
  const auto largest_below = [&](double limit) {
    double most = 0;
    for (const double radius : radii) most = radius < limit ? std::max(most, radius) : most;
    return all.most(most);
  };
  for (double radius = largest_below(infinity); radius > 0; radius = largest_below(radius / 2))
    sizes.levels.insert(sizes.levels.begin(), radius);
  sizes.smallest = -all.most(radii.empty() ? -infinity : -*std::min_element(radii.begin(), radii.end()));
  const double largest = sizes.levels.back();
  sizes.second_largest =
      all.total(std::count(radii.begin(), radii.end(), largest)) > 1 ? largest : largest_below(largest);
  return sizes;
}

template <int D>
Period<D> period_of(const Scene& scene) {
  Period<D> period;
  for (int axis = 0; axis < D; ++axis) {
    if (const std::optional<Interval>& ends = scene.periodic[static_cast<std::size_t>(axis)]) {
      period.low[axis] = (*ends)[0];
      period.length[axis] = (*ends)[1] - (*ends)[0];
    }
  }
  return period;
}

template <int D>
Model<D> build_model(Scene scene, const State<D>& state) {
  Model<D> model;
  std::swap(model.scene, scene);

  model.solids = build_solid_model(model.scene, state);
  const InitialPopulation<D>* initial = state.population.initial.get();
  const std::vector<Grain<D>>& grains = initial != nullptr ? initial->grains : state.grains;
  const std::vector<Form<D>>& forms = initial != nullptr ? initial->forms : state.shapes.forms;
  // Every process holds all of the initial population.
  const Subdomain* subdomain = initial != nullptr ? nullptr : state.subdomain.get();
  model.sizes = subdomain != nullptr ? sizes_of(grains, subdomain) : sizes_with_solids(model.solids, grains);
  const double laid_out = state.population.membrane.node_radius;
  if (model.scene.membrane) {
    const GrainSizes of_grains = sizes_of(grains);
    model.node_radius = laid_out > 0 ? laid_out : membrane_node_radius(of_grains.smallest, of_grains.mean);
  }
  make_room_for_growth(model.scene, state, model.sizes);
  make_room_for_pieces(model.scene, model.sizes);
  model.library = state.shapes.library;
  attach_rough_layers(model, state);

  std::vector<double> lightest(model.material_count(), infinity);
  const auto mass_at = [&](std::size_t k) {
    return !forms.empty() && is_finite(grains[k].inverse_mass)
               ? 1 / grains[k].inverse_mass
               : mass_of<D>(model.scene, grains[k].material, grains[k].radius);
  };
  const auto sum_of = [&](const auto& term) {
    std::vector<double> terms;
    terms.reserve(grains.size());
    for (Index k = 0; k < grains.size(); ++k)
      terms.push_back(subdomain == nullptr || state.owns(k) ? term(k) : 0);
    return subdomain != nullptr ? sum_in_any_order(terms) : std::accumulate(terms.begin(), terms.end(), 0.0);
  };
  for (std::size_t k = 0; k < grains.size(); ++k)
    lightest.at(grains[k].material) = std::min(lightest.at(grains[k].material), mass_at(k));
  communicator().merge_each<double>(lightest,
                                    [](double& least, double other) { least = std::min(least, other); });
  // Light enough to follow the stress within a few collision times, and heavy enough that the sweeps, which
  // move the cell only between them, converge.
  model.cell_inertia = sum_of([&](Index k) { return 40 * mass_at(k) * grains[k].radius * grains[k].radius; });
  const double mass = sum_of(mass_at);
  const double volume = sum_of([&](Index k) {
    return (!forms.empty() && is_finite(grains[k].inverse_mass) ? forms[k].volume
                                                                : ball_volume<D>(grains[k].radius)) *
           model.scene.depth;
  });
  const std::size_t count = subdomain != nullptr ? state.grain_count() : grains.size();
  model.mean_mass = count == 0 ? 0 : mass / static_cast<double>(count);
  model.density =
      count == 0 ? model.scene.materials[model.scene.meshes[0].material].density.value_or(0) : mass / volume;
  for (const MeshSpec& mesh : model.scene.meshes)
    lightest[mesh.material] = std::min(
        lightest[mesh.material], mass_of<D>(model.scene, mesh.material,
                                            model.solids.bodies[&mesh - model.scene.meshes.data()].radius));
  if (model.scene.membrane) {
    double& of_nodes = lightest[model.scene.groups.back().material];
    of_nodes = std::min(of_nodes, membrane_node_mass<D>(model.scene, model.node_radius));
  }
  warn_of_unmeshed_plasticity(model);
  for (const Stage& stage : model.scene.stages) {
    constexpr std::size_t most_exact_grains = 200;
    if (stage.solver.method == SolverSettings::Method::lemke && state.grains.size() > most_exact_grains)
      stage.solver.method_origin.fail(
          fmt::format("the lemke method takes at most {} grains, and the scene has {}", most_exact_grains,
                      state.grains.size()));
  }
  for (const Stage& stage : model.scene.stages) {
    const Index remembered =
        model.laws
            .emplace_back(laws_of(model.scene, stage, lightest,
                                  model.sizes.levels.empty() ? 0 : model.sizes.levels.back()))
            .history_size;
    if (remembered > 0) model.history_size = std::max(model.history_size, remembered + 1);
    model.time_scales.push_back(time_scales_of(model, stage, state));
  }
  for (const Grain<D>& grain : state.grains)
    model.start_speed = std::max(model.start_speed, norm(grain.velocity) + grain.radius * norm(grain.spin));
  for (const WallState<D>& wall : state.walls) {
    for (std::size_t k = 0; k < state.grains.size() && norm(wall.spin) > 0; ++k)
      model.start_speed =
          std::max(model.start_speed, norm(wall.spin) * norm(state.grains[k].position - wall.point));
  }
  for (const FloatingFrame<D>& frame : state.solids.frames)
    model.start_speed =
        std::max(model.start_speed, norm(frame.velocity) + model.sizes.mean * norm(frame.spin));
  model.start_speed = communicator().most(model.start_speed);
  for (std::size_t w = 0; w < model.scene.walls.size() && state.shapes.library; ++w) {
    const ShapeLibrary<D>& library = *state.shapes.library;
    const auto turns = [&](const Stage& stage) { return stage.drives[w].may_turn(); };
    model.wall_levels.push_back(std::ranges::any_of(model.scene.stages, turns)
                                    ? std::nullopt
                                    : mean_levels(library.shells.view(library.wall_shells[w]), model.scene));
  }
  check_membrane_steps(model);
  if (count > 0) check_periods(model, state.cell.period);
  return model;
}

template <int D>
std::string contents_of(const Model<D>& model) {
  const std::size_t grains = model.free_grains + model.attachments.size();
  const std::size_t meshes = model.scene.meshes.size();
  std::vector<std::string> parts;
  if (grains > 0)
    parts.push_back(
        fmt::format("{} {}", grains, model.scene.keeps_forms() ? "grains" : (D == 2 ? "disks" : "spheres")));
  for (const GrainGroup& group : model.scene.groups) {
    if (group.source) parts.push_back(fmt::format("a source of {} grains", group.count));
  }
  if (meshes > 0) parts.push_back(fmt::format("{} {}", meshes, meshes == 1 ? "mesh" : "meshes"));
  return fmt::format(
      "{}{}", fmt::join(parts, " and "),
      model.solids.empty() ? "" : fmt::format(", with {} elements", model.solids.element_bodies.size()));
}

template std::string contents_of(const Model<2>&);
template std::string contents_of(const Model<3>&);
template GrainSizes sizes_of(const std::vector<Grain<2>>&, const Subdomain*);
template GrainSizes sizes_of(const std::vector<Grain<3>>&, const Subdomain*);
template Period<2> period_of(const Scene&);
template Period<3> period_of(const Scene&);
template Model<2> build_model(Scene, const State<2>&);
template Model<3> build_model(Scene, const State<3>&);

}  // namespace riprap
