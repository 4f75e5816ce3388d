// Turns facets into shells: their tree of boxes, and the corners and edges at which they really bend or end.
#pragma once

#include <vector>

#include "kernels/collision/shell_contact.hpp"

namespace riprap {

// A `bare` one has only its facets, for measuring distances. A shape's is about its centre of mass.
enum class ShellKind { bare, wall, convex_shape, shape };

template <int D>
struct ShellStore {
  // D corners to a facet. A shape's run anticlockwise as seen from outside.
  Shell add(const std::vector<Vec<D>>& corners, ShellKind kind);

  [[nodiscard]] ShellTables<D> tables() const {
    return {boxes.data(), facets.data(), peaks.data(), ridges.data()};
  }
  // In its own axes. It lasts until the next is added.
  [[nodiscard]] Shells<D> view(const Shell& shell) const { return {tables(), &shell, &unturned}; }

  std::vector<FacetBox<D>> boxes;
  std::vector<ShellFacet<D>> facets;
  std::vector<Peak<D>> peaks;
  std::vector<Ridge> ridges;
  Rotation<D> unturned = rotation_of<D>({{1}});
};

// To the nearest facet, or `limit` if none is nearer.
template <int D>
double distance_to(const Shells<D>& set, const Vec<D>& point, double limit);

// The share of the way to the first facet that the path passes through; infinite if there is none.
template <int D>
double first_stop(const Shells<D>& set, const Vec<D>& from, const Vec<D>& to, double rounding);

}  // namespace riprap
