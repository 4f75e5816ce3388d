// Counts what a launch would cost a real GPU: traffic, arithmetic, and the longest chain of waits.
#pragma once

#include <tuple>
#include <unordered_set>

#include "tests/gpu/stand_in/ptx.hpp"
#include "tests/gpu/stand_in/stand_in.hpp"

namespace riprap::stand_in {

class Profiler {
 public:
  Profiler(const Kernel& kernel, std::uint32_t threads);

  void begin_span(SpanProfile& profile);
  void instruction(std::uint32_t thread, const Instruction& in);
  // After `instruction`, for a load or store in global memory.
  void access(std::uint32_t thread, const Instruction& in, std::uint64_t address, std::uint64_t array);
  void access_on_chip(std::uint32_t thread, const Instruction& in);
  void barrier();
  void end_block();

 private:
  struct Thread {
    std::uint64_t clock = 0;
    std::uint64_t issued = 0;          // since the last barrier
    std::vector<std::uint64_t> ready;  // when each register's value arrives
    std::map<const Instruction*, std::uint32_t> executions;
    std::vector<std::pair<std::uint64_t, std::uint64_t>> sectors_fetched;  // and when each arrives
  };
  struct Visit {
    const Instruction* in;
    std::uint32_t execution;
    std::uint32_t thread;
    std::uint64_t address;
    std::uint64_t array;

    bool operator<(const Visit& other) const {
      return std::tie(in, execution, thread) < std::tie(other.in, other.execution, other.thread);
    }
  };

  void count_neighbours();

  SpanProfile* profile_ = nullptr;
  std::uint64_t last_barrier_ = 0;
  std::uint64_t block_start_ = 0;  // the clocks never go back
  std::vector<Thread> threads_;
  std::vector<Visit> visits_;
  std::unordered_set<std::uint64_t> sectors_;
  bool block_stored_ = false;
};

}  // namespace riprap::stand_in
