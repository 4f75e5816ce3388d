// Stress and strain in the meshed bodies, and the motion of and the forces on each mesh and node set.
#include <algorithm>

#include "host/measures/measures.hpp"

namespace riprap {

template <int D>
void measure_meshes(const Snapshot<D>& snapshot, Row& row) {
  if (!snapshot.model.scene.has_meshes()) return;
  SolidFacts<D> all;
  for (const SolidFacts<D>& facts : snapshot.solids) {
    all.elastic_energy += facts.elastic_energy;
    all.max_von_mises = std::max(all.max_von_mises, facts.max_von_mises);
    all.max_strain = std::max(all.max_strain, facts.max_strain);
    all.max_plastic_strain = std::max(all.max_plastic_strain, facts.max_plastic_strain);
  }
  row.add("max_von_mises", all.max_von_mises);
  row.add("max_strain", all.max_strain);
  row.add("max_plastic_strain", all.max_plastic_strain);
  row.add("mesh_elastic_energy", all.elastic_energy);

  const std::vector<Vec<D>> impulses = snapshot.mesh_impulses();
  const auto mean_force = [&](std::size_t k) {
    return snapshot.rate() * (impulses[k] - snapshot.mark.mesh_impulses[k]);
  };
  const Scene& scene = snapshot.model.scene;
  for (std::size_t m = 0; m < scene.meshes.size(); ++m) {
    const std::string prefix = "meshes." + scene.meshes[m].name + ".";
    add_components(row, prefix, snapshot.solids[m].centre);
    add_components(row, prefix + "velocity_", snapshot.solids[m].velocity);
    add_components(row, prefix + "contact_force_", mean_force(m));
    row.add(prefix + "kinetic_energy", snapshot.solids[m].kinetic_energy);
    row.add(prefix + "elastic_energy", snapshot.solids[m].elastic_energy);
  }
  const SolidModel<D>& solids = snapshot.model.solids;
  for (std::size_t s = 0; s < scene.sets.size(); ++s) {
    const std::string prefix =
        "meshes." + scene.meshes[scene.sets[s].mesh].name + ".sets." + scene.sets[s].name + ".";
    Vec<D> displacement{};
    for (Index k = solids.first_member[s]; k < solids.first_member[s + 1]; ++k)
      displacement +=
          solids.members[k].share * snapshot.state.solids.nodes[solids.members[k].node].displacement;
    add_components(row, prefix + "force_", mean_force(scene.meshes.size() + s));
    add_components(
        row, prefix + "displacement_",
        rotation_of<D>(snapshot.state.solids.frames[scene.sets[s].mesh].orientation).to_world(displacement));
  }
}

RIPRAP_INSTANTIATE_MEASURE(measure_meshes);

}  // namespace riprap
