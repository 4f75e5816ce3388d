// Turns the pairs that may touch in this step into contacts, grouped by colour.
#pragma once

#include "kernels/contacts/geometry.hpp"
#include "kernels/solve/sweep.hpp"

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
    } else {
      const Grain<D>& grain = bodies.grains[body];
      slot.velocity = grain.velocity + bodies.time_step * gravity;
      slot.rim_spin = grain.radius * grain.spin;
    }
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
  const PairForce<D>* forces;
  const Index* rank;
  double margin;
  double wall_margin;
  Index* flags;  // in colour order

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

// One item.
struct LayOutColours {
  const Index* colour_starts;  // in pairs
  const Index* flags_before;
  Index colour_count;
  Index small_hub_count;
  Index large_hub_count;
  SweepLayout* layout;

  RIPRAP_KERNEL void operator()(Index) const {
    Index groups = 0;
    for (Index colour = 0; colour < colour_count; ++colour) {
      const Index count = flags_before[colour_starts[colour + 1]] - flags_before[colour_starts[colour]];
      layout->colours[colour] = {groups * group_size, groups * group_size + count};
      groups += groups_of(group_size, count);
    }
    layout->group_count = groups;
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
  const PairForce<D>* forces;
  const Index* end_slot;
  const Index* colours;
  const Index* rank;
  const Index* colour_starts;
  const Index* flags_before;
  const SweepLayout* layout;
  const Slot<D>* slots;
  ContactStore<D> store;
  Index* contact_of;  // no_index for a pair left out
  PairForce<D>* next_forces;

  RIPRAP_KERNEL void operator()(Index p) const {
    const Index before = flags_before[rank[p]];
    if (flags_before[rank[p] + 1] == before) {
      contact_of[p] = no_index;
      next_forces[p] = {};
      return;
    }
    const Index colour = colours[p];
    contact_of[p] = layout->colours[colour].begin + before - flags_before[colour_starts[colour]];
    build(p, contact_of[p]);
  }

 private:
  RIPRAP_KERNEL void build(Index p, Index position) const {
    const Pair pair = pairs[p];
    const Index end = 2 * p;
    const SlotPair sides{end_slot[end], end_slot[end + 1]};
    const LawParameters& law = bodies.law(pair);
    const Geometry<D> at = bodies.geometry(pair);
    const double h = bodies.time_step;

    const double speed =
        dot(at.normal, bodies.motion_before(pair).velocity) + bodies.turning(pair, at, true).normal_speed;
    const NormalRule rule = Laws::rule(law, Approach{at.gap, speed, at.radius, h, theta});
    const Turning<D> turning = bodies.turning(pair, at, false);
    Contact<D> contact{};
    contact.normal = at.normal;
    contact.bias = rule.bias + turning.normal_speed;
    contact.compliance = rule.compliance;
    contact.friction = law.friction;
    contact.slip_offset = turning.slip;
    contact.rolling_friction = law.rolling_friction;
    contact.roll_lever_a = at.radius / bodies.grains[pair.a].radius;
    contact.roll_offset = turning.roll;
    set_masses(contact, slots[sides.a].inverse_mass, slots[sides.b].inverse_mass);

    // A contact that pushed in the last step is closed, whatever gap rounding and tolerance left it;
    // otherwise cohesion with no range would be lost at once.
    const PairForce<D> last = forces[p];
    const bool sticks = last.push > 0 || at.gap <= law.cohesion_range + 1e-9 * at.radius;
    const double pull = sticks ? law.cohesion : 0;
    next_forces[p].pull = pull;

    Impulse<D> guess{h * larger(last.push + (pull - last.pull), 0.0),
                     h * without_twist(at.normal, last.slide), h * without_twist(at.normal, last.roll)};
    const ContactRecord<D> record = store.record(position);
    store.slots[position] = sides;
    record.set_contact(store.level, contact);
    record.set_impulse(store.level, guess);
    guess.push -= h * pull;
    record.set_impulse(store.level, guess, true);
  }
};

}  // namespace riprap
