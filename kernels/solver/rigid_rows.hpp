// The Rigid format: a contact between any rigid bodies, or a bond, as the solver sees it. T is a number or a
// vector of lanes.
//
// It has a row for the normal, for each tangent and, with rolling friction, for rolling and twist. A row
// says how each side's rim enters its speed, and so what its impulse does to that rim.
#pragma once

#include "kernels/solver/row_store.hpp"

namespace riprap {

template <int D>
struct PointFields {
  static constexpr int spins = spin_size<D>;
  static constexpr int axes = 0;  // the normal and, in 3D, one tangent
  static constexpr int normal_mass = D * (D - 1);
  static constexpr int slide_mass = normal_mass + 1;
  static constexpr int friction = slide_mass + 1;
  static constexpr int slide_couplings = friction + 1;  // to the normal
  static constexpr int first_row = slide_couplings + D - 1;

  // Within a row. The turns of a and of b come first, and the impulse has two banks.
  static constexpr int bias = 2 * spins;
  static constexpr int impulses = bias + 1;
  static constexpr int row_size = impulses + 2;

  // With rolling friction only.
  static constexpr int roll_mass = first_row + most_rows<D> * row_size;
  static constexpr int rolling_friction = roll_mass + 1;
  static constexpr int roll_couplings = rolling_friction + 1;  // [axis][row]
  static constexpr int twist_mass = roll_couplings + (D - 1) * D;
  static constexpr int twisting_friction = twist_mass + 1;
  static constexpr int twist_couplings = twisting_friction + 1;  // to all other rows
  static constexpr int rolling_end = D == 2 ? twist_mass : twist_couplings + 5;

  int compliance;
  int tension_limit;
  int shear_limit;
  int slip_compliance;
  int roll_limit;
  int roll_compliance;
  int twist_compliance;
  int branch;
  int count;

  RIPRAP_KERNEL explicit PointFields(const ContactFeatures& features)
      : compliance(features.rolls() ? rolling_end : first_row + D * row_size),
        tension_limit(compliance + (features.springs ? 1 : 0)),
        shear_limit(tension_limit + 1),
        slip_compliance(shear_limit + 1),
        roll_limit(slip_compliance + 1),
        roll_compliance(roll_limit + 1),
        twist_compliance(roll_compliance + 1),
        branch(tension_limit + (features.ties ? (features.rolls() ? 6 : 3) : 0)),
        count(branch + (features.cell ? D : 0)) {}
};

template <int D, class T = double>
using RowValues = Vec<most_rows<D>, T>;

template <int D, class T = double>
struct PointRecord {
  using At = PointFields<D>;

  const ContactRecord<D, T>& record;

  [[nodiscard]] RIPRAP_KERNEL T& operator[](int field) const {
    return *reinterpret_cast<T*>(record.first_field + static_cast<std::size_t>(field) * record.width);
  }
  [[nodiscard]] RIPRAP_KERNEL T& of_row(int row, int field) const {
    return (*this)[At::first_row + row * At::row_size + field];
  }
  [[nodiscard]] RIPRAP_KERNEL bool has_row(int row) const { return row < D || record.features.rolls(); }

  template <int N>
  [[nodiscard]] RIPRAP_KERNEL Vec<N, T> vector(int first) const {
    Vec<N, T> v{};
    RIPRAP_UNROLL
    for (int i = 0; i < N; ++i) v[i] = (*this)[first + i];
    return v;
  }

  [[nodiscard]] RIPRAP_KERNEL Spin<D, T> turn(int row, int side) const {
    return vector<At::spins>(At::first_row + row * At::row_size + side * At::spins);
  }

  [[nodiscard]] RIPRAP_KERNEL Vec<D, Vec<D, T>> axes() const {
    Vec<D, T> normal = vector<D>(At::axes);
    if constexpr (D == 2) {
      return {{normal, {{-normal[1], normal[0]}}}};
    } else {
      Vec<D, T> tangent = vector<D>(At::axes + D);
      return {{normal, tangent, cross(normal, tangent)}};
    }
  }

  [[nodiscard]] RIPRAP_KERNEL RowValues<D, T> impulses(int bank) const {
    RowValues<D, T> values{};
    RIPRAP_UNROLL
    for (int k = 0; k < most_rows<D>; ++k) {
      if (has_row(k)) values[k] = of_row(k, At::impulses + bank);
    }
    return values;
  }

