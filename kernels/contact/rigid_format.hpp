// Contacts between any rigid bodies, and bonds, in the Rigid format. Each is a stored point.
#pragma once

#include "kernels/bodies/lattice.hpp"
#include "kernels/contact/point_masses.hpp"
#include "kernels/contact/point_pair.hpp"
#include "kernels/contact/scheduled_format.hpp"
#include "kernels/laws/impact_energy.hpp"
#include "kernels/laws/rigid.hpp"

namespace riprap {

// Those of the same two bodies. All walls count as one body.
RIPRAP_KERNEL Range points_beside(const Pair* parts, Index count, Index grain_count, Index c) {
  const auto is_beside = [&](Index k) {
    return parts[k].a == parts[c].a && smaller(parts[k].b, grain_count) == smaller(parts[c].b, grain_count);
  };
  Range beside{c, c};
  while (beside.begin > 0 && is_beside(beside.begin - 1)) --beside.begin;
  while (beside.end < count && is_beside(beside.end)) ++beside.end;
  return beside;
}

// Of one point, as in Pairing.
struct JointPart {
  double share = 0;
  double size = 0;
  double face = 0;
};

// A `Contact` is a point's number, or a cpu::PointLanes.
template <int D>
struct RigidFormat : ScheduledFormat<D> {
  static constexpr Index weight = 2;
  static constexpr bool takes_tangent = true;
  using At = PointFields<D>;
  using ScheduledFormat<D>::bodies;
  using ScheduledFormat<D>::heat;
  using ScheduledFormat<D>::history;
  using ScheduledFormat<D>::rows;
  using ScheduledFormat<D>::solved;
  using ScheduledFormat<D>::theta;

  ContactPoint<D>* points = nullptr;
  const Pair* parts = nullptr;     // the grains or the wall
  const Pair* carriers = nullptr;  // what those move as
  const Index* forebears = nullptr;
  Index contact_count = 0;  // the rest are bonds
  const Bond* bonds = nullptr;
  const Index* bond_list = nullptr;
  const JointPart* joints = nullptr;  // only in the step that makes them
  double least_bond_damping = 0;
  double most_drift = 0;
  double* pulls = nullptr;     // that the rules gave
  double* openings = nullptr;  // from mid-step to its end

  // Null for a contact that a vector cannot hold.
  [[nodiscard]] RIPRAP_KERNEL const LawParameters* law_for_lanes(Index c) const {
    const Pair pair = parts[c];
    if (c >= contact_count || carriers[c].a != pair.a || carriers[c].b != pair.b) return nullptr;
    const LawParameters& own = bodies.law(pair);
    return own.restitution > 0 || (own.cohesion > 0 && points[c].features[1] == feature_ahead) ? nullptr
                                                                                               : &own;
  }

  [[nodiscard]] RIPRAP_KERNEL LawParameters law(Index c) const {
    return c < contact_count
               ? (heat.heated_laws != nullptr ? heat.heated_laws[c] : bodies.law(parts[c]))
               : BondLaw::damped_at_least(bonds[bond_list[c - contact_count]].law(), least_bond_damping);
  }
  template <AnyLanes Lanes>
  [[nodiscard]] RIPRAP_KERNEL static const LawParameters& law(const Lanes& lanes) {
    return lanes.law();
  }

  template <class Contact>
  [[nodiscard]] RIPRAP_KERNEL const double* last_history(const Contact& c) const {
    const Index number = view(c).number;
    return history.last_row(history.row_size > 0 && number < contact_count ? forebears[number] : no_index);
  }
  template <class Contact>
  [[nodiscard]] RIPRAP_KERNEL double* next_history(const Contact& c) const {
    return history.next_row(view(c).number);
  }

