// The calls of the CUDA runtime that the product makes. Work is done at once, in the order it is queued.
#include <cuda_runtime_api.h>

#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <cstring>
#include <utility>

#include "tests/gpu/stand_in/machine.hpp"
#include "tests/gpu/stand_in/memory.hpp"
#include "tests/gpu/stand_in/registry.hpp"
#include "tests/gpu/stand_in/stand_in.hpp"

using namespace riprap::stand_in;

struct CUstream_st {
  int device;
};

namespace {

int live_streams = 0;
thread_local int current_device = 0;
thread_local cudaError_t last_error = cudaSuccess;

// Clean-up still happens when it is told to fail, so that no leak is blamed on the caller.
cudaError_t status_of(const char* call) {
  return settings().failing_call == call ? static_cast<cudaError_t>(settings().failure) : cudaSuccess;
}

// A real copy may read its source as late as the next wait. Ordinary memory may be gone by then, so only
// pinned memory is looked at again.
class Uploads {
 public:
  void* pin(std::size_t size) {
    std::vector<std::byte> bytes(size);
    std::byte* first = bytes.data();
    pinned_.emplace(first, std::move(bytes));
    return first;
  }
  void unpin(void* memory) {
    if (!pending_.empty()) fault("pinned memory was freed before the wait for a copy");
    pinned_.erase(static_cast<std::byte*>(memory));
  }

  void add(const std::byte* from, std::size_t size) {
    needs_wait_ = std::ranges::none_of(pinned_, [&](const auto& block) {
      return from >= block.first && from + size <= block.first + block.second.size();
    });
    if (!needs_wait_) pending_.emplace_back(from, std::vector(from, from + size));
  }
  void go_on() const {
    if (needs_wait_) fault("a copy from ordinary host memory was not waited for");
  }
  void wait() {
    needs_wait_ = false;
    for (const auto& [from, bytes] : std::exchange(pending_, {})) {
      if (!std::equal(bytes.begin(), bytes.end(), from))
        fault("the source of a copy changed before the wait");
    }
  }

 private:
  std::map<const std::byte*, std::vector<std::byte>> pinned_;
  std::vector<std::pair<const std::byte*, std::vector<std::byte>>> pending_;
  bool needs_wait_ = false;
};

// A stream and its pinned memory belong to one thread.
Uploads& uploads() {
  thread_local Uploads own;
  return own;
}

std::map<std::pair<int, const void*>, std::size_t>& allowed_shared_bytes() {
  static std::map<std::pair<int, const void*>, std::size_t> by_device_and_kernel;
  return by_device_and_kernel;
}

// The default stream is not ordered with a non-blocking one.
void check_stream(cudaStream_t stream, const char* call) {
  if (stream == nullptr) fault(std::string(call) + " on the default stream");
  if (stream->device != current_device) fault(std::string(call) + " on a stream of another GPU");
}

void check_limits(const void* stub, dim3 grid, dim3 block, std::size_t dynamic_shared, bool is_cooperative) {
  const Kernel& kernel = kernel_for(stub);
  const auto require = [&](bool holds, const char* limit) {
    if (!holds) fault(std::string("launch limit: ") + limit + ", in " + kernel.name);
  };
  require(grid.x >= 1 && grid.x <= 0x7fffffffU, "1 to 2^31 - 1 blocks");
  require(!is_cooperative || static_cast<int>(grid.x) <= settings().multiprocessors,
          "a multiprocessor for each block of a cooperative launch");
  require(block.x >= 1 && block.x <= kernel.most_threads, "threads in a block");
  require(kernel.shared_bytes + dynamic_shared <= std::size_t{48} * 1024 ||
              dynamic_shared <= allowed_shared_bytes()[{current_device, stub}],
          "48 kB of shared memory, or what was allowed");
  require(kernel.parameter_bytes <= 4096, "4 kB of parameters");
  require(grid.y == 1 && grid.z == 1 && block.y == 1 && block.z == 1, "the stand-in runs one dimension");
}

cudaError_t launch_kernel(const void* stub, dim3 grid, dim3 block, void** arguments,
                          std::size_t dynamic_shared, cudaStream_t stream, bool is_cooperative) {
  const char* call = is_cooperative ? "cudaLaunchCooperativeKernel" : "cudaLaunchKernel";
  const auto turn = take_turn();
  check_stream(stream, call);
  uploads().go_on();
  check_limits(stub, grid, block, dynamic_shared, is_cooperative);
  const Kernel& kernel = kernel_for(stub);
  counters().widest_block = std::max(counters().widest_block, block.x);
  Launch launch{&kernel,        grid.x,         block.x,
                dynamic_shared, is_cooperative, std::vector<std::byte>(kernel.parameter_bytes)};
  for (std::size_t i = 0; i < kernel.parameters.size(); ++i) {
    std::memcpy(launch.parameters.data() + kernel.parameters[i].offset, arguments[i],
                kernel.parameters[i].size);
  }
  if (static_cast<std::int64_t>(++counters().launches) == settings().failing_launch)
    return last_error = cudaErrorMemoryAllocation;
  execute(launch);
  return status_of(call);
}

__attribute__((destructor)) void check_at_exit() {
  const Counters& c = counters();
  if (settings().print_counts) {
    std::fprintf(stderr,
                 "GPU stand-in counts: launches %" PRIu64 ", barriers across the grid %" PRIu64
                 ", copies %" PRIu64 " (%" PRIu64 " bytes), synchronisations %" PRIu64
                 ", allocations %" PRIu64 " (peak %" PRIu64 " bytes), bytes moved by kernels %" PRIu64
                 ", streams at once %d\n",
                 c.launches, c.grid_barriers, c.copies, c.bytes_copied, c.synchronisations, c.allocations,
                 c.peak_bytes, c.kernel_bytes, c.most_streams);
  }
  if (device_memory().bytes_held() > 0 || live_streams > 0) {
    fault("leak of " + std::to_string(device_memory().bytes_held()) + " bytes and " +
          std::to_string(live_streams) + " streams");
  }
}

}  // namespace

