#include "host/engine/mesh_joint_maker.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "host/geometry/shared_area.hpp"
#include "kernels/laws/joint.hpp"

namespace riprap {

namespace {

template <int D>
class MeshJointMaker {
 public:
  MeshJointMaker(const StepData<D>& data, const ShapeSet<D>* shapes, const std::vector<Site<D>>& probes,
                 std::vector<ContactPoint<D>>& points, std::vector<PointSource<D>>& sources)
      : data_(data),
        solids_(data.model.solids),
        shapes_(shapes),
        probes_(probes),
        sites_(probes.data() + data.first_wall_id),
        points_(points),
        sources_(sources),
        placed_(shapes != nullptr ? shapes->placed() : std::vector<PlacedShape<D>>{}),
        wall_rotations_(shapes != nullptr ? shapes->wall_rotations() : std::vector<Rotation<D>>{}) {
    for (int axis = 0; axis < D; ++axis) {
      for (std::size_t k = images_.size(); k-- > 0 && period().repeats(axis);) {
        for (const double way : {-1.0, 1.0})
          images_.push_back(images_[k] + (way * period().length[axis]) * unit_vector<D>(axis));
      }
    }
  }

  void make() {
    std::map<std::array<Index, 2>, std::vector<Index>> pairs;
    for (Index c = 0; c < points_.size(); ++c) {
      const ContactPoint<D>& point = points_[c];
      if (joint_of(c).sets && point.gap <= widest_gap(c))
        pairs[{std::min(point.a, point.b), std::max(point.a, point.b)}].push_back(c);
    }
    for (const auto& [ids, touching] : pairs) join(touching);
  }

 private:
  struct Patch {
    Simplex<D> corners;
    Vec<D> normal;
    double weight;  // a quadrangle is cut along both diagonals, so that its corners are alike
  };

  // Faces meet if their normals are within 2.5 degrees.
  static constexpr double facing = 0.999;

  [[nodiscard]] const Period<D>& period() const { return data_.cell.period; }
  [[nodiscard]] const JointParameters& joint_of(Index c) const {
    return data_.laws().table[sources_[c].laws].joint;
  }
  [[nodiscard]] bool is_wall(SiteSource side) const {
    return side.body == no_index && side.part >= data_.now.grains.size();
  }
  [[nodiscard]] bool is_meshed_grain(SiteSource side) const {
    return side.body != no_index && solids_.bodies[side.body].id < data_.first_wall_id;
  }
  [[nodiscard]] Index wall_of(SiteSource side) const { return side.part - data_.now.grains.size(); }
  [[nodiscard]] Shell shell_of(SiteSource side) const {
    if (shapes_ == nullptr) return {};
    const ShapeLibrary<D>& library = shapes_->library();
    return is_wall(side) ? library.wall_shells[wall_of(side)]
                         : library.shape_shells[placed_[side.part].shape];
  }

  // To a grain, a body of [meshes] is a wall.
  [[nodiscard]] double size_of(Index c) const {
    double of_grains = infinity;
    double of_meshes = infinity;
    for (const SiteSource side : sources_[c].sides) {
      if (is_wall(side)) continue;
      const double radius =
          side.body != no_index ? solids_.bodies[side.body].radius : probes_[points_[c].a].radius;
      double& size = side.body == no_index || is_meshed_grain(side) ? of_grains : of_meshes;
      size = std::min(size, radius);
    }
    return is_finite(of_grains) ? of_grains : of_meshes;
  }
  [[nodiscard]] double widest_gap(Index c) const { return joint_of(c).gap + touching_share * size_of(c); }

  // Of two edges, between their ends.
  [[nodiscard]] bool is_crossing(Index c) const {
    const SiteSource tip = sources_[c].sides[0];
    const Index feature = points_[c].features[0];
    if (tip.body != no_index) return feature >= solids_.site_count();
    return !is_wall(tip) && shell_of(tip).exists() && points_[c].features[1] < solids_.facets.size() &&
           feature - rigid_feature >= shell_of(tip).peaks.end;
  }

  // The side whose node or corner the point is; -1 for a ball's.
  [[nodiscard]] int pointed_end(Index c) const {
    const ContactPoint<D>& point = points_[c];
    const SiteSource tip = sources_[c].sides[0];
    if (const Index target = point.features[1]; target >= solids_.facets.size() && target < rigid_feature)
      return target - solids_.facets.size() < solids_.first_ball_site ? 1 : -1;
    if (tip.body != no_index) return point.features[0] < solids_.first_ball_site ? 0 : -1;
    return is_wall(tip) || shell_of(tip).exists() ? 0 : -1;
  }

