#include "host/bench/dense_sample.hpp"
#include "tests/support/rig.hpp"

namespace riprap::test {

namespace {

template <int D>
struct DenseStep {
  Model<D> model;
  StepReport<D> report;
  State<D> after;

  DenseStep(const State<D>& state, const std::vector<std::string>& overrides)
      : model(build_model(dense_scene(D, static_cast<std::int64_t>(state.grains.size()), overrides), state)) {
    cpu::CpuDevice device({1});
    Simulation<D> simulation(device, model, state);
    report = simulation.step();
    after = simulation.state();
  }
};

template <int D>
State<D> small_dense_state() {
  cpu::CpuDevice device({1});
  return dense_state<D>(device, 200);
}

}  // namespace

// Without friction the velocities are unique, though the forces are not.
TEST_IN_2D_AND_3D("every method finds the sequential reference's velocities", "[kernels]") {
  const State<D> state = small_dense_state<D>();
  const auto solve = [&](const std::string& method, const std::string& acceleration) {
    return DenseStep<D>(state, {"contacts.default.friction=0", "solver.tolerance=1e-9",
                                "solver.method=" + method, "solver.acceleration=" + acceleration})
        .after;
  };
  const State<D> reference = solve("sequential", "false");
  double fastest = 0;
  for (const Grain<D>& grain : reference.grains) fastest = std::max(fastest, norm(grain.velocity));
  for (const State<D>& other :
       {solve("gauss-seidel", "true"), solve("gauss-seidel", "false"), solve("jacobi", "true")}) {
    double error = 0;
    for (const Grain<D>& grain : other.grains)
      error = std::max(error, norm(grain.velocity - reference.grains[grain.id].velocity));
    CHECK(error < 1e-5 * fastest);
  }
}

// Recomputed here from the states alone, with forces and velocities as plain vectors.
TEST_IN_2D_AND_3D("a converged step obeys Signorini's and Coulomb's laws", "[kernels]") {
  const State<D> before = small_dense_state<D>();
  const DenseStep<D> step(
      before, {"solver.tolerance=1e-6", GENERATE("solver.method=gauss-seidel", "solver.method=jacobi")});
  const double h = 5e-5;
  double error = 0;
  double size = 0;
  int sliding = 0;
  for (const BallContact<D>& pair : step.after.contacts.balls) {
    if (pair.b >= before.grains.size()) continue;
    const Grain<D>& a = step.after.grains[pair.a];
    const Grain<D>& b = step.after.grains[pair.b];
    const Vec<D> branch = before.grains[pair.a].midpoint(h) - before.grains[pair.b].midpoint(h);
    const Vec<D> n = (1 / norm(branch)) * branch;
    const Vec<D> u = a.velocity + cross(a.spin, -a.radius * n) - b.velocity - cross(b.spin, b.radius * n);
    const double rho = 1 / (h * (a.inverse_mass + b.inverse_mass));
    const double gap = std::max(norm(branch) - a.radius - b.radius, 0.0);
    const double normal = pair.force.normal();
    const Vec<D> tangential = pair.force.on_a(n) - normal * n;
    const Vec<D> trial = tangential - (rho / 3.5) * (u - dot(u, n) * n);
    const Vec<D> allowed = norm(trial) > 0.3 * normal ? (0.3 * normal / norm(trial)) * trial : trial;
    error +=
        std::pow(std::min(normal, rho * (dot(u, n) + gap / h)), 2) + std::pow(norm(tangential - allowed), 2);
    size += normal * normal;
    sliding += normal > 0 && norm(tangential) > 0.29999 * normal ? 1 : 0;
    REQUIRE(norm(tangential) <= 0.3 * normal * (1 + 1e-12));
  }
  CHECK(step.report.residual <= 1e-6);
  CHECK(std::sqrt(error / size) < 2e-6);
  CHECK(sliding > 10);
}

TEST_IN_2D_AND_3D("momentum saves most sweeps, also at a tight tolerance", "[kernels]") {
  const State<D> state = small_dense_state<D>();
  const std::string tolerance = GENERATE("solver.tolerance=1e-4", "solver.tolerance=1e-7");
  CHECK(2 * DenseStep<D>(state, {tolerance}).report.sweeps <
        DenseStep<D>(state, {tolerance, "solver.acceleration=false"}).report.sweeps);
}

TEST_CASE("a step that runs out of sweeps is counted", "[kernels]") {
  const State<2> state = small_dense_state<2>();
  const DenseStep<2> step(state, {"solver.max_sweeps=3", "solver.tolerance=1e-8"});
  CHECK(step.report.sweeps == 3);
  CHECK(step.after.totals.unconverged_steps == state.totals.unconverged_steps + 1);
}

}  // namespace riprap::test
