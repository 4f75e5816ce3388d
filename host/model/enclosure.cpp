#include "host/model/enclosure.hpp"

#include <algorithm>

namespace riprap {

namespace {

template <int D>
struct Face {
  Vec<D> point;
  Vec<D> normal;  // inwards
  std::vector<Vec<D>> outline{};

  [[nodiscard]] double distance(const Vec<D>& x) const { return dot(x - point, normal); }
};

template <int D>
std::vector<Vec<D>> wide_outline(const Face<D>& face, const Vec<D>& centre, double half_width) {
  const Vec<D> middle = centre - face.distance(centre) * face.normal;
  if constexpr (D == 2) {
    const Vec<2> along = cross(Vec<1>{{half_width}}, face.normal);
    return {middle - along, middle + along};
  } else {
    const Vec<3> side = cross(face.normal, unit_vector<3>(std::abs(face.normal[0]) < 0.7 ? 0 : 1));
    const Vec<3> u = (half_width / norm(side)) * side;
    const Vec<3> v = cross(face.normal, u);
    return {middle - u - v, middle + u - v, middle + u + v, middle - u + v};
  }
}

template <int D>
void clip(std::vector<Vec<D>>& outline, const Face<D>& by) {
  std::vector<Vec<D>> kept;
  kept.reserve(outline.size() + 1);
  for (std::size_t i = 0; i < outline.size(); ++i) {
    const Vec<D>& from = outline[i];
    const Vec<D>& to = outline[(i + 1) % outline.size()];
    const double start = by.distance(from);
    const double end = by.distance(to);
    if (start >= 0) kept.push_back(from);
    // A segment has no edge back to its start.
    if ((start >= 0) != (end >= 0) && (D == 3 || i == 0))
      kept.push_back(from + start / (start - end) * (to - from));
  }
  outline = std::move(kept);
}

template <int D>
double area_of(const std::vector<Vec<D>>& outline) {
  if (outline.size() < D) return 0;
  if constexpr (D == 2) {
    return norm(outline[1] - outline[0]);
  } else {
    Vec<3> sum{};
    for (std::size_t i = 2; i < outline.size(); ++i)
      sum += cross(outline[i - 1] - outline[0], outline[i] - outline[0]);
    return norm(sum) / 2;
  }
}

// False if the faces leave the sample open somewhere.
template <int D>
bool cut_outlines(std::vector<Face<D>>& faces, const Box<D>& grain_bounds) {
  const Vec<D> centre = grain_bounds.centre();
  double scale = norm(grain_bounds.size());
  for (const Face<D>& face : faces) scale = std::max(scale, std::abs(face.distance(centre)));
  constexpr double far = 64;
  bool closed = faces.size() > D;
  for (Face<D>& face : faces) {
    face.outline = wide_outline(face, centre, far * scale);
    for (const Face<D>& other : faces) {
      if (&other != &face) clip(face.outline, other);
    }
    for (const Vec<D>& corner : face.outline) closed = closed && norm(corner - centre) < far * scale / 2;
  }
  return closed;
}

// Closes each side of `box` that no face looks into with at least this cosine.
template <int D>
void close_open_sides(std::vector<Face<D>>& faces, const Box<D>& box, double cosine) {
  for (int side = 0; side < 2 * D; ++side) {
    const bool lower = side < D;
    const Face<D> added{lower ? box.low : box.high, (lower ? 1.0 : -1.0) * unit_vector<D>(side % D)};
    const bool covered = std::any_of(faces.begin(), faces.end(), [&](const Face<D>& face) {
      return cosine < 1 ? dot(face.normal, added.normal) >= cosine
                        : dot(face.normal, added.normal) == 1 && added.distance(face.point) == 0;
    });
    if (!covered) faces.push_back(added);
  }
}

// The first face met from `centre` along the axis, and how far it is.
template <int D>
std::pair<std::size_t, double> face_towards(const std::vector<Face<D>>& faces, const Vec<D>& centre, int axis,
                                            double sign) {
  std::pair<std::size_t, double> nearest{0, infinity};
  for (std::size_t f = 0; f < faces.size(); ++f) {
    const double approach = -sign * faces[f].normal[axis];
    if (approach > 0 && faces[f].distance(centre) / approach < nearest.second) {
      nearest = {f, faces[f].distance(centre) / approach};
    }
  }
  return nearest;
}

template <int D>
BoxPose<D> pose_of(const std::vector<Face<D>>& faces, std::size_t wall_count, const Vec<D>& centre) {
  BoxPose<D> pose;
  for (int i = 0; i < D; ++i) {
    const auto [low, to_low] = face_towards(faces, centre, i, -1);
    const auto [high, to_high] = face_towards(faces, centre, i, 1);
    pose.size[i] = to_low + to_high;
    for (int j = 0; j < D; ++j) {
      if (j == i) continue;
      pose.tilt[i * D + j] =
          -(faces[low].normal[j] / faces[low].normal[i] + faces[high].normal[j] / faces[high].normal[i]) / 2;
      pose.slide[j * D + i] =
          (high < wall_count ? faces[high].point[j] : 0) - (low < wall_count ? faces[low].point[j] : 0);
    }
  }
  return pose;
}

}  // namespace

template <int D>
Enclosure<D> enclosure_of(const std::vector<WallState<D>>& walls, const Period<D>& period,
                          const Box<D>& grain_bounds, bool within_bounds) {
  std::vector<Face<D>> faces;
  faces.reserve(walls.size() + 2 * std::size_t{D});
  std::vector<std::size_t> planes;
  for (std::size_t w = 0; w < walls.size(); ++w) {
    if (!walls[w].is_plane() || walls[w].is_absent) continue;
    planes.push_back(w);
    faces.push_back({walls[w].point, walls[w].normal});
  }
  for (int axis = 0; axis < D; ++axis) {
    if (!period.repeats(axis)) continue;
    faces.push_back({period.low, unit_vector<D>(axis)});
    faces.push_back({period.low + period.length, -1.0 * unit_vector<D>(axis)});
  }
  if (within_bounds || !cut_outlines(faces, grain_bounds)) {
    close_open_sides(faces, grain_bounds, within_bounds ? 1 : 0.5);
    if (!cut_outlines(faces, grain_bounds)) {
      close_open_sides(faces, grain_bounds, 1);
      cut_outlines(faces, grain_bounds);
    }
  }

  Enclosure<D> shape;
  for (const Face<D>& face : faces) {
    for (const Vec<D>& corner : face.outline) shape.bounds.include(corner);
  }
  if (shape.bounds.low[0] > shape.bounds.high[0]) shape.bounds = grain_bounds;
  const Vec<D> centre = shape.bounds.centre();
  shape.pose = pose_of(faces, planes.size(), centre);
  shape.wall_areas.resize(walls.size());
  shape.wall_outlines.resize(walls.size());
  for (std::size_t f = 0; f < faces.size(); ++f) {
    const double area = area_of(faces[f].outline);
    shape.volume += area * faces[f].distance(centre) / D;
    if (f >= planes.size()) continue;
    shape.wall_areas[planes[f]] = area;
    shape.wall_outlines[planes[f]] = std::move(faces[f].outline);
  }
  return shape;
}

template <int D>
Box<D> bounds_of(const std::vector<Grain<D>>& grains) {
  Box<D> bounds;
  for (const Grain<D>& grain : grains) {
    bounds.merge({grain.position - filled<D>(grain.radius), grain.position + filled<D>(grain.radius)});
  }
  return bounds;
}

template <int D>
double Strain<D>::largest() const {
  double most = 0;
  for (const double component : axial.entries) most = std::max(most, std::abs(component));
  for (const double component : shear.entries) most = std::max(most, std::abs(component));
  return most;
}

template <int D>
Strain<D> strain_between(const BoxPose<D>& start, const BoxPose<D>& now) {
  Strain<D> strain;
  for (int i = 0; i < D; ++i) strain.axial[i] = 1 - now.size[i] / start.size[i];
  const auto volume_of = [](const BoxPose<D>& pose) {
    return pose.volume != 0 ? pose.volume : pose.size[0] * pose.size[1] * (D == 3 ? pose.size[D - 1] : 1);
  };
  strain.volume = 1 - volume_of(now) / volume_of(start);
  const Vec<D* D> tilt = now.tilt - start.tilt;
  const Vec<D* D> slide = now.slide - start.slide;
  for (int k = 0; k < spin_size<D>; ++k) {
    const auto [i, j] = shear_axes[k];
    // Walls that turn set the shear; a lid that slides along with them adds none.
    const bool turned = tilt[i * D + j] != 0 || tilt[j * D + i] != 0;
    strain.shear[k] = turned ? tilt[i * D + j] + tilt[j * D + i]
                             : slide[i * D + j] / now.size[j] + slide[j * D + i] / now.size[i];
  }
  return strain;
}

template Enclosure<2> enclosure_of(const std::vector<WallState<2>>&, const Period<2>&, const Box<2>&, bool);
template Enclosure<3> enclosure_of(const std::vector<WallState<3>>&, const Period<3>&, const Box<3>&, bool);
template Box<2> bounds_of(const std::vector<Grain<2>>&);
template Box<3> bounds_of(const std::vector<Grain<3>>&);
template struct Strain<2>;
template struct Strain<3>;
template Strain<2> strain_between(const BoxPose<2>&, const BoxPose<2>&);
template Strain<3> strain_between(const BoxPose<3>&, const BoxPose<3>&);

}  // namespace riprap
