// Gives each point and bond its law before the sweeps, and checks it after them.
#pragma once

#include "kernels/collision/shape_points.hpp"
#include "kernels/contact/audit.hpp"
#include "kernels/contact/mesh_coupling.hpp"

namespace riprap {

template <int D>
struct PointSet {
  Shaped<D> all;
  ContactPoint<D>* touches;
  const Pair* parts;
  const Pair* bodies;
  Index contact_count;  // the rest are bonds
  const Index* bond_list;
  double theta;
  ContactStore<D> store;
  Index* contact_of;

  [[nodiscard]] RIPRAP_KERNEL const Bond* bond(Index t) const {
    return t < contact_count ? nullptr : all.lattice.bonds + bond_list[t - contact_count];
  }

  // Both sides are pushed at one point, which keeps angular momentum: mid-way, or on a grain that faces a
  // wall.
  [[nodiscard]] RIPRAP_KERNEL Vec<D> lever(Index t, int side) const {
    const ContactPoint<D>& touch = touches[t];
    const double share = all.bodies.is_wall(parts[t].b) ? 0 : (side == 0 ? -0.5 : 0.5);
    return touch.levers[side] + (share * touch.gap) * touch.normal;
  }
  [[nodiscard]] RIPRAP_KERNEL Vec<D> branch(Index t) const { return lever(t, 1) - lever(t, 0); }

  // The speed along each row that the slots do not hold: a wall's turning, or the cell's flow.
  [[nodiscard]] RIPRAP_KERNEL RowValues<D> offsets(Index t, const ContactAxes<D>& axes, bool before,
                                                   const Gradient<D>& flow) const {
    Vec<D> velocity = all.bodies.cell_deforms ? flow.across(branch(t)) : Vec<D>{};
    Spin<D> spin{};
    if (all.bodies.is_wall(parts[t].b)) {
      const Wall<D>& wall = all.bodies.wall(parts[t].b);
      spin = before ? wall.spin_before : wall.spin;
      velocity = cross(spin, wall.point - touches[t].point);
    }
    RowValues<D> values{};
    for (int k = 0; k < D; ++k) values[k] = dot(axes.linear[k], velocity);
    for (int k = 0; k < D - 1; ++k) values[D + k] = -touches[t].radius * dot(axes.rolling(k), spin);
    return values;
  }

  // Needs the record's turns.
  [[nodiscard]] RIPRAP_KERNEL RowValues<D> speeds_before(Index t, const PointRecord<D>& record,
                                                         const ContactAxes<D>& axes) const {
    const Pair pair = parts[t];
    const bool on_wall = all.bodies.is_wall(pair.b);
    const Vec<D> velocity =
        all.bodies.grains[pair.a].velocity -
        (on_wall ? all.bodies.wall(pair.b).velocity_before : all.bodies.grains[pair.b].velocity);
    RowValues<D> values = offsets(t, axes, true, all.bodies.flow_before);
    for (int k = 0; k < 2 * D - 1 && record.has_row(k); ++k) {
      values[k] += dot(record.turn(k, 0), all.placed[pair.a].rim) +
                   (k < D ? dot(axes.linear[k < D ? k : 0], velocity) : 0);
      if (!on_wall) values[k] += dot(record.turn(k, 1), all.placed[pair.b].rim);
    }
    return values;
  }

