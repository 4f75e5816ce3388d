#include "host/report/bulk.hpp"

#include <algorithm>

namespace riprap {

namespace {

// Of some thousands of grains, whichever process has them.
template <int D>
std::vector<Vec<D>> some_places(const State<D>& state) {
  const auto stride = static_cast<Index>(1 + state.grain_count() / 5000);
  std::vector<Vec<D>> places;
  for (const Grain<D>& grain : state.grains) {
    if (state.owns(grain.id) && state.label_of(grain.id) % stride == 0) places.push_back(grain.position);
  }
  return communicator().pooled(places);
}

// Along its periods, a mesh is drawn in the cell.
template <int D>
Box<D> drawn_bounds(const Snapshot<D>& snapshot, std::size_t mesh) {
  const Period<D>& period = snapshot.state.cell.period;
  Box<D> bounds = snapshot.solids[mesh].bounds;
  for (int i = 0; i < D; ++i) {
    if (!snapshot.model.scene.meshes[mesh].periodic[static_cast<std::size_t>(i)]) continue;
    bounds.low[i] = period.low[i];
    bounds.high[i] = period.low[i] + period.length[i];
  }
  return bounds;
}

}  // namespace

template <int D>
Box<D> core_of(std::vector<Vec<D>> places) {
  Box<D> core;
  for (int i = 0; i < D && !places.empty(); ++i) {
    const auto ranked = [&](std::size_t rank) {
      std::ranges::nth_element(places, places.begin() + static_cast<std::ptrdiff_t>(rank), {},
                               [i](const Vec<D>& place) { return place[i]; });
      return places[rank][i];
    };
    const std::size_t spare = places.size() / 8;
    core.low[i] = ranked(spare);
    core.high[i] = ranked(places.size() - 1 - spare);
  }
  return core;
}

template <int D>
Box<D> home_of(const std::vector<Vec<D>>& places) {
  // In a small sample each body matters.
  if (places.size() < 50) return {filled<D>(-infinity), filled<D>(infinity)};
  const Box<D> core = core_of(places);
  const Vec<D> reach = filled<D>(1.5 * norm(core.size()));
  return {core.low - reach, core.high + reach};
}

template <int D>
Bulk<D> bulk_of(const Snapshot<D>& snapshot) {
  const Box<D> home = home_of(some_places(snapshot.state));
  Box<D> bulk;
  int strays = 0;
  for (const Grain<D>& grain : snapshot.state.grains) {
    if (lies_in(home, grain.position, grain.radius))
      bulk.merge({grain.position - filled<D>(grain.radius), grain.position + filled<D>(grain.radius)});
    else
      ++strays;
  }
  bulk = communicator().merged(bulk);
  for (std::size_t m = 0; m < snapshot.model.scene.meshes.size(); ++m) bulk.merge(drawn_bounds(snapshot, m));
  return {bulk.low[0] > bulk.high[0] ? snapshot.bounds() : bulk, communicator().most(strays) > 0};
}

template <int D>
double middle_of_slab(const State<D>& state, double wanted, double half_depth) {
  std::vector<double> depths;
  for (const Vec<D>& place : some_places(state)) depths.push_back(place[1]);
  std::ranges::sort(depths);
  const auto grains_at = [&](double middle) {
    return std::ranges::upper_bound(depths, middle + half_depth) -
           std::ranges::lower_bound(depths, middle - half_depth);
  };
  const auto fullest = std::ranges::max_element(depths, {}, grains_at);
  return fullest != depths.end() && 2 * grains_at(wanted) < grains_at(*fullest) ? *fullest : wanted;
}

template Box<3> core_of(std::vector<Vec<3>>);
template Box<3> home_of(const std::vector<Vec<3>>&);
template double middle_of_slab(const State<3>&, double, double);
template Bulk<2> bulk_of(const Snapshot<2>&);
template Bulk<3> bulk_of(const Snapshot<3>&);

}  // namespace riprap
