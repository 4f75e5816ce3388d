// The energy balance. Stored energy is measured on the state and work is summed step by step, so the error
// between them is a real check.
#include "host/measures/measures.hpp"

namespace riprap {

namespace {

template <int D>
double grain_energy(const Snapshot<D>& snapshot, const Grain<D>& grain) {
  if (!snapshot.state.owns(grain.id)) return 0;
  if (const Index body = snapshot.model.solids.body_of_grain(grain.id); body != no_index)
    return snapshot.solids[body].kinetic_energy;
  const ShapeState<D>& shapes = snapshot.state.shapes;
  if (!shapes.library) return grain.translation_energy() + grain.rotation_energy();
  const Form<D>& form = shapes.forms[grain.id];
  const Spin<D> rim =
      rim_of(shapes.library->shapes[form.shape], rotation_of<D>(form.orientation), grain.radius, grain.spin);
  return grain.translation_energy() + dot(rim, rim) / (2 * grain.inverse_mass);
}

}  // namespace

template <int D>
double kinetic_energy(const Snapshot<D>& snapshot) {
  double energy = 0;
  for (const Grain<D>& grain : snapshot.state.grains) energy += grain_energy(snapshot, grain);
  communicator().add(energy);
  for (std::size_t m = 0; m < snapshot.model.scene.meshes.size(); ++m)
    energy += snapshot.solids[m].kinetic_energy;
  for (std::size_t w = 0; w < snapshot.state.walls.size(); ++w) {
    const WallState<D>& wall = snapshot.state.walls[w];
    energy += wall_energy(wall, snapshot.stage.drives[w], freedom_of(wall, snapshot.stage.drives[w]));
  }
  return energy;
}

template <int D>
double elastic_energy(const Snapshot<D>& snapshot) {
  double energy = 0;
  if (snapshot.laws.springs || snapshot.laws.history_size > 0) {
    snapshot.each_contact([&](const ContactPoint<D>& contact, const double* history) {
      const LawParameters& law =
          snapshot.laws.between(snapshot.material_of(contact.a), snapshot.material_of(contact.b));
      const StoredEnergy stored = law_entry(law.is_joined(history) ? law.joint.law : law.law)
                                      .energy(law, contact.gap, contact.radius, history);
      energy += stored.normal + stored.tangential;
    });
  }
  for (const Bond& bond : snapshot.state.lattice.bonds)
    energy += bond.energy(norm(snapshot.arm(bond.a, bond.b)) - bond.length);
  if constexpr (D == 2) {
    for (const CornerSpring& corner : snapshot.state.lattice.corners)
      energy += corner.energy(snapshot.arm(corner.nodes[0], corner.nodes[1]),
                              snapshot.arm(corner.nodes[0], corner.nodes[2]));
  }
  for (const SolidFacts<D>& solid : snapshot.solids) energy += solid.elastic_energy;
  for (Index i = 0; i < snapshot.attachments.size(); ++i) {
    if (snapshot.state.owns(snapshot.free_grains() + i))
      energy += snapshot.attachments[i].stiffness * dot(snapshot.stretch_of(i), snapshot.stretch_of(i)) / 2;
  }
  return communicator().total(energy);
}

template <int D>
void measure_energy(const Snapshot<D>& snapshot, Row& row) {
  const double kinetic = kinetic_energy(snapshot);
  const double elastic = elastic_energy(snapshot);
  row.add("kinetic_energy", kinetic);
  auto grain = snapshot.state.grains.begin();
  for (std::size_t g = 0; g < snapshot.state.group_sizes.size(); ++g) {
    double energy = 0;
    for (Index i = 0; i < snapshot.state.group_sizes[g]; ++i, ++grain) {
      energy += grain_energy(snapshot, *grain);
    }
    row.add("grains." + snapshot.model.scene.groups[g].name + ".kinetic_energy",
            communicator().total(energy));
  }
  row.add("elastic_energy", elastic);

  Totals<D> totals = snapshot.state.totals;
  for (const SetTally<D>& set : snapshot.state.solids.sets) {
    totals.load_work += set.load_work;
    totals.work.by_drives += set.drive_work;
  }
  const ContactWork& work = totals.work;
  row.add("work_of_gravity", totals.gravity_work);
  row.add("work_of_loads", totals.load_work);
  row.add("work_of_drives", work.by_drives);
  row.add("work_of_cohesion", work.by_cohesion);
  row.add("normal_dissipation", work.lost_in_normal);
  row.add("sliding_dissipation", work.lost_in_sliding);
  row.add("rolling_dissipation", work.lost_in_rolling);
  const SolidWork& inside = totals.solid_work;
  if (snapshot.model.scene.has_meshes()) {
    row.add("mesh_damping_dissipation", inside.lost_in_damping);
    row.add("plastic_dissipation", inside.lost_in_yielding);
  }
  const Scene& scene = snapshot.model.scene;
  const FractureTotals& fracture = totals.fracture;
  if (scene.has_heat() && scene.has_meshes())
    row.add("work_of_expansion", snapshot.state.heat.expansion_work);
  if (scene.is_open()) row.add("work_of_sources", snapshot.state.population.energy);
  if (scene.has_lattices() || scene.has_cracks()) row.add("crack_energy", fracture.breaks.cracks);
  if (scene.has_lattices() || scene.has_joints()) row.add("bond_dissipation", work.lost_in_bonds);
  if (scene.has_lattices()) row.add("breaking_dissipation", fracture.breaks.excess);
  const double supplied = totals.gravity_work + totals.load_work + work.by_drives + work.by_cohesion +
                          snapshot.state.population.energy + snapshot.state.heat.expansion_work;
  const double dissipated = dissipation_in(totals);
  row.add("work", supplied);
  row.add("dissipation", dissipated);
  row.add("energy_error", kinetic + elastic - snapshot.history.energy_datum - (supplied - dissipated));
}

template double kinetic_energy(const Snapshot<2>&);
template double kinetic_energy(const Snapshot<3>&);
template double elastic_energy(const Snapshot<2>&);
template double elastic_energy(const Snapshot<3>&);
RIPRAP_INSTANTIATE_MEASURE(measure_energy);

}  // namespace riprap
