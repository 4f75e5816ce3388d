#include "host/engine/touch_solver.hpp"

#include <bit>

#include "kernels/core/search.hpp"
#include "kernels/launch/launch.hpp"

namespace riprap {

template <int D>
void TouchSolver<D>::sort_sides(const Bodies<D>& bodies, const Schedule& schedule,
                                const TouchFinder<D>& finder) {
  room_.resize(2 * std::size_t{touch_count_});
  for_each(device_, touch_count_,
           SideKeys<D>{bodies, finder.surfaces(), solid_count_, finder.touches().data(),
                       schedule.first_slot.data(), schedule.share_counts.data(), room_.keys.data(),
                       room_.values.data()});
  room_.sort(device_, Key{solid_count_} + schedule.slot_body.size(), ends_);
  for_each(device_, solid_count_ + 1,
           FindStarts{room_.sorted_keys.data(), ends_.size(), first_side_.resize_exactly(solid_count_ + 1)});
}

template <int D>
RowTotals TouchSolver<D>::lay_out_rows(const Root* roots) {
  for (Buffer<Index>& counts : counts_) counts.resize_exactly(solid_count_);
  const RowTotals totals = reduce(device_, solid_count_,
                                  CountRows{first_side_.data(), roots, set_.rows_per_side, counts_[0].data(),
                                            counts_[1].data(), counts_[2].data()});
  if (std::max(totals.columns, totals.responses) >= 2'000'000'000)
    throw DeviceFull("the meshed bodies have more contacts than one device can couple");
  for (int k = 0; k < 3; ++k)
    device_.exclusive_scan(counts_[k].data(), firsts_[k].resize_exactly(solid_count_), solid_count_);
  for_each(device_, solid_count_,
           LayOutRows{first_side_.data(), set_.rows_per_side, firsts_[0].data(), firsts_[1].data(),
                      firsts_[2].data(), blocks_.resize_exactly(solid_count_), groups_.resize(totals.groups),
                      group_bodies_.resize(totals.groups)});
  return totals;
}

template <int D>
const DeformableRows<D>& TouchSolver<D>::build(const Bodies<D>& bodies, const Schedule& schedule,
                                               const Slot<D>* slots, Friction level,
                                               const SolidSet<D>& solids, const TouchFinder<D>& finder) {
  solid_count_ = solids.solids().count;
  touch_count_ = finder.touches().size();
  const auto rows_per_side = static_cast<Index>(rows_for<D>(level));
  set_.rows_per_side = rows_per_side;
  sort_sides(bodies, schedule, finder);
  const RowTotals totals = lay_out_rows(solids.solver().roots());

  const DeformableLayout layout{touch_count_, static_cast<Index>(totals.groups),
                                ends_.size() - static_cast<Index>(totals.sides)};
  layout_.assign({layout});
  const Index mesh_rows = layout.group_count * group_rows;
  const std::size_t row_count = mesh_rows + std::size_t{layout.run_count} * rows_per_side;
  responses_.resize(totals.responses * panel_rows);
  problem_ = {terms_.resize(touch_count_),
              rows_.resize(row_count),
              groups_.data(),
              mobilities_.resize(totals.columns * group_rows),
              runs_.resize(layout.run_count),
              impulses_.resize(row_count),
              {speeds_[0].resize(row_count), speeds_[1].resize(row_count)},
              layout_.data(),
              std::max(problem_.size_bound, std::bit_ceil(touch_count_))};
  set_ = {finder.touches().data(),
          finder.sources(),
          row_of_end_.resize(ends_.size()),
          row_speeds_.resize(row_count),
          rows_per_side,
          bodies.laws.entries,
          bodies.time_step,
          solids.solids().theta};

  for_each(device_, ends_.size(),
           BuildRows<D>{bodies, solids.solids(), finder.surfaces(), solids.frames().data(),
                        solids.motions().data(), solids.trials(), set_.touches, room_.sorted_keys.data(),
                        ends_.data(), ends_.size(), first_side_.data(), rows_per_side, mesh_rows,
                        schedule.slot_body.data(), slots, contacts(), row_speeds_.data(), runs_.data(),
                        row_of_end_.data()});
  const MeshRows<D> mesh{solids.solids(), solids.solver().roots(), group_bodies_.data(), contacts()};
  for_each(device_, mesh_rows,
           RespondToRows<D>{mesh, solids.solver().matrices(), solids.solver().work(), row_speeds_.data()});
  for_each(device_, mesh_rows, CoupleRows<D>{mesh, groups_.data(), mobilities_.data(), row_speeds_.data()});
  for_each(device_, touch_count_, BuildTouchTerms<D>{set_, problem_});
  return problem_;
}

template <int D>
ContactSums<D> TouchSolver<D>::audit(const Slot<D>* slots, int bank) {
  const TouchSums<D> sums = reduce(
      device_, touch_count_, AuditTouches<D>{set_, problem_, slots, bank, openings_.resize(touch_count_)});
  sunk_ = sums.sunk;
  return sums.contacts;
}

template <int D>
void TouchSolver<D>::accept(const Bodies<D>& bodies, const Schedule& schedule, WallLoad<D>* wall_impulses,
                            Index wall_count) {
  for_each(device_, touch_count_, AdvanceGaps<D>{openings_.data(), set_.touches});
  for_each_team(
      device_, wall_count,
      TallyWallTouches<D>{bodies, solid_count_, first_side_.data(), ends_.size(), room_.sorted_keys.data(),
                          ends_.data(), schedule.slot_body.data(), set_.touches, wall_impulses});
}

template class TouchSolver<2>;
template class TouchSolver<3>;

}  // namespace riprap
