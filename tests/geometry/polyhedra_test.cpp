// Polyhedra that are not convex, and grains from files.
#include <numbers>

#include "host/geometry/polyhedron.hpp"
#include "host/import/surface_file.hpp"
#include "tests/support/checkpoints.hpp"
#include "tests/support/surface_rig.hpp"

namespace riprap::test {

namespace {

// Of radii 2 and 1/2, as OBJ.
std::string torus_obj(int around, int across) {
  std::string text = "# a ring\no torus\n";
  for (int k = 0; k < around * across; ++k) {
    const int ring = k / across;
    const double u = 2 * std::numbers::pi * ring / around;
    const double v = 2 * std::numbers::pi * (k % across) / across;
    text += fmt::format("v {} {} {}\n", (2 + std::cos(v) / 2) * std::cos(u),
                        (2 + std::cos(v) / 2) * std::sin(u), std::sin(v) / 2);
  }
  const auto number = [&](int i, int j) { return 1 + i % around * across + j % across; };
  for (int k = 0; k < around * across; ++k) {
    const int i = k / across;
    text += fmt::format("f {}/1/1 {}//1 {} {}\n", number(i, k), number(i + 1, k), number(i + 1, k + 1),
                        number(i, k + 1));
  }
  return text;
}

std::vector<Vec<3>> box_triangles(double low, double high) {
  std::vector<Vec<3>> corners;
  for (const Face<3>& face : faces_of_box(filled<3>(low), filled<3>(high))) add_triangles(face, {}, corners);
  return corners;
}

double volume_of(const Polyhedron& solid) {
  return moments_of(solid.outline.unit).volume * std::pow(solid.outline.radius, 3);
}

// As drawn, at a hundredth of the size.
template <int D>
void add_l(PlainScene<D>& rig, const std::string& name, double x, double height, double angle) {
  rig.set("shapes.l", "{" + l_shape<D>() + "}");
  rig.set("grains." + name,
          fmt::format("{{material='light',shape='l',radius={:.17e},positions=[{}],angle={}}}",
                      0.01 * std::sqrt(74.0 / 36 + (D - 2) / 4.0), as_toml(place<D>(x, height)),
                      D == 2 ? fmt::format("{:.17e}", angle) : as_toml(Vec<3>{{0, -angle, 0}})));
}

}  // namespace

TEST_CASE("an L-shaped prism has its true mass and inertia, and without its faces it is refused",
          "[geometry]") {
  const auto scene = [](const std::string& shape) {
    return shape_scene(
        3, "shapes.l = {" + shape + "}\ngrains.l = { material = 'm', shape = 'l', spin = [0, 1, 0] }", 1, 1);
  };
  Trial<3> trial(scene(l_shape<3>()));
  CHECK(1 / trial.grain().inverse_mass == near(3, 1e-12));
  CHECK(norm(trial.grain().position - Vec<3>{{5.0 / 6, 0.5, 5.0 / 6}}) < 1e-12);
  // Three unit squares of 1/6 each, whose centres are 2/9, 5/9 and 5/9 from its own, squared.
  CHECK(trial.last("kinetic_energy") == near((0.5 + 12.0 / 9) / 2, 1e-12));
  const std::string bare = l_shape<3>().substr(0, l_shape<3>().find(",faces"));
  CHECK_THROWS_WITH(Trial<3>(scene(bare)), Catch::Contains("give its `faces`"));
  CHECK_THROWS_WITH(Trial<3>(scene(bare + ",faces=[[0,1,2,3,4,5],[0,1,7,6]]")),
                    Catch::Contains("must be closed"));
  CHECK_THROWS_WITH(scene(bare + ",faces=[[0,1,12],[0,1,2]]"), Catch::Contains("face 1: expected"));
  const Trial<3> dotted(scene("vertices=[[0,0,0],[2,0,0],[2,2,0],[0,2,0],[1,1,0],[1,1,3]]"));
  CHECK(1 / dotted.start.grains[0].inverse_mass == near(4, 1e-12));
  CHECK_THAT(dotted.model.scene.warnings.at(0), Catch::Contains("(1, 1, 0) lies within a face"));
}

TEST_IN_2D_AND_3D("an L hangs by its notch on a ridge, a post or a block", "[geometry]") {
  const std::string under = GENERATE("ridge", "mesh", "block");
  CAPTURE(under);
  // Turned so that it opens downwards, with its notch sqrt(2)/6 of an arm's width below its centre.
  const double height = 0.01 * std::numbers::sqrt2 / 6;
  PlainScene<D> rig(0.2);
  add_l(rig, "l", 0, height + 1e-4, -0.75 * std::numbers::pi);
  const double side = 0.02 / std::numbers::sqrt2;
  std::vector<Face<D>> walls = profile<D>({{{-0.02, -0.02}}, {{0, 0}}, {{0.02, -0.02}}});
  if (under == "block") {
    rig.stack("under", 1, true, -0.01 - side)
        .set("grains.under.angle", D == 2 ? "0.785398163397448" : "[0,0.785398163397448,0]");
    walls = profile<D>({{{-0.01, 0.01 - 2 * side}}, {{0, -2 * side}}, {{0.01, 0.01 - 2 * side}}});
  }
  rig.set("walls", "{}").set("walls.w.facets", as_toml(walls));
  if (under == "mesh") {
    // Upright on a block's corner, under a gravity along the diagonal.
    add_l(rig, "l", 0.01 / 6 + 1e-4, 0.01 / 6 + 1e-4, std::numbers::pi);
    rig.set("gravity", as_toml(place<D>(-7, -7)));
    rig.set("walls", "{}").stepping(1e-3).set("solver.theta", 1).set("materials.light.young_modulus", 1e11);
    rig.set("meshes.post", fmt::format("{{material='light',block={},cells={},sets.bottom.fixed=true}}",
                                       as_toml(Face<D>{place<D>(-0.05, -0.05, -0.03), place<D>(0, 0, 0.03)}),
                                       D == 2 ? "[1,1]" : "[1,1,1]"));
  }
  const Grain<D> l = Trial<D>(rig.scene()).run().grain();
  CHECK(norm(l.position - (under == "mesh" ? place<D>(0.01 / 6, 0.01 / 6) : place<D>(0, height))) < 1e-5);
  CHECK(norm(l.velocity) < 1e-5);
}

TEST_IN_2D_AND_3D("two Ls interlock, so that one drags the other", "[geometry]") {
  PlainScene<D> rig(0.05);
  // The second lies in the first one's notch, upside down: together they fill 2 by 3, where their hulls would
  // overlap.
  add_l(rig, "a", 0.05 / 6, 0.05 / 6, 0);
  add_l(rig, "b", 0.02 - 0.05 / 6, 0.03 - 0.05 / 6, std::numbers::pi);
  rig.weightless().set("walls", "{}").set("contacts.default.friction", 0.5);
  rig.set("grains.a.velocity", as_toml(place<D>(0.1 / 3, 0.4 / 3)));
  Trial<D> trial(rig.scene());
  const State<D> end = trial.run().state();
  for (const Grain<D>& grain : end.grains) CHECK(norm(grain.velocity - place<D>(0.05 / 3, 0.2 / 3)) < 1e-6);
  CHECK(end.totals.peak_overlap < 1e-6);
  rig.stepping(0.01);
  CHECK(hash_through_checkpoints<D>(rig.scene()) == state_hash(Trial<D>(rig.scene()).run().state()));
}

TEST_CASE("a ball that starts deep inside an L is warned of", "[geometry]") {
  PlainScene<3> rig(1e-3);
  add_l(rig, "l", 0.05 / 6, 0.05 / 6, 0);
  rig.weightless().stepping(1e-3).set("grains.b",
                                      "{material='light',radius=0.001,positions=[[0.005,0,0.005]]}");
  Trial<3> trial(rig.scene());
  CHECK_THAT(warnings_in(trial.run()), Catch::Contains("overlap by 0.005 with no contact"));
}

TEST_CASE(
    "a scan of thousands of facets is simplified within its error, and keeps its mass, its inertia and its "
    "hole",
    "[geometry]") {
  const Scratch scratch;
  const std::string file = scratch.write("ring.OBJ", torus_obj(80, 40));
  const Polyhedron solid = polyhedron_of(read_surface(file, {}), 0.005, {});
  CHECK(solid.kept_facets < solid.given_facets / 4);
  CHECK(solid.error <= 0.005);
  const Outline<3>& unit = solid.outline.unit;
  for (std::size_t k = 0; k < unit.triangles.size(); ++k) {
    const Vec<3> middle =
        1.25 * (unit.points[unit.triangles[k]] + unit.points[unit.triangles[k - k % 3 + (k + 1) % 3]]);
    CHECK(std::abs(std::hypot(std::hypot(middle[0], middle[1]) - 2, middle[2]) - 0.5) < 0.005 * 5 + 0.003);
  }
  PlainScene<3> rig(0.1);
  rig.stepping(1e-3).set("shapes.ring", fmt::format("{{file='{}',scale=0.01}}", file));
  rig.set("grains.a", "{material='light',shape='ring',positions=[[0,0,0.005]],spin=[0,0,1]}");
  rig.set("grains.b", "{material='light',radius=0.01,positions=[[0,0,0.03]]}");
  Trial<3> trial(rig.scene());
  const double mass = 2500e-6 * std::numbers::pi * std::numbers::pi;
  CHECK(1 / trial.grain().inverse_mass == near(mass, 0.006));
  CHECK(trial.last("kinetic_energy") * trial.grain().inverse_mass == near(1e-4 * (4 + 0.75 / 4) / 2, 0.002));
  CHECK(trial.run().grain(1).position[2] == near(0.01, 1e-6));
  rig.set("stages.only.duration", 3e-3);
  CHECK(hash_through_checkpoints<3>(rig.scene()) == state_hash(Trial<3>(rig.scene()).run().state()));
}

TEST_CASE("facets may face either way, a skin inside another is a cavity, and skins that cross are refused",
          "[geometry]") {
  std::vector<Vec<3>> corners = box_triangles(0, 3);
  CHECK(volume_of(polyhedron_of(corners, 0, {})) == near(27, 1e-12));
  CHECK(polyhedron_of(corners, 0, {}).outline.unit.triangles.empty());
  const auto with = [&](const std::vector<Vec<3>>& more) {
    std::vector<Vec<3>> both = corners;
    both.insert(both.end(), more.begin(), more.end());
    return polyhedron_of(both, 0, {});
  };
  CHECK(volume_of(with(box_triangles(1, 2))) == near(26, 1e-12));
  CHECK(volume_of(with(box_triangles(4, 5))) == near(28, 1e-12));
  CHECK_THROWS_WITH(with(box_triangles(2, 5)), Catch::Contains("passes through itself"));
}

TEST_CASE("a damaged OBJ file is refused by its line", "[geometry][io]") {
  const Scratch scratch;
  const std::string start = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";
  CHECK(read_surface(scratch.write("a.obj", start + "f -3 -2 \\\n -1 # one\r\n"), {}).size() == 3);
  for (const auto& [line, complaint] :
       {std::pair{"f 1 2 4", "a.obj:4: f: expected the number of one of the 3"},
        {"f 1 2", "expected 3 to"},
        {"v 1,5 0 0", "a.obj:4: v: expected three finite numbers"},
        {"curv 0 1 1 2", "flat faces"},
        {"", "at least one face"}})
    CHECK_THROWS_WITH(read_surface(scratch.write("a.obj", start + line), {}), Catch::Contains(complaint));
}

}  // namespace riprap::test
