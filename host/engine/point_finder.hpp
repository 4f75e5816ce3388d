// Finds a step's points of contact on a device, and lists the bonds after them.
#pragma once

#include "host/engine/shape_set.hpp"

namespace riprap {

template <int D>
class PointFinder {
 public:
  PointFinder(Device& device, const ShapeState<D>& state, bool follows_loads);

  void forget_pairs() { room_count_ = 0; }
  void find(const ShapeSet<D>& shapes, const Packing<D>& packing, const Reach& margins);
  // Says whether a load has passed what its grain is known to bear.
  bool accept(const ShapeSet<D>& shapes, const Packing<D>& packing, double share_of_impact);
  void add_to(ShapeState<D>& state) const;

  [[nodiscard]] Index contact_count() const { return contact_count_; }
  [[nodiscard]] const Buffer<ContactPoint<D>>& touches() const { return touches_; }
  [[nodiscard]] const Pair* parts() const { return parts_.data(); }
  [[nodiscard]] const Buffer<Pair>& bodies() const { return bodies_; }

 private:
  Device& device_;
  bool follows_loads_;
  Key room_count_ = 0;  // zero until the pairs have asked for any
  Index contact_count_ = 0;
  Index last_count_ = 0;
  Buffer<Index> rooms_{device_};
  Buffer<Index> first_room_{device_};
  Buffer<FoundPoint<D>> found_{device_};
  Buffer<Index> counts_{device_};
  Buffer<Index> first_point_{device_};
  Buffer<Pair> parts_{device_};
  Buffer<Pair> bodies_{device_};
  Buffer<ContactPoint<D>> touches_{device_};
  Buffer<Vec<D>> loads_{device_};
  Buffer<ContactPoint<D>> last_touches_{device_};
  Buffer<Vec<D>> last_loads_{device_};
  Buffer<Range> last_of_id_{device_};
};

}  // namespace riprap
