// What passes between a row format and the work that is written once for all formats: build.hpp, audit.hpp
// and tallies.hpp. A format is a view of one step's contacts, numbered from zero, with these members:
//
//   contact_at(item)            the contact that a kernel's item stands for, or no_index
//   lay_out(c)                  writes what its rows take from the geometry
//   law(c), last_history(c), next_history(c)
//   approach(c)                 an Approach, or something derived from it
//   write(c, approach, rule, guess)
//   is_idle(c, count)           true if it adds nothing to any sum, but perhaps to this count
//   read(c)                     a Reading; it also keeps the force
//   carries(c), carried(c), sides_of(c)   for the tallies
//   heat, keep_loss(c, loss), heat_ends(c), bridge(c)   for heat_links.hpp
//   wall_end_count(w), wall_end(w, k)   2 c + side for the contacts that a wall may have, or no_index
#pragma once

#include "kernels/bodies/period.hpp"
#include "kernels/collision/contact_point.hpp"
#include "kernels/laws/history.hpp"
#include "kernels/laws/law.hpp"
#include "kernels/solver/control.hpp"
#include "kernels/solver/rigid_rows.hpp"

namespace riprap {

// What the sweeps have left.
template <int D>
struct Solved {
  int bank;
  Vec<D> rate_changes;  // of a cell under stress
  Gradient<D> flow;     // with those
  // That loads give a body, where each impact is timed closely. Negative elsewhere.
  double acceleration;
};

template <int D, class T = double>
struct Reading {
  Outcome<D, T> step;
  RelativeMotion<D, T> imposed;  // the speeds that turning walls and the cell give it, before plus after
  T drive_work;                  // of walls that carry its ends
  ErrorSumsOf<T> residual;
  T mobility;    // by which that is weighted
  T compliance;  // as in NormalRule
  Vec<D, T> branch;
  T length;       // of the branch, as the test for rest takes it
  Counter<T> id;  // of side a
};

// As in Approach, and at most `most`. Anything far smaller is noise.
template <class T>
RIPRAP_KERNEL T drift_of(T gap, T foreseen_overlap, double most) {
  const T unforeseen = -gap - foreseen_overlap;
  return unforeseen > 1e-6 * most ? smaller(unforeseen, in_every_lane<T>(most)) : T{};
}

template <int D, class T = double>
struct Carried {
  ContactForce<D, T> force;
  Vec<D, T> normal;
  Vec<D, T> branch;
  T height;  // of its end on side a
};

template <int D, class T>
RIPRAP_KERNEL Carried<D, T> carried_by(const ContactPoint<D, T>& point) {
  return {point.force, point.normal, point.branch(), point.point[D - 1] - point.levers[0][D - 1]};
}

// Where a contact acts on its two bodies.
template <int D>
struct ContactSides {
  Index parts[2];  // the grains or the wall; no_index for a meshed body
  Vec<D> levers[2];
  Vec<D> point;
  double radius;  // effective
};

// The directions of a contact's rows: the normal, then the tangents, then the axes of rolling and of twist.
template <int D, class T = double>
struct ContactAxes {
  Vec<D, Vec<D, T>> linear;

  RIPRAP_KERNEL explicit ContactAxes(const Vec<D, Vec<D, T>>& known) : linear(known) {}
  RIPRAP_KERNEL explicit ContactAxes(const Vec<D, T>& normal) : linear{{normal}} {
    if constexpr (D == 2) {
      linear[1] = {{-normal[1], normal[0]}};
    } else {
      Vec<3, T> side = where(magnitude(normal[0]) < 0.7, Vec<3, T>{{T{}, normal[2], -normal[1]}},
                             Vec<3, T>{{-normal[2], T{}, normal[0]}});
      linear[1] = (1 / norm(side)) * side;
      linear[2] = cross(normal, linear[1]);
    }
  }

  [[nodiscard]] RIPRAP_KERNEL Spin<D, T> rolling([[maybe_unused]] int k) const {
    if constexpr (D == 2) {
      return {{in_every_lane<T>(1)}};
    } else {
      return k == 2 ? linear[0] : linear[k + 1];
    }
  }

  // The normal times a tangent, by which slips and their forces are given.
  [[nodiscard]] RIPRAP_KERNEL Spin<D, T> sliding([[maybe_unused]] int k) const {
    if constexpr (D == 2) {
      return {{in_every_lane<T>(1)}};
    } else {
      return k == 0 ? linear[2] : -1.0 * linear[1];
    }
  }

  [[nodiscard]] RIPRAP_KERNEL RowValues<D, T> rows(T normal, const Spin<D, T>& slip,
                                                   const Spin<D, T>& roll) const {
    RowValues<D, T> values{{normal}};
    RIPRAP_UNROLL
    for (int k = 0; k < D - 1; ++k) values[1 + k] = dot(slip, sliding(k));
    RIPRAP_UNROLL
    for (int k = 0; k < spin_size<D>; ++k) values[D + k] = dot(roll, rolling(k));
    return values;
  }

  [[nodiscard]] RIPRAP_KERNEL RelativeMotion<D, T> motion(const RowValues<D, T>& values,
                                                          bool rolls = true) const {
    RelativeMotion<D, T> sum{values[0], Spin<D, T>{}, Spin<D, T>{}};
    RIPRAP_UNROLL
    for (int k = 0; k < D - 1; ++k) sum.slip += values[1 + k] * sliding(k);
    if (!rolls) return sum;
    RIPRAP_UNROLL
    for (int k = 0; k < spin_size<D>; ++k) sum.roll += values[D + k] * rolling(k);
    return sum;
  }

  // `pull` is the one that the rule gave.
  [[nodiscard]] RIPRAP_KERNEL ContactForce<D, T> force(const RowValues<D, T>& impulses, T pull,
                                                       double time_step, bool rolls = true) const {
    RelativeMotion<D, T> sum = motion((1 / time_step) * impulses, rolls);
    return {larger(sum.normal, T{}), pull + larger(-sum.normal, T{}), sum.slip, sum.roll};
  }
};

}  // namespace riprap
