// Every rigid shape and every wall's facets, in the arrays that kernels read.
#pragma once

#include "host/geometry/outline.hpp"
#include "host/geometry/shell_store.hpp"
#include "kernels/bodies/period.hpp"

namespace riprap {

template <int D>
struct ShapeLibrary {
  // With the ball and the node.
  ShapeLibrary();

  Index add_shape(Outline<D> unit);
  // Each wall in turn, with D corners to a facet, counted from its point. A plane has none.
  void add_wall(std::vector<Vec<D>> facet_corners);

  [[nodiscard]] ShapeTables<D> tables() const {
    return {shapes.data(),  parts.data(), vertices.data(),   faces.data(),
            corners.data(), edges.data(), drag_points.data()};
  }
  [[nodiscard]] double volume_of(Index shape, double radius) const;
  // Whether a ball, counted from the point of a wall that is turned so, reaches one of its facets.
  [[nodiscard]] bool meets_wall(Index wall, const Orientation<D>& orientation, const Vec<D>& centre,
                                double radius, const Period<D>& period) const;
  // D to a facet, of a polygon or a polyhedron.
  [[nodiscard]] std::vector<Vec<D>> facet_corners(Index shape) const;

  // All else follows from these two, so they are what a checkpoint holds.
  std::vector<Outline<D>> outlines;
  std::vector<std::vector<Vec<D>>> wall_corners;

  std::vector<RigidShape<D>> shapes;
  std::vector<ConvexPart<D>> parts;
  std::vector<Vec<D>> vertices;
  std::vector<HullFace<D>> faces;
  std::vector<Index> corners;
  std::vector<HullEdge> edges;
  std::vector<DragPoint> drag_points;
  ShellStore<D> shells;
  std::vector<Shell> shape_shells;
  std::vector<Shell> wall_shells;

 private:
  ConvexPart<D>& add_part(const std::vector<Vec<D>>& points, const std::vector<Loop>& loops);
  void add_drag_points(const Outline<D>& unit, RigidShape<D>& shape);
};

}  // namespace riprap
