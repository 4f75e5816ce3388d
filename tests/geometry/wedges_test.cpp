// Places where a contact's normal, or the room around it, is in doubt.
#include "tests/support/surface_rig.hpp"

namespace riprap::test {

TEST_CASE("a meshed bar slides over a node in the rim of another mesh", "[geometry]") {
  PlainScene<3> rig(0.2);
  rig.set("walls", "{}").set("contacts.default.friction", 0).set("solver.theta", 1);
  rig.set("materials.light", "{density=2500,young_modulus=1e9,poisson_ratio=0.3}");
  rig.set("meshes.base",
          "{material='light',block=[[-0.5,-0.1,-0.02],[0.5,0.1,0]],cells=[2,1,1],sets.bottom.fixed=true}");
  rig.set("meshes.bar",
          "{material='light',block=[[-0.01,-0.3,0],[0.01,0.3,0.02]],cells=[1,3,1],velocity=[0,0.2,0]}");
  CHECK(Trial<3>(rig.scene()).run().last("meshes.bar.velocity_y") == near(0.2, 2e-3));
}

TEST_CASE("stars that wedge each other in a turning box gain no energy from it", "[geometry]") {
  PlainScene<2> rig(0.2);
  rig.set("shapes.star.vertices", "[[1,0],[0.1,0.1],[0,1],[-0.1,0.1],[-1,0],[-0.1,-0.1],[0,-1],[0.1,-0.1]]");
  rig.set("grains.g",
          "{material='light',shape='star',count=8,radius=0.02,region=[[-0.09,-0.09],[0.09,0.09]]}");
  rig.set("walls",
          "{box={facets=[[[-0.1,-0.1],[0.1,-0.1],[0.1,0.1],[-0.1,0.1],[-0.1,-0.1]]],spin=62.8318530718}}");
  Trial<2> trial(rig.set("seed", GENERATE(1, 6)).scene());
  trial.run();
  CHECK(trial.state().totals.errors.created_energy < 0.01 * largest_size(trial.column("work")));
}

TEST_CASE("a mesh may start where a notched grain has its centre, but not inside that grain", "[geometry]") {
  const auto with_mesh_at = [](const char* block) {
    PlainScene<2> rig(1e-3);
    rig.set("shapes.u.vertices", "[[0,0],[1,0],[1,1],[0.9,1],[0.9,0.1],[0.1,0.1],[0.1,1],[0,1]]");
    rig.set("grains.u", "{material='light',shape='u'}");
    return rig.set("meshes.bar", fmt::format("{{material='light',block={},cells=[1,1]}}", block)).scene();
  };
  CHECK_NOTHROW(Trial<2>(with_mesh_at("[[0.3,0.2],[0.7,0.6]]")));
  CHECK_THROWS_WITH(Trial<2>(with_mesh_at("[[-1,0],[2,2]]")), Catch::Contains("starts inside this mesh"));
}

}  // namespace riprap::test
