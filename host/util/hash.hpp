// A hash of every bit of some numbers.
#pragma once

#include <bit>

#include "kernels/core/vec.hpp"

namespace riprap {

class Hash {
 public:
  template <class... Values>
  void add(const Values&... values) {
    (mix(values), ...);
  }

  [[nodiscard]] Key value() const { return value_; }

 private:
  void mix(Key bits) { value_ = scramble(value_ + bits + 0x9e3779b97f4a7c15ULL); }
  void mix(double number) { mix(std::bit_cast<Key>(number)); }

  template <int N>
  void mix(const Vec<N>& v) {
    for (int i = 0; i < N; ++i) mix(v[i]);
  }

  Key value_ = 0;
};

}  // namespace riprap
