#include "host/output/summary.hpp"

#include <nlohmann/json.hpp>

#include "host/measures/measures.hpp"
#include "host/util/machine.hpp"
#include "kernels/core/config.hpp"

namespace riprap {

namespace {

using Json = nlohmann::ordered_json;

template <int N>
Json to_array(const Vec<N>& v) {
  return std::vector<double>(std::begin(v.entries), std::end(v.entries));
}

template <int D>
Json walls_json(const Snapshot<D>& snapshot) {
  Json walls = Json::object();
  const std::vector<WallLoad<D>> forces = snapshot.wall_forces();
  for (std::size_t w = 0; w < forces.size(); ++w) {
    const WallState<D>& wall = snapshot.state.walls[w];
    walls[snapshot.model.scene.walls[w].name] = {
        {"normal_force", forces[w].normal},
        {"tangential_force", norm(cross(wall.normal, forces[w].total))},
        {"force", to_array(forces[w].total)},
        {"torque", D == 2 ? Json(forces[w].torque[0]) : to_array(forces[w].torque)},
        {"area", snapshot.enclosure.wall_areas[w] * snapshot.model.scene.depth},
        {"point", to_array(wall.point)},
        {"normal", to_array(wall.normal)},
        {"velocity", to_array(wall.velocity)},
        {"spin", D == 2 ? Json(wall.spin[0]) : to_array(wall.spin)}};
    for (const char* key : {"tangential_force", "area", "normal"}) {
      if (!wall.is_plane() && (wall.has_facets() || key != std::string("area")))
        walls[snapshot.model.scene.walls[w].name].erase(key);
    }
  }
  return walls;
}

}  // namespace

template <int D>
std::string summary_json(const Snapshot<D>& snapshot, const Findings& findings, const RunFacts& facts) {
  const Totals<D>& totals = snapshot.state.totals;
  const Effort& aside = snapshot.history.for_output;
  Json summary{{"status", facts.status},
               {"version", version},
               {"title", snapshot.model.scene.title},
               {"steps", totals.steps + totals.errors.rejected_steps + aside.steps},
               {"kept_steps", totals.steps},
               {"time", snapshot.time},
               {"stage", snapshot.stage.name},
               {"bodies", snapshot.state.grain_count() + snapshot.model.scene.meshes.size()},
               {"contacts", communicator().total(snapshot.contact_count())},
               {"backend", facts.backend},
               {"device", facts.device},
               {"state_hash", state_hash(snapshot.state)},
               {"unconverged_steps", totals.unconverged_steps},
               {"worst_residual", totals.worst_residual},
               {"sweeps", totals.sweeps + aside.sweeps},
               {"contact_updates", totals.contact_updates + aside.contact_updates},
               {"redone_steps", totals.redone_steps + totals.errors.rejected_steps},
               {"direct_solves", totals.errors.direct_solves},
               {"step_limits", Json::object()},
               {"neighbour_list_builds", totals.list_builds},
               {"max_overlap", max_overlap(snapshot)},
               {"peak_overlap", std::max(totals.peak_overlap, max_overlap(snapshot))},
               {"kinetic_energy", kinetic_energy(snapshot)},
               {"walls", walls_json(snapshot)},
               {"results", Json::object()},
               {"warnings", findings.warnings},
               {"timings", {{"total", facts.seconds}}}};
  if (findings.measured_overlap) summary["measured_overlap"] = *findings.measured_overlap;
  if (snapshot.model.scene.has_meshes()) summary["elements"] = snapshot.model.solids.element_bodies.size();
  if (snapshot.state.subdomain) {
    const Traffic traffic = communicator().merged(communicator().traffic);
    summary["processes"] = {
        {"count", communicator().size},
        {"ghosts", communicator().total(snapshot.state.grains.size()) - snapshot.state.grain_count()},
        {"most_neighbours", communicator().most(snapshot.state.subdomain->neighbours.size())},
        {"messages", traffic.messages},
        {"bytes", traffic.bytes},
        {"gathers", traffic.gathers / communicator().size},
        {"most_memory", communicator().most(peak_memory_bytes())}};
  }
  for (int k = 0; k < std::ssize(step_limit_names); ++k) {
    if (const double count = totals.errors.limited_steps.values[k]; count > 0)
      summary["step_limits"][step_limit_names[static_cast<std::size_t>(k)]] =
          static_cast<std::int64_t>(count);
  }
  if (!facts.error.empty()) summary["error"] = facts.error;
  for (const auto& [name, value] : findings.results.values) summary["results"][name] = value;
  for (std::size_t phase = 0; phase < PhaseTimes::names.size(); ++phase) {
    summary["timings"][PhaseTimes::names[phase]] = facts.phases.seconds[phase];
  }
  return summary.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

template std::string summary_json(const Snapshot<2>&, const Findings&, const RunFacts&);
template std::string summary_json(const Snapshot<3>&, const Findings&, const RunFacts&);

}  // namespace riprap
