#include <numbers>

#include "host/run/small_scenes.hpp"
#include "kernels/core/config.hpp"
#include "kernels/cuda/open.hpp"
#include "tests/support/checkpoints.hpp"
#include "tests/support/mesh_rig.hpp"
#include "tests/support/shape_rig.hpp"
#include "tests/support/thread_communicator.hpp"

namespace riprap::test {

namespace {

// A body of unit mass, which touches what lies below it at one point. All drift along x, so that the
// neighbour list is rebuilt, and the point passes from facet to facet, while they touch.
template <int D>
Words touching(const std::string& kind, double gap, double speed, double drift) {
  const auto at = [](double x, double height) {
    return D == 2 ? fmt::format("[{}, {}]", x, height) : fmt::format("[{}, 0.3, {}]", x, height);
  };
  const bool is_shape = kind.starts_with("shape");
  Words words{
      fmt::format("materials.m.density={}", 1 / (is_shape ? (D == 2 ? 2 : 4.0 / 3) : ball_volume<D>(1))),
      fmt::format("grains.g={{material='m',positions=[{}],velocity={}}}", at(0.6, 1 + gap),
                  Rig<D>::vec(drift, -speed)),
      is_shape ? "grains.g.shape=diamond" : "grains.g.radius=1",
      D == 2 ? "shapes.diamond.vertices=[[1,0],[0,1],[-1,0],[0,-1]]"
             : "shapes.diamond.vertices=[[1,0,0],[0,1,0],[-1,0,0],[0,-1,0],[0,0,1],[0,0,-1]]"};
  if (!kind.ends_with("mesh"))
    return words +
           Words{fmt::format("walls.floor={{point={},normal={}}}", Rig<D>::vec(0, 0), Rig<D>::vec(0, 1))};
  return words +
         Words{"materials.hard={density=1e3,young_modulus=1e12,poisson_ratio=0.3}",
               fmt::format("meshes.floor={{material='hard',block=[{},{}],cells={},sets.all.fixed=true}}",
                           D == 2 ? "[-3,-1]" : "[-3,-2,-1]", D == 2 ? "[5,0]" : "[5,2,0]",
                           D == 2 ? "[8,1]" : "[8,2,1]")};
}

const Words hysteretic{"contacts.default={law='hysteretic',loading_stiffness=1e4,unloading_stiffness=4e4}"};

}  // namespace

TEST_IN_2D_AND_3D("a law with a history gives its restitution to balls, shapes and meshes", "[laws]") {
  const std::string kind = GENERATE("ball on plane", "shape on plane", "ball on mesh", "shape on mesh");
  CAPTURE(kind);
  // Only grains that move against each other need a new list.
  const Words bystander{
      fmt::format("grains.still={{material='m',radius=1,positions=[{}]}}", Rig<D>::vec(0, 20))};
  Trial<D> trial(shape_scene(D, "", 0.04, 1e-4, touching<D>(kind, 1e-3, 1, 30) + hysteretic + bystander));
  CHECK(trial.run().grain().velocity[D - 1] == near(std::sqrt(1e4 / 4e4), 2e-3));
  CHECK(trial.last("normal_dissipation") == near(0.5 * (1 - 0.25), 2e-3));
  CHECK(largest_size(trial.column("energy_error")) < 1e-8);
  CHECK(trial.state().totals.list_builds > 3);
}

TEST_IN_2D_AND_3D("a law with a history is forgotten when the contact opens, or another law takes over",
                  "[laws]") {
  // It bounces, falls back, and bounces again as on a fresh spring.
  Trial<D> twice(shape_scene(
      D, "", 0.4, 1e-4,
      touching<D>("ball on plane", 0, 1, 0) + hysteretic +
          Words{"stages.only.duration=0.05", "stages+={duration=1e-4,gravity=" + Rig<D>::vec(0, -1e4) + "}",
                "stages+={duration=0.15,gravity=" + Rig<D>::vec(0, 0) + "}"}));
  CHECK(twice.run().grain().velocity[D - 1] == near(0.25, 5e-3));

  // Stopped at its deepest, and let go with a linear spring in between, it has no dent to remember.
  Trial<D> reset(
      shape_scene(D, "", std::numbers::pi / 200, 1e-4,
                  touching<D>("ball on plane", 0, 1, 0) + hysteretic +
                      Words{"stages+={duration=1e-4,contacts.default={law='linear',stiffness=1e4}}"}));
  CHECK(reset.run().state().contacts.history == std::vector<double>(2, 0));
}

TEST_IN_2D_AND_3D("a law that shapes the tangent rings at the frequency of its spring", "[laws]") {
  const std::string kind = GENERATE("ball on plane", "ball on mesh");
  CAPTURE(kind);
  const double sag = 10 / (std::numbers::pi * std::numbers::pi / 1e-2);
  const double frequency = std::sqrt(400 * (1 + spin_mobility<D>));
  const double half_period = std::numbers::pi / frequency;
  Trial<D> trial(shape_scene(D, "", half_period, half_period / 200,
                             touching<D>(kind, -sag, 0, 0.01) +
                                 Words{"contacts.default={law='tuned',impact_time=0.1,shear_stiffness=400}",
                                       "gravity=" + Rig<D>::vec(0, -10)}));
  // The slip has reversed, and the normal spring has held the weight.
  CHECK(trial.run().grain().velocity[0] == near(0.01 * (1 - 2 / (1 + spin_mobility<D>)), 2e-2));
  CHECK(trial.grain().position[D - 1] == near(1 - sag, 1e-6));
  CHECK(largest_size(trial.column("sliding_dissipation")) <
        1e-6 * largest_size(trial.column("elastic_energy")));
}

TEST_CASE("an added law gives one hash on every backend, and through checkpoints", "[laws]") {
  const std::string name = GENERATE("biaxial", "triaxial", "polygons", "polyhedra", "meshed biaxial",
                                    "shapes on meshes 2D", "shapes on meshes 3D");
  const std::string law =
      GENERATE("law='hysteretic',loading_stiffness=1e6,unloading_stiffness=3e6,friction=0.3",
               "law='tuned',impact_time=2e-3,shear_stiffness=1e5");
  CAPTURE(name, law);
  const Scene scene =
      std::ranges::find(small_scenes(), name, &SmallScene::name)->read({"contacts.default={" + law + "}"});
  const auto remembers = [](auto&& trial) { return largest_size(trial.run().state().contacts.history) > 0; };
  REQUIRE((scene.dimension == 2 ? remembers(Trial<2>(scene)) : remembers(Trial<3>(scene))));
  cpu::CpuDevice plain({1, cpu::InstructionSet::baseline});
  const std::string expected = final_hash(plain, scene);
  for (const cpu::InstructionSet set : cpu::available_instruction_sets()) {
    cpu::CpuDevice device({2, set, 4});
    CHECK(final_hash(device, scene) == expected);
  }
  if constexpr (cuda_built) CHECK(final_hash(*cuda::open_device(0), scene) == expected);
  CHECK((scene.dimension == 2 ? hash_through_checkpoints<2>(scene) : hash_through_checkpoints<3>(scene)) ==
        expected);
}

TEST_CASE("a history follows its contact from process to process", "[laws]") {
  const Words shape = GENERATE(Words{}, Words{"shapes.s.spheres=[[0,0,1]]", "grains.g.shape=s"});
  const Scene scene = shape_scene(2, R"(grains.g.material = "m"
grains.g.radius = 1
grains.g.positions = [[0, 0], [0, 2.001], [0, 20], [0, -20]]
grains.g.velocities = [[30, 1], [30, -1], [0, 0], [0, 0]])",
                                  0.06, 1e-4, hysteretic + shape);
  for (const double speed : as_processes(2, [&] {
         Trial<2> trial(scene);
         const State<2> state = trial.run().state();
         // The two that stand still make the lists go stale, and put the border between the pair.
         double fastest = 0;
         for (const Grain<2>& grain : state.grains) fastest = std::max(fastest, std::abs(grain.velocity[1]));
         return state.totals.list_builds > 3 ? fastest : 0;
       }))
    CHECK(speed == near(0.5, 2e-3));
}

TEST_CASE("an added law's keys are read and checked like any other", "[laws]") {
  const auto read = [](const std::string& keys) {
    return shape_scene(2, "", 1, 1,
                       touching<2>("ball on plane", 0, 0, 0) + Words{"contacts.default={" + keys + "}"});
  };
  using Catch::Contains;
  CHECK_THROWS_WITH(read("law='hysteretic',loading_stiffness=1"),
                    Contains("contacts.default.unloading_stiffness: missing"));
  CHECK_THROWS_WITH(read("law='hysteretic',loading_stiffness=-1"), Contains("a number above 0"));
  CHECK_THROWS_WITH(read("law='hysteretic',loading_stifness=1"),
                    Contains("did you mean 'loading_stiffness'"));
  CHECK_THROWS_WITH(read("law='hysteretic',loading_stiffness=2,unloading_stiffness=1"),
                    Contains("at least the loading_stiffness"));
  CHECK_THAT(read("impact_time=1").warnings.at(0), Contains("the rigid law does not use it"));
  CHECK(read("law='tuned',impact_time=1").stages[0].contacts[0].parameters().own[1] == 1);
}

}  // namespace riprap::test
