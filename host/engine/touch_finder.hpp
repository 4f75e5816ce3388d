// Finds the contacts of meshed bodies on a device.
#pragma once

#include "host/engine/pair_finder.hpp"
#include "host/engine/solid_set.hpp"
#include "kernels/touch/candidates.hpp"
#include "kernels/touch/screening.hpp"

namespace riprap {

template <int D>
class TouchFinder {
 public:
  TouchFinder(Device& device, const Model<D>& model, const std::vector<Touch<D>>& touches);

  // The outlook's drift is left out: it is not that of the rigid grains' list.
  Outlook<D> place_sites(const SolidSet<D>& solids, const Period<D>& period);
  // Those within the margins and the range of cohesion are near; `touches` are the ones about to close.
  void find(const Bodies<D>& bodies, const SolidSet<D>& solids, const Reach& margins, double cohesion_range);
  // Adds those that closed all the same, and says whether there were any.
  bool wake(const Grain<D>* moved_grains, const SolidSet<D>& solids);
  void accept() { last_.swap(touches_); }

  [[nodiscard]] const Surfaces<D>& surfaces() const { return surfaces_; }
  [[nodiscard]] const Buffer<Touch<D>>& touches() const { return touches_; }
  [[nodiscard]] const TouchSource<D>* sources() const { return sources_.data(); }
  [[nodiscard]] const Buffer<Touch<D>>& accepted() const { return last_; }

 private:
  void list_candidates(const Period<D>& period);
  void keep_awake(Index count, bool redone);

  Device& device_;
  const Model<D>& model_;
  Surfaces<D> surfaces_{};
  WakeTouches<D> screen_{};
  double drift2_ = 0;
  double reach_ = 0;
  Buffer<ShapeSite<D>> shape_sites_{device_};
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
  Buffer<Touch<D>> near_{device_};
  Buffer<TouchSource<D>> near_sources_{device_};
  Buffer<Index> awake_{device_};
  Buffer<Index> ranks_{device_};
  Buffer<Index> places_{device_};
  Buffer<Touch<D>> solved_{device_};
  Buffer<Touch<D>> touches_{device_};
  Buffer<Touch<D>> last_{device_};
  Buffer<TouchSource<D>> sources_{device_};
};

}  // namespace riprap
