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

// For as long as it lives.
struct ChipOfSize {
  ChipOfSize(int multiprocessors, std::size_t shared_bytes) {
    stand_in::settings().multiprocessors = multiprocessors;
    stand_in::settings().shared_bytes = shared_bytes;
    stand_in::counters() = {};
  }
  ChipOfSize(const ChipOfSize&) = delete;
  ChipOfSize& operator=(const ChipOfSize&) = delete;
  ~ChipOfSize() { stand_in::settings() = usual; }

  stand_in::Settings usual = stand_in::settings();
};

struct CountedSolves {
  double launches = 0;
  double bytes = 0;
  double double_operations = 0;
  double contiguous_bytes = 0;
  double contacts = 0;
};

// What the solves of one step gain by one more sweep.
template <int D>
CountedSolves one_more_sweep(int grains, double tolerance, int sweeps) {
  CountedSolves gain;
  for (const int more : {0, 1}) {
    DenseOnGpu<D> dense(grains, {fmt::format("solver.tolerance={}", tolerance),
                                 fmt::format("solver.max_sweeps={}", sweeps + more)});
    stand_in::counters() = {};
    stand_in::settings().profile = true;
    gain.contacts = dense.simulation.step().contacts;
    stand_in::settings().profile = false;
    const double sign = more == 1 ? 1 : -1;
    for (const stand_in::SpanProfile& span : stand_in::counters().profile) {
      if (!span.kernel.starts_with("solve<")) continue;
      gain.launches += span.follows_barrier ? 0 : sign;
      gain.bytes += sign * static_cast<double>(span.sector_bytes);
      gain.double_operations += sign * static_cast<double>(span.double_operations);
      for (const auto& [address, use] : span.arrays)
        gain.contiguous_bytes += use.neighbours > 0 && use.contiguous == use.neighbours
                                     ? sign * static_cast<double>(use.bytes)
                                     : 0;
    }
  }
  return gain;
}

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

TEST_IN_2D_AND_3D("several tiles, on one block or on many, and hubs of many shares give the CPU's hash",
                  "[gpu]") {
  const auto [method, blocks] =
      GENERATE(table<std::string, int>({{"gauss-seidel", 1}, {"gauss-seidel", 6}, {"jacobi", 3}}));
  const ChipOfSize chip(blocks, 65'536);
  check_same_hash(dense_scene(D, 2100,
                              {"solver.method=" + method, "solver.max_sweeps=5", "stages.load.time_step=4e-3",
                               "stages.load.duration=8e-3"}));
  CHECK((stand_in::counters().grid_barriers > 0) == (blocks > 1));
}

TEST_IN_2D_AND_3D("a draft gives the CPU's hash with all, some or none of its contacts on the chip",
                  "[gpu]") {
  const auto [blocks, shared_bytes] =
      GENERATE(table<int, std::size_t>({{4, 232'448}, {3, 65'536}, {2, 16'384}}));
  const ChipOfSize chip(blocks, shared_bytes);
  check_same_hash(trials_for(several_tiles(D).read()).back().read());
  CHECK(stand_in::counters().widest_block == 512);
  CHECK(stand_in::counters().grid_barriers > 16);
}

TEST_CASE("meshes' contacts over several blocks give the CPU's hash", "[gpu]") {
  const ChipOfSize chip(3, 65'536);
  check_same_hash(SmallScene{"", "deformable/biaxial.toml", {}}.read(
      {"grains.sample={material='steel',count=160,radius=0.012,region=[[0,0],[0.31,0.31]],mesh=16}",
       "walls.right.point=[0.31,0]", "walls.top.point=[0,0.31]", "solver.max_sweeps=4", "study={}",
       "stages=[{time_step=5e-3,duration=1e-2,walls.right.velocity=[-0.5,0]}]"}));
  CHECK(stand_in::counters().grid_barriers > 0);
}

TEST_CASE("a solve that outlasts its launch goes on in the next, to the CPU's hash", "[gpu]") {
  const Scene scene =
      dense_scene(2, 8,
                  {"solver.tolerance=0", "solver.acceleration=false", "solver.max_sweeps=1100",
                   "stages.load.time_step=2e-2", "stages.load.duration=4e-2"});
  CHECK(Trial<2>(scene).run().state().solver.sweeps == 1100);
  check_same_hash(scene);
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
  CHECK(counted.synchronisations <= (rebuild ? 14 : 6));
  if (!rebuild) CHECK(counted.launches < 25);
}

TEST_IN_2D_AND_3D("a warm step with a draft allocates nothing, and copies little", "[gpu]") {
  DenseOnGpu<D> dense(600, {"solver.tolerance=1e-4", "solver.max_sweeps=16"});
  for (int step = 0; step < 2; ++step) dense.simulation.step();
  stand_in::counters() = {};
  CHECK(dense.simulation.step().draft_sweeps == 15);
  CHECK(stand_in::counters().allocations == 0);
  CHECK(stand_in::counters().bytes_copied < 1100);
}

TEST_IN_2D_AND_3D("a draft's sweep takes no launch, and moves under half of what release 0.1's did",
                  "[gpu]") {
  const ChipOfSize chip(8, 101'376);
  const CountedSolves sweep = one_more_sweep<D>(2100, 1e-4, 8);
  CHECK(sweep.launches == 0);
  CHECK(sweep.bytes > 0);
  CHECK(sweep.bytes / sweep.contacts < (D == 2 ? 165 : 273) / 2.0);
}

TEST_CASE("a draft's sweep takes doubles only for its decision, and none for a contact", "[gpu]") {
  const CountedSolves few = one_more_sweep<2>(1100, 1e-4, 8);
  const CountedSolves many = one_more_sweep<2>(2000, 1e-4, 8);
  CHECK(many.contacts - few.contacts > 1000);
  CHECK(many.double_operations - few.double_operations < 0.1 * (many.contacts - few.contacts));
}

TEST_IN_2D_AND_3D("neighbouring threads read and write contact data at neighbouring addresses", "[gpu]") {
  const ChipOfSize chip(1, 65'536);
  stand_in::settings().profile_arrays = true;
  const CountedSolves sweep = one_more_sweep<D>(600, 0, 2);
  // Each field read, the new impulse written, and the two slot numbers: all there is to a contact.
  const double contact_bytes =
      (Fields<D>({Friction::sliding, false, false}).count + 1 + spin_size<D>)*sizeof(double) +
      sizeof(SlotPair);
  // The rest is the tiles' batches.
  CHECK(sweep.contiguous_bytes - contact_bytes * sweep.contacts ==
        Approx(0).margin(2 * sizeof(Range) * max_colours));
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
