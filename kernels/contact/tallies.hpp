// Running sums of the contacts' impulses, taken in every step. Sampling them now and then would miss the rare
// impacts that carry part of the load. The host reads them only for output.
#pragma once

#include "kernels/bodies/wall.hpp"
#include "kernels/contact/format.hpp"
#include "kernels/contact/slicing.hpp"

namespace riprap {

// Items: ledgers. Each has its own running sums and takes one run of the format's items, so no two items
// write one address; the host adds the ledgers up when it wants a row.
template <class Format>
struct TallySliceStress {
  static constexpr int D = Format::dimension;

  Format format;
  Index item_count;
  double time_step;
  Slicing slicing;
  Index ledger_count;
  Vec<D * D>* moment_impulses;  // [ledger][slice]

  RIPRAP_KERNEL void operator()(Index ledger) const {
    const Range items = items_of(ledger);
    for (Index item = items.begin; item < items.end; ++item) add(item, ledger);
  }

  // Whole vectors of them.
  [[nodiscard]] RIPRAP_KERNEL Range items_of(Index ledger) const {
    const Index run = 8 * groups_of(8 * ledger_count, item_count);
    return {smaller(ledger * run, item_count), smaller((ledger + 1) * run, item_count)};
  }

  RIPRAP_KERNEL void add(Index item, Index ledger) const {
    const Index c = format.contact_at(item);
    if (c != no_index && format.carries(c)) slicing.add(crossing(c), sums_of(ledger));
  }

  template <class Contact>
  [[nodiscard]] RIPRAP_KERNEL auto crossing(const Contact& c) const {
    auto contact = format.carried(c);
    return slicing.crossing(time_step * contact.force.on_a(contact.normal), contact.branch, contact.height);
  }

  [[nodiscard]] RIPRAP_KERNEL Vec<D * D>* sums_of(Index ledger) const {
    return moment_impulses + std::size_t{ledger} * slicing.count;
  }
};

// Teams: walls.
template <class Format>
struct TallyWallLoads {
  static constexpr int D = Format::dimension;
  using Result = WallLoad<D>;

  Format format;
  const Wall<D>* walls;
  double time_step;
  WallLoad<D>* impulses;

  [[nodiscard]] RIPRAP_KERNEL Index size(Index w) const { return format.wall_end_count(w); }

  [[nodiscard]] RIPRAP_KERNEL Result item(Index w, Index k) const {
    const Index end = format.wall_end(w, k);
    if (end == no_index || !format.carries(end / 2)) return {};
    Carried<D> contact = format.carried(end / 2);
    const ContactSides<D> sides = format.sides_of(end / 2);
    const double time = end % 2 == 0 ? time_step : -time_step;
    const Vec<D> impulse = time * contact.force.on_a(contact.normal);
    return load_on_wall(
        walls[w].normal, impulse, time_step * contact.force.normal(),
        cross(sides.point - walls[w].point, impulse) + (time * sides.radius) * contact.force.roll);
  }

  RIPRAP_KERNEL void finish(Index w, const Result& sum) const { impulses[w].merge(sum); }
};

template <int D>
struct DrivenLoad {
  WallLoad<D> impulse;  // its torque is about each grain's own centre
  double work = 0;      // of the drive, against the contacts

  RIPRAP_KERNEL void merge(const DrivenLoad& other) {
    impulse.merge(other.impulse);
    work += other.work;
  }
};

// On the grains that one group or zone drives. Items: the format's.
template <class Format>
struct TallyDrivenGrains {
  static constexpr int D = Format::dimension;
  using Result = DrivenLoad<D>;

  Format format;
  Index selection;
  double time;

  RIPRAP_KERNEL Result operator()(Index item) const {
    const Index c = format.contact_at(item);
    Result sum;
    if (c == no_index || !format.carries(c)) return sum;
    const ContactSides<D> sides = format.sides_of(c);

    for (int side = 0; side < 2; ++side) {
      const Restraint<D>* own = format.bodies.restraint_of(sides.parts[side]);
      if (own == nullptr || own->selection != selection) continue;
      const Carried<D> contact = format.carried(c);
      const double sign = side == 0 ? 1 : -1;
      const Vec<D> force = sign * contact.force.on_a(contact.normal);
      const Spin<D> torque = cross(sides.levers[side], force) + (sign * sides.radius) * contact.force.roll;
      sum.merge({{0, time * force, time * torque},
                 -dot(force, own->held_travel) -
                     dot(format.bodies.turn_of(sides.parts[side], torque), own->held_turn)});
    }
    return sum;
  }
};

}  // namespace riprap
