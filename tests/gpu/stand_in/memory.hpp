// Device memory that knows what was written, and who touched what during a launch.
#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <vector>

namespace riprap::stand_in {

enum class Use { read, cached_read, write, atomic };

// Who is running. The clock ticks at every launch, block and barrier. Between two barriers across the grid,
// blocks run one after another.
struct Actor {
  std::uint32_t launch_start = 0;
  std::uint32_t span_start = 0;
  std::uint32_t block_start = 0;
  std::uint32_t now = 0;
  std::uint32_t thread = 0;
};

class Region {
 public:
  Region() = default;
  explicit Region(std::size_t size) : bytes_(size), written_(size), words_((size + 3) / 4) {}

  [[nodiscard]] std::size_t size() const { return bytes_.size(); }
  [[nodiscard]] std::byte* data(std::size_t offset) { return bytes_.data() + offset; }
  void forget_contents();

  // Returns what is wrong with this access, or null. Without an actor, it is the host's copy.
  const char* touch(std::size_t offset, std::size_t size, Use use, const Actor* actor);

 private:
  struct Touch {
    std::uint32_t when = 0;
    std::uint32_t thread = 0;
  };
  struct History {
    Touch read;
    Touch write;
  };

  static const char* record(History& word, Use use, const Actor& actor);

  std::vector<std::byte> bytes_;
  std::vector<std::uint8_t> written_;
  std::vector<History> words_;
};

// Device addresses lie in a range that the host cannot read, and are never reused.
class DeviceMemory {
 public:
  struct Access {
    std::byte* data = nullptr;
    const char* problem = nullptr;
    std::uint64_t array = 0;  // its first address
  };

  DeviceMemory();

  // Zero when the device is full.
  std::uint64_t allocate(std::size_t size);
  void release(std::uint64_t address);
  Access access(std::uint64_t address, std::size_t size, Use use, const Actor* actor);
  // For the host's copies and the library's calls; faults in the name of `caller`.
  std::byte* checked(const void* address, std::size_t size, Use use, const char* caller);

  [[nodiscard]] bool contains(const void* address) const;
  [[nodiscard]] std::size_t bytes_held() const { return bytes_held_; }

 private:
  struct Allocation {
    std::uint64_t address;
    Region region;
    bool live = true;
  };

  std::uint64_t base_;
  std::deque<Allocation> allocations_;
  std::vector<Allocation*> windows_;
  std::size_t bytes_held_ = 0;
};

DeviceMemory& device_memory();

}  // namespace riprap::stand_in
