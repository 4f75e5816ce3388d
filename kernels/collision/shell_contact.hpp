// Where a point, a ball or an edge meets shells. Each rule looks at all the facets that are there, of any
// wall and any period, so seams, doubled facets and what lies behind a surface give no contact.
#pragma once

#include "kernels/collision/shell.hpp"

namespace riprap {

// Steps and gaps below this share of a body's size are rounding.
inline constexpr double shell_rounding = 1e-4;

template <int D>
struct Touch {
  Vec<D> normal;  // from the shell
  double gap;
  Index facet;
  bool is_ahead;  // the plane of a facet that is not reached yet
};

template <int D>
struct ShellProbe {
  const Shells<D>& set;
  double rounding;
  Travel<D>
      travel{};  // of what is probed with. It shows the facets that are not yet square to it, but will be

  // Calls use(touch) for a ball at `tip`, or a point if it has no radius. `within` is a point of its body
  // that is clear of the shells, which tells their two sides apart.
  template <class Use>
  RIPRAP_KERNEL void touch(Index member, const Vec<D>& tip, const Vec<D>& within, double radius,
                           double margin, const Use& use) const {
    const Vec<D> eye = radius > 0 ? tip : viewpoint(tip, within);
    constexpr int room = 6;
    Vec<D> normals[room];
    int count = 0;
    for (ShellWalk<D> walk(set, {member, member + 1}, eye, eye, radius + margin + norm(tip - eye));
         walk.next();) {
      const double height = walk.facet.height(eye);
      const Vec<D> normal = (height < 0 ? -1.0 : 1.0) * walk.facet.normal;
      Touch<D> found{normal, ::fabs(height) + dot(normal, tip - eye) - radius, walk.index, false};
      if (found.gap > margin) continue;
      const Vec<D> aside = walk.facet.aside(eye);
      const Vec<D> away = ::fabs(height) * normal + aside;
      if (norm(away) > radius + margin + norm(tip - eye)) continue;
      const Sight sight = look(walk, eye, normal, aside);
      if (sight.is_in_hollow) {
        found.is_ahead = true;
      } else if (dot(aside, aside) <= rounding * rounding) {
        if (sight.hides_face) continue;
      } else if (radius == 0) {
        if (sight.is_held) continue;
        const Vec<D> hit = eye + way_to_plane(travel.at(tip), normal, ::fabs(height));
        if (!walk.facet.covers(hit, 0) || hides(eye, hit + walk.facet.nudge(hit, 2 * rounding))) continue;
        found.is_ahead = true;
      } else {
        if (sight.hides_rim) continue;
        found = {unit_along(away), norm(away) - radius, walk.index, false};
      }
      bool is_new = true;
      for (int k = 0; k < count && found.is_ahead; ++k) is_new = is_new && !is_parallel(normals[k], normal);
      if (!is_new) continue;
      if (found.is_ahead && count < room) normals[count++] = normal;
      use(found);
    }
  }

  // Whether a facet that does not hold `point` stands between it and the eye.
  [[nodiscard]] RIPRAP_LONG_KERNEL bool hides(const Vec<D>& eye, const Vec<D>& point) const {
    for (ShellWalk<D> walk(set, set.all(), eye, point, rounding); walk.next();) {
      if (walk.facet.stops(eye, point, rounding, rounding) < infinity) return true;
    }
    return false;
  }

  [[nodiscard]] RIPRAP_LONG_KERNEL Rise<D> rise_at(const Vec<D>& point, const Vec<D>& normal) const {
    Rise<D> rise{normal};
    for (Arms arms(*this, point); arms.next();) rise.add(arms.arm);
    return rise;
  }

  // Whether a straight line of the surface runs through the point. What rests on it is then held by that
  // line's ends.
  [[nodiscard]] RIPRAP_LONG_KERNEL bool is_on_line(const Vec<D>& point) const {
    for (Arms arms(*this, point); arms.next();) {
      bool goes_on = true;
      for (int far = 0; far < 2 && goes_on; ++far) {
        const Vec<D> opposite =
            point - (far != 0 ? 1 : smaller(16 * rounding / norm(arms.arm), 1.0)) * arms.arm;
        goes_on = false;
        for (ShellWalk<D> walk(set, set.all(), opposite, opposite, 2 * rounding); !goes_on && walk.next();)
          goes_on = walk.facet.holds(opposite, rounding);
      }
      if (goes_on) return true;
    }
    return false;
  }

