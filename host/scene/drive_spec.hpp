// What a scene says of the motion of a wall, or of the grains of a group or a zone.
#pragma once

#include <algorithm>

#include <optional>
#include "host/scene/mesh_spec.hpp"

namespace riprap {

using Interval = std::array<double, 2>;

// A factor on a drive, linear between points and constant beyond them. With a frequency, those scale a sine.
struct Ramp {
  std::vector<Interval> points;  // time, factor
  double frequency = 0;
  double phase = 0;
  double offset = 0;  // added to the sine

  [[nodiscard]] double at(double time) const;
  [[nodiscard]] bool is_constant() const { return points.empty() && frequency == 0; }
  [[nodiscard]] bool changes_after(double time) const {
    return frequency > 0 || (!points.empty() && time < points.back()[0]);
  }

  bool operator==(const Ramp&) const = default;
};

// A vector with a ramp to each axis. A spin or a torque in 2D is the first entry.
struct Signal {
  Triple value{};
  std::array<Ramp, 3> ramps{};

  [[nodiscard]] bool acts() const { return value != Triple{}; }
  [[nodiscard]] Triple at(double time) const {
    Triple now{};
    for (std::size_t i = 0; i < now.size(); ++i) now[i] = value[i] != 0 ? value[i] * ramps[i].at(time) : 0;
    return now;
  }
};

// Of a wall or a node set. With none of these, it is insulated.
struct HeatDrive {
  std::optional<double> temperature;
  double flux = 0;  // into the sample, for a unit of area
  double rate = 0;  // likewise, in all
};

// An axis that is not free follows `velocity` or `spin`.
struct Drive {
  using Axes = std::array<bool, 3>;

  Axes slides{};  // freely, under `push`, its weight and its contacts
  Axes turns{};   // likewise, under `torque`
  Signal velocity;
  Signal spin;
  Signal push;
  Signal torque;
  std::size_t since_stage = 0;  // the ramps' clock starts with this stage

  // The rest is for walls alone.
  bool active = true;
  double mass = 0;
  double inertia = 0;
  Signal surface;
  bool loaded = false;  // it is also free along its normal or its guide, under these
  Triple guide{};       // of a wall that is no plane: the direction of its force
  double force = 0;
  double pressure = 0;
  Ramp ramp;
  HeatDrive heat;

  [[nodiscard]] static Drive none_for_grains() {
    Drive drive;
    drive.slides = drive.turns = {true, true, true};
    return drive;
  }
  [[nodiscard]] bool acts_on_grains() const {
    return slides != none_for_grains().slides || turns != none_for_grains().turns || push.acts() ||
           torque.acts();
  }
  [[nodiscard]] bool slides_freely() const { return loaded || slides != Axes{}; }
  [[nodiscard]] bool needs_area() const { return pressure != 0 || heat.flux != 0; }
  [[nodiscard]] bool turns_freely() const { return turns != Axes{}; }
  [[nodiscard]] bool is_free() const { return active && (slides_freely() || turns_freely()); }
  [[nodiscard]] bool may_turn_about(std::size_t axis) const { return turns[axis] || spin.value[axis] != 0; }
  [[nodiscard]] bool may_turn() const { return turns_freely() || spin.acts(); }
  [[nodiscard]] bool is_driven() const {
    return active && (velocity.acts() || spin.acts() || surface.acts());
  }

  template <class Use>
  void each_ramp(const Use& use) const {
    if (!active) return;
    use(ramp, since_stage);
    for (const Signal* signal : {&velocity, &spin, &push, &torque, &surface}) {
      for (std::size_t i = 0; i < 3; ++i) {
        if (signal->value[i] != 0) use(signal->ramps[i], since_stage);
      }
    }
  }
};

// A temperature, or the pressure on a plate or a membrane.
struct Level {
  double value = 0;
  Ramp ramp;
  std::size_t since_stage = 0;
};

}  // namespace riprap
