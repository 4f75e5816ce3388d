// Rough first bodies, those that wear in 3D, and fretting.
#include <complex>
#include <numbers>

#include "host/files/files.hpp"
#include "tests/support/mesh_rig.hpp"
#include "tests/support/plain_scene.hpp"

namespace riprap::test {
namespace {

template <int D>
PlainScene<D> periodic_floor(double duration, double period = 0.2) {
  PlainScene<D> rig(duration);
  return rig.set("cell.periodic",
                 fmt::format(fmt::runtime(D == 2 ? "{{x=[0,{0}]}}" : "{{x=[0,{0}],y=[0,{0}]}}"), period));
}

// In millimetres, with two waves along 200, around a height of 7.
template <int D>
std::string wavy_survey(const Scratch& scratch) {
  std::string text = D == 2 ? "x,height\n" : "x,y,z\n";
  for (int k = 0; k < (D == 2 ? 20 : 20 * 4); ++k)
    text += fmt::format("{},{}{}\n", 500 + 10 * (k % 20), D == 2 ? "" : fmt::format("{},", 50 * (k / 20)),
                        7 + 4 * std::sin(std::numbers::pi * k / 5));
  return fmt::format("{{file='{}',scale=1e-3}}", scratch.write("survey.csv", text));
}

double result_of(const Findings& findings, const std::string& name) {
  Series results;
  results.append(findings.results);
  return results.at(0, name);
}

TEST_IN_2D_AND_3D("a spectrum gives its height and its Hurst exponent", "[tribology]") {
  PlainScene<D> rig = periodic_floor<D>(0, 1).stack("g", 1, false, 1);
  const Scene scene = rig.set("walls.floor.roughness", "{rms=0.01,hurst=0.7,wavelengths=[0.1,0.5]}").scene();
  const std::vector<std::vector<Triple>> facets = scene.walls[0].facets.value_or(FacetSpec{}).lines;
  const auto amplitude = [&](double waves) {
    std::complex<double> sum;
    for (const std::vector<Triple>& facet : facets)
      sum += std::polar(1.0, 2 * std::numbers::pi * waves * facet[0][0]) * facet[0][D - 1];
    return std::abs(sum);
  };
  double squares = 0;
  for (const std::vector<Triple>& facet : facets) squares += facet[0][D - 1] * facet[0][D - 1];
  CHECK(std::sqrt(squares / static_cast<double>(facets.size())) == near(0.01, 1e-9));
  CHECK(amplitude(8) / amplitude(2) == near(std::pow(4, -0.7 - (D - 1) / 2.0), 1e-6));
  CHECK(amplitude(1) + amplitude(11) < 1e-9 * amplitude(2));
}

TEST_IN_2D_AND_3D("a measured surface shapes a wall, a mesh and a lattice, and its scene needs no file",
                  "[tribology]") {
  const Scratch scratch;
  const std::string survey = wavy_survey<D>(scratch);
  const auto box = [](double low) {
    return D == 2 ? fmt::format("[[0,{}],[0.2,{}]]", low, low + 0.1)
                  : fmt::format("[[0,0,{}],[0.2,0.2,{}]]", low, low + 0.1);
  };
  PlainScene<D> rig = periodic_floor<D>(0).set("walls.floor.roughness", survey);
  rig.set(
      "grains.g",
      fmt::format(
          "{{material='light',lattice={{kind='delaunay',spacing=0.03,stiffness=1,region={},roughness={}}}}}",
          box(1), survey));
  rig.set("meshes.m", fmt::format("{{material='light',block={},cells={},roughness={}}}", box(2),
                                  D == 2 ? "[20,1]" : "[20,1,1]", survey));
  const std::string text = rig.set("meshes.m.roughness.on", "bottom").scene().resolved_text;
  std::filesystem::remove(scratch / "survey.csv");
  const Trial<D> trial(parse_scene(text, "scene.toml"));
  const auto wave = [](double x) { return 0.004 * std::sin(2 * std::numbers::pi * x / 0.1); };
  for (const Vec<D>& corner : trial.model.library->wall_corners[0])
    CHECK(corner[D - 1] == Approx(wave(corner[0])).margin(1e-12));
  for (const Vec<3>& node : trial.model.solids.mesh_of(0).nodes)
    CHECK(node[D - 1] == Approx(node[D - 1] < 2.05 ? 2 - wave(node[0]) : 2.1).margin(1e-12));
  int on_top = 0;
  for (const Grain<D>& node : trial.start.grains) {
    CHECK(node.position[D - 1] < 1.1 + wave(node.position[0]) + 3e-4);
    on_top += node.position[D - 1] > 1.1 + wave(node.position[0]) - 3e-4 ? 1 : 0;
  }
  CHECK(on_top >= (D == 2 ? 5 : 15));
}

TEST_CASE("a measured surface that does not fit its period is refused, or warned of", "[tribology]") {
  const Scratch scratch;
  const auto read = [&](const std::string& text, const std::string& more = "") {
    return periodic_floor<2>(0, 4)
        .stack("g", 1, false, 9)
        .set("walls.floor.roughness", "{file='" + scratch.write("p.csv", text) + "'" + more + "}")
        .scene();
  };
  const std::string tilted = "x,height\n0,0\n1,1\n2,2\n3,3\n";
  CHECK_THAT(read(tilted).warnings.at(0), Catch::Contains("match_ends"));
  CHECK(read(tilted, ",match_ends=true").warnings.empty());
  CHECK_THAT(read("x,height\n0,0\n1,1\n2,0\n3,1\n4,0\n5,1\n").warnings.at(0),
             Catch::Contains("only the first 4 of its 5"));
  CHECK_THROWS_WITH(read(tilted, ",scale=0.1"), Catch::Contains("`scale` converts"));
  CHECK_THROWS_WITH(read(tilted, ",scale=1e6"), Catch::Contains("`scale` converts"));
  CHECK_THROWS_WITH(read(tilted + "3,4\n"), Catch::Contains("p.csv:6") && Catch::Contains("an earlier row"));
  CHECK_THROWS_WITH(read("x,depth\n0,0\n"), Catch::Contains("height"));
}

TEST_CASE("a roughness that falls between a surface's points is warned of", "[tribology]") {
  const Scratch scratch;
  const auto warnings_with = [&](const std::string& key, const std::string& value) {
    PlainScene<2> rig =
        periodic_floor<2>(0).stack("g", 1, false, 9).set("walls.floor.roughness", wavy_survey<2>(scratch));
    rig.set("meshes.m",
            "{material='light',block=[[0,2],[0.2,2.1]],cells=[40,1],roughness={rms=1e-3,wavelengths=[0.02,0."
            "05]}}");
    return fmt::format("{}", fmt::join(rig.set(key, value).scene().warnings, ""));
  };
  CHECK(warnings_with("walls.floor.roughness.spacing", "0.02").empty());
  CHECK_THAT(warnings_with("walls.floor.roughness.spacing", "0.05"), Catch::Contains("too far apart"));
  CHECK_THAT(warnings_with("meshes.m.cells", "[5,1]"),
             Catch::Contains("meshes.m.roughness") && Catch::Contains("too far apart"));
}

TEST_CASE("a ball that falls exactly on a summit of nearly level facets stops there", "[tribology]") {
  const Scratch scratch;
  std::string map = "x,y,height\n";
  for (int i = 0; i < 20; ++i) {
    for (int j = 0; j < 12; ++j)
      map +=
          fmt::format("{:.10g},{:.10g},{:.10g}\n", 0.005 * i, 0.05 * j / 12,
                      2e-3 * std::sin(std::numbers::pi * i / 10) + 1e-3 * std::cos(std::numbers::pi * j / 6));
  }
  const double radius = GENERATE(2e-4, 2e-3);
  PlainScene<3> rig = periodic_floor<3>(0.05).set("cell.periodic", "{x=[0,0.1],y=[0,0.05]}");
  rig.set("walls.floor.roughness", "{file='" + scratch.write("map.csv", map) + "'}");
  Trial<3> trial(
      rig.set("grains.g", fmt::format("{{material='light',radius={},positions=[[0.025,0,0.006]]}}", radius))
          .scene());
  CHECK(trial.run().last("grains.g.z") == Approx(3e-3 + radius).margin(2e-3 * radius));
}

TEST_IN_2D_AND_3D("a meshed pad under a constant pressure gives its friction, sliding or fretting",
                  "[tribology]") {
  const bool frets = GENERATE(false, true);
  MeshRig<D> rig;
  rig.block("pad", {{{0, 0}}, {{1, 0.25}}}, 2, 1).floor().damped().set("contacts.default.friction", 0.3);
  rig.set("meshes.pad.sets.top", "{pressure=1,fixed=['x']}").set("stages.only.duration", 1);
  const std::string ramp = frets ? ",ramp.velocity.frequency=1" : "";
  rig.set("stages+", "{name='rub',duration=4,meshes.pad.sets.top={pressure=1,velocity.x=0.1" + ramp + "}}");
  Trial<D> trial(rig.set("study", "{sheared_by='rub',steady_from=1}").scene());
  CHECK(std::abs(result_of(findings_in(trial.run()), "friction")) == near(0.3, 0.01));
}

TEST_CASE("a shear whose friction cannot be measured says so", "[tribology]") {
  PlainScene<3> rig(2);
  rig.stack("block", 1, true).set("grains.block.fixed", "['x','y']").set("study.sheared_by", "only");
  rig.set("walls.floor.velocity", "[0.01,0.01,0]").set("walls.floor.ramp.frequency", 1);
  Trial<3> oblique(rig.scene());
  CHECK_THAT(warnings_in(oblique.run()), Catch::Contains("a part along y"));
  Trial<3> unloaded(rig.weightless().set("walls.floor.velocity", "[0.01,0,0]").scene());
  CHECK_THAT(warnings_in(unloaded.run()),
             Catch::Contains("no net normal force") && !Catch::Contains("along y"));
}

TEST_CASE("driving a profile gives what driving the other body backwards gives, over many periods",
          "[tribology]") {
  const Scratch scratch;
  const auto findings_with = [&](double floor, double lid) {
    PlainScene<2> rig =
        periodic_floor<2>(2).weightless().set("walls.floor.roughness", wavy_survey<2>(scratch));
    rig.set("walls.floor.velocity", Rig<2>::vec(floor, 0))
        .set("study", "{sheared_by='only',steady_from=0.4}");
    // One ball that cannot roll goes along with the lid, over the waves.
    rig.set("grains.g",
            fmt::format(
                "{{material='light',radius=0.04,positions=[[0.05,0.05]],fixed=['spin'],drive.x.velocity={}}}",
                lid));
    Trial<2> trial(
        rig.set("walls.lid",
                fmt::format("{{point=[0,0.09],normal=[0,-1],mass=1,pressure=1e4,velocity=[{},0]}}", lid))
            .scene());
    return findings_in(trial.run());
  };
  const double of_profile = result_of(findings_with(0.5, 0), "friction");
  CHECK(of_profile > 0.3);
  CHECK(of_profile < 0.36);
  const Findings backwards = findings_with(0, -0.5);
  CHECK(result_of(backwards, "friction") == near(of_profile, 5e-3));
  CHECK_THAT(fmt::format("{}", fmt::join(backwards.warnings, "")), !Catch::Contains("reverses"));
  CHECK(result_of(findings_with(0, 0.5), "friction") == near(of_profile, 0.02));
}

TEST_CASE("a lattice in 3D has the mass of its box, and is about as stiff as its bonds would be in the mean",
          "[tribology]") {
  const bool is_periodic = GENERATE(false, true);
  PlainScene<3> rig = is_periodic ? periodic_floor<3>(0) : PlainScene<3>(0);
  Trial<3> trial(rig.set("grains.g",
                         "{material='light',lattice={kind='delaunay',spacing=0.025,stiffness=100,region=[[0,"
                         "0,1],[0.2,0.2,1.1]]}}")
                     .scene());
  CHECK(trial.last("grains.g.mass") == near(2500 * 0.2 * 0.2 * 0.1, 1e-9));
  CHECK(trial.last("fragments") == 1);
  double sum = 0;
  int across = 0;
  for (const Bond& bond : trial.start.lattice.bonds) {
    sum += bond.stiffness * bond.length * bond.length;
    across +=
        norm(trial.start.grains[bond.a].position - trial.start.grains[bond.b].position) > 1.001 * bond.length
            ? 1
            : 0;
  }
  CHECK(sum / (6 * 0.2 * 0.2 * 0.1) == near(100 / (2 * 0.025), 0.01));
  CHECK((across > 0) == is_periodic);
}

TEST_CASE(
    "a sink that is asked to takes loose fragments whole, with their heat, and leaves those that are held",
    "[tribology]") {
  const bool takes_fragments = GENERATE(false, true);
  PlainScene<2> rig(0.01);
  const auto chain = [](double x, const std::string& held) {
    return fmt::format(
        "{{material='light',temperature=303,lattice={{kind='chain',ends=[[{0},1],[{0},1.2]],count=3,"
        "stiffness=1,node_mass=2{1}}}}}",
        x, held);
  };
  rig.weightless().set("materials.light.heat_capacity", 5).set("materials.light.conductivity", 1e-9);
  rig.set("grains.loose", chain(0, "")).set("grains.tied", chain(1, ",held.floor=[[1,1],[1,1]]"));
  Trial<2> trial(
      rig.set("sinks.s", fmt::format("{{region=[[-9,0],[9,9]],fragments={}}}", takes_fragments)).scene());
  CHECK(trial.run().last("sinks.s.mass") == (takes_fragments ? 6 : 0));
  CHECK(trial.last("trapped_mass") == (takes_fragments ? 0 : 6));
  CHECK(trial.last("bonds") == (takes_fragments ? 2 : 4));
  CHECK(trial.last("heat_carried_off") == near(takes_fragments ? 6 * 5 * 10 : 0, 1e-9));
  CHECK(std::abs(trial.last("heat_error")) < 1e-9);
}

TEST_IN_2D_AND_3D("a block in full slip gives its own friction from its fretting loops", "[tribology]") {
  enum Route { floor_on_a_sine, block_on_a_cosine, block_by_stages };
  const Route route = GENERATE(floor_on_a_sine, block_on_a_cosine, block_by_stages);
  CAPTURE(route);
  const double speed = 0.01;
  PlainScene<D> rig(route == block_by_stages ? 0.5 : 6);
  rig.stack("block", 1, true).set("study.sheared_by", "only");
  if (route == floor_on_a_sine) {
    rig.set("grains.block.fixed", "['x']")
        .set("walls.floor.velocity", Rig<D>::vec(speed, 0))
        .set("walls.floor.ramp.frequency", 1);
  } else if (route == block_on_a_cosine) {
    rig.set("grains.block.drive.x", "{velocity=0.01,ramp={frequency=1,phase=1.5707963}}");
  } else {
    rig.set("stages.only.grains.block.drive.x.velocity", speed)
        .set("stages+",
             "{name='back',duration=0.5,grains.block.drive.x.velocity=-0.01,repeat={from='only',times=6}}");
  }
  Trial<D> trial(rig.scene());
  const Findings findings = findings_in(trial.run());
  CHECK(result_of(findings, "friction") == near(0.3, 2e-3));
  CHECK(result_of(findings, "fretting_amplitude") ==
        near(route == block_by_stages ? speed / 4 : speed / (2 * std::numbers::pi), 1e-3));
  CHECK(findings.loops.rows.size() == (route == block_on_a_cosine ? 5 : 6));
  CHECK(findings.warnings.empty());
}

TEST_CASE("a layer that is fretted by a table of speeds has the friction of its loops", "[tribology]") {
  std::vector<std::string> points;
  for (int k = 0; k <= 40; ++k)
    points.push_back(fmt::format("[{},{}]", 1e-7 * k, std::sin(std::numbers::pi * k / 10)));
  Trial<2> trial(read_scene(
      source_file("scenes/tribology/fretting.toml"),
      {"cell.periodic.x=[0,9e-6]", "grains.layer.count=60", "grains.layer.region=[[0,1.2e-6],[9e-6,11.5e-6]]",
       "solver.accuracy=2e-3", "stages.shear.duration=4e-6",
       fmt::format("stages.shear.walls.lower.ramp=[{}]", fmt::join(points, ","))}));
  const Findings findings = findings_in(trial.run());
  const Series last = trial.experiment.history().series.where("time", 2.401e-6, infinity);
  // The drag, weighted by the speed.
  double work = 0;
  double way = 0;
  for (std::size_t k = 1; k < last.rows.size(); ++k) {
    const double step =
        last.at(k, "walls.lower.displacement_x") - last.at(k - 1, "walls.lower.displacement_x");
    work -= step * last.at(k, "walls.lower.force_x");
    way += std::abs(step);
  }
  CHECK(result_of(findings, "friction") == near(work / way / (100e6 * 9e-6 * 1e-3), 0.03));
  CHECK(result_of(findings, "friction") > 0.1);
}

}  // namespace
}  // namespace riprap::test
