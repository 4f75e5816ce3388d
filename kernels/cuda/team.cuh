// A block of threads as the team of kernels/core/fixed_sum.hpp.
#pragma once

#include "kernels/core/fixed_sum.hpp"

namespace riprap::cuda {

__device__ inline Index thread_rank() {
  return blockIdx.x * team_size + threadIdx.x;
}

// Every thread of the block must call this, and the first gets the sum.
template <class Result>
__device__ __forceinline__ Result block_fold(Result sum) {
  __shared__ alignas(Result) unsigned char storage[team_size * sizeof(Result)];
  auto* members = reinterpret_cast<Result*>(storage);
  const Index member = threadIdx.x;

  for (Index half = team_size / 2; half > 0; half /= 2) {
    if (member >= half && member < 2 * half) members[member] = sum;
    __syncthreads();
    if (member < half) sum.merge(members[member + half]);
  }
  __syncthreads();  // so that the storage may be used again
  return sum;
}

template <class Result, class Item>
__device__ __forceinline__ Result block_sum(Index count, const Item& item) {
  return block_fold(member_sum<Result>(threadIdx.x, count, item));
}

}  // namespace riprap::cuda
