// One meshed body of a unit material, run in memory, in 2D or 3D alike. Positions are (x, height).
#pragma once

#include "tests/support/rig.hpp"

namespace riprap::test {

inline constexpr double unit_modulus = 1000;

template <int D>
class MeshRig {
 public:
  static constexpr int up = D - 1;

  static std::string vec(double x, double height) { return Rig<D>::vec(x, height); }
  static std::string up_name() { return axis_name(up); }

  template <class Value>
  MeshRig& set(const std::string& key, const Value& value) {
    overrides_.push_back(fmt::format("{}={}", key, value));
    return *this;
  }

  // In 3D it is 1 deep, from y = 0.
  MeshRig& block(const std::string& name, const Box<2>& box, int along, int upwards, int deep = 1) {
    const std::string at = "meshes." + name + ".";
    set(at + "material", "unit");
    if (D == 2)
      set(at + "block", fmt::format("[{}, {}]", vec(box.low[0], box.low[1]), vec(box.high[0], box.high[1])));
    if (D == 3)
      set(at + "block",
          fmt::format("[{}, [{}, 1, {}]]", vec(box.low[0], box.low[1]), box.high[0], box.high[1]));
    return set(at + "cells", D == 2 ? fmt::format("[{}, {}]", along, upwards)
                                    : fmt::format("[{}, {}, {}]", along, deep, upwards));
  }

  MeshRig& simplices(bool wanted) {
    return wanted ? set("meshes.body.element", D == 2 ? "triangle" : "tetrahedron") : *this;
  }

  // Rollers on the faces through the origin.
  MeshRig& rollers() {
    if (D == 3) set("meshes.body.sets.front.fixed", "['y']");
    return set("meshes.body.sets.left.fixed", "['x']")
        .set("meshes.body.sets.bottom.fixed", "['" + up_name() + "']");
  }

  MeshRig& grain(const std::string& group, double x, double height, double radius, double vx = 0,
                 double v_up = 0, double forward = 0) {
    scratch_.write(group + ".csv", D == 2 ? fmt::format("x,y,radius,vx,vy,spin\n{},{},{},{},{},{}\n", x,
                                                        height, radius, vx, v_up, -forward)
                                          : fmt::format("x,y,z,radius,vx,vz,spin_y\n{},0.5,{},{},{},{},{}\n",
                                                        x, height, radius, vx, v_up, forward));
    return set("grains." + group + ".material", "unit").set("grains." + group + ".file", group + ".csv");
  }

  MeshRig& floor() { return set("walls.floor.point", vec(0, 0)).set("walls.floor.normal", vec(0, 1)); }
  MeshRig& damped() { return set("solver.theta", 1); }
  MeshRig& lasting(double duration, double time_step) {
    return set("stages.only.duration", duration).set("stages.only.time_step", time_step);
  }
  // Steps far longer than any period.
  MeshRig& statically(int steps = 6) { return damped().lasting(1e4 * steps, 1e4); }

  [[nodiscard]] Scene scene(const std::string& more_stages = "") const {
    return parse_scene(fmt::format(R"(format = 1
dimension = {}
materials.unit = {{ density = 1, young_modulus = {}, poisson_ratio = 0.3 }}
contacts.default.law = "rigid"
solver = {{ tolerance = 1e-9, max_sweeps = 20000 }}
[[stages]]
name = "only"
{})",
                                   D, unit_modulus, more_stages),
                       scratch_ / "scene.toml", overrides_);
  }

 private:
  Scratch scratch_;
  std::vector<std::string> overrides_;
};

template <int D>
std::vector<ElementFields<D>> elements_of(Trial<D>& trial, Index body = 0) {
  return element_fields(trial.model.solids, trial.state().solids, body);
}

// Over the most energy that the run stored or turned over.
template <int D>
double energy_error_of(Trial<D>& trial) {
  const auto largest = [&](const char* name) {
    double most = 0;
    for (const double value : trial.column(name)) most = std::max(most, std::abs(value));
    return most;
  };
  return largest("energy_error") /
         std::max({largest("kinetic_energy"), largest("elastic_energy"), largest("work")});
}

}  // namespace riprap::test
