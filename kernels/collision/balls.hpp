// Where the two bodies of a pair stand, and how they moved before the step.
#pragma once

#include "kernels/bodies/attachment.hpp"
#include "kernels/bodies/wall.hpp"
#include "kernels/collision/pair.hpp"
#include "kernels/laws/registry.hpp"
#include "kernels/solver/round_rows.hpp"

namespace riprap {

template <int D>
struct Geometry {
  Vec<D> normal;
  double gap;
  double radius;  // effective: 1/R = 1/ra + 1/rb
  double branch;  // from a's centre to b's, or to a wall's surface
};

template <int D>
RIPRAP_KERNEL Geometry<D> grain_geometry(const Vec<D>& separation, double radius_a, double radius_b) {
  const double distance = norm(separation);
  const double radii = radius_a + radius_b;
  return {distance > 0 ? (1 / distance) * separation : unit_vector<D>(0), distance - radii,
          radius_a * radius_b / radii, distance};
}

template <int D>
RIPRAP_KERNEL Geometry<D> wall_geometry(const Vec<D>& normal, double distance, double radius) {
  return {normal, distance - radius, radius, distance};
}

// Where the sweeps start from. A contact that pushed in the last step is closed, whatever gap rounding and
// tolerance left it; otherwise cohesion with no range would be lost at once.
template <int D>
RIPRAP_KERNEL ContactForce<D> starting_force(const LawParameters& law, const ContactForce<D>& last,
                                             double gap, double radius) {
  const double pull = last.push > 0 || gap <= law.cohesion_range + 1e-9 * radius ? law.cohesion : 0;
  return {larger(last.push + (pull - last.pull), 0.0), pull, last.slide, last.roll};
}

// Relative motion at a contact that its slots do not hold: a wall's turning, or the cell's flow.
template <int D>
struct Offset {
  double normal_speed;
  Spin<D> slip;
  Spin<D> roll;
};

template <int D>
struct Bodies {
  const Grain<D>* grains;
  Index grain_count;
  const Wall<D>* walls;
  Period<D> period;
  LawTable laws;
  double time_step;
  Attachments<D> attachments;
  bool cell_deforms;
  Gradient<D> flow_before;
  Gradient<D> flow;
  const Index* is_ghost = nullptr;  // by id; null in a run of one process

  [[nodiscard]] RIPRAP_KERNEL bool owns(const Grain<D>& grain) const {
    return is_ghost == nullptr || is_ghost[grain.id] == 0;
  }
  [[nodiscard]] RIPRAP_KERNEL bool is_wall(Index body) const { return body >= grain_count; }
  [[nodiscard]] RIPRAP_KERNEL const Wall<D>& wall(Index body) const { return walls[body - grain_count]; }

  // The body that a grain or wall moves as: its wall, for a glued grain.
  [[nodiscard]] RIPRAP_KERNEL Index body_of(Index part) const {
    return !is_wall(part) && attachments.glues(grains[part])
               ? grain_count + static_cast<Index>(attachments.of(grains[part]).wall)
               : part;
  }

  [[nodiscard]] RIPRAP_KERNEL double inverse_mass(Index part) const {
    const Index body = body_of(part);
    return is_wall(body) ? wall(body).inverse_mass : grains[body].inverse_mass;
  }

  // On the wall, from a grain that is attached to it.
  [[nodiscard]] RIPRAP_KERNEL Vec<D> spring_force(const Grain<D>& grain) const {
    const Attachment<D>& spring = attachments.of(grain);
    return spring.stiffness *
           spring_stretch(spring, grain.midpoint(time_step), walls[spring.wall].point, period);
  }

  [[nodiscard]] RIPRAP_KERNEL const LawParameters& law(Pair pair) const {
    const Index b = is_wall(pair.b) ? static_cast<Index>(wall(pair.b).material) : grains[pair.b].material;
    return laws.between(grains[pair.a].material, b);
  }

  [[nodiscard]] RIPRAP_KERNEL Geometry<D> geometry(Pair pair) const {
    const Grain<D>& a = grains[pair.a];
    if (is_wall(pair.b)) {
      return wall_geometry(wall(pair.b).normal, wall(pair.b).distance(a.midpoint(time_step)), a.radius);
    }
    const Grain<D>& b = grains[pair.b];
    return grain_geometry(between(a.midpoint(time_step) - b.midpoint(time_step)), a.radius, b.radius);
  }

  // Between the nearest images of two midpoints, with what the cell's flow adds by then.
  [[nodiscard]] RIPRAP_KERNEL Vec<D> between(const Vec<D>& difference) const {
    Vec<D> separation = period.nearest_image(difference);
    if (cell_deforms) separation += (0.5 * time_step) * flow_before.across(separation);
    return separation;
  }

  [[nodiscard]] RIPRAP_KERNEL Motion<D> motion_before(Pair pair) const {
    const Grain<D>& a = grains[pair.a];
    Spin<D> rim_a = a.radius * a.spin;
    if (is_wall(pair.b)) return {a.velocity - wall(pair.b).velocity_before, rim_a, {}, 0};
    const Grain<D>& b = grains[pair.b];
    Spin<D> rim_b = b.radius * b.spin;
    return {a.velocity - b.velocity, rim_a + rim_b, rim_b, 0};
  }

  [[nodiscard]] RIPRAP_KERNEL Offset<D> offset(Pair pair, const Geometry<D>& at, bool before) const {
    if (cell_deforms) {
      Vec<D> across = before ? flow_before.across(at.branch * at.normal) : flow.across(at.branch * at.normal);
      return {dot(across, at.normal), cross(at.normal, across), {}};
    }
    if (!is_wall(pair.b)) return {};
    const Wall<D>& w = wall(pair.b);
    Spin<D> spin = before ? w.spin_before : w.spin;
    Vec<D> point = grains[pair.a].midpoint(time_step) - at.branch * at.normal;
    Vec<D> relative = cross(spin, w.point - point);
    return {dot(relative, at.normal), cross(at.normal, relative),
            without_twist(at.normal, -at.radius * spin)};
  }
};

}  // namespace riprap
