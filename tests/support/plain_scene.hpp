// Scenes with no solver setting, of bodies 0.02 wide on a floor, in 2D or 3D alike.
#pragma once

#include "host/measures/findings.hpp"
#include "host/util/text.hpp"
#include "tests/support/shape_rig.hpp"

namespace riprap::test {

template <int D>
class PlainScene {
 public:
  static constexpr double size = 0.02;

  explicit PlainScene(double duration) { set("stages.only.duration", duration); }

  template <class Value>
  PlainScene& set(const std::string& key, const Value& value) {
    overrides_.push_back(fmt::format("{}={}", key, value));
    return *this;
  }

  // Balls, or blocks, one on another from this height up.
  PlainScene& stack(const std::string& name, int count, bool blocks = false, double bottom = 0,
                    double x = 0) {
    Words places;
    for (int k = 0; k < count; ++k) places.push_back(Rig<D>::vec(x, bottom + (k + 0.5) * size));
    return set("grains." + name, fmt::format("{{material='light',positions=[{}],{}}}", fmt::join(places, ","),
                                             blocks ? "shape='block'" : "radius=0.01"));
  }

  PlainScene& heavy(double ratio, double bottom) {
    return stack("top", 1, false, bottom)
        .set("materials.heavy.density", 2500 * ratio)
        .set("grains.top.material", "heavy");
  }
  PlainScene& weightless() { return set("gravity", Rig<D>::vec(0, 0)); }
  PlainScene& stepping(double time_step) { return set("stages.only.time_step", time_step); }

  [[nodiscard]] Scene scene() const {
    return parse_scene(fmt::format(R"(format = 1
dimension = {}
gravity = {}
materials.light = {{ density = 2500, young_modulus = 1e8, poisson_ratio = 0 }}
contacts.default.friction = 0.3
shapes.block.box = {}
walls.floor = {{ point = {}, normal = {} }}
[[stages]]
name = "only")",
                                   D, Rig<D>::vec(0, -g), D == 2 ? "[0.02, 0.02]" : "[0.02, 0.02, 0.02]",
                                   Rig<D>::vec(0, 0), Rig<D>::vec(0, 1)),
                       "scene.toml", overrides_);
  }

 private:
  Words overrides_;
};

template <int D>
Findings findings_in(Trial<D>& trial) {
  const State<D> state = trial.state();
  return findings_of<D>({trial.experiment.model(), state, trial.experiment.history()});
}

template <int D>
std::string warnings_in(Trial<D>& trial) {
  return fmt::format("{}", fmt::join(findings_in(trial).warnings, "\n"));
}

}  // namespace riprap::test
