#include "tests/gpu/stand_in/machine.hpp"

#include <cstring>
#include <memory>
#include <numeric>
#include <optional>
#include <random>
#include <utility>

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

constexpr std::size_t finished = ~std::size_t{0};

struct Block {
  explicit Block(const Launch& launch)
      : registers(new Word[std::size_t{launch.threads} * launch.kernel->register_count]),
        shared(launch.kernel->shared_bytes),
        dynamic_shared(launch.dynamic_shared_bytes),
        locals(launch.threads, Region(launch.kernel->local_bytes)) {}

  void begin(std::uint32_t number) {
    index = number;
    next = 0;
    shared.forget_contents();
    dynamic_shared.forget_contents();
    for (Region& local : locals) local.forget_contents();
  }

  struct Waiter {
    std::uint32_t thread;
    std::size_t at;
  };

  std::unique_ptr<Word[]> registers;  // not cleared, since a thread touches few of them
  Region shared;
  Region dynamic_shared;
  std::vector<Region> locals;
  std::uint32_t index = 0;
  std::size_t next = 0;          // where its threads go on
  std::optional<Waiter> waiter;  // the thread that waits for the grid, while the others wait for it
};

class Machine {
 public:
  explicit Machine(const Launch& launch) : launch_(launch), kernel_(*launch.kernel) {
    if (settings().profile) profiler_.emplace(kernel_, launch.threads);
  }

  void run() {
    actor_.launch_start = tick();
    begin_span(false);
    std::vector<Block> waiting;
    std::optional<Block> spare;
    for (const std::uint32_t index : shuffled(launch_.blocks)) {
      if (!spare) spare.emplace(launch_);
      spare->begin(index);
      run_block(*spare);
      if (spare->waiter) waiting.push_back(*std::exchange(spare, std::nullopt));
    }
    while (!waiting.empty()) {
      if (waiting.size() != launch_.blocks)
        fault("the blocks do not all reach the barrier across the grid, in " + kernel_.name);
      ++counters().grid_barriers;
      begin_span(true);
      for (const std::uint32_t k : shuffled(launch_.blocks)) run_block(waiting[k]);
      std::erase_if(waiting, [](const Block& block) { return !block.waiter; });
    }
    counters().kernel_bytes += bytes_;
  }

 private:
  void begin_span(bool follows_barrier) {
    actor_.span_start = tick();
    if (profiler_)
      profiler_->begin_span(counters().profile.emplace_back(SpanProfile{kernel_.name, follows_barrier}));
  }

  // To its end, or until it waits for the grid.
  void run_block(Block& block) {
    block_ = &block;
    actor_.block_start = actor_.now = tick();
    if (const auto waiter = std::exchange(block.waiter, std::nullopt)) {
      actor_.thread = waiter->thread;
      may_acquire_ = true;
      if (run_thread(waiter->at) != block.next || block.waiter)
        fail("the wait for the other blocks never ends", kernel_.code[waiter->at].text);
    }
    const std::vector<std::uint32_t> order = shuffled(launch_.threads);
    for (std::size_t phase = 0; block.next != finished && !block.waiter; ++phase) {
      actor_.now = tick();
      std::optional<std::size_t> stop;
      for (std::size_t k = 0; k < order.size(); ++k) {
        actor_.thread = order[phase % 2 == 0 ? k : order.size() - 1 - k];
        const std::size_t own_stop = run_thread(block.next);
        if (block.waiter && block.waiter->thread == actor_.thread) continue;
        if (stop.value_or(own_stop) != own_stop)
          fail("the threads of a block do not all reach the same barrier", "bar.sync");
        stop = own_stop;
      }
      block.next = stop.value_or(finished);
      if (profiler_) profiler_->barrier();
    }
    if (profiler_) profiler_->end_block();
  }

  // Returns where it will go on after the barrier that stopped it.
  std::size_t run_thread(std::size_t start) {
    Word* r = block_->registers.get() + std::size_t{actor_.thread} * kernel_.register_count;
    r[zero] = 0;
    r[thread_index] = actor_.thread;
    r[block_index] = block_->index;
    r[block_size] = launch_.threads;
    r[grid_size] = launch_.blocks;
    r[barrier_address] = launch_.is_cooperative ? barrier_mark >> 32U : 0;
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
      } else if (in.op == Op::trap) {
        fail("a trap, as at a barrier across a grid that was not launched for one", in.text);
      } else if (in.acquires && !std::exchange(may_acquire_, false)) {
        block_->waiter = {actor_.thread, static_cast<std::size_t>(&in - kernel_.code.data())};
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
    std::byte* data = reach(in, value(in.width),
                            in.op != Op::ld ? Use::atomic : (in.is_cached ? Use::cached_read : Use::read));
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
    if (address >> 32U == barrier_mark >> 32U) return barrier_word_.data();
    const auto is_in = [&](Space space, Word mark) {
      return in.space == Space::generic ? address >> 32U == mark >> 32U : in.space == space;
    };
    if (const bool is_shared = is_in(Space::shared, shared_mark);
        is_shared || is_in(Space::local, local_mark)) {
      const bool is_dynamic = is_shared && low_bits(address, 32) >= dynamic_shared_start;
      Region& region =
          is_shared ? (is_dynamic ? block_->dynamic_shared : block_->shared) : block_->locals[actor_.thread];
      const Word offset = low_bits(address, 32) - (is_dynamic ? dynamic_shared_start : 0);
      if (profiler_ && is_shared) profiler_->access_on_chip(actor_.thread, in);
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
    fault(problem + ", in " + kernel_.name + ", block " + std::to_string(block_->index) + ", thread " +
          std::to_string(actor_.thread) + ", at '" + std::string(text) + "'");
  }

  const Launch& launch_;
  const Kernel& kernel_;
  DeviceMemory& memory_ = device_memory();
  std::vector<std::byte> parameters_ = launch_.parameters;
  std::array<std::byte, 4> barrier_word_{};
  bool may_acquire_ = false;
  std::optional<Profiler> profiler_;
  Actor actor_;
  Block* block_ = nullptr;
  std::uint64_t bytes_ = 0;
};

}  // namespace

void execute(const Launch& launch) {
  Machine(launch).run();
}

}  // namespace riprap::stand_in
