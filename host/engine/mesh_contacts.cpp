#include "host/engine/mesh_contacts.hpp"

#include <fmt/format.h>

#include <bit>

#include "host/engine/contact_solver.hpp"
#include "kernels/launch/law_calls.hpp"

namespace riprap {

template <int D>
void MeshContacts<D>::sort_sides() {
  const Schedule& schedule = data_.schedule;
  const Index solid_count = format_.solids.count;
  room_.resize(2 * std::size_t{count()});
  for_each(device_, count(),
           SideKeys<D>{format_.bodies, solid_count, format_.sources, schedule.first_slot.data(),
                       schedule.share_counts.data(), room_.keys.data(), room_.values.data()});
  room_.sort(device_, Key{solid_count} + schedule.slot_body.size(), ends_);
  for_each(device_, solid_count + 1,
           FindStarts{room_.sorted_keys.data(), ends_.size(), first_side_.resize_exactly(solid_count + 1)});
  format_.owners = room_.sorted_keys.data();
  format_.ends = ends_.data();
}

template <int D>
RowTotals MeshContacts<D>::lay_out_rows() {
  const Index solid_count = format_.solids.count;
  for (Buffer<Index>& counts : counts_) counts.resize_exactly(solid_count);
  const RowTotals totals =
      reduce(device_, solid_count,
             CountRows{first_side_.data(), solids_.solver().roots(), format_.rows_per_side, counts_[0].data(),
                       counts_[1].data(), counts_[2].data()});
  if (std::max(totals.columns, totals.responses) >= 2'000'000'000)
    throw DeviceFull("the meshed bodies have more contacts than one device can couple");
  for (int k = 0; k < 3; ++k)
    device_.exclusive_scan(counts_[k].data(), firsts_[k].resize_exactly(solid_count), solid_count);
  for_each(device_, solid_count,
           LayOutRows{first_side_.data(), format_.rows_per_side, firsts_[0].data(), firsts_[1].data(),
                      firsts_[2].data(), blocks_.resize_exactly(solid_count), groups_.resize(totals.groups),
                      group_bodies_.resize(totals.groups)});
  format_.slot_sides = {static_cast<Index>(totals.sides), ends_.size()};
  return totals;
}

template <int D>
void MeshContacts<D>::couple_rows(const RowTotals& totals) {
  const DeformableLayout layout{count(), static_cast<Index>(totals.groups),
                                ends_.size() - static_cast<Index>(totals.sides)};
  const Index mesh_rows = layout.group_count * group_rows;
  const std::size_t row_count = mesh_rows + std::size_t{layout.run_count} * format_.rows_per_side;
  format_.rows = {.contacts = contacts_.resize(count()),
                  .rows = rows_.resize(row_count),
                  .groups = groups_.data(),
                  .mobilities = mobilities_.resize(totals.columns * group_rows),
                  .runs = runs_.resize(layout.run_count),
                  .impulses = impulses_.resize(row_count),
                  .speeds = {speeds_[0].resize(row_count), speeds_[1].resize(row_count)},
                  .layout = layout_.assign({layout}),
                  .size_bound = std::max(format_.rows.size_bound, std::bit_ceil(count())),
                  .rim_mobility = format_.bodies.rim_mobility()};
  format_.row_of_end = row_of_end_.resize(ends_.size());
  format_.speeds = row_speeds_.resize(row_count);
  data_.mesh_rows = {blocks_.data(), rows_.data(), responses_.resize(totals.responses * panel_rows),
                     impulses_.data()};

  for_each(device_, ends_.size(),
           PlaceRows<D>{.bodies = format_.bodies,
                        .solids = format_.solids,
                        .surfaces = finder_.surfaces(),
                        .frames = solids_.frames().data(),
                        .motions = solids_.motions().data(),
                        .trials = solids_.trials(),
                        .points = format_.points,
                        .owners = format_.owners,
                        .ends = format_.ends,
                        .side_count = ends_.size(),
                        .first_side = first_side_.data(),
                        .rows_per_side = format_.rows_per_side,
                        .first_slot_row = mesh_rows,
                        .slot_body = format_.slot_body,
                        .slots = format_.slots,
                        .contacts = data_.mesh_rows,
                        .speeds = row_speeds_.data(),
                        .runs = runs_.data(),
                        .row_of_end = row_of_end_.data()});
  const SolidSolver<D>& solver = solids_.solver();
  const MeshRows<D> mesh{format_.solids, solver.roots(), group_bodies_.data(), data_.mesh_rows};
  for_each(device_, mesh_rows, RespondToRows<D>{mesh, solver.matrices(), solver.work(), row_speeds_.data()});
  for_each(device_, mesh_rows, CoupleRows<D>{mesh, groups_.data(), mobilities_.data(), row_speeds_.data()});
}

template <int D>
void MeshContacts<D>::build(ContactSolver<D>& solver) {
  format_.bodies = data_.bodies();
  format_.solids = solids_.solids();
  format_.frames = solids_.frames().data();
  format_.points = points_.now().data();
  format_.sources = finder_.sources().data();
  format_.last_points = points_.last();
  format_.rows_per_side = static_cast<Index>(rows_for<D>(data_.laws().friction));
  format_.slots = solver.slots();
  format_.slot_body = data_.schedule.slot_body.data();
  // Above theta = 1/2, a shorter step moves a mesh's surface by a way that does not vanish with it. The jolt
  // of taking that back would reject ever shorter steps, so in the end it is held.
  const bool has_collapsed = data_.stage().chooses_steps() && data_.time_step < 1e-6 * data_.last_step;
  format_.most_drift = has_collapsed ? 0 : data_.most_drift();
  format_.pulls = points_.pulls();
  format_.openings = points_.openings();
  format_.history = points_.history();
  sort_sides();
  couple_rows(lay_out_rows());
  format_.heat = data_.mesh_heat;
  format_.placed_rows = rows_.data();
  build_rows(device_, count(), format_);
  solver.add(format_.rows);
}

template <int D>
ContactSums<D> MeshContacts<D>::audit(const Solved<D>& solved) {
  format_.solved = solved;
  return audit_rows(device_, count(), format_);
}

template <int D>
void MeshContacts<D>::check() {
  const Index sunk =
      reduce(device_, count(), FindSunkPoint<D>{format_.points, format_.sources, format_.openings}).value;
  if (sunk == no_index) return;
  const Index body = finder_.sources().to_host(sunk, 1)[0].sides[1].body;
  throw RunError(
      fmt::format("a contact is sinking through the surface of {}; stiffen its law, or shorten the time step",
                  name_of_body(data_.model.scene, data_.model.solids, body)));
}

template <int D>
bool MeshContacts<D>::accept() {
  this->tally(format_, count());
  this->link(format_, count());
  return points_.accept(count(), shapes_ != nullptr ? shapes_->all().forms : nullptr);
}

template class MeshContacts<2>;
template class MeshContacts<3>;

}  // namespace riprap
