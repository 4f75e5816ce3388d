// A scene from a few lines of TOML, with unit density and a tight tolerance.
#pragma once

#include "tests/support/program.hpp"
#include "tests/support/rig.hpp"

namespace riprap::test {

inline Scene shape_scene(int dimension, const std::string& lines, double duration, double time_step,
                         const Words& overrides = {}) {
  return parse_scene(fmt::format(R"(format = 1
dimension = {}
materials.m.density = 1
contacts.default.law = "rigid"
solver.tolerance = 1e-10
solver.max_sweeps = 20000
stages = [{{ name = "only", duration = {:.17e}, time_step = {:.17e} }}]
{})",
                                 dimension, duration, time_step, lines),
                     "scene.toml", overrides);
}

inline Scene project_scene(const std::string& name, const Words& overrides = {}) {
  return read_scene(source_file("scenes/" + name + ".toml"), overrides);
}

template <int D>
Vec<D> momentum_of(const State<D>& state) {
  Vec<D> sum{};
  for (const Grain<D>& grain : state.grains) sum += (1 / grain.inverse_mass) * grain.velocity;
  return sum;
}

template <int D>
Spin<D> angular_momentum_of(const State<D>& state, const Vec<D>& about = {}) {
  Spin<D> sum{};
  for (const Grain<D>& grain : state.grains) {
    const Form<D>& form = state.shapes.forms[grain.id];
    const RigidShape<D>& shape = state.shapes.library->shapes[form.shape];
    const Rotation<D> rotation = rotation_of<D>(form.orientation);
    const Spin<D> own =
        transposed_times<spin_size<D>>(shape.to_rim, rim_of(shape, rotation, grain.radius, grain.spin));
    sum += (1 / grain.inverse_mass) *
           (cross(grain.position - about, grain.velocity) + grain.radius * rotation.to_world(own));
  }
  return sum;
}

// The most that a column rises from one row to the next.
inline double largest_rise(const std::vector<double>& values) {
  double most = -infinity;
  for (std::size_t k = 1; k < values.size(); ++k) most = std::max(most, values[k] - values[k - 1]);
  return most;
}

}  // namespace riprap::test
