// The work of a sweep for one contact, one slot and one hub. Launchers supply only the loops.
//
// A solve is a warm start over the tiles and the seam; then, until the control says stop: average the hubs,
// add momentum to the slots, sweep the tiles, the seam and the meshes' contacts, sum and decide; then a last
// average.
#pragma once

#include "kernels/bodies/wall.hpp"
#include "kernels/solver/colours.hpp"
#include "kernels/solver/control.hpp"
#include "kernels/solver/deformable_rows.hpp"
#include "kernels/solver/draft.hpp"
#include "kernels/solver/shares.hpp"

namespace riprap {

// One colour of the seam, in parts that are each summed by a team.
struct SeamColour {
  Range contacts;
  Index first_sum;

  [[nodiscard]] RIPRAP_KERNEL Index part_count() const {
    return groups_of(team_size, contacts.end - contacts.begin);
  }
  [[nodiscard]] RIPRAP_KERNEL Range part(Index k) const {
    return {contacts.begin + k * team_size, smaller(contacts.begin + (k + 1) * team_size, contacts.end)};
  }
};

// Lives in device memory, so that a recorded sequence of launches stays valid when the counts change.
struct SweepLayout {
  SeamColour seam[max_colours];
  Index tile_colours;
  Index contact_count;
  Index first_deformable_sum;
  Index sum_count;  // one for each tile, each part of the seam and each team of meshes' contacts
  Index small_hub_count;
  Index large_hub_count;
};

// What is the same for every contact of one sweep.
template <class S = double>
struct SweepPlan {
  bool accelerate;
  int bank;  // of the impulses as they stand
  S momentum;
  Vec<3, S> rates;  // of a cell under stress
  S shear_rate;

  [[nodiscard]] RIPRAP_KERNEL int next_bank() const { return accelerate ? 1 - bank : 0; }
};

// Two for each tile and seam colour, for the CPU's unused lanes.
RIPRAP_KERNEL Index spare_slot_count(const Tiling& tiling) {
  return 2 * (tiling.count + max_colours);
}

// The way through the contacts, which is the same in both precisions.
template <int D>
struct SweepOrder {
  Tiling tiling;
  Index first_spare_slot;
  const Range* batches;  // [tile][colour]
  const Wall<D>* walls;
  const Index* guided;  // as in FindGuided; null where no grain has a restraint
  const Restraint<D>* restraints;
  const Hub* small_hubs;
  const Hub* large_hubs;
  const SweepLayout* layout;
  SweepSums* sums;  // two banks, so that a thread may start a sweep while another still sums the last
  Index sums_per_bank;
  Index seam_colours;  // at least the number in use
  Index share_bound;   // about the number of shares
  bool accelerate;
  bool sequential;  // a seam of one colour whose contacts do share slots, to be taken one by one

  // Null for a hub that is free on every axis.
  [[nodiscard]] RIPRAP_KERNEL const Freedom<D>* freedom_of(Index body) const {
    if (body >= tiling.grain_count) return &walls[body - tiling.grain_count].freedom;
    return guided != nullptr && guided[body] != no_index ? &restraints[guided[body]].freedom : nullptr;
  }
  [[nodiscard]] RIPRAP_KERNEL int bank(const SolveControl& control) const {
    return accelerate ? control.sweeps % 2 : 0;
  }
  [[nodiscard]] RIPRAP_KERNEL SweepSums* sums_of(const SolveControl& control, bool warm_start = false) const {
    return sums + (control.sweeps % 2 == 0 && !warm_start ? 0 : sums_per_bank);
  }

  bool operator==(const SweepOrder&) const = default;
};

// S is float in a draft.
template <int D, class S = double>
struct SweepProblem : SweepOrder<D> {
  ContactStore<D, S> contacts;
  Slot<D, S>* slots;       // each grain's own, then the shares, then the spare ones
  Slot<D, S>* last_slots;  // as the sweep before left them

  DeformableRows<D> deformable;  // never in a draft
  DraftOrigin<D> origin;         // these two only in one
  Units units;

  [[nodiscard]] RIPRAP_KERNEL bool has_deformable() const {
    return !is_single<S> && deformable.layout != nullptr;
  }

  [[nodiscard]] RIPRAP_KERNEL SweepPlan<S> plan(const SolveControl& control) const {
    SweepPlan<S> plan{this->accelerate, this->bank(control), static_cast<S>(control.momentum), {}, 0};
    if (!contacts.features.cell) return plan;
    const double time = is_single<S> ? units.length / units.speed : 1;
    plan.rates = converted<S>(time * (control.cell.rates + control.cell.rate_changes));
    plan.shear_rate = static_cast<S>(time * control.cell.shear_rate);
    return plan;
  }

