// Gives each touch its law before the sweeps, and checks it after them.
#pragma once

#include "kernels/contact/audit.hpp"
#include "kernels/contact/mesh_coupling.hpp"
#include "kernels/contact/slice_stress.hpp"
#include "kernels/contact/wall_loads.hpp"

namespace riprap {

template <int D>
struct TouchSet {
  ContactPoint<D>* touches;
  const PointSource<D>* sources;
  const Index* row_of_end;
  const RowSpeeds* speeds;
  Index rows_per_side;
  const LawParameters* laws;
  double time_step;
  double theta;

  [[nodiscard]] RIPRAP_KERNEL RowSpeeds both_sides(Index t, Index k) const {
    const RowSpeeds& a = speeds[row_of_end[2 * std::size_t{t}] + k];
    const RowSpeeds& b = speeds[row_of_end[2 * std::size_t{t} + 1] + k];
    return {a.before + b.before, a.free + b.free, a.driven_before + b.driven_before,
            a.own_mobility + b.own_mobility, a.split_mobility + b.split_mobility};
  }

  [[nodiscard]] RIPRAP_KERNEL RowMasses masses(Index t, double compliance, bool split) const {
    double mobilities[3]{};
    for (Index k = 0; k < rows_per_side; ++k) {
      RowSpeeds sums = both_sides(t, k);
      double& mobility = mobilities[(k + D - 2) / (D - 1)];
      mobility = larger(mobility, split ? sums.split_mobility : sums.own_mobility);
    }
    // Two sides that are both held along the normal pass no force.
    if (!(mobilities[0] + compliance > 0)) return {};
    // The floor lets friction build up on a node that is driven along the surface.
    const double floor = 0.01 * (mobilities[0] + compliance);
    return {{1 / (mobilities[0] + compliance), 1 / larger(mobilities[1], floor),
             1 / larger(mobilities[2], floor)},
            mobilities[0]};
  }
};

// Items: touches.
template <int D>
struct BuildTouchTerms {
  TouchSet<D> set;
  DeformableRows<D> problem;

  RIPRAP_KERNEL void operator()(Index t) const {
    ContactPoint<D>& touch = set.touches[t];
    const LawParameters& law = set.laws[set.sources[t].laws];
    const double h = set.time_step;
    NormalRule rule =
        Laws::rule(law, Approach{touch.gap, set.both_sides(t, 0).before, touch.radius, h, set.theta});

    DeformableContact<D> terms{};
    // The rows of meshed bodies come before those of slots.
    const Index end = 2 * t;
    terms.rows[0] = smaller(set.row_of_end[end], set.row_of_end[end + 1]);
    terms.rows[1] = larger(set.row_of_end[end], set.row_of_end[end + 1]);
    const Index first_slot_row = problem.layout->group_count * group_rows;
    terms.slot = terms.rows[1] < first_slot_row
                     ? no_index
                     : problem.runs[(terms.rows[1] - first_slot_row) / set.rows_per_side].slot;
    terms.masses = set.masses(t, rule.compliance, true);
    terms.compliance = rule.compliance;
    terms.friction[0] = law.friction;
    terms.friction[1] = law.rolling_friction;

    ContactForce<D> guess{};
    if (terms.masses.of[0] > 0) guess = starting_force(law, set.sources[t].last, touch.gap, touch.radius);
    if (set.sources[t].solved != 0) guess = touch.force;
    touch.force.pull = guess.pull;
    terms.pull = h * guess.pull;
    const ContactAxes<D> axes(touch.normal);
    for (Index k = 0; k < set.rows_per_side; ++k) {
      terms.bias[k] = set.both_sides(t, k).free + (k == 0 ? rule.bias : 0);
      const double force = k == 0 ? guess.push
                                  : (k < D ? dot(cross(guess.slide, touch.normal), axes.linear[k])
                                           : dot(guess.roll, axes.rolling(k - D)));
      terms.impulses[0][k] = terms.impulses[1][k] = h * force;
      for (int side = 0; side < 2; ++side) {
        problem.impulses[terms.rows[side] + k] = h * force - (k == 0 ? terms.pull : 0);
        problem.speeds[1][terms.rows[side] + k] = 0;
      }
    }
    problem.terms[t] = terms;
  }
};

template <int D>
struct TouchSums {
  ContactSums<D> contacts;
  Index sunk = no_index;  // a touch whose site is passing through its facet

  RIPRAP_KERNEL void merge(const TouchSums& other) {
    contacts.merge(other.contacts);
    sunk = smaller(sunk, other.sunk);
  }
};

// Items: touches. It may run several times in a step, so it leaves the gap as it found it.
template <int D>
struct AuditTouches {
  using Result = TouchSums<D>;

  TouchSet<D> set;
  DeformableRows<D> problem;
  const Slot<D>* slots;
  int bank;
  double* openings;

  RIPRAP_KERNEL Result operator()(Index t) const {
    if (set.rows_per_side == 1) return audit<Friction::none>(t);
    return set.rows_per_side == D ? audit<Friction::sliding>(t) : audit<Friction::rolling>(t);
  }

