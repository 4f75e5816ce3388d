// Grains of every kind, about 0.02 wide, among walls of facets.
#pragma once

#include "host/util/portable_math.hpp"
#include "tests/support/plain_scene.hpp"

namespace riprap::test {

template <int D>
using Face = std::vector<Vec<D>>;

template <int D>
std::string as_toml(const Vec<D>& point) {
  return fmt::format("[{:.17e}]", fmt::join(point.entries, ","));
}

template <class Item>
std::string as_toml(const std::vector<Item>& items) {
  Words texts;
  for (const Item& item : items) texts.push_back(as_toml(item));
  return fmt::format("[{}]", fmt::join(texts, ","));
}

// Two arms of 2 by 1, and in 3D 1 deep along y.
template <int D>
std::string l_shape() {
  return D == 2 ? "vertices=[[0,0],[2,0],[2,1],[1,1],[1,2],[0,2]]"
                : "vertices=[[0,0,0],[2,0,0],[2,0,1],[1,0,1],[1,0,2],[0,0,2],[0,1,0],[2,1,0],[2,1,1],[1,1,1],"
                  "[1,1,2],[0,1,2]],"
                  "faces=[[0,1,2,3,4,5],[6,7,8,9,10,11],[0,1,7,6],[1,2,8,7],[2,3,9,8],[3,4,10,9],[4,5,11,10],"
                  "[5,0,6,11]]";
}

inline const Words kinds_of_grain{"ball", "clump", "block", "hull", "notched", "meshed"};

// Of the group `g`.
template <int D>
void make_kind(PlainScene<D>& rig, const std::string& kind) {
  rig.set("grains.g.material", "light").set("grains.g.radius", 0.01);
  if (kind == "meshed") rig.set("grains.g.mesh", D == 2 ? 16 : 32).set("solver.theta", 1);
  if (kind == "meshed" || kind == "ball") return;
  if (kind == "clump") rig.set("shapes.clump", "{random_spheres=3,variants=4}");
  if (kind == "hull") rig.set("shapes.hull", "{random_vertices=7,variants=4}");
  if (kind == "notched") rig.set("shapes.notched", "{" + l_shape<D>() + "}");
  rig.set("grains.g.shape", kind);
}

template <int D>
std::vector<Face<D>> faces_of_box(const Vec<D>& low, const Vec<D>& high) {
  std::vector<Face<D>> faces;
  for (int side = 0; side < 2 * D; ++side) {
    Face<D>& face = faces.emplace_back();
    for (int k = 0; k < 2 * (D - 1); ++k) {
      Vec<D>& corner = face.emplace_back(low);
      const int axis = side / 2;
      if (side % 2 == 1) corner[axis] = high[axis];
      if (k == 1 || k == 2) corner[(axis + 1) % D] = high[(axis + 1) % D];
      if (k >= 2) corner[(axis + 2) % D] = high[(axis + 2) % D];
    }
  }
  return faces;
}

template <int D>
Vec<D> place(double x, double height, double y = 0) {
  Vec<D> point = filled<D>(y);
  point[0] = x;
  point[D - 1] = height;
  return point;
}

// Through these (x, height) points, and in 3D this far to either side.
template <int D>
std::vector<Face<D>> profile(const std::vector<Vec<2>>& line, double half_width = 1) {
  std::vector<Face<D>> faces;
  for (std::size_t k = 1; k < line.size(); ++k) {
    const Vec<2> a = line[k - 1];
    const Vec<2> b = line[k];
    faces.push_back({place<D>(a[0], a[1], -half_width), place<D>(b[0], b[1], -half_width)});
    if (D == 3)
      faces.back().insert(faces.back().end(),
                          {place<D>(b[0], b[1], half_width), place<D>(a[0], a[1], half_width)});
  }
  return faces;
}

}  // namespace riprap::test
