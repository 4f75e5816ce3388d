#include "kernels/cuda/cuda_device.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "kernels/cuda/library_calls.hpp"
#include "kernels/cuda/open.hpp"

namespace riprap::cuda {

namespace {

constexpr int oldest_architecture = 75;
constexpr std::size_t staging_bytes = std::size_t{1} << 20U;

}  // namespace

int device_count() {
  int count = 0;  // left unwritten when there is no driver
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaErrorInsufficientDriver) {
    throw DeviceError("no NVIDIA driver was found, or it is too old for CUDA " +
                      std::to_string(CUDART_VERSION / 1000));
  }
  if (status == cudaErrorNoDevice) throw DeviceError("no NVIDIA GPU was found");
  check(status, "count the GPUs");
  return count;
}

std::unique_ptr<Device> open_device(int index, bool wraps) {
  const int count = device_count();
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
  // The runs of a sweep outnumber the cores, so one that waits must let another go on.
  check(cudaSetDeviceFlags(cudaDeviceScheduleYield), "set how it is waited for");
  // Only the blocks of a cooperative launch may wait for each other.
  const int multiprocessors = properties.cooperativeLaunch != 0 ? properties.multiProcessorCount : 1;
  return std::make_unique<CudaDevice>(
      "GPU " + std::to_string(index) + ", " + name,
      Chip{static_cast<Index>(multiprocessors), static_cast<Index>(properties.sharedMemPerBlockOptin)});
}

CudaDevice::CudaDevice(std::string description, Chip chip)
    : description_(std::move(description)), chip_(chip) {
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

// A copy to ordinary memory waits inside the driver, where it may hold up the other runs of a sweep.
void CudaDevice::download(void* to, const void* from, std::size_t bytes) {
  void* landing = staged_ + bytes <= staging_bytes ? staging_.get() + staged_ : to;
  check(cudaMemcpyAsync(landing, from, bytes, cudaMemcpyDeviceToHost, stream_.handle()), "copy from the GPU");
  finish();
  if (landing != to) std::memcpy(to, landing, bytes);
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
void CudaDevice::sweep(const SweepProblem<D, S>& problem, SolveControl& control, int expected_sweeps) {
  SolveControl* result = control_.resize_exactly(1);
  const bool is_whole = control.part == SweepPart::all;
  const std::size_t end =
      is_whole && !problem.contacts.features.cell ? offsetof(SolveControl, cell) : sizeof(control);
  do {
    launch_solve(stream_, chip_, problem, control, expected_sweeps, result);
    if (control.part == SweepPart::tiles || control.part == SweepPart::finish) return;
    // What comes before the count of sweeps was only read.
    download(&control.sweeps, &result->sweeps, end - offsetof(SolveControl, sweeps));
  } while (is_whole && control.running != 0);
}

void CudaDevice::solve(const SweepProblem<2, double>& problem, SolveControl& control, int expected_sweeps) {
  sweep(problem, control, expected_sweeps);
}

void CudaDevice::solve(const SweepProblem<3, double>& problem, SolveControl& control, int expected_sweeps) {
  sweep(problem, control, expected_sweeps);
}

void CudaDevice::solve(const SweepProblem<2, float>& problem, SolveControl& control, int expected_sweeps) {
  sweep(problem, control, expected_sweeps);
}

void CudaDevice::solve(const SweepProblem<3, float>& problem, SolveControl& control, int expected_sweeps) {
  sweep(problem, control, expected_sweeps);
}

}  // namespace riprap::cuda
