#include "host/model/solid_edges.hpp"

#include <map>
#include <set>

#include "host/geometry/shell_store.hpp"
#include "kernels/collision/mesh_facet.hpp"

namespace riprap {

namespace {

// A node beyond the middle of a thin body belongs to its other side.
template <int D>
void limit_depths(const Mesh& mesh, const ReferenceMesh<D>& shape, const std::vector<Site<D>>& sites,
                  std::vector<Facet<D>>& facets) {
  std::vector<Vec<D>> corners;
  for (const MeshFace& face : shape.boundary) {
    for (Index fan = 0; fan + D <= face.corners; ++fan) {
      for (Index c = 0; c < D; ++c)
        corners.push_back(mesh.node<D>(face.nodes[c == 0 ? 0 : fan + c]) - shape.centre);
    }
  }
  ShellStore<D> store;
  const Shell skin = store.add(corners, ShellKind::bare);
  for (Facet<D>& facet : facets) {
    const PlacedFacet<D> placed(sites.data(), facet);
    const Vec<D> across = placed.width * placed.normal;
    const double thickness = first_stop(store.view(skin), placed.centre - 1e-6 * across,
                                        placed.centre - across, 1e-6 * placed.width);
    facet.depth_share = std::min(facet.depth_share, 0.5 * (thickness + 1e-6));
  }
}

void list_mesh_edges(const std::vector<Site<3>>& sites, Prototype<3>& prototype) {
  std::map<std::pair<Index, Index>, std::size_t> numbers;
  std::vector<MeshEdge>& edges = prototype.edges;
  for (Index f = 0; f < prototype.facets.size(); ++f) {
    Facet<3>& facet = prototype.facets[f];
    facet.edges.begin = static_cast<Index>(edges.size());
    for (int c = 0; c < 3; ++c) {
      const Index from = facet.sites[c];
      const Index to = facet.sites[(c + 1) % 3];
      const Index wing = facet.sites[(c + 2) % 3];
      const auto [entry, is_new] = numbers.try_emplace(std::minmax(from, to), edges.size());
      if (is_new) {
        edges.push_back({{from, to}, {wing, no_index}, f, 1});
        continue;
      }
      MeshEdge& edge = edges[entry->second];
      edge.wings[1] = wing;
      const Vec<3> arm = sites[wing].position - sites[from].position;
      edge.is_sharp =
          dot(arm, PlacedFacet<3>(sites.data(), prototype.facets[edge.facet]).normal) < -1e-4 * norm(arm) ? 1
                                                                                                          : 0;
    }
    facet.edges.end = static_cast<Index>(edges.size());
  }
}

}  // namespace

template <int D>
void describe_surface(const Mesh& mesh, Prototype<D>& prototype, SolidModel<D>& solids) {
  if (prototype.facets.empty()) return;
  ReferenceSite<D>* own = &solids.reference_sites[prototype.first_site];
  std::vector<Site<D>> sites(prototype.node_sites);
  for (Index s = 0; s < sites.size(); ++s) sites[s].position = own[s].position;
  limit_depths(mesh, solids.references.back(), sites, prototype.facets);
  if constexpr (D == 3) list_mesh_edges(sites, prototype);

  std::map<Index, std::set<std::pair<Index, Index>>> arms_of_node;
  std::vector<Vec<D>> corners;
  for (const Facet<D>& facet : prototype.facets) {
    for (const Index from : facet.sites) {
      corners.push_back(sites[from].position);
      for (const Index to : facet.sites) {
        if (to != from) arms_of_node[own[from].nodes[0]].emplace(from, to);
      }
    }
  }
  ShellStore<D> store;
  const Shell skin = store.add(corners, ShellKind::bare);
  for (Index s = 0; s < sites.size(); ++s) {
    Range& arms = prototype.arms_of.emplace_back(Range{static_cast<Index>(prototype.arms.size())});
    double shortest = infinity;
    bool is_joined = false;
    for (const auto& [from, to] : arms_of_node[own[s].nodes[0]]) {
      prototype.arms.push_back({from, to});
      shortest = std::min(shortest, norm(sites[to].position - sites[from].position));
      is_joined = is_joined || from != s;
    }
    arms.end = static_cast<Index>(prototype.arms.size());
    own[s].is_peak =
        is_joined || ShellProbe<D>{store.view(skin), shell_rounding * shortest}.is_on_line(sites[s].position)
            ? 0
            : 1;
  }
}

template void describe_surface(const Mesh&, Prototype<2>&, SolidModel<2>&);
template void describe_surface(const Mesh&, Prototype<3>&, SolidModel<3>&);

}  // namespace riprap
