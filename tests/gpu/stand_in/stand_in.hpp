// A stand-in for an NVIDIA GPU. It replaces the CUDA runtime at link time and interprets the PTX that nvcc
// emits, checking every access. This header is all that tests see of it.
#pragma once

#include <cstdint>
#include <map>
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
  std::int64_t failing_launch;  // RIPRAP_STAND_IN_FULL_AT: this launch outside graphs, from 1, lacks memory
  bool miscomputes;             // RIPRAP_STAND_IN_MISCOMPUTE: square roots are wrong in their last bit
  bool profile = false;         // fill Counters::profile, which is slower
};

Settings& settings();

// How the threads of a warp went through one array.
struct ArrayUse {
  std::uint64_t bytes = 0;
  std::uint64_t neighbours = 0;  // pairs of adjacent threads that ran the same load or store
  std::uint64_t contiguous = 0;  // those whose addresses were adjacent too
};

struct LaunchProfile {
  std::string kernel;
  bool in_graph = false;
  std::uint64_t busy_blocks = 0;   // those that did more than return
  std::uint64_t sector_bytes = 0;  // 32 for each sector read and each written: traffic beyond the cache
  std::uint64_t double_operations = 0;
  std::uint64_t longest_block_cycles = 0;  // if nothing but its own dependences held it up
  std::map<std::uint64_t, ArrayUse> arrays{};
};

struct Counters {
  std::uint64_t launches = 0;  // outside graphs
  std::uint64_t graph_replays = 0;
  std::uint64_t graph_launches = 0;
  std::uint64_t graphs_built = 0;
  std::uint64_t copies = 0;
  std::uint64_t bytes_copied = 0;
  std::uint64_t synchronisations = 0;
  std::uint64_t allocations = 0;
  std::uint64_t kernel_bytes = 0;  // loaded and stored by kernels
  std::uint64_t peak_bytes = 0;
  unsigned widest_block = 0;
  std::vector<LaunchProfile> profile;
};

// Assign {} to start again.
Counters& counters();

// The kernels linked into this program that have not run yet.
std::vector<std::string> kernels_never_launched();

}  // namespace riprap::stand_in
