// The force that each pair of balls in the neighbour list carried in the last step.
#pragma once

#include "kernels/laws/contact.hpp"

namespace riprap {

// The push and sliding of a ContactForce, or its pull and rolling.
template <int D>
struct HalfForce {
  double normal;
  Spin<D> tangent;
};

template <int D>
struct PairForces {
  HalfForce<D>* halves = nullptr;  // [pair][halves_each]
  Index halves_each = 2;           // one where no law pulls or resists rolling

  [[nodiscard]] RIPRAP_KERNEL bool are_whole() const { return halves_each == 2; }
  [[nodiscard]] RIPRAP_KERNEL HalfForce<D>* of(Index pair) const {
    return halves + std::size_t{pair} * halves_each;
  }

  [[nodiscard]] RIPRAP_KERNEL ContactForce<D> operator[](Index pair) const {
    const HalfForce<D> first = of(pair)[0];
    const HalfForce<D> second = are_whole() ? of(pair)[1] : HalfForce<D>{};
    return {first.normal, second.normal, first.tangent, second.tangent};
  }

  RIPRAP_KERNEL void set(Index pair, const ContactForce<D>& force) const {
    of(pair)[0] = {force.push, force.slide};
    if (are_whole()) of(pair)[1] = {force.pull, force.roll};
  }
};

}  // namespace riprap
