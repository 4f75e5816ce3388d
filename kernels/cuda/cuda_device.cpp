#include "kernels/cuda/cuda_device.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "kernels/cuda/library_calls.hpp"
#include "kernels/cuda/open.hpp"

namespace riprap::cuda {

namespace {

constexpr int sweeps_per_graph = 8;
constexpr int blocks_per_multiprocessor = 16;
constexpr int oldest_architecture = 75;
constexpr std::size_t staging_bytes = std::size_t{1} << 20U;

}  // namespace

std::unique_ptr<Device> open_device(int index, bool wraps) {
  int count = 0;  // left unwritten when there is no driver
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaErrorInsufficientDriver) {
    throw DeviceError("no NVIDIA driver was found, or it is too old for CUDA " +
                      std::to_string(CUDART_VERSION / 1000));
  }
  if (status == cudaErrorNoDevice) throw DeviceError("no NVIDIA GPU was found");
  check(status, "count the GPUs");
  if (wraps && count > 0) index %= count;
  if (index >= count) {
    throw DeviceError("there is no GPU " + std::to_string(index) + ": " + std::to_string(count) +
                      " found, numbered from 0");
  }
  cudaDeviceProp properties{};
  check(cudaGetDeviceProperties(&properties, index), "describe the GPU");
  const std::string name = properties.name;
  if (10 * properties.major + properties.minor < oldest_architecture) {
    throw DeviceError(name + " is too old: compute capability 7.5 or later is needed");
  }
  check(cudaSetDevice(index), "select the GPU");
  return std::make_unique<CudaDevice>("GPU " + std::to_string(index) + ", " + name,
                                      properties.multiProcessorCount);
}

CudaDevice::CudaDevice(std::string description, int multiprocessors)
    : description_(std::move(description)), multiprocessors_(static_cast<Index>(multiprocessors)) {
  void* pinned = nullptr;
  const cudaError_t status = cudaMallocHost(&pinned, staging_bytes);
  if (status == cudaErrorMemoryAllocation) throw std::bad_alloc();
  check(status, "pin memory on the host");
  staging_.reset(static_cast<std::byte*>(pinned));
}

void* CudaDevice::allocate(std::size_t bytes) {
  void* memory = nullptr;
  const cudaError_t status = cudaMalloc(&memory, bytes);
  if (status == cudaErrorMemoryAllocation) {
    // Reading the error clears it; CUB would otherwise report it as its own.
    if (const cudaError_t last = cudaGetLastError(); last != status) check(last, "allocate memory");
    std::size_t unused = 0;
    std::size_t total = 0;
    check(cudaMemGetInfo(&unused, &total), "measure its memory");
    throw DeviceFull("the GPU is full: the run needs at least " + megabytes(bytes_held_ + bytes) + ", and " +
                     megabytes(bytes_held_ + unused) + " of the GPU's " + megabytes(total) +
                     " are open to it");
  }
  check(status, "allocate memory");
  bytes_held_ += bytes;
  return memory;
}

void CudaDevice::release(void* memory, std::size_t bytes) noexcept {
  report(cudaStreamSynchronize(stream_.handle()), "finish its work");
  report(cudaFree(memory), "free memory");
  bytes_held_ -= bytes;
}

// CUDA may read its source until the next wait, and the caller's may be a temporary. So small ones are
// staged.
void CudaDevice::upload(void* to, const void* from, std::size_t bytes) {
  const bool fits = bytes <= staging_bytes;
  if (fits && staged_ + bytes > staging_bytes) finish();
  if (fits) from = std::memcpy(staging_.get() + std::exchange(staged_, staged_ + bytes), from, bytes);
  check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyHostToDevice, stream_.handle()), "copy to the GPU");
  if (!fits) finish();
}

void CudaDevice::download(void* to, const void* from, std::size_t bytes) {
  check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDeviceToHost, stream_.handle()), "copy from the GPU");
  finish();
}

