// Density, velocity and stress on a grid, averaged in time. Each sample is shared among the nearest nodes,
// and only the sums are smoothed.
#pragma once

#include "host/measures/snapshot.hpp"

namespace riprap {

// Whether the step that the clock has just counted is sampled.
bool fields_are_due(const Scene& scene, const Clock& clock);

template <int D>
void sample_fields(const Snapshot<D>& snapshot, FieldSums<D>& sums);

template <int D>
struct CoarseFields {
  struct Node {
    double density;
    Vec<D> velocity;
    Vec<D * D> stress;  // with the next; positive in compression
    Vec<D * D> kinetic_stress;
  };

  Vec<D> first;  // node
  Vec<D> spacing;
  std::array<Index, D> counts;
  std::vector<Node> nodes;  // x runs fastest

  [[nodiscard]] Series table() const;
};

// With no nodes if nothing has been sampled.
template <int D>
CoarseFields<D> coarse_fields(const Snapshot<D>& snapshot);

}  // namespace riprap
