// Copies the records that are in use, and leaves the padding between them alone.
#pragma once

#include "kernels/solver/row_store.hpp"

namespace riprap {

// Items: contacts.
template <int D>
struct CopyRecords {
  ContactStore<D> from;
  ContactStore<D> to;
  const Index* position_of;

  RIPRAP_KERNEL void operator()(Index c) const {
    const Index position = position_of[c];
    if (position == no_index) return;
    to.slots[position] = from.slots[position];
    const ContactRecord<D> source = from.record(position);
    const ContactRecord<D> target = to.record(position);
    for (std::size_t field = 0; field < static_cast<std::size_t>(from.field_count); ++field)
      target.first_field[field * from.width] = source.first_field[field * from.width];
  }
};

}  // namespace riprap
