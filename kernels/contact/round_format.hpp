// Contacts between balls, or a ball and a wall, in the Round format. Each is a pair of the neighbour list,
// and has that pair's number; the stored points on walls of facets follow.
#pragma once

#include "kernels/contact/ball_pair.hpp"
#include "kernels/contact/scheduled_format.hpp"

namespace riprap {

template <int D>
struct FacetPoints {
  Index first = no_index;  // among the contacts
  ContactPoint<D>* points = nullptr;
  const Index* forebears = nullptr;
  HistoryRows history;
  double* openings = nullptr;  // from mid-step to its end

  // Null for a pair of the list.
  [[nodiscard]] RIPRAP_KERNEL ContactPoint<D>* of(Index c) const {
    return c >= first ? points + (c - first) : nullptr;
  }
};

// A `Contact` is a pair's number, or a cpu::BallLanes.
template <int D>
struct RoundFormat : ScheduledFormat<D> {
  static constexpr Index weight = 1;
  static constexpr bool takes_tangent = false;
  using ScheduledFormat<D>::bodies;
  using ScheduledFormat<D>::heat;
  using ScheduledFormat<D>::history;
  using ScheduledFormat<D>::rows;
  using ScheduledFormat<D>::solved;
  using ScheduledFormat<D>::theta;

  const Pair* pairs = nullptr;
  PairForces<D> forces;     // the last step's, until this one is kept
  double* pulls = nullptr;  // that the rules gave; null where the forces have none
  FacetPoints<D> facets;
  bool only_hard_laws = false;
  bool outgrows_cache = false;

  template <class T>
  struct BallApproach : Approach<D, T> {
    T branch;
  };

  // On a CPU. Positions go colour by colour, so the processor cannot guess which pair comes next.
  __attribute__((always_inline)) void fetch_later(Index position) const {
    if (!outgrows_cache) return;
    if (const Index p = this->contact_at(position + 2 * team_size); p != no_index) {
      __builtin_prefetch(pairs + p);
      __builtin_prefetch(forces.of(smaller(p, facets.first)));
      if (history.row_size > 0) fetch(history.last_row(p), history.row_size * sizeof(double));
    }
    if (const Index p = this->contact_at(position + team_size); p != no_index) {
      fetch(bodies.grains + pairs[p].a, sizeof(Grain<D>));
      fetch(bodies.grains + smaller(pairs[p].b, bodies.grain_count), sizeof(Grain<D>));
    }
  }

  // Null for a contact that a vector cannot hold.
  [[nodiscard]] RIPRAP_KERNEL const LawParameters* law_for_lanes(Index p) const {
    const Pair pair = pairs[p];
    if (bodies.is_wall(pair.b) || bodies.attachments.holds(bodies.grains[pair.b])) return nullptr;
    return bodies.hold_of(pair.a) == Hold::all || bodies.hold_of(pair.b) == Hold::all ? nullptr
                                                                                      : &bodies.law(pair);
  }

  template <class Contact>
  [[nodiscard]] RIPRAP_KERNEL const LawParameters& law(const Contact& c) const {
    if constexpr (!AnyLanes<Contact>) {
      if (heat.heated_laws != nullptr) return heat.heated_laws[c];
    }
    return view(c).law();
  }
  template <class Contact>
  [[nodiscard]] RIPRAP_KERNEL const double* last_history(const Contact& c) const {
    const Index p = view(c).number;
    return p < facets.first ? history.last_row(p)
                            : facets.history.last_row(facets.forebears[p - facets.first]);
  }
  template <class Contact>
  [[nodiscard]] RIPRAP_KERNEL double* next_history(const Contact& c) const {
    const Index p = view(c).number;
    return p < facets.first ? history.next_row(p) : facets.history.next_row(p - facets.first);
  }

  // PlaceContacts has done the rest.
  RIPRAP_KERNEL void lay_out(Index p) const {
    if (p >= facets.first) facets.history.forget(p - facets.first);
  }
  template <AnyLanes Lanes>
  RIPRAP_KERNEL static void lay_out(const Lanes& /*lanes*/) {}

  template <class Contact>
  [[nodiscard]] RIPRAP_KERNEL auto approach(const Contact& c) const {
    auto&& pair = view(c);
    auto at = pair.geometry();
    return BallApproach<decltype(at.gap)>{
        {at.normal, at.gap, at.radius, pair.inverse_mass(0) + pair.inverse_mass(1),
         relative(pair, at, pair.motion_before()) + imposed(pair, at, true), pair.force_in(forces),
         bodies.time_step, theta, bodies.closing_time, pair.drift(at), pair.is_ahead(), 1, pair.pairing(at)},
        at.branch};
  }

