// Follows the joined points of meshes from step to step. A search could lose one as it opens or slips past a
// rim, so each keeps the facet on which it was made.
#pragma once

#include "kernels/collision/mesh_facet.hpp"
#include "kernels/core/search.hpp"
#include "kernels/laws/history.hpp"

namespace riprap {

// A point's part in the joints. The first three are as in Pairing.
template <int D>
struct JointShare {
  double share = 0;
  double size = 0;
  double face = 0;
  Key is_joined = 0;        // since an earlier step
  ContactForce<D> start{};  // that a new joint takes on
};

template <int D>
struct LastMeshPoints {
  const ContactPoint<D>* points;
  Index count;
  HistoryRows history;

  [[nodiscard]] RIPRAP_KERNEL Range of_probe(const Surfaces<D>& surfaces, Index probe) const {
    const Index first =
        first_not_before(0, count, [&](Index i) { return surfaces.probe_of(points[i]) < probe; });
    Index end = first;
    while (end < count && surfaces.probe_of(points[end]) == probe) ++end;
    return {first, end};
  }
};

// The side b of a point.
template <int D>
RIPRAP_KERNEL SiteSource target_of(const Surfaces<D>& surfaces, const Bodies<D>& bodies,
                                   const ContactPoint<D>& point) {
  const Index feature = point.features[1];
  if (feature >= rigid_feature) return {no_index, bodies.grain_count + (point.b - bodies.first_wall_id)};
  return feature < surfaces.facet_count ? SiteSource{surfaces.facets[feature].body, 0}
                                        : surfaces.sites[feature - surfaces.facet_count].source;
}

template <int D>
struct Footing {
  Vec<D> normal;
  double gap;
};

// On the nearest of these facets that has about this normal, on either side.
template <int D>
RIPRAP_KERNEL Footing<D> footing_on(const Shells<D>& set, Index member, Range facets, const Period<D>& period,
                                    const Vec<D>& point, const Vec<D>& normal) {
  Footing<D> found{normal, 0};
  double least = infinity;
  for (Index f = facets.begin; f < facets.end; ++f) {
    const ShellFacet<D> facet = set.pose(member).place(set.tables.facets[f]);
    const Vec<D> middle = 0.5 * (facet.corners[0] + facet.corners[1]);
    const Vec<D> image = middle + period.nearest_image(point - middle);
    const double alike = dot(facet.normal, normal);
    const double distance = ::fabs(facet.height(image)) + norm(facet.aside(image));
    if (::fabs(alike) < 0.9 || distance >= least) continue;
    least = distance;
    const double side = alike > 0 ? 1 : -1;
    found = {side * facet.normal, side * facet.height(image)};
  }
  return found;
}

}  // namespace riprap
