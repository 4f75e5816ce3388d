#include "host/engine/rigid_joint_maker.hpp"

#include <algorithm>

#include "host/geometry/shared_area.hpp"
#include "kernels/laws/joint.hpp"

namespace riprap {

namespace {

// Places count from the centre of side a.
template <int D>
class RigidJointMaker {
 public:
  RigidJointMaker(const StepData<D>& data, const ShapeSet<D>& shapes,
                  const std::vector<ContactPoint<D>>& points, const std::vector<Pair>& parts)
      : points_(points),
        parts_(parts),
        grains_(data.now.grains.to_host()),
        placed_(shapes.placed()),
        walls_(data.walls.as_sent()),
        wall_rotations_(shapes.wall_rotations()),
        bodies_(data.bodies()),
        joints_(points.size()) {
    bodies_.grains = grains_.data();
    bodies_.walls = walls_.data();
    bodies_.laws.entries = data.laws().table.data();
    const ShapeLibrary<D>& library = shapes.library();
    shells_ = {{library.shells.tables(), library.wall_shells.data(), wall_rotations_.data(),
                static_cast<Index>(walls_.size()), walls_.data()},
               library.shape_shells.data()};
    shells_.walls.periods = bodies_.period.length;
  }

  std::vector<JointPart> share() && {
    const auto count = static_cast<Index>(points_.size());
    std::vector<bool> is_measured(count);
    for (Index c = 0; c < count; ++c) {
      if (is_measured[c] || !is_joined(c)) continue;
      const Range beside = points_beside(parts_.data(), count, bodies_.grain_count, c);
      std::vector<Index> corners;
      double sharing = 0;
      for (Index k = beside.begin; k < beside.end; ++k) {
        if (!is_joined(k)) continue;
        const bool is_corner = !is_measured[k] && dot(points_[k].normal, points_[c].normal) > facing;
        if (is_corner) corners.push_back(k);
        sharing += is_corner || parts_[k].b == parts_[c].b ? 1 : 0;
      }
      if (corners.size() >= D) measure_face(corners);
      for (const Index k : corners) {
        is_measured[k] = true;
        joints_[k].size = size_of(k);
        if (joint_of(k).law != cohesive_zone_law || joints_[k].face > 0) joints_[k].share = 1 / sharing;
      }
    }
    return std::move(joints_);
  }

 private:
  // Faces meet if their normals are within 2.5 degrees.
  static constexpr double facing = 0.999;

  [[nodiscard]] const JointParameters& joint_of(Index c) const { return bodies_.law(parts_[c]).joint; }
  [[nodiscard]] const Vec<D>& place_of(Index c) const { return points_[c].levers[0]; }
  [[nodiscard]] double size_of(Index c) const {
    const Pair pair = parts_[c];
    return std::min(placed_[pair.a].radius, placed_[bodies_.is_wall(pair.b) ? pair.a : pair.b].radius);
  }

  // At mid-step, of bodies that touched when the step began.
  [[nodiscard]] double widest_gap(Index c) const {
    const Pair pair = parts_[c];
    const ContactPoint<D>& point = points_[c];
    const Vec<D> lever_b =
        bodies_.is_wall(pair.b) ? point.point - bodies_.wall(pair.b).point : point.levers[1];
    const Vec<D> velocity = bodies_.velocity_before(pair.a) +
                            cross(bodies_.spin_before(pair.a), place_of(c)) -
                            bodies_.velocity_before(pair.b) - cross(bodies_.spin_before(pair.b), lever_b) +
                            bodies_.flow_before.across(point.branch());
    return joint_of(c).gap + touching_share * size_of(c) +
           0.5 * bodies_.time_step * dot(velocity, point.normal);
  }
  [[nodiscard]] bool is_joined(Index c) const {
    return joint_of(c).sets && points_[c].features[1] != feature_ahead && points_[c].gap <= widest_gap(c);
  }

  // Two faces that meet have a point at each corner of what they share. If that fills the outline of those
  // points, each takes the part beside it; with a notch or a slot, each takes the pieces nearest to it.
  void measure_face(const std::vector<Index>& corners) {
    Vec<D> centre{};
    for (const Index c : corners) centre += (1.0 / static_cast<double>(corners.size())) * place_of(c);
    double outlined = 0;
    for (const Index c : corners) {
      if constexpr (D == 2) {
        joints_[c].face = 2 * norm(place_of(c) - centre) / static_cast<double>(corners.size());
      } else {
        joints_[c].face = 0.5 * (wedge(corners, c, centre, 1) + wedge(corners, c, centre, -1));
      }
      outlined += joints_[c].face;
    }
    const std::vector<SharedArea<D>> pieces = pieces_at(corners);
    double shared = 0;
    for (const SharedArea<D>& piece : pieces) shared += piece.area;
    if constexpr (D == 2) {
      double length = 0;
      for (const Index c : corners) {
        for (const Index k : corners) length = std::max(length, norm(place_of(c) - place_of(k)));
      }
      for (const Index c : corners) joints_[c].face *= outlined > 0 ? length / outlined : 0;
      outlined = length;
    }
    // Doubled facets share the same area twice, so the outline is an upper bound.
    if (shared > 0.995 * outlined) return;
    for (const Index c : corners) joints_[c].face = 0;
    for (const SharedArea<D>& piece : pieces) {
      for (const auto& [place, share] : piece.corners) {
        const Vec<D>& at = place;
        const Index nearest = std::ranges::min(corners, {}, [&](Index c) { return norm(place_of(c) - at); });
        joints_[nearest].face += share * piece.area;
      }
    }
  }

