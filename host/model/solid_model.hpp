// The meshed bodies of a scene: those of [meshes], then the meshed grains.
#pragma once

#include "host/model/state.hpp"
#include "host/scene/scene.hpp"

namespace riprap {

// What bodies of one shape share, and where it lies in the arrays below.
template <int D>
struct ReferenceMesh {
  Index mesh = 0;
  Index first_body = 0;
  Index body_count = 0;
  bool modal = false;  // a shape of grains, whose sizes differ
  bool can_yield = false;
  Vec<D> centre{};  // of mass if it is free, in the mesh's own coordinates
  Index node_count = 0;
  Index point_count = 0;
  std::vector<Index> node_of;      // each node of the mesh
  std::vector<MeshFace> boundary;  // without the faces that a period joins
  std::vector<Index> surface_nodes;
  Origin origin;
};

// A held, periodic mesh with a flat surface that bounds the sample like a wall.
template <int D>
struct FirstBody {
  Index body;
  Vec<D> normal;
};

template <int D>
struct SolidModel {
  std::shared_ptr<const std::vector<Mesh>> meshes;  // of [meshes], then of each group of meshed grains
  std::vector<Index> order;
  std::vector<ReferenceMesh<D>> references;
  std::vector<ReferenceNode<D>> nodes;
  std::vector<double> heat_capacities;  // of those
  std::vector<Index> corners;
  std::vector<Element<D>> elements;
  std::vector<GaussPoint<D>> points;
  std::vector<GaussPoint<D, Four>> fours;
  std::vector<SolidMaterial> materials;
  std::vector<ReferenceSite<D>> reference_sites;

  std::vector<Solid<D>> bodies;
  std::vector<Index> body_references;
  std::vector<Index> body_grains;  // the id, or no_index
  std::vector<Index> node_bodies;
  std::vector<Index> element_bodies;
  Index plastic_count = 0;

  std::vector<SetMember<D>> members;
  std::vector<Index> first_member{0};  // [sets + 1]
  std::vector<Index> node_members;
  std::vector<double> set_areas;  // with the depth

  std::vector<Site<D>> sites;  // nodes, then half-balls
  std::vector<Facet<D>> facets;
  std::vector<MeshEdge> edges;
  std::vector<Range> arms_of;
  std::vector<NodeArm> arms;
  std::vector<Index> first_sites;  // of each body's nodes
  std::vector<Index> first_facets;
  std::vector<Index> first_edges;
  Index first_ball_site = 0;
  double mean_facet_width = 0;

  std::vector<Index>
      grain_bodies;  // by id: the meshed body, or no_index; empty if there are no meshed bodies
  std::vector<FirstBody<D>> first_bodies;

  [[nodiscard]] bool empty() const { return bodies.empty(); }
  [[nodiscard]] Index body_of_grain(Index id) const { return empty() ? no_index : grain_bodies[id]; }
  [[nodiscard]] const ReferenceMesh<D>& reference_of(Index body) const {
    return references[body_references[body]];
  }
  [[nodiscard]] const Mesh& mesh_of(Index body) const { return (*meshes)[reference_of(body).mesh]; }
  [[nodiscard]] Index site_count() const { return static_cast<Index>(sites.size()); }

  // For the kernels' own functions, on the host.
  [[nodiscard]] Solids<D> view() const {
    return {bodies.data(),
            static_cast<Index>(bodies.size()),
            node_bodies.data(),
            element_bodies.data(),
            nodes.data(),
            corners.data(),
            elements.data(),
            points.data(),
            fours.data(),
            materials.data(),
            members.data(),
            nullptr,
            0,
            0};
  }
};

// `state` gives the meshes and the grains' radii.
template <int D>
SolidModel<D> build_solid_model(const Scene& scene, const State<D>& state);

// "meshes.NAME" or "grain 12".
template <int D>
std::string name_of_body(const Scene& scene, const SolidModel<D>& solids, Index body);

// Likewise for any body's id. `first_wall_id` is no_index for ids in a whole sample that processes share.
std::string name_of_id(const Scene& scene, Index first_wall_id, Index id);

// For each axis of each node of each shape, the set that drives it in this stage. Refuses two that disagree.
template <int D>
std::vector<NodeRole<D>> drivers_of(const SolidModel<D>& solids, const Stage& stage);

}  // namespace riprap
