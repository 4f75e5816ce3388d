// Solid fraction, coordination and overlap.
#include <algorithm>

#include "host/measures/measures.hpp"

namespace riprap {

namespace {

using BodyPair = std::array<Index, 2>;

// In a flow, which pairs carry a force depends on how long one looks, and so on the step. Those that keep
// tapping each other are therefore counted too. At rest there are none.
template <int D>
std::vector<BodyPair> pairs_in_touch(const Snapshot<D>& snapshot) {
  const State<D>& state = snapshot.state;
  const double rattle = state.solver.rattle;
  const auto taps = [&](double gap) {
    return snapshot.history.at_rest == 0 && rattle > 1e-6 * snapshot.mean_diameter() && gap < rattle;
  };
  std::vector<BodyPair> pairs = taps(0) ? state.tapping : std::vector<BodyPair>{};
  for (const Link<D>& link : snapshot.links) {
    if (link.carries_force() || taps(link.at.gap)) pairs.push_back({link.a, link.b});
  }
  if (state.contacts.points.empty()) return pairs;
  for (const ContactPoint<D>& point : state.contacts.points) {
    if (taps(point.gap)) pairs.push_back({std::min(point.a, point.b), std::max(point.a, point.b)});
  }
  std::ranges::sort(pairs);
  pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
  return pairs;
}

// The contacts of each grain, once grains with fewer than `needed` have been taken out, again and again.
template <int D>
std::vector<int> contact_counts(const Snapshot<D>& snapshot, const std::vector<BodyPair>& pairs, int needed) {
  const Index free = snapshot.sample_grains();
  std::vector<int> counts(snapshot.state.grains.size(), needed);
  for (std::vector<int> before; communicator().most(counts != before ? 1 : 0) != 0;) {
    before = std::exchange(counts, std::vector<int>(counts.size()));
    for (const auto& [a, b] : pairs) {
      if (a >= free || before[a] < needed || (b < free && before[b] < needed)) continue;
      ++counts[a];
      if (b < free) ++counts[b];
    }
    add_shared(snapshot.state.subdomain.get(), counts);
  }
  for (Index id = 0; id < counts.size(); ++id) counts[id] *= snapshot.state.owns(id) ? 1 : 0;
  return counts;
}

}  // namespace

template <int D>
double max_overlap(const Snapshot<D>& snapshot) {
  double most = 0;
  for (const Link<D>& link : snapshot.links) most = std::max(most, -link.at.gap);
  return communicator().most(most);
}

template <int D>
double solid_volume(const Snapshot<D>& snapshot) {
  double solid = 0;
  for (const Grain<D>& grain : snapshot.state.grains) solid += snapshot.solid_of(grain);
  for (Index m = 0; m < snapshot.model.scene.meshes.size(); ++m) {
    const std::vector<FirstBody<D>>& outside = snapshot.model.solids.first_bodies;
    if (std::none_of(outside.begin(), outside.end(),
                     [&](const FirstBody<D>& first) { return first.body == m; }))
      solid += snapshot.solids[m].volume;
  }
  for (const Site<D>& site : snapshot.model.solids.sites) solid += ball_volume<D>(site.radius) / 2;
  return communicator().total(solid);
}

template <int D>
void measure_packing(const Snapshot<D>& snapshot, Row& row) {
  const State<D>& state = snapshot.state;
  const Index nodes = snapshot.model.scene.membrane
                          ? (state.subdomain ? state.subdomain->all_group_sizes : state.group_sizes).back()
                          : 0;
  const auto grain_count =
      static_cast<double>(state.grain_count() - snapshot.model.attachments.size() - nodes);
  row.add("solid_fraction", ratio(solid_volume(snapshot), snapshot.enclosure.volume));

  double contacts = 0;
  double between_grains = 0;
  double touching = 0;
  double overlap = 0;
  for (const Link<D>& link : snapshot.links) {
    contacts += link.carries_force() ? 1 : 0;
    touching += link.force.push > 0 || link.at.gap < 0 ? 1 : 0;
    overlap += std::max(-link.at.gap, 0.0);
  }
  const std::vector<BodyPair> pairs = pairs_in_touch(snapshot);
  for (const auto& [a, b] : pairs) {
    if (b < snapshot.sample_grains() || (b < state.grains.size() && nodes == 0))
      between_grains += b < snapshot.sample_grains() ? 1 : 0.5;
  }
  communicator().add(contacts, between_grains, touching, overlap);
  row.add("contacts", contacts);
  row.add("coordination", ratio(2 * between_grains, grain_count));

  double held = 0;
  double ends = 0;
  for (const int count :
       contact_counts(snapshot, pairs, snapshot.laws.friction == Friction::none ? D + 1 : 2)) {
    held += count > 0 ? 1 : 0;
    ends += count;
  }
  communicator().add(held, ends);
  row.add("coordination_without_rattlers", ratio(ends, held));
  row.add("rattler_fraction", 1 - ratio(held, grain_count));

  const double mean_overlap = touching > 0 ? overlap / touching : 0;
  row.add("mean_overlap", mean_overlap);
  row.add("max_overlap", max_overlap(snapshot));
  row.add("mean_violation", mean_overlap / snapshot.mean_diameter());
  row.add("max_violation", max_overlap(snapshot) / snapshot.mean_diameter());
}

template double solid_volume(const Snapshot<2>&);
template double solid_volume(const Snapshot<3>&);
template double max_overlap(const Snapshot<2>&);
template double max_overlap(const Snapshot<3>&);
RIPRAP_INSTANTIATE_MEASURE(measure_packing);

}  // namespace riprap
