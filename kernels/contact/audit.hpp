// Checks the solver's answer against the contact law, and takes the step's sums from it.
#pragma once

#include "kernels/collision/balls.hpp"
#include "kernels/solver/sweep.hpp"

namespace riprap {

// Energies exchanged in one step. Each is an impulse times the mean of the velocities before and after,
// which is exactly the change it makes in kinetic energy.
struct ContactWork {
  double by_drives = 0;
  double by_cohesion = 0;
  double lost_in_normal = 0;  // impacts, and the damping of springs when theta > 1/2
  double lost_in_sliding = 0;
  double lost_in_rolling = 0;

  RIPRAP_KERNEL void merge(const ContactWork& other) {
    by_drives += other.by_drives;
    by_cohesion += other.by_cohesion;
    lost_in_normal += other.lost_in_normal;
    lost_in_sliding += other.lost_in_sliding;
    lost_in_rolling += other.lost_in_rolling;
  }
};

template <int D>
struct ContactSums {
  ErrorSums residual;
  ContactWork work;
  Vec<D * D> moment{};     // [i * D + j]: force_i * branch_j, positive in compression
  double push_moment = 0;  // push * branch, the scale against which rest is judged
  double max_overlap = 0;
  Index contacts = 0;
  Index non_finite_id = no_index;

  RIPRAP_KERNEL void merge(const ContactSums& other) {
    residual.merge(other.residual);
    work.merge(other.work);
    moment += other.moment;
    push_moment += other.push_moment;
    max_overlap = larger(max_overlap, other.max_overlap);
    contacts += other.contacts;
    non_finite_id = smaller(non_finite_id, other.non_finite_id);
  }
};

// One contact's step along its normal.
struct NormalStep {
  double gap;  // at mid-step
  double radius;
  double speed_before;
  double speed_after;
  double time_step;
  double compliance;
  double theta;
};

template <int D>
RIPRAP_KERNEL void add_normal_work(const LawParameters& law, const NormalStep& step,
                                   const ContactForce<D>& force, ContactSums<D>& sums) {
  const double half_step = 0.5 * step.time_step;
  const double gap_before = step.gap - half_step * step.speed_before;
  const double gap_after = step.gap + half_step * step.speed_after;
  const double opening = half_step * (step.speed_before + step.speed_after);
  sums.max_overlap = larger(-gap_after, 0.0);
  // A spring at theta = 1/2 should lose nothing, so what it does lose or gain shows in the balance's error.
  if (step.compliance == 0 || step.theta > 0.5) {
    const double stored =
        Laws::energy(law, gap_after, step.radius) - Laws::energy(law, gap_before, step.radius);
    sums.work.lost_in_normal = -force.push * opening - stored;
  }
  sums.work.by_cohesion = -force.pull * opening;
}

// Items: pairs.
template <int D>
struct AuditContacts {
  using Result = ContactSums<D>;

  Bodies<D> bodies;
  double theta;
  const Pair* pairs;
  const Index* contact_of;
  ContactStore<D> store;
  Slot<D>* slots;

  ContactForce<D>* next_forces;
  int bank;
  Vec<D> rate_changes;  // that the solve found for a cell under stress