 private:
  template <Friction F>
  [[nodiscard]] RIPRAP_KERNEL Result audit(Index t) const {
    constexpr int rows = touch_rows<D, F>;
    ContactPoint<D>& touch = set.touches[t];
    const DeformableContact<D>& terms = problem.terms[t];
    const double h = set.time_step;
    Vec<rows> impulse{};
    for (int k = 0; k < rows; ++k) impulse[k] = terms.impulses[bank][k];
    Vec<rows> speeds = problem.template speeds_of<F>(terms, slots, bank, 0);
    RowMasses masses = set.masses(t, terms.compliance, false);
    Vec<rows> error = relax_touch<F>(terms, masses, speeds, impulse) - impulse;

    Result result;
    ContactSums<D>& sums = result.contacts;
    sums.residual = {masses.normal_mobility * dot(error, error),
                     masses.normal_mobility * impulse[0] * impulse[0]};
    sums.contacts = 1;
    const ContactAxes<D> axes(touch.normal);
    ContactForce<D> force{impulse[0] / h, touch.force.pull, {}, {}};
    double opening_after = 0;
    for (int k = 0; k < rows; ++k) {
      RowSpeeds known = set.both_sides(t, k);
      const double after = speeds[k] - terms.bias[k] + known.free;
      const double mean_speed = 0.5 * (known.before + after);
      if (k == 0) {
        opening_after = after;
      } else if (k < D && impulse[0] > 0) {
        force.slide += (impulse[k] / h) * cross(touch.normal, axes.linear[k < D ? k : 0]);
        sums.work.lost_in_sliding -= impulse[k] * mean_speed;
      } else if (impulse[0] > 0) {
        force.roll += (impulse[k] / h) * axes.rolling(k < D ? 0 : k - D);
        sums.work.lost_in_rolling -= impulse[k] * mean_speed;
      }
      if (terms.slot != no_index) {
        const RowSpeeds& wall = set.speeds[terms.rows[1] + k];
        sums.work.by_drives -=
            (k == 0 ? impulse[k] - terms.pull : impulse[k]) * 0.5 * (wall.driven_before + wall.free);
      }
    }
    touch.force = force;
    openings[t] = 0.5 * h * opening_after;
    add_normal_work(set.laws[set.sources[t].laws],
                    NormalStep{touch.gap, touch.radius, set.both_sides(t, 0).before, opening_after, h,
                               terms.compliance, set.theta},
                    force, sums);
    sums.moment = outer(force.on_a(touch.normal), touch.branch());
    sums.push_moment = force.push * larger(norm(touch.branch()), touch.radius);
    if (force.push > 0 && touch.gap + h * opening_after < 0.9 * set.sources[t].sink_gap) result.sunk = t;
    return result;
  }
};

// Items: touches. What is kept and reported is the gap at the end of the step.
template <int D>
struct AdvanceGaps {
  const double* openings;
  ContactPoint<D>* touches;

  RIPRAP_KERNEL void operator()(Index t) const { touches[t].gap += openings[t]; }
};

// Teams: walls.
template <int D>
struct TallyWallTouches {
  using Result = WallLoad<D>;

  Bodies<D> bodies;
  Index solid_count;
  const Index* first_side;
  Index side_count;
  const Key* owners;
  const Index* ends;
  const Index* slot_body;
  const ContactPoint<D>* touches;
  WallLoad<D>* impulses;

  [[nodiscard]] RIPRAP_KERNEL Index size(Index) const { return side_count - first_side[solid_count]; }

  [[nodiscard]] RIPRAP_KERNEL Result item(Index w, Index k) const {
    const Index side = first_side[solid_count] + k;
    if (slot_body[owners[side] - solid_count] != bodies.grain_count + w) return {};
    const ContactPoint<D>& touch = touches[ends[side] / 2];
    // A grain glued to the wall is side a.
    Vec<D> on_wall =
        (ends[side] % 2 == 0 ? bodies.time_step : -bodies.time_step) * touch.force.on_a(touch.normal);
    return {-dot(on_wall, bodies.walls[w].normal), on_wall};
  }

  RIPRAP_KERNEL void finish(Index w, const Result& sum) const { impulses[w].merge(sum); }
};

// Items: ledgers, as in TallySliceStress.
template <int D>
struct TallyTouchStress {
  const ContactPoint<D>* touches;
  Index touch_count;
  double time_step;
  Slicing slicing;
  Index ledger_count;
  Vec<D * D>* moment_impulses;

  RIPRAP_KERNEL void operator()(Index ledger) const {
    for (Index t = ledger; t < touch_count; t += ledger_count) {
      const ContactPoint<D>& touch = touches[t];
      slicing.add_branch(time_step * touch.force.on_a(touch.normal), touch.branch(),
                         touch.point[D - 1] - touch.levers[0][D - 1],
                         moment_impulses + ledger * slicing.count);
    }
  }
};

}  // namespace riprap
