// Compares the sweeps, on any device, with the exact solution of the same step.
#pragma once

#include "tests/support/rig.hpp"

namespace riprap::test {

// A few grains under a loaded lid, or in a cell under stress.
template <int D>
Scene few_grains(int seed, double friction, const std::vector<std::string>& overrides) {
  const std::string side = D == 2 ? "0.09" : "0.075";
  const auto vec = [](const std::string& others, const std::string& last) {
    return fmt::format("[{0},{1}{2}]", others, D == 3 ? others + "," : "", last);
  };
  std::string text = fmt::format(R"(format = 1
dimension = {}
seed = {}
materials.glass.density = 2500
contacts.default = {{ friction = {}, cohesion = {}, cohesion_range = 1e-3 }}
grains.g = {{ material = "glass", count = {}, radius = [0.010, 0.012], region = [{}, {}] }}
solver = {{ method = "lemke", tolerance = 1e-9, max_sweeps = 20000 }}
stages = [{{ time_step = 2e-3, duration = 0.05 }}]
)",
                                 D, seed, friction, seed % 3 == 0 ? 0.2 : 0, D == 2 ? 12 : 24, vec("0", "0"),
                                 vec(side, side));
  for (int axis = 0; axis < D; ++axis) {
    const bool walled = seed % 2 == 0 && axis == D - 1;
    if (!walled) text += fmt::format("cell.periodic.{} = [0, {}]\n", axis_names[axis], side);
    if (seed % 2 == 1) text += fmt::format("cell.{}.stress = {}\n", axis_names[axis], 1e3);
    if (walled)
      text += fmt::format(
          "walls.floor = {{ point = {}, normal = {}, velocity = {} }}\nwalls.lid = {{ point = {}, normal = "
          "{}, mass = 1, pressure = 5e3 }}\n",
          vec("0", "0"), vec("0", "1"), vec("0.1", "0"), vec("0", side), vec("0", "-1"));
  }
  return parse_scene(text, "few.toml", overrides);
}

// Without friction the velocities are unique. With it they need not be, so both must only meet the law.
template <int D>
void check_against_lemke(Device& device, int seed, double friction) {
  CAPTURE(seed, friction);
  Trial<D> exact(few_grains<D>(seed, friction, {}));
  const State<D> before = exact.run().state();
  const StepReport<D> report = exact.experiment.simulation().step();
  const State<D> after = exact.state();
  CHECK(after.totals.worst_residual < 1e-9);
  REQUIRE(report.push_moment > 0);
  double fastest = 0;
  for (const Grain<D>& grain : after.grains) fastest = std::max(fastest, norm(grain.velocity));
  for (const std::string method : {"solver.method=gauss-seidel", "solver.method=jacobi"}) {
    CAPTURE(method);
    const Model<D> model = build_model(few_grains<D>(seed, friction, {method}), before);
    Simulation<D> sweeps(device, model, before);
    CHECK(sweeps.step().residual <= 1e-9);
    for (const Grain<D>& grain : friction == 0 ? sweeps.state().grains : std::vector<Grain<D>>{})
      CHECK(norm(grain.velocity - after.grains[grain.id].velocity) < 1e-6 * fastest);
  }
}

}  // namespace riprap::test
