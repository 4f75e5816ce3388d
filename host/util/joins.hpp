// Which items are connected, as pairs of them are joined one by one.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "kernels/core/portable.hpp"

namespace riprap {

class Joins {
 public:
  explicit Joins(std::size_t count) : parents_(count) { std::iota(parents_.begin(), parents_.end(), 0); }

  // The lowest of those joined with it.
  Index first(Index item) {
    while (parents_[item] != item) item = parents_[item] = parents_[parents_[item]];
    return item;
  }

  void join(Index a, Index b) {
    a = first(a);
    b = first(b);
    parents_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<Index> parents_;
};

}  // namespace riprap
