// Contacts between balls, or a ball and a plane, in the Round format. Each is a pair of the neighbour list.
#pragma once

#include "kernels/collision/balls.hpp"
#include "kernels/contact/scheduled_format.hpp"

namespace riprap {

// Marks the pairs that may touch in this step. Items: pairs, and one more so that the running sum ends on the
// total.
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
    const double limit = bodies.law(pair).range + (bodies.is_wall(pair.b) ? wall_margin : margin);
    flags[rank[p]] = forces[p].push > 0 || geometry_of(bodies, pair).gap <= limit ? 1 : 0;
  }
};

template <int D>
struct RoundFormat : ScheduledFormat<D> {
  static constexpr Index weight = 1;
  static constexpr bool takes_tangent = false;
  using ScheduledFormat<D>::bodies;
  using ScheduledFormat<D>::history;
  using ScheduledFormat<D>::rows;
  using ScheduledFormat<D>::solved;
  using ScheduledFormat<D>::theta;

  const Pair* pairs = nullptr;
  const ContactForce<D>* last_forces = nullptr;
  ContactForce<D>* forces = nullptr;
  bool only_hard_laws = false;

  struct BallApproach : Approach<D> {
    double branch;
  };

  [[nodiscard]] RIPRAP_KERNEL const LawParameters& law(Index p) const { return bodies.law(pairs[p]); }
  [[nodiscard]] RIPRAP_KERNEL const double* last_history(Index p) const { return history.last_row(p); }

  [[nodiscard]] RIPRAP_KERNEL bool lay_out(Index p) const {
    const Index* flags_before = rows.batches.flags_before + rows.rank[p];
    if (flags_before[1] == flags_before[0]) {
      rows.position_of[p] = no_index;
      forces[p] = {};
      return false;
    }
    rows.take(p, flags_before[0]);
    return true;
  }

  [[nodiscard]] RIPRAP_KERNEL BallApproach approach(Index p) const {
    const Pair pair = pairs[p];
    Geometry<D> at = geometry_of(bodies, pair);
    return {{at.normal, at.gap, at.radius, bodies.inverse_mass(pair.a) + bodies.inverse_mass(pair.b),
             relative(pair, at, motion_before(pair)) + imposed(pair, at, true), last_forces[p],
             bodies.time_step, theta},
            at.branch};
  }

  RIPRAP_KERNEL void write(Index p, const BallApproach& at, const Rule<D>& rule,
                           const ContactForce<D>& guess) const {
    const Pair pair = pairs[p];
    const ContactFeatures& features = rows.store.features;
    RelativeMotion<D> offset =
        features.cell ? RelativeMotion<D>{} : imposed(pair, {at.normal, at.gap, at.radius, at.branch}, false);
    RoundContact<D> contact{};
    contact.normal = at.normal;
    contact.bias = rule.normal.bias + offset.normal;
    contact.compliance = rule.normal.compliance;
    contact.branch = at.branch;
    contact.friction = rule.friction;
    contact.slip_offset = offset.slip;
    if (features.rolls()) {
      contact.rolling_friction = rule.rolling_friction;
      contact.roll_lever_a = at.radius / bodies.grains[pair.a].radius;
      contact.roll_offset = offset.roll;
      set_rolling_masses(contact, rows.slots[rows.slot_of(p, 0)].inverse_mass,
                         rows.slots[rows.slot_of(p, 1)].inverse_mass);
    }

    const double h = bodies.time_step;
    forces[p].pull = guess.pull;
    Impulse<D> impulse{h * guess.push, h * without_twist(at.normal, guess.slide),
                       h * without_twist(at.normal, guess.roll)};
    ContactRecord<D> record = rows.record(p);
    record.set_contact(contact);
    record.set_impulse(0, impulse);
    impulse.push -= h * guess.pull;
    record.set_impulse(1, impulse);
  }

  [[nodiscard]] RIPRAP_KERNEL Vec<D> warm_start_moment(Index p) const {
    if (rows.position_of[p] == no_index) return {};
    ContactRecord<D> record = rows.record(p);
    RoundContact<D> contact = record.contact();
    return product(warm_start<RowFormat::round, Friction::sliding>(record).linear,
                   contact.branch * contact.normal);
  }

  // A quarter of the contacts were only a precaution.
  [[nodiscard]] RIPRAP_KERNEL bool is_idle(Index p, Index& count) const {
    if (rows.position_of[p] == no_index) return true;
    ContactRecord<D> record = rows.record(p);
    if (!only_hard_laws || bodies.cell_deforms || record.impulse(solved.bank).push != 0 ||
        forces[p].pull != 0 || bodies.is_wall(pairs[p].b))
      return false;
    RoundContact<D> contact = record.contact();
    if (!(contact.bias > 0 && dot(contact.normal, rows.motion(p).velocity) + contact.bias > 0) ||
        law(p).restitution > 0)
      return false;
    forces[p] = {};
    count = 1;
    return true;
  }

