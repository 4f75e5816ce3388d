// Turns one mesh into the arrays that its bodies share.
#pragma once

#include "host/model/solid_model.hpp"

namespace riprap {

// A body of the shape at scale 1, and its surface. Sites are counted within the shape: nodes, then
// half-balls.
template <int D>
struct Prototype {
  Solid<D> body{};
  Index element_count = 0;
  Index first_site = 0;
  Index node_sites = 0;
  Index ball_sites = 0;
  std::vector<Facet<D>> facets;
  std::vector<MeshEdge> edges;
  std::vector<Range> arms_of;
  std::vector<NodeArm> arms;
  double facet_width_sum = 0;
};

// Adds the shape to `solids`, all but its surface and its sets.
template <int D>
Prototype<D> add_shape(const Scene& scene, const MeshSpec& spec, const Mesh& mesh, bool is_held,
                       SolidModel<D>& solids);

// Of the last shape added. `index` is the mesh's in the scene, or no_index for grains.
template <int D>
void add_surface(const Scene& scene, const MeshSpec& spec, Index index, const Mesh& mesh,
                 Prototype<D>& prototype, SolidModel<D>& solids);

template <int D>
void add_sets(const Scene& scene, Index index, const Mesh& mesh, const Prototype<D>& prototype,
              SolidModel<D>& solids);

}  // namespace riprap
