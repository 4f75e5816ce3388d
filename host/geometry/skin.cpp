#include "host/geometry/skin.hpp"

#include <algorithm>
#include <array>
#include <map>

namespace riprap {

namespace {

HalfSpace space_behind(const FlatFace& face) {
  Vec<3> normal = face.size() == 2 ? cross(face[1] - face[0], unit_vector<3>(2)) : Vec<3>{};
  for (std::size_t k = 2; k < face.size(); ++k) normal += cross(face[k - 1] - face[0], face[k] - face[0]);
  normal = (1 / norm(normal)) * normal;
  return {normal, dot(normal, face[0])};
}

// Adds what is left of a face outside another part. Where both have the same face, one of them `keeps` it.
void add_outside(const FlatFace& face, const Vec<3>& outwards, const std::vector<HalfSpace>& part, bool keeps,
                 double rounding, std::vector<FlatFace>& left) {
  std::vector<FlatFace> outside;
  FlatFace inside = face;
  for (const HalfSpace& space : part) {
    const auto lies_in_it = [&](const Vec<3>& corner) { return std::abs(space.height(corner)) <= rounding; };
    if (std::ranges::all_of(inside, lies_in_it)) {
      if (keeps && dot(outwards, space.outwards) > 0) return left.push_back(face);
      continue;
    }
    FlatFace beyond = part_within(inside, {-1.0 * space.outwards, -space.offset}, rounding);
    if (!beyond.empty()) outside.push_back(std::move(beyond));
    inside = part_within(inside, space, rounding);
    if (inside.empty()) return left.push_back(face);
  }
  left.insert(left.end(), outside.begin(), outside.end());
}

// Makes near corners one, and gives a side the corners of other faces that lie on it.
void stitch(std::vector<FlatFace>& faces, double rounding) {
  std::vector<Vec<3>> corners;
  for (FlatFace& face : faces) {
    for (Vec<3>& corner : face) {
      const auto known = std::ranges::find_if(
          corners, [&](const Vec<3>& other) { return norm(other - corner) <= rounding; });
      corner = known != corners.end() ? *known : corners.emplace_back(corner);
    }
  }
  for (FlatFace& face : faces) {
    const bool is_segment = face.size() == 2;
    FlatFace whole;
    for (std::size_t k = 0; k < face.size(); ++k) {
      const Vec<3> side = face[(k + 1) % face.size()] - face[k];
      std::map<double, Vec<3>> on_it;
      if (norm(side) > 0) on_it[0] = face[k];
      for (std::size_t c = 0; c < corners.size() && !is_segment && norm(side) > 0; ++c) {
        const double share = dot(corners[c] - face[k], side) / dot(side, side);
        if (share > 0 && share < 1 && norm(corners[c] - face[k] - share * side) <= rounding)
          on_it[share] = corners[c];
      }
      for (const auto& [share, corner] : on_it) whole.push_back(corner);
    }
    face = whole.size() >= (is_segment ? 2U : 3U) ? whole : FlatFace{};
  }
  std::erase_if(faces, [](const FlatFace& face) { return face.empty(); });
}

}  // namespace

FlatFace part_within(const FlatFace& face, const HalfSpace& space, double rounding) {
  if (std::ranges::none_of(face, [&](const Vec<3>& corner) { return space.height(corner) < -rounding; }))
    return {};
  FlatFace part;
  for (std::size_t k = 0; k < face.size(); ++k) {
    const Vec<3>& to = face[(k + 1) % face.size()];
    const double start = space.height(face[k]);
    const double end = space.height(to);
    if (start <= rounding) part.push_back(face[k]);
    if (std::min(start, end) < -rounding && std::max(start, end) > rounding && (face.size() > 2 || k == 0))
      part.push_back(face[k] + (start / (start - end)) * (to - face[k]));
  }
  return part;
}

std::vector<FlatFace> skin_of(const std::vector<std::vector<FlatFace>>& parts, double rounding) {
  std::vector<std::vector<HalfSpace>> spaces(parts.size());
  for (std::size_t p = 0; p < parts.size(); ++p)
    std::ranges::transform(parts[p], std::back_inserter(spaces[p]), space_behind);
  std::vector<FlatFace> skin;
  for (std::size_t p = 0; p < parts.size(); ++p) {
    for (std::size_t f = 0; f < parts[p].size(); ++f) {
      std::vector<FlatFace> pieces{parts[p][f]};
      for (std::size_t other = 0; other < parts.size(); ++other) {
        if (other == p) continue;
        std::vector<FlatFace> left;
        for (const FlatFace& piece : pieces)
          add_outside(piece, spaces[p][f].outwards, spaces[other], p < other, rounding, left);
        pieces = std::move(left);
      }
      skin.insert(skin.end(), pieces.begin(), pieces.end());
    }
  }
  stitch(skin, 4 * rounding);
  return skin;
}

std::vector<Vec<2>> single_loop(const std::vector<FlatFace>& segments) {
  // Where two outlines cross at a shallow angle, their cuts need not agree to the last digit.
  std::vector<Vec<2>> loop;
  std::vector<bool> is_taken(segments.size());
  for (std::size_t at = 0; at < segments.size() && !is_taken[at];) {
    is_taken[at] = true;
    loop.push_back({{segments[at][0][0], segments[at][0][1]}});
    const auto gap = [end = segments[at][1]](const FlatFace& next) { return norm(next[0] - end); };
    at = static_cast<std::size_t>(std::ranges::min_element(segments, {}, gap) - segments.begin());
  }
  return loop.size() == segments.size() ? loop : std::vector<Vec<2>>{};
}

}  // namespace riprap