  template <class Contact, class T>
  RIPRAP_KERNEL void write(const Contact& c, const BallApproach<T>& at, const Rule<D, T>& rule,
                           const ContactForce<D, T>& guess) const {
    auto&& pair = view(c);
    const ContactFeatures& features = rows.store.features;
    RelativeMotion<D, T> offset{};
    offset.normal -= pair.swelling();
    if (!features.cell)
      offset = imposed(pair, Geometry<D, T>{at.normal, at.gap, at.radius, at.branch}, false);
    RoundContact<D, T> contact{};
    contact.normal = at.normal;
    contact.bias = rule.normal.bias + offset.normal;
    contact.compliance = rule.normal.compliance;
    contact.branch = at.branch;
    contact.friction = in_every_lane<T>(rule.friction);
    contact.slip_offset = offset.slip + in_every_lane<T>(rule.slip_bias);
    contact.slip_compliance = in_every_lane<T>(rule.slip_compliance);
    if (features.rolls()) {
      contact.rolling_friction = in_every_lane<T>(rule.rolling_friction);
      contact.twisting_friction = in_every_lane<T>(rule.twisting_friction);
      contact.roll_lever_a = at.radius / pair.a.radius;
      contact.roll_offset = offset.roll;
      set_rolling_masses(contact, pair.split_inverse_mass(0), pair.split_inverse_mass(1));
    }

    const double h = bodies.time_step;
    if (pulls != nullptr) pair.put(guess.pull, pulls);
    Impulse<D, T> impulse{h * guess.push, h * without_twist(at.normal, guess.slide), h * guess.roll};
    ContactRecord<D, T> record = pair.record();
    record.set_contact(contact);
    record.set_impulse(0, impulse);
    impulse.push -= h * guess.pull;
    record.set_impulse(1, impulse);
  }

  // A quarter of the contacts were only a precaution, and most of them where one grain is fast.
  [[nodiscard]] RIPRAP_KERNEL bool is_idle(Index p, Index& count) const {
    ContactRecord<D> record = rows.record(p);
    if (bodies.cell_deforms || record.impulse(solved.bank).push != 0 || (pulls != nullptr && pulls[p] != 0) ||
        bodies.is_wall(pairs[p].b))
      return false;
    RoundContact<D> contact = record.contact();
    const double opening = dot(contact.normal, rows.motion(p).velocity);
    if (!(contact.bias > 0 && opening + contact.bias > 0)) return false;
    // The bias of a hard contact without restitution is its gap.
    if ((!only_hard_laws || law(p).restitution > 0) && !stays_out_of_range(p, opening)) return false;
    count = 1;
    return true;
  }

  template <class Contact>
  [[nodiscard]] RIPRAP_KERNEL auto read(const Contact& c) const {
    auto&& pair = view(c);
    auto at = pair.geometry();
    using T = decltype(at.gap);
    ContactRecord<D, T> record = pair.record();
    Impulse<D, T> impulse = record.impulse(solved.bank);
    RoundContact<D, T> contact = record.contact();
    Motion<D, T> motion = pair.motion();
    RelativeMotion<D, T> imposed_before = imposed(pair, at, true);
    RelativeMotion<D, T> imposed_after = imposed(pair, at, false);
    RelativeMotion<D, T> after = relative(pair, at, motion) + imposed_after;
    if (rows.store.features.cell) {
      contact.bias += imposed_after.normal + pair.swelling();
      contact.slip_offset += imposed_after.slip;
      Vec<D, T> by_cell = product(in_every_lane<T>(solved.rate_changes), at.branch * at.normal);
      motion.velocity += by_cell;
      RelativeMotion<D, T> more{dot(at.normal, by_cell), cross(at.normal, by_cell), Spin<D, T>{}};
      imposed_after = imposed_after + more;
      after = after + more;
    }

    if constexpr (!is_wide<T>) {
      if (c >= facets.first) facets.openings[c - facets.first] = 0.5 * bodies.time_step * after.normal;
    }
    ContactForce<D, T> force = force_of(impulse, pulls != nullptr ? pair.get(pulls) : T{});

    // With the bodies' whole masses, so that the residual does not depend on how they were split.
    motion.inverse_masses = pair.inverse_mass(0) + pair.inverse_mass(1);
    return Reading<D, T>{
        {at.normal, at.gap, at.radius, relative(pair, at, pair.motion_before()) + imposed_before, after,
         force, bodies.time_step, theta, motion.inverse_masses, pair.pairing(at)},
        imposed_before + imposed_after,
        pair.drive_work(force.on_a(at.normal)),
        {motion.inverse_masses * law_error(pair, contact, motion, impulse),
         motion.inverse_masses * impulse.push * impulse.push},
        motion.inverse_masses,
        contact.compliance,
        at.branch * at.normal,
        at.branch,
        pair.id()};
  }

  template <class T>
  [[nodiscard]] RIPRAP_KERNEL ContactForce<D, T> force_of(const Impulse<D, T>& impulse, T pull) const {
    const double rate = 1 / bodies.time_step;
    return {rate * impulse.push, pull, rate * impulse.slide, rate * impulse.roll};
  }