  static void add_patch(const Simplex<D>& corners, double weight, std::vector<Patch>& patches) {
    patches.push_back({corners, unit_along(area_vector<D>(corners)), weight});
  }

  [[nodiscard]] std::vector<Patch> mesh_patches(Index body) const {
    std::vector<Patch> patches;
    for (Index f = solids_.first_facets[body]; f < solids_.facets.size() && solids_.facets[f].body == body;
         ++f) {
      Simplex<D> corners;
      for (int c = 0; c < D; ++c) corners[c] = sites_[solids_.facets[f].sites[c]].position;
      add_patch(corners, 1, patches);
      if constexpr (D == 3) {
        if (solids_.facets[f].ends_quadrangle == 0) continue;
        patches.back().weight = patches[patches.size() - 2].weight = 0.5;
        const Vec<3> second = patches[patches.size() - 2].corners[1];
        add_patch({corners[0], second, corners[2]}, 0.5, patches);
        add_patch({second, corners[1], corners[2]}, 0.5, patches);
      }
    }
    return patches;
  }

  [[nodiscard]] std::vector<Patch> patches_of(SiteSource side, Index id) const {
    if (side.body != no_index) return mesh_patches(side.body);
    std::vector<Patch> patches;
    const Range facets = shell_of(side).facets;
    for (Index f = facets.begin; f < facets.end; ++f) {
      const ShellPose<D> pose =
          is_wall(side)
              ? ShellPose<D>{&wall_rotations_[wall_of(side)], data_.walls.as_sent()[wall_of(side)].point, 1}
              : ShellPose<D>{&placed_[side.part].rotation, probes_[id].position, probes_[id].radius};
      const ShellFacet<D> facet = pose.place(shapes_->library().shells.facets[f]);
      patches.push_back({std::to_array(facet.corners), facet.normal, 1});
    }
    return patches;
  }

  // A plane is the foot of whatever stands on it.
  [[nodiscard]] std::vector<Patch> foot_on_plane(const Wall<D>& plane, Patch patch) const {
    for (Vec<D>& corner : patch.corners) corner -= plane.distance(corner) * plane.normal;
    return {{patch.corners, plane.normal, 1}};
  }

  struct Piece {
    SharedArea<D> shared;
    Simplex<D> other;
  };

  [[nodiscard]] std::vector<Piece> pieces_of(const Patch& own, const std::vector<Patch>& others,
                                             bool is_two_sided, double widest) const {
    std::vector<Piece> pieces;
    const double whole = norm(area_vector<D>(own.corners));
    double total = 0;
    for (const Patch& other : others) {
      const double alike = dot(own.normal, other.normal);
      if ((is_two_sided ? std::abs(alike) : -alike) < facing) continue;
      const Vec<D> apart = other.corners[0] - own.corners[0];
      for (const Vec<D>& image : images_) {
        Piece piece{{}, other.corners};
        for (Vec<D>& corner : piece.other) corner += period().nearest_image(apart) - apart + image;
        if (are_apart(own.corners, piece.other, widest)) continue;
        piece.shared = shared_area<D>(own.corners, piece.other);
        const double gap = dot(piece.other[0] - piece.shared.centre, other.normal) / alike;
        if (!(piece.shared.area > 1e-9 * whole) || gap > widest ||
            gap < -0.25 * norm(own.corners[1] - own.corners[0]))
          continue;
        total += piece.shared.area *= other.weight;
        pieces.push_back(piece);
      }
    }
    // A wall's facets may lie on each other.
    for (Piece& piece : pieces) piece.shared.area *= own.weight * std::min(whole / total, 1.0);
    return pieces;
  }

  static bool are_apart(const Simplex<D>& one, const Simplex<D>& other, double widest) {
    const double room = widest + norm(one[1] - one[0]);
    for (int axis = 0; axis < D; ++axis) {
      const auto along = [&](const Vec<D>& corner) { return corner[axis]; };
      const auto [low, high] = std::ranges::minmax(one, {}, along);
      const auto [other_low, other_high] = std::ranges::minmax(other, {}, along);
      if (other_low[axis] > high[axis] + room || other_high[axis] < low[axis] - room) return true;
    }
    return false;
  }