  template <class Contact>
  RIPRAP_KERNEL void lay_out(const Contact& c) const {
    auto&& pair = view(c);
    using T = decltype(pair.point.gap);
    const ContactRecord<D, T> fields = pair.record();
    const PointRecord<D, T> record{fields};
    const ContactAxes<D, T> axes(pair.point.normal);
    RIPRAP_UNROLL
    for (int i = 0; i < D * (D - 1); ++i) record[At::axes + i] = axes.linear[i / D][i % D];
    set_turns<0>(pair, record, axes);
    set_turns<1>(pair, record, axes);
    if (!fields.features.cell) return;
    const Vec<D, T> whole = branch(pair);
    RIPRAP_UNROLL
    for (int i = 0; i < D; ++i) record[At(fields.features).branch + i] = whole[i];
  }

  template <class Contact>
  [[nodiscard]] RIPRAP_KERNEL auto approach(const Contact& c) const {
    auto&& pair = view(c);
    using T = decltype(pair.point.gap);
    const ContactPoint<D, T>& point = pair.point;
    const ContactRecord<D, T> fields = pair.record();
    const PointRecord<D, T> record{fields};
    const ContactAxes<D, T> axes(record.axes());
    const RowValues<D, T> before =
        speeds_before(pair, record, axes, imposed(pair, axes, true, bodies.flow_before));
    T drift = drift_of(point.gap, point.foreseen_overlap, most_drift);
    if (any_lane(drift > 0)) {
      // Edges that cross while they turn fast sink by more than `most_drift` a step, and that would add up.
      const T owed = larger(drift, -point.gap - point.foreseen_overlap - most_drift);
      drift = drift > 0 ? smaller(owed, recoverable(pair)) : drift;
    }
    Approach<D, T> at{
        point.normal,        grown_gap(pair), point.radius,     pair.a.inverse_mass + pair.b.inverse_mass,
        axes.motion(before), point.force,     bodies.time_step, theta,
        bodies.closing_time, drift,           pair.is_ahead()};
    if constexpr (!is_wide<T>) {
      at.rebound_share = rebound_share(c, before);
      at.pairing = pairing(c);
    }
    return at;
  }

  template <class Contact, class T>
  RIPRAP_KERNEL void write(const Contact& c, const Approach<D, T>& /*approach*/, const Rule<D, T>& rule,
                           const ContactForce<D, T>& guess) const {
    auto&& pair = view(c);
    const ContactRecord<D, T> fields = pair.record();
    const PointRecord<D, T> record{fields};
    const At at(fields.features);
    const ContactAxes<D, T> axes(record.axes());
    const RowValues<D, T> bias =
        of_surfaces(pair, axes, false) +
        axes.rows(rule.normal.bias, in_every_lane<T>(rule.slip_bias), in_every_lane<T>(rule.roll_bias));
    const RowValues<D, T> force = axes.rows(guess.push, guess.slide, guess.roll);
    pair.put(guess.pull, pulls);
    RIPRAP_UNROLL
    for (int k = 0; k < most_rows<D>; ++k) {
      if (!record.has_row(k)) continue;
      record.of_row(k, At::bias) = bias[k];
      record.of_row(k, At::impulses) = bodies.time_step * force[k];
      record.of_row(k, At::impulses + 1) = bodies.time_step * (k == 0 ? force[k] - guess.pull : force[k]);
    }
    record[At::friction] = in_every_lane<T>(rule.friction);
    if (fields.features.rolls()) record[At::rolling_friction] = in_every_lane<T>(rule.rolling_friction);
    if (D == 3 && fields.features.rolls())
      record[At::twisting_friction] = in_every_lane<T>(rule.twisting_friction);
    if (fields.features.springs) record[at.compliance] = rule.normal.compliance;
    if constexpr (!is_wide<T>) set_ties(record, rule);
    find_masses(record, pair.split_inverse_mass(0), pair.split_inverse_mass(1), record);
  }

  [[nodiscard]] RIPRAP_KERNEL static bool is_idle(Index /*c*/, Index& /*count*/) { return false; }

