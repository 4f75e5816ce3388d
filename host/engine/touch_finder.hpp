// Finds the contacts of meshed bodies on a device.
#pragma once

#include "host/engine/solid_set.hpp"
#include "host/neighbours/pair_finder.hpp"
#include "kernels/collision/mesh_candidates.hpp"
#include "kernels/collision/mesh_screening.hpp"

namespace riprap {

template <int D>
class TouchFinder {
 public:
  TouchFinder(Device& device, const Model<D>& model, const std::vector<ContactPoint<D>>& touches);

  // The outlook's drift is left out: it is not that of the rigid grains' list.
  Prediction<D> place_sites(const SolidSet<D>& solids, const Period<D>& period);
  // Those within the margins and the range of cohesion are near; `touches` are the ones about to close.
  void find(const Bodies<D>& bodies, const SolidSet<D>& solids, const Reach& margins, double cohesion_range);
  // Adds those that closed all the same, and says whether there were any.
  bool wake(const Grain<D>* moved_grains, const SolidSet<D>& solids);
  void accept() { last_.swap(touches_); }

  [[nodiscard]] const Surfaces<D>& surfaces() const { return surfaces_; }
  [[nodiscard]] const Buffer<ContactPoint<D>>& touches() const { return touches_; }
  [[nodiscard]] const PointSource<D>* sources() const { return sources_.data(); }
  [[nodiscard]] const Buffer<ContactPoint<D>>& accepted() const { return last_; }

 private:
  void list_candidates(const Period<D>& period);
  void keep_awake(Index count, bool redone);

  Device& device_;
  const Model<D>& model_;
  Surfaces<D> surfaces_{};
  WakeTouches<D> screen_{};
  double drift2_ = 0;
  double reach_ = 0;
  Buffer<ReferenceSite<D>> reference_sites_{device_};
  Buffer<Site<D>> sites_{device_};
  Buffer<Facet<D>> facets_{device_};
  Buffer<Vec<D>> anchors_{device_};
  SortRoom room_{device_};
  Buffer<Index> by_bucket_{device_};
  Buffer<Index> bucket_starts_{device_};
  Buffer<TargetEntry<D>> entries_{device_};
  Buffer<Index> counts_{device_};
  Buffer<Index> first_candidate_{device_};
  Buffer<Index> candidates_{device_};
  Buffer<Index> first_touch_{device_};
  Buffer<ContactPoint<D>> near_{device_};
  Buffer<PointSource<D>> near_sources_{device_};
  Buffer<Index> awake_{device_};
  Buffer<Index> ranks_{device_};
  Buffer<Index> places_{device_};
  Buffer<ContactPoint<D>> solved_{device_};
  Buffer<ContactPoint<D>> touches_{device_};
  Buffer<ContactPoint<D>> last_{device_};
  Buffer<PointSource<D>> sources_{device_};
};

}  // namespace riprap
