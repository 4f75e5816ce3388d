// The meshed bodies, when grains come and go.
#pragma once

#include "host/model/model.hpp"

namespace riprap {

// After change_grains, which gave `new_ids`: brings the state's meshed bodies into line, and gives their
// model.
template <int D>
SolidModel<D> follow_grains(const Scene& scene, const SolidModel<D>& before,
                            const std::vector<Index>& new_ids, State<D>& state);

// The bodies of [meshes] where they stand, which a source must keep clear of.
template <int D>
class MeshObstacles {
 public:
  MeshObstacles(const Model<D>& model, const State<D>& state);

  [[nodiscard]] bool meet(const Vec<D>& centre, double radius) const;

 private:
  const SolidModel<D>& solids_;
  const State<D>& state_;
  std::vector<Site<D>> sites_;
  std::vector<std::vector<MeshFace>> boundary_faces_;
  std::vector<Vec<D>> shifts_;  // each body's mean displacement
};

}  // namespace riprap
