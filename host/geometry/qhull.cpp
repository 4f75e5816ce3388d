#include "host/geometry/qhull.hpp"

#include <libqhull_r/libqhull_r.h>

#include <algorithm>
#include <memory>

#include "kernels/bodies/lattice.hpp"

namespace riprap {

namespace {

// The vertices of each facet. Qhull's tolerances follow the coordinates' size, so those are made about one.
template <int N>
std::vector<Loop> qhull_facets(const std::vector<Vec<N>>& points, std::string command) {
  Box<N> box;
  for (const Vec<N>& point : points) box.include(point);
  if (points.size() <= N || !(norm(box.size()) > 0)) return {};
  const double scale = std::ldexp(1, -std::ilogb(norm(box.size())));
  std::vector<double> coordinates;
  for (const Vec<N>& point : points) {
    for (int i = 0; i < N; ++i) coordinates.push_back(scale * (point[i] - box.centre()[i]));
  }
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> silence(std::fopen("/dev/null", "w"), &std::fclose);
  const auto qh = std::make_unique<qhT>();
  qh_zero(qh.get(), silence.get());
  std::vector<Loop> facets;
  if (qh_new_qhull(qh.get(), N, static_cast<int>(points.size()), coordinates.data(), False, command.data(),
                   nullptr, silence.get()) == 0) {
    for (const facetT* facet = qh->facet_list; facet->next != nullptr; facet = facet->next) {
      if (facet->upperdelaunay) continue;
      Loop& loop = facets.emplace_back();
      for (const setelemT* item = facet->vertices->e; item->p != nullptr; ++item)
        loop.push_back(static_cast<Index>(qh_pointid(qh.get(), static_cast<vertexT*>(item->p)->point)));
      std::sort(loop.begin(), loop.end());
    }
  }
  std::array<int, 2> unfreed{};
  qh_freeqhull(qh.get(), False);
  qh_memfreeshort(qh.get(), unfreed.data(), &unfreed[1]);
  std::sort(facets.begin(), facets.end());
  return facets;
}

}  // namespace

Vec<3> doubled_area(const std::vector<Vec<3>>& points, const Loop& loop) {
  Vec<3> sum{};
  for (std::size_t k = 2; k < loop.size(); ++k)
    sum += cross(points[loop[k - 1]] - points[loop[0]], points[loop[k]] - points[loop[0]]);
  return sum;
}

std::vector<Loop> convex_hull(const std::vector<Vec<3>>& points) {
  // Faces that are flat to the digits people type become one.
  std::vector<Loop> faces = qhull_facets(points, "qhull C-1e-9");
  Vec<3> inside{};
  for (const Vec<3>& point : points) inside += (1 / static_cast<double>(points.size())) * point;
  for (Loop& face : faces) {
    Vec<3> centre{};
    for (const Index v : face) centre += (1 / static_cast<double>(face.size())) * points[v];
    const Vec<3> first = points[face[0]] - centre;
    Vec<3> normal{};
    for (const Index v : face) {
      if (norm(cross(first, points[v] - centre)) > norm(normal)) normal = cross(first, points[v] - centre);
    }
    const Vec<3> second = cross(((dot(normal, centre - inside) > 0 ? 1 : -1) / norm(normal)) * normal, first);
    const auto angle = [&](Index v) {
      return angle_of(dot(first, points[v] - centre), dot(second, points[v] - centre));
    };
    std::sort(face.begin(), face.end(), [&](Index a, Index b) { return angle(a) < angle(b); });
  }
  return faces;
}

std::vector<Loop> delaunay_tetrahedra(const std::vector<Vec<3>>& points) {
  std::vector<Loop> cells = qhull_facets(points, "qhull d Qt Qbb Qz");
  std::erase_if(cells, [&](const Loop& cell) { return cell.back() >= points.size(); });
  return cells;
}

std::vector<Loop> delaunay_triangles(const std::vector<Vec<2>>& points) {
  std::vector<Loop> triangles =
      points.size() == 3 ? std::vector<Loop>{{0, 1, 2}} : qhull_facets(points, "qhull d Qt Qbb Qz");
  // Points in a row along the outline give flat ones.
  std::erase_if(triangles, [&](const Loop& t) {
    if (t[2] >= points.size()) return true;
    const Vec<2> first = points[t[1]] - points[t[0]];
    const Vec<2> second = points[t[2]] - points[t[0]];
    return std::abs(cross(first, second)[0]) <= 1e-9 * norm(first) * norm(second);
  });
  for (Loop& t : triangles) {
    if (cross(points[t[1]] - points[t[0]], points[t[2]] - points[t[0]])[0] < 0) std::swap(t[1], t[2]);
  }
  return triangles;
}

}  // namespace riprap
