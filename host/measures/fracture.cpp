// Bonds, fragments and wear, and the grains that come and go.
#include <numbers>
#include <set>

#include "host/measures/findings.hpp"
#include "host/measures/measures.hpp"
#include "host/measures/statistics.hpp"

namespace riprap {

namespace {

// A fragment is loose once no chain of bonds joins it to a wall.
template <int D>
void measure_lattices(const Snapshot<D>& snapshot, Row& row) {
  const State<D>& state = snapshot.state;
  const std::vector<Form<D>>& forms = state.shapes.forms;
  const Fragments joined = fragments_of(state);
  double fragments = 0;
  double worn = state.population.lattice_mass_taken;
  double loose_volume = 0;
  for (Index id = 0; id < snapshot.free_grains(); ++id) {
    const bool is_node = forms[id].shape == node_shape;
    fragments += is_node && joined.first[id] == id ? 1 : 0;
    if (joined.is_held[id]) continue;
    loose_volume += forms[id].volume;
    worn += is_node ? 1 / state.grains[id].inverse_mass : 0;
  }
  row.add("bonds", static_cast<double>(state.lattice.bonds.size()));
  row.add("broken_bonds", static_cast<double>(state.totals.fracture.broken_bonds));
  row.add("fragments", fragments);
  const std::vector<GrainGroup>& groups = snapshot.model.scene.groups;
  if (std::none_of(groups.begin(), groups.end(),
                   [](const GrainGroup& group) { return group.lattice && !group.lattice->holds.empty(); }))
    return;
  row.add("worn_mass", worn);
  row.add("trapped_mass", worn - state.population.lattice_mass_taken);
  row.add("layer_thickness",
          loose_volume * snapshot.enclosure.bounds.size()[D - 1] / snapshot.enclosure.volume);
}

template <int D>
double joined_pairs(const Snapshot<D>& snapshot) {
  std::set<std::array<Index, 2>> pairs;
  snapshot.each_contact([&](const ContactPoint<D>& contact, const double* history) {
    if (snapshot.laws.between(snapshot.material_of(contact.a), snapshot.material_of(contact.b))
            .is_joined(history))
      pairs.insert({std::min(contact.a, contact.b), std::max(contact.a, contact.b)});
  });
  return communicator().total(static_cast<double>(pairs.size()));
}

// The least-squares slope.
double slope_of(const std::vector<double>& x, const std::vector<double>& y) {
  double top = 0;
  double bottom = 0;
  const double mean = x.empty() ? 0 : mean_of(x);
  for (std::size_t k = 0; k < x.size(); ++k) {
    top += (x[k] - mean) * y[k];
    bottom += (x[k] - mean) * (x[k] - mean);
  }
  return ratio(top, bottom);
}

void add_wear(const Scene& scene, const Series& series, double steady_from, Findings& findings) {
  const Series steady = series.where("time", steady_from, infinity);
  if (steady.rows.size() < 2) return;
  const std::vector<double> times = steady.column("time");
  const std::vector<double> worn = steady.column("worn_mass");
  const std::vector<double> weights = time_weights(times);
  const double mean = ratio(worn.back() - worn.front(), times.back() - times.front());
  std::vector<double> rates;
  for (std::size_t k = 0; k < weights.size(); ++k)
    rates.push_back(mean + weights[k] * (ratio(worn[k + 1] - worn[k], times[k + 1] - times[k]) - mean));
  const double rate = slope_of(times, worn);
  const double error = block_error_of(rates);
  const double trapping = slope_of(times, steady.column("trapped_mass"));
  Row& results = findings.results;
  results.add("wear_rate", rate);
  results.add("wear_rate_error", error);
  results.add("ejection_rate", rate - trapping);
  for (const char* name : {"layer_thickness", "trapped_mass"}) {
    const std::vector<double> values = steady.column(name);
    results.add(name, mean_of(Values(values).subspan(1), weights));
  }
  if (!scene.study.sheared_by) return;
  if (series.column("bonds").back() < 0.1 * series.at(0, "bonds"))
    findings.warnings.emplace_back(
        "The first body is worn through, so `wear_rate` is too low. Make it thicker or tougher, or shear for "
        "less long.");
  else if (!scene.sinks.empty() && std::abs(trapping) > std::max(2 * error, 0.2 * rate))
    findings.warnings.emplace_back(
        "The wear is not steady: `ejection_rate` differs from `wear_rate`, so the trapped mass is changing. "
        "Shear for longer, and set a later `study.steady_from`.");
}

}  // namespace

template <int D>
void measure_fracture(const Snapshot<D>& snapshot, Row& row) {
  const Scene& scene = snapshot.model.scene;
  const State<D>& state = snapshot.state;
  if (scene.has_joints()) row.add("joints", joined_pairs(snapshot));
  if (!state.shapes.library) return;
  auto grain = state.grains.begin();
  for (std::size_t g = 0; g < scene.groups.size(); ++g) {
    double mass = 0;
    double speed = 0;
    Vec<D> momentum{};
    for (Index i = 0; i < state.group_sizes[g]; ++i, ++grain) {
      if (!state.owns(grain->id)) continue;
      mass += 1 / grain->inverse_mass;
      speed += norm(full_velocity(state, *grain)) / grain->inverse_mass;
      momentum += (1 / grain->inverse_mass) * full_velocity(state, *grain);
    }
    const std::string prefix = "grains." + scene.groups[g].name + ".";
    communicator().add(mass, speed, momentum);
    row.add(prefix + "count", state.subdomain ? state.subdomain->all_group_sizes[g] : state.group_sizes[g]);
    row.add(prefix + "mass", mass);
    for (int i = 0; i < D; ++i) row.add(prefix + "velocity_" + axis_name(i), ratio(momentum[i], mass));
    row.add(prefix + "speed", ratio(speed, mass));
  }
  for (std::size_t s = 0; s < scene.sinks.size(); ++s) {
    row.add("sinks." + scene.sinks[s].name + ".count", static_cast<double>(state.population.sinks[s].grains));
    row.add("sinks." + scene.sinks[s].name + ".mass", state.population.sinks[s].mass);
  }
  if (scene.has_lattices()) measure_lattices(snapshot, row);
  if (scene.has_cracks()) row.add("cracks", static_cast<double>(state.totals.fracture.cracked_grains));
}

template <int D>
void add_fracture_results(const Snapshot<D>& snapshot, double steady_from, Findings& findings) {
  Row& results = findings.results;
  const Scene& scene = snapshot.model.scene;
  const Series& series = snapshot.history.series;
  for (const char* name : {"broken_bonds", "fragments", "cracks", "crack_energy"}) {
    if (series.has(name)) results.add(name, series.column(name).back());
  }
  if (series.has("worn_mass")) add_wear(scene, series, steady_from, findings);
  for (const SinkSpec& sink : scene.sinks) {
    // A flow takes time to set in, and dwindles at its end.
    const std::string name = "sinks." + sink.name + ".mass";
    const double taken = series.column(name).back();
    const Series middle = series.where(name, 0.2 * taken, 0.7 * taken);
    results.add("sinks." + sink.name + ".flow_rate", slope_of(middle.column("time"), middle.column(name)));
  }
  if (!scene.has_forcing()) return;
  double mass = 0;
  double speed = 0;
  Vec<D> momentum{};
  for (const Grain<D>& grain : snapshot.state.grains) {
    if (!snapshot.state.owns(grain.id)) continue;
    mass += 1 / grain.inverse_mass;
    speed += norm(grain.velocity) / grain.inverse_mass;
    momentum += (1 / grain.inverse_mass) * grain.velocity;
  }
  communicator().add(mass, speed, momentum);
  results.add("drift_speed", ratio(speed, mass));
  results.add("drift_degrees", std::atan2(momentum[1], momentum[0]) * 180 / std::numbers::pi);
}

template void add_fracture_results(const Snapshot<2>&, double, Findings&);
template void add_fracture_results(const Snapshot<3>&, double, Findings&);
RIPRAP_INSTANTIATE_MEASURE(measure_fracture);

}  // namespace riprap
