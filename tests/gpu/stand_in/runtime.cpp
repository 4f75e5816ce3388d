// The calls of the CUDA runtime that the product makes. Work is done at once, in the order it is queued.
#include <cuda_runtime_api.h>

#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <cstring>
#include <optional>
#include <utility>

#include "tests/gpu/stand_in/machine.hpp"
#include "tests/gpu/stand_in/memory.hpp"
#include "tests/gpu/stand_in/registry.hpp"
#include "tests/gpu/stand_in/stand_in.hpp"

using namespace riprap::stand_in;

struct CUgraph_st {
  std::vector<Launch> launches;
};

struct CUgraphExec_st : CUgraph_st {};

struct CUstream_st {
  std::optional<CUgraph_st> capture;
};

namespace {

int live_handles = 0;
int open_captures = 0;
cudaError_t last_error = cudaSuccess;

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

Uploads& uploads() {
  static auto* all = new Uploads;
  return *all;
}

void forbid_in_capture(const char* call) {
  if (open_captures > 0) fault(std::string(call) + " while a graph is being recorded");
}

// The default stream is not ordered with a non-blocking one.
CUstream_st& own_stream(cudaStream_t stream, const char* call) {
  if (stream == nullptr) fault(std::string(call) + " on the default stream");
  return *stream;
}

void check_limits(const Kernel& kernel, dim3 grid, dim3 block, std::size_t dynamic_shared) {
  const auto require = [&](bool holds, const char* limit) {
    if (!holds) fault(std::string("launch limit: ") + limit + ", in " + kernel.name);
  };
  require(grid.x >= 1 && grid.x <= 0x7fffffffU, "1 to 2^31 - 1 blocks");
  require(block.x >= 1 && block.x <= kernel.most_threads, "threads in a block");
  require(kernel.shared_bytes + dynamic_shared <= std::size_t{48} * 1024, "48 kB of shared memory");
  require(kernel.parameter_bytes <= 4096, "4 kB of parameters");
  require(grid.y == 1 && grid.z == 1 && block.y == 1 && block.z == 1, "the stand-in runs one dimension");
}

template <class Handle>
cudaError_t create(Handle** handle, const Handle& value, const char* call) {
  if (status_of(call) != cudaSuccess) return status_of(call);
  *handle = new Handle(value);
  ++live_handles;
  return cudaSuccess;
}

template <class Handle>
cudaError_t destroy(Handle* handle, const char* call) {
  delete handle;
  --live_handles;
  return status_of(call);
}

__attribute__((destructor)) void check_at_exit() {
  const Counters& c = counters();
  if (settings().print_counts) {
    std::fprintf(stderr,
                 "GPU stand-in counts: launches %" PRIu64 ", graph replays %" PRIu64 " (%" PRIu64
                 " launches), graphs built %" PRIu64 ", copies %" PRIu64 " (%" PRIu64
                 " bytes), synchronisations %" PRIu64 ", allocations %" PRIu64 " (peak %" PRIu64
                 " bytes), bytes moved by kernels %" PRIu64 "\n",
                 c.launches, c.graph_replays, c.graph_launches, c.graphs_built, c.copies, c.bytes_copied,
                 c.synchronisations, c.allocations, c.peak_bytes, c.kernel_bytes);
  }
  if (device_memory().bytes_held() > 0 || live_handles > 0) {
    fault("leak of " + std::to_string(device_memory().bytes_held()) + " bytes and " +
          std::to_string(live_handles) + " streams or graphs");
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
  return status_of(__func__);
}

cudaError_t cudaSetDevice(int device) {
  return device < settings().devices ? status_of(__func__) : cudaErrorInvalidDevice;
}

cudaError_t cudaMemGetInfo(std::size_t* unused, std::size_t* total) {
  *total = settings().memory_bytes;
  *unused = *total - std::min(*total, device_memory().bytes_held());
  return status_of(__func__);
}

cudaError_t cudaMalloc(void** memory, std::size_t size) {
  forbid_in_capture(__func__);
  if (status_of(__func__) != cudaSuccess) return status_of(__func__);
  const std::uint64_t address = device_memory().allocate(size);
  if (address == 0) return last_error = cudaErrorMemoryAllocation;
  std::memcpy(memory, &address, sizeof(address));
  return cudaSuccess;
}

cudaError_t cudaFree(void* memory) {
  forbid_in_capture(__func__);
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
  forbid_in_capture(__func__);
  own_stream(stream, __func__);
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
  return create(stream, {}, __func__);
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  return destroy(stream, __func__);
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  forbid_in_capture(__func__);
  own_stream(stream, __func__);
  ++counters().synchronisations;
  uploads().wait();
  return status_of(__func__);
}

cudaError_t cudaLaunchKernel(const void* stub, dim3 grid, dim3 block, void** arguments,
                             std::size_t dynamic_shared, cudaStream_t stream) {
  uploads().go_on();
  const Kernel& kernel = kernel_for(stub);
  check_limits(kernel, grid, block, dynamic_shared);
  counters().widest_block = std::max(counters().widest_block, block.x);
  Launch launch{&kernel, grid.x, block.x, std::vector<std::byte>(kernel.parameter_bytes)};
  for (std::size_t i = 0; i < kernel.parameters.size(); ++i) {
    std::memcpy(launch.parameters.data() + kernel.parameters[i].offset, arguments[i],
                kernel.parameters[i].size);
  }
  if (std::optional<CUgraph_st>& capture = own_stream(stream, __func__).capture) {
    capture->launches.push_back(std::move(launch));
  } else {
    if (static_cast<std::int64_t>(++counters().launches) == settings().failing_launch)
      return last_error = cudaErrorMemoryAllocation;
    execute(launch, false);
  }
  return status_of(__func__);
}

cudaError_t cudaStreamBeginCapture(cudaStream_t stream, cudaStreamCaptureMode) {
  forbid_in_capture(__func__);
  if (status_of(__func__) != cudaSuccess) return status_of(__func__);
  own_stream(stream, __func__).capture.emplace();
  ++open_captures;
  return cudaSuccess;
}

cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t* graph) {
  const std::optional<CUgraph_st> captured =
      std::exchange(own_stream(stream, __func__).capture, std::nullopt);
  if (!captured) return cudaErrorIllegalState;
  --open_captures;
  return create(graph, *captured, __func__);
}

cudaError_t cudaGraphInstantiate(cudaGraphExec_t* executable, cudaGraph_t graph, unsigned long long) {
  ++counters().graphs_built;
  return create(executable, {*graph}, __func__);
}

cudaError_t cudaGraphLaunch(cudaGraphExec_t executable, cudaStream_t stream) {
  forbid_in_capture(__func__);
  own_stream(stream, __func__);
  uploads().go_on();
  ++counters().graph_replays;
  counters().graph_launches += executable->launches.size();
  for (const Launch& launch : executable->launches) execute(launch, true);
  return status_of(__func__);
}

cudaError_t cudaGraphDestroy(cudaGraph_t graph) {
  return destroy(graph, __func__);
}

cudaError_t cudaGraphExecDestroy(cudaGraphExec_t executable) {
  return destroy(executable, __func__);
}
}
// NOLINTEND( readability-inconsistent-declaration-parameter-name)
