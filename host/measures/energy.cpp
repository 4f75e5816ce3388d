// The energy balance. Stored energy is measured on the state and work is summed step by step, so the error
// between them is a real check.
#include "host/measures/measures.hpp"

namespace riprap {

template <int D>
double kinetic_energy(const Sample<D>& sample) {
  double energy = 0;
  for (const Grain<D>& grain : sample.state.grains)
    energy += grain.translation_energy() + grain.rotation_energy();
  for (std::size_t w = 0; w < sample.state.walls.size(); ++w) {
    const double speed = dot(sample.state.walls[w].velocity, sample.state.walls[w].normal);
    if (sample.stage.drives[w].loaded) energy += sample.stage.drives[w].mass * speed * speed / 2;
  }
  return energy;
}

template <int D>
double elastic_energy(const Sample<D>& sample) {
  const LawTable laws{sample.laws.table.data(), sample.model.material_count()};
  const std::vector<Grain<D>>& grains = sample.state.grains;
  double energy = 0;
  for (const Link<D>& link : sample.links) {
    const Index other = link.on_wall
                            ? sample.model.material_of(sample.model.scene.walls[link.b - grains.size()])
                            : grains[link.b].material;
    energy += Laws::energy(laws.between(grains[link.a].material, other), link.at.gap, link.at.radius);
  }
  for (std::size_t i = 0; i < sample.model.attachments.size(); ++i) {
    energy += sample.model.attachments[i].stiffness * dot(sample.stretch_of(i), sample.stretch_of(i)) / 2;
  }
  return energy;
}

template <int D>
void measure_energy(const Sample<D>& sample, Row& row) {
  const double kinetic = kinetic_energy(sample);
  const double elastic = elastic_energy(sample);
  row.add("kinetic_energy", kinetic);
  auto grain = sample.state.grains.begin();
  for (std::size_t g = 0; g < sample.model.group_sizes.size(); ++g) {
    double energy = 0;
    for (Index i = 0; i < sample.model.group_sizes[g]; ++i, ++grain) {
      energy += grain->translation_energy() + grain->rotation_energy();
    }
    row.add("grains." + sample.model.scene.groups[g].name + ".kinetic_energy", energy);
  }
  row.add("elastic_energy", elastic);

  const Totals<D>& totals = sample.state.totals;
  const ContactWork& work = totals.work;
  row.add("work_of_gravity", totals.gravity_work);
  row.add("work_of_loads", totals.load_work);
  row.add("work_of_drives", work.by_drives);
  row.add("work_of_cohesion", work.by_cohesion);
  row.add("normal_dissipation", work.lost_in_normal);
  row.add("sliding_dissipation", work.lost_in_sliding);
  row.add("rolling_dissipation", work.lost_in_rolling);
  const double supplied = totals.gravity_work + totals.load_work + work.by_drives + work.by_cohesion;
  const double dissipated = work.lost_in_normal + work.lost_in_sliding + work.lost_in_rolling;
  row.add("work", supplied);
  row.add("dissipation", dissipated);
  row.add("energy_error", kinetic + elastic - sample.history.energy_datum - (supplied - dissipated));
}

template double kinetic_energy(const Sample<2>&);
template double kinetic_energy(const Sample<3>&);
template double elastic_energy(const Sample<2>&);
template double elastic_energy(const Sample<3>&);
RIPRAP_INSTANTIATE_MEASURE(measure_energy);

}  // namespace riprap
