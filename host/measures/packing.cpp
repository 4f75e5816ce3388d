// Solid fraction, coordination and overlap.
#include <algorithm>

#include "host/measures/measures.hpp"

namespace riprap {

namespace {

// The contacts of each grain, once grains with fewer than `needed` have been taken out, again and again.
template <int D>
std::vector<int> contact_counts(const Sample<D>& sample, int needed) {
  const Index free = sample.free_grains();
  std::vector<int> counts(sample.state.grains.size(), needed);
  for (std::vector<int> before; crew().most(counts != before ? 1 : 0) != 0;) {
    before = std::exchange(counts, std::vector<int>(counts.size()));
    for (const Link<D>& link : sample.links) {
      if (!link.carries_force() || link.a >= free || before[link.a] < needed ||
          (link.b < free && before[link.b] < needed))
        continue;
      ++counts[link.a];
      if (link.b < free) ++counts[link.b];
    }
    add_shared(sample.state.part.get(), counts);
  }
  for (Index id = 0; id < counts.size(); ++id) counts[id] *= sample.state.owns(id) ? 1 : 0;
  return counts;
}

}  // namespace

template <int D>
double max_overlap(const Sample<D>& sample) {
  double most = 0;
  for (const Link<D>& link : sample.links) most = std::max(most, -link.at.gap);
  return crew().most(most);
}

template <int D>
void measure_packing(const Sample<D>& sample, Row& row) {
  const double grain_count = sample.state.part ? sample.model.free_grains : sample.free_grains();
  double solid = 0;
  for (const Grain<D>& grain : sample.state.grains) solid += sample.solid_of(grain);
  for (Index m = 0; m < sample.model.scene.meshes.size(); ++m) {
    const std::vector<FirstBody<D>>& outside = sample.model.solids.first_bodies;
    if (std::none_of(outside.begin(), outside.end(),
                     [&](const FirstBody<D>& first) { return first.body == m; }))
      solid += sample.solids[m].volume;
  }
  for (const Site<D>& site : sample.model.solids.sites) solid += ball_volume<D>(site.radius) / 2;
  row.add("solid_fraction", ratio(crew().total(solid), sample.shape.volume));

  double contacts = 0;
  double between_grains = 0;
  double touching = 0;
  double overlap = 0;
  for (const Link<D>& link : sample.links) {
    contacts += link.carries_force() ? 1 : 0;
    between_grains += link.carries_force() && !link.on_wall ? (link.b < sample.free_grains() ? 1 : 0.5) : 0;
    touching += link.force.push > 0 || link.at.gap < 0 ? 1 : 0;
    overlap += std::max(-link.at.gap, 0.0);
  }
  crew().add(contacts, between_grains, touching, overlap);
  row.add("contacts", contacts);
  row.add("coordination", ratio(2 * between_grains, grain_count));

  double held = 0;
  double ends = 0;
  for (const int count : contact_counts(sample, sample.laws.friction == Friction::none ? D + 1 : 2)) {
    held += count > 0 ? 1 : 0;
    ends += count;
  }
  crew().add(held, ends);
  row.add("coordination_without_rattlers", ratio(ends, held));
  row.add("rattler_fraction", 1 - ratio(held, grain_count));

  const double mean_overlap = touching > 0 ? overlap / touching : 0;
  row.add("mean_overlap", mean_overlap);
  row.add("max_overlap", max_overlap(sample));
  row.add("mean_violation", mean_overlap / sample.mean_diameter());
  row.add("max_violation", max_overlap(sample) / sample.mean_diameter());
}

template double max_overlap(const Sample<2>&);
template double max_overlap(const Sample<3>&);
RIPRAP_INSTANTIATE_MEASURE(measure_packing);

}  // namespace riprap
