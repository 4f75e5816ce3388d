#include "host/engine/mesh_point_finder.hpp"

#include <bit>

#include "host/engine/mesh_joint_maker.hpp"
#include "kernels/launch/launch.hpp"

namespace riprap {

namespace {

Index checked_count(Key count) {
  if (count >= 200'000'000)
    throw DeviceFull("the meshes have " + std::to_string(count) + " close pairs, and one device holds 2e8");
  return static_cast<Index>(count);
}

template <int D>
std::vector<WallCorner> corners_of_walls(const ShapeLibrary<D>& library, const Stage& stage) {
  std::vector<WallCorner> corners;
  for (Index w = 0; w < library.wall_shells.size(); ++w) {
    const Range peaks = stage.drives[w].active ? library.wall_shells[w].peaks : Range{};
    for (Index k = peaks.begin; k < peaks.end; ++k) corners.push_back({w, k});
  }
  return corners;
}

}  // namespace

template <int D>
MeshPointFinder<D>::MeshPointFinder(StepData<D>& data, const SolidSet<D>& solids, const ShapeSet<D>* shapes,
                                    StoredPoints<D>& points)
    : data_(data), device_(data.device), solids_(solids), shapes_(shapes), points_(points) {
  const SolidModel<D>& model = data.model.solids;
  if (shapes != nullptr) corners_.assign(corners_of_walls(shapes->library(), data.stage()));
  std::vector<Site<D>> probes(data.first_wall_id, {{}, 0, {no_index, no_index}});
  probes.insert(probes.end(), model.sites.begin(), model.sites.end());
  probes.resize(probes.size() + corners_.size());
  probes_.assign(probes);
  const auto probe_count = static_cast<Index>(probes.size() + model.edges.size());
  anchors_.assign(std::vector<Vec<D>>(probe_count));
  for (Buffer<Index>* buffer : {&counts_, &first_candidate_, &first_point_})
    buffer->resize_exactly(probe_count + 1);
  surfaces_ = {.reference_sites = reference_sites_.assign(model.reference_sites),
               .probes = probes_.data(),
               .sites = probes_.data() + data.first_wall_id,
               .facets = facets_.assign(model.facets),
               .edges = edges_.assign(model.edges),
               .arms_of = arms_of_.assign(model.arms_of),
               .arms = arms_.assign(model.arms),
               .corners = corners_.data(),
               .poses = solids.poses(),
               .first_site_probe = data.first_wall_id,
               .first_ball_site = model.first_ball_site,
               .site_count = model.site_count(),
               .probe_count = probe_count,
               .facet_count = static_cast<Index>(model.facets.size()),
               .edge_count = static_cast<Index>(model.edges.size())};
}

template <int D>
Prediction<D> MeshPointFinder<D>::place_sites() {
  Prediction<D> prediction =
      reduce(device_, surfaces_.site_count,
             PlaceSites<D>{solids_.solids(), surfaces_, solids_.frames().data(), solids_.motions().data(),
                           anchors_.data() + surfaces_.first_site_probe, data_.cell.period});
  drift2_ = std::exchange(prediction.drift2, 0);
  return prediction;
}

template <int D>
void MeshPointFinder<D>::list_candidates() {
  const Period<D>& period = data_.cell.period;
  const Index target_count = surfaces_.target_count();
  const double radius = reduce(device_, target_count, MeasureTargets<D>{surfaces_}).value;
  // Most probes then look into two boxes along each axis.
  const double usual_probe = data_.now.grains.size() > 0 ? data_.model.sizes.mean : 0;
  const double size = 2 * (radius + usual_probe + reach_);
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
  reduce(device_, surfaces_.probe_count, search);
}

template <int D>
void MeshPointFinder<D>::update_candidates(double limit) {
  const Bodies<D> bodies = data_.bodies();
  Largest drift2 =
      reduce(device_, bodies.grain_count, PlaceGrainSites<D>{bodies, anchors_.data(), probes_.data()});
  if (corners_.size() > 0) {
    drift2.merge(reduce(device_, corners_.size(),
                        PlaceWallCorners<D>{bodies, surfaces_, shapes_->shells().walls, anchors_.data()}));
  }
  const double skin = std::min(0.2 * data_.model.sizes.mean, 0.5 * data_.model.solids.mean_facet_width);
  const double wanted = skin + 1.5 * limit;
  if (2.001 * std::sqrt(std::max(drift2_, drift2.value)) + limit < reach_ && reach_ <= 2 * wanted) return;
  reach_ = wanted;
  drift2_ = 0;
  list_candidates();
}

template <int D>
void MeshPointFinder<D>::find(const Margins& margins) {
  if (surfaces_.facet_count == 0) return;
  const Reach limits{margins.grains + data_.laws().range, margins.walls + data_.laws().range};
  update_candidates(corners_.size() > 0 ? std::max(limits.grains, limits.walls) : limits.grains);
  const Bodies<D> bodies = data_.bodies();
  const LastMeshPoints<D> lasts{points_.last(), points_.last_count(), points_.last_history()};
  FindMeshPoints<D> search{.bodies = bodies,
                           .wall_count = data_.walls.on_device().count,
                           .tables = shapes_ != nullptr ? shapes_->all().tables : ShapeTables<D>{},
                           .shells = shapes_ != nullptr ? shapes_->shells() : AllShells<D>{},
                           .solids = solids_.solids(),
                           .surfaces = surfaces_,
                           .first_candidate = first_candidate_.data(),
                           .candidates = candidates_.data(),
                           .limit = limits.grains,
                           .wall_limit = limits.walls,
                           .counts = counts_.data(),
                           .first_point = first_point_.data(),
                           .points = nullptr,
                           .sources = nullptr,
                           .joined = data_.model.scene.has_joints() ? lasts : LastMeshPoints<D>{}};
  const Index count = checked_count(reduce(device_, counts_.size(), search).value);
  device_.exclusive_scan(counts_.data(), first_point_.data(), counts_.size());
  search.points = near_.resize(count);
  search.sources = near_sources_.resize(count);
  reduce(device_, surfaces_.probe_count, search);
  for_each(device_, count, InheritMeshPoints<D>{surfaces_, lasts, near_.data(), near_sources_.data()});
  if (data_.laws().makes_joints && data_.clock.stage_step == 0) make_joints();

  // Less would redo more steps, and more would slow every sweep.
  constexpr double share_of_margin = 0.02;
  screen_ = {.solids = solids_.solids(),
             .surfaces = surfaces_,
             .points = near_.data(),
             .sources = near_sources_.data(),
             .count = count,
             .laws = bodies.laws.entries,
             .grain_count = bodies.grain_count,
             .grains = bodies.grains,
             .frames = solids_.frames().data(),
             .motions = solids_.motions().data(),
             .after_step = false,
             .margin = share_of_margin * margins.grains,
             .awake = awake_.resize(count + 1)};
  places_.resize(count);
  keep_awake(static_cast<Index>(reduce(device_, count + 1, screen_).value), false);
}

template <int D>
void MeshPointFinder<D>::make_joints() {
  std::vector<ContactPoint<D>> points = near_.to_host();
  std::vector<PointSource<D>> sources = near_sources_.to_host();
  make_mesh_joints(data_, shapes_, probes_.to_host(), points, sources);
  near_.assign(points);
  near_sources_.assign(sources);
}

template <int D>
void MeshPointFinder<D>::keep_awake(Index count, bool redone) {
  device_.exclusive_scan(awake_.data(), ranks_.resize(awake_.size()), awake_.size());
  if (redone) solved_.swap(points_.now());
  for_each(
      device_, near_.size(),
      KeepAwakePoints<D>{near_.data(), near_sources_.data(), ranks_.data(), redone ? solved_.data() : nullptr,
                         places_.data(), points_.now().resize(count), sources_.resize(count)});
}

template <int D>
bool MeshPointFinder<D>::wake() {
  if (points_.now().size() == near_.size()) return false;
  screen_.grains = data_.next.grains.data();
  screen_.frames = solids_.moved_frames();
  screen_.motions = solids_.moved_nodes();
  screen_.after_step = true;
  const auto count = static_cast<Index>(reduce(device_, awake_.size(), screen_).value);
  if (count == points_.now().size()) return false;
  keep_awake(count, true);
  return true;
}

template class MeshPointFinder<2>;
template class MeshPointFinder<3>;

}  // namespace riprap
