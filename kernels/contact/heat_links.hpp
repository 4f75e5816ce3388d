// What each contact of a step that is kept does for heat, and where that heat was made.
#pragma once

#include "kernels/bodies/heat.hpp"
#include "kernels/contact/format.hpp"
#include "kernels/contact/slicing.hpp"

namespace riprap {

// Items: the format's contacts, with those that were left out of the solve.
template <class Format>
struct LinkContacts {
  static constexpr int D = Format::dimension;

  Format format;

  RIPRAP_KERNEL void operator()(Index c) const {
    const ContactHeat& heat = format.heat;
    const Bridge bridge = format.bridge(c);
    if (heat.losses[c] == 0 && bridge.area == 0 && !format.carries(c)) {
      heat.links[c] = {};
      return;
    }
    const HeatEnds ends = format.heat_ends(c);
    const HeatLaw& law = heat.laws[ends.laws];
    const ContactSides<D> sides = format.sides_of(c);
    heat.links[c] = {{ends.nodes[0], ends.nodes[1]},
                     bridge.area > 0
                         ? law.conductivity * bridge.area / bridge.length
                         : law.conductance<D>(format.carried(c).force.push, sides.radius, heat.depth),
                     heat.losses[c],
                     law.share,
                     sides.point[D - 1]};
  }
};

// Items: ledgers, as in TallySliceStress.
struct TallySliceHeat {
  const HeatLink* links;
  Index link_count;
  Slicing slicing;
  Index ledger_count;
  double* heats;  // [ledger][slice]

  RIPRAP_KERNEL void operator()(Index ledger) const {
    const Index run = groups_of(ledger_count, link_count);
    for (Index k = ledger * run; k < smaller((ledger + 1) * run, link_count); ++k) {
      if (is_finite(links[k].height))
        heats[std::size_t{ledger} * slicing.count + slicing.slice_at(links[k].height)] += links[k].loss;
    }
  }
};

}  // namespace riprap
