// The places that have a temperature, and the links between them.
//
// Heat nodes are numbered as the bodies' ids are, grains then walls, and the meshes' nodes follow. A port is
// a wall or a node set, through which heat leaves the sample.
#pragma once

#include "kernels/laws/heat.hpp"

namespace riprap {

// A port holds a node's temperature, or closes it: a closed node conducts nothing, and takes no share of a
// contact's loss.
enum class HeatRole : Index { free, held, closed };

struct HeatNode {
  double capacity = 0;
  double feed = 0;  // the power that node sets give it
  HeatRole role = HeatRole::closed;
  Index port = no_index;
  Key is_ghost = 0;
};

// A contact or a bond in one step; or with no second node, what a mesh lost around one of its own.
struct HeatLink {
  Index nodes[2]{no_index, no_index};
  double conductance = 0;
  double loss = 0;
  double share = 1;          // of the loss, for the first node
  double height = infinity;  // left so, it lies in no slice
};

struct HeatEnds {
  Index nodes[2];
  Index laws;  // the pair of materials
};

// The solid section of a bond or a joint.
struct Bridge {
  double area = 0;
  double length = 1;
};

// What a row format sees of heat. All is null in a scene without it.
struct ContactHeat {
  const HeatNode* nodes = nullptr;
  const double* temperatures = nullptr;
  const HeatLaw* laws = nullptr;
  const Vec<2>* curves = nullptr;
  Index first_mesh_node = 0;
  double depth = 1;
  // These have an entry for each contact.
  double* losses = nullptr;
  HeatLink* links = nullptr;
  LawParameters* heated_laws = nullptr;  // null unless a law of the stage depends on temperature

  // A contact is as hot as the mean of its two sides, or as the one that is not closed.
  [[nodiscard]] RIPRAP_KERNEL LawParameters heated(const LawTable& given, const HeatEnds& ends) const {
    const Index a = ends.nodes[nodes[ends.nodes[0]].role == HeatRole::closed ? 1 : 0];
    const Index b = ends.nodes[nodes[ends.nodes[1]].role == HeatRole::closed ? 0 : 1];
    return laws[ends.laws].heated(given.entries[ends.laws], curves,
                                  0.5 * (temperatures[a] + temperatures[b]));
  }
};

}  // namespace riprap
