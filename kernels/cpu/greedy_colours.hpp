// The outcome of the rounds of kernels/solver/colours.hpp, by one pass in the order of priority. That does a
// fraction of their work, but on one thread, and with reads that only a cache can bear.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "kernels/solver/colours.hpp"

namespace riprap::cpu {

class GreedyColours {
 public:
  [[nodiscard]] static bool pays(Index pair_count, int threads) {
    return threads <= 4 && pair_count <= 500'000;
  }

  ColourCounts colour(const ColouringArrays& arrays, Index pair_count, Index slot_count) {
    if (pair_count > by_priority_.size() || 2 * std::size_t{pair_count} < by_priority_.size())
      rank(pair_count + pair_count / 4);
    std::fill_n(arrays.used, 2 * std::size_t{slot_count}, 0);
    ColourCounts counts;
    for (const Index p : by_priority_) {
      if (p >= pair_count) continue;
      colour_pair(arrays, p);
      counts.merge(CountColours{arrays}(p));
    }
    return counts;
  }

 private:
  void rank(Index count) {
    by_priority_.resize(count);
    std::iota(by_priority_.begin(), by_priority_.end(), 0);
    std::ranges::sort(by_priority_, std::greater{}, priority_of);
  }

  std::vector<Index> by_priority_;
};

}  // namespace riprap::cpu
