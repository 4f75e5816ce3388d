// Wind, water and the Earth's turning, on floes in the plane.
#pragma once

#include "kernels/bodies/shape.hpp"

namespace riprap {

// A fluid during one step. Outside its grid it is as at the nearest edge.
struct Fluid {
  double drag;              // density * drag coefficient
  const Vec<2>* frames[2];  // [y][x], before and after mid-step
  double blend;
  Vec<2> low;
  Vec<2> inverse_spacing;
  Index counts[2];

  [[nodiscard]] RIPRAP_KERNEL Vec<2> at(const Vec<2>& point) const {
    Index cells[2][2];
    Vec<2> shares{};
    for (int i = 0; i < 2; ++i) {
      const double place = larger(smaller((point[i] - low[i]) * inverse_spacing[i], counts[i] - 1.0), 0.0);
      cells[i][0] = static_cast<Index>(place);
      cells[i][1] = smaller(cells[i][0] + 1, counts[i] - 1);
      shares[i] = place - cells[i][0];
    }
    const auto mix = [](const Vec<2>& from, const Vec<2>& to, double share) {
      return from + share * (to - from);
    };
    const auto node = [&](int i, int j) {
      const Index k = cells[1][j] * counts[0] + cells[0][i];
      return mix(frames[0][k], frames[1][k], blend);
    };
    if (counts[0] * counts[1] == 1) return node(0, 0);
    return mix(mix(node(0, 0), node(1, 0), shares[0]), mix(node(0, 1), node(1, 1), shares[0]), shares[1]);
  }
};

// A body that the fluids act on, at mid-step.
struct Floe {
  Vec<2> centre;
  Rotation<2> rotation;
  double radius;  // scales its drag points
  double area;
  double inverse_mass;
  Vec<1> from_rim;  // as in RigidShape
  Vec<3> motion;    // its velocity and its rim, before the step
  Vec<3> kick;      // as in Form
  bool spins;
};

struct Forcing {
  Fluid wind;
  Fluid ocean;
  double coriolis;

  [[nodiscard]] RIPRAP_KERNEL bool acts() const { return wind.drag > 0 || ocean.drag > 0 || coriolis != 0; }

  // The change that one step makes to a floe's velocity and rim. Drag and Coriolis act at the mean of the old
  // and the new velocity: any step is then stable, and Coriolis keeps the speed. The new velocity is foreseen
  // with the last step's contacts, or a floe that they hold still would feel too little drag.
  template <class PointOf>
  [[nodiscard]] RIPRAP_KERNEL Vec<3> change(const Floe& floe, Range points, const PointOf& point_of,
                                            double h) const {
    const Vec<2> velocity{{floe.motion[0], floe.motion[1]}};
    Vec<3> push{{h * coriolis * velocity[1], -h * coriolis * velocity[0], 0}};
    Vec<3> rows[3]{{{1, -0.5 * h * coriolis, 0}}, {{0.5 * h * coriolis, 1, 0}}, {{0, 0, 1}}};
    for (Index k = points.begin; k < points.end; ++k) {
      const DragPoint own = point_of(k);
      const Vec<2> lever = floe.rotation.to_world(own.position);
      const Vec<2> by_rim = cross(floe.from_rim, lever);
      const Vec<2> point = floe.centre + floe.radius * lever;
      const double weight = h * floe.inverse_mass * floe.area * own.share;
      const auto spread = [&](const Vec<2>& v) {
        return Vec<3>{{v[0], v[1], floe.spins ? dot(by_rim, v) : 0}};
      };
      if (wind.drag > 0) {
        const Vec<2> air = wind.at(point);
        push += (weight * wind.drag * norm(air)) * spread(air);
      }
      if (ocean.drag == 0) continue;
      const Vec<2> slip = ocean.at(point) - velocity - floe.motion[2] * by_rim;
      const double speed = norm(slip);
      if (speed == 0) continue;
      const Vec<3> along = spread(slip);
      const Vec<3> across = spread({{-slip[1], slip[0]}});
      push += (weight * ocean.drag * speed) * along;
      for (int i = 0; i < 3; ++i)
        rows[i] += (weight * ocean.drag / speed) * (along[i] * along + (0.5 * across[i]) * across);
    }
    push += floe.kick;
    const Vec<3> solved = push[0] * cross(rows[1], rows[2]) + push[1] * cross(rows[2], rows[0]) +
                          push[2] * cross(rows[0], rows[1]);
    return (1 / dot(rows[0], cross(rows[1], rows[2]))) * solved - floe.kick;
  }
};

// Gives the work of the fluids in a step, and leaves in `kick` what all else did.
RIPRAP_KERNEL double book_drag(const Vec<3>& drag, const Vec<3>& before, const Vec<3>& after,
                               double inverse_mass, Vec<3>& kick) {
  kick = after - before - drag;
  return 0.5 * dot(drag, before + after) / inverse_mass;
}

}  // namespace riprap