  // Of the points that push along this normal, and belong to that body's corners if one is named.
  [[nodiscard]] std::pair<Index, double> nearest_point(const std::vector<Index>& touching,
                                                       const Vec<D>& place, const Vec<D>& normal,
                                                       Index owner) const {
    std::pair<Index, double> best{no_index, infinity};
    for (const Index c : touching) {
      const ContactPoint<D>& point = points_[c];
      const int end = pointed_end(c);
      if (end < 0 || std::abs(dot(point.normal, normal)) < 0.9 ||
          (owner != no_index && (end == 0 ? point.a : point.b) != owner))
        continue;
      const Vec<D> apart = period().nearest_image(point.point - place);
      const double distance = norm(apart - dot(apart, normal) * normal) + 1e-6 * std::abs(dot(apart, normal));
      if (distance < best.second) best = {c, distance};
    }
    return best;
  }

  // A piece's corner gives its area to the nodes that stand on it, which in 2D passes an even stress on
  // evenly. Where edges cross there are none, and the corners of the two patches take it by their weights.
  [[nodiscard]] std::vector<std::pair<Index, double>> takers_at(const Vec<D>& place, const Piece& piece,
                                                                const Patch& own,
                                                                const std::array<Index, 2>& ids,
                                                                const std::vector<Index>& touching) const {
    std::vector<std::pair<Index, double>> takers;
    for (const int side : {0, 1}) {
      const Simplex<D>& corners = side == 0 ? own.corners : piece.other;
      const Vec<D> weights = corner_weights<D>(corners, place);
      for (int k = 0; k < D; ++k) {
        if (!(weights[k] > 1e-6)) continue;
        const auto [c, distance] = nearest_point(touching, corners[k], own.normal, ids[side]);
        if (distance <= 1e-2 * norm(corners[1] - corners[0])) takers.emplace_back(c, weights[k]);
      }
    }
    const auto is_aside = [](const std::pair<Index, double>& taker) { return taker.second < 0.99; };
    if (!std::ranges::all_of(takers, is_aside)) std::erase_if(takers, is_aside);
    if (takers.empty()) takers.emplace_back(nearest_point(touching, place, own.normal, no_index).first, 1);
    return takers;
  }

  // False if the pair has no point to take it.
  bool share_out(const Piece& piece, const Patch& own, const std::array<Index, 2>& ids,
                 const std::vector<Index>& touching) {
    for (const auto& [place, share] : piece.shared.corners) {
      const std::vector<std::pair<Index, double>> takers = takers_at(place, piece, own, ids, touching);
      double total = 0;
      for (const auto& [c, weight] : takers) total += weight;
      for (const auto& [c, weight] : takers) {
        if (c == no_index) return false;
        sources_[c].joint.face += share * piece.shared.area * weight / total;
      }
    }
    return true;
  }

  // `first` is any point of the pair.
  void measure_faces(Index first, const std::vector<Index>& touching) {
    const int end = sources_[first].sides[0].body != no_index ? 0 : 1;
    const std::array<Index, 2> ids{end == 0 ? points_[first].a : points_[first].b,
                                   end == 0 ? points_[first].b : points_[first].a};
    const SiteSource other = sources_[first].sides[1 - end];
    const bool is_plane = is_wall(other) && !shell_of(other).exists();
    std::vector<Patch> others = patches_of(other, ids[1]);
    for (const Patch& own : mesh_patches(sources_[first].sides[end].body)) {
      if (is_plane) others = foot_on_plane(data_.walls.as_sent()[wall_of(other)], own);
      for (const Piece& piece : pieces_of(own, others, is_wall(other) && !is_plane, widest_gap(first))) {
        const bool is_sliver = piece.shared.area < 1e-4 * norm(area_vector<D>(own.corners));
        if (share_out(piece, own, ids, touching) || is_sliver) continue;
        throw RunError(fmt::format(
            "a face of {} meets another with no node or corner in the area that they share, so nothing can "
            "hold their joint; refine the mesh",
            name_of_body(data_.model.scene, solids_, sources_[first].sides[end].body)));
      }
    }
  }