  // For two sides with these inverse masses.
  RIPRAP_KERNEL void set_masses(Index t, const PointRecord<D>& record, double inverse_a,
                                double inverse_b) const {
    using At = PointFields<D>;
    const auto mobility = [&](int i, int j) {
      return inverse_a * dot(record.turn(i, 0), record.turn(j, 0)) +
             inverse_b * dot(record.turn(i, 1), record.turn(j, 1)) +
             (i == j && i < D ? inverse_a + inverse_b : 0);
    };
    // One mass serves a pair of rows, so it is that of their most mobile direction.
    const auto mass = [&](int first) {
      double most = mobility(first, first);
      if constexpr (D == 3) {
        const Vec<2> spread{{0.5 * (most - mobility(first + 1, first + 1)), mobility(first, first + 1)}};
        most += norm(spread) - spread[0];
      }
      return most > 0 && t < contact_count ? 1 / most : 0;
    };
    const double normal =
        mobility(0, 0) + (store.features.springs ? record[At(store.features).compliance] : 0);
    record[At::normal_mass] = normal > 0 ? 1 / normal : 0;
    record[At::slide_mass] = mass(1);
    for (int k = 1; k < D; ++k) record[At::slide_couplings + k - 1] = mobility(k, 0);
    if (!store.features.rolls) return;
    record[At::roll_mass] = mass(D);
    for (int k = 0; k < (D - 1) * D; ++k) record[At::roll_couplings + k] = mobility(D + k / D, k % D);
  }
};

// Items: points and bonds.
template <int D>
struct BuildPointTerms {
  static constexpr Index weight = 2;
  using At = PointFields<D>;

  PointSet<D> set;
  const Index* end_slot;
  const Index* batch_of;
  const Index* rank;
  BatchPlaces places;
  const Slot<D>* slots;
  double* pulls;  // of cohesion

  RIPRAP_KERNEL void operator()(Index t) const {
    const Bodies<D>& bodies = set.all.bodies;
    const ContactPoint<D>& touch = set.touches[t];
    const Index position = places.begin(batch_of[t]) + rank[t] - places.contacts_before(batch_of[t]);
    const Index end = 2 * t;
    const Pair sides{end_slot[end], end_slot[end + 1]};
    set.contact_of[t] = position;
    set.store.slots[position] = {sides.a * doubles_per_slot<D>, sides.b * doubles_per_slot<D>};
    const ContactRecord<D> fields = set.store.record(position);
    const PointRecord<D> record{fields};
    const At at(set.store.features);
    const ContactAxes<D> axes(touch.normal);
    for (int i = 0; i < D * (D - 1); ++i) record[At::axes + i] = axes.linear[i / D][i % D];
    set_turns(t, record, axes, 0);
    set_turns(t, record, axes, 1);

    const double h = bodies.time_step;
    const LawParameters& law = bodies.law(set.parts[t]);
    const Bond* bond = set.bond(t);
    const bool tied = bond != nullptr || (law.sticks != 0 && (touch.force.push > 0 || touch.force.pull > 0));
    const RowValues<D> before = set.speeds_before(t, record, axes);
    const Approach approach{touch.gap, before[0], touch.radius, h, set.theta};
    const NormalRule rule =
        bond != nullptr ? bond->rule(approach) : (tied ? NormalRule{} : Laws::rule(law, approach));
    const ContactForce<D> guess =
        tied ? ContactForce<D>{touch.force.normal(), 0, touch.force.slide, touch.force.roll}
             : starting_force(law, touch.force, touch.gap, touch.radius);
    pulls[t] = guess.pull;
    const RowValues<D> offsets = set.offsets(t, axes, false, {});
    for (int k = 0; k < 2 * D - 1 && record.has_row(k); ++k) {
      const double force = k == 0 ? guess.push
                                  : (k < D ? dot(cross(guess.slide, touch.normal), axes.linear[k < D ? k : 0])
                                           : dot(guess.roll, axes.rolling(k < D ? 0 : k - D)));
      record.of_row(k, At::bias) =
          offsets[k] + (k == 0 ? rule.bias : (k < D && !tied ? law.tangential_restitution * before[k] : 0));
      record.of_row(k, At::impulses) = h * force;
      record.of_row(k, At::impulses + 1) = h * (k == 0 ? force - guess.pull : force);
    }
    record[At::friction] = law.friction;
    if (set.store.features.rolls) record[At::rolling_friction] = law.rolling_friction;
    if (set.store.features.springs) {
      record[at.compliance] = rule.compliance;
      record[at.tie] = tied ? infinity : 0;
    }
    for (int i = 0; i < D && set.store.features.cell; ++i) record[at.branch + i] = set.branch(t)[i];
    set.set_masses(t, record, slots[sides.a].inverse_mass, slots[sides.b].inverse_mass);
  }

