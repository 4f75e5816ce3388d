// The grains' shapes and bonds on a device, and their part of a step before and after the contact solve.
#pragma once

#include "host/engine/wall_set.hpp"
#include "kernels/collision/shape_points.hpp"

namespace riprap {

template <int D>
class ShapeSet {
 public:
  ShapeSet(Device& device, const Model<D>& model, const ShapeState<D>& state);

  // At mid-step, with the velocities that they would reach without contacts or bonds.
  void place(const Bodies<D>& bodies, const Clock& clock, const std::vector<WallState<D>>& walls);
  // This leaves the state as it is until `accept`, so that the step can be redone.
  ShapedMotionSums<D> integrate(const IntegrateGrains<D>& round);
  // Breaks the bond that is furthest over its limit, if any is.
  void accept(const Grain<D>* moved, const Period<D>& period, const ContactPoint<D>* bond_touches,
              WallLoad<D>* wall_impulses, FractureTotals& totals);

  // All but the touches.
  [[nodiscard]] ShapeState<D> snapshot() const;

  [[nodiscard]] const Shaped<D>& all() const { return all_; }
  [[nodiscard]] const WallFacets<D>& facets() const { return facets_; }
  [[nodiscard]] const Buffer<Index>& intact_bonds() const { return intact_list_; }
  [[nodiscard]] const Vec<D * D>& corner_moment() const { return corner_moment_; }

 private:
  void send_lattice(const ShapeState<D>& state);
  void list_intact_bonds(Index count);
  [[nodiscard]] Fluid fluid_at(std::size_t which, double time) const;

  Device& device_;
  const Model<D>& model_;
  ShapeState<D> constant_;  // what no step changes
  Shaped<D> all_{};
  WallFacets<D> facets_{};
  bool walls_turn_ = false;
  Vec<D * D> corner_moment_{};

  Buffer<RigidShape<D>> shapes_{device_};
  Buffer<ConvexPart<D>> parts_{device_};
  Buffer<Vec<D>> vertices_{device_};
  Buffer<HullFace<D>> faces_{device_};
  Buffer<Index> face_corners_{device_};
  Buffer<HullEdge> edges_{device_};
  Buffer<DragPoint> drag_points_{device_};
  Buffer<Range> trees_{device_};
  Buffer<Rotation<D>> wall_rotations_{device_};
  Buffer<FacetBox<D>> boxes_{device_};
  Buffer<Range> vertex_fans_{device_};
  Buffer<Index> fans_{device_};
  Buffer<Vec<2>> fluids_[2]{Buffer<Vec<2>>{device_}, Buffer<Vec<2>>{device_}};

  Buffer<Bond> bonds_{device_};
  Buffer<Index> intact_{device_};
  Buffer<Index> ranks_{device_};
  Buffer<Index> intact_list_{device_};
  Buffer<CornerSpring> corners_{device_};
  Buffer<CornerForces> corner_forces_{device_};
  Buffer<Index> first_bond_{device_};
  Buffer<Index> bonds_of_{device_};
  Buffer<Index> first_corner_{device_};
  Buffer<Index> corners_of_{device_};

  Buffer<Form<D>> forms_{device_};
  Buffer<Form<D>> next_forms_{device_};
  Buffer<PlacedShape<D>> placed_{device_};
  Buffer<Index> places_{device_};
};

}  // namespace riprap
