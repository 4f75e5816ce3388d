// Contacts between any rigid bodies, and bonds, in the Rigid format. Each is a stored point.
#pragma once

#include "kernels/bodies/lattice.hpp"
#include "kernels/collision/contact_point.hpp"
#include "kernels/contact/scheduled_format.hpp"

namespace riprap {

template <int D>
struct RigidFormat : ScheduledFormat<D> {
  static constexpr Index weight = 2;
  static constexpr bool takes_tangent = true;
  using At = PointFields<D>;
  using ScheduledFormat<D>::bodies;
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
  double* pulls = nullptr;     // that the rules gave
  double* openings = nullptr;  // from mid-step to its end

  [[nodiscard]] RIPRAP_KERNEL LawParameters law(Index c) const {
    return c < contact_count ? bodies.law(parts[c]) : bonds[bond_list[c - contact_count]].law();
  }
  [[nodiscard]] RIPRAP_KERNEL const double* last_history(Index c) const {
    return history.last_row(c < contact_count ? forebears[c] : no_index);
  }

  [[nodiscard]] RIPRAP_KERNEL bool lay_out(Index c) const {
    rows.take(c, rows.rank[c]);
    const ContactRecord<D> fields = rows.record(c);
    const PointRecord<D> record{fields};
    const ContactAxes<D> axes(points[c].normal);
    for (int i = 0; i < D * (D - 1); ++i) record[At::axes + i] = axes.linear[i / D][i % D];
    set_turns(c, record, axes, 0);
    set_turns(c, record, axes, 1);
    for (int i = 0; i < D && fields.features.cell; ++i) record[At(fields.features).branch + i] = branch(c)[i];
    return true;
  }

  [[nodiscard]] RIPRAP_KERNEL Approach<D> approach(Index c) const {
    const ContactPoint<D>& point = points[c];
    const ContactAxes<D> axes(point.normal);
    return {point.normal,
            point.gap,
            point.radius,
            bodies.inverse_mass(carriers[c].a) + bodies.inverse_mass(carriers[c].b),
            axes.motion(speeds_before(c, axes)),
            point.force,
            bodies.time_step,
            theta};
  }

  RIPRAP_KERNEL void write(Index c, const Approach<D>& approach, const Rule<D>& rule,
                           const ContactForce<D>& guess) const {
    const ContactRecord<D> fields = rows.record(c);
    const PointRecord<D> record{fields};
    const At at(fields.features);
    const ContactAxes<D> axes(approach.normal);
    const RowValues<D> bias = imposed(c, axes, false, {}) + axes.rows(rule.normal.bias, rule.slip_bias, {});
    const RowValues<D> force = axes.rows(guess.push, guess.slide, guess.roll);
    pulls[c] = guess.pull;
    for (int k = 0; k < 2 * D - 1 && record.has_row(k); ++k) {
      record.of_row(k, At::bias) = bias[k];
      record.of_row(k, At::impulses) = bodies.time_step * force[k];
      record.of_row(k, At::impulses + 1) = bodies.time_step * (k == 0 ? force[k] - guess.pull : force[k]);
    }
    record[At::friction] = rule.friction;
    if (fields.features.rolls()) record[At::rolling_friction] = rule.rolling_friction;
    if (fields.features.springs) record[at.compliance] = rule.normal.compliance;
    if (fields.features.ties) {
      record[at.tension_limit] = rule.tension_limit;
      record[at.shear_limit] = rule.shear_limit;
      record[at.slip_compliance] = rule.slip_compliance;
    }
    set_masses(record, split_masses(c));
  }

  [[nodiscard]] RIPRAP_KERNEL Vec<D> warm_start_moment(Index c) const {
    return product(warm_start<RowFormat::rigid, Friction::rolling>(rows.record(c)).linear, branch(c));
  }

  [[nodiscard]] RIPRAP_KERNEL static bool is_idle(Index /*c*/, Index& /*count*/) { return false; }

  [[nodiscard]] RIPRAP_KERNEL Reading<D> read(Index c) const {
    ContactPoint<D>& point = points[c];
    const ContactRecord<D> fields = rows.record(c);
    const PointRecord<D> record{fields};
    const ContactAxes<D> axes(point.normal);
    const RowValues<D> impulse = record.impulses(solved.bank);
    Motion<D> motion = rows.motion(c);
    if (bodies.cell_deforms) motion.velocity += solved.flow.across(branch(c));
    const RowValues<D> speeds = record.speeds(record.axes(), motion);
    RowValues<D> after = speeds + imposed(c, axes, false, {});
    for (int k = 0; k < 2 * D - 1 && record.has_row(k); ++k) after[k] -= record.of_row(k, At::bias);

    const double h = bodies.time_step;
    point.force = axes.force(impulse, pulls[c], h);
    openings[c] = 0.5 * h * after[0];
    const Vec<D> on_a = point.force.on_a(point.normal);
    return {{point.normal, point.gap, point.radius, axes.motion(speeds_before(c, axes)), axes.motion(after),
             point.force, h, theta},
            axes.motion(imposed(c, axes, true, bodies.flow_before) + imposed(c, axes, false, solved.flow)),
            bodies.drive_work(carriers[c].a, on_a) - bodies.drive_work(carriers[c].b, on_a),
            residual(c, record, speeds, impulse),
            branch(c),
            norm(branch(c)),
            point.a};
  }

  [[nodiscard]] RIPRAP_KERNEL bool carries(Index c) const { return points[c].force.acts(); }
  [[nodiscard]] RIPRAP_KERNEL Carried<D> carried(Index c) const { return carried_by(points[c]); }

