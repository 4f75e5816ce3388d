#include "host/measures/overlap_check.hpp"

#include <algorithm>
#include <map>

#include "host/util/series.hpp"
#include "kernels/collision/hull.hpp"

#include "host/model/meetings.hpp"

namespace riprap {

namespace {

// A ball, a convex polygon or polyhedron, or one facet.
template <int D>
struct ConvexPiece {
  std::vector<Vec<D>> points;  // a ball's centre; else D to a facet
  double radius = 0;
  Box<D> box;

  ConvexPiece(std::vector<Vec<D>> own, double of_ball) : points(std::move(own)), radius(of_ball) {
    for (const Vec<D>& point : points) box.merge({point - filled<D>(radius), point + filled<D>(radius)});
  }

  [[nodiscard]] double support(const Vec<D>& direction) const {
    double most = -infinity;
    for (const Vec<D>& point : points) most = std::max(most, dot(direction, point));
    return most + radius;
  }

  // The facets of a polyhedron run along each edge once in each direction.
  template <class Use>
  void each_side(const Use& use) const {
    for (std::size_t k = 0; k < points.size() && radius == 0; ++k) {
      const Vec<D>& to = points[k - k % D + (k + 1) % D];
      if (points.size() == D || D == 2 || std::ranges::lexicographical_compare(points[k].entries, to.entries))
        use(points[k], to);
    }
  }
};

template <int D>
bool boxes_meet(const Box<D>& a, const Box<D>& b, const Vec<D>& shift) {
  for (int i = 0; i < D; ++i) {
    if (a.low[i] > b.high[i] + shift[i] || b.low[i] + shift[i] > a.high[i]) return false;
  }
  return true;
}

// The least overlap over all the axes that can part them, with b moved by `shift`. The search ends at
// `known`.
template <int D>
double depth_between(const ConvexPiece<D>& a, const ConvexPiece<D>& b, const Vec<D>& shift, double known) {
  if (!boxes_meet(a.box, b.box, shift)) return 0;
  double least = infinity;
  const auto try_axis = [&](const Vec<D>& axis) {
    if (!(least > known && norm(axis) > 0)) return;
    const Vec<D> unit = unit_along(axis);
    least = std::min({least, a.support(unit) + b.support(-1.0 * unit) - dot(unit, shift),
                      a.support(-1.0 * unit) + b.support(unit) + dot(unit, shift)});
  };
  for (const ConvexPiece<D>* own : {&a, &b}) {
    const ConvexPiece<D>& other = own == &a ? b : a;
    const Vec<D> centre = other.points[0] + (own == &a ? 1.0 : -1.0) * shift;
    if (other.radius > 0) {
      try_axis(centre - own->points[0]);
      own->each_side([&](const Vec<D>& from, const Vec<D>& to) {
        try_axis(centre - nearest_on_segment(from, to, centre));
      });
    }
    for (std::size_t k = 0; k < own->points.size() && own->radius == 0; k += D) {
      const Vec<D>* corners = &own->points[k];
      if constexpr (D == 2) {
        try_axis(cross(Vec<1>{{1}}, corners[1] - corners[0]));
      } else {
        try_axis(cross(corners[1] - corners[0], corners[2] - corners[0]));
      }
    }
  }
  if constexpr (D == 3) {
    a.each_side([&](const Vec<3>& from, const Vec<3>& to) {
      if (least <= known) return;
      b.each_side([&](const Vec<3>& start, const Vec<3>& end) { try_axis(cross(to - from, end - start)); });
    });
  }
  return is_finite(least) ? std::max(least, 0.0) : a.radius + b.radius;
}

// About its own centre.
template <int D>
std::vector<ConvexPiece<D>> pieces_of_grain(const State<D>& state, const Grain<D>& grain) {
  const ShapeLibrary<D>& library = *state.shapes.library;
  const Form<D>& form = state.shapes.forms[grain.id];
  const Rotation<D> rotation = rotation_of<D>(form.orientation);
  const Outline<D>& outline = library.outlines[form.shape];
  std::vector<ConvexPiece<D>> pieces;
  for (std::size_t s = 0; s < outline.radii.size(); ++s)
    pieces.push_back(
        {{grain.radius * rotation.to_world(outline.points[s])}, grain.radius * outline.radii[s]});
  std::vector<Vec<D>> corners = library.facet_corners(form.shape);
  for (Vec<D>& corner : corners) corner = grain.radius * rotation.to_world(corner);
  const Range convex = library.shapes[form.shape].parts;
  const auto size = static_cast<std::ptrdiff_t>(convex.end - convex.begin == 1 ? corners.size() : D);
  for (auto first = corners.begin(); first != corners.end(); first += size)
    pieces.push_back({{first, first + size}, 0});
  return pieces;
}

template <int D>
double depth_in_wall(const State<D>& state, std::size_t w, const Grain<D>& grain,
                     const std::vector<ConvexPiece<D>>& pieces) {
  const WallState<D>& wall = state.walls[w];
  double most = 0;
  if (wall.is_plane()) {
    for (const ConvexPiece<D>& piece : pieces)
      most =
          std::max(most, piece.support(-1.0 * wall.normal) - dot(grain.position - wall.point, wall.normal));
    return most;
  }
  if (wall.radius != 0) {
    for (const ConvexPiece<D>& piece : pieces) {
      for (const Vec<D>& point : piece.points)
        most = std::max(most, piece.radius - wall.surface().distance(grain.position + point));
    }
    return most;
  }
  const ShapeLibrary<D>& library = *state.shapes.library;
  const Rotation<D> rotation = rotation_of<D>(wall.orientation);
  Shells<D> set = library.shells.view(library.wall_shells[w]);
  set.rotations = &rotation;
  set.origin = wall.point - grain.position;
  set.periods = state.cell.period.length;
  for (ShellWalk<D> walk(set, set.all(), {}, {}, grain.radius); walk.next();) {
    const ConvexPiece<D> facet({walk.facet.corners, walk.facet.corners + D}, 0);
    for (const ConvexPiece<D>& piece : pieces) most = std::max(most, depth_between(piece, facet, {}, most));
  }
  return most;
}

// How deep a grain lies inside one that is not convex, whose facets it then need not cross.
template <int D>
double depth_inside(const State<D>& state, const Grain<D>& host, const Vec<D>& point) {
  const ShapeLibrary<D>& library = *state.shapes.library;
  const Form<D>& form = state.shapes.forms[host.id];
  const Shells<D> skin = library.shells.view(library.shape_shells[form.shape]);
  const Vec<D> own = (1 / host.radius) * rotation_of<D>(form.orientation).to_body(point);
  if (norm(own) >= 1) return 0;
  Vec<D> outside{};
  for (int i = 0; i < D; ++i) outside[i] = 1 + 0.3183099 * (i + 1);
  double first = infinity;
  bool is_inside = false;
  for (ShellWalk<D> walk(skin, skin.all(), own, outside, 0); walk.next();) {
    const double share = walk.facet.stops(own, outside, 0, 1e-9);
    if (share < first) is_inside = walk.facet.height(own) < 0;
    first = std::min(first, share);
  }
  return is_inside ? host.radius * distance_to(skin, own, 1) : 0;
}

// Boxes as wide as the largest grain.
template <int D>
class GrainBoxes {
 public:
  GrainBoxes(const std::vector<const Grain<D>*>& grains, const Period<D>& period) {
    double largest = 0;
    for (const Grain<D>* grain : grains) largest = std::max(largest, grain->radius);
    size_ = 2 * largest;
    // Those near a period's end are entered beyond the other end too.
    for (const Grain<D>* grain : grains) {
      each_step([&](const Vec<D>& step) {
        Vec<D> image = grain->position + product(step, period.length);
        image[0] += step[D - 1] * period.shift;
        for (int i = 0; i < D; ++i) {
          const double outside =
              std::abs(image[i] - period.low[i] - period.length[i] / 2) - period.length[i] / 2;
          if (period.repeats(i) ? outside > size_ : step[i] != 0) return;
        }
        boxes_[box_of(image)].push_back(grain);
      });
    }
  }

