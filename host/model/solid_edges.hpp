// What a mesh's surface knows of its own shape: its edges, its peaks and how thick the body is behind it.
#pragma once

#include "host/model/reference_mesh.hpp"

namespace riprap {

// Of the last shape added, once its facets are known.
template <int D>
void describe_surface(const Mesh& mesh, Prototype<D>& prototype, SolidModel<D>& solids);

}  // namespace riprap