 private:
  // Both sides are pushed at one point, which keeps angular momentum: mid-way, or on a grain that faces a
  // wall.
  [[nodiscard]] RIPRAP_KERNEL Vec<D> lever(Index c, int side) const {
    const ContactPoint<D>& point = points[c];
    const double share = bodies.is_wall(parts[c].b) ? 0 : (side == 0 ? -0.5 : 0.5);
    return point.levers[side] + (share * point.gap) * point.normal;
  }
  [[nodiscard]] RIPRAP_KERNEL Vec<D> branch(Index c) const { return lever(c, 1) - lever(c, 0); }

  RIPRAP_KERNEL void set_turns(Index c, const PointRecord<D>& record, const ContactAxes<D>& axes,
                               int side) const {
    const Index part = side == 0 ? parts[c].a : parts[c].b;
    for (int k = 0; k < 2 * D - 1 && record.has_row(k); ++k) {
      Spin<D> turn{};
      if (!bodies.is_wall(part)) {
        turn = (side == 0 ? 1.0 : -1.0) *
               bodies.turn_of(part, k < D ? cross(lever(c, side), axes.linear[k < D ? k : 0])
                                          : points[c].radius * axes.rolling(k < D ? 0 : k - D));
      }
      for (int i = 0; i < spin_size<D>; ++i) record.of_row(k, side * spin_size<D> + i) = turn[i];
    }
  }

  // The speed along each row that the slots do not hold: a wall's turning, or the cell's flow.
  [[nodiscard]] RIPRAP_KERNEL RowValues<D> imposed(Index c, const ContactAxes<D>& axes, bool before,
                                                   const Gradient<D>& flow) const {
    Vec<D> velocity = bodies.cell_deforms ? flow.across(branch(c)) : Vec<D>{};
    Spin<D> spin{};
    if (bodies.is_wall(parts[c].b)) {
      const Wall<D>& wall = bodies.wall(parts[c].b);
      spin = before ? wall.spin_before : wall.spin;
      velocity = cross(spin, wall.point - points[c].point);
    }
    RowValues<D> values{};
    for (int k = 0; k < D; ++k) values[k] = dot(axes.linear[k], velocity);
    for (int k = 0; k < D - 1; ++k) values[D + k] = -points[c].radius * dot(axes.rolling(k), spin);
    return values;
  }

  [[nodiscard]] RIPRAP_KERNEL RowValues<D> speeds_before(Index c, const ContactAxes<D>& axes) const {
    const ContactRecord<D> fields = rows.record(c);
    const PointRecord<D> record{fields};
    const Pair pair = parts[c];
    const Vec<D> velocity = bodies.grains[pair.a].velocity - bodies.velocity_before(pair.b);
    RowValues<D> values = imposed(c, axes, true, bodies.flow_before);
    for (int k = 0; k < 2 * D - 1 && record.has_row(k); ++k) {
      values[k] += dot(record.turn(k, 0), bodies.placed[pair.a].rim) +
                   (k < D ? dot(axes.linear[k < D ? k : 0], velocity) : 0);
      if (!bodies.is_wall(pair.b)) values[k] += dot(record.turn(k, 1), bodies.placed[pair.b].rim);
    }
    return values;
  }

  [[nodiscard]] RIPRAP_KERNEL Vec<2> split_masses(Index c) const {
    return {{rows.slots[rows.slot_of(c, 0)].inverse_mass, rows.slots[rows.slot_of(c, 1)].inverse_mass}};
  }

  // For two sides with these inverse masses.
  RIPRAP_KERNEL static void set_masses(const PointRecord<D>& record, const Vec<2>& inverse) {
    const ContactFeatures& features = record.record.features;
    const auto mobility = [&](int i, int j) {
      return inverse[0] * dot(record.turn(i, 0), record.turn(j, 0)) +
             inverse[1] * dot(record.turn(i, 1), record.turn(j, 1)) +
             (i == j && i < D ? inverse[0] + inverse[1] : 0);
    };
    // One mass serves a pair of rows, so it is that of their most mobile direction.
    const auto mass = [&](int first, double compliance) {
      double most = mobility(first, first);
      if constexpr (D == 3) {
        const Vec<2> spread{{0.5 * (most - mobility(first + 1, first + 1)), mobility(first, first + 1)}};
        most += norm(spread) - spread[0];
      }
      return most + compliance > 0 ? 1 / (most + compliance) : 0;
    };
    const double normal = mobility(0, 0) + (features.springs ? record[At(features).compliance] : 0);
    record[At::normal_mass] = normal > 0 ? 1 / normal : 0;
    record[At::slide_mass] = mass(1, features.ties ? record[At(features).slip_compliance] : 0);
    for (int k = 1; k < D; ++k) record[At::slide_couplings + k - 1] = mobility(k, 0);
    if (!features.rolls()) return;
    record[At::roll_mass] = mass(D, 0);
    for (int k = 0; k < (D - 1) * D; ++k) record[At::roll_couplings + k] = mobility(D + k / D, k % D);
  }

  // With the bodies' whole masses, so that it does not depend on how they were split. The record borrows
  // those, since sweeps may follow.
  [[nodiscard]] RIPRAP_KERNEL ErrorSums residual(Index c, const PointRecord<D>& record,
                                                 const RowValues<D>& speeds,
                                                 const RowValues<D>& impulse) const {
    const Vec<2> whole{{bodies.inverse_mass(carriers[c].a), bodies.inverse_mass(carriers[c].b)}};
    const Vec<2> split = split_masses(c);
    const bool is_split = whole[0] != split[0] || whole[1] != split[1];
    if (is_split) set_masses(record, whole);
    const RowValues<D> error = record.relax(speeds, impulse) - impulse;
    if (is_split) set_masses(record, split);
    return {(whole[0] + whole[1]) * dot(error, error), (whole[0] + whole[1]) * impulse[0] * impulse[0]};
  }
};

}  // namespace riprap
