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
#include "kernels/solver/rigid_rows.hpp"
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
struct SweepPlan {
  bool accelerate;
  int bank;  // of the impulses as they stand
  double momentum;
  Vec<3> rates;  // of a cell under stress
  double shear_rate;

  [[nodiscard]] RIPRAP_KERNEL int next_bank() const { return accelerate ? 1 - bank : 0; }
};

template <int D>
struct SweepProblem {
  ContactStore<D> contacts;
  Slot<D>* slots;       // each grain's own, then the shares, then the spare ones
  Slot<D>* last_slots;  // as the sweep before left them
  Tiling tiling;
  Index first_spare_slot;  // two for each tile and seam colour, for the CPU's unused lanes
  const Range* batches;    // [tile][colour]
  const Wall<D>* walls;
  const Hub* small_hubs;
  const Hub* large_hubs;
  const SweepLayout* layout;
  SweepSums* sums;  // two banks, so that a thread may start a sweep while another still sums the last
  Index sums_per_bank;
  Index seam_colours;  // at least the number in use
  Index share_bound;   // about the number of shares
  bool accelerate;
  bool sequential;  // a seam of one colour whose contacts do share slots, to be taken one by one

  DeformableRows<D> deformable;

  [[nodiscard]] RIPRAP_KERNEL bool has_deformable() const { return deformable.layout != nullptr; }
  [[nodiscard]] RIPRAP_KERNEL SweepPlan plan(const SolveControl& control) const {
    return {accelerate, accelerate ? control.sweeps % 2 : 0, control.momentum,
            contacts.features.cell ? control.cell.rates + control.cell.rate_changes : Vec<3>{},
            contacts.features.cell ? control.cell.shear_rate : 0};
  }
  [[nodiscard]] RIPRAP_KERNEL SweepSums* sums_of(const SolveControl& control) const {
    return sums + (control.sweeps % 2 == 0 ? 0 : sums_per_bank);
  }

  bool operator==(const SweepProblem&) const = default;
};

// How one contact reaches its slots. kernels/cpu/lanes.hpp does the same for a vector of contacts.
struct OneLane {
  using Real = double;
  static constexpr Index count = 1;

  template <Friction F, int D>
  RIPRAP_KERNEL static Motion<D> gather(Slot<D>* slots, const SlotPair* pair) {
    Slot<D> a = slot_at(slots, pair->a);
    Slot<D> b = slot_at(slots, pair->b);
    return {a.velocity - b.velocity, a.rim_spin + b.rim_spin, b.rim_spin, a.inverse_mass + b.inverse_mass};
  }

  template <Friction F, int D>
  RIPRAP_KERNEL static void scatter(Slot<D>* slots, const SlotPair* pair, const Kick<D>& kick) {
    Slot<D>& a = slot_at(slots, pair->a);
    Slot<D>& b = slot_at(slots, pair->b);
    a.velocity += a.inverse_mass * kick.linear;
    b.velocity -= b.inverse_mass * kick.linear;
    if constexpr (F >= Friction::sliding) {
      a.rim_spin += a.inverse_mass * kick.rim_a;
      b.rim_spin += b.inverse_mass * kick.rim_b;
    }
  }

  template <int D>
  RIPRAP_KERNEL static void add_momentum(Slot<D>& slot, Slot<D>& last, double momentum) {
    Slot<D> now = slot;
    slot.velocity = step_ahead(now.velocity, last.velocity, momentum);
    slot.rim_spin = step_ahead(now.rim_spin, last.rim_spin, momentum);
    last = now;
  }
};

// Before the first sweep the second bank holds what is still to be applied to the slots: the starting
// guess less cohesion. From then on the solver never sees cohesion.
template <RowFormat Format, Friction F, int D, class T>
RIPRAP_KERNEL Kick<D, T> warm_start(const ContactRecord<D, T>& record) {
  if constexpr (Format == RowFormat::rigid) {
    const PointRecord<D, T> point{record};
    return point.kick(point.axes(), point.impulses(1));
  } else {
    return kick_of<F>(record.contact(), record.impulse(1));
  }
}

template <int D, class T>
struct Update {
  Kick<D, T> kick;
  T change;
  T size;
  Vec<D, T> moment;
};

template <int D, class T>
RIPRAP_KERNEL void add_flow(const SweepPlan& plan, const Vec<D, T>& branch, Vec<D, T>& velocity) {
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
                                        const SweepPlan& plan, const Pause& pause = {}) {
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
  RowValues<D, T> next = point.relax(speeds, old);
  pause(3);
  RowValues<D, T> change = next - old;
  Kick<D, T> kick = point.kick(axes, change);
  pause(4);
  RIPRAP_UNROLL
  for (int k = 0; k < 2 * D - 1; ++k) {
    if (point.has_row(k)) point.of_row(k, PointFields<D>::impulses + plan.next_bank()) = next[k];
  }
  return {kick, motion.inverse_masses * dot(change, change), motion.inverse_masses * (next[0] * next[0]),
          product(kick.linear, branch)};
}

// `source` reads like `record`. The CPU passes the record itself, to load each field only when it is needed;
// a GPU passes a copy, to wait for all of them at once.
template <Friction F, int D, class T, class Source>
RIPRAP_KERNEL Update<D, T> update_contact(const ContactRecord<D, T>& record, const Source& source,
                                          Motion<D, T> motion, const SweepPlan& plan) {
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
  Impulse<D, T> next = relax<F>(contact, motion, old, record.features.springs);
  record.set_impulse(plan.next_bank(), next);
  Impulse<D, T> change = next - old;
  Kick<D, T> kick = kick_of<F>(contact, change);
  return {kick, motion.inverse_masses * squared_size<F>(change),
          motion.inverse_masses * (next.push * next.push), product(kick.linear, branch)};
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
// grains; here its guide takes back all but the motion along itself.
template <int D>
RIPRAP_KERNEL Slot<D> average_shares(const SweepProblem<D>& problem, const Hub& hub, const ShareSum<D>& sum,
                                     double momentum) {
  Slot<D> mean = problem.slots[hub.first_slot];
  const double weight = 1.0 / hub.share_count;
  mean.velocity = weight * sum.velocity;
  mean.rim_spin = weight * sum.rim_spin;
  if (hub.body >= problem.tiling.grain_count) {
    const Wall<D>& wall = problem.walls[hub.body - problem.tiling.grain_count];
    mean.velocity = wall.velocity + dot(mean.velocity - wall.velocity, wall.guide) * wall.guide;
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
  Slot<D> mean = average_shares(problem, hub, sum, momentum);
  for (Index share = 0; share < hub.share_count; ++share) problem.slots[hub.first_slot + share] = mean;
}

// One team's contacts with meshes.
template <Friction F, int D>
struct UpdateDeformable {
  const SweepProblem<D>& problem;
  const SweepPlan& plan;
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
