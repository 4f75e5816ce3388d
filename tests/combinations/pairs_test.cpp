// Every pair of features, in a scene that is made for it.
#include <set>

#include "host/fclib/solve.hpp"
#include "host/files/files.hpp"
#include "host/output/export_step.hpp"
#include "host/scene/limits.hpp"
#include "host/util/text.hpp"
#include "tests/support/mesh_rig.hpp"
#include "tests/support/shape_rig.hpp"
#include "tests/support/thread_communicator.hpp"

namespace riprap::test {

namespace {

// In its settings, NAME is its own name for a table, and the other capitals are the places and speeds of its
// side.
struct Trait {
  enum Kind { body, wall, law, method, other };

  std::string name;
  Kind kind;
  Words settings;
  Words listed_as{};  // in the manual's limits
  int only_in = 0;    // dimension
};

const std::string placed = "material='m',positions=[CENTRE],velocity=VELOCITY";
const std::string come_and_go = "grains that come, go or grow";

const std::vector<Trait> traits{
    {"hull",
     Trait::body,
     {"shapes.NAME.regular=6", "grains.NAME={shape='NAME',radius=0.5,angle=ANGLE," + placed + "}"}},
    {"clump",
     Trait::body,
     {"shapes.NAME.random_spheres=3", "grains.NAME={shape='NAME',radius=0.5," + placed + "}"}},
    {"meshed grain", Trait::body, {"grains.NAME={mesh=32,radius=0.5," + placed + "}"}, {"meshed bodies"}},
    {"mesh",
     Trait::body,
     {"meshes.NAME={material='m',block=CORE,cells=CELLS,velocity=VELOCITY}"},
     {"meshed bodies"}},
    {"lattice",
     Trait::body,
     {"grains.NAME={material='m',velocity=VELOCITY,lattice={kind='chain',ends=ENDS,count=2,stiffness=100,"
      "damping=1,radius=0.25}}"},
     {"lattices"}},
    {"cracks",
     Trait::body,
     {"shapes.NAME.regular=8",
      "grains.NAME={shape='NAME',radius=0.5,cracks={toughness=1e-3,impact_time=0.02,smallest_area=0.15}," +
          placed + "}"},
     {"floes that crack", come_and_go},
     2},
    {"locked spin", Trait::body, {"grains.NAME={fixed=['spin'],radius=0.5," + placed + "}"}},
    {"thickness", Trait::body, {"grains.NAME={thickness=2,radius=0.5," + placed + "}"}, {}, 2},
    {"source",
     Trait::body,
     {"grains.NAME={material='m',count=1,radius=0.45,region=AROUND,velocity=VELOCITY,source={rate=1e3,"
      "interval=0.01}}"},
     {come_and_go}},
    {"sink", Trait::other, {"sinks.NAME={region=BEYOND,interval=0.3}"}, {come_and_go}},
    {"plane", Trait::wall, {"walls.NAME={point=LEVEL,normal=FACING}"}, {"walls"}},
    {"loaded plane", Trait::wall, {"walls.NAME={point=LEVEL,normal=FACING,mass=3,force=1}"}, {"walls"}},
    {"facets", Trait::wall, {"walls.NAME={facets=SHEET}"}, {"walls"}},
    {"loaded facets", Trait::wall, {"walls.NAME={facets=SHEET,mass=3,force=FACING}"}, {"walls"}},
    {"rough wall",
     Trait::wall,
     {"cell.periodic=ALONG", "walls.NAME={point=BENEATH,normal=FACING}",
      "grains.NAME_rough={material='m',wall='NAME',radius=0.5}"},
     {"walls"}},
    {"wind", Trait::other, {"wind={velocity=[3,4],density=1,drag=0.01}"}, {"wind, an ocean or Coriolis"}, 2},
    {"shear", Trait::other, {"cell={periodic=EVERYWHERE,shear_rate=0.1}"}, {"a cell that deforms"}},
    {"bands", Trait::other, {"study={sheared_by='first',colour_bands=2}"}, {"colour bands"}},
    {"heat",
     Trait::other,
     {"materials.m.heat_capacity=1", "materials.m.conductivity=1", "materials.m.thermal_expansion=1e-3",
      "temperature=10"},
     {"heat"}},
    {"friction", Trait::law, {"friction=0.4"}, {"friction in 3D"}},
    {"rolling",
     Trait::law,
     {"friction=0.4", "rolling_friction=0.1"},
     {"friction in 3D", "rolling or twisting friction"}},
    {"restitution", Trait::law, {"restitution=0.5"}},
    {"tangential restitution",
     Trait::law,
     {"restitution=0.5", "tangential_restitution=0.5", "friction=0.4"},
     {"friction in 3D"}},
    {"cohesion", Trait::law, {"cohesion=0.5", "cohesion_range=0.02"}},
    {"sticks", Trait::law, {"sticks=true"}},
    {"linear", Trait::law, {"law='linear'", "stiffness=1e3"}, {"a law with springs"}},
    {"hertz", Trait::law, {"law='hertz'"}, {"a law with springs"}},
    {"hertz-mindlin",
     Trait::law,
     {"law='hertz-mindlin'", "restitution=0.5", "friction=0.4"},
     {"a law with springs", "friction in 3D"}},
    {"twisting",
     Trait::law,
     {"twisting_friction=0.1"},
     {"friction in 3D", "rolling or twisting friction"},
     3},
    {"bridge", Trait::law, {"capillary={surface_tension=0.1,volume=1e-5}"}},
    {"cement",
     Trait::law,
     {"cement={tensile_strength=1,young_modulus=1e3,gap=0.05}"},
     {"cement or cohesive zones"}},
    {"jacobi", Trait::method, {"jacobi"}},
    {"sequential", Trait::method, {"sequential"}, {"the sequential or lemke method"}},
    {"lemke", Trait::method, {"lemke"}, {"the lemke method", "the sequential or lemke method"}},
    {"processes", Trait::other, {}, {"several processes"}},
    {"export", Trait::other, {}, {"--export-step"}},
};

// The rows of its table: one feature, the other, and the reason.
std::vector<Words> limits_in_the_manual() {
  std::vector<Words> rows;
  for (const std::string& line : split(read_text(source_file("docs/limits.md"), {}), '\n')) {
    if (!line.starts_with("| ") || line.starts_with("| This")) continue;
    Words& cells = rows.emplace_back();
    for (std::string cell : split(line.substr(1, line.size() - 2), '|')) {
      std::erase(cell, '`');
      cells.emplace_back(trimmed(cell));
    }
  }
  return rows;
}

bool is_listed(const Trait& one, const Trait& other, int dimension) {
  const auto has = [&](const Trait& trait, const std::string& name) {
    return std::ranges::count(trait.listed_as, name) > 0 && (dimension == 3 || name != "friction in 3D");
  };
  static const std::vector<Words> rows = limits_in_the_manual();
  return std::ranges::any_of(rows, [&](const Words& row) {
    return (has(one, row[0]) && has(other, row[1])) || (has(one, row[1]) && has(other, row[0]));
  });
}

// Two bodies fly at each other, and at a floor and a ceiling if there are any. A third waits far off, for a
// sink.
template <int D>
Scene scene_with(const Trait& left, const Trait& right) {
  const auto at = [](double x, double y, double height) {
    return D == 2 ? fmt::format("[{},{}]", x, height) : fmt::format("[{},{},{}]", x, y, height);
  };
  Words settings{"grains.far={material='m',radius=0.2,positions=[" + at(2.2, 0, 0) + "]}"};
  Words last;  // rough walls' groups
  const bool two_walls = left.kind == Trait::wall && right.kind == Trait::wall;
  for (const Trait* trait : {&left, &right}) {
    const double side = trait == &left ? -1 : 1;
    const double x = 0.5 * side;
    const double height = 0.15 * side;
    const double up = two_walls ? side : -1;  // where its wall is
    const std::vector<std::pair<std::string, std::string>> words{
        {"NAME", trait == &left ? "left" : "right"},
        {"CENTRE", at(x, 0, height)},
        {"VELOCITY", at(-side, 0, up * 0.8)},
        {"ANGLE", D == 2 ? "0.3" : "[0.3,0.2,0.1]"},
        {"CORE", fmt::format("[{},{}]", at(x - 0.4, -0.4, height - 0.4), at(x + 0.4, 0.4, height + 0.4))},
        {"CELLS", at(2, 1, 2)},
        {"ENDS",
         fmt::format("[{},{}]", at(x - 0.2 * side, 0, height - 0.2), at(x + 0.2 * side, 0, height + 0.2))},
        {"AROUND",
         fmt::format("[{},{}]", at(x - 0.46, -0.46, height - 0.46), at(x + 0.46, 0.46, height + 0.46))},
        {"BEYOND", fmt::format("[{},{}]", at(2, -1, -1), at(3, 1, 1))},
        {"LEVEL", at(0, 0, 0.68 * up)},
        {"BENEATH", at(0, 0, 1.68 * up)},
        {"FACING", at(0, 0, -up)},
        {"SHEET", D == 2 ? fmt::format("[[-1.5,{0}],[0.1,{0}],[1.5,{0}]]", 0.68 * up)
                         : fmt::format("[[-1.5,-1,{0}],[1.5,-1,{0}],[1.5,1,{0}],[-1.5,1,{0}]]", 0.68 * up)},
        {"ALONG", D == 2 ? "{x=[-3,3]}" : "{x=[-3,3],y=[-2,2]}"},
        {"EVERYWHERE", D == 2 ? "{x=[-3,3],y=[-3,3]}" : "{x=[-3,3],y=[-3,3],z=[-3,3]}"}};
    // Where both set a law or a method, the second takes over in mid-contact.
    const std::string stage = trait == &right && left.kind == right.kind ? "stages.second." : "";
    if (!stage.empty() && trait->kind == Trait::law)
      settings.push_back(
          stage +
          "contacts.default={law='rigid',restitution=0,tangential_restitution=0,cohesion=0,sticks=false,"
          "capillary=false,cement=false}");
    for (std::string setting : trait->settings + Words(trait->kind != Trait::body ? 1 : 0,
                                                       "grains.NAME={radius=0.5," + placed + "}")) {
      if (!setting.starts_with("grains") && trait->kind == Trait::law)
        setting.insert(0, stage + "contacts.default.");
      if (!setting.starts_with("grains") && trait->kind == Trait::method)
        setting.insert(0, stage + "solver.method=");
      for (const auto& [word, value] : words) {
        for (std::size_t found = 0; (found = setting.find(word)) != std::string::npos;)
          setting.replace(found, word.size(), value);
      }
      (setting.find("_rough") != std::string::npos ? last : settings).push_back(setting);
    }
  }
  return parse_scene(fmt::format(R"(format = 1
dimension = {}
materials.m = {{ density = 1, young_modulus = 1e4, poisson_ratio = 0.3 }}
contacts.default.law = "rigid"
solver = {{ tolerance = 1e-8, max_sweeps = 3000, theta = 1 }}
output.sample_interval = 0.1
stages = [{{ name = "first", time_step = 0.01, duration = 0.2 }}, {{ name = "second", duration = 0.2 }}])",
                                 D),
                     "pair.toml", settings + last);
}

struct Balance {
  double momentum_error = 0;
  double energy_error = 0;  // over the energy at the start
  double dissipation = 0;   // likewise
  double export_error = 0;
  double heat_error = 0;
  Index contacts = 0;  // between the two bodies or with a wall, at the most
};

// Of the bodies, and what they have given the walls.
template <int D>
Vec<D> whole_momentum(const Model<D>& model, const State<D>& state) {
  Vec<D> sum{};
  for (const Grain<D>& grain : state.grains) {
    if (state.owns(grain.id)) sum += (1 / grain.inverse_mass) * grain.velocity;
  }
  communicator().add(sum);
  for (std::size_t m = 0; m < model.scene.meshes.size(); ++m)
    sum += (1 / model.solids.bodies[m].inverse_mass) * state.solids.frames[m].velocity;
  for (const WallState<D>& wall : state.walls) sum += wall.impulse.total;
  return sum;
}

// What the wind and the cell's flow add to it in the next step.
template <int D>
Vec<D> outer_impulse(const Model<D>& model, const State<D>& state) {
  Vec<D> sum{};
  const Vec<D> wind = to_vec<D>(model.scene.fluids[0].velocity);
  const Vec<D> stress = (model.scene.fluids[0].drag * norm(wind)) * wind;
  for (const Grain<D>& grain : state.grains) {
    if (!state.owns(grain.id) || !is_finite(grain.inverse_mass)) continue;
    const double thickness =
        state.shapes.library ? model.scene.groups[state.shapes.forms[grain.id].group].thickness.value_or(1)
                             : 1;
    sum += (1 / grain.inverse_mass) * ((1 / thickness) * stress - state.cell.flow.across(grain.velocity));
  }
  communicator().add(sum);
  for (std::size_t m = 0; m < model.scene.meshes.size(); ++m)
    sum += (1 / model.solids.bodies[m].inverse_mass) * stress;
  return 0.01 * sum;
}

template <int D>
Balance balance_of(const Scene& scene, bool exports) {
  Trial<D> trial(scene);
  Balance balance;
  State<D> state = trial.state();
  Vec<D> expected = whole_momentum(trial.model, state);
  SolvedStep step;
  while (!trial.experiment.finished()) {
    expected += outer_impulse(trial.experiment.model(), state);
    if (exports) trial.experiment.simulation().copy_next_step_to(step);
    trial.experiment.advance();
    const State<D> before = std::exchange(state, trial.state());
    for (std::size_t group = 0; group < state.population.emitted.size(); ++group) {
      if (state.population.emitted[group] > before.population.emitted[group])
        expected += ball_volume<D>(0.45) * to_vec<D>(scene.groups[group].velocity);
    }
    // A sink takes the far grain's momentum with it.
    if (!scene.sinks.empty() && state.population.sinks[0].grains > before.population.sinks[0].grains)
      expected = whole_momentum(trial.experiment.model(), state);
    balance.momentum_error =
        std::max(balance.momentum_error, norm(whole_momentum(trial.experiment.model(), state) - expected));
    if (trial.experiment.last_step().push_moment == 0) continue;
    balance.contacts = std::max(balance.contacts, trial.experiment.last_step().contacts);
    if (!exports) continue;
    const Scratch scratch;
    fclib::Problem problem = fclib::read_problem(scratch.write("step.hdf5", fclib_file(scene, step)));
    std::vector<double> solution;
    for (const StepProblem::Contact& contact : step.problem.contacts) {
      for (const StepProblem::Row& row : contact.rows) solution.push_back(row.solution);
    }
    problem.guess = Eigen::Map<const fclib::Vector>(solution.data(), std::ssize(solution));
    if (problem.guess.norm() > 1e-6)
      balance.export_error = std::max(
          balance.export_error, fclib::solve(problem, {.tolerance = infinity, .from_guess = true}).residual);
  }
  const double energy = largest_size(trial.column("kinetic_energy"));
  balance.energy_error = largest_size(trial.column("energy_error")) / energy;
  balance.dissipation = trial.last("dissipation") / energy;
  if (scene.has_heat()) balance.heat_error = largest_size(trial.column("heat_error")) / energy;
  return balance;
}

}  // namespace

