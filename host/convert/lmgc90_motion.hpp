// A body's drives, about the scene's axes and on the scene's clock.
#pragma once

#include "host/lmgc90/datbox.hpp"

namespace riprap::lmgc90 {

struct AxisMotion {
  bool is_free = true;
  double value = 0;  // a load if it is free, and else a speed
  Ramp ramp{};

  [[nodiscard]] bool is_still() const { return !is_free && value == 0; }
};

struct Motion {
  Motion(const Body& body, Datbox& box);

  [[nodiscard]] bool slides_freely() const { return std::ranges::any_of(slides, &AxisMotion::is_free); }
  [[nodiscard]] bool turns_freely() const { return std::ranges::any_of(turns, &AxisMotion::is_free); }
  [[nodiscard]] bool may_turn() const { return !std::ranges::all_of(turns, &AxisMotion::is_still); }
  // As lines of TOML. Axes are left out that are as a wall, or as a grain, has them by default.
  [[nodiscard]] std::string keys(int dimension, bool of_wall) const;

  std::array<AxisMotion, 3> slides;  // in 2D, z is still, and so are the turns about x and y
  std::array<AxisMotion, 3> turns;
  Vec<3> velocity;  // at the start
  Vec<3> spin;
};

}  // namespace riprap::lmgc90