  template <class Contact>
  [[nodiscard]] RIPRAP_KERNEL auto read(const Contact& c) const {
    auto&& pair = view(c);
    using T = decltype(pair.point.gap);
    const ContactPoint<D, T>& point = pair.point;
    const ContactRecord<D, T> fields = pair.record();
    const PointRecord<D, T> record{fields};
    const ContactAxes<D, T> axes(record.axes());
    const RowValues<D, T> impulse = record.impulses(solved.bank);
    const Vec<D, T> whole = branch(pair);
    Motion<D, T> motion = pair.motion();
    if (bodies.cell_deforms) motion.velocity += solved.flow.across(whole);
    const RowValues<D, T> speeds = record.speeds(axes.linear, motion);
    RowValues<D, T> after = speeds + of_surfaces(pair, axes, false);
    RIPRAP_UNROLL
    for (int k = 0; k < most_rows<D>; ++k) {
      if (record.has_row(k)) after[k] -= record.of_row(k, At::bias);
    }

    const double h = bodies.time_step;
    const ContactForce<D, T> force = axes.force(impulse, pair.get(pulls), h, fields.features.rolls());
    const RowValues<D, T> imposed_before = imposed(pair, axes, true, bodies.flow_before);
    const T inverse_mass = pair.a.inverse_mass + pair.b.inverse_mass;
    Reading<D, T> reading{{point.normal, grown_gap(pair), point.radius,
                           axes.motion(speeds_before(pair, record, axes, imposed_before)), axes.motion(after),
                           force, h, theta, inverse_mass},
                          axes.motion(imposed_before + imposed(pair, axes, false, solved.flow)),
                          pair.drive_work(force.on_a(point.normal)),
                          residual(pair, record, speeds, impulse),
                          inverse_mass,
                          fields.features.springs ? record[At(fields.features).compliance] : T{},
                          whole,
                          norm(whole),
                          pair.id()};
    if constexpr (!is_wide<T>) reading.step.pairing = pairing(c);
    pair.put(0.5 * h * after[0], openings);
    // What the run has added beyond one step's drift stays owed, or the overlaps of corners would add up.
    pair.keep(force,
              smaller(larger(-point.gap - bodies.closing_time * after[0], T{}),
                      larger(point.foreseen_overlap, in_every_lane<T>(most_drift))),
              points);
    return reading;
  }

  [[nodiscard]] RIPRAP_KERNEL bool carries(Index c) const { return points[c].force.acts(); }
  template <class Contact>
  [[nodiscard]] RIPRAP_KERNEL auto carried(const Contact& c) const {
    return carried_by(view(c).point);
  }
  [[nodiscard]] RIPRAP_KERNEL ContactSides<D> sides_of(Index c) const {
    return {{parts[c].a, parts[c].b}, {lever(c, 0), lever(c, 1)}, points[c].point, points[c].radius};
  }

  template <class Contact, class T>
  RIPRAP_KERNEL void keep_loss(const Contact& c, T loss) const {
    view(c).put(loss, heat.losses);
  }
  [[nodiscard]] RIPRAP_KERNEL HeatEnds heat_ends(Index c) const { return bodies.heat_ends(parts[c]); }

  [[nodiscard]] RIPRAP_KERNEL Bridge bridge(Index c) const {
    if (c >= contact_count) {
      const Bond& bond = bonds[bond_list[c - contact_count]];
      return {bond.face, bond.length};
    }
    const double area = bodies.law(parts[c]).joint_area(history.next_row(c));
    return area > 0 ? Bridge{area, larger(norm(points[c].branch()), points[c].radius)} : Bridge{};
  }

 private:
  [[nodiscard]] RIPRAP_KERNEL PointPair<D> view(Index c) const {
    const Pair pair = parts[c];
    return {bodies,
            rows,
            c,
            pair,
            carriers[c],
            points[c],
            bodies.placed[pair.a].side,
            bodies.is_wall(pair.b) ? side_of(bodies.wall(pair.b)) : bodies.placed[pair.b].side};
  }
  template <AnyLanes Lanes>
  [[nodiscard]] RIPRAP_KERNEL static const Lanes& view(const Lanes& lanes) {
    return lanes;
  }

