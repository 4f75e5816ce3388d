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

// In a small sample each body matters.
template <int D>
Box<D> core_of(const State<D>& state) {
  std::vector<Vec<D>> places = some_places(state);
  if (places.size() < 50) return {filled<D>(-infinity), filled<D>(infinity)};
  const std::size_t spare = places.size() / grains_per_stray;
  Box<D> core;
  for (int i = 0; i < D; ++i) {
    std::sort(places.begin(), places.end(), [i](const Vec<D>& a, const Vec<D>& b) { return a[i] < b[i]; });
    core.low[i] = places[spare][i];
    core.high[i] = places[places.size() - 1 - spare][i];
  }
  return core;
}

}  // namespace

template <int D>
Box<D> bulk_of(const Snapshot<D>& snapshot) {
  const Box<D> core = core_of(snapshot.state);
  const double reach = 1.5 * norm(core.size());
  Box<D> bulk;
  for (const Grain<D>& grain : snapshot.state.grains) {
    bool strays = false;
    for (int i = 0; i < D; ++i)
      strays |=
          std::max(core.low[i] - grain.position[i], grain.position[i] - core.high[i]) > reach + grain.radius;
    if (!strays)
      bulk.merge({grain.position - filled<D>(grain.radius), grain.position + filled<D>(grain.radius)});
  }
  bulk = communicator().merged(bulk);
  for (std::size_t m = 0; m < snapshot.model.scene.meshes.size(); ++m) bulk.merge(snapshot.solids[m].bounds);
  return bulk.low[0] > bulk.high[0] ? snapshot.bounds() : bulk;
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

template double middle_of_slab(const State<3>&, double, double);
template Box<2> bulk_of(const Snapshot<2>&);
template Box<3> bulk_of(const Snapshot<3>&);

}  // namespace riprap
