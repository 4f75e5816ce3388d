// The stress in each grain, its contacts, and the strain around it.
#pragma once

#include "host/measures/snapshot.hpp"

namespace riprap {

template <int D>
struct GrainFields {
  Vec<D> displacement{};
  double coordination = 0;
  Vec<D * D> stress{};  // these two are positive in compression
  Vec<D * D> strain{};

  GrainFields& operator+=(const GrainFields& other) {
    coordination += other.coordination;
    stress += other.stress;
    return *this;
  }
};

// By id.
template <int D>
std::vector<GrainFields<D>> grain_fields(const Snapshot<D>& snapshot);

// Its symmetric part, in VTK's order: xx, yy, zz, xy, yz, xz.
template <int D>
Vec<6> as_symmetric(const Vec<D * D>& tensor) {
  const auto entry = [&](int i, int j) { return j < D ? (tensor[i * D + j] + tensor[j * D + i]) / 2 : 0; };
  return {{entry(0, 0), entry(1, 1), entry(2, 2), entry(0, 1), entry(1, 2), entry(0, 2)}};
}

}  // namespace riprap
