#include "tests/support/mesh_rig.hpp"

namespace riprap::test {

TEST_CASE("a mesh that cannot be run is refused by key, before step one", "[scene]") {
  using Changes = std::vector<std::pair<std::string, std::string>>;
  const std::vector<std::pair<Changes, std::string>> cases{
      {{{"meshes.body.cels", "[2, 2]"}}, "did you mean 'cells'"},
      {{{"meshes.body.cells", "[2.5, 2]"}}, "meshes.body.cells: expected whole numbers"},
      {{{"meshes.body.cells", "[1e9, 1e9]"}}, "at most 2000000 cells"},
      {{{"meshes.body.cells", "[3000, 1]"}, {"walls.floor", "{ point = [0, 0], normal = [0, 1] }"}},
       "6002 nodes can touch"},
      {{{"meshes.body.element", "hexahedron"}}, "meshes.body.element: unknown name"},
      {{{"meshes.body.sets.lft.fixed", "true"}}, "the mesh has no group 'lft'; did you mean 'left'"},
      {{{"meshes.body.sets.none.region", "[[5, 5], [6, 6]]"}}, "sets.none.region: no node of the mesh"},
      {{{"meshes.body.sets.one", "{ region = [[0, 0], [0, 0]], pressure = 1 }"}}, "a pressure needs faces"},
      {{{"meshes.body.sets.left", "{ fixed = true, velocity = [1, 0] }"}}, "x also has a velocity"},
      {{{"meshes.body.sets.left.fixed", "true"}, {"meshes.body.sets.top.velocity.x", "1"}},
       "it shares a node with meshes.body.sets.left"},
      {{{"meshes.body.sets.left.fixed", "true"}, {"meshes.body.spin", "1"}},
       "meshes.body.spin: a periodic mesh"},
      {{{"stages.only.meshes.body.sets.top.pressure", "1"}}, "stages.only.meshes.body.sets.top: unknown key"},
      {{{"meshes.body.periodic", "['x']"}}, "needs x in cell.periodic"},
      {{{"meshes.body.periodic", "['x']"}, {"cell.periodic.x", "[0, 2]"}}, "expected the period, 2"},
      {{{"cell", "{ periodic = { x = [0, 4], y = [0, 4] }, shear_rate = 1 }"}},
       "a cell that deforms cannot be used with meshed bodies"},
      {{{"meshes.body.hybrid.on", "tpo"}}, "meshes.body.hybrid.on: the mesh has no group"},
      {{{"materials.unit", "{ density = 1 }"}}, "materials.unit.young_modulus: missing"},
      {{{"materials.unit.poisson_ratio", "0.5"}}, "expected a number below 0.5"},
      {{{"materials.unit.hardening_modulus", "1"}}, "needs a `yield_stress`"},
      {{{"walls.floor", "{ point = [0, 0.5], normal = [0, 1] }"}}, "its surface starts behind wall 'floor'"},
      {{{"meshes.other", "{ material = 'unit', block = [[0, 0.5], [1, 1.5]], cells = [2, 2] }"}},
       "element 1 of meshes.other starts inside"},
      {{{"walls.body", "{ point = [0, 0], normal = [0, 1] }"}}, "a wall already has this name"},
      {{{"grains.g", "{ material = 'unit', count = 1, radius = 0.1, region = [[0, 0], [1, 1]] }"}},
       "finds no room in the region"},
      {{{"grains.g", "{ material = 'unit', radius = 0.1, positions = [[0.5, 0.5]] }"}},
       "grain 0 starts inside this mesh"},
      {{{"grains.g", "{ material = 'unit', count = 1, radius = 0.1, region = [[2, 2], [3, 3]], mesh = 20 }"}},
       "grains.g.mesh: expected 16, 32 or 64"},
  };
  for (const auto& [changes, message] : cases) {
    MeshRig<2> rig;
    rig.block("body", {{{0, 0}}, {{1, 1}}}, 2, 2).lasting(1, 1);
    for (const auto& [key, value] : changes) rig.set(key, value);
    CHECK_THROWS_WITH(Trial<2>(rig.scene()), Catch::Contains(message));
  }
}

}  // namespace riprap::test
