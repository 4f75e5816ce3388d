// Every CUDA call goes through one of these.
#pragma once

#include <cuda_runtime_api.h>

#include <cstdio>
#include <string>

#include "kernels/core/device.hpp"

namespace riprap::cuda {

inline std::string megabytes(std::size_t bytes) {
  char text[32];
  std::snprintf(text, sizeof(text), "%.2f MB", static_cast<double>(bytes) / 1e6);
  return text;
}

inline void check(cudaError_t status, const char* action) {
  if (status == cudaSuccess) return;
  const std::string failure = std::string("CUDA failed to ") + action + ": " + cudaGetErrorString(status);
  if (status == cudaErrorNoKernelImageForDevice)
    throw DeviceError(failure + "; build again for this GPU, or with no RIPRAP_CUDA_ARCHITECTURES");
  // A launch can lack memory too: the driver then allocates the kernel's code and local memory.
  std::size_t unused = 0;
  std::size_t total = 0;
  if (status != cudaErrorMemoryAllocation || cudaMemGetInfo(&unused, &total) != cudaSuccess)
    throw DeviceError(failure);
  static_cast<void>(cudaGetLastError());  // clears it
  throw DeviceFull("the GPU is full: " + megabytes(unused) + " of its " + megabytes(total) +
                   " are free, which is too little to " + action);
}

// For clean-up, which must not throw.
inline void report(cudaError_t status, const char* action) noexcept {
  if (status != cudaSuccess) {
    std::fprintf(stderr, "warning: CUDA failed to %s: %s\n", action, cudaGetErrorString(status));
  }
}

}  // namespace riprap::cuda
