// A stand-in for an NVIDIA GPU. It replaces the CUDA runtime at link time and interprets the PTX that nvcc
// emits, checking every access. This header is all that tests see of it.
#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <string>
#include <vector>

namespace riprap::stand_in {

inline constexpr int fault_exit_code = 70;

// Prints the message and ends the process: a fault must not be something the program can catch and ignore.
[[noreturn]] void fault(const std::string& message);

// Each starts from the environment variable beside it.
struct Settings {
  std::uint64_t memory_bytes;   // RIPRAP_STAND_IN_MEMORY
  int devices;                  // RIPRAP_STAND_IN_DEVICES
  int multiprocessors;          // RIPRAP_STAND_IN_MULTIPROCESSORS; few, so that kernels must loop
  std::uint64_t seed;           // RIPRAP_STAND_IN_SEED, for the order of blocks and threads
  std::string failing_call;     // RIPRAP_STAND_IN_FAIL: this runtime function returns an error
  bool print_counts;            // RIPRAP_STAND_IN_COUNTS: print the counters at exit
  int failure;                  // RIPRAP_STAND_IN_ERROR: its code
  std::int64_t failing_launch;  // RIPRAP_STAND_IN_FULL_AT: this launch, from 1, lacks memory
  bool miscomputes;             // RIPRAP_STAND_IN_MISCOMPUTE: square roots are wrong in their last bit
  std::size_t shared_bytes;     // RIPRAP_STAND_IN_SHARED: the most for a block
  bool profile = false;         // fill Counters::profile, which is slower
  bool profile_arrays = false;  // and its `arrays`
};

Settings& settings();

// How the threads of a warp went through one array.
struct ArrayUse {
  std::uint64_t bytes = 0;
  std::uint64_t neighbours = 0;  // pairs of adjacent threads that ran the same load or store
  std::uint64_t contiguous = 0;  // those whose addresses were adjacent too
};

// Of a launch; or of its stretch between two barriers across the grid.
struct SpanProfile {
  std::string kernel;
  bool follows_barrier = false;
  std::uint64_t busy_blocks = 0;   // those that did more than return
  std::uint64_t sector_bytes = 0;  // 32 for each sector read and each written: traffic beyond the cache
  std::uint64_t double_operations = 0;
  std::uint64_t longest_block_cycles = 0;  // with a multiprocessor to itself
  std::map<std::uint64_t, ArrayUse> arrays{};
};

struct Counters {
  std::uint64_t launches = 0;
  std::uint64_t grid_barriers = 0;
  std::uint64_t copies = 0;
  std::uint64_t bytes_copied = 0;
  std::uint64_t synchronisations = 0;
  std::uint64_t allocations = 0;
  std::uint64_t kernel_bytes = 0;  // loaded and stored by kernels
  std::uint64_t peak_bytes = 0;
  unsigned widest_block = 0;
  int most_streams = 0;  // at once
  std::vector<SpanProfile> profile;
};

// Assign {} to start again.
Counters& counters();

// Held through each call, since several threads may share the GPU.
std::unique_lock<std::mutex> take_turn();

// The kernels linked into this program that have not run yet.
std::vector<std::string> kernels_never_launched();

}  // namespace riprap::stand_in