  [[nodiscard]] RIPRAP_KERNEL Reading<D> read(Index p) const {
    const Pair pair = pairs[p];
    ContactRecord<D> record = rows.record(p);
    Impulse<D> impulse = record.impulse(solved.bank);
    RoundContact<D> contact = record.contact();
    Motion<D> motion = rows.motion(p);
    Geometry<D> at = geometry_of(bodies, pair);
    RelativeMotion<D> imposed_before = imposed(pair, at, true);
    RelativeMotion<D> imposed_after = imposed(pair, at, false);
    RelativeMotion<D> after = relative(pair, at, motion) + imposed_after;
    if (rows.store.features.cell) {
      contact.bias += imposed_after.normal;
      contact.slip_offset = imposed_after.slip;
      Vec<D> by_cell = product(solved.rate_changes, at.branch * at.normal);
      motion.velocity += by_cell;
      RelativeMotion<D> more{dot(at.normal, by_cell), cross(at.normal, by_cell), {}};
      imposed_after = imposed_after + more;
      after = after + more;
    }

    const double rate = 1 / bodies.time_step;
    ContactForce<D> force{rate * impulse.push, forces[p].pull, rate * impulse.slide, rate * impulse.roll};
    // Without a push there is no friction; clearing it drops the signs of its zeros from the state.
    forces[p] = force.push > 0 ? force : ContactForce<D>{0, force.pull, {}, {}};

    // With the bodies' whole masses, so that the residual does not depend on how they were split.
    motion.inverse_masses = bodies.inverse_mass(pair.a) + bodies.inverse_mass(pair.b);
    return {{at.normal, at.gap, at.radius, relative(pair, at, motion_before(pair)) + imposed_before, after,
             force, bodies.time_step, theta},
            imposed_before + imposed_after,
            -bodies.drive_work(bodies.body_of(pair.b), force.on_a(at.normal)),
            {motion.inverse_masses * law_error(pair, contact, motion, impulse),
             motion.inverse_masses * impulse.push * impulse.push},
            at.branch * at.normal,
            at.branch,
            bodies.grains[pair.a].id};
  }

  [[nodiscard]] RIPRAP_KERNEL bool carries(Index p) const { return forces[p].acts(); }
  [[nodiscard]] RIPRAP_KERNEL Carried<D> carried(Index p) const {
    Geometry<D> at = geometry_of(bodies, pairs[p]);
    return {forces[p], at.normal, at.branch * at.normal,
            bodies.grains[pairs[p].a].midpoint(bodies.time_step)[D - 1]};
  }

 private:
  [[nodiscard]] RIPRAP_KERNEL Motion<D> motion_before(Pair pair) const {
    const Grain<D>& a = bodies.grains[pair.a];
    Spin<D> rim_a = a.radius * a.spin;
    if (bodies.is_wall(pair.b)) return {a.velocity - bodies.wall(pair.b).velocity_before, rim_a, {}, 0};
    const Grain<D>& b = bodies.grains[pair.b];
    Spin<D> rim_b = b.radius * b.spin;
    return {a.velocity - b.velocity, rim_a + rim_b, rim_b, 0};
  }

  [[nodiscard]] RIPRAP_KERNEL RelativeMotion<D> relative(Pair pair, const Geometry<D>& at,
                                                         const Motion<D>& motion) const {
    RoundContact<D> contact{};
    contact.normal = at.normal;
    RelativeMotion<D> speeds{dot(at.normal, motion.velocity), slip_velocity(contact, motion), {}};
    if (!rows.store.features.rolls()) return speeds;
    contact.roll_lever_a = at.radius / bodies.grains[pair.a].radius;
    speeds.roll = roll_velocity(contact, motion);
    return speeds;
  }

  // The motion that the slots do not hold: a wall's turning, or the cell's flow.
  [[nodiscard]] RIPRAP_KERNEL RelativeMotion<D> imposed(Pair pair, const Geometry<D>& at, bool before) const {
    if (bodies.cell_deforms) {
      Vec<D> across = before ? bodies.flow_before.across(at.branch * at.normal)
                             : bodies.flow.across(at.branch * at.normal);
      return {dot(across, at.normal), cross(at.normal, across), {}};
    }
    if (!bodies.is_wall(pair.b)) return {};
    const Wall<D>& wall = bodies.wall(pair.b);
    Spin<D> spin = before ? wall.spin_before : wall.spin;
    Vec<D> point = bodies.grains[pair.a].midpoint(bodies.time_step) - at.branch * at.normal;
    Vec<D> velocity = cross(spin, wall.point - point);
    return {dot(velocity, at.normal), cross(at.normal, velocity),
            without_twist(at.normal, -at.radius * spin)};
  }

  [[nodiscard]] RIPRAP_KERNEL double law_error(Pair pair, RoundContact<D> contact, const Motion<D>& motion,
                                               const Impulse<D>& impulse) const {
    const ContactFeatures& features = rows.store.features;
    if (!features.rolls())
      return squared_size<Friction::sliding>(
          relax<Friction::sliding>(contact, motion, impulse, features.springs) - impulse);
    set_rolling_masses(contact, bodies.inverse_mass(pair.a), bodies.inverse_mass(pair.b));
    return squared_size<Friction::rolling>(
        relax<Friction::rolling>(contact, motion, impulse, features.springs) - impulse);
  }
};

}  // namespace riprap
