// A plane element that may stand for a ring about x = 0, whose hoop strain is then the zz strain.
#pragma once

#include "kernels/fem/stiffness.hpp"

namespace riprap::exact {

struct RingField {
  StrainField<2> plane;
  Vec<4> hoop_strains{};  // at each point
  double mean_hoop_strain = 0;

  [[nodiscard]] Tensor<2> strain(Index q) const {
    Tensor<2> sum = plane.strain(q);
    sum[2] += hoop_strains.entries[q];
    return plane.mean_dilatation ? plus_identity(sum, (mean_hoop_strain - hoop_strains.entries[q]) / 3) : sum;
  }
};

// Acts like an ElementRule.
struct RingRule {
  const GaussPoint<2>* points;
  const Vec<4>* hoops;  // at each point, the hoop strain for a unit of each corner's x; zero if plane
  Index point_count;
  bool mean_dilatation;

  template <class Read>
  [[nodiscard]] RingField field(const Read& read) const {
    RingField found{{points, point_count, mean_dilatation, read}};
    const Vec<4> outwards{{read(0)[0], read(1)[0], read(2)[0], read(3)[0]}};
    double volume = 0;
    for (Index q = 0; q < point_count; ++q) {
      found.hoop_strains.entries[q] = dot(hoops[q], outwards);
      found.mean_hoop_strain += points[q].volume * found.hoop_strains.entries[q];
      volume += points[q].volume;
    }
    found.mean_hoop_strain /= volume;
    return found;
  }

  void add_forces_at(Index q, const Tensor<2>& stress, double weight, CornerValues<2>& forces) const {
    add_forces(points[q], stress, weight, forces);
    for (int c = 0; c < 4; ++c) forces.at[c][0] += weight * points[q].volume * hoops[q][c] * stress[2];
  }
};

}  // namespace riprap::exact
