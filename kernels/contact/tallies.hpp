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
    return load_on_wall(walls[w].normal,
                        (end % 2 == 0 ? time_step : -time_step) * contact.force.on_a(contact.normal),
                        time_step * contact.force.normal());
  }

  RIPRAP_KERNEL void finish(Index w, const Result& sum) const { impulses[w].merge(sum); }
};

}  // namespace riprap
