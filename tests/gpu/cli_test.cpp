#include <catch2/catch.hpp>
#include <set>

#include "host/run/small_scenes.hpp"
#include "tests/support/program.hpp"

namespace riprap::test {

namespace {

using Catch::Contains;

struct SmallRun : Scratch {
  SmallScene small = small_scenes()[1];

  [[nodiscard]] Exit run(const std::string& backend, const std::string& out, const Words& more = {},
                         const Words& environment = {}) const {
    return run_program(
        Words{"run", source_file("scenes/" + small.file), "--out", *this / out, "--backend", backend} +
            settings(small.overrides) + more,
        {"riprap-gpusim", environment});
  }

  [[nodiscard]] Exit sweep_on_gpus(const Words& more, const Words& environment) const {
    return run_program(
        Words{"sweep", source_file("scenes/" + small.file), "--out", *this / "out", "--backend", "cuda"} +
            settings(small.overrides) + more,
        {"riprap-gpusim", environment});
  }

  void check_finishes_on(const std::string& backend) const {
    REQUIRE(run(backend, "out", {"--resume"}).code == 0);
    REQUIRE(run("cpu", "straight", {"--overwrite"}).code == 0);
    CHECK(summary_in(*this / "out")["backend"] == backend);
    CHECK(summary_in(*this / "out")["state_hash"] == summary_in(*this / "straight")["state_hash"]);
  }
};

}  // namespace

TEST_CASE("a checkpoint from either backend resumes on the other", "[gpu]") {
  const SmallRun scene;
  const bool gpu_first = GENERATE(true, false);
  REQUIRE(scene.run(gpu_first ? "cuda" : "cpu", "out", settings({"stages.compress.duration=5e-4"})).code ==
          0);
  scene.check_finishes_on(gpu_first ? "cpu" : "cuda");
}

TEST_CASE("a phase field begun on the GPU resumes on the CPU", "[gpu]") {
  SmallRun scene;
  scene.small = small_phase_field();
  REQUIRE(scene.run("cuda", "out", settings({"stages.pull.duration=1"})).code == 0);
  CHECK(summary_in(scene / "out")["backend"] == "cuda");
  scene.check_finishes_on("cpu");
  CHECK(summary_in(scene / "out")["results"]["crack_energy"] > 0);
}

TEST_CASE("a full GPU ends the run with the size needed and a checkpoint that resumes", "[gpu]") {
  const SmallRun scene;
  const Exit exit = scene.run(
      "cuda", "out", {}, {"RIPRAP_STAND_IN_MEMORY=" + std::to_string(GENERATE(100, 20'000, 50'000, 80'000))});
  CHECK(exit.code == 3);
  CHECK_THAT(exit.output, Contains("the GPU is full: the run needs at least") &&
                              Contains("this sample takes about") && Contains("The checkpoint holds"));
  scene.check_finishes_on("cpu");
}

TEST_CASE("a launch that lacks memory, anywhere in a step, leaves a checkpoint that resumes", "[gpu]") {
  SmallRun scene;
  scene.small.overrides.emplace_back("output.frames=false");
  const std::string counts = scene.run("cuda", "counted", {}, {"RIPRAP_STAND_IN_COUNTS=1"}).output;
  const int launches = std::stoi(counts.substr(counts.find("counts: launches") + 16));
  std::set<std::string> endings;
  for (int launch = launches - 60; launch < launches - 25; launch += 2) {
    CAPTURE(launch);
    const Exit exit =
        scene.run("cuda", "out", {"--overwrite"}, {"RIPRAP_STAND_IN_FULL_AT=" + std::to_string(launch)});
    CHECK(exit.code == 3);
    CHECK_THAT(exit.output, Contains("the GPU is full") && Contains("free, which is too little to"));
    for (const char* ending : {"The checkpoint holds", "the last checkpoint stands"}) {
      if (exit.output.find(ending) != std::string::npos) endings.insert(ending);
    }
    scene.check_finishes_on("cpu");
  }
  CHECK(endings.size() == 2);
}

TEST_CASE("a GPU that fails its trial is left by auto, and stops a run that asks for it", "[gpu]") {
  const auto [fault, cause] = GENERATE(
      table<Words, std::string>({{{"RIPRAP_STAND_IN_MISCOMPUTE=1"}, "does not give the CPU's bits"},
                                 {{"RIPRAP_STAND_IN_FAIL=cudaLaunchKernel", "RIPRAP_STAND_IN_ERROR=209"},
                                  "build again for this GPU"}}));
  const SmallRun scene;
  const Words large = settings({"stages.compact.duration=0", "stages.compress.duration=0",
                                "grains.sample.count=5000", "grains.sample.radius=5e-4"});
  const Exit chosen = scene.run("auto", "auto", large, fault);
  REQUIRE(chosen.code == 0);
  CHECK_THAT(chosen.output, Contains("Using the CPU: ") && Contains(cause));
  CHECK(summary_in(scene / "auto")["backend"] == "cpu");
  const Exit asked = scene.run("cuda", "cuda", {}, fault);
  CHECK(asked.code == 2);
  CHECK_THAT(asked.output, Contains(cause));
  CHECK(!std::filesystem::exists(scene / "cuda"));
}

TEST_CASE("a sweep runs many cases at once on each GPU, with the bits that they have alone", "[gpu]") {
  const SmallRun scene;
  const Exit exit = scene.sweep_on_gpus({"--seeds", "5", "--vary", "contacts.default.friction=0.3,-1"},
                                        {"RIPRAP_STAND_IN_DEVICES=2", "RIPRAP_STAND_IN_COUNTS=1"});
  CHECK(exit.code == 3);
  // One process held them, and there are more than GPUs.
  CHECK(std::stoi(exit.output.substr(exit.output.find("streams at once") + 15)) > 2);
  for (int k = 0; k < 5; ++k) {
    const nlohmann::json summary = summary_in(scene / ("out/case-0001-" + std::to_string(k + 1)));
    CHECK_THAT(summary["device"].get<std::string>(), Catch::StartsWith("GPU " + std::to_string(k % 2)));
    REQUIRE(
        scene.run("cpu", "alone", Words{"--overwrite"} + settings({"seed=" + std::to_string(k + 1)})).code ==
        0);
    CHECK(summary["state_hash"] == summary_in(scene / "alone")["state_hash"]);
  }
}

TEST_CASE("a sweep on GPUs tells which cases did not fit, and is refused where there are none", "[gpu]") {
  const SmallRun scene;
  const Words cases =
      Words{"--jobs", "1", "--vary", "grains.sample.count=60,3000"} + settings({"grains.sample.radius=1e-3"});
  const Exit refused = scene.sweep_on_gpus(cases, {"RIPRAP_STAND_IN_DEVICES=0"});
  CHECK(refused.code == 2);
  CHECK(!std::filesystem::exists(scene / "out"));
  const Exit exit = scene.sweep_on_gpus(cases, {"RIPRAP_STAND_IN_MEMORY=400000"});
  CHECK(exit.code == 3);
  CHECK(summary_in(scene / "out/case-0001-1")["status"] == "done");
  CHECK_THAT(scene.read("out/case-0002-1.log"), Contains("the GPU is full"));
}

TEST_CASE("cases that fit a GPU only alone are finished in turn", "[gpu]") {
  const SmallRun scene;
  const Exit exit = scene.sweep_on_gpus({"--seeds", "6"}, {"RIPRAP_STAND_IN_MEMORY=250000"});
  REQUIRE(exit.code == 0);
  REQUIRE(scene.run("cpu", "alone", settings({"seed=6"})).code == 0);
  CHECK(summary_in(scene / "out/case-0001-6")["state_hash"] == summary_in(scene / "alone")["state_hash"]);
}

TEST_CASE("no failure of a CUDA call goes unreported", "[gpu]") {
  const std::string call =
      GENERATE("cudaGetDeviceCount", "cudaGetDeviceProperties", "cudaSetDevice", "cudaStreamCreateWithFlags",
               "cudaMalloc", "cudaMemGetInfo", "cudaMemcpyAsync", "cudaLaunchKernel", "cudaStreamSynchronize",
               "cudaSetDeviceFlags", "cudaFuncSetAttribute", "library_sort", "library_scan", "cudaMallocHost",
               "cudaFreeHost", "cudaFree", "cudaStreamDestroy");
  CAPTURE(call);
  const Exit exit = SmallRun().run(
      "cuda", "out", settings({"stages.compact.duration=1e-3", "stages.compress.duration=0"}),
      {"RIPRAP_STAND_IN_FAIL=" + call, call == "cudaMemGetInfo" ? "RIPRAP_STAND_IN_MEMORY=1" : "UNUSED="});
  CHECK_THAT(exit.output, Contains("CUDA failed to") && Contains("a planted error") && !Contains("fault"));
  const bool is_clean_up = call.starts_with("cudaFree") || call.ends_with("Destroy");
  CHECK((is_clean_up ? exit.code == 0 : exit.code == 2 || exit.code == 3));
}

TEST_CASE("--device picks a GPU", "[gpu]") {
  const SmallRun scene;
  const Words none = settings({"stages.compact.duration=0", "stages.compress.duration=0"});
  REQUIRE(scene.run("auto", "out", none + Words{"--device", "1"}, {"RIPRAP_STAND_IN_DEVICES=2"}).code == 0);
  CHECK(summary_in(scene / "out")["device"] == "GPU 1, stand-in 1 (not a GPU)");
  const Exit exit = scene.run("auto", "other", none + Words{"--device", "2"}, {"RIPRAP_STAND_IN_DEVICES=2"});
  CHECK(exit.code == 2);
  CHECK_THAT(exit.output, Contains("there is no GPU 2: 2 found"));
}

TEST_CASE("auto takes the GPU for a large sample, and says why not for a small one", "[gpu]") {
  const SmallRun scene;
  const Words none = settings({"stages.compact.duration=0", "stages.compress.duration=0"});
  // It would blame this call, had it opened the GPU.
  CHECK_THAT(scene.run("auto", "small", none, {"RIPRAP_STAND_IN_FAIL=cudaGetDeviceCount"}).output,
             Contains("Using the CPU: a GPU is likely to be slower"));
  REQUIRE(
      scene.run("auto", "large", none + settings({"grains.sample.count=5000", "grains.sample.radius=5e-4"}))
          .code == 0);
  CHECK(summary_in(scene / "large")["backend"] == "cuda");
}

TEST_CASE("selftest passes through the stand-in", "[gpu]") {
  const Exit exit = run_program({"selftest"}, {"riprap-gpusim", {"RIPRAP_STAND_IN_SEED=2"}});
  CHECK(exit.code == 0);
  CHECK_THAT(exit.output, Catch::StartsWith("cuda (GPU 0, stand-in") && Contains("ok     reduce") &&
                              Contains(" passed, 0 failed"));
}

TEST_CASE("bench solves through the stand-in but shows no timing for it", "[gpu]") {
  const Scratch scratch;
  const Exit exit = run_program({"bench", "--sizes", "100", "--dimension", "2", "--threads", "1", "--studies",
                                 "step,third-body", "--out", scratch / "b"},
                                {"riprap-gpusim"});
  REQUIRE(exit.code == 0);
  CHECK_THAT(exit.output, Contains("not timed: this is a stand-in"));
  const nlohmann::json timings = nlohmann::json::parse(scratch.read("b/bench.json"))["timings"];
  REQUIRE(timings.at(2)["route"] == "cuda");
  CHECK(timings[2]["residual"] == timings[1]["residual"]);
  CHECK(!timings[2].contains("seconds"));
  CHECK(!timings[2].contains("ns_per_contact_per_sweep"));
  CHECK_THAT(scratch.read("b/bench.svg"), !Contains("cuda"));
  const nlohmann::json studies = nlohmann::json::parse(scratch.read("b/bench.json"))["studies"];
  REQUIRE(studies.at(1)["route"] == "cuda");
  CHECK(studies[1]["state_hash"] == studies[0]["state_hash"]);
  CHECK(!studies[1].contains("seconds"));
}

}  // namespace riprap::test
