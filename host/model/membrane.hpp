// A sleeve between two platens, under a cell pressure. Its nodes are balls in rings, which overlap and pass
// through each other. In 2D a ring is two nodes, one on each side.
#pragma once

#include "host/model/state.hpp"
#include "host/scene/scene.hpp"

namespace riprap {

// For grains of these radii.
inline double membrane_node_radius(double smallest, double mean) {
  return std::min(mean, 2 * smallest);
}

template <int D>
double membrane_node_mass(const Scene& scene, double node_radius);

// The longest step that its springs can take.
template <int D>
double membrane_step_limit(const Scene& scene, const Stage& stage, double node_radius);

// Fills in the layout, and gives the nodes' places.
template <int D>
std::vector<Vec<D>> lay_out_membrane(const Scene& scene, const std::vector<WallState<D>>& walls,
                                     MembraneLayout& layout);

template <int D>
struct MembraneForces {
  std::vector<Vec<D>> on_nodes;
  std::array<Vec<D>, 2> on_platens{};
  Vec<D * D> moment{};  // takes the stress from the nodes' centres to the inner surface
};

template <int D>
class Membrane {
 public:
  Membrane(const Scene& scene, const MembraneLayout& layout, const std::vector<Vec<D>>& nodes,
           const std::vector<WallState<D>>& walls);

  // These two are per unit depth in 2D.
  [[nodiscard]] double volume() const;
  [[nodiscard]] double cap_area(std::size_t platen) const;
  [[nodiscard]] double height() const { return ends_[1] - ends_[0]; }
  // `time` is that of its ramp.
  [[nodiscard]] MembraneForces<D> forces(const Level& pressure, double time) const;

 private:
  // A vertex of the inner surface. The rings -1 and `rings_` are the end rings' feet on the platens.
  struct Vertex {
    int ring;
    int column;
  };

  [[nodiscard]] std::size_t node_of(Vertex vertex) const;
  [[nodiscard]] Vec<D> place_of(Vertex vertex) const;
  // Calls use(vertices, outward area).
  template <class Use>
  void each_face(const Use& use) const;
  void add_springs(double pressure, MembraneForces<D>& forces) const;

  const Scene& scene_;
  const MembraneSpec& spec_;
  MembraneLayout layout_;
  const std::vector<Vec<D>>& nodes_;
  int columns_;
  int rings_;
  Interval ends_;
  std::vector<Vec<D>> offsets_;  // from the inner surface to the nodes' centres, for an even and an odd ring
};

}  // namespace riprap
