#include <deque>

#include "host/bench/dense_sample.hpp"
#include "host/run/backend.hpp"
#include "host/run/first_use.hpp"
#include "host/run/small_scenes.hpp"
#include "kernels/core/copy.hpp"
#include "kernels/cuda/open.hpp"
#include "kernels/launch/launch.hpp"
#include "tests/gpu/stand_in/stand_in.hpp"
#include "tests/support/against_lemke.hpp"
#include "tests/support/plain_scene.hpp"

namespace riprap::test {

namespace {

void check_same_hash(const Scene& scene) {
  cpu::CpuDevice processor({1});
  CHECK(final_hash(*cuda::open_device(0), scene) == final_hash(processor, scene));
}

template <int D>
struct DenseOnGpu {
  DenseOnGpu(int count, const std::vector<std::string>& overrides)
      : start(dense_state<D>(processor, count)),
        model(build_model(dense_scene(D, count, overrides), start)),
        simulation(*gpu, model, start) {}

  cpu::CpuDevice processor{{1}};
  std::unique_ptr<Device> gpu = cuda::open_device(0);
  State<D> start;
  Model<D> model;
  Simulation<D> simulation;
};

}  // namespace

TEST_CASE("small versions of every scene give the CPU's hash, and between them run every kernel", "[gpu]") {
  for (const std::string method : {"solver.method=gauss-seidel", "solver.method=jacobi"}) {
    for (const SmallScene& small : small_scenes()) {
      CAPTURE(small.name, method);
      check_same_hash(small.read({method}));
    }
  }
  check_same_hash(small_phase_field().read());
  // Only the benchmark uses this one.
  const std::unique_ptr<Device> gpu = cuda::open_device(0);
  Buffer<Key> keys(*gpu);
  keys.assign({7, 0});
  for_each(*gpu, 1, CopyKeys{keys.data(), keys.data() + 1});
  CHECK(keys.to_host()[1] == 7);
  // These serve several processes, and tests/python/test_mpi.py compares their hash.
  std::vector<std::string> never_launched = stand_in::kernels_never_launched();
  std::erase_if(never_launched, [](const std::string& name) {
    return name.find("OwnShares") != std::string::npos || name.find("AllShares") != std::string::npos;
  });
  CAPTURE(never_launched);
  CHECK(never_launched.empty());
}

TEST_CASE("a GPU's trial has a small version of each shipped scene", "[gpu]") {
  for (const SmallScene& small : small_scenes()) {
    CAPTURE(small.file);
    const Scene shipped = SmallScene{"", small.file, {}}.read();
    const std::vector<SmallScene> trials = trials_for(shipped);
    CHECK(std::ranges::count(trials, small.file, &SmallScene::file) > 0);
    for (const SmallScene& trial : trials) CHECK((shipped.has_meshes() || !trial.read().has_meshes()));
  }
}

TEST_CASE("uploads of any size arrive whole, though their sources are gone", "[gpu]") {
  const std::unique_ptr<Device> gpu = cuda::open_device(0);
  std::deque<Buffer<Key>> buffers;
  for (const Key count : {10, 100'000, 100'001, 200'000, 11})
    buffers.emplace_back(*gpu).assign(std::vector<Key>(count, count));
  for (const Buffer<Key>& buffer : buffers)
    CHECK((buffer.to_host() == std::vector<Key>(buffer.size(), buffer.size())));
}

TEST_IN_2D_AND_3D("a step that is finished directly gives the CPU's hash", "[gpu]") {
  const Scene scene = PlainScene<D>(1e-3).stack("column", 2).heavy(1e8, 0.04).stepping(1e-3).scene();
  CHECK(Trial<D>(scene).run().state().totals.errors.direct_solves > 0);
  check_same_hash(scene);
}

TEST_IN_2D_AND_3D("the GPU's sweeps agree with Lemke's method", "[gpu]") {
  const std::unique_ptr<Device> gpu = cuda::open_device(0);
  for (int seed = 0; seed < 4; ++seed) check_against_lemke<D>(*gpu, seed, D == 2 && seed >= 2 ? 0.3 : 0);
}

TEST_IN_2D_AND_3D("several tiles, looping blocks and hubs of many shares give the CPU's hash", "[gpu]") {
  check_same_hash(
      dense_scene(D, 2100,
                  {GENERATE("solver.method=gauss-seidel", "solver.method=jacobi"), "solver.max_sweeps=4",
                   "stages.load.time_step=4e-3", "stages.load.duration=8e-3"}));
}

TEST_IN_2D_AND_3D("a tile with a multiprocessor to itself takes a wide block, and gives the CPU's hash",
                  "[gpu]") {
  const int usual = std::exchange(stand_in::settings().multiprocessors, 2);
  stand_in::counters() = {};
  check_same_hash(dense_scene(
      D, 2000, {"solver.max_sweeps=4", "stages.load.time_step=4e-3", "stages.load.duration=8e-3"}));
  CHECK(stand_in::counters().widest_block == 512);
  stand_in::settings().multiprocessors = usual;
}

TEST_IN_2D_AND_3D("periodic faces, and solves that run to the tolerance, give the CPU's hash and measures",
                  "[gpu]") {
  Rig<D> rig;
  for (int i = 0; i < 12; ++i)
    rig.grain(0.021 * (i % 4) + 0.0105 * std::floor(i / 4.0), 0.01 + 0.01703 * std::floor(i / 4.0), 0.3);
  rig.floor()
      .gravity()
      .law("friction", 0.4)
      .set("cell.periodic.x", "[0, 0.084]")
      .set("solver.tolerance", 1e-4);
  Trial<D> on_cpu(rig.lasting(4e-3, 1e-3).scene());
  const std::unique_ptr<Device> gpu = cuda::open_device(0);
  Experiment<D> on_gpu(*gpu, on_cpu.model, on_cpu.start);
  on_gpu.run_to_end();
  CHECK(state_hash(on_gpu.simulation().state()) == state_hash(on_cpu.run().state()));
  for (const char* column : {"sweeps", "residual", "stress_xx", "dissipation", "walls.floor.normal_force"}) {
    CHECK(on_gpu.history().series.column(column) == on_cpu.column(column));
  }
  CHECK(on_gpu.history().profiles.column("stress_xx") ==
        on_cpu.experiment.history().profiles.column("stress_xx"));
  CHECK(on_cpu.last("sweeps") > 8);
}

TEST_IN_2D_AND_3D("a warm step copies under 1 kB, allocates nothing and seldom waits", "[gpu]") {
  DenseOnGpu<D> dense(150, {"solver.tolerance=0", "solver.max_sweeps=64"});
  for (int step = 0; step < 2; ++step) dense.simulation.step();
  const bool rebuild = GENERATE(false, true);
  if (rebuild) {
    dense.simulation.discard_neighbour_list();
    dense.simulation.step();
    dense.simulation.discard_neighbour_list();
  }
  stand_in::counters() = {};
  dense.simulation.step();
  const stand_in::Counters& counted = stand_in::counters();
  CHECK(counted.bytes_copied < 1000);
  CHECK(counted.allocations == 0);
  CHECK(counted.graphs_built == 0);
  // At least three for each sweep.
  CHECK(counted.graph_launches > 192);
  CHECK(counted.synchronisations <= (rebuild ? 14 : 6));
  if (!rebuild) CHECK(counted.launches < 25);
}

TEST_IN_2D_AND_3D("a warm step with a draft records nothing, and its contacts are swept in floats", "[gpu]") {
  DenseOnGpu<D> dense(600, {"solver.tolerance=1e-4", "solver.max_sweeps=16"});
  for (int step = 0; step < 2; ++step) dense.simulation.step();
  stand_in::counters() = {};
  stand_in::settings().profile = true;
  const StepReport<D> report = dense.simulation.step();
  stand_in::settings().profile = false;
  const stand_in::Counters& counted = stand_in::counters();
  CHECK(report.draft_sweeps == 15);
  CHECK(counted.allocations == 0);
  CHECK(counted.graphs_built == 0);
  CHECK(counted.bytes_copied < 1100);
  // Doubles serve only each thread's plan and each block's sums. The contacts take dozens of operations.
  std::map<bool, double> operations;
  for (const stand_in::LaunchProfile& launch : counted.profile) {
    if (launch.kernel.starts_with("run_tiles") && launch.kernel.find(", false,") != std::string::npos)
      operations[launch.kernel.ends_with("float>")] += static_cast<double>(launch.double_operations);
  }
  CHECK(operations[true] / 15 < 0.05 * operations[false]);
}

TEST_IN_2D_AND_3D("neighbouring threads read and write contact data at neighbouring addresses", "[gpu]") {
  DenseOnGpu<D> dense(600, {"solver.tolerance=0", "solver.max_sweeps=2"});
  stand_in::counters() = {};
  stand_in::settings().profile = true;
  const StepReport<D> report = dense.simulation.step();
  stand_in::settings().profile = false;

  std::map<std::uint64_t, stand_in::ArrayUse> arrays;
  for (const stand_in::LaunchProfile& launch : stand_in::counters().profile) {
    if (launch.kernel.find(", false,") == std::string::npos) continue;  // not a sweep
    for (const auto& [address, use] : launch.arrays) {
      arrays[address].bytes += use.bytes;
      arrays[address].neighbours += use.neighbours;
      arrays[address].contiguous += use.contiguous;
    }
  }
  std::uint64_t contiguous_bytes = 0;
  for (const auto& [address, use] : arrays)
    contiguous_bytes += use.neighbours > 0 && use.contiguous == use.neighbours ? use.bytes : 0;
  // Each field read, the new impulse written, and the two slot numbers: all there is to a contact.
  const std::size_t contact_bytes =
      (Fields<D>({Friction::sliding, false, false}).count + 1 + spin_size<D>)*sizeof(double) +
      sizeof(SlotPair);
  CHECK(contiguous_bytes == report.sweeps * contact_bytes * report.contacts);
}

TEST_IN_2D_AND_3D("the memory quoted for a full GPU is about what a dense sample takes", "[gpu]") {
  stand_in::counters() = {};
  DenseOnGpu<D> dense(3000, {"solver.max_sweeps=1"});
  dense.simulation.restart_slices({{}, std::vector<Vec<D * D>>(40)});
  dense.simulation.step();
  dense.simulation.discard_neighbour_list();
  dense.simulation.step();
  CHECK(static_cast<double>(stand_in::counters().peak_bytes) / 3000 == near(device_bytes_per_grain<D>, 0.15));
}

}  // namespace riprap::test
