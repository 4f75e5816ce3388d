// Builds one step's points and bonds for the sweeps, and checks what those make of them.
#pragma once

#include "host/engine/point_finder.hpp"
#include "kernels/contact/rigid_format.hpp"

namespace riprap {

template <int D>
class PointSolver {
 public:
  explicit PointSolver(Device& device) : device_(device) {}

  void build(const ShapeSet<D>& shapes, const PointFinder<D>& finder, const Schedule& schedule,
             const FillSlots<D>& slots, const ContactStore<D>& store, double theta);
  Vec<D> warm_start_moment();
  ContactSums<D> audit(Slot<D>* slots, int bank, const Gradient<D>& flow);
  // Adds the step's impulses to the walls' running totals.
  void accept(const Schedule& schedule, WallLoad<D>* wall_impulses, Index wall_count, FractureTotals& totals);

 private:
  Device& device_;
  PointSet<D> set_{};
  Vec<D * D> corner_moment_{};
  double lost_in_bonds_ = 0;
  Buffer<Index> contact_of_{device_};
  Buffer<double> pulls_{device_};
  Buffer<double> openings_{device_};
};

}  // namespace riprap
