// The running sums of stress by slice, on a device.
#pragma once

#include "host/neighbours/pair_finder.hpp"
#include "kernels/contact/tallies.hpp"
#include "kernels/launch/launch.hpp"

namespace riprap {

template <int D>
class SliceTally {
 public:
  SliceTally(Device& device, Index grain_count, const SliceSums<D>& sums);

  void restart(const SliceSums<D>& sums);
  template <class Format>
  void add_step(const Format& format, Index contact_count) {
    if (slicing_.count == 0) return;
    for_each(device_, ledger_count_,
             TallySliceStress<Format>{format, contact_count, format.bodies.time_step, slicing_, ledger_count_,
                                      ledgers_.data()});
  }
  [[nodiscard]] SliceSums<D> sums() const;

 private:
  Device& device_;
  Index ledger_count_;
  Slicing slicing_;
  Buffer<Vec<D * D>> ledgers_{device_};
};

}  // namespace riprap
