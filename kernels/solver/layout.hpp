// Readies a step's slots and batches for the rows.
#pragma once

#include "kernels/solver/sweep.hpp"

namespace riprap {

// Items: slots. Each starts from the velocity its body would reach without contacts.
template <int D>
struct FillSlots {
  Bodies<D> bodies;
  const Index* slot_body;
  const Index* share_counts;
  Vec<D> gravity;
  Slot<D>* slots;
  Slot<D>* last_slots;

  RIPRAP_KERNEL void operator()(Index s) const {
    const Index body = slot_body[s];
    Slot<D> slot{};
    if (bodies.is_wall(body)) {
      slot.velocity = bodies.wall(body).velocity;
    } else if (const Restraint<D>* own = bodies.restraint_of(body)) {
      slot.velocity = own->velocity;
      slot.rim_spin = own->rim;
    } else {
      slot.velocity = bodies.unrestrained_velocity(body, gravity);
      slot.rim_spin = bodies.unrestrained_rim(body);
    }
    slot.inverse_mass = bodies.inverse_mass(body) * larger(share_counts[body], Index{1});
    slots[s] = slot;
    last_slots[s] = slot;
  }
};

// A whole number of blocks on any device. Some sums run over the positions, which must not differ among
// those.
inline constexpr Index batch_alignment = 32;

// Where each batch's contacts are stored. Each starts on a block, with no running sum of padding needed.
struct BatchPlaces {
  const Index* batch_starts;  // in pairs
  const Index* flags_before;  // null if every pair is a contact

  [[nodiscard]] RIPRAP_KERNEL Index contacts_before(Index batch) const {
    return flags_before != nullptr ? flags_before[batch_starts[batch]] : batch_starts[batch];
  }
  [[nodiscard]] RIPRAP_KERNEL Index begin(Index batch) const {
    return (groups_of(batch_alignment, contacts_before(batch)) + batch) * batch_alignment;
  }
  [[nodiscard]] RIPRAP_KERNEL Range range(Index batch) const {
    return {begin(batch), begin(batch) + contacts_before(batch + 1) - contacts_before(batch)};
  }
};

// Items: the tiles' batches, and one more for the seam.
struct LayOutBatches {
  BatchPlaces places;
  Index tile_count;
  ColourCounts colours;
  Index seam_launches;
  Index small_hub_count;
  Index large_hub_count;
  Index deformable_count;
  Range* batches;
  SweepLayout* layout;

  RIPRAP_KERNEL void operator()(Index batch) const {
    if (batch < tile_count * colours.tiles) {
      batches[batch] = places.range(batch);
      return;
    }
    Index sums = tile_count;
    for (Index colour = 0; colour < seam_launches; ++colour) {
      const SeamColour seam{colour < colours.seam ? places.range(batch + colour) : Range{}, sums};
      layout->seam[colour] = seam;
      sums += seam.part_count();
    }
    layout->tile_colours = colours.tiles;
    layout->contact_count = places.contacts_before(batch + colours.seam);
    layout->first_deformable_sum = sums;
    layout->sum_count = sums + groups_of(team_size, deformable_count);
    layout->small_hub_count = small_hub_count;
    layout->large_hub_count = large_hub_count;
  }
};

// Where the scheduled contacts' rows go.
template <int D>
struct RowPlaces {
  const Index* end_slot;
  const Index* batch_of;
  const Index* rank;
  BatchPlaces batches;
  ContactStore<D> store;
  Slot<D>* slots;
  Index* position_of;  // in the store; no_index for a pair left out

  // Gives the contact its slots and its position, which it returns.
  RIPRAP_KERNEL Index take(Index c, Index contacts_before) const {
    const Index position =
        batches.begin(batch_of[c]) + contacts_before - batches.contacts_before(batch_of[c]);
    position_of[c] = position;
    store.slots[position] = {slot_of(c, 0) * numbers_per_slot<D>, slot_of(c, 1) * numbers_per_slot<D>};
    return position;
  }
  [[nodiscard]] RIPRAP_KERNEL Index slot_of(Index c, Index side) const {
    return end_slot[2 * std::size_t{c} + side];
  }
  [[nodiscard]] RIPRAP_KERNEL ContactRecord<D> record(Index c) const { return store.record(position_of[c]); }
  [[nodiscard]] RIPRAP_KERNEL Motion<D> motion(Index c) const {
    return OneLane<>::gather<Friction::rolling>(slots, store.slots + position_of[c]);
  }
};

}  // namespace riprap