  [[nodiscard]] std::vector<const Grain<D>*> near(const Vec<D>& point) const {
    std::vector<const Grain<D>*> found;
    each_step([&](const Vec<D>& step) {
      const auto box = boxes_.find(box_of(point + size_ * step));
      if (box != boxes_.end()) found.insert(found.end(), box->second.begin(), box->second.end());
    });
    return found;
  }

 private:
  template <class Use>
  static void each_step(const Use& use) {
    for (int code = 0; code < (D == 2 ? 9 : 27); ++code) {
      Vec<D> step{};
      for (int i = 0, rest = code; i < D; ++i, rest /= 3) step[i] = rest % 3 - 1;
      use(step);
    }
  }

  [[nodiscard]] std::array<double, D> box_of(const Vec<D>& point) const {
    std::array<double, D> box{};
    for (int i = 0; i < D; ++i) box[static_cast<std::size_t>(i)] = std::floor(point[i] / size_);
    return box;
  }

  double size_;
  std::map<std::array<double, D>, std::vector<const Grain<D>*>> boxes_;
};

}  // namespace

template <int D>
double measured_overlap(const Model<D>& model, const State<D>& state) {
  if (!state.shapes.library) return undefined;
  std::vector<const Grain<D>*> grains;
  for (const Grain<D>& grain : state.grains) {
    const GrainGroup& group = model.scene.groups[state.shapes.forms[grain.id].group];
    if (!group.mesh && !group.lattice && !group.wall && !group.holder && !group.is_membrane)
      grains.push_back(&grain);
  }
  const GrainBoxes<D> boxes(grains, state.cell.period);
  const Meetings<D> can_meet(model, state);
  double most = 0;
  for (const Grain<D>* grain : grains) {
    const std::vector<ConvexPiece<D>> pieces = pieces_of_grain(state, *grain);
    for (std::size_t w = 0; w < state.walls.size(); ++w) {
      if (can_meet(grain->id, static_cast<Index>(state.grains.size() + w)))
        most = std::max(most, depth_in_wall(state, w, *grain, pieces));
    }
    for (const Grain<D>* other : boxes.near(grain->position)) {
      const Vec<D> shift = state.cell.period.nearest_image(other->position - grain->position);
      if (other == grain || norm(shift) > grain->radius + other->radius || !can_meet(grain->id, other->id))
        continue;
      const Range convex = state.shapes.library->shapes[state.shapes.forms[other->id].shape].parts;
      if (convex.end - convex.begin != 1)
        most = std::max(most, depth_inside(state, *other, pieces[0].points[0] - shift));
      if (other->id < grain->id) continue;
      for (const ConvexPiece<D>& theirs : pieces_of_grain(state, *other)) {
        for (const ConvexPiece<D>& own : pieces)
          most = std::max(most, depth_between(own, theirs, shift, most));
      }
    }
  }
  return most;
}

template double measured_overlap(const Model<2>&, const State<2>&);
template double measured_overlap(const Model<3>&, const State<3>&);

}  // namespace riprap