TEST_CASE("the manual prints the list of limits", "[combinations]") {
  std::vector<Words> rows;
  for (const Limit& limit : limits()) rows.push_back({limit.one.name, limit.other.name, limit.reason});
  CHECK(limits_in_the_manual() == rows);
}

TEST_IN_2D_AND_3D("every pair of features runs and keeps momentum and energy, or is among the limits",
                  "[combinations]") {
  for (auto left = traits.begin(); left != traits.end(); ++left) {
    for (auto right = left + 1; right != traits.end(); ++right) {
      if (left->only_in == 5 - D || right->only_in == 5 - D) continue;
      CAPTURE(left->name, right->name);
      const auto has = [&](const char* name) { return left->name == name || right->name == name; };
      const auto checked = [&] {
        Scene scene = scene_with<D>(*left, *right);
        check_limits(scene, {has("processes"), has("export")});
        return scene;
      };
      if (is_listed(*left, *right, D)) {
        if (has("cracks") && right->kind == Trait::law && !has("cement")) {
          CHECK_THAT(checked().warnings.back(), Catch::Contains("can give wrong results"));
        } else {
          CHECK_THROWS_AS(checked(), InputError);
        }
        continue;
      }
      Balance balance;
      Scene scene;
      CHECK_NOTHROW(balance = as_processes(has("processes") ? 2 : 1, [&, read = scene = checked()] {
                      return balance_of<D>(read, has("export"));
                    })[0]);
      CHECK(balance.contacts > 0);
      CHECK(balance.momentum_error < 1e-10);
      // Springs are measured on the state, and their work within the step, so a step's turning shows.
      const bool is_elastic = scene.has_meshes() || scene.has_lattices() || has("linear") || has("hertz");
      CHECK(balance.energy_error < (is_elastic ? 1e-2 : 1e-10));
      CHECK(balance.dissipation > -1e-10);
      CHECK(balance.export_error < 1e-5);
      CHECK(balance.heat_error < 1e-5);
    }
  }
}

}  // namespace riprap::test