  // In the scene's own units.
  [[nodiscard]] RIPRAP_KERNEL SweepSums reported(const PartSums<S>& part) const {
    const double energy = is_single<S> ? units.impulse() * units.speed : 1;
    const double moment = is_single<S> ? units.impulse() * units.length : 1;
    return {{energy * static_cast<double>(part.change), energy * static_cast<double>(part.size)},
            moment * converted<double>(part.moment)};
  }

  bool operator==(const SweepProblem&) const = default;
};

// How one contact reaches its slots. kernels/cpu has the same for vectors of contacts, which may keep more
// than the motion from `gather` to `scatter`.
template <class S = double>
struct OneLane {
  using Real = S;
  static constexpr Index count = 1;
  template <int D>
  static constexpr Index slots_at_once = 1;

  template <Friction F, int D>
  RIPRAP_KERNEL static Motion<D, S> gather(Slot<D, S>* slots, const SlotPair* pair) {
    Slot<D, S> a = slot_at(slots, pair->a);
    Slot<D, S> b = slot_at(slots, pair->b);
    return {a.velocity - b.velocity, a.rim_spin + b.rim_spin, b.rim_spin, a.inverse_mass + b.inverse_mass};
  }

  template <Friction F, int D>
  RIPRAP_KERNEL static void scatter(Slot<D, S>* slots, const SlotPair* pair, const Kick<D, S>& kick,
                                    const Motion<D, S>& /*gathered*/ = {}) {
    Slot<D, S>& a = slot_at(slots, pair->a);
    Slot<D, S>& b = slot_at(slots, pair->b);
    a.velocity += a.inverse_mass * kick.linear;
    b.velocity -= b.inverse_mass * kick.linear;
    if constexpr (F >= Friction::sliding) {
      a.rim_spin += a.inverse_mass * kick.rim_a;
      b.rim_spin += b.inverse_mass * kick.rim_b;
    }
  }

  template <int D>
  RIPRAP_KERNEL static void add_momentum(Slot<D, S>& slot, Slot<D, S>& last, S momentum) {
    Slot<D, S> now = slot;
    slot.velocity = step_ahead(now.velocity, last.velocity, momentum);
    slot.rim_spin = step_ahead(now.rim_spin, last.rim_spin, momentum);
    last = now;
  }
};

template <int D, class T>
struct Update {
  Kick<D, T> kick;
  T change;
  T size;
  Vec<D, T> moment;
};

// Before the first sweep the second bank holds what is still to be applied to the slots: the starting
// guess less cohesion. From then on the solver never sees cohesion.
template <RowFormat Format, Friction F, int D, class T>
RIPRAP_KERNEL Update<D, T> warm_start(const ContactRecord<D, T>& record) {
  Kick<D, T> kick{};
  Vec<D, T> branch{};
  if constexpr (Format == RowFormat::rigid) {
    const PointRecord<D, T> point{record};
    kick = point.kick(point.axes(), point.impulses(1));
    if (record.features.cell) branch = point.template vector<D>(PointFields<D>(record.features).branch);
  } else {
    RoundContact<D, T> contact = record.contact();
    kick = kick_of<F>(contact, record.impulse(1));
    branch = contact.branch * contact.normal;
  }
  return {kick, T{}, T{}, product(kick.linear, branch)};
}

template <int D, class T>
RIPRAP_KERNEL void add_flow(const SweepPlan<Scalar<T>>& plan, const Vec<D, T>& branch, Vec<D, T>& velocity) {
  RIPRAP_UNROLL
  for (int i = 0; i < D; ++i) velocity[i] += plan.rates[i] * branch[i];
  velocity[0] += plan.shear_rate * branch[D - 1];
}

inline constexpr int point_pauses = 5;

struct NoPause {
  RIPRAP_KERNEL void operator()(int /*pause*/) const {}
};

// The CPU asks for later records in the pauses.
template <int D, class T, class Pause = NoPause>
RIPRAP_KERNEL Update<D, T> update_point(const ContactRecord<D, T>& record, Motion<D, T> motion,
                                        const SweepPlan<Scalar<T>>& plan, const Pause& pause = {}) {
  pause(0);
  const PointRecord<D, T> point{record};
  RowValues<D, T> old = point.impulses(plan.bank);
  if (plan.accelerate) old = step_ahead(old, point.impulses(1 - plan.bank), T{} + plan.momentum);
  Vec<D, T> branch{};
  if (record.features.cell) {
    branch = point.template vector<D>(PointFields<D>(record.features).branch);
    add_flow(plan, branch, motion.velocity);
  }
  Vec<D, Vec<D, T>> axes = point.axes();
  pause(1);
  RowValues<D, T> speeds = point.speeds(axes, motion);
  pause(2);
  RowValues<D, T> next = point.relax(speeds, old, point);
  pause(3);
  RowValues<D, T> change = next - old;
  Kick<D, T> kick = point.kick(axes, change);
  pause(4);
  RIPRAP_UNROLL
  for (int k = 0; k < most_rows<D>; ++k) {
    if (point.has_row(k)) point.of_row(k, PointFields<D>::impulses + plan.next_bank()) = next[k];
  }
  return {kick, motion.inverse_masses * dot(change, change), motion.inverse_masses * (next[0] * next[0]),
          product(kick.linear, branch)};
}

// `source` reads like `record`. The CPU passes the record itself, to load each field only when it is needed;
// a GPU passes a copy, to wait for all of them at once.
template <Friction F, int D, class T, class Source>
RIPRAP_KERNEL Update<D, T> update_contact(const ContactRecord<D, T>& record, const Source& source,
                                          Motion<D, T> motion, const SweepPlan<Scalar<T>>& plan) {
  Impulse<D, T> old = source.impulse(plan.bank);
  if (plan.accelerate) {
    Impulse<D, T> last = source.impulse(1 - plan.bank);
    T momentum = T{} + plan.momentum;
    old.push = step_ahead(old.push, last.push, momentum);
    if constexpr (F >= Friction::sliding) old.slide = step_ahead(old.slide, last.slide, momentum);
    if constexpr (F == Friction::rolling) old.roll = step_ahead(old.roll, last.roll, momentum);
  }
  RoundContact<D, T> contact = source.contact();
  Vec<D, T> branch = contact.branch * contact.normal;
  if (record.features.cell) add_flow(plan, branch, motion.velocity);
  Impulse<D, T> next = relax<F>(contact, motion, old, record.features.springs, record.features.ties);
  record.set_impulse(plan.next_bank(), next);
  Impulse<D, T> change = next - old;
  Kick<D, T> kick = kick_of<F>(contact, change);
  return {kick, motion.inverse_masses * squared_size<F>(change),
          motion.inverse_masses * (next.push * next.push), product(kick.linear, branch)};
}

template <int D, class S = double>
struct ShareSum {
  Vec<D, S> velocity{};
  Spin<D, S> rim_spin{};

