// Temperatures, and the balance of heat. What is stored is measured on the state and what has left is summed
// step by step, so the error between them and the dissipation is a real check.
#include <fmt/format.h>

#include <numeric>

#include "host/measures/findings.hpp"
#include "host/measures/measures.hpp"
#include "host/model/heat_model.hpp"

namespace riprap {

namespace {

struct Warmth {
  double capacity = 0;
  double heat = 0;
  Box<1> range;

  void merge(const Warmth& other) {
    capacity += other.capacity;
    heat += other.heat;
    range.merge(other.range);
  }
};

}  // namespace

template <int D>
void measure_heat(const Snapshot<D>& snapshot, Row& row) {
  const Scene& scene = snapshot.model.scene;
  const State<D>& state = snapshot.state;
  if (!scene.has_heat()) return;
  const std::vector<HeatNode> nodes = heat_nodes(snapshot.model, state);
  const std::vector<double> temperatures = temperatures_of(snapshot.model, state);
  const SolidModel<D>& solids = snapshot.model.solids;
  std::vector<Warmth> bodies(scene.groups.size() + scene.meshes.size());  // the groups, then the meshes
  for (std::size_t n = 0, first_mesh_node = nodes.size() - solids.node_bodies.size(); n < nodes.size(); ++n) {
    if (nodes[n].capacity == 0 || nodes[n].is_ghost != 0) continue;
    const Index body = n < first_mesh_node ? no_index : solids.node_bodies[n - first_mesh_node];
    const std::size_t id = body == no_index ? n : solids.body_grains[body];
    const Vec<1> own{{temperatures[n]}};
    bodies[id == no_index ? scene.groups.size() + body : state.shapes.forms[id].group].merge(
        {nodes[n].capacity, nodes[n].capacity * own[0], {own, own}});
  }
  communicator().merge_each(bodies);
  Warmth all;
  for (const Warmth& body : bodies) all.merge(body);
  row.add("mean_temperature", ratio(all.heat, all.capacity));
  row.add("min_temperature", all.capacity > 0 ? all.range.low[0] : undefined);
  row.add("max_temperature", all.capacity > 0 ? all.range.high[0] : undefined);
  for (std::size_t k = 0; k < bodies.size(); ++k) {
    const std::size_t groups = scene.groups.size();
    if (k < groups && (scene.groups[k].wall || scene.groups[k].holder || scene.groups[k].is_membrane))
      continue;
    row.add(k < groups ? "grains." + scene.groups[k].name + ".temperature"
                       : "meshes." + scene.meshes[k - groups].name + ".temperature",
            ratio(bodies[k].heat, bodies[k].capacity));
  }

  const std::vector<double>& passed = state.heat.passed;
  for (std::size_t w = 0; w < scene.walls.size(); ++w)
    row.add("walls." + scene.walls[w].name + ".heat_out", passed[w]);
  for (std::size_t s = 0; s < scene.sets.size(); ++s)
    row.add("meshes." + scene.meshes[scene.sets[s].mesh].name + ".sets." + scene.sets[s].name + ".heat_out",
            passed[scene.walls.size() + s]);
  if (scene.is_open()) row.add("heat_carried_off", state.heat.carried_off);
  const double stored = heat_content(snapshot.model, state) - snapshot.history.heat_datum;
  const double out = std::accumulate(passed.begin(), passed.end(), state.heat.carried_off);
  row.add("heat_stored", stored);
  row.add("heat_out", out);
  row.add("heat_error", stored + out - dissipation_in(state.totals));
}

template <int D>
void add_heat_results(const Snapshot<D>& snapshot, double steady_from, Findings& findings) {
  const Scene& scene = snapshot.model.scene;
  const Series& series = snapshot.history.series;
  if (!scene.has_heat()) return;
  Row& results = findings.results;
  double peak = undefined;
  for (const double value : series.column("max_temperature")) peak = std::fmax(peak, value);
  results.add("peak_temperature", peak);
  if (!series.where("min_temperature", -infinity, -273.15).rows.empty())
    findings.warnings.emplace_back(
        "A temperature fell below absolute zero: a `heat_rate` or a `heat_flux` took more heat than there "
        "was.");
  results.add("final_temperature", series.column("mean_temperature").back());

  const Series late = series.where("time", steady_from, infinity);
  const auto change = [&](const std::string& name) {
    return late.rows.empty() ? 0 : late.column(name).back() - late.at(0, name);
  };
  results.add("heat_rate_out", ratio(change("heat_out"), change("time")));
  results.add("heat_rate_stored", ratio(change("heat_stored"), change("time")));
  // An insulated sample never settles, and nobody expects it to.
  if (const double stored = std::abs(ratio(change("heat_stored"), change("dissipation")));
      scene.study.sheared_by && change("heat_out") > 0 && stored > 0.1)
    findings.warnings.push_back(fmt::format(
        "The temperature is not steady: the heat stored changed by {:.0f} % of the heat made. For a steady "
        "profile, shear for longer and set a later `study.steady_from`.",
        100 * stored));

  // Conduction within the sample turns heat over too.
  const Series spreads = series.where("max_temperature", -infinity, infinity);
  double turnover = 0;
  for (const HeatNode& node : heat_nodes(snapshot.model, snapshot.state))
    turnover += node.is_ghost == 0 ? node.capacity : 0;
  turnover = communicator().total(turnover) *
             (spreads.rows.empty() ? 0 : spreads.at(0, "max_temperature") - spreads.at(0, "min_temperature"));
  for (const std::string& name : series.names) {
    if (name == "dissipation" || name == "heat_stored" || name.ends_with("heat_out"))
      turnover = std::max(turnover, largest_size(series.column(name)));
  }
  results.add("relative_heat_error", turnover > 0 ? largest_size(series.column("heat_error")) / turnover : 0);

  for (std::size_t w = 0; w < scene.walls.size(); ++w) {
    const Drive& drive = snapshot.stage.drives[w];
    const double area = drive.heat.flux != 0 ? snapshot.enclosure.wall_areas[w] * scene.depth : 0;
    const double asked = (drive.heat.rate + drive.heat.flux * area) * change("time");
    const double given = -change("walls." + scene.walls[w].name + ".heat_out");
    if (drive.active && asked != 0 && given / asked < 0.9 &&
        steady_from >= snapshot.state.clock.stage_starts.back())
      findings.warnings.push_back(fmt::format(
          "Wall '{}' gave only {:.0f} % of its heat, since it gives none while no contact presses on it.",
          scene.walls[w].name, 100 * given / asked + 0.0));
  }
}

RIPRAP_INSTANTIATE_MEASURE(measure_heat);
template void add_heat_results(const Snapshot<2>&, double, Findings&);
template void add_heat_results(const Snapshot<3>&, double, Findings&);

}  // namespace riprap