  [[nodiscard]] RIPRAP_KERNEL Pairing<D> pairing(Index c) const {
    if (!rows.store.features.ties || c >= contact_count) return {};
    const Pair pair = parts[c];
    Pairing<D> found{0.5 * (bodies.spin_before(pair.a) + bodies.spin_before(pair.b)), 0,
                     larger(norm(points[c].levers[1] - points[c].levers[0]), points[c].radius)};
    found.mobility = mobility_among(c, points_beside(parts, contact_count, bodies.grain_count, c));
    if (joints == nullptr) return found;
    found.share = joints[c].share;
    found.size = joints[c].size;
    found.face = joints[c].face;
    return found;
  }

  // As in Pairing. The points that count touch when this one does.
  [[nodiscard]] RIPRAP_KERNEL double mobility_among(Index c, Range own) const {
    const double level = larger(points[c].gap, 0.0) + 1e-6 * bodies.placed[parts[c].a].radius;
    double sum = 0;
    double of_centres = 0;
    RIPRAP_NO_UNROLL
    for (int side = 0; side < 2; ++side) {
      const Index part = side == 0 ? parts[c].a : parts[c].b;
      Vec<D> push{};
      Spin<D> moment{};
      for (Index k = own.begin; k < own.end; ++k) {
        if (points[k].gap > level ||
            (parts[k].b != parts[c].b && dot(points[k].normal, points[c].normal) < 0.999))
          continue;
        push += points[k].normal;
        moment += cross(lever(k, side), points[k].normal);
      }
      double speed = dot(push, points[c].normal);
      if (!bodies.is_wall(part))
        speed +=
            dot(bodies.turn_of(part, moment), bodies.turn_of(part, cross(lever(c, side), points[c].normal)));
      const double inverse_mass = bodies.inverse_mass(side == 0 ? carriers[c].a : carriers[c].b);
      sum += inverse_mass * speed;
      of_centres += inverse_mass;
    }
    return sum > of_centres ? sum / of_centres : 1;
  }

  // An impact at several points of a pair is left to the step's own check of the energy.
  [[nodiscard]] RIPRAP_KERNEL double rebound_share(Index c, const RowValues<D>& before) const {
    const double way = -RigidLaw::foresight * bodies.closing_time * before[0];
    if (c >= contact_count || !(way > 0 && points[c].gap < way)) return 1;
    const LawParameters& own = heat.heated_laws != nullptr ? heat.heated_laws[c] : bodies.law(parts[c]);
    const auto is_ball = [&](Index part) {
      return bodies.is_wall(part) || bodies.placed[part].shape <= node_shape;
    };
    if (own.restitution <= own.tangential_restitution || own.friction == 0 ||
        (is_ball(parts[c].a) && is_ball(parts[c].b)))
      return 1;
    for (Index k = c - (points[c].features[0] - rigid_feature);
         k < contact_count && parts[k].a == parts[c].a && parts[k].b == parts[c].b; ++k) {
      if (k != c && points[k].gap < way) return 1;
    }
    const ContactRecord<D> fields = rows.record(c);
    const PointRecord<D> record{fields};
    const RowMobility<D> mobility{record, bodies.inverse_mass(carriers[c].a),
                                  bodies.inverse_mass(carriers[c].b)};
    LoneImpact<D> impact{};
    for (int k = 0; k < D * D; ++k) impact.mobility[k] = mobility(k / D, k % D);
    for (int k = 0; k < D; ++k) impact.before[k] = before[k];
    return impact.harmless_share(own);
  }

