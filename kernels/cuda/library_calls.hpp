// Sort and scan, from CUB. With null `scratch` a call only sets `scratch_bytes`.
#pragma once

#include <cuda_runtime_api.h>

#include "kernels/core/portable.hpp"

namespace riprap::cuda {

cudaError_t library_sort(void* scratch, std::size_t& scratch_bytes, const Key* keys, const Index* values,
                         Key* sorted_keys, Index* sorted_values, Index count, int bits, cudaStream_t stream);

cudaError_t library_scan(void* scratch, std::size_t& scratch_bytes, const Index* values, Index* sums,
                         Index count, cudaStream_t stream);

}  // namespace riprap::cuda
