// Alone in this file, because CUB is slow to compile.
#include "kernels/cuda/library_calls.hpp"

#include <cub/device/device_radix_sort.cuh>
#include <cub/device/device_scan.cuh>

namespace riprap::cuda {

cudaError_t library_sort(void* scratch, std::size_t& scratch_bytes, const Key* keys, const Index* values,
                         Key* sorted_keys, Index* sorted_values, Index count, int bits, cudaStream_t stream) {
  return cub::DeviceRadixSort::SortPairs(scratch, scratch_bytes, keys, sorted_keys, values, sorted_values,
                                         count, 0, bits, stream);
}

cudaError_t library_scan(void* scratch, std::size_t& scratch_bytes, const Index* values, Index* sums,
                         Index count, cudaStream_t stream) {
  return cub::DeviceScan::ExclusiveSum(scratch, scratch_bytes, values, sums, count, stream);
}

}  // namespace riprap::cuda
