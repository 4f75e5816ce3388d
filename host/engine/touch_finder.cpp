#include "host/engine/touch_finder.hpp"

#include <bit>

#include "kernels/launch/launch.hpp"

namespace riprap {

namespace {

Index checked_count(Key count) {
  if (count >= 200'000'000)
    throw DeviceFull("the meshes have " + std::to_string(count) + " close pairs, and one device holds 2e8");
  return static_cast<Index>(count);
}

}  // namespace

template <int D>
TouchFinder<D>::TouchFinder(Device& device, const Model<D>& model,
                            const std::vector<ContactPoint<D>>& touches)
    : device_(device), model_(model) {
  const SolidModel<D>& solids = model.solids;
  std::vector<Site<D>> sites(solids.first_node_site);
  sites.insert(sites.end(), solids.sites.begin(), solids.sites.end());
  sites_.assign(sites);
  reference_sites_.assign(solids.reference_sites);
  facets_.assign(solids.facets);
  anchors_.assign(std::vector<Vec<D>>(sites.size()));
  last_.assign(touches);
  for (Buffer<Index>* buffer : {&counts_, &first_candidate_, &first_touch_})
    buffer->resize_exactly(sites.size() + 1);
  surfaces_ = {reference_sites_.data(), sites_.data(),          facets_.data(), nullptr,
               solids.first_node_site,  solids.first_ball_site, sites_.size(),  facets_.size()};
}

template <int D>
Prediction<D> TouchFinder<D>::place_sites(const SolidSet<D>& solids, const Period<D>& period) {
  surfaces_.poses = solids.poses();
  Prediction<D> prediction = reduce(device_, surfaces_.site_count - surfaces_.first_node_site,
                                    PlaceSites<D>{solids.solids(), surfaces_, solids.frames().data(),
                                                  solids.motions().data(), anchors_.data(), period});
  drift2_ = std::exchange(prediction.drift2, 0);
  return prediction;
}

template <int D>
void TouchFinder<D>::list_candidates(const Period<D>& period) {
  const Index target_count = surfaces_.first_wall_target();
  const double radius = reduce(device_, target_count, MeasureTargets<D>{surfaces_}).value;
  // Most sites then look into two boxes along each axis.
  const double usual_site = surfaces_.first_node_site > 0 ? model_.sizes.mean : 0;
  const double size = 2 * (radius + usual_site + reach_);
  const Index bucket_count = std::bit_ceil(2 * target_count);
  TargetGrid<D> grid{{nullptr, 1, period, bucket_count - 1, no_index}, {radius, filled<D>(1 / size), {}}};
  for (int axis = 0; axis < D; ++axis) {
    if (!period.repeats(axis)) continue;
    grid.level.count[axis] = std::max<std::int64_t>(1, cell_index(period.length[axis], 1 / size));
    grid.level.inverse_size[axis] = static_cast<double>(grid.level.count[axis]) / period.length[axis];
  }
  room_.resize(target_count);
  for_each(device_, target_count, TargetKeys<D>{surfaces_, grid, room_.keys.data(), room_.values.data()});
  room_.sort(device_, bucket_count, by_bucket_, &bucket_starts_);
  for_each(device_, target_count,
           FillTargets<D>{surfaces_, grid, by_bucket_.data(), entries_.resize_exactly(target_count)});

  FindCandidates<D> search{surfaces_,       grid,
                           entries_.data(), bucket_starts_.data(),
                           reach_,          anchors_.data(),
                           counts_.data(),  first_candidate_.data(),
                           nullptr};
  const Index count = checked_count(reduce(device_, counts_.size(), search).value);
  device_.exclusive_scan(counts_.data(), first_candidate_.data(), counts_.size());
  search.candidates = candidates_.resize(count);
  for_each(device_, surfaces_.site_count, search);
}

template <int D>
void TouchFinder<D>::find(const Bodies<D>& bodies, const SolidSet<D>& solids, const Reach& margins,
                          double cohesion_range) {
  if (surfaces_.facet_count == 0) return;
  const Reach limits{margins.grains + cohesion_range, margins.walls + cohesion_range};
  const double grain_drift2 =
      reduce(device_, bodies.grain_count, PlaceGrainSites<D>{bodies, anchors_.data(), sites_.data()}).value;
  const double skin = std::min(0.2 * model_.sizes.mean, 0.5 * model_.solids.mean_facet_width);
  const double wanted = skin + 1.5 * limits.grains;
  if (2.001 * std::sqrt(std::max(drift2_, grain_drift2)) + limits.grains >= reach_ || reach_ > 2 * wanted) {
    reach_ = wanted;
    drift2_ = 0;
    list_candidates(bodies.period);
  }
  FindTouches<D> search{bodies,
                        static_cast<Index>(model_.scene.walls.size()),
                        solids.solids(),
                        surfaces_,
                        first_candidate_.data(),
                        candidates_.data(),
                        limits.grains,
                        limits.walls,
                        last_.data(),
                        last_.size(),
                        counts_.data(),
                        first_touch_.data(),
                        nullptr,
                        nullptr};
  const Index count = checked_count(reduce(device_, counts_.size(), search).value);
  device_.exclusive_scan(counts_.data(), first_touch_.data(), counts_.size());
  search.touches = near_.resize(count);
  search.sources = near_sources_.resize(count);
  for_each(device_, surfaces_.site_count, search);

  // Less would redo more steps, and more would slow every sweep.
  constexpr double share_of_margin = 0.02;
  screen_ = {solids.solids(),
             surfaces_,
             near_.data(),
             near_sources_.data(),
             count,
             bodies.laws.entries,
             bodies.grains,
             solids.frames().data(),
             solids.motions().data(),
             false,
             share_of_margin * margins.grains,
             awake_.resize(count + 1)};
  places_.resize(count);
  keep_awake(static_cast<Index>(reduce(device_, count + 1, screen_).value), false);
}

template <int D>
void TouchFinder<D>::keep_awake(Index count, bool redone) {
  device_.exclusive_scan(awake_.data(), ranks_.resize(awake_.size()), awake_.size());
  if (redone) solved_.swap(touches_);
  for_each(device_, near_.size(),
           KeepAwakeTouches<D>{near_.data(), near_sources_.data(), ranks_.data(),
                               redone ? solved_.data() : nullptr, places_.data(), touches_.resize(count),
                               sources_.resize(count)});
}

template <int D>
bool TouchFinder<D>::wake(const Grain<D>* moved_grains, const SolidSet<D>& solids) {
  if (touches_.size() == near_.size()) return false;
  screen_.grains = moved_grains;
  screen_.frames = solids.moved_frames();
  screen_.motions = solids.moved_nodes();
  screen_.after_step = true;
  const auto count = static_cast<Index>(reduce(device_, awake_.size(), screen_).value);
  if (count == touches_.size()) return false;
  keep_awake(count, true);
  return true;
}

template class TouchFinder<2>;
template class TouchFinder<3>;

}  // namespace riprap