  // Whether the surface really bends away on a ridge, along `line`, at this point. Levels the normal.
  [[nodiscard]] RIPRAP_LONG_KERNEL bool bends_at(const Vec<3>& point, const Vec<3>& line,
                                                 Vec<3>& normal) const {
    const Vec<3> up = unit_along(across_line(line, normal));
    const Vec<3> right = unit_along(cross(line, up));
    Rise<3> rise{up};
    Vec<2> highest[2]{};
    double slopes[2]{-2, -2};
    for (Arms arms(*this, point); arms.next();) {
      const Vec<2> section{{dot(right, arms.arm), dot(up, arms.arm)}};
      const double length = norm(section);
      if (length < 1.8 * rounding) continue;
      rise.add(section[0] * right + section[1] * up);
      const int side = section[0] < 0 ? 0 : 1;
      if (section[1] > slopes[side] * length) highest[side] = section;
      slopes[side] = larger(slopes[side], section[1] / length);
    }
    if (!rise.is_exposed()) return false;
    if (rise.slope > 0) normal = rise.levelled();
    return dot(highest[0], highest[1]) >= 0 ||
           cross(highest[0], highest[1])[0] > rounding * larger(norm(highest[0]), norm(highest[1]));
  }

  // Calls use(point on `own`, touch) for each ridge that it crosses. `own_shell` is null for a mesh's edge.
  template <class Use>
  RIPRAP_KERNEL void cross_ridges(Index member, const Ridge& own, const Shells<D>* own_shell, double margin,
                                  const Use& use) const {
    const Edge& edge = own.edge;
    const Vec<3> inward = across_line(edge.along, own.within - edge.from);
    const double depth = 0.25 * norm(inward);
    for (ShellWalk<3> walk(set, {member, member + 1}, edge.from, edge.at(1), larger(margin, depth));
         walk.next();) {
      for (Index r = walk.facet.ridges.begin; r < walk.facet.ridges.end; ++r) {
        const Ridge ridge = walk.pose.place(set.tables.ridges[r]);
        const double way = norm(travel.at(edge.from)) + norm(travel.turn) * norm(edge.along);
        Crossing found = crossing_of(edge, ridge.edge, margin, depth + way);
        if (!found.is_found || found.gap < -depth) continue;
        const bool is_ahead = !found.is_within(edge, ridge.edge, rounding);
        if (is_ahead && !sinks_past_saddle(found, own, ridge, own_shell)) {
          found.slide(edge, ridge.edge,
                      way_to_plane(travel.at(edge.at(found.shares[0])), found.normal, found.gap));
          if (!found.is_within(edge, ridge.edge, 0)) continue;
        }
        bool counts = found.gap >= 0 || (dot(inward, found.normal) > -found.gap &&
                                         smaller(way_out(own, ridge.edge), way_out(ridge, edge)) >=
                                             -0.9 * found.gap - rounding);
        // A flush corner is left to decide for itself whether it is held. A wall's may be only a joint.
        for (int end = 0; end < 2 && counts; ++end) {
          const bool at_own = own.ends_in_peak[end] != 0 && found.to_end(0, end, edge) < 2 * rounding;
          const bool at_other =
              ridge.ends_in_peak[end] != 0 && found.to_end(1, end, ridge.edge) < 8 * rounding;
          counts = !at_own && (!at_other || (set.walls != nullptr && is_on_line(ridge.edge.at(end))));
        }
        if (!counts) continue;
        const double inset = smaller(8 * rounding / norm(ridge.edge.along), 0.5);
        const Vec<3> point = ridge.edge.at(larger(smaller(found.shares[1], 1 - inset), inset));
        const Vec<3> own_point = edge.at(found.shares[0]);
        const Vec<3> eye = own_point + 0.1 * inward + larger(-2 * found.gap, 0.0) * found.normal;
        if (bends_at(point, ridge.edge.along, found.normal) && !hides(eye, point))
          use(own_point, Touch<3>{found.normal, found.gap, walk.index, is_ahead});
      }
    }
  }