void CudaDevice::finish() {
  check(cudaStreamSynchronize(stream_.handle()), "finish its work");
  staged_ = 0;
}

void CudaDevice::sort(Key* keys, Index* values, Key* sorted_keys, Index* sorted_values, Index count,
                      int bits) {
  if (count == 0) return;
  std::size_t bytes = 0;
  const auto run = [&](void* room) {
    check(library_sort(room, bytes, keys, values, sorted_keys, sorted_values, count, bits, stream_.handle()),
          "sort");
  };
  run(nullptr);
  run(scratch(bytes));
}

void CudaDevice::exclusive_scan(const Index* values, Index* sums, Index count) {
  if (count == 0) return;
  std::size_t bytes = 0;
  const auto run = [&](void* room) {
    check(library_scan(room, bytes, values, sums, count, stream_.handle()), "scan");
  };
  run(nullptr);
  run(scratch(bytes));
}

template <int D, class S>
void CudaDevice::replay_sweeps(const SweepProblem<D, S>& problem, SolveControl& control,
                               int expected_sweeps) {
  const bool fresh = control_.size() == 0;
  SolveControl* on_device = control_.resize_exactly(1);
  const SweepLaunches<D, S> launches{stream_, problem, on_device,
                                     multiprocessors_ * blocks_per_multiprocessor, multiprocessors_};
  if (control.part != SweepPart::all) {
    upload(on_device, &control, sizeof(control));
    launches.part(control.part);
    if (control.part == SweepPart::seam || control.part == SweepPart::warm_start)
      download(&control, on_device, sizeof(control));
    return;
  }
  auto& recording = std::get<Recording<S>>(recordings_);
  const auto* recorded = std::get_if<SweepProblem<D, S>>(&recording.problem);
  if (recorded == nullptr || *recorded != problem) {
    recording.problem = {};
    recording.warm_start.emplace(stream_, [&] { launches.warm_start(); });
    recording.sweeps.emplace(stream_, [&] {
      for (int sweep = 0; sweep < sweeps_per_graph; ++sweep) launches.sweep();
    });
    recording.problem = problem;
  }

  const std::size_t control_bytes =
      problem.contacts.features.cell || fresh ? sizeof(control) : offsetof(SolveControl, cell);
  upload(on_device, &control,
         control_bytes < sizeof(control) ? offsetof(SolveControl, residual2) : control_bytes);
  if (control.sweeps == 0) recording.warm_start->replay(stream_);
  // Queue what the last step needed, then a quarter more at a time: few waits, and few idle launches.
  int queued = 0;
  int running = 1;
  for (int goal = expected_sweeps; running != 0; goal = queued + queued / 4) {
    do {
      recording.sweeps->replay(stream_);
      queued += sweeps_per_graph;
    } while (queued < std::min(goal, control.max_sweeps - control.sweeps));
    download(&running, &on_device->running, sizeof(running));
  }
  // What comes before the count of sweeps was only read, and of a draft that count is all that is wanted.
  download(&control.sweeps, &on_device->sweeps,
           is_single<S> ? sizeof(control.sweeps) : control_bytes - offsetof(SolveControl, sweeps));
  launches.finish();
}

void CudaDevice::solve(const SweepProblem<2, double>& problem, SolveControl& control, int expected_sweeps) {
  replay_sweeps(problem, control, expected_sweeps);
}

void CudaDevice::solve(const SweepProblem<3, double>& problem, SolveControl& control, int expected_sweeps) {
  replay_sweeps(problem, control, expected_sweeps);
}

void CudaDevice::solve(const SweepProblem<2, float>& problem, SolveControl& control, int expected_sweeps) {
  replay_sweeps(problem, control, expected_sweeps);
}

void CudaDevice::solve(const SweepProblem<3, float>& problem, SolveControl& control, int expected_sweeps) {
  replay_sweeps(problem, control, expected_sweeps);
}

}  // namespace riprap::cuda