  // A bound on what the turning of its bodies can do to its gap in a step. A deep overlap is also taken back
  // by a tenth of their way against each other: what moves has room for that.
  template <class View>
  [[nodiscard]] RIPRAP_KERNEL auto recoverable(const View& pair) const {
    const auto of_rims = pair.a.spin * norm(pair.point.levers[0]) + pair.b.spin * norm(pair.point.levers[1]);
    const auto speed = norm(pair.a.velocity) + norm(pair.b.velocity) + of_rims;
    const auto stirring = norm(pair.a.velocity - pair.b.velocity) + of_rims;
    return larger(4 * bodies.closing_time * bodies.closing_time * (pair.a.spin + pair.b.spin) * speed,
                  smaller(0.1 * bodies.closing_time * stirring, -pair.point.gap - most_drift));
  }

  // Both sides are pushed at one point, which keeps angular momentum: mid-way, or on a grain that faces a
  // wall.
  template <class T, class Mask>
  [[nodiscard]] RIPRAP_KERNEL static Vec<D, T> lever(const ContactPoint<D, T>& point, Mask on_wall,
                                                     int side) {
    return point.levers[side] + (on_wall ? T{} : (side == 0 ? -0.5 : 0.5) * point.gap) * point.normal;
  }
  [[nodiscard]] RIPRAP_KERNEL Vec<D> lever(Index c, int side) const {
    return lever(points[c], bodies.is_wall(parts[c].b), side);
  }
  template <class View>
  [[nodiscard]] RIPRAP_KERNEL static auto branch(const View& pair) {
    return lever(pair.point, pair.is_on_wall(), 1) - lever(pair.point, pair.is_on_wall(), 0);
  }

  template <int Side, class View, class T>
  RIPRAP_KERNEL static void set_turns(const View& pair, const PointRecord<D, T>& record,
                                      const ContactAxes<D, T>& axes) {
    Vec<D, T> arm = lever(pair.point, pair.is_on_wall(), Side);
    if (Side == 1 && any_lane(pair.is_on_wall()))
      arm = where(pair.is_on_wall(), pair.point.point - pair.wall().pivot, arm);
    RIPRAP_UNROLL
    for (int k = 0; k < most_rows<D>; ++k) {
      if (!record.has_row(k)) continue;
      const Spin<D, T> turn = (Side == 0 ? pair.a : pair.b)
                                  .turn_of(k < D ? cross(arm, axes.linear[k < D ? k : 0])
                                                 : pair.point.radius * axes.rolling(k < D ? 0 : k - D));
      RIPRAP_UNROLL
      for (int i = 0; i < spin_size<D>; ++i)
        record.of_row(k, Side * spin_size<D> + i) = Side == 0 ? turn[i] : -turn[i];
    }
  }

  RIPRAP_KERNEL static void set_ties(const PointRecord<D>& record, const Rule<D>& rule) {
    const ContactFeatures& features = record.record.features;
    if (!features.ties) return;
    const At at(features);
    record[at.tension_limit] = rule.tension_limit;
    record[at.shear_limit] = rule.shear_limit;
    record[at.slip_compliance] = rule.slip_compliance;
    if (!features.rolls()) return;
    record[at.roll_limit] = rule.roll_limit;
    record[at.roll_compliance] = rule.roll_compliance;
    record[at.twist_compliance] = rule.twist_compliance;
  }

  // The speed that it gives along each row.
  template <class View, class T>
  [[nodiscard]] RIPRAP_KERNEL static RowValues<D, T> turning_of_wall(const View& pair,
                                                                     const ContactAxes<D, T>& axes,
                                                                     bool before) {
    RowValues<D, T> values{};
    if (!any_lane(pair.is_on_wall())) return values;
    const WallTurn<D, T> wall = pair.wall();
    const Spin<D, T> spin = before ? wall.spin_before : wall.spin;
    const Vec<D, T> velocity = cross(spin, wall.pivot - pair.point.point) -
                               belt_velocity(before ? wall.surface_before : wall.surface, pair.point.normal);
    RIPRAP_UNROLL
    for (int k = 0; k < D; ++k) values[k] = dot(axes.linear[k], velocity);
    RIPRAP_UNROLL
    for (int k = 0; k < spin_size<D>; ++k) values[D + k] = -pair.point.radius * dot(axes.rolling(k), spin);
    return where(pair.is_on_wall(), values, RowValues<D, T>{});
  }

