#include "host/run/backend.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <thread>

#include "host/processes/communicator.hpp"
#include "host/run/first_use.hpp"
#include "host/util/control_groups.hpp"
#include "host/util/machine.hpp"
#include "host/util/text.hpp"
#include "kernels/cuda/open.hpp"

namespace riprap {

namespace {

// From the estimate in docs/gpu.md.
constexpr std::size_t fewest_grains_for_gpu = 5000;

std::unique_ptr<Device> open_gpu(const BackendRequest& request, const Scene& scene) {
  const char* turn = std::getenv(gpu_turn_variable);
  const int index =
      request.gpu.value_or(turn != nullptr ? static_cast<int>(std::strtoul(turn, nullptr, 10) % 65536)
                                           : static_cast<int>(communicator().rank_on_machine));
  if (request.tries_gpu_first) try_device(*cuda::open_device(index, !request.gpu), scene);
  return cuda::open_device(index, !request.gpu);
}

}  // namespace

int threads_of_this_process() {
  const int own = std::min(cpu::default_thread_count(), usable_cores());
  if (communicator().is_alone()) return own;
  const double machine = std::min<double>(std::thread::hardware_concurrency(), control_group_limits().cores);
  return std::clamp(static_cast<int>(machine / communicator().size_on_machine), 1, own);
}

cpu::Options cpu_options(int most_threads) {
  cpu::Options options;
  options.threads = most_threads > 0 ? std::min(most_threads, usable_cores()) : threads_of_this_process();
  options.may_use_fewer_threads = communicator().is_alone();
  options.memory_bytes = usable_memory_bytes() / communicator().size_on_machine;
  return options;
}

std::string binding_warning(int threads_asked) {
  if (communicator().is_alone()) return "";
  // The parent of srun's tasks is a daemon, which may use the whole node.
  const bool is_under_slurm = std::getenv("SLURM_STEP_NUM_TASKS") != nullptr;
  const char* allotted = is_under_slurm ? std::getenv("SLURM_CPUS_PER_TASK") : nullptr;
  int due = is_under_slurm ? 1 : cores_of_parent() / static_cast<int>(communicator().size_on_machine);
  if (allotted != nullptr) due = static_cast<int>(whole_number(allotted).value_or(1));
  if (threads_asked > 0) due = is_under_slurm ? threads_asked : std::min(threads_asked, cores_of_parent());
  if (usable_cores() >= due) return "";
  return fmt::format("the launcher binds this process to {} of the {} cores that it could use; pass {}",
                     usable_cores(), due,
                     is_under_slurm ? "--cpus-per-task to srun" : "--bind-to none to mpirun");
}

void refuse_what_cuda_cannot_run(const Scene& scene) {
  if (scene.is_structure() && scene.structure.kind != ModelKind::phase_field) {
    throw InputError(
        scene.structure.origin.describe("the " + model_names[static_cast<std::size_t>(scene.structure.kind)] +
                                        " model runs only on the CPU"));
  }
  for (const Stage& stage : scene.stages) {
    if (!stage.solver.is_reference()) continue;
    const std::string name = stage.solver.method == SolverSettings::Method::lemke ? "lemke" : "sequential";
    throw InputError(stage.solver.method_origin.describe("the " + name + " method runs only on the CPU"));
  }
}

ChosenBackend choose_backend(const BackendRequest& request, const Scene& scene,
                             std::optional<std::size_t> grains) {
  const bool insists = request.backend || request.gpu;
  std::string reason;
  // Nothing tells from what size a phase field gains by a GPU, so it takes one only when asked.
  if (request.backend != Backend::cpu && (insists || !scene.is_structure())) {
    try {
      refuse_what_cuda_cannot_run(scene);
      if (insists || grains.value_or(fewest_grains_for_gpu) >= fewest_grains_for_gpu)
        return {open_gpu(request, scene), ""};
      reason = "a GPU is likely to be slower below " + std::to_string(fewest_grains_for_gpu) +
               " grains (--backend cuda insists)";
    } catch (const DeviceFull& full) {
      if (insists) throw;
      reason = full.what();
    } catch (const std::runtime_error& error) {
      if (insists) throw InputError(std::string("the CUDA backend cannot run: ") + error.what());
      reason = error.what();
    }
  }
  return {std::make_unique<cpu::CpuDevice>(request.cpu), reason};
}

}  // namespace riprap