 private:
  RIPRAP_KERNEL void set_turns(Index t, const PointRecord<D>& record, const ContactAxes<D>& axes,
                               int side) const {
    const Index part = side == 0 ? set.parts[t].a : set.parts[t].b;
    const bool turns = !set.all.bodies.is_wall(part) && set.all.placed[part].is_free != 0;
    for (int k = 0; k < 2 * D - 1 && record.has_row(k); ++k) {
      Spin<D> turn{};
      if (turns) {
        const PlacedShape<D>& grain = set.all.placed[part];
        const Spin<D> moment = k < D ? cross(set.lever(t, side), axes.linear[k < D ? k : 0])
                                     : set.touches[t].radius * axes.rolling(k < D ? 0 : k - D);
        turn = ((side == 0 ? 1 : -1) / grain.radius) *
               transposed_times<spin_size<D>>(set.all.tables.shapes[grain.shape].from_rim,
                                              grain.rotation.to_body(moment));
      }
      for (int i = 0; i < spin_size<D>; ++i) record.of_row(k, side * spin_size<D> + i) = turn[i];
    }
  }
};

// What the starting guess does to a cell under stress. Items: points and bonds.
template <int D>
struct SumPointsWarmStart {
  using Result = VectorSum<D>;

  PointSet<D> set;

  RIPRAP_KERNEL Result operator()(Index t) const {
    return {product(warm_start<Friction::shaped>(set.store.record(set.contact_of[t])).linear, set.branch(t))};
  }
};

template <int D>
struct PointSums {
  ContactSums<D> contacts;
  double lost_in_bonds = 0;

  RIPRAP_KERNEL void merge(const PointSums& other) {
    contacts.merge(other.contacts);
    lost_in_bonds += other.lost_in_bonds;
  }
};

// Items: points and bonds. It may run several times in a step, so it leaves the gap as it found it.
template <int D>
struct AuditPoints {
  using Result = PointSums<D>;
  using At = PointFields<D>;
  static constexpr Index weight = 2;

  PointSet<D> set;
  Slot<D>* slots;
  const double* pulls;
  double* openings;
  int bank;
  Gradient<D> flow;  // as solved

  RIPRAP_KERNEL Result operator()(Index t) const {
    const Bodies<D>& bodies = set.all.bodies;
    ContactPoint<D>& touch = set.touches[t];
    const double h = bodies.time_step;
    const SlotPair* sides = set.store.slots + set.contact_of[t];
    const ContactRecord<D> fields = set.store.record(set.contact_of[t]);
    const PointRecord<D> record{fields};
    const ContactAxes<D> axes(touch.normal);
    const RowValues<D> impulse = record.impulses(bank);
    Motion<D> motion = OneLane::gather<Friction::shaped>(slots, sides);
    if (bodies.cell_deforms) motion.velocity += flow.across(set.branch(t));
    const RowValues<D> speeds = record.speeds(record.axes(), motion);

    // With the bodies' whole masses, so that the residual does not depend on how they were split.
    const Vec<2> whole{{bodies.inverse_mass(set.bodies[t].a), bodies.inverse_mass(set.bodies[t].b)}};
    const Vec<2> split{{slot_at(slots, sides->a).inverse_mass, slot_at(slots, sides->b).inverse_mass}};
    const bool is_split = whole[0] != split[0] || whole[1] != split[1];
    if (is_split) set.set_masses(t, record, whole[0], whole[1]);
    const RowValues<D> error = record.relax(speeds, impulse) - impulse;
    if (is_split) set.set_masses(t, record, split[0], split[1]);

    Result result;
    ContactSums<D>& sums = result.contacts;
    sums.contacts = 1;
    sums.residual = {(whole[0] + whole[1]) * dot(error, error),
                     (whole[0] + whole[1]) * impulse[0] * impulse[0]};
    ContactForce<D> force{
        impulse[0] > 0 ? impulse[0] / h : 0, impulse[0] < 0 ? -impulse[0] / h : pulls[t], {}, {}};
    const RowValues<D> before = set.speeds_before(t, record, axes);
    const RowValues<D> driven =
        set.offsets(t, axes, true, bodies.flow_before) + set.offsets(t, axes, false, flow);
    RowValues<D> after = speeds + set.offsets(t, axes, false, {});
    for (int k = 0; k < 2 * D - 1 && record.has_row(k); ++k) {
      after[k] -= record.of_row(k, At::bias);
      sums.work.by_drives -= 0.5 * driven[k] * (k == 0 ? h * force.normal() : impulse[k]);
      if (k == 0 || impulse[0] == 0) continue;
      (k < D ? sums.work.lost_in_sliding : sums.work.lost_in_rolling) -=
          0.5 * impulse[k] * (before[k] + after[k]);
      if (k < D) force.slide += (impulse[k] / h) * cross(touch.normal, axes.linear[k < D ? k : 0]);
      if (k >= D) force.roll += (impulse[k] / h) * axes.rolling(k < D ? 0 : k - D);
    }
    const Vec<D> on_a = force.on_a(touch.normal);
    if (bodies.is_wall(set.bodies[t].a))
      sums.work.by_drives -= dot(on_a, bodies.wall(set.bodies[t].a).driven_travel(h));
    if (bodies.is_wall(set.bodies[t].b))
      sums.work.by_drives += dot(on_a, bodies.wall(set.bodies[t].b).driven_travel(h));
    touch.force = force;
    openings[t] = 0.5 * h * after[0];
    add_normal(
        t,
        NormalStep{touch.gap, touch.radius, before[0], after[0], h,
                   set.store.features.springs ? record[At(set.store.features).compliance] : 0, set.theta},
        result);
    sums.moment = outer(on_a, set.branch(t));
    sums.push_moment = (set.bond(t) != nullptr ? ::fabs(force.normal()) : force.push) * norm(set.branch(t));
    if (!is_finite(sums.residual.change + sums.residual.size + sums.work.lost_in_normal))
      sums.non_finite_id = touch.site;
    return result;
  }