  [[nodiscard]] RIPRAP_KERNEL bool carries(Index p) const { return view(p).force_in(forces).acts(); }
  template <class Contact>
  [[nodiscard]] RIPRAP_KERNEL auto carried(const Contact& c) const {
    auto&& pair = view(c);
    auto at = pair.geometry();
    return Carried<D, decltype(at.gap)>{pair.force_in(forces), at.normal, at.branch * at.normal,
                                        pair.a.midpoint(bodies.time_step)[D - 1]};
  }
  [[nodiscard]] RIPRAP_KERNEL ContactSides<D> sides_of(Index p) const {
    const BallPair<D> pair = view(p);
    const Geometry<D> at = pair.geometry();
    const bool on_wall = bodies.is_wall(pairs[p].b);
    return {{pairs[p].a, pairs[p].b},
            {-pair.a.radius * at.normal, (on_wall ? 0 : bodies.grains[pairs[p].b].radius) * at.normal},
            pair.a.midpoint(bodies.time_step) - (on_wall ? at.branch : pair.a.radius) * at.normal,
            at.radius};
  }

  template <class Contact, class T>
  RIPRAP_KERNEL void keep_loss(const Contact& c, T loss) const {
    view(c).put(loss, heat.losses);
  }
  [[nodiscard]] RIPRAP_KERNEL HeatEnds heat_ends(Index p) const { return bodies.heat_ends(pairs[p]); }
  [[nodiscard]] RIPRAP_KERNEL static Bridge bridge(Index /*p*/) { return {}; }

 private:
  __attribute__((always_inline)) static void fetch(const void* first, std::size_t bytes) {
    for (std::size_t byte = 0; byte + 32 < bytes; byte += 64)
      __builtin_prefetch(static_cast<const char*>(first) + byte);
    __builtin_prefetch(static_cast<const char*>(first) + bytes - 1);
  }

  // From the start of the step to its end, so that no law has anything to store or to remember.
  [[nodiscard]] RIPRAP_KERNEL bool stays_out_of_range(Index p, double opening) const {
    if (const double* row = history.last_row(p); row != nullptr && row[0] != 0) return false;
    const BallPair<D> pair = view(p);
    const Geometry<D> at = pair.geometry();
    const double nearing = larger(dot(at.normal, pair.motion_before().velocity), -opening);
    return at.gap - 0.5 * bodies.time_step * nearing > pair.law().range;
  }

  [[nodiscard]] RIPRAP_KERNEL BallPair<D> view(Index p) const {
    return {bodies, rows, p, pairs[p], bodies.grains[pairs[p].a], facets.of(p)};
  }
  template <AnyLanes Lanes>
  [[nodiscard]] RIPRAP_KERNEL static const Lanes& view(const Lanes& lanes) {
    return lanes;
  }

  template <class View, class T>
  [[nodiscard]] RIPRAP_KERNEL RelativeMotion<D, T> relative(const View& pair, const Geometry<D, T>& at,
                                                            const Motion<D, T>& motion) const {
    RoundContact<D, T> contact{};
    contact.normal = at.normal;
    RelativeMotion<D, T> speeds{dot(at.normal, motion.velocity), slip_velocity(contact, motion),
                                Spin<D, T>{}};
    if (!rows.store.features.rolls()) return speeds;
    contact.roll_lever_a = at.radius / pair.a.radius;
    speeds.roll = roll_velocity(contact, motion);
    return speeds;
  }

  // The motion that the slots do not hold: a wall's turning or the cell's flow, and growth.
  template <class View, class T>
  [[nodiscard]] RIPRAP_KERNEL RelativeMotion<D, T> imposed(const View& pair, const Geometry<D, T>& at,
                                                           bool before) const {
    if (!bodies.cell_deforms) {
      RelativeMotion<D, T> motion = pair.turning_of_wall(at, before);
      motion.normal -= pair.swelling();
      return motion;
    }
    Vec<D, T> across =
        before ? bodies.flow_before.across(at.branch * at.normal) : bodies.flow.across(at.branch * at.normal);
    return {dot(across, at.normal) - pair.swelling(), cross(at.normal, across), Spin<D, T>{}};
  }

  template <class View, class T>
  [[nodiscard]] RIPRAP_KERNEL T law_error(const View& pair, RoundContact<D, T> contact,
                                          const Motion<D, T>& motion, const Impulse<D, T>& impulse) const {
    const ContactFeatures& features = rows.store.features;
    if (!features.rolls())
      return squared_size<Friction::sliding>(
          relax<Friction::sliding>(contact, motion, impulse, features.springs, features.ties) - impulse);
    set_rolling_masses(contact, pair.inverse_mass(0), pair.inverse_mass(1));
    return squared_size<Friction::rolling>(
        relax<Friction::rolling>(contact, motion, impulse, features.springs, features.ties) - impulse);
  }
};

}  // namespace riprap
