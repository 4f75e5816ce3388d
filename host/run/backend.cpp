#include "host/run/backend.hpp"

#include "kernels/cuda/open.hpp"

namespace riprap {

namespace {

void refuse_what_cuda_cannot_run(const Scene& scene) {
  for (const Stage& stage : scene.stages) {
    if (stage.solver.method == SolverSettings::Method::sequential) {
      throw DeviceError(stage.solver.method_origin.describe("the sequential method runs only on the CPU"));
    }
  }
}

}  // namespace

ChosenBackend choose_backend(const BackendRequest& request, const Scene& scene) {
  std::string reason;
  if (request.backend != Backend::cpu) {
    try {
      refuse_what_cuda_cannot_run(scene);
      return {cuda::open_device(request.gpu.value_or(0)), ""};
    } catch (const DeviceError& error) {
      if (request.backend || request.gpu)
        throw InputError(std::string("the CUDA backend cannot run: ") + error.what());
      reason = error.what();
    }
  }
  return {std::make_unique<cpu::CpuDevice>(request.cpu), reason};
}

}  // namespace riprap
