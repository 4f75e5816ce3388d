// Carries the forces of the meshes' contacts from step to step.
#pragma once

#include "kernels/collision/mesh_points.hpp"

namespace riprap {

// Hands each point the force that it carried in the last step. Items: points.
template <int D>
struct InheritMeshPoints {
  Surfaces<D> surfaces;
  LastMeshPoints<D> lasts;
  ContactPoint<D>* points;
  PointSource<D>* sources;

  RIPRAP_KERNEL void operator()(Index c) const {
    const Index forebear = sources[c].forebear = forebear_of(points[c], surfaces.probe_of(points[c]));
    if (forebear == no_index) return;
    points[c].force = lasts.points[forebear].force;
    points[c].mean_load = lasts.points[forebear].mean_load;
  }

 private:
  // A tip that has slid on to the next facet is still the same contact.
  [[nodiscard]] RIPRAP_KERNEL Index forebear_of(const ContactPoint<D>& point, Index probe) const {
    const auto is_on_facet = [&](const ContactPoint<D>& contact) {
      return surfaces.site_of(contact, 1) == no_index;
    };
    Index found = no_index;
    bool is_exact = false;
    double least = infinity;  // an edge can cross two of one facet
    const Range earlier = lasts.of_probe(surfaces, probe);
    for (Index k = earlier.begin; k < earlier.end; ++k) {
      const ContactPoint<D>& last = lasts.points[k];
      if (last.b != point.b) continue;
      const double apart = norm(last.levers[0] - point.levers[0]);
      const bool is_alike = dot(point.normal, last.normal) > 0.9;
      // Checkpoints before format 5 number a shape's features otherwise. They hold no history.
      if (last.features[0] != point.features[0]) {
        if (found == no_index && lasts.history.row_size == 0 && is_alike && apart < 1e-3 * point.radius)
          found = k;
      } else if (last.features[1] == point.features[1]
                     ? apart < least || !is_exact
                     : !is_exact && is_alike && is_on_facet(last) && is_on_facet(point)) {
        found = k;
        is_exact = last.features[1] == point.features[1];
        least = apart;
      }
    }
    return found;
  }
};

}  // namespace riprap
