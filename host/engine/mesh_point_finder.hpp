// Finds the contacts of meshed bodies on a device.
#pragma once

#include "host/engine/shape_set.hpp"
#include "host/engine/solid_set.hpp"
#include "host/engine/stored_points.hpp"
#include "kernels/collision/mesh_candidates.hpp"
#include "kernels/collision/mesh_inheritance.hpp"
#include "kernels/collision/mesh_screening.hpp"

namespace riprap {

template <int D>
class MeshPointFinder {
 public:
  // `shapes` is null where all grains are balls and all walls planes.
  MeshPointFinder(StepData<D>& data, const SolidSet<D>& solids, const ShapeSet<D>* shapes,
                  StoredPoints<D>& points);

  // The prediction's drift is left out: it is not that of the rigid grains' list.
  Prediction<D> place_sites();
  // Those within the margins and the laws' range are near; the step's points are the ones about to close.
  void find(const Margins& margins);
  // Adds those that closed all the same, and says whether there were any.
  bool wake();

  [[nodiscard]] const Surfaces<D>& surfaces() const { return surfaces_; }
  [[nodiscard]] const Buffer<PointSource<D>>& sources() const { return sources_; }

 private:
  void update_candidates(double limit);
  void list_candidates();
  void make_joints();
  void keep_awake(Index count, bool redone);

  StepData<D>& data_;
  Device& device_;
  const SolidSet<D>& solids_;
  const ShapeSet<D>* shapes_;
  StoredPoints<D>& points_;
  Surfaces<D> surfaces_{};
  WakePoints<D> screen_{};
  double drift2_ = 0;
  double reach_ = 0;
  Buffer<ReferenceSite<D>> reference_sites_{device_};
  Buffer<Site<D>> probes_{device_};
  Buffer<Facet<D>> facets_{device_};
  Buffer<MeshEdge> edges_{device_};
  Buffer<Range> arms_of_{device_};
  Buffer<NodeArm> arms_{device_};
  Buffer<WallCorner> corners_{device_};
  Buffer<Vec<D>> anchors_{device_};
  SortRoom room_{device_};
  Buffer<Index> by_bucket_{device_};
  Buffer<Index> bucket_starts_{device_};
  Buffer<TargetEntry<D>> entries_{device_};
  Buffer<Index> counts_{device_};
  Buffer<Index> first_candidate_{device_};
  Buffer<Index> candidates_{device_};
  Buffer<Index> first_point_{device_};
  Buffer<ContactPoint<D>> near_{device_};
  Buffer<PointSource<D>> near_sources_{device_};
  Buffer<Index> awake_{device_};
  Buffer<Index> ranks_{device_};
  Buffer<Index> places_{device_};
  Buffer<ContactPoint<D>> solved_{device_};
  Buffer<PointSource<D>> sources_{device_};
};

}  // namespace riprap
