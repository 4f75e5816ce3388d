#include "host/bench/dense_sample.hpp"
#include "host/run/small_scenes.hpp"
#include "tests/support/checkpoints.hpp"
#include "tests/support/rig.hpp"

namespace riprap::test {

namespace {

std::string hash_with(const cpu::Options& options, const Scene& scene) {
  cpu::CpuDevice device(options);
  return final_hash(device, scene);
}

}  // namespace

TEST_CASE("every scene of grains has a small version, in which grains press on each other", "[bits]") {
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source_file("scenes"))) {
    if (entry.path().extension() != ".toml" || read_scene(entry.path()).is_structure()) continue;
    CAPTURE(entry.path());
    CHECK(std::any_of(small_scenes().begin(), small_scenes().end(),
                      [&](const SmallScene& small) { return entry.path().string().ends_with(small.file); }));
  }
  for (const SmallScene& small : small_scenes()) {
    CAPTURE(small.name);
    const Scene scene = small.read();
    const auto contacts_per_grain = [](auto&& trial) {
      return trial.run().last("contacts") / trial.model.free_grains;
    };
    CHECK((scene.dimension == 2 ? contacts_per_grain(Trial<2>(scene)) : contacts_per_grain(Trial<3>(scene))) >
          0.25);
  }
}

TEST_CASE("one hash for any threads, instruction set and output, and through checkpoints", "[bits]") {
  const std::string method = GENERATE("solver.method=gauss-seidel", "solver.method=jacobi");
  for (const SmallScene& small : small_scenes()) {
    CAPTURE(small.name, method);
    const Scene scene = small.read({method});
    const std::string expected = hash_with({1, cpu::InstructionSet::baseline}, scene);
    for (const cpu::InstructionSet set : cpu::available_instruction_sets())
      CHECK(hash_with({2, set, 4}, scene) == expected);
    CHECK(hash_with({.threads = 7, .items_per_thread = 4}, scene) == expected);
    CHECK(hash_with({1}, small.read({method, "output.sample_interval=1"})) == expected);
    CHECK((scene.dimension == 2 ? hash_through_checkpoints<2>(scene) : hash_through_checkpoints<3>(scene)) ==
          expected);
    CHECK(hash_with({1}, small.read({method, "seed=2"})) != expected);
  }
}

TEST_IN_2D_AND_3D("one hash for any threads on a sample of several tiles", "[bits]") {
  const Scene scene = dense_scene(
      D, 2500, {"solver.max_sweeps=20", "stages.load.time_step=1e-3", "stages.load.duration=6e-3"});
  const std::string expected = hash_with({1, cpu::InstructionSet::baseline}, scene);
  for (const int threads : {2, 7})
    CHECK(hash_with({.threads = threads, .items_per_thread = 64}, scene) == expected);
}

TEST_CASE("giving scratch memory back between its uses changes nothing", "[bits]") {
  const Scene scene = dense_scene(
      3, 20'000, {"solver.max_sweeps=4", "stages.load.time_step=4e-3", "stages.load.duration=1.2e-2"});
  Trial<3> keeping(scene, {.threads = 1, .most_bytes_kept = ~std::size_t{0}});
  cpu::CpuDevice device({.threads = 1, .most_bytes_kept = 0});
  Experiment<3> discarding(device, keeping.model, keeping.start);
  discarding.run_to_end();
  CHECK(state_hash(discarding.simulation().state()) == state_hash(keeping.run().state()));
  CHECK(keeping.state().totals.list_builds > 1);
}

TEST_CASE("the memory that a sample is said to need counts its close pairs", "[bits]") {
  const cpu::Options small{.threads = 1, .memory_bytes = 2e6};
  CHECK_NOTHROW(Trial<2>(dense_scene(2, 1000, {}), small));
  CHECK_THROWS_WITH(
      Trial<2>(dense_scene(2, 1000, {"contacts.default.cohesion=1", "contacts.default.cohesion_range=0.1"}),
               small),
      Catch::Contains("1000 grains with") && Catch::Contains("this process has 0.002 GB"));
}

TEST_CASE("a scene in micrometres or kilometres gives the scaled answer", "[bits]") {
  // Lengths scale by s, times by s too, and masses by s^3. With a power of two no rounding differs.
  const auto run = [](double s) {
    const SmallScene& small = small_scenes()[1];
    const auto set = [&](const std::string& key, double value) {
      return fmt::format("{}={:.17e}", key, value);
    };
    return Trial<2>(small.read({set("depth", s), set("walls.right.mass", 100 * s * s * s),
                                set("walls.top.mass", 100 * s * s * s),
                                fmt::format("grains.sample.radius=[{:.17e},{:.17e}]", 0.01 * s, 0.014 * s),
                                fmt::format("grains.sample.region=[[0,0],[{0:.17e},{0:.17e}]]", 0.19 * s),
                                fmt::format("walls.right.point=[{:.17e},0]", 0.19 * s),
                                fmt::format("walls.top.point=[0,{:.17e}]", 0.19 * s),
                                set("stages.compact.time_step", 1e-3 * s),
                                set("stages.compact.duration", 0.03 * s),
                                set("stages.compress.time_step", 5e-4 * s),
                                set("stages.compress.duration", 0.005 * s),
                                set("contacts.default.cohesion", 5 * s * s), set("walls.top.ramp", 0.01 * s),
                                set("walls.right.ramp", 0.01 * s), "solver.max_sweeps=1000"}))
        .run()
        .state();
  };
  const State<2> plain = run(1);
  for (const auto& [scale, tolerance] : {std::pair{0x1p-20, 0.0}, {0x1p17, 0.0}, {1e-4, 1e-5}, {1e5, 1e-5}}) {
    const State<2> scaled = run(scale);
    double error = 0;
    for (const Grain<2>& grain : plain.grains) {
      error = std::max(error,
                       norm((1 / scale) * scaled.grains[grain.id].position - grain.position) / grain.radius);
    }
    CAPTURE(scale);
    CHECK(error <= tolerance);
    CHECK(scaled.walls[0].impulse.normal / std::pow(scale, 3) ==
          near(plain.walls[0].impulse.normal, 1e-12 + tolerance));
  }
}

}  // namespace riprap::test
