// Lets clang-tidy read CUDA sources as C++. Nothing is compiled with it.
#pragma once

#include <cuda_runtime_api.h>

// NOLINTBEGIN
#undef __shared__
#undef __launch_bounds__
#define __shared__
#define __launch_bounds__(...)

extern const uint3 threadIdx, blockIdx;
extern const dim3 blockDim, gridDim;
void __syncthreads();
unsigned atomicAdd(unsigned*, unsigned);
double atomicAdd(double*, double);
unsigned __ldg(const unsigned*);

namespace cooperative_groups {
struct grid_group {
  void sync() const;
};
grid_group this_grid();
}  // namespace cooperative_groups
// NOLINTEND
