// Linear triangles, quadrangles, tetrahedra and hexahedra: strains from nodal values, and forces from
// stresses. T is double for one Gauss point, or Four for four at once.
#pragma once

#include "kernels/fem/material.hpp"

namespace riprap {

// A triangle or tetrahedron is stored like a box whose last corners have no gradient, so one code runs both.
template <int D>
inline constexpr int corner_count = 1 << D;

template <int D>
struct Element {
  Index nodes[corner_count<D>];  // counted within its shape
  Index first_point;             // likewise
  Index point_count;
  Index material;
  Index first_four;  // no_index unless it is an elastic box with full integration

  [[nodiscard]] RIPRAP_KERNEL int corners() const { return point_count == 1 ? D + 1 : corner_count<D>; }
};

template <int D, class T = double>
struct GaussPoint {
  Vec<D, T> gradients[corner_count<D>];
  T volume;
};

template <int D, class T = double>
struct CornerValues {
  Vec<D, T> at[corner_count<D>];
};

// [i * D + j]: the derivative of component i along axis j.
template <int D, class T>
RIPRAP_KERNEL Vec<D * D, T> gradient_at(const GaussPoint<D, T>& point, const CornerValues<D>& values) {
  Vec<D * D, T> sum{};
  RIPRAP_UNROLL
  for (int i = 0; i < D; ++i) {
    RIPRAP_UNROLL
    for (int j = 0; j < D; ++j) {
      // The values are counted from the first corner's.
      sum[i * D + j] = values.at[1][i] * point.gradients[1][j];
      RIPRAP_UNROLL
      for (int c = 2; c < corner_count<D>; ++c) sum[i * D + j] += values.at[c][i] * point.gradients[c][j];
    }
  }
  return sum;
}

template <int D, class T>
RIPRAP_KERNEL Tensor<D, T> symmetric_part(const Vec<D * D, T>& g) {
  if constexpr (D == 2) {
    return {{g[0], g[3], T(0.0), 0.5 * (g[1] + g[2])}};
  } else {
    return {{g[0], g[4], g[8], 0.5 * (g[1] + g[3]), 0.5 * (g[5] + g[7]), 0.5 * (g[2] + g[6])}};
  }
}

// The square of the angle by which a displacement gradient turns the material.
template <int D, class T>
RIPRAP_KERNEL T squared_turn(const Vec<D * D, T>& g) {
  T sum = (g[1] - g[D]) * (g[1] - g[D]);
  if constexpr (D == 3) sum += (g[2] - g[6]) * (g[2] - g[6]) + (g[5] - g[7]) * (g[5] - g[7]);
  return 0.25 * sum;
}

template <int D, class T>
RIPRAP_KERNEL T determinant(const Vec<D * D, T>& m) {
  if constexpr (D == 2) {
    return m[0] * m[3] - m[1] * m[2];
  } else {
    return m[0] * (m[4] * m[8] - m[5] * m[7]) - m[1] * (m[3] * m[8] - m[5] * m[6]) +
           m[2] * (m[3] * m[7] - m[4] * m[6]);
  }
}

template <int D, class T>
RIPRAP_KERNEL T volume_ratio(Vec<D * D, T> displacement_gradient) {
  RIPRAP_UNROLL
  for (int i = 0; i < D; ++i) displacement_gradient[i * D + i] += 1.0;
  return determinant<D>(displacement_gradient);
}

// A field on one element, to be read as strain at its Gauss points.
template <int D, class T = double>
struct StrainField {
  const GaussPoint<D, T>* points;
  CornerValues<D> values;
  bool mean_dilatation;
  double dilatation = 0;

  // `read` gives the value at a corner, over the body's scale.
  template <class Read>
  RIPRAP_KERNEL StrainField(const GaussPoint<D, T>* of_points, Index point_count, bool averaged,
                            const Read& read)
      : points(of_points), values{}, mean_dilatation(std::is_same_v<T, double> && averaged) {
    Vec<D> first = read(0);
    RIPRAP_UNROLL
    for (int c = 1; c < corner_count<D>; ++c) values.at[c] = read(c) - first;
    if (!mean_dilatation) return;
    // Plastic flow keeps its volume, and a box that had to at every point could hardly deform.
    double volume = 0;
    for (Index q = 0; q < point_count; ++q) {
      dilatation += lane_sum(points[q].volume * trace(symmetric_part<D>(gradient(q))));
      volume += lane_sum(points[q].volume);
    }
    dilatation /= volume;
  }

  [[nodiscard]] RIPRAP_KERNEL Vec<D * D, T> gradient(Index q) const { return gradient_at(points[q], values); }

  [[nodiscard]] RIPRAP_KERNEL Tensor<D, T> strain_of(const Vec<D * D, T>& gradient) const {
    Tensor<D, T> strain = symmetric_part<D>(gradient);
    if (mean_dilatation) strain = plus_identity(strain, (dilatation - trace(strain)) * (1.0 / 3));
    return strain;
  }

  [[nodiscard]] RIPRAP_KERNEL Tensor<D, T> strain(Index q) const { return strain_of(gradient(q)); }
};

// With mean dilatation the pressure is uniform, so the plain gradients still give the right forces.
template <int D, class T>
RIPRAP_KERNEL void add_forces(const GaussPoint<D, T>& point, const Tensor<D, T>& stress, double weight,
                              CornerValues<D>& forces) {
  Tensor<D, T> weighted = (weight * point.volume) * stress;
  RIPRAP_UNROLL
  for (int c = 0; c < corner_count<D>; ++c) {
    Vec<D, T> force = applied<D>(weighted, point.gradients[c]);
    RIPRAP_UNROLL
    for (int i = 0; i < D; ++i) forces.at[c][i] += lane_sum(force[i]);
  }
}

}  // namespace riprap
