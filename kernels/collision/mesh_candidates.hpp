// The neighbour list of the probes: for each, the facets and half-balls of other bodies that are near.
//
// The list only saves time. Which contacts a step has, and in what order, does not depend on when it was
// built, so a checkpoint holds nothing of it.
#pragma once

#include "kernels/collision/boxes.hpp"
#include "kernels/collision/mesh_facet.hpp"
#include "kernels/core/fixed_sum.hpp"

namespace riprap {

template <int D>
struct TargetEntry {
  Vec<D> centre;
  double radius;  // around all that can touch it
  Key box;
  Index target;
  Index body;
};

template <int D>
RIPRAP_KERNEL TargetEntry<D> target_entry(const Surfaces<D>& surfaces, Index target) {
  if (target >= surfaces.facet_count) {
    const Site<D>& ball = surfaces.sites[surfaces.site_of_ball(target)];
    return {ball.position, ball.radius, 0, target, ball.source.body};
  }
  const PlacedFacet<D> facet(surfaces, target);
  double radius = 0;
  for (int c = 0; c < D; ++c) radius = larger(radius, norm(facet.corners[c] - facet.centre));
  return {facet.centre, radius + facet.depth(), 0, target, surfaces.facets[target].body};
}

// Items: targets.
template <int D>
struct MeasureTargets {
  using Result = Largest;

  Surfaces<D> surfaces;

  RIPRAP_KERNEL Result operator()(Index target) const { return {target_entry(surfaces, target).radius}; }
};

template <int D>
struct TargetGrid {
  BoxGrid<D> boxes;
  BoxLevel<D> level;

  [[nodiscard]] RIPRAP_KERNEL Key box_of(const Vec<D>& point) const {
    return boxes.hash(0, boxes.cell_of(level, boxes.period.wrap(point)));
  }
};

// Items: targets.
template <int D>
struct TargetKeys {
  Surfaces<D> surfaces;
  TargetGrid<D> grid;
  Key* keys;
  Index* values;

  RIPRAP_KERNEL void operator()(Index target) const {
    keys[target] = grid.box_of(target_entry(surfaces, target).centre) & grid.boxes.bucket_mask;
    values[target] = target;
  }
};

// Items: targets, by bucket.
template <int D>
struct FillTargets {
  Surfaces<D> surfaces;
  TargetGrid<D> grid;
  const Index* by_bucket;
  TargetEntry<D>* entries;

  RIPRAP_KERNEL void operator()(Index k) const {
    TargetEntry<D> entry = target_entry(surfaces, by_bucket[k]);
    entry.box = grid.box_of(entry.centre);
    entries[k] = entry;
  }
};

// Run twice, like FindPairs. Items: probes, and one more.
template <int D>
struct FindCandidates {
  using Result = Count;
  static constexpr Index weight = 4;

  Surfaces<D> surfaces;
  TargetGrid<D> grid;
  const TargetEntry<D>* entries;
  const Index* bucket_starts;
  double reach;
  Vec<D>* anchors;
  Index* counts;
  const Index* first_candidate;
  Index* candidates;

  RIPRAP_KERNEL Result operator()(Index s) const {
    if (s == surfaces.probe_count) return {counts[s] = 0};
    const Site<D> site = surfaces.probe(s);
    if (site.source.part == no_index) return {counts[s] = 0};
    anchors[s] = site.position;
    Index* found = candidates != nullptr ? candidates + first_candidate[s] : nullptr;
    if (found != nullptr && counts[s] == 0) return {};

    const double range = site.radius + grid.level.largest_radius + reach;
    Vec<D> offset = grid.boxes.period.wrap(site.position) - grid.boxes.period.low;
    Cell<D> low{};
    Cell<D> span{};
    for (int i = 0; i < D; ++i) {
      low[i] = cell_index(offset[i] - range, grid.level.inverse_size[i]);
      span[i] = cell_index(offset[i] + range, grid.level.inverse_size[i]) - low[i] + 1;
      const std::int64_t period = grid.level.count[i];
      if (period == 0) continue;
      span[i] = smaller(span[i], period);
      // Bounds the walk back into the period, whatever rounding has made of the offset.
      low[i] = larger(smaller(low[i], period), -period);
    }
    Index count = 0;
    for (Cell<D> step{}; step[D - 1] < span[D - 1];) {
      search_box(s, site, low + step, found, count);
      int axis = 0;
      while (++step[axis] == span[axis] && axis < D - 1) step[axis++] = 0;
    }
    counts[s] = count;
    return {count};
  }

 private:
  RIPRAP_KERNEL void search_box(Index s, const Site<D>& site, Cell<D> cell, Index* found,
                                Index& count) const {
    for (int i = 0; i < D; ++i) {
      const std::int64_t period = grid.level.count[i];
      while (period > 0 && cell[i] < 0) cell[i] += period;
      while (period > 0 && cell[i] >= period) cell[i] -= period;
    }
    const Key box = grid.boxes.hash(0, cell);
    const auto bucket = static_cast<Index>(box & grid.boxes.bucket_mask);
    for (Index k = bucket_starts[bucket]; k < bucket_starts[bucket + 1]; ++k) {
      if (entries[k].body == site.source.body || entries[k].box != box || !is_near(s, site, entries[k]))
        continue;
      if (found != nullptr) {
        Index place = count;
        for (; place > 0 && found[place - 1] > entries[k].target; --place) found[place] = found[place - 1];
        found[place] = entries[k].target;
      }
      ++count;
    }
  }

  [[nodiscard]] RIPRAP_KERNEL bool is_near(Index s, const Site<D>& site, const TargetEntry<D>& entry) const {
    Vec<D> branch = grid.boxes.period.nearest_image(site.position - entry.centre);
    const double limit = site.radius + entry.radius + reach;
    if (dot(branch, branch) > limit * limit) return false;
    // A half-ball finds nodes itself, as the corners of facets, and two half-balls meet once.
    if (entry.target >= surfaces.facet_count)
      return site.radius > 0 && s < surfaces.first_site_probe + surfaces.site_of_ball(entry.target);
    const PlacedFacet<D> facet(surfaces, entry.target);
    Nearest<D> nearest = facet.nearest(site.position, grid.boxes.period);
    // A point behind a facet also moves aside when the facet tilts.
    return nearest.distance <= site.radius + reach ||
           (site.radius == 0 && nearest.height < 0 && nearest.aside <= 2 * reach);
  }
};

}  // namespace riprap
