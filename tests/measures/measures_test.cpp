#include <numbers>

#include "host/measures/findings.hpp"
#include "tests/support/rig.hpp"

namespace riprap::test {

namespace {

// Four by four grains on a square lattice, pressed at 1000 along x and 3000 along the height.
template <int D>
Rig<D>& lattice(Rig<D>& rig) {
  for (int i = 0; i < 16; ++i) rig.grain(0.01 + 0.02 * (i % 4), 0.01 + 0.02 * std::floor(i / 4.0));
  rig.floor().wall("left", rig.vec(0, 0), rig.vec(1, 0));
  rig.wall("right", rig.vec(0.08, 0), rig.vec(-1, 0))
      .set("walls.right.mass", 1)
      .set("walls.right.pressure", 1000);
  return rig.wall("lid", rig.vec(0, 0.08), rig.vec(0, -1))
      .set("walls.lid.mass", 1)
      .set("walls.lid.pressure", 3000)
      .lasting(1e-3);
}

}  // namespace

TEST_IN_2D_AND_3D("measures of a square lattice", "[measures]") {
  Rig<D> rig;
  Trial<D> trial(lattice(rig).law("cohesion", 0).scene());
  CHECK(trial.run().last("solid_fraction") == near(std::numbers::pi / (2 * D), 1e-9));
  CHECK(trial.last("coordination") == 3);
  CHECK(trial.last("coordination_without_rattlers") == 4);
  CHECK(trial.last("stress_xx") == near(1000, 1e-7));
  CHECK(trial.last(D == 2 ? "stress_yy" : "stress_zz") == near(3000, 1e-7));
  CHECK(trial.last("walls.floor.pressure") == near(3000, 1e-7));
  CHECK(trial.last("fabric_xx") == near(0.5, 1e-12));
  if (D == 2) CHECK(trial.last("stress_ratio") == near(3, 1e-7));

  const State<D> state = trial.state();
  const Series profiles = findings_of<D>({trial.model, state, trial.experiment.history()}).profiles;
  for (const double stress : profiles.column(D == 2 ? "stress_yy" : "stress_zz"))
    CHECK(stress == near(3000, 1e-7));
}

TEST_CASE("profiles share each grain and each contact among the slices", "[measures]") {
  Rig<2> rig;
  constexpr int count = 9;
  for (int i = 0; i < count; ++i) rig.grain(0, 0.01 + 0.02 * i, 1e-4 * (0.01 + 0.02 * i));
  Trial<2> trial(rig.floor().gravity().lasting(1e-4).scene());
  const State<2> state = trial.run().state();
  const Series profiles = findings_of<2>({trial.model, state, trial.experiment.history()}).profiles;
  REQUIRE(profiles.rows.size() == 3);
  for (std::size_t slice = 0; slice < 3; ++slice) {
    const double height = 0.03 * (2 * static_cast<double>(slice) + 1);
    CHECK(profiles.at(slice, "height") == near(height, 1e-9));
    CHECK(profiles.at(slice, "solid_fraction") == near(std::numbers::pi / 4, 2e-3));
    CHECK(profiles.at(slice, "velocity_x") == near(1e-4 * height, 2e-3));
    CHECK(profiles.at(slice, "stress_yy") == near((0.18 - height) / 0.02 * rig.mass * g / 0.02, 1e-6));
  }
}

TEST_CASE("force exponents and the rose are recovered from a made-up network", "[measures]") {
  Rig<2> rig;
  Trial<2> trial(rig.grain(0, 0).grain(0.02 * std::cos(0.6), 0.02 * std::sin(0.6)).lasting(0).scene());
  State<2> state = trial.state();
  state.contacts.balls.clear();
  // Density f^0.5 below 1 and exp(2 (1 - f)) above; 5 weak for every 4 strong make the mean 1.
  for (int i = 0; i < 5000; ++i)
    state.contacts.balls.push_back({0, 1, {7 * std::pow((i + 0.5) / 5000, 1 / 1.5), 0, {}, {}}});
  for (int i = 0; i < 4000; ++i)
    state.contacts.balls.push_back({0, 1, {7 * (1 - std::log((i + 0.5) / 4000) / 2), 0, {}, {}}});
  const Snapshot<2> snapshot(trial.model, state, trial.experiment.history());
  Series series;
  series.append(measure_all(snapshot));
  CHECK(series.at(0, "mean_normal_force") == near(7, 1e-3));
  CHECK(series.at(0, "weak_force_exponent") == near(0.5, 1e-2));
  CHECK(series.at(0, "strong_force_exponent") == near(2, 1e-2));
  CHECK(series.at(0, "fabric_anisotropy") == near(2, 1e-9));
  CHECK(contact_rose(snapshot)[3].values.back().second == 1);  // 34 degrees
}

TEST_CASE("a small biaxial or shear test is consistent with its walls and its energy", "[measures]") {
  const bool shear = GENERATE(false, true);
  const std::string stage = shear ? "stages.shear." : "stages.compress.";
  Trial<2> trial(read_scene(
      source_file(shear ? "scenes/granular/shear.toml" : "scenes/granular/biaxial.toml"),
      {"grains.sample.count=100", "grains.sample.region=[[0,0],[0.26,0.26]]", "walls.right.point=[0.26,0]",
       "walls.top.point=[0,0.26]", "walls.right.mass=10", "walls.top.mass=10", stage + "duration=0.2",
       stage + "time_step=2e-4", stage + "output.sample_interval=0.1"}));
  trial.run();
  CHECK(trial.state().totals.unconverged_steps == 0);
  CHECK(trial.last("walls.top.pressure") == near(1e4, 1e-2));
  CHECK(trial.last("mean_violation") < 2.5e-4);
  CHECK(std::abs(trial.last("energy_error")) < 1e-9 * trial.last("work"));
  CHECK(trial.last("stress_ratio") > 1.1);
  if (shear) {
    CHECK(trial.last("strain_xy") == near(std::tan(0.02), 1e-3));
    CHECK(trial.last("shear_stress_ratio") > 0);
  } else {
    // Opposite walls differ by the inertia of the grains between them.
    CHECK(trial.last("stress_xx") ==
          near((trial.last("walls.left.pressure") + trial.last("walls.right.pressure")) / 2, 1e-2));
    CHECK(trial.last("stress_yy") ==
          near((trial.last("walls.bottom.pressure") + trial.last("walls.top.pressure")) / 2, 1e-2));
    const double rate = (trial.last("strain") - trial.column("strain").end()[-2]) / 0.1;
    CHECK(trial.last("inertial_number") ==
          near(rate * 0.024 * std::sqrt(7800 / trial.last("pressure")), 2e-2));
  }
}

}  // namespace riprap::test
