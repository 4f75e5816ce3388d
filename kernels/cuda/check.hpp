// Every CUDA call goes through one of these.
#pragma once

#include <cuda_runtime_api.h>

#include <cstdio>
#include <string>

#include "kernels/core/device.hpp"

namespace riprap::cuda {

inline void check(cudaError_t status, const char* action) {
  if (status != cudaSuccess) {
    throw DeviceError(std::string("CUDA failed to ") + action + ": " + cudaGetErrorString(status));
  }
}

// For clean-up, which must not throw.
inline void report(cudaError_t status, const char* action) noexcept {
  if (status != cudaSuccess) {
    std::fprintf(stderr, "warning: CUDA failed to %s: %s\n", action, cudaGetErrorString(status));
  }
}

}  // namespace riprap::cuda
