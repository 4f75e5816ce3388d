#include "host/checkpoint/checkpoint.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <span>

#include "host/checkpoint/archive.hpp"
#include "host/checkpoint/checkpoint_parts.hpp"
#include "host/checkpoint/contact_checkpoint.hpp"
#include "host/checkpoint/shape_checkpoint.hpp"
#include "host/files/files.hpp"
#include "host/import/scene_file.hpp"
#include "host/model/heat_model.hpp"
#include "host/model/solid_state.hpp"
#include "host/scene/continuation.hpp"
#include "host/setup/initial_state.hpp"

namespace riprap {

namespace {

// Between balls; shapes keep it with their bonds'.
constexpr const char* joint_dissipation = "totals/joint_dissipation";

// Format 2 added the meshes, and 3 their order, the shapes and the parts. Format 4 keys every contact by its
// bodies, 5 adds the control of the error, and 6 the drives, the membrane, the stops, the fields and heat.
constexpr std::int64_t checkpoint_format = 6;

std::int64_t format_of(const Hdf5File& file) {
  std::int64_t format = 0;
  ArchiveReader(file).value("format", format);
  return format;
}

void list_totals(auto& archive, const std::string& at, auto& totals) {
  archive.value(at + "steps", totals.steps);
  archive.value(at + "sweeps", totals.sweeps);
  archive.value(at + "contact_updates", totals.contact_updates);
  archive.value(at + "unconverged_steps", totals.unconverged_steps);
  archive.value(at + "hasty_steps", totals.hasty_steps);
  archive.value(at + "redone_steps", totals.redone_steps);
  archive.value(at + "list_builds", totals.list_builds);
  archive.value(at + "worst_residual", totals.worst_residual);
  archive.value(at + "longest_travel", totals.longest_travel);
  archive.value(at + "peak_overlap", totals.peak_overlap);
  archive.value(at + "work_of_gravity", totals.gravity_work);
  archive.value(at + "work_of_loads", totals.load_work);
  archive.value(at + "work_of_drives", totals.work.by_drives);
  archive.value(at + "work_of_cohesion", totals.work.by_cohesion);
  archive.value(at + "normal_dissipation", totals.work.lost_in_normal);
  archive.value(at + "sliding_dissipation", totals.work.lost_in_sliding);
  archive.value(at + "rolling_dissipation", totals.work.lost_in_rolling);
  archive.value(at + "moment_impulse", totals.moment_impulse);
}

void list_period(auto& archive, const std::string& at, auto& period) {
  archive.value(at + "low", period.low);
  archive.value(at + "length", period.length);
  archive.value(at + "shift", period.shift);
}

void list_state(auto& archive, auto& state) {
  list_grains(archive, "grains/", state.grains);
  archive.value("grains/group_sizes", state.group_sizes);

  archive.column("walls/point", state.walls, NESTED(point));
  archive.column("walls/normal", state.walls, NESTED(normal));
  archive.column("walls/velocity", state.walls, NESTED(velocity));
  archive.column("walls/spin", state.walls, NESTED(spin));
  archive.column("walls/anchor_point", state.walls, NESTED(anchor_point));
  archive.column("walls/anchor_normal", state.walls, NESTED(anchor_normal));
  archive.column("walls/normal_impulse", state.walls, NESTED(impulse.normal));
  archive.column("walls/impulse", state.walls, NESTED(impulse.total));

  list_period(archive, "cell/", state.cell.period);
  list_period(archive, "cell/anchor_", state.cell.anchor_period);
  archive.value("cell/stretch_rate", state.cell.flow.stretch);
  archive.value("cell/shear_rate", state.cell.flow.shear);
  archive.value("cell/shear_strain", state.cell.shear_strain);
  archive.value("cell/stretch_since_anchors", state.cell.since_anchors.stretch);
  archive.value("cell/shear_since_anchors", state.cell.since_anchors.shear);

  list_clock(archive, state.clock);
  archive.value("solver/reach", state.reach.grains);
  archive.value("solver/wall_reach", state.reach.walls);
  archive.value("solver/target_factor", state.solver.target_factor);
  archive.value("solver/impulse_size", state.solver.impulse_size);
  archive.value("solver/sweeps", state.solver.sweeps);
  list_totals(archive, "totals/", state.totals);
  archive.value("slices/bottom", state.slices.slicing.bottom);
  archive.value("slices/thickness", state.slices.slicing.thickness);
  archive.value("slices/period", state.slices.slicing.period);
  archive.column("slices/moment_impulse", state.slices.moment_impulses, itself);
}

void list_history(auto& archive, auto& history) {
  archive.value("history/series", history.series);
  archive.value("history/profiles", history.profiles);
  archive.value("history/roses", history.roses);
  archive.value("history/frame_times", history.frame_times);
  archive.value("history/bands", history.bands);
  archive.value("history/goals_missed", history.goals_missed);
  archive.value("history/last_row/time", history.last_row.time);
  archive.value("history/last_row/strain", history.last_row.strain);
  list_totals(archive, "history/last_row/", history.last_row.totals);
  archive.column("history/last_row/wall_normal_impulse", history.last_row.wall_impulses, NESTED(normal));
  archive.column("history/last_row/wall_impulse", history.last_row.wall_impulses, NESTED(total));
  archive.value("history/worst_residual", history.worst_residual);
  archive.value("history/energy_datum", history.energy_datum);
  archive.value("history/stage_start/size", history.stage_start.size);
  archive.value("history/stage_start/tilt", history.stage_start.tilt);
  archive.value("history/stage_start/slide", history.stage_start.slide);
  archive.value("history/strain", history.strain);
  archive.value("history/resting_steps", history.resting_steps);
  archive.value("history/at_rest", history.at_rest);
  archive.value("history/peak/window_strain", history.peak.window_strain);
  archive.value("history/peak/window_moment", history.peak.window_moment);
  archive.value("history/peak/ratio", history.peak.peak_ratio);
  archive.value("history/peak/strain", history.peak.peak_strain);
  archive.value("history/peak/last_ratio", history.peak.last_ratio);
  archive.value("history/seconds", history.seconds);
}

void list_elapsed(auto& archive, auto& clock) {
  archive.value("clock/elapsed", clock.elapsed);
  archive.value("clock/elapsed_before", clock.elapsed_before);
}

void list_errors(auto& archive, const std::string& at, auto& errors) {
  archive.value(at + "rejected_steps", errors.rejected_steps);
  archive.value(at + "direct_solves", errors.direct_solves);
  archive.value(at + "loose_steps", errors.loose_steps);
  archive.value(at + "loaded_steps", errors.loaded_steps);
  archive.value(at + "squared_steps", errors.squared_steps);
  archive.value(at + "time", errors.time);
  archive.value(at + "limited_steps", errors.limited_steps.values);
  archive.value(at + "coarse_steps", errors.coarse_steps.values);
  archive.value(at + "advice", errors.advice.values);
  archive.value(at + "sinking", errors.sinking);
  archive.value(at + "creep", errors.creep);
  archive.value(at + "first_overlap", errors.first_overlap);
  archive.value(at + "step_damping", errors.step_damping);
  archive.value(at + "most_lost", errors.most_lost);
  archive.value(at + "created_energy", errors.created_energy);
}

void list_error_control(auto& archive, auto& state, auto& history) {
  list_elapsed(archive, state.clock);
  archive.value("pace/last", state.pace.last);
  archive.value("pace/allowed", state.pace.allowed);
  archive.value("pace/wanted", state.pace.wanted);
  archive.value("pace/limit", state.pace.limit);
  archive.value("pace/corner_limit", state.pace.corner_limit);
  archive.value("solver/enough", state.solver.enough);
  archive.value("solver/direct_after", state.solver.direct_after);
  archive.value("solver/next_polish", state.solver.next_polish);
  archive.value("solver/polish_pause", state.solver.polish_pause);
  archive.value("solver/next_islands", state.solver.next_islands);
  archive.value("solver/islands_pause", state.solver.islands_pause);
  archive.value("solver/polished", state.solver.polished);
  archive.value("solver/least_overlap", state.solver.least_overlap);
  archive.value("solver/rattle", state.solver.rattle);
  archive.value("solver/mesh_yield", state.solver.mesh_yield);
  list_errors(archive, "totals/", state.totals.errors);
  list_errors(archive, "history/last_row/errors/", history.last_row.totals.errors);
  archive.value("history/strain_before", history.strain_before);
  archive.value("history/fastest", history.fastest);
  archive.value("history/way_since_drain", history.way_since_drain);
  archive.value("history/resting_time", history.resting_time);
  archive.value("history/for_output/steps", history.for_output.steps);
  archive.value("history/for_output/sweeps", history.for_output.sweeps);
  archive.value("history/for_output/contact_updates", history.for_output.contact_updates);
}

void list_loads(auto& archive, const std::string& at, auto& loads) {
  archive.column(at + "normal_impulse", loads, NESTED(normal));
  archive.column(at + "impulse", loads, NESTED(total));
  archive.column(at + "angular_impulse", loads, NESTED(torque));
}

void list_mark(auto& archive, const std::string& at, auto& mark) {
  archive.value(at + "time", mark.time);
  archive.value(at + "strain", mark.strain);
  list_totals(archive, at, mark.totals);
  list_errors(archive, at + "errors/", mark.totals.errors);
  list_loads(archive, at + "driven_", mark.totals.driven_impulses);
  list_loads(archive, at + "wall_", mark.wall_impulses);
  archive.column(at + "mesh_impulse", mark.mesh_impulses, itself);
}

void list_laboratory(auto& archive, auto& state, auto& history) {
  archive.column("grains/travel", state.grains, NESTED(travel));
  archive.column("grains/zone", state.shapes.forms, NESTED(zone));
  archive.column("walls/angular_impulse", state.walls, NESTED(impulse.torque));
  archive.column("walls/turn", state.walls, NESTED(turn));
  archive.column("walls/axis", state.walls, NESTED(axis));
  list_loads(archive, "totals/driven_", state.totals.driven_impulses);
  archive.value("membrane/columns", state.population.membrane.columns);
  archive.value("membrane/node_radius", state.population.membrane.node_radius);
  archive.value("membrane/pitch", state.population.membrane.pitch);
  archive.column("history/last_row/wall_angular_impulse", history.last_row.wall_impulses, NESTED(torque));
  list_loads(archive, "history/last_row/driven_", history.last_row.totals.driven_impulses);
  archive.value("history/stage_start/volume", history.stage_start.volume);
  archive.value("history/prepared/size", history.prepared.size);
  archive.value("history/prepared/tilt", history.prepared.tilt);
  archive.value("history/prepared/slide", history.prepared.slide);
  archive.value("history/prepared/volume", history.prepared.volume);
  archive.value("history/stops/start", history.stops.start);
  archive.value("history/stops/before", history.stops.before);
  archive.value("history/stops/now", history.stops.now);
  list_mark(archive, "history/older_mark/", history.older_mark);
  list_mark(archive, "history/newer_mark/", history.newer_mark);
  archive.value("history/fields/low", history.fields.low);
  archive.value("history/fields/spacing", history.fields.spacing);
  archive.value("history/fields/counts", history.fields.counts);
  archive.value("history/fields/width", history.fields.width);
  archive.value("history/fields/time", history.fields.time);
  archive.value("history/fields/stretch", history.fields.flow.stretch);
  archive.value("history/fields/shear", history.fields.flow.shear);
  archive.value("history/fields/sums", history.fields.values);
}

// Only in a scene with heat.
void list_heat(auto& archive, auto& state, auto& history) {
  archive.column("grains/temperature", state.shapes.forms, NESTED(temperature));
  archive.column("bonds/face", state.lattice.bonds, NESTED(face));
  archive.value("nodes/temperature", state.solids.temperatures);
  archive.value("elements/thermal_strain", state.solids.thermal_strains);
  archive.value("slices/heat", state.slices.heats);
  archive.value("pace/coast", state.pace.coast);
  archive.value("heat/passed", state.heat.passed);
  archive.value("heat/carried_off", state.heat.carried_off);
  archive.value("heat/work_of_expansion", state.heat.expansion_work);
  archive.value("history/heat_datum", history.heat_datum);
}

template <int D>
bool heat_fits(const Scene& scene, const SolidModel<D>& solids, const State<D>& state) {
  return !scene.has_heat() || (state.shapes.library && state.heat.passed.size() == port_count(scene) &&
                               state.slices.heats.size() == state.slices.moment_impulses.size() &&
                               state.solids.temperatures.size() == solids.node_bodies.size() &&
                               state.solids.thermal_strains.size() == solids.element_bodies.size());
}

template <int D>
bool laboratory_fits(const Checkpoint<D>& saved, const Scene& scene) {
  const State<D>& state = saved.state;
  const History<D>& history = saved.history;
  const auto mark_fits = [&](const Mark<D>& mark) {
    return mark.wall_impulses.size() == history.last_row.wall_impulses.size() &&
           mark.mesh_impulses.size() == history.last_row.mesh_impulses.size();
  };
  const auto is_one_row = [](const Series& series) {
    return series.rows.size() == (series.names.empty() ? 0 : 1);
  };
  const Index nodes =
      scene.membrane ? (state.subdomain ? state.subdomain->all_group_sizes : state.group_sizes).back() : 0;
  const std::int64_t columns = state.population.membrane.columns;
  return mark_fits(history.older_mark) && mark_fits(history.newer_mark) && is_one_row(history.stops.start) &&
         is_one_row(history.stops.before) && is_one_row(history.stops.now) && history.fields.is_whole() &&
         (columns == 0 ? nodes == 0 : columns >= D && nodes >= 2 * columns && nodes % columns == 0) &&
         std::ranges::all_of(state.shapes.forms, [&](const Form<D>& form) {
           return form.zone == no_index || form.zone < scene.zones.size();
         });
}

// Before format 5, every step was given.
template <int D>
void add_error_control(const Scene& scene, Checkpoint<D>& saved) {
  State<D>& state = saved.state;
  const double time_step = scene.stages[static_cast<std::size_t>(state.clock.stage)].time_step;
  state.clock.count_given_steps(state.clock.stage_step, time_step);
  state.pace.last = state.totals.steps > 0 ? time_step : 0;
  state.pace.corner_limit = corner_limit(state).first;
  const ContactWork& work = state.totals.work;
  state.totals.errors.most_lost = work.lost_in_normal + work.lost_in_sliding + work.lost_in_rolling;
  saved.history.resting_time = static_cast<double>(saved.history.resting_steps) * time_step;
}

void list_meshes(auto& archive, auto& meshes) {
  archive.length("meshes/count", meshes);
  for (std::size_t m = 0; m < meshes.size(); ++m) {
    const std::string at = fmt::format("meshes/{}/", m);
    archive.column(at + "nodes", meshes[m].nodes, itself);
    archive.column(at + "element_nodes", meshes[m].elements, NESTED(nodes));
    archive.column(at + "element_corners", meshes[m].elements, NESTED(corners));
    archive.column(at + "element_tags", meshes[m].elements, NESTED(tag));
    archive.length(at + "groups/count", meshes[m].groups);
    for (std::size_t g = 0; g < meshes[m].groups.size(); ++g) {
      const std::string group = fmt::format("{}groups/{}/", at, g);
      archive.value(group + "name", meshes[m].groups[g].name);
      archive.value(group + "nodes", meshes[m].groups[g].nodes);
      archive.value(group + "elements", meshes[m].groups[g].elements);
    }
  }
}

void list_solids(auto& archive, auto& state, auto& history, std::int64_t format) {
  auto& solids = state.solids;
  if (format >= 3) archive.value("frames/order", solids.order);
  archive.column("frames/position", solids.frames, NESTED(position));
  archive.column("frames/velocity", solids.frames, NESTED(velocity));
  archive.column("frames/spin", solids.frames, NESTED(spin));
  archive.column("frames/rotation", solids.frames, NESTED(rotation));
  archive.column("frames/orientation", solids.frames, NESTED(orientation));
  archive.column("frames/contact_impulse", solids.frames, NESTED(contact_impulse));
  archive.column("nodes/displacement", solids.nodes, NESTED(displacement));
  archive.column("nodes/velocity", solids.nodes, NESTED(velocity));
  archive.column("plastic/strain", solids.plastic, NESTED(strain));
  archive.column("plastic/accumulated", solids.plastic, NESTED(accumulated));
  archive.column("sets/impulse", solids.sets, NESTED(impulse));
  archive.column("sets/load_work", solids.sets, NESTED(load_work));
  archive.column("sets/drive_work", solids.sets, NESTED(drive_work));
  if (format >= 4) archive.column("frames/kick", solids.frames, NESTED(kick));
  archive.value("totals/mesh_damping_dissipation", state.totals.solid_work.lost_in_damping);
  archive.value("totals/plastic_dissipation", state.totals.solid_work.lost_in_yielding);
  archive.value("totals/peak_turn", state.totals.peak_turn);
  archive.column("history/last_row/mesh_impulse", history.last_row.mesh_impulses, itself);
}

bool is_whole(const Mesh& mesh, int dimension) {
  const auto all_below = [](const auto& indices, std::size_t count) {
    return std::all_of(indices.begin(), indices.end(), [&](Index i) { return i < count; });
  };
  return !mesh.elements.empty() &&
         std::all_of(mesh.elements.begin(), mesh.elements.end(),
                     [&](const MeshElement& e) {
                       return (e.corners == dimension + 1U || e.corners == 1U << dimension) &&
                              all_below(std::span(e.nodes.data(), e.corners), mesh.nodes.size());
                     }) &&
         std::all_of(mesh.groups.begin(), mesh.groups.end(), [&](const MeshGroup& g) {
           return all_below(g.nodes, mesh.nodes.size()) && all_below(g.elements, mesh.elements.size());
         });
}

template <int D>
bool meshes_and_contacts_fit(Checkpoint<D>& saved, const Scene& scene, std::int64_t format) {
  State<D>& state = saved.state;
  const auto meshed_groups = std::count_if(scene.groups.begin(), scene.groups.end(),
                                           [](const GrainGroup& g) { return g.mesh.has_value(); });
  const std::vector<Mesh>& meshes = *state.solids.meshes;
  if (meshes.size() != scene.meshes.size() + static_cast<std::size_t>(meshed_groups) ||
      !std::all_of(meshes.begin(), meshes.end(), [](const Mesh& mesh) { return is_whole(mesh, D); }))
    return false;
  std::vector<Index> ids = state.solids.order;
  if (!ids.empty() && ids.size() != state.grains.size()) return false;
  for (Index g = 0, first = 0; !ids.empty() && g < state.group_sizes.size(); first += state.group_sizes[g++])
    std::sort(ids.begin() + first, ids.begin() + first + state.group_sizes[g]);
  for (Index k = 0; k < ids.size(); ++k) {
    if (ids[k] != k) return false;
  }
  const SolidModel<D> solids = build_solid_model(scene, state);
  const Mark<D>& mark = saved.history.last_row;
  return fits(solids, state) && heat_fits(scene, solids, state) &&
         (format >= 4 || name_bodies(solids, state)) && contacts_fit(scene, solids, state) &&
         mark.wall_impulses.size() == scene.walls.size() + solids.first_bodies.size() &&
         mark.mesh_impulses.size() == scene.meshes.size() + scene.sets.size();
}

template <int D>
bool period_fits(const Period<D>& period, const Scene& scene) {
  bool fits = is_finite(period.shift);
  for (int axis = 0; axis < D; ++axis) {
    fits = fits && is_finite(period.low[axis] + period.length[axis]) &&
           period.repeats(axis) == scene.periodic[static_cast<std::size_t>(axis)].has_value();
  }
  return fits;
}

template <int D>
bool is_consistent(const Checkpoint<D>& saved, const Scene& scene) {
  const State<D>& state = saved.state;
  const auto is_grain = [&](const Grain<D>& g) {
    return g.radius > 0 && is_finite(g.radius) && g.inverse_mass > 0 && g.material < scene.materials.size();
  };
  const auto is_stage = [&](std::int64_t stage) { return stage >= 0 && stage <= state.clock.stage; };
  const History<D>& history = saved.history;
  return state.walls.size() == scene.walls.size() && period_fits(state.cell.period, scene) &&
         (scene.is_open() || state.subdomain ||
          std::count(state.group_sizes.begin(), state.group_sizes.end(), 0) == 0) &&
         !history.series.rows.empty() && state.pace.limit < std::ssize(step_limit_names) &&
         state.solver.direct_after > 0 &&
         (history.bands.empty() || history.bands.size() == state.grains.size()) &&
         state.group_sizes.size() == scene.groups.size() &&
         std::accumulate(state.group_sizes.begin(), state.group_sizes.end(), std::size_t{0}) ==
             state.grains.size() &&
         static_cast<std::int64_t>(state.clock.stage_starts.size()) == state.clock.stage + 1 &&
         std::all_of(state.grains.begin(), state.grains.end(), is_grain) &&
         std::all_of(history.goals_missed.begin(), history.goals_missed.end(), is_stage) &&
         (state.shapes.library ? shapes_fit(scene, state)
                               : !scene.needs_orientations() && !scene.has_facets() &&
                                     !scene.any_group_has(&GrainGroup::source) && !scene.membrane);
}

}  // namespace

void write_saved_scene(Hdf5File& file, const Scene& scene) {
  ArchiveWriter archive(file);
  archive.value("format", checkpoint_format);
  archive.value("scene", scene.resolved_text);
}

Clock check_saved_scene(const Hdf5File& file, const std::filesystem::path& path, const Scene& scene) {
  const ArchiveReader archive(file);
  const std::int64_t format = format_of(file);
  if (format < 1 || format > checkpoint_format) {
    file.fail(fmt::format("written in format {} by a later version; this one reads up to format {}", format,
                          checkpoint_format));
  }
  Clock clock;
  std::string text;
  archive.value("scene", text);
  list_clock(archive, clock);
  const Scene before = parse_scene(text, path);
  const auto stage = static_cast<std::size_t>(clock.stage);
  if (stage >= before.stages.size() || clock.stage_step < 0) file.fail("its clock does not fit its scene");
  clock.count_given_steps(clock.stage_step, before.stages[stage].time_step);
  if (before.stages[stage].chooses_steps()) list_elapsed(archive, clock);
  if (!(clock.elapsed >= clock.elapsed_before && clock.elapsed_before >= 0))
    file.fail("its clock is damaged");
  check_continuation(before, scene, stage, clock.elapsed);
  return clock;
}

template <int D>
void write_arrays(Hdf5File& file, const Scene& scene, State<D> state, const History<D>& history) {
  ArchiveWriter archive(file);
  write_saved_scene(file, scene);
  // The file grows in memory, and the grains then take the contacts' room.
  write_contacts(file, std::exchange(state.contacts, {}));
  list_state(archive, state);
  list_history(archive, history);
  list_error_control(archive, state, history);
  if (scene.has_meshes()) {
    list_meshes(archive, *state.solids.meshes);
    list_solids(archive, state, history, checkpoint_format);
  }
  if (state.shapes.library) {
    write_shapes(file, state);
  } else if (scene.has_joints()) {
    archive.value(joint_dissipation, state.totals.work.lost_in_bonds);
  }
  list_laboratory(archive, state, history);
  if (scene.has_heat()) list_heat(archive, state, history);
}

template <int D>
Checkpoint<D> read_arrays(const Hdf5File& file, const BlockOfRows& block, const Scene& scene) {
  const ArchiveReader archive(file, block);
  Checkpoint<D> saved;
  const std::int64_t format = format_of(file);
  list_state(archive, saved.state);
  saved.state.contacts = read_contacts<D>(file, block, format);
  list_history(archive, saved.history);
  if (format >= 5) list_error_control(archive, saved.state, saved.history);
  std::vector<Mesh> meshes;
  if (scene.has_meshes()) {
    list_meshes(archive, meshes);
    list_solids(archive, saved.state, saved.history, format);
  }
  saved.state.solids.meshes = std::make_shared<const std::vector<Mesh>>(std::move(meshes));
  for (Index id = 0; id < saved.state.grains.size(); ++id) saved.state.grains[id].id = id;
  if (file.has("shapes")) read_shapes(file, block, scene, saved.state);
  if (file.has(joint_dissipation)) archive.value(joint_dissipation, saved.state.totals.work.lost_in_bonds);
  if (format >= 6) {
    list_laboratory(archive, saved.state, saved.history);
    if (scene.has_heat()) list_heat(archive, saved.state, saved.history);
  } else {
    saved.history.prepared = saved.history.stage_start;
    saved.history.older_mark = saved.history.newer_mark = saved.history.last_row;
  }
  if (static_cast<std::size_t>(saved.state.clock.stage) < scene.stages.size())
    describe_walls(scene, saved.state);
  return saved;
}

template <int D>
void write_checkpoint(const std::filesystem::path& path, const Scene& scene, State<D> state,
                      const History<D>& history) {
  if (state.subdomain) return write_in_parts(path, scene, std::move(state), history);
  Hdf5File file;
  ArchiveWriter(file).value("state_hash", state_hash(state));
  write_arrays(file, scene, std::move(state), history);
  write_file(path, file.finish(), Durability::survives_power_cut);
  remove_checkpoint_parts(path);
}

template <int D>
Checkpoint<D> read_checkpoint(const std::filesystem::path& path, const Scene& scene) {
  const Hdf5File file(path);
  check_saved_scene(file, path, scene);
  // The hash depends on how the sample is split, so parts rely on HDF5's checksums alone.
  const bool in_parts = file.has("parts") || !communicator().is_alone();
  Checkpoint<D> saved = in_parts ? read_in_parts<D>(path, file, scene) : read_arrays<D>(file, {}, scene);
  std::string hash;
  if (!in_parts) ArchiveReader(file).value("state_hash", hash);
  if ((!in_parts && hash != state_hash(saved.state)) || !is_consistent(saved, scene) ||
      !laboratory_fits(saved, scene) || !meshes_and_contacts_fit(saved, scene, format_of(file)))
    file.fail("its contents are damaged");
  if (format_of(file) < 5) add_error_control(scene, saved);
  provide_for_new_stages(scene, saved.state);
  return saved;
}

#define RIPRAP_INSTANTIATE_CHECKPOINT(D)                                                                   \
  template void write_arrays(Hdf5File&, const Scene&, State<D>, const History<D>&);                        \
  template Checkpoint<D> read_arrays(const Hdf5File&, const BlockOfRows&, const Scene&);                   \
  template void write_checkpoint(const std::filesystem::path&, const Scene&, State<D>, const History<D>&); \
  template Checkpoint<D> read_checkpoint(const std::filesystem::path&, const Scene&)
RIPRAP_INSTANTIATE_CHECKPOINT(2);
RIPRAP_INSTANTIATE_CHECKPOINT(3);

}  // namespace riprap
