#include "kernels/cuda/stream.hpp"

#include "kernels/core/fixed_sum.hpp"

namespace riprap::cuda {

Stream::Stream() {
  check(cudaStreamCreateWithFlags(&handle_, cudaStreamNonBlocking), "create a stream");
}

Stream::~Stream() {
  report(cudaStreamDestroy(handle_), "destroy a stream");
}

void Stream::launch_blocks(const void* kernel, Grid grid, void** arguments) const {
  const dim3 blocks(grid.blocks);
  const dim3 threads(grid.threads);
  check(grid.has_barriers
            ? cudaLaunchCooperativeKernel(kernel, blocks, threads, arguments, grid.shared_bytes, handle_)
            : cudaLaunchKernel(kernel, blocks, threads, arguments, grid.shared_bytes, handle_),
        "launch a kernel");
}

void Stream::allow_shared_bytes(const void* kernel, Index bytes) {
  if (allowed_.contains(kernel)) return;
  check(cudaFuncSetAttribute(kernel, cudaFuncAttributeMaxDynamicSharedMemorySize, static_cast<int>(bytes)),
        "give a kernel its shared memory");
  allowed_.insert(kernel);
}

}  // namespace riprap::cuda
