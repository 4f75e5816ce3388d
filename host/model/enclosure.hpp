// The space a sample fills: inside its walls and periods, and out to its last grain where it is open.
#pragma once

#include "host/model/state.hpp"
#include "host/scene/scene.hpp"

namespace riprap {

// What strain is measured from.
template <int D>
struct BoxPose {
  Vec<D> size{};       // along each axis, through the centre
  Vec<D * D> tilt{};   // [i * D + j]: dx_i/dx_j along the faces that bound axis i
  Vec<D * D> slide{};  // [i * D + j]: x_i of the upper wall of axis j, less that of the lower
  double volume = 0;   // only in a vessel or a membrane, where the sizes do not give it
};

// A vessel between two heights.
struct Storey {
  double low;
  double high;
  double area;  // its mean
};

// Volumes and areas are per unit depth in 2D.
template <int D>
struct Enclosure {
  double volume = 0;
  Box<D> bounds;
  BoxPose<D> pose;
  std::vector<double> wall_areas;
  std::vector<std::vector<Vec<D>>> wall_outlines;  // two ends in 2D, a polygon in 3D
  std::vector<Storey> storeys;                     // none for a prism

  [[nodiscard]] double volume_between(double low, double high) const {
    if (storeys.empty()) return volume / bounds.size()[D - 1] * (high - low);
    double sum = 0;
    for (const Storey& storey : storeys)
      sum += storey.area * std::max(std::min(high, storey.high) - std::max(low, storey.low), 0.0);
    return sum;
  }
};

// With `within_bounds`, the shape is also cut to `grain_bounds` where walls close it.
template <int D>
Enclosure<D> enclosure_of(const std::vector<WallState<D>>& walls, const Period<D>& period,
                          const Box<D>& grain_bounds, bool within_bounds = false);

template <int D>
Box<D> bounds_of(const std::vector<Grain<D>>& grains);

template <int D>
struct Strain {
  Vec<D> axial{};     // shortening over the starting size
  Spin<D> shear{};    // engineering shear: xy, and in 3D also xz and yz
  double volume = 0;  // its loss over what it was

  [[nodiscard]] double largest() const;
};

inline constexpr int shear_axes[3][2] = {{0, 1}, {0, 2}, {1, 2}};

template <int D>
Strain<D> strain_between(const BoxPose<D>& start, const BoxPose<D>& now);

}  // namespace riprap
