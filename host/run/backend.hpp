// Chooses the device that a scene runs on.
#pragma once

#include <memory>
#include <optional>

#include "host/scene/scene.hpp"
#include "kernels/cpu/cpu_device.hpp"

namespace riprap {

// For a dense sample with friction, solved by Gauss-Seidel.
template <int D>
inline constexpr double device_bytes_per_grain = D == 2 ? 1300 : 2700;

struct BackendRequest {
  std::optional<Backend> backend;  // none for auto
  cpu::Options cpu;
  std::optional<int> gpu;
  bool tries_gpu_first = true;
};

struct ChosenBackend {
  std::unique_ptr<Device> device;
  std::string reason;  // why auto fell back to the CPU
};

// Set for each run of a sweep, so that they go round the GPUs.
inline constexpr const char* gpu_turn_variable = "RIPRAP_GPU_TURN";

// Its share of the machine.
int threads_of_this_process();
// Zero asks for those. There are never more than cores, and fewer where that proves faster.
cpu::Options cpu_options(int most_threads);

// Empty unless a launcher keeps this process off cores that it could use. Zero threads: none were asked for.
std::string binding_warning(int threads_asked);

void refuse_what_cuda_cannot_run(const Scene& scene);

// Given `grains`, auto leaves a sample too small to fill a GPU to the CPU, and so it does a GPU that fails
// its trial. One that was asked for throws instead: DeviceFull if that is why.
ChosenBackend choose_backend(const BackendRequest& request, const Scene& scene,
                             std::optional<std::size_t> grains = {});

inline std::string name_of(Backend backend) {
  return backend == Backend::cuda ? "cuda" : "cpu";
}

}  // namespace riprap
