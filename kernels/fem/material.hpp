// Isotropic elasticity, and von Mises plasticity with linear isotropic hardening.
#pragma once

#include "kernels/core/four.hpp"

namespace riprap {

// A symmetric tensor: xx, yy, zz, xy, and in 3D yz, xz. Shear entries are the tensor's own, not doubled.
template <int D, class T = double>
using Tensor = Vec<D == 2 ? 4 : 6, T>;

template <int N, class T>
RIPRAP_KERNEL T trace(const Vec<N, T>& t) {
  return t[0] + t[1] + t[2];
}

template <int N, class T>
RIPRAP_KERNEL T contract(const Vec<N, T>& a, const Vec<N, T>& b) {
  T shear = a[3] * b[3];
  RIPRAP_UNROLL
  for (int i = 4; i < N; ++i) shear += a[i] * b[i];
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + 2.0 * shear;
}

template <int N, class T>
RIPRAP_KERNEL Vec<N, T> plus_identity(Vec<N, T> t, const T& factor) {
  RIPRAP_UNROLL
  for (int i = 0; i < 3; ++i) t[i] += factor;
  return t;
}

template <int N>
RIPRAP_KERNEL Vec<N> deviator(const Vec<N>& t) {
  return plus_identity(t, trace(t) * (-1.0 / 3));
}

template <int N>
RIPRAP_KERNEL double von_mises(const Vec<N>& stress) {
  Vec<N> s = deviator(stress);
  return square_root(1.5 * contract(s, s));
}

template <int D, class T>
RIPRAP_KERNEL Vec<D, T> applied(const Tensor<D, T>& t, const Vec<D, T>& v) {
  if constexpr (D == 2) {
    return {{t[0] * v[0] + t[3] * v[1], t[3] * v[0] + t[1] * v[1]}};
  } else {
    return {{t[0] * v[0] + t[3] * v[1] + t[5] * v[2], t[3] * v[0] + t[1] * v[1] + t[4] * v[2],
             t[5] * v[0] + t[4] * v[1] + t[2] * v[2]}};
  }
}

template <int D>
struct PlasticState {
  Tensor<D> strain;
  double accumulated;
};

struct SolidMaterial {
  double lame;
  double shear;
  double thinning;  // in plane stress, minus the elastic zz strain per unit of xx + yy
  double yield;     // infinite for an elastic material
  double hardening;
  double damping_time;
  bool plane_stress;
  bool mean_dilatation;
  double expansion = 0;

  [[nodiscard]] RIPRAP_KERNEL bool can_yield() const { return yield < infinity; }

  // The material in plane strain that has the same elastic stresses in the plane. For a sheet it is finite
  // even at a Poisson's ratio of one half.
  [[nodiscard]] RIPRAP_KERNEL SolidMaterial as_plane_strain() const {
    SolidMaterial same = *this;
    if (plane_stress) same.lame = 2 * shear * thinning;
    same.plane_stress = false;
    return same;
  }

  template <int N, class T>
  [[nodiscard]] RIPRAP_KERNEL Vec<N, T> elastic_stress(Vec<N, T> strain) const {
    if (plane_stress) strain[2] = -thinning * (strain[0] + strain[1]);
    return hooke(strain);
  }

  template <int N>
  [[nodiscard]] RIPRAP_KERNEL double energy_density(const Vec<N>& stress) const {
    Vec<N> s = deviator(stress);
    return trace(stress) * trace(stress) / (18 * lame + 12 * shear) + contract(s, s) / (4 * shear);
  }

  // The radial return. It moves `state` on to this strain.
  template <int D>
  RIPRAP_KERNEL Tensor<D> stress(const Tensor<D>& strain, PlasticState<D>& state) const {
    Tensor<D> elastic = strain - state.strain;
    if (plane_stress) elastic[2] = -thinning * (elastic[0] + elastic[1]);
    const double limit = yield + hardening * state.accumulated;
    for (int round = 0;; ++round) {
      Tensor<D> trial = hooke(elastic);
      const double equivalent = von_mises(trial);
      if (!(equivalent > limit)) return trial;
      const double flow = (equivalent - limit) / (3 * shear + hardening);
      Tensor<D> direction = (1.5 / equivalent) * deviator(trial);
      Tensor<D> returned = trial - (2 * shear * flow) * direction;
      constexpr int most_rounds = 40;
      if (!plane_stress || round == most_rounds || ::fabs(returned[2]) <= 1e-12 * equivalent) {
        state.strain += flow * direction;
        state.accumulated += flow;
        return returned;
      }
      // Newton's method on the zz strain, until the zz stress is gone.
      const double softening = flow / equivalent;
      elastic[2] -= returned[2] / (lame + 2 * shear - 4 * shear * shear * softening -
                                   4 * shear * shear * (1 / (3 * shear + hardening) - softening) *
                                       direction[2] * direction[2]);
    }
  }

 private:
  template <int N, class T>
  [[nodiscard]] RIPRAP_KERNEL Vec<N, T> hooke(const Vec<N, T>& strain) const {
    return plus_identity((2 * shear) * strain, lame * trace(strain));
  }
};

}  // namespace riprap