  // The nodes of this meshed body that a point acts on, with their weights.
  [[nodiscard]] std::vector<std::pair<Index, double>> support_on(Index body, Index c) const {
    const auto node = [&](Index site) { return solids_.reference_sites[sites_[site].source.part].nodes[0]; };
    const Index* features = points_[c].features;
    if (sources_[c].sides[0].body == body) return {{node(features[0]), 1}};
    if (features[1] >= solids_.facets.size())
      return {{node(features[1] - static_cast<Index>(solids_.facets.size())), 1}};
    std::vector<std::pair<Index, double>> support;
    support.reserve(D);
    for (int k = 0; k < D; ++k)
      support.emplace_back(node(solids_.facets[features[1]].sites[k]), sources_[c].weights[k]);
    return support;
  }

  // Hard contacts between two meshes are redundant, so their forces need not follow their areas. Each takes
  // on the stress that the nodes around it bear.
  void even_out_forces(const std::vector<Index>& touching) {
    struct Bearing {
      Vec<D> force{};
      double area = 0;
    };
    const SiteSource* sides = sources_[touching.front()].sides;
    const Index body = std::min(sides[0].body, sides[1].body);
    const auto sign = [&](Index c) { return sources_[c].sides[0].body == body ? 1.0 : -1.0; };
    std::map<Index, Bearing> nodes;
    for (const Index c : touching) {
      if (!(sources_[c].joint.face > 0)) continue;
      for (const auto& [node, weight] : support_on(body, c)) {
        nodes[node].force += (sign(c) * weight) * points_[c].force.on_a(points_[c].normal);
        nodes[node].area += weight * sources_[c].joint.face;
      }
    }
    for (const Index c : touching) {
      JointShare<D>& joint = sources_[c].joint;
      if (!(joint.face > 0) || joint.is_joined != 0) continue;
      Vec<D> force{};
      for (const auto& [node, weight] : support_on(body, c)) {
        if (weight > 0) force += (sign(c) * weight * joint.face / nodes[node].area) * nodes[node].force;
      }
      joint.start = {dot(force, points_[c].normal), 0, cross(points_[c].normal, force), {}};
    }
  }

  void join(std::vector<Index> touching) {
    const Index first = touching.front();
    std::erase_if(touching, [&](Index c) { return is_crossing(c); });
    const bool is_cement = joint_of(first).law == cement_law;
    // A meshed grain stands for a round one, however its facets happen to lie.
    if (!is_cement ||
        !(is_meshed_grain(sources_[first].sides[0]) || is_meshed_grain(sources_[first].sides[1])))
      measure_faces(first, touching);
    double area = 0;
    for (const Index c : touching) area += sources_[c].joint.face;
    // With no faces, the points share one beam of cement.
    if (area == 0 && !is_cement) return;
    for (const Index c : touching) {
      JointShare<D>& joint = sources_[c].joint;
      joint.share = area > 0 ? joint.face / area : 1 / static_cast<double>(touching.size());
      joint.size = size_of(c);
      joint.start = points_[c].force;
      if (const Index facet = points_[c].features[1];
          joint.share > 0 && facet < solids_.facets.size() && pointed_end(c) == 0)
        points_[c].normal = PlacedFacet<D>(sites_, solids_.facets[facet]).normal;
    }
    if (area > 0) even_out_forces(touching);
  }

  const StepData<D>& data_;
  const SolidModel<D>& solids_;
  const ShapeSet<D>* shapes_;
  const std::vector<Site<D>>& probes_;
  const Site<D>* sites_;
  std::vector<ContactPoint<D>>& points_;
  std::vector<PointSource<D>>& sources_;
  std::vector<PlacedShape<D>> placed_;
  std::vector<Rotation<D>> wall_rotations_;
  std::vector<Vec<D>> images_{Vec<D>{}};
};

}  // namespace

template <int D>
void make_mesh_joints(const StepData<D>& data, const ShapeSet<D>* shapes, const std::vector<Site<D>>& probes,
                      std::vector<ContactPoint<D>>& points, std::vector<PointSource<D>>& sources) {
  MeshJointMaker<D>(data, shapes, probes, points, sources).make();
}

template void make_mesh_joints(const StepData<2>&, const ShapeSet<2>*, const std::vector<Site<2>>&,
                               std::vector<ContactPoint<2>>&, std::vector<PointSource<2>>&);
template void make_mesh_joints(const StepData<3>&, const ShapeSet<3>*, const std::vector<Site<3>>&,
                               std::vector<ContactPoint<3>>&, std::vector<PointSource<3>>&);

}  // namespace riprap
