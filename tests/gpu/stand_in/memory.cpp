#include "tests/gpu/stand_in/memory.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>

#include "tests/gpu/stand_in/stand_in.hpp"

namespace riprap::stand_in {

namespace {

constexpr std::uint64_t window_size = std::uint64_t{1} << 24U;
constexpr std::uint64_t reserved_size = std::uint64_t{1} << 44U;
constexpr std::uint32_t several_threads = 0xffffffffU;
constexpr std::uint32_t by_atomics = 0xfffffffeU;

void on_bad_access(int number, siginfo_t* info, void*) {
  if (device_memory().contains(info->si_addr)) {
    constexpr std::string_view message = "GPU stand-in fault: the host touched device memory\n";
    static_cast<void>(!write(STDERR_FILENO, message.data(), message.size()));
    _exit(fault_exit_code);
  }
  std::signal(number, SIG_DFL);
}

}  // namespace

void Region::forget_contents() {
  std::fill(written_.begin(), written_.end(), 0);
  std::fill(words_.begin(), words_.end(), History{});
}

const char* Region::record(History& word, Use use, const Actor& actor) {
  const auto races = [&](const Touch& touch) {
    return touch.when >= actor.span_start &&
           (touch.when < actor.block_start || (touch.when == actor.now && touch.thread != actor.thread));
  };
  if (use == Use::cached_read) {
    if (word.write.when >= actor.launch_start) return "a cached read of what the launch wrote";
    use = Use::read;
  }
  const bool atomics_only = use == Use::atomic && word.write.thread == by_atomics;
  if (races(word.write) && !atomics_only) {
    return use == Use::read ? "race: a read of what another thread wrote"
                            : "race: two threads write one address";
  }
  if (use != Use::read) {
    if (races(word.read)) return "race: a write of what another thread read";
    if (!atomics_only || !races(word.write))
      word.write = {actor.now, use == Use::atomic ? by_atomics : actor.thread};
  } else if (!races(word.read)) {
    word.read = {actor.now, actor.thread};
  } else if (word.read.when == actor.now) {
    word.read.thread = several_threads;
  }
  return nullptr;
}

const char* Region::touch(std::size_t offset, std::size_t size, Use use, const Actor* actor) {
  if (offset > bytes_.size() || size > bytes_.size() - offset) return "access out of bounds";
  if (actor != nullptr) {
    if (offset % size != 0) return "misaligned access";
    for (std::size_t word = offset / 4; word < (offset + size + 3) / 4; ++word) {
      if (const char* race = record(words_[word], use, *actor)) return race;
    }
  }
  if (use != Use::write && std::memchr(written_.data() + offset, 0, size) != nullptr)
    return "read of unwritten memory";
  if (use == Use::write) std::memset(written_.data() + offset, 1, size);
  return nullptr;
}

DeviceMemory::DeviceMemory() {
  void* range = mmap(nullptr, reserved_size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (range == MAP_FAILED) fault("cannot reserve addresses for device memory");
  base_ = reinterpret_cast<std::uint64_t>(range);
}

bool DeviceMemory::contains(const void* address) const {
  return reinterpret_cast<std::uint64_t>(address) - base_ < reserved_size;
}

std::uint64_t DeviceMemory::allocate(std::size_t size) {
  if (bytes_held_ + size > settings().memory_bytes) return 0;
  // Installed here, because a test framework puts in its own handler for each test.
  struct sigaction action {};
  action.sa_sigaction = on_bad_access;
  action.sa_flags = SA_SIGINFO;
  sigaction(SIGSEGV, &action, nullptr);

  // Half a window is left empty on each side, so that a stray index is blamed on its own array.
  const std::uint64_t address = base_ + windows_.size() * window_size + window_size / 2;
  Allocation& added = allocations_.emplace_back(Allocation{address, Region(size)});
  windows_.insert(windows_.end(), size / window_size + 2, &added);
  if (windows_.size() > reserved_size / window_size) fault("out of device addresses");
  bytes_held_ += size;
  ++counters().allocations;
  counters().peak_bytes = std::max<std::uint64_t>(counters().peak_bytes, bytes_held_);
  return address;
}

void DeviceMemory::release(std::uint64_t address) {
  const Access found = access(address, 0, Use::read, nullptr);
  if (found.problem != nullptr || found.array != address) fault("cudaFree of what is not a live allocation");
  Allocation& freed = *windows_[(address - base_) / window_size];
  bytes_held_ -= freed.region.size();
  freed.region = {};
  freed.live = false;
}

DeviceMemory::Access DeviceMemory::access(std::uint64_t address, std::size_t size, Use use,
                                          const Actor* actor) {
  if (address - base_ >= reserved_size) return {nullptr, "a host pointer, or none, used as a device address"};
  const std::uint64_t window = (address - base_) / window_size;
  if (window >= windows_.size()) return {nullptr, "access out of bounds"};
  Allocation& owner = *windows_[window];
  if (!owner.live) return {nullptr, "use after free"};
  const char* problem = owner.region.touch(address - owner.address, size, use, actor);
  return {problem == nullptr ? owner.region.data(address - owner.address) : nullptr, problem, owner.address};
}

std::byte* DeviceMemory::checked(const void* address, std::size_t size, Use use, const char* caller) {
  const Access found = access(reinterpret_cast<std::uint64_t>(address), size, use, nullptr);
  if (found.problem != nullptr) fault(std::string(found.problem) + " in " + caller);
  return found.data;
}

DeviceMemory& device_memory() {
  // Never destroyed: leaks are looked for after all other destructors.
  static auto* memory = new DeviceMemory;
  return *memory;
}

}  // namespace riprap::stand_in
