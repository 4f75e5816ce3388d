#include "host/engine/point_solver.hpp"

#include "kernels/contact/deformable_format.hpp"
#include "kernels/launch/launch.hpp"

namespace riprap {

template <int D>
void PointSolver<D>::build(const ShapeSet<D>& shapes, const PointFinder<D>& finder, const Schedule& schedule,
                           const FillSlots<D>& slots, const ContactStore<D>& store, double theta) {
  const Index count = finder.touches().size();
  set_ = {shapes.all(),
          finder.touches().data(),
          finder.parts(),
          finder.bodies().data(),
          finder.contact_count(),
          shapes.intact_bonds().data(),
          theta,
          store,
          contact_of_.resize(count)};
  corner_moment_ = shapes.corner_moment();
  for_each(device_, schedule.slot_body.size(), FillShapedSlots<D>{slots, shapes.all().placed});
  for_each(device_, count,
           BuildPointTerms<D>{set_,
                              schedule.end_slot.data(),
                              schedule.batch_of.data(),
                              schedule.rank.data(),
                              {schedule.batch_starts.data(), nullptr, store.width},
                              slots.slots,
                              pulls_.resize(count)});
}

template <int D>
Vec<D> PointSolver<D>::warm_start_moment() {
  Vec<D> moment = reduce(device_, contact_of_.size(), SumPointsWarmStart<D>{set_}).value;
  for (int i = 0; i < D; ++i) moment[i] += set_.all.bodies.time_step * corner_moment_[i * D + i];
  return moment;
}

template <int D>
ContactSums<D> PointSolver<D>::audit(Slot<D>* slots, int bank, const Gradient<D>& flow) {
  PointSums<D> sums =
      reduce(device_, contact_of_.size(),
             AuditPoints<D>{set_, slots, pulls_.data(), openings_.resize(contact_of_.size()), bank, flow});
  lost_in_bonds_ = sums.lost_in_bonds;
  sums.contacts.moment += corner_moment_;
  for (const Gradient<D>& half : {set_.all.bodies.flow_before, flow}) {
    double power = half.shear * corner_moment_[D - 1];
    for (int i = 0; i < D; ++i) power += half.stretch[i] * corner_moment_[i * D + i];
    sums.contacts.work.by_drives -= 0.5 * set_.all.bodies.time_step * power;
  }
  return sums.contacts;
}

template <int D>
void PointSolver<D>::accept(const Schedule& schedule, WallLoad<D>* wall_impulses, Index wall_count,
                            FractureTotals& totals) {
  const Bodies<D>& bodies = set_.all.bodies;
  totals.lost_in_bonds += lost_in_bonds_;
  for_each(device_, set_.contact_count, AdvanceGaps<D>{openings_.data(), set_.touches});
  for_each_team(device_, wall_count,
                TallyWallPoints<D>{bodies, set_.touches, schedule.first_end.data() + bodies.grain_count,
                                   schedule.ends.data(), wall_impulses});
}

template class PointSolver<2>;
template class PointSolver<3>;

}  // namespace riprap