  RIPRAP_KERNEL void merge(const ShareSum& other) {
    velocity += other.velocity;
    rim_spin += other.rim_spin;
  }
};

template <int D, class S = double>
struct ReadShare {
  const Slot<D, S>* first;

  RIPRAP_KERNEL ShareSum<D, S> operator()(Index share) const {
    return {first[share].velocity, first[share].rim_spin};
  }
};

// What every share of a hub holds for the next sweep.
template <int D, class S>
RIPRAP_KERNEL Slot<D, S> average_shares(const SweepProblem<D, S>& problem, const Hub& hub,
                                        const ShareSum<D, S>& sum, S momentum) {
  Slot<D, S> mean = problem.slots[hub.first_slot];
  const S weight = 1 / static_cast<S>(hub.share_count);
  mean.velocity = weight * sum.velocity;
  mean.rim_spin = weight * sum.rim_spin;
  if (const Freedom<D>* freedom = problem.freedom_of(hub.body)) {
    const double scale = is_single<S> ? 1 / problem.units.speed : 1;
    mean.velocity =
        converted<S>(scale * freedom->held_velocity) + times<D>(converted<S>(freedom->slides), mean.velocity);
    mean.rim_spin = converted<S>(scale * freedom->held_rim) +
                    times<spin_size<D>>(converted<S>(freedom->turns), mean.rim_spin);
  }
  if (problem.accelerate) OneLane<S>::add_momentum(mean, problem.last_slots[hub.first_slot], momentum);
  return mean;
}

template <int D, class S>
RIPRAP_KERNEL void join_small_hub(const SweepProblem<D, S>& problem, const Hub& hub, S momentum) {
  const ReadShare<D, S> read{problem.slots + hub.first_slot};
  ShareSum<D, S> sum;
  for (Index share = 0; share < hub.share_count; ++share) sum.merge(read(share));
  Slot<D, S> mean = average_shares(problem, hub, sum, momentum);
  for (Index share = 0; share < hub.share_count; ++share) problem.slots[hub.first_slot + share] = mean;
}

// One team's contacts with meshes.
template <Friction F, int D>
struct UpdateDeformable {
  const SweepProblem<D>& problem;
  const SweepPlan<>& plan;
  Index first;

  [[nodiscard]] RIPRAP_KERNEL Index count() const {
    return smaller(Index{team_size}, problem.deformable.layout->contact_count - first);
  }
  RIPRAP_KERNEL ErrorSums operator()(Index i) const {
    return problem.deformable.template update<F>(first + i, problem.slots, plan.bank, plan.next_bank(),
                                                 plan.momentum);
  }
};

struct ReadSums {
  const SweepSums* sums;

  RIPRAP_KERNEL SweepSums operator()(Index i) const { return sums[i]; }
};

}  // namespace riprap
