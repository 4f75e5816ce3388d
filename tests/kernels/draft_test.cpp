// Sweeps in double mend whatever a draft gets wrong, so a fault in one shows only as work.
#include "host/bench/dense_sample.hpp"
#include "tests/support/shape_rig.hpp"

namespace riprap::test {

namespace {

class DeviceWithoutDrafts : public cpu::CpuDevice {
 public:
  DeviceWithoutDrafts() : CpuDevice({1}) {}

  using CpuDevice::solve;
  void solve(const SweepProblem<2, float>&, SolveControl&, int) override {}
  void solve(const SweepProblem<3, float>&, SolveControl&, int) override {}
};

struct SweepCounts {
  double all = 0;
  double drafted = 0;
  double worst_residual = 0;
};

// Of twelve steps that squeeze a sample, after those that close it.
template <int D>
SweepCounts count_sweeps(Device& device, Scene scene, int closing = 6) {
  const State<D> start = initial_state<D>(scene);
  const Model<D> model = build_model(std::move(scene), start);
  Simulation<D> simulation(device, model, start);
  SweepCounts counts;
  for (int step = 0; step < closing + 12; ++step) {
    const StepReport<D> report = simulation.step();
    if (step < closing) continue;
    counts.all += report.sweeps;
    counts.drafted += report.draft_sweeps;
    counts.worst_residual = std::max(counts.worst_residual, report.residual);
  }
  return counts;
}

template <int D>
Scene squeezed(Words more) {
  more.insert(more.begin(), {"stages.load.time_step=2e-3", "materials.steel.young_modulus=1e11",
                             "materials.steel.poisson_ratio=0.3", "materials.smooth.young_modulus=1e11",
                             "materials.smooth.poisson_ratio=0.3"});
  return dense_scene(D, 200, more);
}

}  // namespace

TEST_IN_2D_AND_3D("a draft does most of the sweeps, and adds few, whatever the rows hold",
                  "[kernels][draft]") {
  const std::string rolling = D == 2 ? "rolling_friction=0.1" : "rolling_friction=0.1,twisting_friction=0.1";
  const std::string springs = "law='spring-dashpot',stiffness=1e10,restitution=0.5";
  const std::string law =
      GENERATE_COPY(as<std::string>{}, "friction=0", "friction=0.3,cohesion=1", "friction=0.3," + rolling,
                    "friction=0.3," + springs + "," + rolling,
                    "friction=0.3,cement={tensile_strength=1e3,young_modulus=1e10,gap=1e-4}");
  // A wall of facets, however far off, brings the Rigid format.
  const bool is_rigid = GENERATE(false, true);
  Words settings{"contacts.default={" + law + "}"};
  if (is_rigid)
    settings.emplace_back(D == 2 ? "walls.far.facets=[[9,0],[9,1]]"
                                 : "walls.far.facets=[[9,0,0],[9,1,0],[9,0,1]]");
  CAPTURE(law, is_rigid);
  cpu::CpuDevice with({1});
  DeviceWithoutDrafts without;
  const SweepCounts drafted = count_sweeps<D>(with, squeezed<D>(settings));
  const SweepCounts plain = count_sweeps<D>(without, squeezed<D>(settings));
  CHECK(plain.drafted == 0);
  CHECK(drafted.drafted > 0.7 * drafted.all);
  CHECK(drafted.all < 1.3 * plain.all);
  CHECK(drafted.worst_residual <= 1e-4);
}

TEST_CASE("a tolerance that floats cannot reach is left to doubles", "[kernels][draft]") {
  cpu::CpuDevice device({1});
  const SweepCounts counts =
      count_sweeps<2>(device, squeezed<2>({"solver.tolerance=1e-9", "contacts.default.friction=0"}));
  CHECK(counts.drafted == 0);
  CHECK(counts.worst_residual <= 1e-9);
}

TEST_CASE("drafts leave the energy balance of rubbing spheres closed", "[kernels][draft]") {
  Trial<3> trial(squeezed<3>({"stages.load.duration=0.04"}));
  trial.run();
  CHECK(largest_size(trial.column("energy_error")) < 1e-11 * trial.last("dissipation"));
}

TEST_CASE("drafts leave the energy balance closed, even for grains of a nanometre", "[kernels][draft]") {
  const double size = GENERATE(1.0, 1e-7);
  const auto scaled = [&](const char* pattern) {
    return fmt::format(fmt::runtime(pattern), 0.3 * size, size);
  };
  const Scene scene = project_scene(
      "granular/periodic_shear",
      {scaled("cell.periodic={{x=[0,{0:e}],y=[0,{0:e}]}}"),
       scaled("grains.sample.region=[[0,0],[{0:e},{0:e}]]"), "grains.sample.count=220",
       fmt::format("grains.sample.radius=[{:e},{:e}]", 0.008 * size, 0.012 * size), scaled("depth={1:e}"),
       scaled("stages=[{{name='compact',duration={1:e}}}]"), "study={}"});
  cpu::CpuDevice device({1});
  const SweepCounts counts = count_sweeps<2>(device, scene, 60);
  CHECK(counts.drafted > 0.7 * counts.all);
  Trial<2> trial(scene);
  trial.run();
  CHECK(largest_size(trial.column("energy_error")) < 1e-11 * trial.last("dissipation"));
}

}  // namespace riprap::test
