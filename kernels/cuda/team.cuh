// A block of threads as the team of kernels/core/fixed_sum.hpp.
#pragma once

#include "kernels/core/fixed_sum.hpp"

namespace riprap::cuda {

__device__ inline Index thread_rank() {
  return blockIdx.x * team_size + threadIdx.x;
}

__device__ inline Index thread_count() {
  return gridDim.x * team_size;
}

// Every thread of the block must call this, and every one gets the sum.
template <class Result, class Item>
__device__ __forceinline__ Result block_sum(Index count, const Item& item) {
  __shared__ alignas(Result) unsigned char storage[team_size * sizeof(Result)];
  auto* members = reinterpret_cast<Result*>(storage);
  const Index member = threadIdx.x;
  Result sum = member_sum<Result>(member, count, item);
  for (Index half = team_size / 2; half > 0; half /= 2) {
    if (member >= half && member < 2 * half) members[member] = sum;
    __syncthreads();
    if (member < half) sum.merge(members[member + half]);
  }
  if (member == 0) members[0] = sum;
  __syncthreads();
  return members[0];
}

}  // namespace riprap::cuda
