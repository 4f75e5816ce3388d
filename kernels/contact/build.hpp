// Turns the pairs that may touch in this step into contacts, grouped by batch.
#pragma once

#include "kernels/collision/balls.hpp"
#include "kernels/solver/sweep.hpp"

namespace riprap {

template <int D>
RIPRAP_KERNEL Vec<D> free_velocity(const Bodies<D>& bodies, const Grain<D>& grain, const Vec<D>& gravity) {
  Vec<D> velocity = grain.velocity + bodies.time_step * gravity;
  if (bodies.cell_deforms) velocity -= bodies.time_step * bodies.flow_before.across(grain.velocity);
  if (bodies.attachments.holds(grain) && !bodies.attachments.glues(grain))
    velocity -= (bodies.time_step * grain.inverse_mass) * bodies.spring_force(grain);
  return velocity;
}

template <int D>
RIPRAP_KERNEL NormalRule normal_rule(const Bodies<D>& bodies, Pair pair, const Geometry<D>& at,
                                     double theta) {
  const double speed =
      dot(at.normal, bodies.motion_before(pair).velocity) + bodies.offset(pair, at, true).normal_speed;
  return Laws::rule(bodies.law(pair), Approach{at.gap, speed, at.radius, bodies.time_step, theta});
}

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
    if (bodies.is_wall(body)) return fill(s, bodies.wall(body).velocity, {});
    const Grain<D>& grain = bodies.grains[body];
    fill(s, free_velocity(bodies, grain, gravity), grain.radius * grain.spin);
  }

  RIPRAP_KERNEL void fill(Index s, const Vec<D>& velocity, const Spin<D>& rim_spin) const {
    const Index body = slot_body[s];
    Slot<D> slot{};
    slot.velocity = velocity;
    slot.rim_spin = rim_spin;
    slot.inverse_mass = bodies.inverse_mass(body) * larger(share_counts[body], Index{1});
    slots[s] = slot;
    last_slots[s] = slot;
  }
};

// Items: pairs, and one more so that the running sum ends on the total.
template <int D>
struct FlagContacts {
  Bodies<D> bodies;
  const Pair* pairs;
  Index pair_count;
  const ContactForce<D>* forces;
  const Index* rank;
  double margin;
  double wall_margin;
  Index* flags;  // in batch order

  RIPRAP_KERNEL void operator()(Index p) const {
    if (p == pair_count) {
      flags[p] = 0;
      return;
    }
    const Pair pair = pairs[p];
    const double limit = bodies.law(pair).cohesion_range + (bodies.is_wall(pair.b) ? wall_margin : margin);
    flags[rank[p]] = forces[p].push > 0 || bodies.geometry(pair).gap <= limit ? 1 : 0;
  }
};

// Where each batch's contacts are stored. Each starts on a block, with no running sum of padding needed.
struct BatchPlaces {
  const Index* batch_starts;  // in pairs
  const Index* flags_before;  // null if every pair is a contact
  Index block_width;

  [[nodiscard]] RIPRAP_KERNEL Index contacts_before(Index batch) const {
    return flags_before != nullptr ? flags_before[batch_starts[batch]] : batch_starts[batch];
  }
  [[nodiscard]] RIPRAP_KERNEL Index begin(Index batch) const {
    return (groups_of(block_width, contacts_before(batch)) + batch) * block_width;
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
  Index touch_count;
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
    layout->first_touch_sum = sums;
    layout->sum_count = sums + groups_of(team_size, touch_count);
    layout->small_hub_count = small_hub_count;
    layout->large_hub_count = large_hub_count;
  }
};

// Items: pairs.
template <int D>
struct BuildContacts {
  Bodies<D> bodies;
  double theta;
  const Pair* pairs;
  const ContactForce<D>* forces;
  const Index* end_slot;
  const Index* batch_of;
  const Index* rank;
  BatchPlaces places;
  const Slot<D>* slots;
  ContactStore<D> store;
  Index* contact_of;  // no_index for a pair left out
  ContactForce<D>* next_forces;

  RIPRAP_KERNEL void operator()(Index p) const {
    const Index before = places.flags_before[rank[p]];
    if (places.flags_before[rank[p] + 1] == before) {
      contact_of[p] = no_index;
      next_forces[p] = {};
      return;
    }
    contact_of[p] = places.begin(batch_of[p]) + before - places.contacts_before(batch_of[p]);
    build(p, contact_of[p]);
  }

 private:
  RIPRAP_KERNEL void build(Index p, Index position) const {
    const Pair pair = pairs[p];
    const Index end = 2 * p;
    const Pair sides{end_slot[end], end_slot[end + 1]};
    const LawParameters& law = bodies.law(pair);
    Geometry<D> at = bodies.geometry(pair);
    const double h = bodies.time_step;

    NormalRule rule = normal_rule(bodies, pair, at, theta);
    Offset<D> offset = store.features.cell ? Offset<D>{} : bodies.offset(pair, at, false);
    RoundContact<D> contact{};
    contact.normal = at.normal;
    contact.bias = rule.bias + offset.normal_speed;
    contact.compliance = rule.compliance;
    contact.branch = at.branch;
    contact.friction = law.friction;
    contact.slip_offset = offset.slip;
    contact.rolling_friction = law.rolling_friction;
    contact.roll_lever_a = at.radius / bodies.grains[pair.a].radius;
    contact.roll_offset = offset.roll;
    if (store.features.level == Friction::rolling) {
      set_rolling_masses(contact, slots[sides.a].inverse_mass, slots[sides.b].inverse_mass);
    }

    ContactForce<D> start = starting_force(law, forces[p], at.gap, at.radius);
    next_forces[p].pull = start.pull;
    Impulse<D> guess{h * start.push, h * without_twist(at.normal, start.slide),
                     h * without_twist(at.normal, start.roll)};
    ContactRecord<D> record = store.record(position);
    store.slots[position] = {sides.a * doubles_per_slot<D>, sides.b * doubles_per_slot<D>};
    record.set_contact(contact);
    record.set_impulse(0, guess);
    guess.push -= h * start.pull;
    record.set_impulse(1, guess);
  }
};

// What the starting guess does to a cell under stress. Items: pairs.
template <int D>
struct SumWarmStart {
  using Result = VectorSum<D>;

  const Index* contact_of;
  ContactStore<D> store;

  RIPRAP_KERNEL Result operator()(Index p) const {
    if (contact_of[p] == no_index) return {};
    ContactRecord<D> record = store.record(contact_of[p]);
    RoundContact<D> contact = record.contact();
    return {product(warm_start<Friction::sliding>(record).linear, contact.branch * contact.normal)};
  }
};

}  // namespace riprap
