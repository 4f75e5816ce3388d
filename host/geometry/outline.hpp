// What defines a rigid shape, and its mass.
#pragma once

#include "host/geometry/polygon.hpp"
#include "host/scene/shape_spec.hpp"

namespace riprap {

template <int D>
struct MassMoments {
  double volume = 0;
  Vec<D> first{};
  Vec<D * D> second{};

  void add(double weight, const Vec<D>& centre, const Vec<D * D>& about_centre) {
    volume += weight;
    first += weight * centre;
    second += weight * (outer(centre, centre) + about_centre);
  }
};

// A polygon's vertices in order, a convex polyhedron's in any order, or with radii the centres of a clump.
template <int D>
struct Outline {
  std::vector<Vec<D>> points;
  std::vector<double> radii{};
  std::vector<Index> triangles{};  // of any other polyhedron, anticlockwise as seen from outside
  std::optional<MassMoments<D>> true_moments{};  // as stated, or of the surface that it was simplified from
};

// For a density of one. Where the spheres of a clump overlap, their mass counts once.
template <int D>
MassMoments<D> moments_of(const Outline<D>& outline);

template <int D>
struct SizedOutline {
  Outline<D> unit;  // about its centre of mass, reaching out to 1
  Vec<D> centre;
  double radius;
  std::string doubt{};  // for a warning
};

// Refuses one that is degenerate, crosses itself or, in 3D, is not convex and has no triangles.
template <int D>
SizedOutline<D> sized(Outline<D> outline, const Origin& origin);

// With the origin of its drawing as its centre of mass, and these for a density of one, as in ShapeSpec.
template <int D>
SizedOutline<D> weighed(SizedOutline<D> shape, double volume, const std::vector<double>& inertia,
                        const Origin& origin);

// One for each variant.
template <int D>
std::vector<SizedOutline<D>> outlines_of(const ShapeSpec& spec, Key seed, Key stream);

}  // namespace riprap
