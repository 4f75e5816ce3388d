// The grains' shapes and bonds on a device, and their part of a step before and after the contact solve.
#pragma once

#include "host/engine/ball_set.hpp"
#include "kernels/collision/shape_points.hpp"

namespace riprap {

template <int D>
class ShapeSet final : public BallSet<D> {
 public:
  // A state of plain balls will do.
  ShapeSet(StepData<D>& data, const State<D>& state);

  Prediction<D> predict() override;
  void place() override;
  MotionSums<D> integrate(const IntegrateGrains<D>& grains) override;
  void accept() override;
  void save(State<D>& state) const override;

  // Takes the forces of the intact bonds, and breaks the one that is furthest over its limit, if any is.
  void strain_bonds(const ContactPoint<D>* bond_points, HeatLink* bond_links);

  [[nodiscard]] const ShapeLibrary<D>& library() const { return *library_; }
  [[nodiscard]] const Shaped<D>& all() const { return all_; }
  [[nodiscard]] const AllShells<D>& shells() const { return shells_; }
  // These two are fetched from the device.
  [[nodiscard]] std::vector<PlacedShape<D>> placed() const { return placed_.to_host(); }
  [[nodiscard]] std::vector<Rotation<D>> wall_rotations() const { return wall_rotations_.to_host(); }
  [[nodiscard]] const Buffer<Index>& intact_bonds() const { return intact_list_; }

 private:
  void send_lattice(const LatticeState& lattice);
  void list_intact_bonds(Index count);

  using BallSet<D>::data_;
  Device& device_;
  std::shared_ptr<const ShapeLibrary<D>> library_;
  Shaped<D> all_{};
  AllShells<D> shells_{};
  bool walls_turn_ = false;
  bool keeps_forms_ = false;
  bool only_places_ = data_.laws().format == RowFormat::round;  // balls, for the search on facets

  Buffer<RigidShape<D>> rigid_shapes_{device_};
  Buffer<ConvexPart<D>> parts_{device_};
  Buffer<Vec<D>> vertices_{device_};
  Buffer<HullFace<D>> faces_{device_};
  Buffer<Index> face_corners_{device_};
  Buffer<HullEdge> edges_{device_};
  Buffer<DragPoint> drag_points_{device_};
  Buffer<Shell> wall_shells_{device_};
  Buffer<Shell> shape_shells_{device_};
  Buffer<Rotation<D>> wall_rotations_{device_};
  Buffer<FacetBox<D>> boxes_{device_};
  Buffer<ShellFacet<D>> facets_{device_};
  Buffer<Peak<D>> peaks_{device_};
  Buffer<Ridge> ridges_{device_};

  Buffer<Bond> bonds_{device_};
  Buffer<Index> intact_{device_};
  Buffer<Index> ranks_{device_};
  Buffer<Index> intact_list_{device_};
  Buffer<double> overloads_{device_};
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
