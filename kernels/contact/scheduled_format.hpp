// What the two formats for rigid bodies share: their contacts go through the schedule. Their items are the
// positions of the store, so that records are met in order.
#pragma once

#include "kernels/bodies/heat.hpp"
#include "kernels/contact/format.hpp"
#include "kernels/solver/layout.hpp"

namespace riprap {

// Several contacts in a vector, where a number stands for one.
template <class Contact>
concept AnyLanes = std::is_class_v<Contact>;

template <int D>
struct ScheduledFormat {
  static constexpr int dimension = D;

  Bodies<D> bodies{};
  double theta = 0;
  RowPlaces<D> rows{};
  const Index* contacts = nullptr;  // at each position before the end
  const Index* position_end = nullptr;
  const Index* first_end = nullptr;  // of each body
  const Index* ends = nullptr;
  HistoryRows history;
  Solved<D> solved{};
  ContactHeat heat{};
  bool suits_lanes = false;  // no contact has a history or a tie, and some law is plain

  [[nodiscard]] RIPRAP_KERNEL Index contact_at(Index position) const {
    return position < *position_end ? contacts[position] : no_index;
  }

  [[nodiscard]] RIPRAP_KERNEL Index wall_end_count(Index w) const {
    return first_end[bodies.grain_count + w + 1] - first_end[bodies.grain_count + w];
  }
  [[nodiscard]] RIPRAP_KERNEL Index wall_end(Index w, Index k) const {
    return ends[first_end[bodies.grain_count + w] + k];
  }
};

// Gives each contact its place in the store, and clears its next history. Items: the schedule's pairs.
template <int D>
struct PlaceContacts {
  RowPlaces<D> rows;
  HistoryRows history;
  Index* contacts;

  RIPRAP_KERNEL void operator()(Index c) const {
    history.forget(c);
    const Index* flags_before = rows.batches.flags_before;
    const Index rank = rows.rank[c];
    if (flags_before != nullptr && flags_before[rank + 1] == flags_before[rank]) {
      rows.position_of[c] = no_index;
    } else {
      contacts[rows.take(c, flags_before != nullptr ? flags_before[rank] : rank)] = c;
    }
  }
};

// Marks the positions between one batch and the next, and the end of the last. Items: batches.
struct MarkGaps {
  BatchPlaces places;
  Index batch_count;
  Index* contacts;
  Index* end;

  RIPRAP_KERNEL void operator()(Index batch) const {
    const Index next = places.begin(batch + 1);
    for (Index position = places.range(batch).end; position < next; ++position) contacts[position] = no_index;
    if (batch + 1 == batch_count) *end = next;
  }
};

}  // namespace riprap