// NOLINTBEGIN( readability-inconsistent-declaration-parameter-name)
extern "C" {

const char* cudaGetErrorString(cudaError_t error) {
  return error == cudaErrorMemoryAllocation ? "out of memory" : "a planted error";
}

cudaError_t cudaGetLastError() {
  return std::exchange(last_error, cudaSuccess);
}

cudaError_t cudaGetDeviceCount(int* count) {
  if (settings().devices == 0) return cudaErrorNoDevice;
  *count = settings().devices;
  return status_of(__func__);
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device) {
  if (device >= settings().devices) return cudaErrorInvalidDevice;
  *properties = {};
  std::snprintf(properties->name, sizeof(properties->name), "stand-in %d (not a GPU)", device);
  properties->major = 7;
  properties->minor = 5;
  properties->multiProcessorCount = settings().multiprocessors;
  properties->sharedMemPerBlockOptin = settings().shared_bytes;
  properties->cooperativeLaunch = 1;
  return status_of(__func__);
}

cudaError_t cudaSetDevice(int device) {
  if (device >= settings().devices) return cudaErrorInvalidDevice;
  current_device = device;
  return status_of(__func__);
}

cudaError_t cudaSetDeviceFlags(unsigned int) {
  return status_of(__func__);
}

cudaError_t cudaMemGetInfo(std::size_t* unused, std::size_t* total) {
  const auto turn = take_turn();
  *total = settings().memory_bytes;
  *unused = *total - std::min(*total, device_memory().bytes_held());
  return status_of(__func__);
}

cudaError_t cudaMalloc(void** memory, std::size_t size) {
  const auto turn = take_turn();
  if (status_of(__func__) != cudaSuccess) return status_of(__func__);
  const std::uint64_t address = device_memory().allocate(size);
  if (address == 0) return last_error = cudaErrorMemoryAllocation;
  std::memcpy(memory, &address, sizeof(address));
  return cudaSuccess;
}

cudaError_t cudaFree(void* memory) {
  const auto turn = take_turn();
  if (memory != nullptr) device_memory().release(reinterpret_cast<std::uint64_t>(memory));
  return status_of(__func__);
}

cudaError_t cudaMallocHost(void** memory, std::size_t size) {
  if (status_of(__func__) == cudaSuccess) *memory = uploads().pin(size);
  return status_of(__func__);
}

cudaError_t cudaFreeHost(void* memory) {
  uploads().unpin(memory);
  return status_of(__func__);
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t size, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  const auto turn = take_turn();
  check_stream(stream, __func__);
  uploads().go_on();
  if (kind == cudaMemcpyHostToDevice) {
    uploads().add(static_cast<const std::byte*>(from), size);
    std::memcpy(device_memory().checked(to, size, Use::write, "a copy to the device"), from, size);
  } else if (kind == cudaMemcpyDeviceToHost) {
    std::memcpy(to, device_memory().checked(from, size, Use::read, "a copy to the host"), size);
  } else {
    fault("a kind of copy that the stand-in does not know");
  }
  ++counters().copies;
  counters().bytes_copied += size;
  return status_of(__func__);
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned int) {
  const auto turn = take_turn();
  if (status_of(__func__) != cudaSuccess) return status_of(__func__);
  *stream = new CUstream_st{current_device};
  counters().most_streams = std::max(counters().most_streams, ++live_streams);
  return cudaSuccess;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  const auto turn = take_turn();
  delete stream;
  --live_streams;
  return status_of(__func__);
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  const auto turn = take_turn();
  check_stream(stream, __func__);
  ++counters().synchronisations;
  uploads().wait();
  return status_of(__func__);
}

cudaError_t cudaFuncSetAttribute(const void* stub, cudaFuncAttribute attribute, int bytes) {
  const auto turn = take_turn();
  if (attribute != cudaFuncAttributeMaxDynamicSharedMemorySize ||
      kernel_for(stub).shared_bytes + bytes > settings().shared_bytes)
    return cudaErrorInvalidValue;
  allowed_shared_bytes()[{current_device, stub}] = bytes;
  return status_of(__func__);
}

cudaError_t cudaLaunchKernel(const void* stub, dim3 grid, dim3 block, void** arguments,
                             std::size_t dynamic_shared, cudaStream_t stream) {
  return launch_kernel(stub, grid, block, arguments, dynamic_shared, stream, false);
}

cudaError_t cudaLaunchCooperativeKernel(const void* stub, dim3 grid, dim3 block, void** arguments,
                                        std::size_t dynamic_shared, cudaStream_t stream) {
  return launch_kernel(stub, grid, block, arguments, dynamic_shared, stream, true);
}
}
// NOLINTEND( readability-inconsistent-declaration-parameter-name)
