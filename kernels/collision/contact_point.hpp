// A contact between any two bodies: what collision detection finds, and what a run keeps and reports.
#pragma once

#include "kernels/bodies/shape.hpp"
#include "kernels/core/fixed_sum.hpp"
#include "kernels/laws/contact.hpp"

namespace riprap {

// A feature says where on its body a contact is. Those of meshed bodies are numbered in mesh_sites.hpp, and
// all others from here up.
inline constexpr Index rigid_feature = Index{1} << 31U;
// On side b of a contact between rigid bodies: see Approach::is_ahead.
inline constexpr Index feature_ahead = rigid_feature + 1;

template <int D, class T = double>
struct ContactPoint {
  Index a;  // the bodies' ids
  Index b;
  Index features[2];
  Vec<D, T> point;   // on a's surface
  Vec<D, T> normal;  // from b to a
  T gap;
  T radius;             // effective
  Vec<D, T> levers[2];  // to the contact from the centre of a free body, or of a held body's half-ball
  ContactForce<D, T> force;
  Vec<2> mean_load;  // on a, over the duration of an impact; only where floes can crack
  // At the next mid-step, were nothing to turn. Any more is taken back.
  T foreseen_overlap = T{} + infinity;

  [[nodiscard]] RIPRAP_KERNEL Vec<D, T> branch() const { return levers[1] - levers[0] + gap * normal; }
  [[nodiscard]] RIPRAP_KERNEL bool is_on_mesh() const {
    return smaller(features[0], features[1]) < rigid_feature;
  }
};

// What is kept and reported is the gap at the end of the step. Items: points.
template <int D>
struct AdvanceGaps {
  const double* openings;
  ContactPoint<D>* points;

  RIPRAP_KERNEL void operator()(Index c) const { points[c].gap += openings[c]; }
};

// Follows each point's force over the duration of an impact, and gives the largest squared load over that
// which a grain is known to bear. Items: points.
struct FollowLoads {
  using Result = Largest;

  ContactPoint<2>* points;
  const Form<2>* forms;
  Index first_wall_id;
  double share;  // of that duration in a step

  RIPRAP_KERNEL Result operator()(Index c) const {
    ContactPoint<2>& point = points[c];
    Vec<2>& load = point.mean_load;
    if (!point.force.acts()) {
      load = {};
      return {};
    }
    load += share * (point.force.on_a(point.normal) - load);
    return {dot(load, load) / smaller(safe_load2(point.a), safe_load2(point.b))};
  }

 private:
  [[nodiscard]] RIPRAP_KERNEL double safe_load2(Index id) const {
    return id < first_wall_id ? forms[id].safe_load2 : double{infinity};
  }
};

}  // namespace riprap
