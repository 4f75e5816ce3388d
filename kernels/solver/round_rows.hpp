// The Round format: a contact between balls as the solver sees it, and its law solved for it alone.
// T is double, float, or a vector of lanes that holds several contacts.
//
// Local structs in the sweep are not const, on purpose: GCC 12 keeps const ones out of registers.
#pragma once

#include "kernels/bodies/grain.hpp"

namespace riprap {

// The most that any contact of a stage needs. Each level does strictly more work than the one before.
enum class Friction { none, sliding, rolling };

// The normal, the tangents, the axes of rolling and, in 3D, twist.
template <int D>
inline constexpr int most_rows = D + spin_size<D>;

// The rows of the contacts between rigid bodies. Those with meshed bodies run beside either.
enum class RowFormat { round, rigid };

// Like a ContactForce, without its pull.
template <int D, class T = double>
struct Impulse {
  T push;
  Spin<D, T> slide;
  Spin<D, T> roll;
};

template <int D, class T = double>
struct RoundContact {
  Vec<D, T> normal;
  T bias;
  T compliance;
  T branch;  // its length; only in a cell under stress

  T friction;

  Spin<D, T> slip_offset;  // from a spring, or from motion that the slots do not hold: a wall's or the cell's
  T slip_compliance;

  T rolling_friction;
  T twisting_friction;
  T roll_mass;
  T roll_lever_a;   // effective radius over a's radius; b's is one minus this
  T roll_coupling;  // change in rolling speed per unit of sliding impulse
  Spin<D, T> roll_offset;
};

// The velocities of a contact's two slots, combined as the contact needs them.
template <int D, class T = double>
struct Motion {
  Vec<D, T> velocity;     // a's minus b's
  Spin<D, T> rim_spins;   // a's plus b's
  Spin<D, T> rim_spin_b;  // rolling friction only
  T inverse_masses;       // a's plus b's
};

// What a change of impulse does to the two slots, before multiplying by their inverse masses.
template <int D, class T = double>
struct Kick {
  Vec<D, T> linear;  // added to a, taken from b
  Spin<D, T> rim_a;
  Spin<D, T> rim_b;
};

template <int D, class T>
RIPRAP_KERNEL Spin<D, T> slip_velocity(const RoundContact<D, T>& contact, const Motion<D, T>& motion) {
  return cross(contact.normal, motion.velocity) -
         (without_twist(contact.normal, motion.rim_spins) - contact.slip_offset);
}

template <int D, class T>
RIPRAP_KERNEL Spin<D, T> roll_velocity(const RoundContact<D, T>& contact, const Motion<D, T>& motion) {
  return contact.roll_lever_a * motion.rim_spins - motion.rim_spin_b + contact.roll_offset;
}

// What rolling friction needs, between two slots with these inverse masses.
template <int D, class T>
RIPRAP_KERNEL void set_rolling_masses(RoundContact<D, T>& contact, T inverse_a, T inverse_b) {
  T lever_a = contact.roll_lever_a;
  T lever_b = 1 - lever_a;
  contact.roll_mass =
      1 / (spin_mobility<D> * (lever_a * lever_a * inverse_a + lever_b * lever_b * inverse_b));
  contact.roll_coupling = spin_mobility<D> * (lever_b * inverse_b - lever_a * inverse_a);
}

// The impulse that satisfies this contact's law if all others stay as they are. For round grains the normal
// and tangential directions do not couple, so this is exact Coulomb friction without iteration.
template <Friction F, int D, class T>
RIPRAP_KERNEL Impulse<D, T> relax(const RoundContact<D, T>& contact, const Motion<D, T>& motion,
                                  const Impulse<D, T>& old, bool springs, bool slip_springs) {
  constexpr auto slide_mobility = static_cast<Scalar<T>>(1 + spin_mobility<D>);
  // Dividing here is cheaper than reading masses from memory.
  T mass = 1 / motion.inverse_masses;
  T normal_mass = mass;
  T opening = dot(contact.normal, motion.velocity) + contact.bias;
  if (springs) {
    opening += contact.compliance * old.push;
    normal_mass = 1 / (motion.inverse_masses + contact.compliance);
  }
  Impulse<D, T> next{};
  next.push = larger(old.push - normal_mass * opening, T{});
  if constexpr (F >= Friction::sliding) {
    T slide_mass = mass * (1 / slide_mobility);
    Spin<D, T> slip = slip_velocity(contact, motion);
    if (slip_springs) {
      slip += contact.slip_compliance * old.slide;
      slide_mass = 1 / (slide_mobility * motion.inverse_masses + contact.slip_compliance);
    }
    next.slide = clamp_length(old.slide - slide_mass * slip, contact.friction * next.push);
  }
  if constexpr (F == Friction::rolling) {
    Spin<D, T> rolling = roll_velocity(contact, motion) + contact.roll_coupling * (next.slide - old.slide);
    Spin<D, T> wanted = old.roll - contact.roll_mass * rolling;
    next.roll = clamp_length(without_twist(contact.normal, wanted), contact.rolling_friction * next.push);
    if constexpr (D == 3) {
      Vec<1, T> twist{{dot(wanted, contact.normal)}};
      next.roll += clamp_length(twist, contact.twisting_friction * next.push)[0] * contact.normal;
    }
  }
  return next;
}

template <int D, class T>
RIPRAP_KERNEL Impulse<D, T> operator-(const Impulse<D, T>& a, const Impulse<D, T>& b) {
  return {a.push - b.push, a.slide - b.slide, a.roll - b.roll};
}

template <Friction F, int D, class T>
RIPRAP_KERNEL T squared_size(const Impulse<D, T>& impulse) {
  T sum = impulse.push * impulse.push;
  if constexpr (F >= Friction::sliding) sum += dot(impulse.slide, impulse.slide);
  if constexpr (F == Friction::rolling) sum += dot(impulse.roll, impulse.roll);
  return sum;
}

template <Friction F, int D, class T>
RIPRAP_KERNEL Kick<D, T> kick_of(const RoundContact<D, T>& contact, const Impulse<D, T>& change) {
  Kick<D, T> kick{change.push * contact.normal, {}, {}};
  T mobility = T{} + static_cast<Scalar<T>>(spin_mobility<D>);
  if constexpr (F >= Friction::sliding) {
    kick.linear += cross(change.slide, contact.normal);
    kick.rim_a = kick.rim_b = -mobility * change.slide;
  }
  if constexpr (F == Friction::rolling) {
    kick.rim_a += (mobility * contact.roll_lever_a) * change.roll;
    kick.rim_b -= (mobility * (1 - contact.roll_lever_a)) * change.roll;
  }
  return kick;
}

}  // namespace riprap
