// What passes between a row format and the work that is written once for all formats: build.hpp, audit.hpp
// and tallies.hpp. A format is a view of one step's contacts, numbered from zero, with these members:
//
//   lay_out(c)                  gives the contact its rows; false if it is left out of this step
//   law(c), last_history(c)     and `history`, where the next goes
//   approach(c)                 an Approach, or something derived from it
//   write(c, approach, rule, guess)
//   is_idle(c, count)           true if it adds nothing to any sum, but perhaps to this count
//   read(c)                     a Reading; it also keeps the force
//   carries(c), carried(c)      for the tallies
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
};

template <int D>
struct Reading {
  Outcome<D> step;
  RelativeMotion<D> imposed;  // the speeds that turning walls and the cell give it, before plus after
  double drive_work;          // of walls that carry its ends
  ErrorSums residual;
  Vec<D> branch;
  double length;  // of the branch, as the test for rest takes it
  Index id;       // of side a
};

template <int D>
struct Carried {
  ContactForce<D> force;
  Vec<D> normal;
  Vec<D> branch;
  double height;  // of its end on side a
};

template <int D>
RIPRAP_KERNEL Carried<D> carried_by(const ContactPoint<D>& point) {
  return {point.force, point.normal, point.branch(), point.point[D - 1] - point.levers[0][D - 1]};
}

// The directions of a contact's rows: the normal, then the tangents, then the axes of rolling.
template <int D>
struct ContactAxes {
  Vec<D> linear[D];

  RIPRAP_KERNEL explicit ContactAxes(const Vec<D>& normal) {
    linear[0] = normal;
    if constexpr (D == 2) {
      linear[1] = {{-normal[1], normal[0]}};
    } else {
      Vec<3> side = cross(normal, unit_vector<3>(::fabs(normal[0]) < 0.7 ? 0 : 1));
      linear[1] = (1 / norm(side)) * side;
      linear[2] = cross(normal, linear[1]);
    }
  }

  [[nodiscard]] RIPRAP_KERNEL Spin<D> rolling([[maybe_unused]] Index k) const {
    if constexpr (D == 2) {
      return {{1}};
    } else {
      return linear[k + 1];
    }
  }

  [[nodiscard]] RIPRAP_KERNEL RowValues<D> rows(double normal, const Spin<D>& slip,
                                                const Spin<D>& roll) const {
    RowValues<D> values{{normal}};
    RIPRAP_UNROLL
    for (int k = 0; k < D - 1; ++k) {
      values[1 + k] = dot(cross(slip, linear[0]), linear[1 + k]);
      values[D + k] = dot(roll, rolling(k));
    }
    return values;
  }

  [[nodiscard]] RIPRAP_KERNEL RelativeMotion<D> motion(const RowValues<D>& values) const {
    RelativeMotion<D> sum{values[0], {}, {}};
    RIPRAP_UNROLL
    for (int k = 0; k < D - 1; ++k) {
      sum.slip += values[1 + k] * cross(linear[0], linear[1 + k]);
      sum.roll += values[D + k] * rolling(k);
    }
    return sum;
  }

  // `pull` is the one that the rule gave.
  [[nodiscard]] RIPRAP_KERNEL ContactForce<D> force(RowValues<D> impulses, double pull,
                                                    double time_step) const {
    RIPRAP_UNROLL
    for (int k = 0; k < 2 * D - 1; ++k) impulses[k] /= time_step;
    RelativeMotion<D> sum = motion(impulses);
    return {larger(sum.normal, 0.0), pull + larger(-sum.normal, 0.0), sum.slip, sum.roll};
  }
};

}  // namespace riprap
