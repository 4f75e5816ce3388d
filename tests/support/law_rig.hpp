// Two balls of radius 0.01, or one and a plane, with no gravity and no solver setting.
#pragma once

#include "tests/support/plain_scene.hpp"
#include "tests/support/thread_communicator.hpp"

namespace riprap::test {

// The law holds the keys of [contacts.default].
template <int D>
PlainScene<D> under(const std::string& law, double duration) {
  PlainScene<D> scene(duration);
  return scene.weightless().set("contacts.default", "{" + law + "}");
}

// One above the other and touching, far from the floor.
template <int D>
PlainScene<D> pair_under(const std::string& law, double duration, bool blocks = false) {
  return under<D>(law, duration).stack("pair", 2, blocks, 1);
}

template <int D>
std::string two(double x, double height) {
  return fmt::format("[{}, {}]", Rig<D>::vec(-x, -height), Rig<D>::vec(x, height));
}

template <int D>
double balance_error_of(Trial<D>& trial) {
  return largest_size(trial.column("energy_error")) / largest_size(trial.column("kinetic_energy"));
}

}  // namespace riprap::test
