// The work of a sweep for one contact, one slot and one hub. Launchers supply only the loops.
//
// A solve is:  warm start on every colour;  average the hubs;  then until the control says stop:
//   every colour in turn;  sum and decide;  average the hubs and add momentum to the slots.
#pragma once

#include "kernels/bodies/wall.hpp"
#include "kernels/schedule/colours.hpp"
#include "kernels/schedule/shares.hpp"
#include "kernels/solve/contact_store.hpp"
#include "kernels/solve/control.hpp"

namespace riprap {

// Each colour starts on a multiple of this. A group's sums fold in halves, like a warp's.
inline constexpr Index group_size = 32;

// Lives in device memory, so that a recorded sequence of launches stays valid when the counts change.
struct SweepLayout {
  Range colours[max_colours];  // this step's contacts
  Index group_count;
  Index small_hub_count;
  Index large_hub_count;
};

template <int D>
struct SweepProblem {
  ContactStore<D> contacts;
  Slot<D>* slots;       // each grain's own, then the shares
  Slot<D>* last_slots;  // as the sweep before left them
  Index grain_count;
  const Wall<D>* walls;
  const Hub* small_hubs;
  const Hub* large_hubs;
  const SweepLayout* layout;
  SweepSums* group_sums;
  Index colour_count;  // at least the number in use
  Index slot_bound;    // at least the number of slots
  bool accelerate;
  bool sequential;  // one colour whose contacts do share slots, to be taken one by one

  bool operator==(const SweepProblem&) const = default;
};

// Momentum: impulses and velocities take the same step ahead, since one is linear in the other.
template <class Value, class Factor>
RIPRAP_KERNEL Value step_ahead(const Value& now, const Value& last, const Factor& momentum) {
  return now + momentum * (now - last);
}

// How one contact reaches its slots. kernels/cpu/lanes.hpp does the same for a vector of contacts.
struct OneLane {
  using Real = double;
  static constexpr Index count = 1;

  template <Friction F, int D>
  RIPRAP_KERNEL static Motion<D> gather(const Slot<D>* slots, const SlotPair* pair) {
    const Slot<D> a = slots[pair->a];
    const Slot<D> b = slots[pair->b];
    return {a.velocity - b.velocity, a.rim_spin + b.rim_spin, a.inverse_mass + b.inverse_mass, b.rim_spin};
  }

  template <Friction F, int D>
  RIPRAP_KERNEL static void scatter(Slot<D>* slots, const SlotPair* pair, const Kick<D>& kick) {
    Slot<D>& a = slots[pair->a];
    Slot<D>& b = slots[pair->b];
    a.velocity += a.inverse_mass * kick.linear;
    b.velocity -= b.inverse_mass * kick.linear;
    if constexpr (F >= Friction::sliding) {
      a.rim_spin += a.inverse_mass * kick.rim_a;
      b.rim_spin += b.inverse_mass * kick.rim_b;
    }
  }

  template <int D>
  RIPRAP_KERNEL static void add_momentum(Slot<D>& slot, Slot<D>& last, double momentum) {
    const Slot<D> now = slot;
    slot.velocity = step_ahead(now.velocity, last.velocity, momentum);
    slot.rim_spin = step_ahead(now.rim_spin, last.rim_spin, momentum);
    last = now;
  }
};

// Before the first sweep the `last` impulse holds what is still to be applied to the slots: the starting
// guess less cohesion. From then on the solver never sees cohesion.
template <Friction F, int D, class T>
RIPRAP_KERNEL Kick<D, T> warm_start(const ContactRecord<D, T>& record) {
  return kick_of<F>(record.contact(F), record.impulse(F, true));
}

template <int D, class T>
struct Update {
  Kick<D, T> kick;
  T change;
  T size;
};

template <Friction F, int D, class T>
RIPRAP_KERNEL Update<D, T> update_contact(const ContactRecord<D, T>& record, const Motion<D, T>& motion,
                                          bool accelerate, const T& momentum) {
  Impulse<D, T> old = record.impulse(F);
  if (accelerate) {
    const Impulse<D, T> last = record.impulse(F, true);
    record.set_impulse(F, old, true);
    old = {step_ahead(old.push, last.push, momentum), step_ahead(old.slide, last.slide, momentum),
           step_ahead(old.roll, last.roll, momentum)};
  }
  const Contact<D, T> contact = record.contact(F);
  const Impulse<D, T> next = relax<F>(contact, motion, old);
  record.set_impulse(F, next);
  const Impulse<D, T> change = next - old;
  return {kick_of<F>(contact, change), motion.inverse_masses * squared_size<F>(change),
          motion.inverse_masses * (next.push * next.push)};
}

template <int D>
struct ShareSum {
  Vec<D> velocity{};
  Spin<D> rim_spin{};

  RIPRAP_KERNEL void merge(const ShareSum& other) {
    velocity += other.velocity;
    rim_spin += other.rim_spin;
  }
};

template <int D>
struct ReadShare {
  const Slot<D>* first;

  RIPRAP_KERNEL ShareSum<D> operator()(Index share) const {
    return {first[share].velocity, first[share].rim_spin};
  }
};

// What every share of a hub holds for the next sweep. During a sweep a loaded wall's shares move like free
// grains; here its guide takes back all but the motion along the normal.
template <int D>
RIPRAP_KERNEL Slot<D> average_shares(const SweepProblem<D>& problem, const Hub& hub, const ShareSum<D>& sum,
                                     double momentum) {
  Slot<D> mean = problem.slots[hub.first_slot];
  const double weight = 1.0 / hub.share_count;
  mean.velocity = weight * sum.velocity;
  mean.rim_spin = weight * sum.rim_spin;
  if (hub.body >= problem.grain_count) {
    const Wall<D>& wall = problem.walls[hub.body - problem.grain_count];
    mean.velocity = wall.velocity + dot(mean.velocity - wall.velocity, wall.normal) * wall.normal;
    mean.rim_spin = {};
  }
  if (problem.accelerate) OneLane::add_momentum(mean, problem.last_slots[hub.first_slot], momentum);
  return mean;
}

template <int D>
RIPRAP_KERNEL void join_small_hub(const SweepProblem<D>& problem, const Hub& hub, double momentum) {
  const ReadShare<D> read{problem.slots + hub.first_slot};
  ShareSum<D> sum;
  for (Index share = 0; share < hub.share_count; ++share) sum.merge(read(share));
  const Slot<D> mean = average_shares(problem, hub, sum, momentum);
  for (Index share = 0; share < hub.share_count; ++share) problem.slots[hub.first_slot + share] = mean;
}

struct ReadGroup {
  const SweepSums* group_sums;

  RIPRAP_KERNEL SweepSums operator()(Index group) const { return group_sums[group]; }
};

}  // namespace riprap