  RIPRAP_KERNEL Result operator()(Index p) const {
    Result sums;
    const Index position = contact_of[p];
    if (position == no_index) return sums;
    const Pair pair = pairs[p];
    ContactRecord<D> record = store.record(position);
    Impulse<D> impulse = record.impulse(bank);
    Motion<D> after = OneLane::gather<Friction::rolling>(slots, store.slots + position);
    RoundContact<D> contact = record.contact();
    sums.contacts = 1;
    if (impulse.push == 0 && next_forces[p].pull == 0 && stays_apart(pair, contact, after)) {
      next_forces[p] = {};
      return sums;
    }
    Geometry<D> at = bodies.geometry(pair);
    Vec<D> by_cell = product(rate_changes, at.branch * at.normal);
    if (store.features.cell) {
      Offset<D> flow = bodies.offset(pair, at, false);
      contact.bias += flow.normal_speed;
      contact.slip_offset = flow.slip;
      after.velocity += by_cell;
    }

    const double rate = 1 / bodies.time_step;
    ContactForce<D> force{rate * impulse.push, next_forces[p].pull, rate * impulse.slide,
                          rate * impulse.roll};
    // Without a push there is no friction; clearing it drops the signs of its zeros from the state.
    next_forces[p] = force.push > 0 ? force : ContactForce<D>{0, force.pull, {}, {}};

    // With the bodies' whole masses, so that the residual does not depend on how they were split.
    after.inverse_masses = bodies.inverse_mass(pair.a) + bodies.inverse_mass(pair.b);
    sums.residual = {after.inverse_masses * law_error(pair, contact, after, impulse),
                     after.inverse_masses * impulse.push * impulse.push};
    sums.push_moment = force.push * at.branch;
    sums.moment = outer(force.on_a(at.normal), at.branch * at.normal);
    add_energies(pair, at, contact, after, force, sums);

    sums.work.by_drives -= 0.5 * bodies.time_step * dot(force.on_a(at.normal), by_cell);
    if (!is_finite(sums.residual.change + sums.residual.size + contact.bias + sums.work.lost_in_normal)) {
      sums.non_finite_id = bodies.grains[pair.a].id;
    }
    return sums;
  }

 private:
  // A quarter of the contacts were only a precaution, and add nothing to any sum.
  [[nodiscard]] RIPRAP_KERNEL bool stays_apart(Pair pair, const RoundContact<D>& contact,
                                               const Motion<D>& after) const {
    return !store.features.springs && !bodies.cell_deforms && !bodies.is_wall(pair.b) &&
           bodies.law(pair).restitution == 0 && contact.bias > 0 &&
           dot(contact.normal, after.velocity) + contact.bias > 0;
  }

  [[nodiscard]] RIPRAP_KERNEL double law_error(Pair pair, RoundContact<D> contact, const Motion<D>& motion,
                                               const Impulse<D>& impulse) const {
    if (store.features.level != Friction::rolling) {
      return squared_size<Friction::sliding>(
          relax<Friction::sliding>(contact, motion, impulse, store.features.springs) - impulse);
    }
    set_rolling_masses(contact, bodies.inverse_mass(pair.a), bodies.inverse_mass(pair.b));
    return squared_size<Friction::rolling>(
        relax<Friction::rolling>(contact, motion, impulse, store.features.springs) - impulse);
  }

  RIPRAP_KERNEL void add_energies(Pair pair, const Geometry<D>& at, const RoundContact<D>& contact,
                                  const Motion<D>& after, const ContactForce<D>& force, Result& sums) const {
    const double half_step = 0.5 * bodies.time_step;
    Motion<D> before = bodies.motion_before(pair);
    Offset<D> offset_before = bodies.offset(pair, at, true);
    Offset<D> offset = bodies.offset(pair, at, false);
    RoundContact<D> contact_before = contact;
    contact_before.slip_offset = offset_before.slip;
    contact_before.roll_offset = offset_before.roll;

    const double speed_before = dot(at.normal, before.velocity) + offset_before.normal_speed;
    const double speed_after = dot(at.normal, after.velocity) + offset.normal_speed;
    add_normal_work(
        bodies.law(pair),
        NormalStep{at.gap, at.radius, speed_before, speed_after, bodies.time_step, contact.compliance, theta},
        force, sums);
    sums.work.lost_in_sliding =
        -half_step * dot(force.slide, slip_velocity(contact_before, before) + slip_velocity(contact, after));
    sums.work.lost_in_rolling =
        -half_step * dot(force.roll, roll_velocity(contact_before, before) + roll_velocity(contact, after));

    sums.work.by_drives = -half_step * (force.normal() * (offset_before.normal_speed + offset.normal_speed) +
                                        dot(force.slide, offset_before.slip + offset.slip) +
                                        dot(force.roll, offset_before.roll + offset.roll));
    if (const Index body = bodies.body_of(pair.b); bodies.is_wall(body)) {
      sums.work.by_drives += dot(force.on_a(at.normal), bodies.wall(body).driven_travel(bodies.time_step));
    }
  }
};

}  // namespace riprap
