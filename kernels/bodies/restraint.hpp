// What holds, drives, loads or swells a grain, beside its contacts and its weight.
#pragma once

#include "kernels/core/rotation.hpp"

namespace riprap {

// The motions that contacts can change. Within a sweep a body's shares move freely, and this takes back the
// rest.
template <int D>
struct Freedom {
  Vec<D> held_velocity{};  // at the end of the step, on the other axes
  Spin<D> held_rim{};
  Vec<D * D> slides{};  // these two are projections
  Inertia<D> turns{};

  [[nodiscard]] RIPRAP_KERNEL Vec<D> sliding(const Vec<D>& v) const { return times<D>(slides, v); }
  [[nodiscard]] RIPRAP_KERNEL Spin<D> turning(const Spin<D>& v) const {
    return times<spin_size<D>>(turns, v);
  }
};

// Of a group or a zone, during one step.
template <int D>
struct GrainDrive {
  Vec<D> slides;  // 1 on a free axis, and 0 on any other
  Spin<D> turns;
  Vec<D> velocity;  // these two at the end of the step
  Spin<D> spin;
  Vec<D> force;  // on each grain
  Spin<D> torque;
  double swelling;  // the rate of a radius, over that radius
};

enum class Hold : Index {
  none,
  some,    // axes
  centre,  // it may still spin
  all
};

template <int D>
struct Restraint {
  Index drive;
  Index selection;  // the group, or after those the zone, whose force it adds to
  Index node;       // of the membrane, or no_index
  Hold hold;
  Key holds_spin;  // about some axis

  // The rest is worked out for each step.
  Freedom<D> freedom{};
  Vec<D> velocity{};  // at the end of the step, were there no contacts
  Spin<D> rim{};
  Vec<D> force{};
  Spin<D> rim_force{};
  Vec<D> held_travel{};  // in the step, on the axes that are not free
  Spin<D> held_turn{};   // of the rim
  double work = 0;       // of the drive, against all but the contacts
  double swelling = 0;
};

}  // namespace riprap
