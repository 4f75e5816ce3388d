#include "host/model/membrane.hpp"

#include <numbers>

#include "host/scene/vectors.hpp"
#include "host/util/portable_math.hpp"

namespace riprap {

namespace {

// In node radii. A smooth wall that stood `solid_depth` inside the centres would leave the same volume as the
// balls do at that spacing.
constexpr double node_spacing = 1.6;
template <int D>
constexpr double solid_depth = D == 2 ? 0.88 : 0.79;

// Neighbours are kept together by a spring that is cubic up to this strain. It bears next to nothing at the
// strains of a test, and the pressure's force on a node where a hole would open.
constexpr double widest_strain = 0.6;

template <int D>
double guard_force(const Scene& scene, double pressure, double node_radius) {
  return 5 * pressure * 2 * node_radius * (D == 2 ? scene.depth : 2 * node_radius);
}

// Of one spring, for a sheet of the given stiffness.
template <int D>
double sheet_spring(const Scene& scene, double node_radius) {
  const double stiffness = scene.membrane.value_or(MembraneSpec{}).stiffness;
  return stiffness * (D == 2 ? scene.depth / (node_spacing * node_radius) : std::numbers::sqrt3 / 2);
}

// Odd rings are turned by half a column.
template <int D>
Vec<D> outwards_of(int ring, int column, int columns) {
  if (D == 2) return (column == 0 ? -1.0 : 1.0) * unit_vector<D>(0);
  const Vec<2> way = rotated<2>({{1, 0}}, {{std::numbers::pi * (2 * column + ring % 2) / columns}});
  return {{way[0], way[1]}};
}

template <int D>
Interval heights_of(const MembraneSpec& spec, const std::vector<WallState<D>>& walls) {
  return {walls[spec.platens[0]].point[D - 1], walls[spec.platens[1]].point[D - 1]};
}

const MembraneSpec& membrane_of(const Scene& scene) {
  if (!scene.membrane) throw RunError("the scene has no membrane");
  return *scene.membrane;
}

}  // namespace

// Twice that of a grain, so that its springs take the steps that the grains do.
template <int D>
double membrane_node_mass(const Scene& scene, double node_radius) {
  return 2 * scene.materials[scene.groups.front().material].density.value_or(0) *
         ball_volume<D>(node_radius) * scene.depth;
}

template <int D>
double membrane_step_limit(const Scene& scene, const Stage& stage, double node_radius) {
  const double guard = 3 * widest_strain * widest_strain *
                       guard_force<D>(scene, stage.membrane.value, node_radius) /
                       (node_spacing * node_radius);
  return 1.6 * std::sqrt(membrane_node_mass<D>(scene, node_radius) /
                         (2 * D * (guard + sheet_spring<D>(scene, node_radius))));
}

template <int D>
std::vector<Vec<D>> lay_out_membrane(const Scene& scene, const std::vector<WallState<D>>& walls,
                                     MembraneLayout& layout) {
  const MembraneSpec& spec = membrane_of(scene);
  const Interval ends = heights_of(spec, walls);
  const double radius = spec.radius + layout.node_radius;
  const double spacing = node_spacing * layout.node_radius;
  const double length = ends[1] - ends[0] - 2 * layout.node_radius;
  const double columns = D == 2 ? 2 : std::max(std::ceil(2 * std::numbers::pi * radius / spacing), 3.0);
  const double gaps = std::ceil(length / (spacing * (D == 2 ? 1 : std::numbers::sqrt3 / 2)));
  if (!(gaps >= 1 && gaps * columns < 1e7))
    throw RunError("the membrane's platens must be over a grain apart, and it can have at most 1e7 nodes");
  layout.columns = static_cast<std::int64_t>(columns);
  layout.pitch = length / gaps;
  std::vector<Vec<D>> nodes;
  for (int ring = 0; ring <= gaps; ++ring) {
    Vec<D> centre = walls[spec.platens[0]].point;
    centre[D - 1] += layout.node_radius + ring * layout.pitch;
    for (int column = 0; column < columns; ++column)
      nodes.push_back(centre + radius * outwards_of<D>(ring, column, static_cast<int>(columns)));
  }
  return nodes;
}

template <int D>
Membrane<D>::Membrane(const Scene& scene, const MembraneLayout& layout, const std::vector<Vec<D>>& nodes,
                      const std::vector<WallState<D>>& walls)
    : scene_(scene),
      spec_(membrane_of(scene)),
      layout_(layout),
      nodes_(nodes),
      columns_(static_cast<int>(layout.columns)),
      rings_(static_cast<int>(nodes.size()) / columns_),
      ends_(heights_of(spec_, walls)) {
  for (int k = 0; k < 2 * columns_; ++k)
    offsets_.push_back((solid_depth<D> * layout.node_radius) *
                       outwards_of<D>(k / columns_, k % columns_, columns_));
}

template <int D>
std::size_t Membrane<D>::node_of(Vertex vertex) const {
  const int node = std::clamp(vertex.ring, 0, rings_ - 1) * columns_ + (vertex.column + columns_) % columns_;
  return static_cast<std::size_t>(node);
}

template <int D>
Vec<D> Membrane<D>::place_of(Vertex vertex) const {
  const std::size_t node = node_of(vertex);
  Vec<D> place = nodes_[node] - offsets_[node % offsets_.size()];
  if (vertex.ring < 0 || vertex.ring == rings_) place[D - 1] = ends_[vertex.ring < 0 ? 0 : 1];
  return place;
}

template <int D>
template <class Use>
void Membrane<D>::each_face(const Use& use) const {
  for (int ring = -1; ring < rings_; ++ring) {
    for (int column = 0; column < columns_; ++column) {
      const Vertex low{ring, column};
      const Vertex high{ring + 1, column};
      if constexpr (D == 2) {
        use(std::array{low, high}, cross(Vec<1>{{column == 0 ? 1.0 : -1.0}}, place_of(high) - place_of(low)));
      } else {
        const Vertex next_low{ring, column + 1};
        const Vertex next_high{ring + 1, column + 1};
        const bool is_even = ring % 2 == 0;
        for (const std::array<Vertex, 3>& face : {std::array{low, next_low, is_even ? high : next_high},
                                                  std::array{is_even ? next_low : low, next_high, high}})
          use(face,
              0.5 * cross(place_of(face[1]) - place_of(face[0]), place_of(face[2]) - place_of(face[0])));
      }
    }
  }
}

// The flux of the distance from the axis, to which the platens add nothing.
template <int D>
double Membrane<D>::volume() const {
  double sum = 0;
  each_face([&](const auto& face, Vec<D> area) {
    area[D - 1] = 0;
    for (const Vertex vertex : face) sum += dot(area, place_of(vertex) - nodes_.front());
  });
  return sum / (D * (D - 1));
}

template <int D>
double Membrane<D>::cap_area(std::size_t platen) const {
  const int ring = platen == 0 ? -1 : rings_;
  const Vec<D> first = place_of({ring, 0});
  if (D == 2) return place_of({ring, 1})[0] - first[0];
  double sum = 0;
  for (int column = 2; column < columns_; ++column)
    sum += cross(place_of({ring, column - 1}) - first, place_of({ring, column}) - first)[spin_size<D> - 1];
  return sum / 2;
}

template <int D>
void Membrane<D>::add_springs(double pressure, MembraneForces<D>& forces) const {
  const double spacing = node_spacing * layout_.node_radius;
  const double guard = guard_force<D>(scene_, pressure, layout_.node_radius);
  const double sheet = sheet_spring<D>(scene_, layout_.node_radius);
  const auto guarding = [&](double stretch) {
    const double cubic = std::clamp(stretch / spacing, -widest_strain, widest_strain);
    return guard * cubic * cubic * (3 * stretch / spacing - 2 * cubic);
  };
  // A sheet wrinkles rather than push.
  const auto join = [&](Vertex from, Vertex to, double length) {
    const Vec<D> arm = nodes_[node_of(to)] - nodes_[node_of(from)];
    const double stretch = norm(arm) - length;
    const Vec<D> pull =
        ((guarding(stretch) + sheet * std::max(stretch, 0.0)) / std::max(norm(arm), 1e-6 * length)) * arm;
    forces.on_nodes[node_of(from)] += pull;
    forces.on_nodes[node_of(to)] -= pull;
  };
  const double chord =
      D == 2 ? 0
             : (spec_.radius / layout_.node_radius + 1) / solid_depth<D> * norm(offsets_[1] - offsets_[0]);
  const double diagonal = std::sqrt(layout_.pitch * layout_.pitch + chord * chord / 4);
  for (int column = 0; column < columns_; ++column) {
    for (int ring = 0; ring < rings_; ++ring) {
      if (D == 3) join({ring, column}, {ring, column + 1}, chord);
      if (ring + 1 == rings_) continue;
      join({ring, column}, {ring + 1, column}, diagonal);
      if (D == 3) join({ring, column}, {ring + 1, column + (ring % 2 == 0 ? -1 : 1)}, diagonal);
    }
    // The end rings slide on the platens.
    for (std::size_t platen = 0; platen < 2; ++platen) {
      const std::size_t node = node_of({platen == 0 ? 0 : rings_, column});
      const double inwards = platen == 0 ? 1 : -1;
      const double stretch = inwards * (nodes_[node][D - 1] - ends_[platen]) - layout_.node_radius;
      const double pull = inwards * (guarding(stretch) + sheet * std::max(stretch, 0.0));
      forces.on_nodes[node][D - 1] -= pull;
      forces.on_platens[platen][D - 1] += pull;
    }
  }
}

// The pressure's forces are its derivatives of the volume, so they follow the normal and load the platens
// too.
template <int D>
MembraneForces<D> Membrane<D>::forces(const Level& pressure, double time) const {
  const double now = pressure.value * pressure.ramp.at(time) * scene_.depth;
  MembraneForces<D> forces{std::vector<Vec<D>>(nodes_.size())};
  each_face([&](const auto& face, const Vec<D>& area) {
    for (const Vertex vertex : face) {
      Vec<D> push = (-now / D) * area;
      if (vertex.ring < 0 || vertex.ring == rings_)
        forces.on_platens[vertex.ring < 0 ? 0 : 1][D - 1] += std::exchange(push[D - 1], 0);
      forces.on_nodes[node_of(vertex)] += push;
    }
  });
  forces.on_platens[0][D - 1] += now * cap_area(0);
  forces.on_platens[1][D - 1] -= now * cap_area(1);
  add_springs(pressure.value, forces);
  for (std::size_t node = 0; node < nodes_.size(); ++node)
    forces.moment += outer(forces.on_nodes[node], offsets_[node % offsets_.size()]);
  return forces;
}

#define RIPRAP_INSTANTIATE_MEMBRANE(D)                                                              \
  template class Membrane<D>;                                                                       \
  template double membrane_node_mass<D>(const Scene&, double);                                      \
  template double membrane_step_limit<D>(const Scene&, const Stage&, double);                       \
  template std::vector<Vec<(D)>> lay_out_membrane(const Scene&, const std::vector<WallState<(D)>>&, \
                                                  MembraneLayout&)
RIPRAP_INSTANTIATE_MEMBRANE(2);
RIPRAP_INSTANTIATE_MEMBRANE(3);

}  // namespace riprap