 private:
  RIPRAP_KERNEL void add_normal(Index t, const NormalStep& step, Result& result) const {
    ContactForce<D> force = set.touches[t].force;
    const Bond* bond = set.bond(t);
    if (bond == nullptr) {
      const LawParameters& law = set.all.bodies.law(set.parts[t]);
      if (law.sticks != 0) force = {force.normal(), 0, {}, {}};
      return add_normal_work(law, step, force, result.contacts);
    }
    // As for other springs, at theta = 1/2 the time step's error is left to show in the balance.
    const double half_step = 0.5 * step.time_step;
    const double mean_speed = 0.5 * (step.speed_before + step.speed_after);
    const double stored = bond->energy(step.gap + half_step * step.speed_after) -
                          bond->energy(step.gap - half_step * step.speed_before);
    result.lost_in_bonds = step.theta > 0.5 ? -force.normal() * step.time_step * mean_speed - stored
                                            : bond->damping * step.time_step * mean_speed * mean_speed;
  }
};

// Teams: walls. On a wall of facets, the normal force is the sum of those of its points.
template <int D>
struct TallyWallPoints {
  using Result = WallLoad<D>;

  Bodies<D> bodies;
  const ContactPoint<D>* touches;
  const Index* first_end;  // of each wall
  const Index* ends;
  WallLoad<D>* impulses;

  [[nodiscard]] RIPRAP_KERNEL Index size(Index w) const { return first_end[w + 1] - first_end[w]; }

  [[nodiscard]] RIPRAP_KERNEL Result item(Index w, Index k) const {
    const Index end = ends[first_end[w] + k];
    const ContactPoint<D>& touch = touches[end / 2];
    const Vec<D> on_wall =
        (end % 2 == 0 ? bodies.time_step : -bodies.time_step) * touch.force.on_a(touch.normal);
    const Vec<D>& normal = bodies.walls[w].normal;
    return {dot(normal, normal) > 0 ? -dot(on_wall, normal) : bodies.time_step * touch.force.normal(),
            on_wall};
  }

  RIPRAP_KERNEL void finish(Index w, const Result& sum) const { impulses[w].merge(sum); }
};

}  // namespace riprap
