#include <numbers>

#include "host/files/files.hpp"
#include "host/import/stl.hpp"
#include "host/util/portable_math.hpp"
#include "tests/support/shape_rig.hpp"

namespace riprap::test {

namespace {

constexpr double pi = std::numbers::pi;

// Its mass, and twice its energy at a unit spin about the last axis.
template <int D>
Vec<2> mass_and_inertia(const std::string& shape) {
  Trial<D> trial(
      shape_scene(D,
                  fmt::format("shapes.s.{}\ngrains.g = {{ material = 'm', shape = 's', spin = {} }}", shape,
                              D == 2 ? "1" : "[0, 0, 1]"),
                  0, 1));
  return {{trial.last("grains.g.mass"), 2 * trial.last("kinetic_energy")}};
}

}  // namespace

TEST_CASE("shapes have the mass and inertia of their closed forms", "[shapes]") {
  const auto check = [](const Vec<2>& found, double mass, double inertia, double tolerance = 1e-12) {
    CHECK(found[0] == near(mass, tolerance));
    CHECK(found[1] == near(inertia, tolerance));
  };
  check(mass_and_inertia<2>("box = [2, 3]"), 6, 6 * 13.0 / 12);
  // An L of three unit squares, drawn clockwise.
  check(mass_and_inertia<2>("vertices = [[0, 0], [0, 2], [1, 2], [1, 1], [2, 1], [2, 0]]"), 3,
        3.0 / 6 + 4.0 / 3);
  check(mass_and_inertia<3>("box = [2, 3, 5]"), 30, 30 * 13.0 / 12);
  check(mass_and_inertia<3>("vertices = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]"), 1.0 / 6, 1.0 / 80);
  check(mass_and_inertia<3>("spheres = [[0, 0, 0, 1], [2, 0, 0, 1]]"), 8 * pi / 3, 8 * pi / 3 * 1.4);
  // Two unit balls whose centres are 1 apart, about the line through them.
  check(mass_and_inertia<3>("spheres = [[0, 0, 0, 1], [0, 0, 1, 1]]"), 9 * pi / 4,
        pi * (8.0 / 15 + 0.5 - 1.0 / 12 + 1.0 / 160), 1e-4);
  CHECK(mass_and_inertia<2>("spheres = [[0, 0, 1], [1, 0, 1]]")[0] ==
        near(4 * pi / 3 + std::sqrt(3.0) / 2, 1e-5));
}

TEST_CASE("the regular solids have their faces and their volumes", "[shapes]") {
  for (const auto& [faces, volume] :
       {std::pair{4, 0.513200239}, {6, 1.539600718}, {8, 4.0 / 3}, {12, 2.785163863}, {20, 2.536150710}}) {
    ShapeSpec spec;
    spec.kind = ShapeSpec::Kind::regular;
    spec.counts[0] = faces;
    const Outline<3> unit = outlines_of<3>(spec, 1, 1)[0].unit;
    CHECK(std::ssize(convex_hull(unit.points)) == faces);
    CHECK(moments_of(unit).volume == near(volume, 1e-8));
  }
}

TEST_CASE("any simple polygon splits into convex parts that fill it", "[shapes]") {
  RandomStream random{1, 1};
  std::vector<Polygon> polygons{{{{0, 0}},
                                 {{5, 0}},
                                 {{5, 2}},
                                 {{4, 2}},
                                 {{4, 1}},
                                 {{3, 1}},
                                 {{3, 2}},
                                 {{2, 2}},
                                 {{2, 1}},
                                 {{1, 1}},
                                 {{1, 2}},
                                 {{0, 2}}}};
  for (int trial = 0; trial < 200; ++trial) {
    Polygon& star = polygons.emplace_back();
    const int count = 4 + trial % 25;
    for (int k = 0; k < count; ++k)
      star.push_back(rotated<2>({{0.1 + random.unit(), 0}}, {{2 * pi * (k + 0.9 * random.unit()) / count}}));
  }
  for (const Polygon& drawn : polygons) {
    const Polygon polygon = checked_polygon(drawn, {});
    double area = 0;
    double least_turn = infinity;
    for (const Loop& loop : convex_parts(polygon)) {
      Polygon part;
      for (const Index v : loop) part.push_back(polygon[v]);
      area += std::abs(polygon_area(part));
      for (std::size_t k = 0; k < part.size(); ++k)
        least_turn = std::min(
            least_turn, polygon_area({part[k], part[(k + 1) % part.size()], part[(k + 2) % part.size()]}));
    }
    CHECK(least_turn >= 0);
    CHECK(area == near(polygon_area(polygon), 1e-12));
  }
}

TEST_CASE("shapes, facets and lattices that cannot be run are refused by name", "[shapes][scene]") {
  const std::string chain = "kind='chain',ends=[[0,0],[3,0]],count=4,stiffness=1";
  const std::vector<std::tuple<int, Words, std::string>> cases{
      {2, {"shapes.s={vertices=[[0,0],[1,1],[1,0],[0,2]]}"}, "shapes.s.vertices: the outline crosses"},
      {2, {"shapes.s={vertices=[[0,0],[2,0],[1,1],[2,2],[0,2],[1,1]]}"}, "crosses or touches itself"},
      {2, {"shapes.s={vertices=[[0,0],[1,1],[2,2]]}"}, "shapes.s.vertices: the outline is degenerate"},
      {3,
       {"shapes.s={vertices=[[0,0,0],[1,0,0],[0,1,0],[1,1,0]]}"},
       "shapes.s.vertices: the polyhedron is degenerate"},
      {3, {"shapes.s={vertices=[[0,0,0],[1,0,0],[0,1,0],[0,0,1],[0.1,0.1,0.1]]}"}, "must be convex"},
      {3, {"shapes.s={regular=5}"}, "expected 4, 6, 8, 12 or 20"},
      {2, {"shapes.s={spheres=[[0,0,0]]}"}, "a radius above 0"},
      {2, {"shapes.s.box=[1,1]"}, "expected exactly one of"},
      {2, {"grains.g.shape=z"}, "grains.g.shape: unknown name"},
      {2, {"grains.g.positions=[[0,0],[0,0]]"}, "the same centre"},
      {2, {"walls.w.facets=[[0,5],[0,5]]"}, "walls.w.facets: facet 1 is degenerate"},
      {2, {"walls.w={facets=[[0,5],[1,5]],mass=1}"}, "also needs a `force`"},
      {2, {"walls.w={facets=[[0,5],[1,5]],mass=1,pressure=1}"}, "has no area"},
      {2, {"walls.w={facets=[[0,5],[1,5]],mass=1,force=[0,0]}"}, "not zero"},
      {2, {"walls.w={facets=[[0,5],[1,5]],mass=1,force=[0,1],velocity=[0,1]}"}, "across the line"},
      {3, {"walls.w.file='absent.stl'"}, "walls.w.file"},
      {2,
       {"grains.g={material='m',count=1,radius=1,region=[[0,0],[3,3]]}", "walls.w.facets=[[-1,1.5],[4,1.5]]"},
       "the region"},
      {2,
       {"grains.l={material='m',lattice={kind='listed',nodes=[[0,0],[1,0]],bonds=[[0,2]],stiffness=1}}"},
       "lattice.bonds: [0, 2]"},
      {2,
       {"grains.l={material='m',lattice={" + chain + ",held.w=[[7,7],[8,8]]}}",
        "walls.w={point=[0,-9],normal=[0,1]}"},
       "no node of the lattice"},
      {2,
       {"grains.l={material='m',lattice={kind='square',region=[[5,5],[9,9]],spacing=1,stiffness=1,corner_"
        "stiffness=1e4}}"},
       "too long for the corner springs of grains.l"},
      {2, {"sinks.out={region=[[0,0],[1,1]],from='onyl'}"}, "did you mean 'only'"},
      {2, {"contacts.default.tangential_restitution=0.5"}, "at most the restitution"},
      {3, {"coriolis=1"}, "only a 2D scene"},
      {2,
       {"materials.m={density=1,young_modulus=1,poisson_ratio=0}", "grains.g.mesh=16"},
       "grains.g.shape: does not go with `mesh`"},
  };
  for (const auto& [dimension, changes, message] : cases) {
    const auto build = [&, d = dimension, c = changes] {
      const Scene scene = shape_scene(d,
                                      fmt::format("shapes.s.regular = 4\ngrains.g = {{ material = 'm', shape "
                                                  "= 's', radius = 1, positions = [{}] }}",
                                                  d == 2 ? "[0, 0]" : "[0, 0, 0]"),
                                      1, 1, c);
      d == 2 ? static_cast<void>(Trial<2>(scene)) : static_cast<void>(Trial<3>(scene));
    };
    CHECK_THROWS_WITH(build(), Catch::Contains(message));
  }
}

TEST_CASE("text and binary STL files give the same triangles, and damaged ones are refused", "[shapes][io]") {
  const Scratch scratch;
  const std::string binary = read_bytes(source_file("scenes/granular/drum.stl"), {});
  const std::vector<Vec<3>> corners = read_stl(scratch.write("solid.stl", "solid" + binary.substr(5)), {});
  REQUIRE(corners.size() == 3 * std::size_t{96});
  std::string text = "\xef\xbb\xbfSOLID drum\r\n";
  for (std::size_t k = 0; k < corners.size(); ++k) {
    text += fmt::format("{}\tVERTEX {:+.17E} {}  {}\r\n{}",
                        k % 3 == 0 ? "facet normal 0 0 0\r\n outer loop\r\n" : "", corners[k][0],
                        corners[k][1], corners[k][2], k % 3 == 2 ? "endloop\r\nendfacet\r\n" : "");
  }
  const std::vector<Vec<3>> again = read_stl(scratch.write("text.stl", text + "endsolid"), {});
  CHECK(std::equal(corners.begin(), corners.end(), again.begin(), again.end(),
                   [](auto a, auto b) { return norm(a - b) == 0; }));
  CHECK_THROWS_WITH(read_stl(scratch.write("cut.stl", text), {}), Catch::Contains("cut short"));
  CHECK_THROWS_WITH(read_stl(scratch.write("short.stl", binary.substr(0, 1000)), {}),
                    Catch::Contains("96 triangles has 4884 bytes"));
  CHECK_THROWS_WITH(read_stl(scratch.write("comma.stl", "solid\nfacet\nouter loop\nvertex 1,5 2 3\n"), {}),
                    Catch::Contains("comma.stl:4: vertex"));
}

}  // namespace riprap::test
