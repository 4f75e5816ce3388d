#include "host/io/summary.hpp"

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
Json walls_json(const Sample<D>& sample) {
  Json walls = Json::object();
  const std::vector<WallLoad<D>> forces = sample.wall_forces();
  for (std::size_t w = 0; w < forces.size(); ++w) {
    const WallState<D>& wall = sample.state.walls[w];
    walls[sample.model.scene.walls[w].name] = {
        {"normal_force", forces[w].normal},   {"tangential_force", norm(cross(wall.normal, forces[w].total))},
        {"force", to_array(forces[w].total)}, {"area", sample.shape.wall_areas[w] * sample.model.scene.depth},
        {"point", to_array(wall.point)},      {"normal", to_array(wall.normal)},
        {"velocity", to_array(wall.velocity)}};
    for (const char* key : {"tangential_force", "area", "normal"}) {
      if (!wall.is_plane()) walls[sample.model.scene.walls[w].name].erase(key);
    }
  }
  return walls;
}

}  // namespace

template <int D>
std::string summary_json(const Sample<D>& sample, const Findings& findings, const RunFacts& facts) {
  const Totals<D>& totals = sample.state.totals;
  Json summary{{"status", facts.status},
               {"version", version},
               {"title", sample.model.scene.title},
               {"steps", totals.steps},
               {"time", sample.time},
               {"stage", sample.stage.name},
               {"bodies", sample.state.grain_count() + sample.model.scene.meshes.size()},
               {"contacts", crew().total(sample.rigid_links().size() + sample.touches.size())},
               {"backend", facts.backend},
               {"device", facts.device},
               {"state_hash", state_hash(sample.state)},
               {"unconverged_steps", totals.unconverged_steps},
               {"worst_residual", totals.worst_residual},
               {"sweeps", totals.sweeps},
               {"contact_updates", totals.contact_updates},
               {"redone_steps", totals.redone_steps},
               {"neighbour_list_builds", totals.list_builds},
               {"max_overlap", max_overlap(sample)},
               {"peak_overlap", std::max(totals.peak_overlap, max_overlap(sample))},
               {"kinetic_energy", kinetic_energy(sample)},
               {"walls", walls_json(sample)},
               {"results", Json::object()},
               {"warnings", findings.warnings},
               {"timings", {{"total", facts.seconds}}}};
  if (!sample.solids.empty()) summary["elements"] = sample.model.solids.element_bodies.size();
  if (sample.state.part) {
    const Traffic traffic = crew().merged(crew().traffic);
    summary["processes"] = {{"count", crew().size},
                            {"ghosts", crew().total(sample.state.grains.size()) - sample.state.grain_count()},
                            {"most_neighbours", crew().most(sample.state.part->neighbours.size())},
                            {"messages", traffic.messages},
                            {"bytes", traffic.bytes},
                            {"gathers", traffic.gathers / crew().size},
                            {"most_memory", crew().most(peak_memory_bytes())}};
  }
  if (!facts.error.empty()) summary["error"] = facts.error;
  for (const auto& [name, value] : findings.results.values) summary["results"][name] = value;
  for (std::size_t phase = 0; phase < PhaseTimes::names.size(); ++phase) {
    summary["timings"][PhaseTimes::names[phase]] = facts.phases.seconds[phase];
  }
  return summary.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

template std::string summary_json(const Sample<2>&, const Findings&, const RunFacts&);
template std::string summary_json(const Sample<3>&, const Findings&, const RunFacts&);

}  // namespace riprap
