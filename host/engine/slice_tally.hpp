// The running sums of stress and of heat by slice, on a device.
#pragma once

#include "host/neighbours/pair_finder.hpp"
#include "kernels/contact/heat_links.hpp"
#include "kernels/contact/tallies.hpp"
#include "kernels/cpu/lane_calls.hpp"
#include "kernels/launch/launch.hpp"

namespace riprap {

template <int D>
class SliceTally {
 public:
  SliceTally(Device& device, Index grain_count, const SliceSums<D>& sums);

  void restart(const SliceSums<D>& sums);
  template <class Format>
  void add_step(const Format& format, Index item_count, double time) {
    if (slicing_.count == 0) return;
    const TallySliceStress<Format> kernel{format, item_count, time, slicing_, ledger_count_, ledgers_.data()};
    if constexpr (cpu::has_lanes<Format>) {
      if (const auto calls = cpu::lane_calls(device_, format))
        return cpu::for_each(device_, ledger_count_, [&](Index ledger) { calls->tally(kernel, ledger); });
    }
    for_each(device_, ledger_count_, kernel);
  }
  void add_heat(const Buffer<HeatLink>& links);

  [[nodiscard]] SliceSums<D> sums() const;

 private:
  Device& device_;
  Index ledger_count_;
  Slicing slicing_;
  Buffer<Vec<D * D>> ledgers_{device_};
  Buffer<double> heats_{device_};
};

}  // namespace riprap
