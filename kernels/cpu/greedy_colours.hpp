// The outcome of the rounds of kernels/solver/colours.hpp, by one pass in the order of priority. That does a
// fraction of their work, but few threads can share it, and its reads need a cache.
#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

#include "kernels/solver/colours.hpp"

namespace riprap::cpu {

class GreedyColours {
 public:
  static constexpr int most_threads = 4;
  static constexpr Index most_pairs_at_once = 400'000;

  // All the pairs at once, in an order that is kept from call to call.
  ColourCounts colour(const ColouringArrays& arrays, Index pair_count) {
    if (pair_count > by_priority_.size() || 2 * std::size_t{pair_count} < by_priority_.size()) {
      by_priority_.resize(pair_count + pair_count / 4);
      std::iota(by_priority_.begin(), by_priority_.end(), 0);
      rank(by_priority_);
    }
    return colour_in_order(arrays, by_priority_, pair_count);
  }

  // Those of one tile or of the seam, whose colours depend on no others. It reorders them.
  static ColourCounts colour_tile(const ColouringArrays& arrays, std::span<Index> pairs) {
    rank(pairs);
    return colour_in_order(arrays, pairs, no_index);
  }

 private:
  static void rank(std::span<Index> pairs) {
    std::ranges::sort(pairs, [](Index a, Index b) { return priority_of(a) > priority_of(b); });
  }

  static ColourCounts colour_in_order(const ColouringArrays& arrays, std::span<const Index> pairs,
                                      Index pair_count) {
    ColourCounts counts;
    for (const Index p : pairs) {
      if (p >= pair_count) continue;
      colour_pair(arrays, p);
      counts.merge(CountColours{arrays}(p));
    }
    return counts;
  }

  std::vector<Index> by_priority_;
};

}  // namespace riprap::cpu