  // For the shell of a shape: calls use(touch, a point inside) for each face that a corner of another body
  // meets. `level(normal)` is the Rise of that body.
  template <class Level, class Use>
  RIPRAP_KERNEL void meet_faces(const Peak<D>& corner, double margin, const Level& level,
                                const Use& use) const {
    struct Met {
      Touch<D> touch;
      Vec<D> normal;
      Vec<D> middle;
      double depth;
    };
    constexpr int room = 6;
    Met met[room];
    int count = 0;
    double nearest = infinity;
    const double deepest = 0.2 * set.scale;
    const Vec<D> beside = corner.at + (10 * rounding) * unit_along(corner.within - corner.at);
    for (ShellWalk<D> walk(set, set.all(), corner.at, corner.at, larger(margin, deepest));
         count < room && walk.next();) {
      const ShellFacet<D>& facet = walk.facet;
      const double gap = facet.height(corner.at);
      if (gap > margin || gap < -deepest) continue;
      const bool is_ahead = !facet.covers(beside, rounding);
      if (!is_ahead) nearest = smaller(nearest, ::fabs(gap));
      if (gap < -facet.depth) continue;
      if (is_ahead && !facet.covers(beside + way_to_plane(travel.at(corner.at), facet.normal, gap), 0))
        continue;
      bool is_new = true;
      for (int k = 0; k < count; ++k) is_new = is_new && !is_parallel(met[k].normal, facet.normal);
      if (!is_new) continue;
      const Rise<D> rise = level(-1.0 * facet.normal);
      if (!rise.is_exposed()) continue;
      Vec<D> middle{};
      for (int k = 0; k < D; ++k) middle += (1.0 / D) * facet.corners[k];
      met[count++] = {{-1.0 * rise.levelled(), gap, walk.index, is_ahead}, facet.normal, middle, facet.depth};
    }
    // Inside a convex edge a corner is behind both faces, and came in by the nearer.
    for (int k = 0; k < count; ++k) {
      const double gap = met[k].touch.gap;
      bool counts = -gap <= 3 * nearest + 20 * rounding;
      for (int j = 0; j < count && gap < 0; ++j)
        counts = counts && !(met[j].touch.gap > gap && dot(met[j].middle - met[k].middle, met[k].normal) < 0);
      if (counts) use(met[k].touch, corner.at - (gap + met[k].depth) * met[k].normal);
    }
  }

 private:
  // From a point to the corners of the facets that hold it.
  struct Arms {
    RIPRAP_KERNEL Arms(const ShellProbe& probe, const Vec<D>& from)
        : walk(probe.set, probe.set.all(), from, from, 3 * probe.rounding),
          point(from),
          reach(2 * probe.rounding) {}

    RIPRAP_KERNEL bool next() {
      for (;;) {
        while (corner == D) {
          if (!walk.next()) return false;
          if (walk.facet.holds(point, reach)) corner = 0;
        }
        arm = walk.facet.corners[corner++] - point;
        if (dot(arm, arm) > 0.8 * reach * reach) return true;
      }
    }

    ShellWalk<D> walk;
    Vec<D> point;
    double reach;
    int corner = D;
    Vec<D> arm{};
  };

  // What the other facets do to the view of one.
  struct Sight {
    bool hides_face = false;  // or gives the same contact
    bool hides_rim = false;   // or is nearer there
    bool is_in_hollow = false;
    bool is_held = false;  // another facet in its plane, or in front, is square to the eye
  };

  [[nodiscard]] RIPRAP_KERNEL static bool is_parallel(const Vec<D>& a, const Vec<D>& b) {
    return dot(a, b) > 1 - 1e-8;
  }

  // An edge can rest where two ridges meet in a hollow. The least overlap puts it beyond the ends of both.
  [[nodiscard]] RIPRAP_LONG_KERNEL bool sinks_past_saddle(const Crossing& found, const Ridge& own,
                                                          const Ridge& ridge,
                                                          const Shells<D>* own_shell) const {
    bool sinks = found.gap < 0;
    for (int side = 0; side < 2 && sinks; ++side) {
      const Ridge& passed = side == 0 ? own : ridge;
      const int end = found.shares[side] < 0.5 ? 0 : 1;
      if (found.to_end(side, end, passed.edge) >= -rounding) continue;
      const Vec<3> inside = (side == 0 ? ridge : own).edge.at(found.shares[1 - side]);
      const Vec<3> outside = inside + ((side == 0 ? 1 : -1) * (2 * found.gap - 10 * rounding)) * found.normal;
      sinks = passed.ends_in_peak[end] == 0 && (side == 1 || own_shell != nullptr) &&
              ShellProbe{side == 0 ? *own_shell : set, 1e-3 * rounding}.hides(outside, inside);
    }
    return sinks;
  }

  // The part of a way that brings a point down to a plane; all of it, if it does not get there.
  [[nodiscard]] RIPRAP_KERNEL static Vec<D> way_to_plane(const Vec<D>& way, const Vec<D>& normal,
                                                         double height) {
    const double closing = -dot(way, normal);
    return closing > 0 ? smaller(larger(height, 0.0) / closing, 1.0) * way : Vec<D>{};
  }

  // A point of the body just beside its tip, and on the near side of all that the tip has sunk into.
  [[nodiscard]] RIPRAP_LONG_KERNEL Vec<D> viewpoint(const Vec<D>& tip, const Vec<D>& within) const {
    double share = 1;
    for (ShellWalk<D> walk(set, set.all(), within, tip, rounding); walk.next();)
      share = smaller(walk.facet.stops(within, tip, 0, rounding), share);
    for (Index w = 0; w < set.count && set.walls != nullptr; ++w) {
      const double start = set.walls[w].distance(within - set.origin);
      const double end = set.walls[w].distance(tip - set.origin);
      if (start > 0 && end < 0) share = smaller(start / (start - end), share);
    }
    return within + larger(share - 10 * rounding / norm(tip - within), 0.5 * share) * (tip - within);
  }

