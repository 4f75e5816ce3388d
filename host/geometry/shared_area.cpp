#include "host/geometry/shared_area.hpp"

namespace riprap {

template <int D>
Vec<D> area_vector(const Simplex<D>& corners) {
  const Vec<D> first = corners[1] - corners[0];
  if constexpr (D == 2) {
    return {{first[1], -first[0]}};
  } else {
    return 0.5 * cross(first, corners[2] - corners[0]);
  }
}

template <int D>
Vec<D> corner_weights(const Simplex<D>& corners, const Vec<D>& point) {
  const Vec<D> whole = area_vector<D>(corners);
  Vec<D> weights{};
  for (int c = 0; c < D; ++c) {
    Simplex<D> part = corners;
    part[c] = point;
    weights[c] = dot(area_vector<D>(part), whole) / dot(whole, whole);
  }
  return weights;
}

// Sutherland and Hodgman's clipping, by the lines on which each of the other's weights is zero.
template <int D>
SharedArea<D> shared_area(const Simplex<D>& own, const Simplex<D>& other) {
  std::vector<Vec<D>> loop(own.begin(), own.end());
  for (int c = 0; c < D; ++c) {
    std::vector<Vec<D>> kept;
    for (std::size_t k = 0; k < loop.size(); ++k) {
      const Vec<D>& next = loop[(k + 1) % loop.size()];
      const double from = corner_weights<D>(other, loop[k])[c];
      const double to = corner_weights<D>(other, next)[c];
      if (from >= 0) kept.push_back(loop[k]);
      const bool is_side = D == 3 || k == 0;
      if (is_side && (from >= 0) != (to >= 0))
        kept.push_back(loop[k] + (from / (from - to)) * (next - loop[k]));
    }
    loop = std::move(kept);
  }
  SharedArea<D> shared;
  for (std::size_t fan = 0; fan + D <= loop.size(); ++fan) {
    Simplex<D> part{loop[0]};
    for (int c = 1; c < D; ++c) part[c] = loop[fan + c];
    const double area = norm(area_vector<D>(part));
    shared.area += area;
    for (const Vec<D>& corner : part) shared.corners.emplace_back(corner, area / D);
  }
  if (shared.area == 0) return {};
  for (auto& [corner, share] : shared.corners) {
    share /= shared.area;
    shared.centre += share * corner;
  }
  return shared;
}

template Vec<2> area_vector<2>(const Simplex<2>&);
template Vec<3> area_vector<3>(const Simplex<3>&);
template Vec<2> corner_weights<2>(const Simplex<2>&, const Vec<2>&);
template Vec<3> corner_weights<3>(const Simplex<3>&, const Vec<3>&);
template SharedArea<2> shared_area<2>(const Simplex<2>&, const Simplex<2>&);
template SharedArea<3> shared_area<3>(const Simplex<3>&, const Simplex<3>&);

}  // namespace riprap
