// Builds one step's touches for the sweeps, and checks what those make of them.
#pragma once

#include "host/engine/schedule.hpp"
#include "host/engine/touch_finder.hpp"
#include "kernels/contact/deformable_format.hpp"

namespace riprap {

template <int D>
class TouchSolver {
 public:
  explicit TouchSolver(Device& device) : device_(device) {}

  // The slots must hold the rigid bodies' velocities without contacts.
  const DeformableRows<D>& build(const Bodies<D>& bodies, const Schedule& schedule, const Slot<D>* slots,
                                 Friction level, const SolidSet<D>& solids, const TouchFinder<D>& finder);
  ContactSums<D> audit(const Slot<D>* slots, int bank);
  // From the last audit: a touch whose site is passing through its facet, or no_index.
  [[nodiscard]] Index sunk() const { return sunk_; }
  // Adds the step's impulses to the walls' running totals.
  void accept(const Bodies<D>& bodies, const Schedule& schedule, WallLoad<D>* wall_impulses,
              Index wall_count);

  [[nodiscard]] ContactRows<D> contacts() const {
    return {blocks_.data(), rows_.data(), responses_.data(), impulses_.data()};
  }

 private:
  void sort_sides(const Bodies<D>& bodies, const Schedule& schedule, const TouchFinder<D>& finder);
  RowTotals lay_out_rows(const Root* roots);

  Device& device_;
  Index solid_count_ = 0;
  Index touch_count_ = 0;
  Index sunk_ = no_index;
  TouchSet<D> set_{};
  DeformableRows<D> problem_{};
  SortRoom room_{device_};
  Buffer<Index> ends_{device_};
  Buffer<Index> first_side_{device_};
  Buffer<Index> counts_[3]{Buffer<Index>{device_}, Buffer<Index>{device_}, Buffer<Index>{device_}};
  Buffer<Index> firsts_[3]{Buffer<Index>{device_}, Buffer<Index>{device_}, Buffer<Index>{device_}};
  Buffer<RowBlock> blocks_{device_};
  Buffer<RowGroup> groups_{device_};
  Buffer<Index> group_bodies_{device_};
  Buffer<ContactRow<D>> rows_{device_};
  Buffer<RowSpeeds> row_speeds_{device_};
  Buffer<Index> row_of_end_{device_};
  Buffer<SlotRun> runs_{device_};
  Buffer<double> responses_{device_};
  Buffer<double> mobilities_{device_};
  Buffer<double> impulses_{device_};
  Buffer<double> speeds_[2]{Buffer<double>{device_}, Buffer<double>{device_}};
  Buffer<DeformableContact<D>> terms_{device_};
  Buffer<double> openings_{device_};
  Buffer<DeformableLayout> layout_{device_};
};

}  // namespace riprap
