// The running sums of stress by slice, on a device.
#pragma once

#include "host/neighbours/pair_finder.hpp"
#include "kernels/contact/deformable_format.hpp"

namespace riprap {

template <int D>
class SliceTally {
 public:
  SliceTally(Device& device, Index grain_count, const SliceSums<D>& sums);

  void restart(const SliceSums<D>& sums);
  void add_step(const Bodies<D>& bodies, const Buffer<Pair>& pairs, const ContactForce<D>* forces);
  void add_touches(const Buffer<ContactPoint<D>>& touches, double time_step);
  [[nodiscard]] SliceSums<D> sums() const;

 private:
  Device& device_;
  Index ledger_count_;
  Slicing slicing_;
  Buffer<Vec<D * D>> ledgers_{device_};
};

}  // namespace riprap
