// Running sums of the contacts' impulses, taken in every step. Sampling them now and then would miss the rare
// impacts that carry part of the load. The host reads them only for output.
#pragma once

#include "kernels/bodies/wall.hpp"
#include "kernels/contact/format.hpp"
#include "kernels/contact/slicing.hpp"

namespace riprap {

// Items: ledgers. Each has its own running sums and takes one run of the contacts, so no two items write one
// address; the host adds the ledgers up when it wants a row.
template <class Format>
struct TallySliceStress {
  static constexpr int D = Format::dimension;

  Format format;
  Index contact_count;
  double time_step;
  Slicing slicing;
  Index ledger_count;
  Vec<D * D>* moment_impulses;  // [ledger][slice]

  RIPRAP_KERNEL void operator()(Index ledger) const {
    const Index run = groups_of(ledger_count, contact_count);
    for (Index c = ledger * run; c < smaller((ledger + 1) * run, contact_count); ++c) {
      if (!format.carries(c)) continue;
      Carried<D> contact = format.carried(c);
      slicing.add_branch(time_step * contact.force.on_a(contact.normal), contact.branch, contact.height,
                         moment_impulses + std::size_t{ledger} * slicing.count);
    }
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
    return load_on_wall(walls[w].normal,
                        (end % 2 == 0 ? time_step : -time_step) * contact.force.on_a(contact.normal),
                        time_step * contact.force.normal());
  }

  RIPRAP_KERNEL void finish(Index w, const Result& sum) const { impulses[w].merge(sum); }
};

// What the starting guess does to a cell under stress. Items: the format's contacts.
template <class Format>
struct SumWarmStart {
  using Result = VectorSum<Format::dimension>;

  Format format;

  RIPRAP_KERNEL Result operator()(Index c) const { return {format.warm_start_moment(c)}; }
};

}  // namespace riprap