  // With their biases.
  [[nodiscard]] RIPRAP_KERNEL RowValues<D, T> speeds(const Vec<D, Vec<D, T>>& along,
                                                     const Motion<D, T>& motion) const {
    Spin<D, T> rim_a = motion.rim_spins - motion.rim_spin_b;
    RowValues<D, T> values{};
    RIPRAP_UNROLL
    for (int k = 0; k < most_rows<D>; ++k) {
      if (!has_row(k)) continue;
      values[k] = dot(turn(k, 0), rim_a) + dot(turn(k, 1), motion.rim_spin_b);
      values[k] +=
          k < D ? dot(along[k < D ? k : 0], motion.velocity) + of_row(k, At::bias) : of_row(k, At::bias);
    }
    return values;
  }

  [[nodiscard]] RIPRAP_KERNEL Kick<D, T> kick(const Vec<D, Vec<D, T>>& along,
                                              const RowValues<D, T>& change) const {
    Kick<D, T> sum{change[0] * along[0], change[0] * turn(0, 0), change[0] * turn(0, 1)};
    RIPRAP_UNROLL
    for (int k = 1; k < most_rows<D>; ++k) {
      if (!has_row(k)) continue;
      if (k < D) sum.linear += change[k] * along[k < D ? k : 0];
      sum.rim_a += change[k] * turn(k, 0);
      sum.rim_b += change[k] * turn(k, 1);
    }
    return sum;
  }

  // The normal, then sliding, rolling and twist, each seeing what those before did. The fixed point is exact
  // Coulomb friction, however they couple. `masses` holds the fields of masses and couplings, as the record
  // does.
  template <class Masses>
  [[nodiscard]] RIPRAP_KERNEL RowValues<D, T> relax(RowValues<D, T> speed, const RowValues<D, T>& old,
                                                    const Masses& masses) const {
    const At at(record.features);
    RowValues<D, T> next{};
    Vec<D - 1, T> wanted{};
    T limit{};
    if (record.features.springs) speed[0] += (*this)[at.compliance] * old[0];
    if (record.features.ties) {
      next[0] = larger(old[0] - masses[At::normal_mass] * speed[0], T{} - (*this)[at.tension_limit]);
      limit = (*this)[At::friction] * larger(next[0], T{}) + (*this)[at.shear_limit];
      RIPRAP_UNROLL
      for (int k = 1; k < D; ++k) speed[k] += (*this)[at.slip_compliance] * old[k];
    } else {
      next[0] = larger(old[0] - masses[At::normal_mass] * speed[0], T{});
      limit = (*this)[At::friction] * next[0];
    }
    RIPRAP_UNROLL
    for (int k = 1; k < D; ++k)
      wanted[k - 1] = old[k] - masses[At::slide_mass] *
                                   (speed[k] + masses[At::slide_couplings + k - 1] * (next[0] - old[0]));
    wanted = clamp_length(wanted, limit);
    RIPRAP_UNROLL
    for (int k = 1; k < D; ++k) next[k] = wanted[k - 1];
    if (record.features.rolls()) relax_rolling(speed, old, masses, next);
    return next;
  }

 private:
  template <class Masses>
  RIPRAP_KERNEL void relax_rolling(RowValues<D, T>& speed, const RowValues<D, T>& old, const Masses& masses,
                                   RowValues<D, T>& next) const {
    const At at(record.features);
    Vec<D - 1, T> wanted{};
    T limit{};
    if (record.features.ties) {
      limit = (*this)[at.roll_limit];
      RIPRAP_UNROLL
      for (int k = D; k < most_rows<D>; ++k)
        speed[k] += (*this)[k < 2 * D - 1 ? at.roll_compliance : at.twist_compliance] * old[k];
    }
    RIPRAP_UNROLL
    for (int k = 0; k < D - 1; ++k) {
      RIPRAP_UNROLL
      for (int j = 0; j < D; ++j) speed[D + k] += masses[At::roll_couplings + k * D + j] * (next[j] - old[j]);
      wanted[k] = old[D + k] - masses[At::roll_mass] * speed[D + k];
    }
    wanted = clamp_length(wanted, (*this)[At::rolling_friction] * larger(next[0], T{}) + limit);
    RIPRAP_UNROLL
    for (int k = 0; k < D - 1; ++k) next[D + k] = wanted[k];
    if constexpr (D == 3) {
      RIPRAP_UNROLL
      for (int j = 0; j < 5; ++j) speed[5] += masses[At::twist_couplings + j] * (next[j] - old[j]);
      Vec<1, T> twist{{old[5] - masses[At::twist_mass] * speed[5]}};
      next[5] = clamp_length(twist, (*this)[At::twisting_friction] * larger(next[0], T{}) + limit)[0];
    }
  }
};

}  // namespace riprap
