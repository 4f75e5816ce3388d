// A few grains, placed by hand and run in memory, in 2D or 3D alike. Positions are (x, height).
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <catch2/catch.hpp>

#include "host/import/scene_file.hpp"
#include "host/measures/measures.hpp"
#include "host/run/experiment.hpp"
#include "host/setup/initial_state.hpp"
#include "kernels/cpu/cpu_device.hpp"
#include "tests/support/scratch.hpp"

#define TEST_IN_2D_AND_3D(name, tags) TEMPLATE_TEST_CASE_SIG(name, tags, ((int D), D), 2, 3)

namespace riprap::test {

inline constexpr double g = 9.81;

// Catch's default tolerance is loose, and absolute near zero.
inline Approx near(double value, double relative) {
  return Approx(value).epsilon(relative).scale(0);
}

template <int D>
struct Trial {
  explicit Trial(Scene scene, const cpu::Options& options = {1})
      : device(options),
        start(initial_state<D>(scene)),
        model(build_model(std::move(scene), start)),
        experiment(device, model, start) {}

  Trial& run() {
    experiment.run_to_end();
    return *this;
  }
  [[nodiscard]] State<D> state() { return experiment.simulation().state(); }
  [[nodiscard]] Grain<D> grain(std::size_t id = 0) { return state().grains.at(id); }
  [[nodiscard]] std::vector<double> column(const std::string& name) {
    return experiment.history().series.column(name);
  }
  [[nodiscard]] double last(const std::string& name) { return column(name).back(); }

  cpu::CpuDevice device;
  State<D> start;
  Model<D> model;
  Experiment<D> experiment;
};

template <int D>
class Rig {
 public:
  static constexpr double radius = 0.01;
  static constexpr int up = D - 1;
  static inline const double mass = 2500 * ball_volume<D>(radius);

  static std::string vec(double x, double height) {
    return D == 2 ? fmt::format("[{:.17e}, {:.17e}]", x, height)
                  : fmt::format("[{:.17e}, 0, {:.17e}]", x, height);
  }

  // The spin about the axis of a grain that rolls towards +x.
  static double forward_spin(const Grain<D>& grain) { return D == 2 ? -grain.spin[0] : grain.spin[D - 2]; }

  Rig& grain(double x, double height, double vx = 0, double v_up = 0, double forward = 0, double r = radius) {
    rows_ += D == 2 ? fmt::format("{},{},{},{},{},{}\n", x, height, r, vx, v_up, -forward)
                    : fmt::format("{},0,{},{},{},{},{}\n", x, height, r, vx, v_up, forward);
    return *this;
  }

  template <class Value>
  Rig& set(const std::string& key, const Value& value) {
    overrides_.push_back(fmt::format("{}={}", key, value));
    return *this;
  }

  Rig& wall(const std::string& name, const std::string& point, const std::string& normal) {
    return set("walls." + name + ".point", point).set("walls." + name + ".normal", normal);
  }
  Rig& floor() { return wall("floor", vec(0, 0), vec(0, 1)); }
  Rig& gravity() { return set("gravity", vec(0, -g)); }
  Rig& law(const std::string& key, double value) { return set("contacts.default." + key, value); }
  Rig& lasting(double duration, double time_step = 1e-4) {
    return set("stages.only.duration", duration).set("stages.only.time_step", time_step);
  }

  [[nodiscard]] Scene scene(const std::string& more_stages = "") const {
    scratch_.write("grains.csv",
                   (D == 2 ? "x,y,radius,vx,vy,spin\n" : "x,y,z,radius,vx,vz,spin_y\n") + rows_);
    return parse_scene(fmt::format(R"(format = 1
dimension = {}
materials.glass.density = 2500
contacts.default.law = "rigid"
grains.sample = {{ material = "glass", file = "grains.csv" }}
solver = {{ tolerance = 1e-10, max_sweeps = 20000 }}
[[stages]]
name = "only"
{})",
                                   D, more_stages),
                       scratch_ / "scene.toml", overrides_);
  }

 private:
  Scratch scratch_;
  std::string rows_;
  std::vector<std::string> overrides_;
};

}  // namespace riprap::test
