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
  check(cudaLaunchKernel(kernel, dim3(grid.blocks), dim3(grid.threads), arguments, 0, handle_),
        "launch a kernel");
}

Graph::Graph(const Stream& stream, const std::function<void()>& launches) {
  check(cudaStreamBeginCapture(stream.handle(), cudaStreamCaptureModeThreadLocal), "start recording a graph");
  launches();
  cudaGraph_t graph = nullptr;
  check(cudaStreamEndCapture(stream.handle(), &graph), "record a graph");
  const cudaError_t status = cudaGraphInstantiate(&executable_, graph, 0);
  report(cudaGraphDestroy(graph), "destroy a graph");
  check(status, "prepare a graph");
}

Graph::~Graph() {
  report(cudaGraphExecDestroy(executable_), "destroy a graph");
}

void Graph::replay(const Stream& stream) const {
  check(cudaGraphLaunch(executable_, stream.handle()), "replay a graph");
}

}  // namespace riprap::cuda
