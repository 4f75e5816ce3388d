#include "tests/gpu/stand_in/machine.hpp"

#include <cstring>
#include <numeric>
#include <optional>
#include <random>

#include "tests/gpu/stand_in/arithmetic.hpp"
#include "tests/gpu/stand_in/memory.hpp"
#include "tests/gpu/stand_in/profiler.hpp"

namespace riprap::stand_in {

namespace {

std::vector<std::uint32_t> shuffled(std::uint32_t count) {
  static std::minstd_rand random(settings().seed);
  std::vector<std::uint32_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), random);
  return order;
}

std::uint32_t tick() {
  static std::uint32_t clock = 0;
  if (++clock == 0) fault("too many barriers for the race detector's clock");
  return clock;
}

class Machine {
 public:
  Machine(const Launch& launch, bool in_graph)
      : launch_(launch),
        kernel_(*launch.kernel),
        shared_(kernel_.shared_bytes),
        locals_(launch.threads, Region(kernel_.local_bytes)) {
    registers_.resize(std::max(registers_.size(), std::size_t{launch.threads} * kernel_.register_count));
    if (!settings().profile) return;
    counters().profile.push_back({kernel_.name, in_graph});
    profiler_.emplace(kernel_, launch.threads, counters().profile.back());
  }

  void run() {
    actor_.launch_start = tick();
    for (const std::uint32_t block : shuffled(launch_.blocks)) run_block(block);
    counters().kernel_bytes += bytes_;
  }

 private:
  static constexpr std::size_t finished = ~std::size_t{0};

  void run_block(std::uint32_t block) {
    block_ = block;
    actor_.block_start = tick();
    shared_.forget_contents();
    for (Region& local : locals_) local.forget_contents();
    const std::vector<std::uint32_t> order = shuffled(launch_.threads);
    for (std::size_t start = 0, phase = 0; start != finished; ++phase) {
      actor_.now = tick();
      std::optional<std::size_t> stop;
      for (std::size_t k = 0; k < order.size(); ++k) {
        actor_.thread = order[phase % 2 == 0 ? k : order.size() - 1 - k];
        const std::size_t own_stop = run_thread(start);
        if (stop.value_or(own_stop) != own_stop)
          fail("the threads of a block do not all reach the same barrier", "bar.sync");
        stop = own_stop;
      }
      start = stop.value_or(finished);
      if (profiler_) profiler_->barrier();
    }
    if (profiler_) profiler_->end_block();
  }

  // Returns where it will go on after the barrier that stopped it.
  std::size_t run_thread(std::size_t start) {
    Word* r = registers_.data() + std::size_t{actor_.thread} * kernel_.register_count;
    r[zero] = 0;
    r[thread_index] = actor_.thread;
    r[block_index] = block_;
    r[block_size] = launch_.threads;
    r[grid_size] = launch_.blocks;
    for (const Instruction* next = kernel_.code.data() + start;;) {
      const Instruction& in = *next++;
      if (profiler_) profiler_->instruction(actor_.thread, in);
      if (((r[in.guard] & 1U) != 0) != in.runs_if) continue;
      const auto value = [&](std::size_t i) { return r[in.operands[i].reg] + in.operands[i].constant; };
      if (in.op < Op::ld) {
        r[in.operands[0].reg] = result_of(in, value(1), value(2), value(3), value(4));
      } else if (in.op == Op::bra) {
        next = kernel_.code.data() + in.operands[0].constant;
      } else if (in.op == Op::bar) {
        return static_cast<std::size_t>(next - kernel_.code.data());
      } else if (in.op == Op::ret) {
        return finished;
      } else {
        move_data(in, r);
      }
    }
  }

  void move_data(const Instruction& in, Word* r) {
    const auto value = [&](std::size_t i) { return r[in.operands[i].reg] + in.operands[i].constant; };
    const std::size_t size = in.type.bits / 8U;
    if (in.op == Op::st) {
      std::byte* data = reach(in, value(0), Use::write);
      for (std::size_t i = 0; i < in.width; ++i) {
        const Word word = value(1 + i);
        std::memcpy(data + i * size, &word, size);
      }
      return;
    }
    std::byte* data = reach(in, value(in.width), in.op == Op::ld ? Use::read : Use::atomic);
    for (std::size_t i = 0; i < in.width; ++i) {
      Word word = 0;
      std::memcpy(&word, data + i * size, size);
      if (in.op == Op::atomic_add) {
        const Word sum = word + value(2);
        std::memcpy(data, &sum, size);
      }
      r[in.operands[i].reg] = extended(word, in.type);
    }
  }

  std::byte* reach(const Instruction& in, Word address, Use use) {
    const std::size_t size = std::size_t{in.width} * in.type.bits / 8;
    if (in.space == Space::param) {
      if (use != Use::read || address + size > parameters_.size()) fail("access out of bounds", in.text);
      return parameters_.data() + address;
    }
    if (in.space == Space::generic ? address >> 32U == local_mark >> 32U : in.space != Space::global) {
      Region& region = in.space == Space::shared ? shared_ : locals_[actor_.thread];
      const Word offset = low_bits(address, 32);
      if (const char* problem = region.touch(offset, size, use, &actor_)) fail(problem, in.text);
      return region.data(offset);
    }
    const DeviceMemory::Access found = memory_.access(address, size, use, &actor_);
    if (found.problem != nullptr) fail(found.problem, in.text);
    bytes_ += size;
    if (profiler_) profiler_->access(actor_.thread, in, address, found.array);
    return found.data;
  }

  [[noreturn]] void fail(const std::string& problem, std::string_view text) const {
    fault(problem + ", in " + kernel_.name + ", block " + std::to_string(block_) + ", thread " +
          std::to_string(actor_.thread) + ", at '" + std::string(text) + "'");
  }

  static inline std::vector<Word> registers_;
  const Launch& launch_;
  const Kernel& kernel_;
  DeviceMemory& memory_ = device_memory();
  std::vector<std::byte> parameters_ = launch_.parameters;
  Region shared_;
  std::vector<Region> locals_;
  std::optional<Profiler> profiler_;
  Actor actor_;
  std::uint32_t block_ = 0;
  std::uint64_t bytes_ = 0;
};

}  // namespace

void execute(const Launch& launch, bool in_graph) {
  Machine(launch, in_graph).run();
}

}  // namespace riprap::stand_in
