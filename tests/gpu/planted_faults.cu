// Small CUDA programs, most of them wrong on purpose. The one argument names which to run.
#include <cooperative_groups.h>
#include <cuda_runtime_api.h>

#include <cstdio>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "kernels/cuda/stream.hpp"

namespace {

constexpr unsigned size = 256;

__device__ unsigned rank() {
  return blockIdx.x * blockDim.x + threadIdx.x;
}

__global__ void fill(unsigned* data, int shift) {
  data[static_cast<int>(rank()) + shift] = rank();
}

__global__ void increment(unsigned* data, int) {
  ++data[rank()];
}

__global__ void write_together(unsigned* data, int across_blocks) {
  data[across_blocks != 0 ? threadIdx.x : blockIdx.x] = rank();
}

__global__ void read_neighbour(unsigned* data, int barrier) {
  const unsigned value = data[rank() ^ 1U];
  if (barrier != 0) __syncthreads();
  data[rank()] = value;
}

__global__ void read_other_block(unsigned* data, int) {
  const unsigned value = data[rank() ^ 128U];
  __syncthreads();
  data[rank()] = value;
}

__global__ void swap_blocks(unsigned* data, int) {
  const unsigned value = data[rank() ^ 128U];
  cooperative_groups::this_grid().sync();
  data[rank()] = value;
}

__global__ void wait_for_grid(unsigned*, int blocks) {
  if (static_cast<int>(blockIdx.x) < blocks) cooperative_groups::this_grid().sync();
}

__global__ void read_stale(unsigned* data, int) {
  data[rank()] = rank();
  __syncthreads();
  const unsigned value = __ldg(data + (rank() ^ 1U));
  __syncthreads();
  data[rank()] = value;
}

__global__ void pass_through_shared(unsigned* data, int mode) {
  __shared__ unsigned values[128];
  if (mode != 2) values[threadIdx.x] = rank();
  if (mode == 1) __syncthreads();
  data[rank()] = values[threadIdx.x ^ 1U];
}

__global__ void skip_barrier(unsigned*, int) {
  if (threadIdx.x < 64) __syncthreads();
}

// Each thread notes its turn.
__global__ void take_tickets(unsigned* data, int) {
  if (rank() > 0) data[rank()] = atomicAdd(data, 1U);
}

__global__ void add_reals(unsigned* data, int) {
  atomicAdd(reinterpret_cast<double*>(data), 0.1);
}

__global__ void fuse(unsigned* data, int) {
  reinterpret_cast<float*>(data)[rank()] = fmaf(0.1F, static_cast<float>(rank()), 1);
}

using riprap::cuda::check;

class Program {
 public:
  Program() { check(cudaMalloc(reinterpret_cast<void**>(&data), size * sizeof(unsigned)), "allocate"); }

  void launch(void (*kernel)(unsigned*, int), int argument = 0, unsigned blocks = 2, unsigned threads = 128,
              std::size_t shared = 0) {
    void* arguments[] = {&data, &argument};
    check(cudaLaunchKernel(reinterpret_cast<const void*>(kernel), blocks, threads, arguments, shared,
                           stream.handle()),
          "launch");
  }

  void fill_then(void (*kernel)(unsigned*, int), int argument = 0) {
    launch(fill);
    launch(kernel, argument);
  }

  void launch_together(void (*kernel)(unsigned*, int), int argument = 0, unsigned blocks = 2) const {
    stream.launch(kernel, {blocks, 128, 0, true}, data, argument);
  }

  void print(unsigned count = size) const {
    std::vector<unsigned> values(count);
    check(cudaMemcpyAsync(values.data(), data, count * sizeof(unsigned), cudaMemcpyDeviceToHost,
                          stream.handle()),
          "copy");
    std::printf("%u %u %u %u\n", values[0], values[1], values[2], values[3]);
  }

  riprap::cuda::Stream stream;
  unsigned* data = nullptr;
};

void run(const std::string& name) {
  Program p;
  std::vector<unsigned> on_host(size);
  const auto release = [&] { check(cudaFree(p.data), "free"); };
  const auto upload = [&](const void* from) {
    check(cudaMemcpyAsync(p.data, from, size * sizeof(unsigned), cudaMemcpyHostToDevice, p.stream.handle()),
          "copy");
  };
  const std::map<std::string, std::function<void()>> programs{
      {"sound", [&] { p.fill_then(increment); }},
      {"barrier", [&] { p.fill_then(read_neighbour, 1); }},
      {"shared barrier", [&] { p.launch(pass_through_shared, 1); }},
      {"tickets", [&] { p.fill_then(take_tickets); }},
      {"grid barrier", [&] { p.launch(fill), p.launch_together(swap_blocks); }},
      {"lone grid barrier", [&] { p.launch_together(wait_for_grid, 1); }},
      {"plain grid barrier", [&] { p.launch(wait_for_grid, 2); }},
      {"crowded grid", [&] { p.launch_together(wait_for_grid, 3, 3); }},
      {"stale read", [&] { p.launch(read_stale); }},
      {"host read", [&] { std::printf("%u", *p.data); }},
      {"host pointer", [&] { p.data = on_host.data(), p.launch(fill); }},
      {"past the end", [&] { p.launch(fill, 1); }},
      {"before the start", [&] { p.launch(fill, -1); }},
      {"copy past the end", [&] { p.launch(fill), p.print(size + 1); }},
      {"misaligned",
       [&] {
         p.data = reinterpret_cast<unsigned*>(reinterpret_cast<char*>(p.data) + 2), p.launch(fill, 0, 1);
       }},
      {"unwritten", [&] { p.launch(increment); }},
      {"copy of unwritten", [&] { p.launch(fill, 0, 1); }},
      {"unwritten shared", [&] { p.launch(pass_through_shared, 2); }},
      {"use after free", [&] { release(), p.launch(fill); }},
      {"double free", [&] { release(), release(); }},
      {"leak", [&] { p.data = Program().data, p.launch(fill); }},
      {"unknown instruction", [&] { p.launch(fuse); }},
      {"real atomic", [&] { p.fill_then(add_reals); }},
      {"too many threads", [&] { p.launch(fill, 0, 1, 1025); }},
      {"no blocks", [&] { p.launch(fill, 0, 0); }},
      {"too much shared", [&] { p.launch(fill, 0, 2, 128, 50'000); }},
      {"two writers", [&] { p.launch(write_together, 0); }},
      {"two writing blocks", [&] { p.launch(write_together, 1); }},
      {"reader and writer", [&] { p.fill_then(read_neighbour, 0); }},
      {"barrier across blocks", [&] { p.fill_then(read_other_block); }},
      {"shared race", [&] { p.launch(pass_through_shared, 0); }},
      {"divergent barrier", [&] { p.launch(skip_barrier); }},
      {"temporary source", [&] { upload(on_host.data()); }},
      {"changed source",
       [&] {
         void* pinned = nullptr;
         check(cudaMallocHost(&pinned, size * sizeof(unsigned)), "pin");
         upload(pinned);
         ++*static_cast<unsigned*>(pinned);
         check(cudaStreamSynchronize(p.stream.handle()), "wait");
       }},
      {"other GPU", [&] { check(cudaSetDevice(1), "select"), p.launch(fill); }},
  };
  programs.at(name)();
  p.print();
  release();
}

}  // namespace

int main(int, char** argv) {
  try {
    run(argv[1]);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
