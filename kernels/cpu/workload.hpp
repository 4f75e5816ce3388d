// Splits a list among threads by how fast each got through its part of the last solve.
//
// Tiles differ in contacts, and cores in speed, so with equal parts all wait for the slowest. Stealing work
// would move tiles between caches in every sweep; these parts only drift. The bits do not depend on them.
#pragma once

#include <algorithm>
#include <vector>

#include "kernels/core/portable.hpp"

namespace riprap::cpu {

inline constexpr std::size_t cache_line = 64;

struct alignas(cache_line) ThreadPart {
  double begin = 0;  // as fractions of the list
  double end = 1;
  double items_done = 0;
  double seconds = 0;

  [[nodiscard]] RIPRAP_KERNEL Range of(Index items) const {
    return {(static_cast<Index>(2 * begin * items) + 1) / 2, (static_cast<Index>(2 * end * items) + 1) / 2};
  }
};

class Workload {
 public:
  // Takes in what the parts recorded since the last call.
  ThreadPart* split_among(Index threads) {
    const bool measured =
        parts_.size() == threads && std::all_of(parts_.begin(), parts_.end(), [](const ThreadPart& part) {
          return part.items_done > 0 && part.seconds > 0;
        });
    parts_.resize(threads);
    double total_speed = 0;
    for (const ThreadPart& part : parts_) total_speed += measured ? part.items_done / part.seconds : 0;
    double begin = 0;
    for (ThreadPart& part : parts_) {
      double width = 1.0 / threads;
      // Halfway, so that one hiccup moves little.
      if (measured) width = (part.end - part.begin + part.items_done / part.seconds / total_speed) / 2;
      part = {begin, std::min(begin + width, 1.0)};
      begin = part.end;
    }
    parts_.back().end = 1;
    return parts_.data();
  }

 private:
  std::vector<ThreadPart> parts_;
};

}  // namespace riprap::cpu
