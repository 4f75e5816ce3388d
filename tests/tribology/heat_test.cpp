// Heat in grains, walls and meshes, against closed forms.
#include <numbers>

#include "host/files/files.hpp"
#include "host/output/tables.hpp"
#include "tests/support/mesh_rig.hpp"
#include "tests/support/plain_scene.hpp"
#include "tests/support/thread_communicator.hpp"

namespace riprap::test {
namespace {

constexpr double specific_heat = 800;
constexpr double conductivity = 2;

template <int D>
PlainScene<D> conducting(double duration) {
  PlainScene<D> rig(duration);
  return rig.set("materials.light.heat_capacity", specific_heat)
      .set("materials.light.conductivity", conductivity);
}

// Between two such balls, or one and a rigid wall that conducts perfectly.
template <int D>
double contact_conductance(double force, bool on_wall = false) {
  const double radius = on_wall ? 0.01 : 0.005;
  const double modulus = on_wall ? 1e8 : 5e7;
  const double sides = on_wall ? 1 : 2;
  if (D == 3) return 4 / sides * conductivity * std::cbrt(3 * force * radius / (4 * modulus));
  const double half_width = std::sqrt(4 * force * radius / (std::numbers::pi * modulus));
  return std::numbers::pi * conductivity / (sides * std::log(8 * radius / half_width));
}

template <int D>
double temperature_of(Trial<D>& trial, std::size_t id) {
  return trial.state().shapes.forms.at(id).temperature;
}

template <int D>
PlainScene<D> hot_on_cold(double duration) {
  return conducting<D>(duration)
      .stack("cold", 1)
      .stack("hot", 1, false, 0.02)
      .set("grains.hot.temperature", 393);
}

TEST_IN_2D_AND_3D("two grains relax at the closed-form rate, at any step", "[heat]") {
  const double rate = 2 * contact_conductance<D>(Rig<D>::mass * g) / (Rig<D>::mass * specific_heat);
  const bool in_one_step = GENERATE(false, true);
  const double lives = GENERATE_COPY(0.3, 3.0, in_one_step ? 1e12 : 1e4);
  CAPTURE(lives, in_one_step);
  PlainScene<D> rig = hot_on_cold<D>(in_one_step ? 1e-3 : lives / rate);
  if (in_one_step)
    rig.stepping(1e-3).set("materials.light.heat_capacity", specific_heat * 1e-3 * rate / lives);
  Trial<D> trial(rig.scene());
  const double hot = temperature_of(trial.run(), 1);
  const double cold = temperature_of(trial, 0);
  CHECK(hot - cold == Approx(100 * std::exp(-lives)).epsilon(5e-3).margin(1e-6));
  CHECK(hot + cold == near(393 + 293, 1e-8));
  CHECK(std::ranges::min(trial.column("min_temperature")) >= 293);
  CHECK(trial.last("step") < 1000);
  CHECK(trial.last("walls.floor.normal_force") == near(2 * Rig<D>::mass * g, 1e-6));
}

TEST_CASE("a bed on springs that has come to rest is heated up to a stop in few steps", "[heat]") {
  PlainScene<3> rig =
      conducting<3>(1).stack("g", 1).set("contacts.default", "{law='hertz-mindlin',restitution=0.1}");
  Trial<3> trial(rig.set("stages+", "{stop={mean_temperature=343},walls.floor.temperature=393}").scene());
  CHECK(trial.run().last("time") ==
        near(std::log(2) * Rig<3>::mass * specific_heat / contact_conductance<3>(Rig<3>::mass * g, true),
             0.01));
  CHECK(trial.last("step") < 5000);
}

TEST_IN_2D_AND_3D("a wall's power passes down a column to a cold wall, on any number of processes",
                  "[heat]") {
  constexpr int count = 6;
  constexpr double load = 50;
  const double between = contact_conductance<D>(load);
  const double power = 10 * between;
  PlainScene<D> rig = conducting<D>(1000 * Rig<D>::mass * specific_heat / between);
  rig.weightless()
      .stack("column", count)
      .set("walls.floor.temperature", 300)
      .set("walls.lid", fmt::format("{{point={},normal={},mass=1,force={},heat_rate={}}}",
                                    Rig<D>::vec(0, 0.02 * count), Rig<D>::vec(0, -1), load, power));
  const Scene scene = rig.scene();
  const Series series =
      as_processes(GENERATE(1, 3), [&] { return Trial<D>(scene).run().experiment.history().series; })[0];
  const double lowest = 300 + power / contact_conductance<D>(load, true);
  CHECK(series.column("min_temperature").back() == near(lowest, 1e-5));
  CHECK(series.column("max_temperature").back() == near(lowest + 10 * (count - 1), 1e-5));
  CHECK(series.column("walls.lid.heat_out").back() == near(-power * series.column("time").back(), 1e-6));
  CHECK(largest_size(series.column("heat_error")) < 1e-6 * series.column("walls.floor.heat_out").back());
}

TEST_IN_2D_AND_3D("a block whose friction falls as it heats itself slides as far as the closed form says",
                  "[heat]") {
  // All of its loss stays in it, so c dT = friction g dx.
  constexpr double span = 1e-3;
  PlainScene<D> rig =
      conducting<D>(1).stack("block", 1, true).set("grains.block.velocity", Rig<D>::vec(1, 0));
  Trial<D> trial(rig.set("contacts.default.friction", fmt::format("[[293,0.5],[{},0]]", 293 + span)).scene());
  const double rise = 0.5 / specific_heat;
  CHECK(trial.run().grain().position[0] ==
        near(-specific_heat * span / (0.5 * g) * std::log(1 - rise / span), 0.01));
  CHECK(temperature_of(trial, 0) - 293 == near(rise, 1e-6));
}

TEST_IN_2D_AND_3D("a ball hangs from a wall until a stage heats that past where cohesion holds it",
                  "[heat]") {
  const double weight = Rig<D>::mass * g;
  const auto height_at = [&](double temperature) {
    PlainScene<D> rig = conducting<D>(0.1).stack("ball", 1).set("gravity", Rig<D>::vec(0, g));
    rig.set("contacts.default.cohesion", fmt::format("[[293,{}],[393,0]]", 2 * weight));
    rig.set("stages+", fmt::format("{{duration=0.1,walls.floor.temperature={}}}", temperature));
    return Trial<D>(rig.scene()).run().grain().position[D - 1];
  };
  // The contact is as hot as the mean of its sides.
  CHECK(height_at(391) == near(0.01, 1e-4));
  CHECK(height_at(395) > 0.04);
}

TEST_IN_2D_AND_3D("a contact's loss is shared by its materials' effusivities", "[heat]") {
  PlainScene<D> rig = conducting<D>(0.01).weightless().stack("a", 1, false, 1).stack("b", 1, false, 1.021);
  rig.set("materials.other", "{density=2500,heat_capacity=800,conductivity=18}")
      .set("materials.light", "{density=2500,heat_capacity=800,conductivity=2}");
  Trial<D> trial(rig.set("grains.b.material", "other").set("grains.b.velocity", Rig<D>::vec(0, -4)).scene());
  const double rise = 4.0 * 4 / 4 / specific_heat;
  CHECK(temperature_of(trial.run(), 0) - 293 == near(rise / 4, 1e-6));
  CHECK(temperature_of(trial, 1) - 293 == near(3 * rise / 4, 1e-6));
  CHECK_THAT(warnings_in(trial),
             Catch::Contains("materials.other.young_modulus") && Catch::Contains("pass no heat"));
}

TEST_IN_2D_AND_3D("a lattice conducts as the solid that it stands for", "[heat]") {
  const auto box = [](double low, double high) {
    return D == 2 ? fmt::format("[[0,{}],[0.1,{}]]", low, high)
                  : fmt::format("[[0,0,{}],[0.1,0.1,{}]]", low, high);
  };
  PlainScene<D> rig = conducting<D>(1e6).weightless().stepping(2.5e5).set("solver.theta", 1);
  rig.set("cell.periodic", D == 2 ? "{x=[0,0.1]}" : "{x=[0,0.1],y=[0,0.1]}")
      .set("grains.body", fmt::format("{{material='light',lattice={{kind='delaunay',spacing=0.016,stiffness="
                                      "1e-6,region={},held={{floor={},lid={}}}}}}}",
                                      box(1, 1.1), box(1, 1), box(1.1, 1.1)))
      .set("walls.floor.temperature", 293)
      .set("walls.lid",
           fmt::format("{{point={},normal={},temperature=303}}", Rig<D>::vec(0, 2), Rig<D>::vec(0, -1)));
  Trial<D> trial(rig.scene());
  const std::vector<double> out = trial.run().column("walls.floor.heat_out");
  // Voronoi faces are exact in 2D. In 3D they are estimated.
  CHECK((out[4] - out[3]) / 2.5e5 ==
        near(conductivity * (D == 2 ? 0.1 : 0.01) * 10 / 0.1, D == 2 ? 0.02 : 0.05));
}

template <int D>
MeshRig<D>& conducting_block(MeshRig<D>& rig, int along = 2, int upwards = 2) {
  return rig.block("body", {{{0, 0}}, {{1, 1}}}, along, upwards)
      .set("materials.unit.heat_capacity", 1e6)
      .set("materials.unit.conductivity", 2)
      .damped();
}

TEST_IN_2D_AND_3D("heat enters a meshed slab as Fourier's series says", "[heat]") {
  const bool simplices = GENERATE(false, true);
  MeshRig<D> rig;
  conducting_block(rig, 1, 40).simplices(simplices).set("meshes.body.sets.bottom.temperature", 393);
  Trial<D> trial(rig.set("stages.only.duration", 1e5).scene());
  double left = 0;
  for (int odd = 1; odd < 20; odd += 2) {
    const double wave = odd * std::numbers::pi / 2;
    left += 2 / (wave * wave) * std::exp(-wave * wave * 2e-6 * 1e5);
  }
  CHECK(trial.run().last("mean_temperature") - 293 == near(100 * (1 - left), 2e-3));
  CHECK(trial.last("meshes.body.sets.bottom.heat_out") == near(-trial.last("heat_stored"), 1e-6));
}

TEST_IN_2D_AND_3D("a flux through a mesh gives a straight profile", "[heat]") {
  MeshRig<D> rig;
  conducting_block(rig, 3, 3)
      .set("meshes.body.sets.bottom.temperature", 293)
      .set("meshes.body.sets.top.heat_flux", 30);
  Trial<D> trial(rig.rollers().lasting(1e8, 1e8).scene());
  for (const NodeFields<D>& node : node_fields(trial.model.solids, trial.run().state().solids, 0))
    CHECK(node.temperature == near(293 + 30 * node.position[D - 1] / 2, 1e-6));
}

TEST_IN_2D_AND_3D("a heated mesh expands freely, or bears the closed form's stress, in few steps", "[heat]") {
  const bool is_clamped = GENERATE(false, true);
  MeshRig<D> rig;
  conducting_block(rig)
      .rollers()
      .set("materials.unit.thermal_expansion", 1e-5)
      .set("meshes.body.sets.all.heat_rate", 1e4);
  if (D == 2) rig.set("meshes.body.plane", "stress");
  if (is_clamped) rig.set("meshes.body.sets.top.fixed", "['" + MeshRig<D>::up_name() + "']");
  Trial<D> trial(rig.set("stages.only.duration", 1e4)
                     .set("stages+", "{duration=10,meshes.body.sets.all.heat_rate=0}")
                     .scene());
  CHECK(trial.run().last("mean_temperature") == near(393, 1e-6));
  const ElementFields<D> fields = elements_of(trial)[0];
  CHECK(fields.stress[D - 1] == Approx(is_clamped ? -unit_modulus * 1e-3 : 0).margin(1e-3));
  CHECK(fields.strain[0] == near(is_clamped ? 1.3e-3 : 1e-3, 1e-3));
  CHECK(fields.strain[D == 2 ? 2 : 1] == near(fields.strain[0], 1e-3));
  CHECK(largest_size(trial.column("energy_error")) < 1e-9 * unit_modulus * 1e-6);
  CHECK(trial.last("step") < 2000);
}

TEST_CASE("a temperature that takes hold of a mesh at once keeps the balance of energy", "[heat]") {
  MeshRig<2> rig;
  conducting_block(rig)
      .rollers()
      .set("materials.unit.thermal_expansion", 1e-5)
      .set("meshes.body.sets.all.temperature", 393);
  Trial<2> trial(rig.set("stages.only.duration", 10)
                     .set("stages+", "{duration=10,meshes.body.sets.all.temperature=493}")
                     .scene());
  CHECK(elements_of(trial.run())[0].strain[0] == near(1.3 * 2e-3, 1e-3));
  CHECK(largest_size(trial.column("energy_error")) < 1e-9 * trial.last("work_of_expansion"));
}

TEST_CASE("a shear that is still heating up says so, unless it is insulated", "[heat]") {
  PlainScene<2> rig = conducting<2>(1).stack("block", 1, true).set("grains.block.fixed", "['x']");
  rig.set("walls.floor.velocity", "[0.1,0]").set("study.sheared_by", "only");
  Trial<2> insulated(rig.scene());
  CHECK_THAT(warnings_in(insulated.run()), !Catch::Contains("temperature is not steady"));
  Trial<2> cooled(rig.set("walls.floor.temperature", 293).scene());
  CHECK_THAT(warnings_in(cooled.run()), Catch::Contains("temperature is not steady"));
}

TEST_CASE("the slices' heating adds up to the dissipation, and the temperatures are written", "[heat]") {
  const Scratch scratch;
  PlainScene<2> rig =
      conducting<2>(0.3).set("cell.periodic.x", "[0,0.2]").set("output.sample_interval", 0.0123);
  rig.set("grains.g", "{material='light',count=40,radius=[0.008,0.012],region=[[0,0],[0.2,0.2]]}");
  Trial<2> trial(rig.set("walls.lid", "{point=[0,0.2],normal=[0,-1]}").scene());
  const Series& profiles = trial.run().experiment.history().profiles;
  const double volume = 0.2 * (profiles.at(1, "height") - profiles.at(0, "height"));
  double made = 0;
  for (std::size_t k = 0; k < profiles.rows.size(); ++k)
    made += profiles.at(k, "heating") * profiles.at(k, "interval") * volume;
  CHECK(made == near(trial.last("dissipation"), 1e-3));
  CHECK(trial.last("heat_stored") == near(trial.last("dissipation"), 1e-5));

  const State<2> state = trial.state();
  write_state_tables<2>(scratch / "", {trial.model, state, trial.experiment.history()});
  Trial<2> next(rig.set("grains.g", "{material='light',file='" + scratch / "grains.csv" + "'}").scene());
  CHECK(temperature_of(next, 7) == temperature_of(trial, 7));
  CHECK(temperature_of(next, 7) > 293);
}

TEST_CASE("a scene's faults of heat are named", "[heat]") {
  const auto fault_of = [](PlainScene<2> rig, const std::string& key, const std::string& value) {
    try {
      Trial<2> trial(rig.stack("g", 1).set(key, value).scene());
      return warnings_in(trial.run());
    } catch (const InputError& error) {
      return std::string(error.what());
    }
  };
  using Catch::Contains;
  const PlainScene<2> cold(1);
  const PlainScene<2> warm = conducting<2>(1);
  CHECK_THAT(fault_of(cold, "walls.floor.temperature", "300"),
             Contains("walls.floor.temperature: needs heat"));
  CHECK_THAT(fault_of(cold, "contacts.default.friction", "[[0,1],[9,0]]"),
             Contains("needs materials with a `conductivity`"));
  CHECK_THAT(fault_of(cold, "materials.light.conductivity", "1"), Contains("heat_capacity"));
  CHECK_THAT(fault_of(cold, "materials.m", "{conductivity=1,heat_capacity=1}"),
             Contains("materials.light.conductivity: missing"));
  CHECK_THAT(fault_of(warm, "contacts.default.friction", "[[9,1],[0,0]]"),
             Contains("temperatures that increase"));
  CHECK_THAT(fault_of(warm, "walls.w", "{facets=[[1,0],[2,0]],heat_flux=1}"), Contains("give a `heat_rate`"));
  CHECK_THAT(fault_of(warm, "walls.w", "{facets=[[1,0],[2,0]],heat_rate=1}"),
             Contains("gave only 0 % of its heat"));
  CHECK_THAT(fault_of(warm, "walls.w", "{facets=[[1,0],[2,0]],heat_rate=1,temperature=1}"),
             Contains("only one of"));
  CHECK_THAT(fault_of(warm, "walls.floor.heat_rate", "-1e9"), Contains("below absolute zero"));
  CHECK_THAT(fault_of(warm, "walls.floor.temperature", "20"), Contains("so it starts at 293"));
  CHECK_THAT(fault_of(warm, "materials.light.thermal_expansion", "1e-5"), Contains("only meshes expand"));
  CHECK_THAT(fault_of(warm, "stages.only.grains.g.growth", "1.1"), Contains("cannot be used with heat"));
}

}  // namespace
}  // namespace riprap::test
