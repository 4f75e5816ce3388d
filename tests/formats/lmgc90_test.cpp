#include "host/measures/shape_views.hpp"
#include "tests/support/datbox_rig.hpp"

namespace riprap::test {

namespace {

using Plane = DatboxRig<2>;
using Space = DatboxRig<3>;

// Around the corners of its faces.
template <int D>
Box<D> bounds_of_grain(Trial<D>& trial, std::size_t id = 0) {
  Box<D> box;
  each_piece(
      trial.start, trial.start.grains.at(id), [](const Vec<D>&, double) {},
      [&](const std::vector<Vec<D>>& corners) {
        for (const Vec<D>& corner : corners) box.include(corner);
      });
  return box;
}

// Of DOF.INI in 3D: at rest, with these axes.
std::vector<Numbers> turned_to(const Numbers& a, const Numbers& b, const Numbers& c) {
  return {{0, 0, 0}, {0, 0, 0}, {0, 0, 0}, {0, 0, 0}, a, b, c};
}

const std::string square_contactor =
    contactor("POLYG", {}, {{-0.5, -0.5}, {0.5, -0.5}, {0.5, 0.5}, {-0.5, 0.5}});

}  // namespace

TEST_CASE("a DATBOX becomes a scene with its bodies, drives and laws, and a list of the rest", "[lmgc90]") {
  Plane rig;
  fill_with_a_box(rig);
  Trial<2> trial(rig.scene());
  CHECK_THAT(rig.notes, Catch::Contains("pass through each other"));
  CHECK_THAT(trial.model.scene.warnings.at(0), Catch::Contains("tangential_restitution = 0.9 is left out"));
  CHECK(trial.run().last("time") == near(0.3, 1e-12));
  const double lid = 70 + 10 * 2 * ball_volume<2>(1);
  CHECK(trial.last("walls.body4.normal_force") ==
        near(lid + 10 * 2 * (ball_volume<2>(0.5) + 0.5 + 2 * ball_volume<2>(0.25)), 1e-6));
  CHECK(trial.column("walls.body5.normal_force")[50] == near(lid - 70 * 0.505, 1e-6));
  // The rectangle lies on its long side, and slides v^2 / (2 mu g).
  CHECK(trial.grain(1).position[0] == near(4 + 0.2 * 0.2 / 8, 1e-6));
  CHECK(trial.grain(1).position[1] == near(0.25, 1e-6));
}

TEST_CASE("LMGC90's frames are read by their place, whatever their labels, and turn a localframe",
          "[lmgc90]") {
  Space rig;
  rig.body({2, 0, 0}, contactor("SPHER", {0.1}))
      .start({{0, 0, 0}, {0, 0, 0}, {-10, 0, 0}, {0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}});
  const std::string slab = contactor("PLANx", {5, 5, 0.1});
  SECTION("in DOF.INI") {
    rig.body({0, 0, 0}, slab).start(turned_to({0, 1, 0}, {0, 0, 1}, {1, 0, 0})).drive();
  }
  SECTION("in the contactor, with a shift") {
    rig.body({-1, 0, 0}, slab + std::string(29, ' ') + "localframe\n" + lmgc_line("", {0, 1, 0}) +
                             lmgc_line("", {0, 0, 1}) + lmgc_line("", {1, 0, 0}) + lmgc_line("", {1, 0, 0}))
        .drive();
  }
  Trial<3> trial(rig.law("IQS_CLB", {{0}}, {"SPHER"}, {"PLANx"}).scene());
  CHECK(trial.run().grain().position[0] == near(0.2, 1e-6));
  CHECK(trial.grain().position[2] == near(-0.45, 1e-6));
}

TEST_CASE("LMGC90's shapes turn about their centroid", "[lmgc90]") {
  Plane plane;
  plane.body({0, 0, 0}, contactor("POLYG", {}, {{9, 0}, {11, 0}, {11, 1}, {9, 1}}))
      .start({{0, 0, 0.5}, {0, 0, 3}});
  Trial<2> flat(plane.scene());
  CHECK(norm(flat.grain().position - Vec<2>{{10, 0.5}}) < 1e-12);
  CHECK(norm(flat.grain().velocity) < 1e-12);
  CHECK(bounds_of_grain(flat).high[1] == near(0.5 + std::sin(0.5) + 0.5 * std::cos(0.5), 1e-9));

  Space space;
  space.body({0, 0, 1}, brick({9, 0, 0}, {13, 2, 1})).start(turned_to({0, 1, 0}, {-1, 0, 0}, {0, 0, 1}));
  Trial<3> solid(space.scene());
  CHECK(norm(bounds_of_grain(solid).low - Vec<3>{{10, -1, 1}}) < 1e-9);
  CHECK(norm(bounds_of_grain(solid).high - Vec<3>{{12, 3, 2}}) < 1e-9);
}

TEST_CASE("a polyhedron of LMGC90 that is not convex keeps its hollow", "[lmgc90]") {
  Space rig;
  // Two tetrahedra on the triangle 1, 2, 3. The line between their tips passes outside it.
  rig.body({0, 0, 0}, polyhedron({{0, 0, 0}, {2, 0, 0}, {0, 1, 0}, {2, 2, 1}, {2, 2, -1}},
                                 {{1, 2, 4}, {2, 3, 4}, {3, 1, 4}, {1, 2, 5}, {2, 3, 5}, {3, 1, 5}}));
  CHECK(1 / Trial<3>(rig.scene()).grain().inverse_mass == near(2 * 2.0 / 3, 1e-9));
  rig.start(turned_to({0, 1, 0}, {-1, 0, 0}, {0, 0, 1}));
  CHECK_THROWS_WITH(rig.scene(), Catch::Contains("LMGC90 picks principal axes"));
}

TEST_CASE("LMGC90's clusters become one grain, with the mass and the inertia that it gives them",
          "[lmgc90]") {
  SECTION("bricks that touch or overlap") {
    const double start = GENERATE(1.0, 0.5);
    Space rig;
    rig.body({0, 0, 0}, brick({0, 0, 0}, {1, 1, 3}) + brick({start, 0.25, 2}, {4, 1, 3})).drive("", "3");
    rig.body({3, 0.5, 1.5}, contactor("SPHER", {0.5})).drive();
    Trial<3> trial(rig.law("IQS_CLB", {{0}}, {"SPHER"}, {"POLYR"}).scene());
    const double mass = 2 * (3 + 0.75 * (4 - start));
    CHECK(1 / trial.grain().inverse_mass == near(mass, 1e-9));
    CHECK(norm(bounds_of_grain(trial).high - Vec<3>{{4, 1, 3}}) < 1e-9);
    // Its arm rests on the ball, which its hull would hold.
    CHECK(norm(trial.run().grain().position - trial.start.grains[0].position) < 1e-7);
  }
  SECTION("a square with round ends") {
    Plane rig;
    rig.body({0, 5, 0}, square_contactor + contactor("DISKb", {0.5}, {{0.5, 0}}) +
                            contactor("DISKb", {0.5}, {{-0.5, 0}}));
    Trial<2> trial(rig.drive(Plane::axis_line("force", 3, {1, 0, 0, 0, 1, 0}), "12").scene());
    const double disk = ball_volume<2>(0.5);
    CHECK(1 / trial.grain().inverse_mass == near(2 * (1 + 2 * disk), 1e-9));
    CHECK(bounds_of_grain(trial).size()[0] == near(2, 1e-9));
    CHECK(trial.run().grain().spin[0] == near(0.3 / (2 * (1.0 / 6 + 2 * disk * (0.125 + 0.25))), 1e-9));
  }
  SECTION("a hollow disk, which rolls at g sin / 2") {
    Plane rig;
    rig.body({-0.6 * 0.6, 0.6 * 0.8, 0}, contactor("DISKx", {0.5}), {0.2, 0.5});
    rig.body({0, 0, std::asin(0.6)}, contactor("JONCx", {5, 0.1})).drive();
    Trial<2> trial(rig.law("IQS_CLB", {{1}}, {"DISKx"}, {"JONCx"}).scene());
    CHECK(1 / trial.grain().inverse_mass == near(2 * ball_volume<2>(0.2), 1e-5));
    CHECK(norm(trial.run().grain().velocity) == near(0.3 * 6 / 2, 1e-4));
  }
  SECTION("parts that lie apart are named, in every run") {
    Plane rig;
    rig.body({0, 5, 0}, square_contactor + contactor("DISKb", {0.5}, {{3, 0}}));
    CHECK_THROWS_WITH(rig.scene(), Catch::Contains("its parts lie apart"));
    CHECK_THAT(rig.body({9, 9, 0}, square_contactor).scene().warnings.at(0),
               Catch::Contains("BODIES.DAT:2: a body is left out"));
  }
}

TEST_CASE("LMGC90's fixed bodies stay, and its walls end where they end", "[lmgc90]") {
  Plane rig;
  rig.body({1, 0.11, 0}, contactor("DISKx", {0.1}))
      .body({5, 0.6, 0}, contactor("DISKx", {0.1}))
      .body({5, 0, 0}, square_contactor)
      .drive();
  rig.body({0, 0, 0}, contactor("JONCx", {0.25, 0.01}))
      .drive()
      .body({0, -1, 0}, contactor("JONCx", {9, 0.01}))
      .drive();
  Trial<2> trial(rig.law("IQS_CLB", {{0.5}}, {"DISKx"}, {"JONCx", "POLYG"}).scene({"stages.run.duration=1"}));
  CHECK(trial.run().grain(0).position[1] == near(-0.89, 1e-6));
  CHECK(trial.grain(1).position[1] == near(0.6, 1e-9));
  CHECK(trial.grain(2).position[1] == 0);
}

TEST_CASE("LMGC90's slabs become planes only where they close the grains in", "[lmgc90]") {
  const bool has_lid = GENERATE(false, true);
  Plane rig;
  rig.body({0, 0, 0}, contactor("DISKx", {0.5})).body({0, -1.1, 0}, contactor("JONCx", {1, 0.1})).drive();
  for (const double x : {-1.1, 1.1}) rig.body({x, 0, 1.5707963}, contactor("JONCx", {1, 0.1})).drive();
  if (has_lid) rig.body({0, 1.1, 0}, contactor("JONCx", {1, 0.1})).drive();
  for (const WallSpec& wall : rig.law("IQS_CLB", {{0}}, {"DISKx"}, {"JONCx"}).scene().walls)
    CHECK(wall.facets.has_value() != has_lid);
}

TEST_CASE("LMGC90's drives go on from its start time", "[lmgc90]") {
  constexpr double start = 5;
  using Speed = std::function<double(double)>;
  const auto [line, speed] = GENERATE(table<std::string, Speed>({
      {Plane::axis_line("vlocy", 1, {2, 0, 0, 0, 0, 1}), [](double) { return 2; }},
      {Plane::axis_line("vlocy", 1, {2, 0, 0, 0, 1, -1}), [](double t) { return 2 * (1 - t); }},
      {Plane::axis_line("vlocy", 1, {1, 3, -7, 0.4, -25, 5}),
       [](double t) { return (1 + 3 * std::cos(0.4 - 7 * t)) * std::min(5 * t - 25, 1.0); }},
      {" vlocy      1 evolution speed.DAT\n",
       [](double t) { return t < 5.1 ? t - 4.1 : 1 - 20 * (t - 5.1); }},
      {Plane::axis_line("force", 1, {2, 0, 0, 0, 1, 0}) + Plane::axis_line("force", 1, {4, 0, 0, 0, -5, 1}),
       [](double t) { return (t - 5) + (t - 5) * (t - 5); }},
  }));
  Plane rig;
  rig.files["DOF.INI"] = lmgc_line("$steps     70", {start});
  rig.files["speed.DAT"] = "4.1 0\n5.1, 1\n5.2 -1\n";
  Trial<2> trial(rig.body({0, 1, 0}, square_contactor).drive(line).scene());
  double way = 0;
  for (int k = 0; k < 3000; ++k) way += 1e-4 * speed(start + 1e-4 * (k + 0.5));
  CHECK(trial.run().grain().position[0] == Approx(way).margin(0.01 * std::abs(way)));
  CHECK(trial.grain().velocity[0] == near(speed(start + 0.3), 1e-2));
}

TEST_CASE("a spin about one of LMGC90's own axes is one about the scene's", "[lmgc90]") {
  Space rig;
  rig.body({0, 0, 0}, brick({-1, -2, -3}, {1, 2, 3}))
      .start(turned_to({0.6, 0.8, 0}, {-0.8, 0.6, 0}, {0, 0, 1}));
  Trial<3> trial(rig.drive(Space::axis_line("vlocy", 4, {5, 0, 0, 0, 1, 0})).scene());
  CHECK(norm(trial.run().grain().spin - Vec<3>{{3, 4, 0}}) < 1e-9);
}

TEST_CASE("LMGC90's laws keep their friction, and flat faces their cohesive zone", "[lmgc90]") {
  Plane rig;
  rig.body({0, 0, 0}, square_contactor).drive().body({0, 1, 0}, square_contactor);
  // The strength is the root of w cn: 100.
  const double pull = GENERATE(95.0, 105.0);
  rig.drive(Plane::axis_line("force", 2, {pull, 0, 0, 0, 0, 5}), "13")
      .body({5, 0, 0}, contactor("DISKx", {0.1}));
  rig.law("IQS_MAC_CZM", {{0.7, 0.8}, {1e7, 1e7}, {0, 1e-3}}, {"POLYG", "DISKx"}, {"POLYG"});
  Trial<2> trial(rig.scene({"gravity=[0,0]"}));
  for (const std::size_t pair : {1U, 2U}) {
    CHECK(trial.model.scene.stages[0].contacts.at(pair).friction == 0.7);
    CHECK(trial.model.scene.stages[0].contacts.at(pair).static_friction == 0.8);
  }
  CHECK_THAT(rig.notes, Catch::Contains("with its friction alone"));
  CHECK((trial.run().grain(1).position[1] > 1.001) == (pull > 100));
}

TEST_CASE("any bulk law of LMGC90 gives its density, and a thermal one its heat", "[lmgc90]") {
  Plane rig;
  rig.body({0, 0.1, 0}, contactor("DISKx", {0.1})).body({0, -0.1, 0}, contactor("JONCx", {1, 0.1})).drive();
  rig.law("IQS_CLB", {{0}}, {"DISKx"}, {"JONCx"});
  const std::string kind = GENERATE("THERMO_RIGID", "ELAS", "ELECTRO_RIGID");
  rig.files["BULK_BEHAV.DAT"] = "$behav\n" + lmgc_line(" STONE  " + kind, {7}, 40);
  CHECK(rig.scene().materials[0].density == 7);
  if (kind != "THERMO_RIGID") return;
  rig.files["BULK_BEHAV.DAT"] += std::string(40, ' ') + "iso:\n" + lmgc_line("", {600}, 40) +
                                 lmgc_line("", {4}, 40) + lmgc_line("", {1e6, 0.3}, 40);
  rig.files["MP_DEM.DAT"] =
      "$model  therm\n              T0___= 0.3000000D+03\n$source  therm\n         0000002               "
      "Temp= 0.4000000D+03\n";
  Trial<2> trial(rig.scene());
  CHECK(trial.run().column("mean_temperature")[0] == near(300, 1e-12));
  CHECK(trial.last("mean_temperature") == near(400, 1e-3));
}

TEST_CASE("command.py gives the steps, the period and a membrane, and its other calls are named",
          "[lmgc90]") {
  Plane rig;
  rig.body({3, 0.5, 0}, contactor("DISKx", {0.5})).body({4, 0.5, 0}, contactor("DISKx", {0.5}));
  for (const double y : {-0.1, 1.1}) rig.body({3, y, 0}, contactor("JONCx", {3, 0.1})).drive();
  rig.body({2.4, 0, 1.5707963}, contactor("JONCx", {3, 0.1}))
      .drive()
      .law("IQS_CLB", {{0}}, {"DISKx"}, {"JONCx"});
  const std::string steps =
      "dt = 2e-3\nn = 50\nchipy.TimeEvolution_SetTimeStep(dt)\nchipy.RBDY2_SetBodiesInvisible([5])\nfor k in "
      "range(1, n + 1):\n  chipy.IncrementStep()\n";
  rig.scratch.write(
      "command.py",
      steps + "  chipy.RBDY2_MembraneBiaxialLoading(3, 4, 2., 1e3)\n  chipy.RBDY2_FatalDamping()\n");
  const Scene scene = rig.scene();
  CHECK(scene.stages[0].steps == 50);
  CHECK(scene.stages[0].time_step == 2e-3);
  CHECK(scene.stages[0].membrane.value == 1e3);
  CHECK(scene.membrane.value_or(MembraneSpec{}).radius == 1);
  REQUIRE(scene.walls.size() == 2);
  CHECK(scene.walls[0].point[0] == 3.5);
  CHECK_THAT(rig.notes, Catch::Contains("command.py:8: the call of RBDY2_FatalDamping is left out"));
  rig.scratch.write("command.py", "lx = 5.\nchipy.SetPeriodicCondition(xperiod=lx)\n" + steps);
  CHECK(rig.scene().periodic[0] == Interval{0, 5});
  rig.scratch.write("command.py", "lx = 5.\nlx *= 2\nchipy.SetPeriodicCondition(lx)\n" + steps);
  CHECK_FALSE(rig.scene().periodic[0]);
  CHECK_THAT(rig.notes, Catch::Contains("the call of SetPeriodicCondition is left out"));
}

TEST_CASE("command.py is read by Python's rules, and what cannot be told is said", "[lmgc90]") {
  Plane rig;
  rig.body({3, 0.5, 0}, contactor("DISKx", {0.5}));
  const auto scene_with = [&](const std::string& middle, const std::string& loop = "for k in range(n):") {
    rig.scratch.write("command.py", "dt = 2e-3; n = 50\n" + middle +
                                        "\nchipy.TimeEvolution_SetTimeStep(dt)\n" + loop +
                                        "\n    chipy.IncrementStep()\n");
    return rig.scene();
  };
  for (const std::string idle :
       {"'''\ndt = 5.\nn = 3\n'''", "show(1,\nn=7)", "print('a; dt = 5.')  # n = 3", "chipy.ReadIni()"}) {
    const Scene scene = scene_with(idle);
    CHECK(scene.stages[0].steps == 50);
    CHECK(scene.stages[0].time_step == 2e-3);
    CHECK_THAT(rig.notes, !Catch::Contains("is left out"));
  }
  CHECK(scene_with("", "for j in range(5):\n  for k in range(n):").stages[0].steps == 250);
  for (const std::string unsure : {"dt, n = 1e-4, 5", "if fine: dt = 1e-4; n = 5", "dt = n = 1"}) {
    CHECK(scene_with(unsure).stages[0].time_step != 2e-3);
    CHECK_THAT(rig.notes, Catch::Contains("no duration can be told"));
  }
  CHECK_FALSE(scene_with("if False:\n  chipy.SetPeriodicCondition(xperiod=5.)").periodic[0]);
  CHECK_THAT(rig.notes, Catch::Contains("command.py:3: the call of SetPeriodicCondition is left out"));
  scene_with("chipy.ReadIni(4)");
  CHECK_THAT(rig.notes, Catch::Contains("the scene starts from DOF.INI"));
}

TEST_CASE("a DATBOX is read by its columns, and a fault in it is named by its line", "[lmgc90]") {
  Plane rig;
  rig.body({0, 1, 0}, " DISKx      1  color  BLUEx  byrd=       5000000\n");
  CHECK(Trial<2>(rig.scene()).grain().radius == 0.5);
  CHECK_THAT(rig.notes, Catch::Contains("LMGC90 reads 5e+06 as 0.5"));
  const auto [file, text, message] = GENERATE(table<std::string, std::string, std::string>({
      {"BODIES.DAT", "$bdyty\n RBDY2 1\n$blmty\n PLAIN 1 behav STONE avrd= 0,5\n",
       "BODIES.DAT:4: avrd: expected a finite number"},
      {"BODIES.DAT", "$bdyty\n RBDY2 1\n$blmty\n PLAIN 1 behav STONE avrd= 0.5\n",
       "cut short; expected '$nodty'"},
      {"DOF.INI", "$bdyty\n RBDY2 2\n", "DOF.INI:2: bdyty: BODIES.DAT has only 1"},
      {"BULK_BEHAV.DAT", "", "gives 'STONE' no density"},
      {"TACT_BEHAV.DAT", "$seety\n titles\n RBDY2 DISKx BLUEx iqsc0 RBDY2 DISKx BLUEx 0.1\n",
       ":3: behav: no law is called 'iqsc0'"},
  }));
  rig.files[file] = text;
  CHECK_THROWS_WITH(rig.scene(), Catch::Contains(message));
}

}  // namespace riprap::test