  // The area between the centre, this corner, and the next one in this sense of turning.
  [[nodiscard]] double wedge(const std::vector<Index>& corners, Index c, const Vec<D>& centre,
                             double sense) const {
    const Vec<D> own = place_of(c) - centre;
    double nearest = -infinity;
    double area = 0;
    for (const Index k : corners) {
      const Vec<D> other = place_of(k) - centre;
      const double swept = 0.5 * sense * dot(cross(own, other), points_[c].normal);
      if (!(swept > 1e-9 * dot(own, own)) || dot(own, other) / norm(other) <= nearest) continue;
      nearest = dot(own, other) / norm(other);
      area = swept;
    }
    return area;
  }

  // The facets of a shell that lie in the plane of some corner.
  [[nodiscard]] std::vector<Simplex<D>> facets_at(const Shells<D>& shell,
                                                  const std::vector<Index>& corners) const {
    const Index first = corners.front();
    const Index a = parts_[first].a;
    std::vector<Simplex<D>> facets;
    for (ShellWalk<D> walk(shell, shell.all(), {}, {}, 1.01 * placed_[a].radius + joint_of(first).gap);
         walk.next();) {
      const bool takes_joints =
          shell.walls == nullptr || bodies_.law({a, bodies_.grain_count + walk.member}).joint.sets;
      const auto is_level = [&](Index c) {
        return std::abs(walk.facet.height(place_of(c))) <=
               std::abs(points_[c].gap) + touching_share * size_of(c);
      };
      if (takes_joints && std::abs(dot(walk.facet.normal, points_[first].normal)) > facing &&
          std::ranges::any_of(corners, is_level))
        std::ranges::copy(walk.facet.corners, facets.emplace_back().begin());
    }
    return facets;
  }

  [[nodiscard]] std::vector<SharedArea<D>> pieces_at(const std::vector<Index>& corners) const {
    const Pair pair = parts_[corners.front()];
    const PlacedShape<D>& a = placed_[pair.a];
    const bool on_plane = std::ranges::any_of(corners, [&](Index c) {
      return bodies_.is_wall(parts_[c].b) &&
             !shells_.walls.shells[parts_[c].b - bodies_.grain_count].exists();
    });
    const std::vector<Simplex<D>> others =
        facets_at(bodies_.is_wall(pair.b)
                      ? shells_.walls_from(a.centre)
                      : shells_.of(placed_[pair.b], bodies_.between(placed_[pair.b].centre - a.centre)),
                  corners);
    std::vector<SharedArea<D>> pieces;
    for (const Simplex<D>& own : facets_at(shells_.of(a, {}), corners)) {
      if (on_plane) {
        SharedArea<D>& whole = pieces.emplace_back(SharedArea<D>{norm(area_vector<D>(own)), {}, {}});
        for (const Vec<D>& corner : own) whole.corners.emplace_back(corner, 1.0 / D);
        continue;
      }
      for (const Simplex<D>& other : others) pieces.push_back(shared_area<D>(own, other));
    }
    return pieces;
  }

  const std::vector<ContactPoint<D>>& points_;
  const std::vector<Pair>& parts_;
  std::vector<Grain<D>> grains_;
  std::vector<PlacedShape<D>> placed_;
  std::vector<Wall<D>> walls_;
  std::vector<Rotation<D>> wall_rotations_;
  Bodies<D> bodies_;  // these two over the copies above
  AllShells<D> shells_{};
  std::vector<JointPart> joints_;
};

}  // namespace

template <int D>
std::vector<JointPart> share_joints(const StepData<D>& data, const ShapeSet<D>& shapes,
                                    const std::vector<ContactPoint<D>>& points,
                                    const std::vector<Pair>& parts) {
  return RigidJointMaker<D>(data, shapes, points, parts).share();
}

template std::vector<JointPart> share_joints(const StepData<2>&, const ShapeSet<2>&,
                                             const std::vector<ContactPoint<2>>&, const std::vector<Pair>&);
template std::vector<JointPart> share_joints(const StepData<3>&, const ShapeSet<3>&,
                                             const std::vector<ContactPoint<3>>&, const std::vector<Pair>&);

}  // namespace riprap
