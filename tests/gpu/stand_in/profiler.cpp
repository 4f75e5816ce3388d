#include "tests/gpu/stand_in/profiler.hpp"

#include <algorithm>
#include <utility>

namespace riprap::stand_in {

namespace {

// Round figures for recent GPUs, in cycles; docs/gpu.md lists them among the model's assumptions.
constexpr std::uint64_t memory_latency = 400;
constexpr std::uint64_t cache_latency = 30;
constexpr std::uint64_t simple_latency = 4;
constexpr std::uint64_t double_latency = 8;
constexpr std::uint64_t operations_per_division = 12;
constexpr std::uint64_t sector_size = 32;
constexpr std::uint32_t warp_size = 32;
constexpr std::uint64_t warps_issued_at_once = 4;

std::size_t bytes_of(const Instruction& in) {
  return std::size_t{in.width} * in.type.bits / 8;
}

}  // namespace

Profiler::Profiler(const Kernel& kernel, std::uint32_t threads)
    : threads_(threads, Thread{0, 0, std::vector<std::uint64_t>(kernel.register_count), {}, {}}) {}

void Profiler::begin_span(SpanProfile& profile) {
  profile_ = &profile;
  sectors_.clear();
}

// A thread issues in order and waits for its operands.
void Profiler::instruction(std::uint32_t thread, const Instruction& in) {
  Thread& t = threads_[thread];
  const std::size_t results = in.op == Op::st || in.op == Op::bra ? 0 : in.width;
  ++t.issued;
  t.clock = std::max(t.clock + 1, t.ready[in.guard]);
  for (std::size_t i = results; i < in.operands.size(); ++i)
    t.clock = std::max(t.clock, t.ready[in.operands[i].reg]);

  std::uint64_t latency = simple_latency;
  const bool moves = in.op == Op::ld || in.op == Op::st || in.op == Op::mov || in.op == Op::selp;
  if (in.type.kind == Type::Kind::real && !moves) {
    const std::uint64_t operations =
        in.op == Op::div || in.op == Op::rcp || in.op == Op::sqrt ? operations_per_division : 1;
    const bool is_double = in.type.bits == 64 || in.source_type.bits == 64;
    profile_->double_operations += is_double ? operations : 0;
    latency = operations * (is_double ? double_latency : simple_latency);
  }
  for (std::size_t i = 0; i < results; ++i) t.ready[in.operands[i].reg] = t.clock + latency;
  t.ready[zero] = 0;
}

void Profiler::access(std::uint32_t thread, const Instruction& in, std::uint64_t address,
                      std::uint64_t array) {
  Thread& t = threads_[thread];
  const bool loads = in.op == Op::ld;
  block_stored_ = block_stored_ || !loads;
  if (loads) {
    auto& fetched = t.sectors_fetched;
    const auto known =
        std::ranges::find_if(fetched, [&](const auto& one) { return one.first == address / sector_size; });
    const std::uint64_t arrival =
        (known != fetched.end() ? *known
                                : fetched.emplace_back(address / sector_size, t.clock + memory_latency))
            .second;
    for (std::size_t i = 0; i < in.width; ++i)
      t.ready[in.operands[i].reg] = std::max(arrival, t.clock + cache_latency);
  }
  if (sectors_.insert(2 * (address / sector_size) + (loads ? 0 : 1)).second)
    profile_->sector_bytes += sector_size;
  if (settings().profile_arrays) visits_.push_back({&in, t.executions[&in]++, thread, address, array});
}

void Profiler::access_on_chip(std::uint32_t thread, const Instruction& in) {
  Thread& t = threads_[thread];
  for (std::size_t i = 0; i < in.width && in.op == Op::ld; ++i)
    t.ready[in.operands[i].reg] = t.clock + cache_latency;
}

void Profiler::count_neighbours() {
  std::sort(visits_.begin(), visits_.end());
  for (std::size_t i = 0; i < visits_.size(); ++i) {
    const Visit& visit = visits_[i];
    ArrayUse& use = profile_->arrays[visit.array];
    use.bytes += bytes_of(*visit.in);
    if (i == 0 || visit.thread % warp_size == 0) continue;
    const Visit& before = visits_[i - 1];
    if (before.in != visit.in || before.execution != visit.execution || before.thread + 1 != visit.thread)
      continue;
    ++use.neighbours;
    use.contiguous += visit.address - before.address == bytes_of(*visit.in) ? 1 : 0;
  }
  visits_.clear();
}

void Profiler::barrier() {
  count_neighbours();
  std::uint64_t latest = 0;
  std::uint64_t issued = 0;
  for (std::size_t first = 0; first < threads_.size(); first += warp_size) {
    std::uint64_t by_warp = 0;
    for (std::size_t k = first; k < std::min(first + warp_size, threads_.size()); ++k) {
      latest = std::max(latest, threads_[k].clock);
      by_warp = std::max(by_warp, std::exchange(threads_[k].issued, 0));
    }
    issued += by_warp;
  }
  last_barrier_ = latest = std::max(latest, last_barrier_ + issued / warps_issued_at_once);
  for (Thread& t : threads_) {
    t.clock = latest;
    t.executions.clear();
    t.sectors_fetched.clear();
  }
}

void Profiler::end_block() {
  barrier();
  profile_->longest_block_cycles = std::max(profile_->longest_block_cycles, threads_[0].clock - block_start_);
  profile_->busy_blocks += std::exchange(block_stored_, false) ? 1 : 0;
  last_barrier_ = block_start_ = threads_[0].clock + memory_latency;
  for (Thread& t : threads_) t.clock = block_start_;
}

}  // namespace riprap::stand_in