  // Whether one wall is coming out through the face of another, which then cannot hide it.
  [[nodiscard]] RIPRAP_KERNEL bool emerges(Index member, Index through, const Vec<D>& point,
                                           const Vec<D>& normal) const {
    if (set.walls == nullptr || member == through) return false;
    const auto velocity = [&](Index w) {
      return set.walls[w].velocity + cross(set.walls[w].spin, point - set.origin - set.walls[w].point);
    };
    const Vec<D> relative = velocity(member) - velocity(through);
    return dot(relative, normal) > 1e-6 * norm(relative);
  }

  // Whether a facet comes out of a plane straight ahead of the eye. Its own plane then goes on behind that
  // one, and a tip that slides along is held before it arrives.
  [[nodiscard]] RIPRAP_KERNEL bool rises_from(const ShellFacet<D>& facet, const Vec<D>& aside,
                                              const Vec<D>& up, double offset) const {
    bool rises = false;
    for (int k = 0; k < D; ++k) rises = rises || dot(up, facet.corners[k]) - offset > rounding;
    if constexpr (D == 3) {
      const Vec<3> valley = cross(facet.normal, up);
      rises = rises && ::fabs(dot(aside, valley)) <= (rounding + 0.01 * norm(aside)) * norm(valley);
    }
    return rises;
  }

  [[nodiscard]] RIPRAP_LONG_KERNEL Sight look(const ShellWalk<D>& at, const Vec<D>& eye, const Vec<D>& normal,
                                              const Vec<D>& aside) const {
    const ShellFacet<D>& facet = at.facet;
    const double height = ::fabs(facet.height(eye));
    const bool is_square = dot(aside, aside) <= rounding * rounding;
    Vec<D> foot = eye - height * normal;
    const Vec<D> rim = foot - aside;
    // A little inside it, or the top of a rib under a floor would show.
    if (is_square) foot += facet.nudge(foot, 2 * rounding);
    const double sliver = 1e-3 * rounding;
    const double distance2 = height * height + dot(aside, aside);

    Sight sight;
    for (ShellWalk<D> walk(set, set.all(), eye, foot, norm(aside) + 2 * rounding); walk.next();) {
      const bool is_first = walk.precedes(at);
      if (!is_first && !at.precedes(walk)) continue;
      const ShellFacet<D>& other = walk.facet;
      const double own = other.height(eye);
      const double side = own < 0 ? -1 : 1;
      if (emerges(at.member, walk.member, foot, side * other.normal)) continue;
      const Vec<D> own_aside = other.aside(eye);
      const double beside2 = dot(own_aside, own_aside);
      const bool is_level = is_parallel(side * other.normal, normal);
      if (is_level) {
        sight.is_held = sight.is_held || (beside2 <= rounding * rounding && side * own <= height + rounding);
        if (beside2 <= rounding * rounding && (side * own < height || (side * own == height && is_first)))
          sight.hides_face = true;
      } else if (other.stops(eye, foot, sliver, rounding) < infinity) {
        sight.hides_face = true;
        sight.is_in_hollow =
            sight.is_in_hollow || rises_from(facet, aside, side * other.normal, side * other.offset);
      }
      if (is_square) continue;
      if (other.holds(rim, rounding)) {
        // Rounding must not rank the facets around one corner, or each could be hidden by the next.
        const bool is_tie = norm(eye - own * other.normal - own_aside - rim) <= 10 * sliver;
        const double more =
            is_tie ? 0 : (is_level ? beside2 - dot(aside, aside) : own * own + beside2 - distance2);
        sight.hides_rim =
            sight.hides_rim || beside2 <= rounding * rounding || more < 0 || (more == 0 && is_first);
      } else {
        sight.hides_rim = sight.hides_rim || other.stops(eye, rim, rounding, rounding) < infinity;
      }
    }
    for (Index w = 0; w < set.count && set.walls != nullptr; ++w) {
      const Wall<D>& plane = set.walls[w];
      const double clear = plane.distance(eye - set.origin);
      const Vec<D> up = plane.normal_at(eye - set.origin);
      if (set.shells[w].exists() || !(clear > 0) || emerges(at.member, w, foot, up)) continue;
      sight.hides_rim = sight.hides_rim || plane.distance(rim - set.origin) < rounding;
      if (plane.distance(foot - set.origin) > (is_parallel(up, normal) ? rounding : -sliver)) continue;
      sight.hides_face = true;
      sight.is_held = sight.is_held || is_parallel(up, normal);
      sight.is_in_hollow = sight.is_in_hollow || rises_from(facet, aside, up, dot(up, eye) - clear);
    }
    return sight;
  }
};

}  // namespace riprap
