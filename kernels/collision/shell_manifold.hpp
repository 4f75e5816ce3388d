// Where a grain meets a wall of facets, or a shape that has no convex parts: its balls and corners on their
// faces, their corners on its faces, and the ridges of both.
#pragma once

#include "kernels/collision/manifold.hpp"
#include "kernels/collision/shell_contact.hpp"

namespace riprap {

template <int D>
struct ShellManifold {
  const Shells<D>& own;  // the grain's; it is empty for balls
  const ConvexPart<D>* parts;
  Range balls;
  const Shells<D>& other;
  Index member;
  Travel<D> travel;  // of the grain
  double margin;
  double radius;        // of the grain, for its laws
  double other_radius;  // infinite for a wall
  bool is_flipped;      // the grain is side b
  PointList<D>& list;

  RIPRAP_LONG_KERNEL void find() const {
    const Shell& shell = own.shells[0];
    const ShellPose<D> pose = own.pose(0);
    // One loop for balls and corners, since each call of `touch` would be compiled anew.
    const Range tips = shell.exists() ? shell.peaks : balls;
    const bool is_one_ball = !shell.exists() && tips.begin + 1 == tips.end;
    if (!is_one_ball &&
        !ShellWalk<D>(other, {member, member + 1}, own.origin, own.origin, own.scale + margin).next())
      return;
    for (Index k = tips.begin; k < tips.end; ++k) {
      const Peak<D> tip =
          pose.place(shell.exists() ? own.tables.peaks[k] : Peak<D>{parts[k].centre, parts[k].centre});
      const double ball = shell.exists() ? 0 : own.scale * parts[k].radius;
      ShellProbe<D>{other, rounding(ball > 0 ? ball : own.scale), travel}.touch(
          member, tip.at, tip.within, ball, margin,
          [&](const Touch<D>& touch) { add(tip.at - ball * touch.normal, touch, ball > 0 ? ball : radius); });
    }
    if (!shell.exists()) return;
    meet_peaks();
    if constexpr (D == 3) {
      for (Index r = shell.ridges.begin; r < shell.ridges.end; ++r)
        ShellProbe<3>{other, rounding(own.scale), travel}.cross_ridges(
            member, pose.place(own.tables.ridges[r]), &own, margin,
            [&](const Vec<3>& point, const Touch<3>& touch) { add(point, touch, radius); });
    }
  }

 private:
  [[nodiscard]] RIPRAP_KERNEL double rounding(double size) const {
    return shell_rounding * smaller(size, other_radius);
  }

  RIPRAP_KERNEL void meet_peaks() const {
    const ShellProbe<D> probe{other, rounding(own.scale)};
    const double reach = own.scale + margin;
    for (ShellWalk<D> walk(other, {member, member + 1}, own.origin, own.origin, reach); walk.next();) {
      for (Index k = walk.facet.peaks.begin; k < walk.facet.peaks.end; ++k) {
        const Peak<D> peak = walk.pose.place(other.tables.peaks[k]);
        if (norm(peak.at - own.origin) > reach) continue;
        ShellProbe<D>{own, probe.rounding, travel.reversed()}.meet_faces(
            peak, margin, [&](const Vec<D>& normal) { return probe.rise_at(peak.at, normal); },
            [&](Touch<D> touch, const Vec<D>& inside) {
              if (other.walls != nullptr && (probe.hides(inside, peak.at) || probe.is_on_line(peak.at)))
                return;
              touch.normal = -1.0 * touch.normal;
              add(peak.at + touch.gap * touch.normal, touch, radius);
            });
      }
    }
  }

  RIPRAP_KERNEL void add(const Vec<D>& point, const Touch<D>& touch, double own_radius) const {
    const double effective =
        other_radius < infinity ? own_radius * other_radius / (own_radius + other_radius) : own_radius;
    list.add({is_flipped ? point - touch.gap * touch.normal : point, (is_flipped ? -1.0 : 1.0) * touch.normal,
              touch.gap, effective, touch.is_ahead ? 1U : 0U});
  }
};

}  // namespace riprap
