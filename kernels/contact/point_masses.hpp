// The masses of a point's rows in the Rigid format, and how the rows couple.
#pragma once

#include "kernels/solver/rigid_rows.hpp"

namespace riprap {

// For two sides with these inverse masses.
template <int D, class T = double>
struct RowMobility {
  const PointRecord<D, T>& record;
  T inverse_a;
  T inverse_b;

  // Between two rows.
  RIPRAP_KERNEL T operator()(int i, int j) const {
    const T of_rims = inverse_a * dot(record.turn(i, 0), record.turn(j, 0)) +
                      inverse_b * dot(record.turn(i, 1), record.turn(j, 1));
    return i == j && i < D ? of_rims + (inverse_a + inverse_b) : of_rims;
  }

  // One mass serves a pair of rows, so it is that of their most mobile direction.
  [[nodiscard]] RIPRAP_KERNEL T of_tangents(int first) const {
    T most = (*this)(first, first);
    if constexpr (D == 3) {
      const Vec<2, T> spread{{0.5 * (most - (*this)(first + 1, first + 1)), (*this)(first, first + 1)}};
      most += norm(spread) - spread[0];
    }
    return most;
  }
};

template <class T>
RIPRAP_KERNEL T mass_of(T mobility) {
  return mobility > 0 ? 1 / mobility : T{};
}

// `masses` is the record, or an array with its fields.
template <int D, class T, class Masses>
RIPRAP_KERNEL void find_masses(const PointRecord<D, T>& record, T inverse_a, T inverse_b, Masses& masses) {
  using At = PointFields<D>;
  const ContactFeatures& features = record.record.features;
  const At at(features);
  const RowMobility<D, T> mobility{record, inverse_a, inverse_b};
  masses[At::normal_mass] = mass_of(mobility(0, 0) + (features.springs ? record[at.compliance] : T{}));
  masses[At::slide_mass] =
      mass_of(mobility.of_tangents(1) + (features.ties ? record[at.slip_compliance] : T{}));
  RIPRAP_UNROLL
  for (int k = 1; k < D; ++k) masses[At::slide_couplings + k - 1] = mobility(k, 0);
  if (!features.rolls()) return;
  masses[At::roll_mass] =
      mass_of(mobility.of_tangents(D) + (features.ties ? record[at.roll_compliance] : T{}));
  RIPRAP_UNROLL
  for (int k = 0; k < (D - 1) * D; ++k) masses[At::roll_couplings + k] = mobility(D + k / D, k % D);
  if constexpr (D == 3) {
    masses[At::twist_mass] = mass_of(mobility(5, 5) + (features.ties ? record[at.twist_compliance] : T{}));
    RIPRAP_UNROLL
    for (int k = 0; k < 5; ++k) masses[At::twist_couplings + k] = mobility(5, k);
  }
}

}  // namespace riprap
