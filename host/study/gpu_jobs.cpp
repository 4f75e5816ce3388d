#include <omp.h>

#include <algorithm>
#include <future>
#include <map>
#include <shared_mutex>
#include <thread>

#include "host/files/files.hpp"
#include "host/import/scene_file.hpp"
#include "host/run/first_use.hpp"
#include "host/setup/initial_state.hpp"
#include "host/study/jobs.hpp"
#include "kernels/cuda/open.hpp"

namespace riprap {

namespace {

// Generating grains takes long, so those are only counted.
double size_of(Scene scene) {
  if (scene.is_structure()) return infinity;
  double count = 0;
  for (const GrainGroup& group : scene.groups) count += static_cast<double>(group.count);
  if (count > 0) return count;
  try {
    return static_cast<double>(scene.dimension == 2 ? initial_state<2>(scene).grains.size()
                                                    : initial_state<3>(scene).grains.size());
  } catch (const InputError&) {
    return 0;  // its own run will tell of that
  }
}

// A multiprocessor takes a tile of a thousand grains, and a large GPU has some 128.
int cases_for_one_gpu(const std::vector<Scene>& scenes) {
  double largest = 1;
  for (const Scene& scene : scenes) largest = std::max(largest, size_of(scene));
  return static_cast<int>(std::clamp(128 * 1024 / largest, 1.0, 64.0));
}

class GpuJobs final : public Jobs {
 public:
  GpuJobs(const SweepOptions& options, const std::vector<Scene>& scenes) : options_(options) {
    // The driver otherwise puts all streams into 8 queues, within which they wait for each other.
    setenv("CUDA_DEVICE_MAX_CONNECTIONS", "32", 0);
    try {
      for (int k = 0; k < (options.backend.gpu ? 1 : cuda::device_count()); ++k)
        try_device(*cuda::open_device(gpus_.emplace_back(options.backend.gpu.value_or(k))), scenes.front());
    } catch (const DeviceError& error) {
      throw InputError(std::string("the CUDA backend cannot run: ") + error.what());
    }
    const auto sharers = static_cast<int>(communicator().size_on_machine);
    room_ = options.jobs ? *options.jobs
                         : std::max(static_cast<int>(gpus_.size()) * cases_for_one_gpu(scenes) / sharers, 1);
  }

  [[nodiscard]] int room() const override { return room_; }
  [[nodiscard]] int running() const override { return static_cast<int>(running_.size()); }

  void start(Case& own, const std::vector<std::string>& overrides, FolderUse use) override {
    int job = 0;
    while (running_.contains(job)) ++job;
    RunOptions run{options_.folder / own.name, use, options_.backend, nullptr, options_.interrupt};
    run.backend.gpu = gpus_[(communicator().rank_on_machine * room_ + job) % gpus_.size()];
    run.backend.tries_gpu_first = false;
    std::shared_mutex& gpu = in_use_[*run.backend.gpu];
    running_[job] = std::async(std::launch::async, [this, &own, &gpu, overrides, run]() mutable {
      omp_set_num_threads(1);
      std::shared_lock among_others(gpu);
      Ending ending = run_case(own, overrides, run);
      among_others.unlock();
      if (room_ == 1 || ending.said.find("the GPU is full") == std::string::npos) return ending;
      // The others may have taken its room, so it goes on once it has the GPU to itself.
      const std::unique_lock alone(gpu);
      if (std::filesystem::exists(run.folder / "checkpoint.h5")) run.use = FolderUse::resume;
      return options_.is_interrupted() ? ending : run_case(own, overrides, run);
    });
  }

  Ending wait_for_one() override {
    for (;; std::this_thread::sleep_for(std::chrono::milliseconds(10))) {
      for (auto& [job, future] : running_) {
        if (future.wait_for(std::chrono::seconds(0)) != std::future_status::ready) continue;
        Ending ending = running_.extract(job).mapped().get();
        if (!ending.said.empty()) write_file(options_.log_of(ending.own->name), ending.said + "\n");
        return ending;
      }
    }
  }

 private:
  Ending run_case(Case& own, const std::vector<std::string>& overrides, const RunOptions& run) const {
    try {
      return {&own, run_scene(read_scene(options_.scene, overrides), run) == RunEnd::done, ""};
    } catch (const std::bad_alloc&) {
      return {&own, false, "error: out of memory"};
    } catch (const std::exception& error) {
      return {&own, false, std::string("error: ") + error.what()};
    }
  }

  const SweepOptions& options_;
  std::vector<int> gpus_;
  int room_ = 1;
  std::map<int, std::shared_mutex> in_use_;  // by GPU
  std::map<int, std::future<Ending>> running_;
};

}  // namespace

std::unique_ptr<Jobs> jobs_on_gpus(const SweepOptions& options, const std::vector<Scene>& scenes) {
  return std::make_unique<GpuJobs>(options, scenes);
}

}  // namespace riprap
