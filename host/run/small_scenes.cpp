#include "host/run/small_scenes.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/import/scene_file.hpp"
#include "host/run/experiment.hpp"
#include "host/setup/initial_state.hpp"
#include "host/structures/structure_files.hpp"
#include "scene_texts.hpp"

namespace riprap {

namespace {

using Overrides = std::vector<std::string>;

Overrides operator+(Overrides first, const Overrides& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

// A box so tight that its walls meet the grains within a few steps.
Overrides tight_box(int dimension, int count, double side, const std::string& loading, int steps = 6) {
  Overrides changes{fmt::format("grains.sample.count={}", count),
                    "solver.max_sweeps=12",
                    "walls.right.ramp=1e-3",
                    "walls.top.ramp=1e-3",
                    "stages.compact.time_step=1e-3",
                    fmt::format("stages.compact.duration={}e-3", steps),
                    fmt::format("stages.{}.time_step=5e-4", loading),
                    fmt::format("stages.{}.duration={}", loading, steps * 2.5e-4)};
  if (dimension == 2) {
    return changes + Overrides{fmt::format("grains.sample.region=[[0,0],[{0},{0}]]", side),
                               fmt::format("walls.right.point=[{},0]", side),
                               fmt::format("walls.top.point=[0,{}]", side)};
  }
  return changes + Overrides{fmt::format("grains.sample.region=[[0,0,0],[{0},{0},{0}]]", side),
                             fmt::format("walls.right.point=[{},0,0]", side),
                             fmt::format("walls.back.point=[0,{},0]", side),
                             fmt::format("walls.top.point=[0,0,{}]", side),
                             "walls.right.mass=2",
                             "walls.back.mass=2",
                             "walls.top.mass=2",
                             "walls.back.ramp=1e-3"};
}

Overrides thin_layer(int dimension, bool meshed = false) {
  const Overrides common{"solver.max_sweeps=12", "stages.press.duration=2.4e-8", "stages.shear.duration=8e-9",
                         "stages.press.time_step=2e-9"};
  if (dimension == 2) {
    return common +
           Overrides{"cell.periodic.x=[0,9e-6]", "grains.layer.count=30",
                     "grains.layer.region=[[0,1.2e-6],[9e-6,6.3e-6]]", "contacts.default.cohesion=0.1"} +
           (meshed ? Overrides{"meshes.upper.block=[[0,6.95e-6],[9e-6,12e-6]]", "meshes.upper.cells=[7,4]"}
                   : Overrides{"walls.upper.point=[0,7.5e-6]", "walls.upper.mass=5e-10"});
  }
  return common +
         Overrides{"cell.periodic.x=[0,8e-6]",       "cell.periodic.y=[0,6e-6]",
                   "grains.layer.count=30",          "grains.layer.region=[[0,0,1.9e-6],[8e-6,6e-6,6.4e-6]]",
                   "walls.upper.point=[0,0,8.3e-6]", "walls.upper.mass=5e-13",
                   "contacts.default.cohesion=1e-5", "contacts.default.friction=0.2"};
}

Overrides thin_stack() {
  return {"solver.max_sweeps=12",
          "cell.periodic.x=[0,9e-6]",
          "grains.layer.count=30",
          "grains.layer.region=[[0,0.75e-6],[9e-6,5.85e-6]]",
          "meshes.lower.block=[[0,-3e-6],[9e-6,0]]",
          "meshes.lower.cells=[6,2]",
          "meshes.lower.element=triangle",
          "meshes.upper.block=[[0,6.6e-6],[9e-6,9e-6]]",
          "meshes.upper.cells=[6,2]",
          "meshes.upper.sets.top.force=[0,-1]",
          "meshes.upper.sets.kicked.region=[[3e-6,9e-6],[3e-6,9e-6]]",
          "stages.press.time_step=1e-9",
          "stages.press.duration=6e-9",
          "stages.hold.duration=1e-9",
          "stages.ring.duration=2e-9"};
}

// In place of the bottom wall of a tight box.
Overrides meshed_floor(int dimension) {
  const std::string material =
      "materials.soft={density=1000,young_modulus=1e7,poisson_ratio=0.3,damping_time=1e-4}";
  if (dimension == 2)
    return {"walls.bottom.point=[0,-1]", material,
            "meshes.floor={material='soft',block=[[0,-0.02],[0.054,0]],cells=[5,1],surface='top',sets.bottom."
            "velocity=[0,0.5]}"};
  return {"walls.bottom.point=[0,0,-1]", material,
          "meshes.floor={material='soft',block=[[0,0,-0.02],[0.06,0.06,0]],cells=[2,2,2],surface='top',sets."
          "bottom.velocity=[0,0,0.5]}"};
}

Overrides thin_polymer() {
  return {"solver.max_sweeps=12",
          "cell.periodic={x=[0,6e-6],y=[0,6e-6]}",
          "grains.body.lattice.region=[[0,0,0],[6e-6,6e-6,1.2e-6]]",
          "grains.body.lattice.toughness=1e-3",
          "grains.body.lattice.roughness={rms=5e-8,wavelengths=[3e-6,6e-6]}",
          "contacts.default.cohesion=[[293,1e-5],[294,0]]",
          "contacts.default.cohesion_range=3e-7",
          "stages.press.time_step=1e-9",
          "stages.press.duration=2e-9",
          "stages.shear.duration=1e-9"};
}

// A duration would be cut into 200 chosen steps.
Overrides then_chosen_steps(const std::string& press, int last_step) {
  return {"stages=[{name='press'," + press +
          "},{name='shear',time_step='auto',stop={step=" + std::to_string(last_step) + "}}]"};
}

Overrides two_soft_grains() {
  return {"solver.max_sweeps=12",
          "cell.periodic.x=[0,3.6e-6]",
          "grains.layer.count=2",
          "grains.layer.region=[[0,0.6e-6],[3.6e-6,2.1e-6]]",
          "grains.shot={material='debris',radius=0.3e-6,count=1,region=[[0,0.6e-6],[3.6e-6,2.1e-6]]}",
          "grains.shot.temperature=400",
          "meshes.lower.block=[[0,-2e-6],[3.6e-6,0]]",
          "meshes.lower.cells=[3,1]",
          "meshes.upper.block=[[0,2.7e-6],[3.6e-6,4.7e-6]]",
          "meshes.upper.cells=[3,1]",
          "meshes.upper.sets.top={fixed=['x'],pressure=1e8,heat_flux=1e9}",
          "stages.press.time_step=4e-9",
          "stages.press.duration=1.6e-8",
          "stages.shear.duration=4e-9"};
}

Overrides small_cell(int dimension, double side) {
  return periodic_sample(dimension, 60, side) +
         Overrides{"solver.max_sweeps=12", "stages.compact.time_step=3e-3", "stages.compact.duration=0.024"};
}

template <int D>
std::string final_hash_in(Device& device, Scene scene) {
  const State<D> start = initial_state<D>(scene);
  const Model<D> model = build_model(std::move(scene), start);
  Experiment<D> experiment(device, model, start);
  experiment.run_to_end();
  return state_hash(experiment.simulation().state());
}

// At the end of the first stage.
std::string final_structure_hash(Device& device, const Scene& scene) {
  const std::unique_ptr<exact::Analysis> analysis = exact::checked_analysis(scene, device);
  for (Clock clock; clock.stage_step < scene.stages[0].steps.value_or(0);
       clock.count_given_steps(clock.stage_step + 1, scene.stages[0].time_step))
    analysis->step(clock);
  return exact::hash_of(*analysis);
}

}  // namespace

Scene SmallScene::read(const Overrides& more_overrides) const {
  return parse_scene(scene_texts.at(file), file, overrides + more_overrides);
}

const std::vector<SmallScene>& small_scenes() {
  const Overrides disks = tight_box(2, 60, 0.19, "compress");
  const Overrides spheres = tight_box(3, 60, 0.097, "compress");
  const Overrides sticky{"contacts.default.rolling_friction=0.1", "contacts.default.cohesion=20",
                         "contacts.default.cohesion_range=2e-4", "contacts.walls.friction=0.2",
                         "contacts.walls.rolling_friction=0.1"};
  const Overrides hertz{"contacts.default.law=hertz", "materials.steel.young_modulus=1e9",
                        "materials.steel.poisson_ratio=0.3"};
  const Overrides few_spheres = tight_box(3, 10, 0.06, "compress", 3);
  static const std::vector<SmallScene> scenes{
      {"quickstart", "granular/quickstart.toml",
       disks + Overrides{"contacts.default.restitution=0.9", "gravity=[0,-9.81]"}},
      {"biaxial", "granular/biaxial.toml", disks},
      {"biaxial, frictionless springs", "granular/biaxial.toml",
       disks + Overrides{"contacts.default.friction=0", "contacts.default.law=linear",
                         "contacts.default.stiffness=1e7"}},
      {"biaxial, one large grain", "granular/biaxial.toml",
       tight_box(2, 260, 0.19, "compress", 2) +
           Overrides{
               "grains.sample.radius={distribution='bidisperse',radii=[0.004,0.07],large_fraction=0.004}",
               "contacts.default.cohesion=1", "contacts.default.cohesion_range=5e-4"}},
      {"biaxial, with steps that the engine chooses", "granular/biaxial.toml",
       disks + Overrides{"solver.accuracy=1e-2",
                         "stages=[{name='compact',time_step=1e-3,duration=6e-3},{name='compress',time_step='"
                         "auto',stop={rest=1}}]"}},
      {"shear", "granular/shear.toml", tight_box(2, 60, 0.19, "shear") + sticky},
      {"triaxial", "granular/triaxial.toml", spheres},
      {"triaxial, frictionless", "granular/triaxial.toml",
       spheres + Overrides{"contacts.default.friction=0", "solver.acceleration=false"}},
      {"triaxial, sticky Hertz", "granular/triaxial.toml",
       spheres + sticky + hertz + Overrides{"stages.compress.walls.left.spin=[0,0.5,0]"}},
      {"disks beside a facet", "granular/biaxial.toml",
       disks + Overrides{"gravity=[0,-9.81]", "walls.bottom={facets=[[-1,0],[1,0]]}"}},
      {"spheres beside a facet", "granular/triaxial.toml",
       spheres + Overrides{"gravity=[0,0,-9.81]", "walls.bottom={facets=[[-1,-1,0],[2,0,0],[0,2,0]]}"}},
      {"wet cylinders", "granular/shear.toml",
       tight_box(2, 60, 0.19, "shear") + hertz +
           Overrides{"contacts.default.law=hertz-cylinders", "contacts.default.restitution=0.5",
                     "contacts.default.static_friction=0.9",
                     "contacts.default.capillary={surface_tension=10,contact_angle=0.1,volume=1e-9}"}},
      {"cemented spheres", "granular/triaxial.toml",
       tight_box(3, 20, 0.07, "compress", 4) +
           Overrides{"contacts.default.twisting_friction=0.1",
                     "stages.compress.contacts.default.cement={tensile_strength=2e5,shear_strength=2e5,"
                     "young_modulus=1e8,gap=1e-3}"}},
      {"blocks with cohesive zones", "granular/polygons_biaxial.toml",
       tight_box(2, 4, 0.04, "compress", 4) +
           Overrides{"shapes.gravel={box=[0.02,0.02]}", "walls.top.mass=0.1", "walls.right.mass=0.1",
                     "grains.sample={material='steel',shape='gravel',angle=0}",
                     "grains.sample.positions=[[0.01,0.01],[0.03,0.01],[0.02,0.03]]",
                     "grains.loose={material='steel',count=1,radius=0.003,region=[[0,0.021],[0.009,0.04]]}",
                     "contacts.default={law='spring-dashpot',stiffness=1e7,restitution=0.5,friction=0.3}",
                     "contacts.default.cohesive_zone={tensile_strength=1e3,fracture_energy=0.1}"}},
      {"ball on a bed",
       "dosta/impact.toml",
       {"solver.max_sweeps=12", "grains.bed.count=40",
        "grains.bed.region=[[-0.005,-0.005,-0.090243],[0.005,0.005,-0.086]]",
        "grains.ball.positions=[[0,0,-0.076]]", "stages.impact.time_step=5e-5",
        "stages.impact.duration=4e-4"}},
      {"mixing drum",
       "dosta/drum.toml",
       {"solver.max_sweeps=12", "walls.drum={material='steel',point=[0,0,0],normal=[0,0,1]}",
        "grains.large.count=8", "grains.large.region=[[0,0,0],[0.013,0.013,0.0041]]", "grains.small.count=30",
        "grains.small.region=[[0,0,0.004],[0.013,0.013,0.007]]", "stages.settle.time_step=4e-3",
        "stages.settle.duration=0.024", "stages.turn.duration=8e-3"}},
      {"silo",
       "dosta/silo.toml",
       {"solver.max_sweeps=12", "walls.silo={material='steel',facets=[[0,-1,0],[0,1,0],[1,0,1]]}",
        "grains.sample.count=12", "grains.sample.region=[[-0.013,0,0],[0,0.013,0.008]]",
        "grains.sample.velocity=[0.2,0,0]", "stages.fill.time_step=4e-3", "stages.fill.duration=0.02",
        "stages.discharge.duration=8e-3"}},
      {"jamming", "granular/jamming.toml", small_cell(3, 0.076) + Overrides{"solver.tolerance=1e-4"}},
      {"periodic shear", "granular/periodic_shear.toml",
       small_cell(2, 0.157) + Overrides{"stages.shear.duration=0.018", "stages.shear.cell.shear_rate=10"}},
      {"periodic triaxial, sheared", "granular/periodic_triaxial.toml",
       small_cell(3, 0.076) + Overrides{"stages.compress.time_step=1e-3", "stages.compress.duration=5e-3",
                                        "stages.compress.cell.shear_rate=20"}},
      {"large biaxial", "large/biaxial.toml",
       small_cell(2, 0.157) + Overrides{"stages.compress.time_step=5e-4", "stages.compress.duration=2e-3"}},
      {"large shear", "large/shear.toml", small_cell(3, 0.076) + Overrides{"stages.shear.duration=1e-3"}},
      {"third body 2D", "tribology/third_body_2d.toml", thin_layer(2)},
      {"third body 2D, springs", "tribology/third_body_2d_springs.toml", thin_layer(2)},
      {"third body 3D", "tribology/third_body_3d.toml", thin_layer(3)},
      {"third body 3D, springs", "tribology/third_body_3d_springs.toml", thin_layer(3)},
      {"third body 2D, meshed", "tribology/third_body_2d_meshed.toml", thin_layer(2, true)},
      {"third body 2D, meshed, springs", "tribology/third_body_2d_meshed_springs.toml", thin_layer(2, true)},
      {"heat", "tribology/heat.toml",
       thin_layer(2) +
           Overrides{"walls.upper={point=[0,7.5e-6],normal=[0,-1],mass=5e-10,pressure=1e8,heat_flux=1e8}",
                     "contacts.default.friction=[[293,0.3],[294,0.1]]"}},
      {"large third body", "large/third_body.toml",
       thin_layer(3) + Overrides{"grains.layer.radius=[0.8e-6,1.1e-6]", "grains.lower.radius=0.95e-6",
                                 "grains.upper.radius=0.95e-6"}},
      {"fretting", "tribology/fretting.toml",
       thin_layer(2) + Overrides{"stages.shear.walls.lower.ramp.frequency=2e7"}},
      {"rough surfaces", "tribology/rough_surfaces.toml",
       thin_layer(2) + Overrides{"walls.lower.roughness.rms=1e-7", "walls.upper.roughness.rms=1e-7",
                                 "walls.upper.point=[0,6.6e-6]"}},
      {"deformable third body", "tribology/deformable_third_body.toml",
       two_soft_grains() +
           then_chosen_steps("time_step=4e-9,duration=1.6e-8,meshes.lower.sets.bottom.velocity=[5,0]", 7)},
      {"deformable third body, with a lattice", "tribology/deformable_third_body.toml",
       two_soft_grains() +
           Overrides{"grains.rod={material='debris',lattice={kind='chain',count=2,stiffness=1e6}}",
                     "grains.rod.lattice.ends=[[0,-4e-6],[1e-6,-4e-6]]"}},
      {"steady wear",
       "tribology/steady_wear.toml",
       {"solver.max_sweeps=12", "cell.periodic.x=[0,8e-6]",
        "grains.body.lattice.region=[[0,0],[8e-6,2.4e-6]]",
        "grains.body.lattice.roughness={rms=5e-8,wavelengths=[3e-6,8e-6]}", "grains.upper.radius=0.9e-6",
        "walls.upper.point=[0,4.8e-6]", "walls.upper.mass=2e-12",
        "contacts.default={cohesion=0.05,cohesion_range=3e-7}", "stages.press.time_step=1e-9",
        "stages.press.duration=4e-9", "stages.shear.duration=1e-9"}},
      {"wear in 3D", "tribology/wear_3d.toml",
       thin_polymer() + Overrides{"grains.upper.radius=1e-6", "walls.upper.point=[0,0,3.7e-6]"}},
      {"wear in 3D, meshed", "tribology/wear_3d_meshed.toml",
       thin_polymer() +
           Overrides{"materials.steel.thermal_expansion=1e-5",
                     "meshes.upper.block=[[0,0,2.7e-6],[6e-6,6e-6,5e-6]]", "meshes.upper.cells=[3,3,1]",
                     "meshes.upper.hybrid.radius=1e-6"} +
           then_chosen_steps(
               "time_step=1e-9,duration=2e-9,meshes.upper.sets.top={velocity={x=10},pressure=5e6}", 4)},
      {"disk on a block",
       "deformable/disk_on_block.toml",
       {"solver.max_sweeps=12", "meshes.block.cells=[3,3]", "walls.holder.ramp=1e-9",
        "stages.press.time_step=1e-9", "stages.press.duration=6e-9", "stages.slide.duration=2e-9"}},
      {"layer between blocks", "deformable/layer_between_blocks.toml", thin_stack()},
      {"meshed biaxial", "deformable/biaxial.toml",
       tight_box(2, 8, 0.076, "compress") + Overrides{"walls.top.mass=1", "walls.right.mass=1"}},
      {"meshed shear", "deformable/shear.toml",
       tight_box(2, 8, 0.076, "shear", 4) + sticky + hertz +
           Overrides{"walls.top.mass=1", "walls.right.mass=1"}},
      {"soft compaction",
       "deformable/soft_compaction.toml",
       {"solver.max_sweeps=12", "grains.sample.count=4", "grains.sample.region=[[0,0],[0.053,0.053]]",
        "grains.sample.mesh={elements=16,plane='stress'}",
        "walls.right={point=[0.053,0],normal=[-1,0],velocity=[-1,0]}",
        "walls.top={point=[0,0.053],normal=[0,-1],velocity=[0,-1]}", "stages.press.time_step=5e-4",
        "stages.press.stop.strain=0.07"}},
      {"spheres on a hybrid floor", "granular/triaxial.toml",
       few_spheres + meshed_floor(3) +
           Overrides{"meshes.floor.hybrid={on='top',radius=1e-2}",
                     "grains.sample.region=[[0,0,0.01],[0.06,0.06,0.07]]", "walls.top.point=[0,0,0.07]"}},
      {"frictionless spheres on tetrahedra", "granular/triaxial.toml",
       few_spheres + meshed_floor(3) +
           Overrides{"meshes.floor.element=tetrahedron", "contacts.default.friction=0"}},
      {"meshed spheres", "granular/triaxial.toml",
       tight_box(3, 2, 0.042, "compress", 2) + sticky + hertz +
           Overrides{"contacts.default.law=rigid", "contacts.walls.cohesion=5",
                     "contacts.walls.cohesion_range=3e-3", "grains.sample.mesh=32",
                     "materials.steel.yield_stress=1e5"}},
      {"polygons", "granular/polygons_biaxial.toml",
       tight_box(2, 14, 0.098, "compress") + sticky +
           Overrides{"walls.top.mass=0.1", "walls.right.mass=0.1", "contacts.default.cohesion_range=6e-3",
                     "shapes.gravel={vertices=[[0,0],[3,0],[4,2],[3,4],[2,3],[0,3]]}"}},
      {"polyhedra", "granular/polyhedra_shear.toml",
       small_cell(3, 0.056) + Overrides{"grains.sample.count=20", "grains.sample.radius=0.0095",
                                        "shapes.gravel={regular=12}", "stages.compact.time_step=1e-3",
                                        "stages.compact.duration=0.007", "stages.shear.time_step=2e-4",
                                        "stages.shear.duration=1e-3", "solver.tolerance=1e-4"}},
      {"shapes on meshes 2D", "granular/polygons_biaxial.toml",
       tight_box(2, 4, 0.054, "compress", 4) + meshed_floor(2) +
           Overrides{
               "walls.top.mass=0.1", "walls.right.mass=5", "wind.velocity=[100,0]",
               "contacts.default.cohesion=1", "contacts.default.cohesion_range=4e-3",
               "meshes.raft={material='soft',block=[[0.01,-0.04],[0.04,-0.03]],cells=[2,1],velocity=[0,-1]}",
               "walls.reef.facets=[[0,-0.05],[0.02,-0.041],[0.03,-0.041],[0.05,-0.05]]"}},
      {"shapes on meshes 3D", "granular/triaxial.toml",
       tight_box(3, 2, 0.042, "compress", 3) + meshed_floor(3) +
           Overrides{
               "shapes.dice.regular=6", "grains.sample.shape=dice", "contacts.default.cohesion=1",
               "contacts.default.cohesion_range=8e-3", "meshes.floor.hybrid={on='top',radius=5e-3}",
               "meshes.floor.cells=[1,1,1]", "meshes.floor.block=[[0,0,-0.02],[0.042,0.042,0]]",
               "meshes.raft={material='soft',block=[[0.01,0.01,-0.04],[0.03,0.03,-0.03]],cells=[1,1,1]}",
               "meshes.raft.velocity=[0,0,-1]",
               "walls.reef.facets=[[0,0,-0.041],[0.025,0,-0.041],[0.025,0.025,-0.041],[0,0.025,-0.041]]"}},
      {"joined meshes 2D", "granular/polygons_biaxial.toml",
       tight_box(2, 4, 0.054, "compress", 3) + meshed_floor(2) +
           Overrides{"walls.top.mass=0.1", "walls.right.mass=5",
                     "contacts.default.cohesive_zone={tensile_strength=1e3,fracture_energy=0.1,gap=1e-3}",
                     "meshes.raft={material='soft',block=[[0.01,-0.04],[0.04,-0.03]],cells=[2,1]}",
                     "meshes.keel={material='soft',block=[[0.02,-0.05],[0.05,-0.04]],cells=[1,1],spin=1}",
                     "walls.reef.facets=[[0,-0.05],[0.04,-0.05]]"}},
      {"drum",
       "granular/drum.toml",
       {"solver.max_sweeps=12",
        "walls.drum={facets=[[[0,-1,0],[0,1,0],[1,0,0.2]],[[0,1,0],[0,-1,0],[-1,0,0.2]]]}",
        "shapes.pebble.variants=2", "shapes.dice.regular=6",
        "grains.sample={material='glass',shape='pebble',count=3,radius=0.01,velocity=[0,0,-1]}",
        "grains.sample.region=[[-0.02,0,0.005],[0.02,0.04,0.027]]",
        "grains.dice={material='glass',shape='dice',count=3,radius=0.01,velocity=[0,0,-1]}",
        "grains.dice.region=[[-0.02,0.04,0.005],[0.02,0.08,0.027]]",
        "grains.rod={material='glass',lattice={kind='chain',ends=[[0,0.1,0.1],[0,0.2,0.1]],count=3}}",
        "grains.rod.lattice.stiffness=10", "grains.rod.lattice.toughness=1e-4",
        "grains.rod.lattice.velocities=[[0,-1,0],[0,0,0],[0,0,0]]", "contacts.default.rolling_friction=0.1",
        "stages.settle.time_step=2e-3", "stages.settle.duration=0.012", "stages.turn.duration=4e-3"}},
      {"spheres on facets",
       "granular/drum.toml",
       {"solver.max_sweeps=12", "contacts.default.cohesion=1e-3", "contacts.default.cohesion_range=4e-3",
        "walls.drum={facets=[[[0,-1,0],[0,1,0],[1,0,0.2]],[[0,1,0],[0,-1,0],[-1,0,0.2]]]}",
        "grains.sample={material='glass',count=4,radius=0.01,velocity=[0,0,-1]}",
        "grains.sample.region=[[-0.022,0,0.005],[0.022,0.044,0.027]]", "stages.settle.time_step=2e-3",
        "stages.settle.duration=0.012", "stages.turn.duration=4e-3"}},
      {"notched grains",
       "granular/drum.toml",
       {"solver.max_sweeps=12", "cell.periodic.y=[0,0.08]", "contacts.default.restitution=0.9",
        "walls.drum={facets=[[[0,-1,0],[0,1,0],[1,0,0.2]],[[0,1,0],[0,-1,0],[-1,0,0.2]]]}",
        "shapes.pebble={vertices=[[0,0,0],[2,0,1],[0,1,1],[-2,0,1],[0,-1,1],[0,0,0.5]]}",
        "shapes.pebble.faces=[[0,1,2],[0,2,3],[0,3,4],[0,4,1],[5,1,2],[5,2,3],[5,3,4],[5,4,1]]",
        "grains.sample={material='glass',shape='pebble',radius=0.012,velocity=[0,0,-1],angle=[0.3,0.2,0.1]}",
        "grains.sample.positions=[[0,0,0.011],[0.004,0.002,0.021]]",
        "shapes.dice={random_vertices=4,variants=1}",
        "grains.dice={material='glass',shape='dice',radius=0.01,velocity=[0,0,-2]}",
        "grains.dice.positions=[[0,0.003,0.036]]", "stages.settle.time_step=2e-3",
        "stages.settle.duration=0.012", "stages.turn.duration=0.01",
        "stages.turn.contacts.default.restitution=0", "stages.turn.gravity=[0,0,-100]"}},
      {"membrane around spheres",
       "laboratory/triaxial.toml",
       {"solver.max_sweeps=12", "grains.sample.count=17", "walls.mould.cylinder.radius=0.007",
        "grains.sample.region=[[-0.007,-0.007,0],[0.007,0.007,0.018]]", "walls.cap.point=[0,0,0.018]",
        "walls.cap.mass=0.002", "walls.cap.ramp=1e-5", "membrane.radius=0.007",
        "stages.compact.time_step=4e-5", "stages.compact.duration=2.4e-4", "stages.consolidate.duration=2e-4",
        "stages.compress.duration=8e-5"}},
      {"membrane around disks", "granular/biaxial.toml",
       tight_box(2, 14, 0.1, "compress") +
           Overrides{"walls.left.point=[-1,0]", "walls.right={point=[1,0],normal=[-1,0]}",
                     "walls.bottom.point=[0.05,0]", "walls.top.mass=5",
                     "membrane={between=['bottom','top'],radius=0.05,pressure=1e4,stiffness=1e3}"}},
      {"oedometer",
       "laboratory/oedometer.toml",
       {"solver.max_sweeps=12", "grains.sample.count=17", "walls.ring.cylinder.radius=0.008",
        "grains.sample.region=[[-0.008,-0.008,0],[0.008,0.008,0.014]]", "walls.cap.point=[0,0,0.014]",
        "walls.cap.mass=0.002", "walls.cap.ramp=1e-5", "stages.seat.time_step=1e-4",
        "stages.seat.duration=6e-4", "stages.load.duration=2e-4", "stages.unload.duration=2e-4"}},
      {"direct shear",
       "laboratory/direct_shear.toml",
       {"solver.max_sweeps=12", "grains.sample.count=30", "grains.sample.radius=[0.0035,0.0047]",
        "walls.lid.ramp=1e-4", "stages.press.time_step=2e-4", "stages.press.duration=1.4e-3",
        "stages.shear.duration=4e-4"}},
      {"ring shear",
       "laboratory/ring_shear.toml",
       {"solver.max_sweeps=12", "grains.sample.count=24", "grains.sample.radius=[0.008,0.0095]",
        "walls.floor={point=[0,0,0],normal=[0,0,1]}",
        "walls.lid={point=[0,0,0.036],normal=[0,0,-1],mass=0.2,force=2000}", "stages.press.time_step=3e-4",
        "stages.press.duration=2.1e-3", "stages.shear.duration=6e-4",
        "stages.shear.walls.lid={force=2000,torque=[0,0,1],inertia=1e-4}"}},
      {"cyclic shear", "laboratory/cyclic_shear.toml",
       periodic_sample(3, 60, 0.0192) +
           Overrides{"solver.max_sweeps=12", "stages.consolidate.time_step=2e-4",
                     "stages.consolidate.duration=1.2e-3", "stages.forth.cell.shear_rate=80",
                     "stages.back.cell.shear_rate=-160", "stages.back.repeat.times=2", "fields.every=1"}},
      {"footing on polygons",
       "laboratory/footing.toml",
       {"solver.max_sweeps=12", "shapes.gravel.random_vertices=5",
        "grains.bed={material='sand',shape='gravel',count=6,radius=0.01,region=[[-0.035,0],[0.035,0.042]]}",
        "grains.bed.fixed=['spin']",
        "grains.teeth={material='sand',shape='gravel',radius=0.01,positions=[[0,0.053]],held_by='footing'}",
        "walls.footing.facets=[[-0.025,0.05],[0.025,0.05]]", "stages.settle.time_step=8e-3",
        "stages.settle.duration=0.064", "stages.load.duration=0.016"}},
      {"column collapse",
       "laboratory/column_collapse.toml",
       {"solver.max_sweeps=12", "grains.column.count=20", "grains.column.region=[[0,0],[0.025,0.022]]",
        "grains.rough.count=6", "grains.rough.region=[[0,-0.006],[0.04,0]]",
        "walls.gate.facets=[[0.025,0],[0.025,0.1]]", "stages.settle.time_step=4e-3",
        "stages.settle.duration=0.028", "stages.collapse.duration=8e-3"}},
      {"chute",
       "laboratory/chute.toml",
       {"solver.max_sweeps=12", "cell.periodic={x=[0,4],y=[0,3.5]}", "grains.flow.count=36",
        "grains.flow.region=[[0,0,0],[4,3.5,2.8]]", "zones.base.region=[[0,0,0],[4,3.5,1]]",
        "stages.settle.time_step=0.15", "stages.settle.duration=0.75", "stages.start.duration=0.3",
        "stages.flow.duration=0.3", "fields={every=1}", "output.follow=[0,20]"}},
      {"vibrated bed",
       "laboratory/vibrated_bed.toml",
       {"solver.max_sweeps=12", "cell.periodic.x=[0,0.012]", "grains.bed.count=18",
        "grains.bed.region=[[0,0],[0.012,0.007]]", "stages.settle.time_step=2e-3",
        "stages.settle.duration=0.014", "stages.shake.duration=6e-3"}},
      {"growing disks", "granular/biaxial.toml",
       tight_box(2, 16, 0.11, "compress") + Overrides{"stages.compact.grains.sample.growth=1.15"}},
      {"driven disk on a block", "granular/biaxial.toml",
       tight_box(2, 3, 0.054, "compress", 3) + meshed_floor(2) +
           Overrides{"walls.top.mass=0.1", "walls.right.mass=5", "grains.sample.drive.y={force=-1e4}",
                     "grains.sample.fixed=['spin']"}},
      {"driven spheres on a block", "granular/triaxial.toml",
       few_spheres + meshed_floor(3) + Overrides{"grains.sample.fixed=['x','spin']"}},
      {"driven polyhedra", "granular/triaxial.toml",
       tight_box(3, 4, 0.048, "compress", 4) + Overrides{"shapes.dice.regular=6", "grains.sample.shape=dice",
                                                         "grains.sample.fixed=['spin']",
                                                         "grains.sample.drive.z={force=-1e2}"}},
      {"hopper",
       "granular/hopper.toml",
       {"solver.max_sweeps=12", "grains.sample.region=[[-0.06,0],[0.06,0.02]]",
        "grains.sample.source={rate=1500,interval=4e-3}",
        "sinks.below={region=[[-0.02,-1],[0.02,0.006]],interval=4e-3}", "stages.fill.time_step=2e-3",
        "stages.fill.duration=0.014", "stages.discharge.duration=8e-3"}},
      {"wear",
       "tribology/wear.toml",
       {"solver.max_sweeps=12", "cell.periodic.x=[0,8e-6]",
        "grains.body.lattice.region=[[0,0],[8e-6,2.4e-6]]", "grains.body.lattice.corner_stiffness=1e5",
        "grains.body.lattice.toughness=0.1", "grains.body.lattice.held.lower=[[0,0],[8e-6,0]]",
        "grains.upper.radius=0.9e-6", "walls.upper.point=[0,4.7e-6]", "walls.upper.mass=2e-11",
        "contacts.default.cohesion_range=3e-7", "stages.press.time_step=1e-9", "stages.press.duration=5e-9",
        "stages.shear.duration=3e-9"}},
      {"free drift",
       "ice/free_drift.toml",
       {"solver.max_sweeps=12",
        "grains.floe={material='ice',shape='floe',count=2,radius=70,region=[[0,0],[141,290]],velocity=[1,0]}",
        "walls.coast.facets=[[141,-99],[141,400]]", "stages.drift.time_step=10", "stages.drift.duration=80"}},
      {"channel",
       "ice/channel.toml",
       {"solver.max_sweeps=12", "grains.floes.count=4", "grains.floes.radius=40",
        "grains.floes.region=[[0,0],[165,165]]", "grains.floes.velocity=[2,0]",
        "contacts.default={friction=0.7,sticks=true}", "walls.coast.facets=[[165,-99],[166,300]]",
        "stages.drift.time_step=5", "stages.drift.duration=40"}},
      {"percussion 1D",
       "ice/percussion_1d.toml",
       {"solver.max_sweeps=12", "grains.right.lattice.ends=[[6.5,0],[18.5,0]]",
        "grains.loose={material='ice',count=6,radius=0.25,region=[[0,0.25],[1.8,1.45]]}",
        "contacts.default={restitution=0.4,tangential_restitution=0.4,friction=0.3,cohesion=0.1}",
        "contacts.default.cohesion_range=0.2", "stages.collide.time_step=0.02",
        "stages.collide.duration=0.16"}},
      {"percussion 2D",
       "ice/percussion_2d.toml",
       {"solver.max_sweeps=12", "cell={periodic={x=[0,24],y=[0,24]},x.stress=1e6,shear_rate=1}",
        "contacts.default={cohesion=1e3,cohesion_range=3}", "grains.small.velocity=[0,0]",
        "grains.large.lattice.outline=[[1,1],[7,1],[7,6],[1,7]]",
        "grains.small.lattice.outline=[[9,1],[13,2],[9,6]]", "stages.collide.time_step=1e-4",
        "stages.collide.duration=4e-4"}},
      {"lattice fracture",
       "ice/fracture.toml",
       {"solver.max_sweeps=12", "grains.floe.lattice.outline=[[-3,-1.5],[0.1,-1.5],[0.1,1.5],[-3,1.5]]",
        "grains.floe.lattice.toughness=0.01", "contacts.default={cohesion=10,cohesion_range=2}",
        "stages.collide.time_step=1e-4", "stages.collide.duration=6e-4"}},
      {"cracking floes",
       "ice/cracking_floes.toml",
       {"solver.max_sweeps=12", "grains.floes.count=2", "grains.floes.radius=100",
        "grains.floes.region=[[0,0],[205,410]]", "grains.floes.velocity=[20,0]",
        "grains.floes.cracks.smallest_area=2500",
        "contacts.default={friction=0.7,cohesion=1e3,cohesion_range=30}",
        "walls.coast.facets=[[205,-99],[205,600]]", "stages.drift.time_step=0.5", "stages.drift.duration=3"}},
  };
  return scenes;
}

SmallScene small_phase_field() {
  return {"phase field",
          "ice/phase_field.toml",
          {"meshes.floe.cells=[6,6]", "fracture.length=2", "meshes.floe.sets.top.velocity=[1e-4,2e-4]",
           "solver.max_sweeps=5", "stages.pull.duration=2"}};
}

SmallScene several_tiles(int dimension) {
  return {"several tiles", dimension == 2 ? "large/biaxial.toml" : "large/shear.toml",
          periodic_sample(dimension, 2100, dimension == 2 ? 0.92 : 0.253) +
              Overrides{"solver.max_sweeps=9", "solver.tolerance=1e-4", "study={}",
                        "stages=[{time_step=4e-3,duration=8e-3}]"}};
}

Overrides periodic_sample(int dimension, std::int64_t count, double side) {
  const auto size = static_cast<std::size_t>(dimension);
  Overrides changes{fmt::format("grains.sample.count={}", count),
                    fmt::format("grains.sample.region=[[{}],[{}]]", fmt::join(std::vector(size, 0), ","),
                                fmt::join(std::vector(size, side), ","))};
  for (std::size_t i = 0; i < size; ++i)
    changes.push_back(fmt::format("cell.periodic.{}=[0,{}]", "xyz"[i], side));
  return changes;
}

std::string final_hash(Device& device, Scene scene) {
  if (scene.is_structure()) return final_structure_hash(device, scene);
  return scene.dimension == 2 ? final_hash_in<2>(device, std::move(scene))
                              : final_hash_in<3>(device, std::move(scene));
}

}  // namespace riprap