  template <class View>
  [[nodiscard]] RIPRAP_KERNEL Vec<D> by_growth(const View& pair) const {
    return bodies.swelling(pair.parts.a) * pair.point.levers[0] -
           bodies.swelling(pair.parts.b) * pair.point.levers[1];
  }

  // The places are those of the step's middle, and the sizes those of its start.
  template <class View>
  [[nodiscard]] RIPRAP_KERNEL auto grown_gap(const View& pair) const {
    auto gap = pair.point.gap;
    if constexpr (!is_wide<decltype(gap)>) {
      if (bodies.swells) gap += 0.5 * bodies.time_step * dot(pair.point.normal, by_growth(pair));
    }
    return gap;
  }

  // With that of the grains' growth.
  template <class View, class T>
  [[nodiscard]] RIPRAP_KERNEL RowValues<D, T> of_surfaces(const View& pair, const ContactAxes<D, T>& axes,
                                                          bool before) const {
    RowValues<D, T> values = turning_of_wall(pair, axes, before);
    if constexpr (!is_wide<T>) {
      if (!bodies.swells) return values;
      const Vec<D> velocity = by_growth(pair);
      RIPRAP_UNROLL
      for (int k = 0; k < D; ++k) values[k] += dot(axes.linear[k], velocity);
    }
    return values;
  }

  // The speed along each row that the slots do not hold: those, and the cell's flow.
  template <class View, class T>
  [[nodiscard]] RIPRAP_KERNEL RowValues<D, T> imposed(const View& pair, const ContactAxes<D, T>& axes,
                                                      bool before, const Gradient<D>& flow) const {
    RowValues<D, T> values = of_surfaces(pair, axes, before);
    if (!bodies.cell_deforms) return values;
    const Vec<D, T> velocity = flow.across(branch(pair));
    RIPRAP_UNROLL
    for (int k = 0; k < D; ++k) values[k] += pair.is_on_wall() ? T{} : dot(axes.linear[k], velocity);
    return values;
  }

  // `values` are those imposed.
  template <class View, class T>
  [[nodiscard]] RIPRAP_KERNEL static RowValues<D, T> speeds_before(const View& pair,
                                                                   const PointRecord<D, T>& record,
                                                                   const ContactAxes<D, T>& axes,
                                                                   RowValues<D, T> values) {
    const Vec<D, T> velocity = pair.a.velocity - pair.b.velocity;
    RIPRAP_UNROLL
    for (int k = 0; k < most_rows<D>; ++k) {
      if (k < D) values[k] += dot(axes.linear[k < D ? k : 0], velocity);
      if (record.has_row(k))
        values[k] += dot(record.turn(k, 0), pair.a.rim) + dot(record.turn(k, 1), pair.b.rim);
    }
    return values;
  }

  // With the bodies' whole masses, so that it does not depend on how they were split.
  template <class View, class T>
  [[nodiscard]] RIPRAP_KERNEL static ErrorSumsOf<T> residual(const View& pair,
                                                             const PointRecord<D, T>& record,
                                                             const RowValues<D, T>& speeds,
                                                             const RowValues<D, T>& impulse) {
    Vec<At::rolling_end, T> masses{};
    find_masses(record, pair.a.inverse_mass, pair.b.inverse_mass, masses);
    const RowValues<D, T> error = record.relax(speeds, impulse, masses) - impulse;
    const T inverse_mass = pair.a.inverse_mass + pair.b.inverse_mass;
    return {inverse_mass * dot(error, error), inverse_mass * impulse[0] * impulse[0]};
  }
};

}  // namespace riprap
