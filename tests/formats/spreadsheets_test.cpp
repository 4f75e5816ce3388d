#include "host/import/imported.hpp"
#include "tests/support/shape_rig.hpp"

namespace riprap::test {

namespace {

Imported sheet(const std::string& text) {
  const Scratch scratch;
  return import_grains(scratch.write("sheet.csv", text), 2, {});
}

}  // namespace

TEST_CASE("a table's units stand beside its names or below them", "[formats]") {
  const auto [text, converts] = GENERATE(table<std::string, bool>({
      {"x (m),y (m),radius (m),vx (m/s)\n1,2,0.1,3\n", false},
      {"x [mm];y [mm];Diameter [cm];vx [mm/ms];mass [g]\n1000;2000;20;3;7\n", true},
      {"x/m\ty/m\tr/mm\tvx/m/s\n1\t2\t100\t3\n", true},
      {"x (m) y (m) radius (m) vx (m/s)\n1 2 0.1 3\n", false},
      {"id,x,y,radius,vx\n,m,m,\xc2\xb5m,cm/s\n1,1,2,1e5,300\n", true},
      {"# x y radius vx\n# [m] [m] [m] [m/s]\n1 2 0.1 3\n", false},
  }));
  const Imported found = sheet(text);
  REQUIRE(found.rows.size() == 1);
  CHECK(found.rows[0].position[1] == near(2, 1e-15));
  CHECK(found.rows[0].radius == near(0.1, 1e-15));
  CHECK(found.rows[0].velocity[0] == near(3, 1e-15));
  CHECK((!found.notes.empty() && found.notes.back().find("converted to SI") != std::string::npos) ==
        converts);
}

TEST_CASE("a unit that is unknown, unfit or missing is refused", "[formats]") {
  CHECK_THROWS_WITH(sheet("x (px),y (px),radius (px)\n1,2,1\n"), Catch::Contains(":1: x: '(px)' is no unit"));
  CHECK_THROWS_WITH(sheet("x,y,radius\nm,s,m\n1,2,1\n"), Catch::Contains(":2: y: 's' is no unit"));
  CHECK_THROWS_WITH(sheet("x (mm),y (mm),radius\n1,2,1\n"), Catch::Contains("radius: expected a unit"));
  CHECK_THROWS_WITH(sheet("mm,mm,mm\nx,y,radius\n1,2,1\n"), Catch::Contains(":1: expected the units below"));
}

TEST_CASE("a row of totals never becomes a grain", "[formats]") {
  for (const char* text :
       {"id,x,y,radius\n0,1,1,0.1\n1,2,1,0.1\nTotal,3,2,0.2\n", "x,y,radius\n1,1,0.1\n2,1,0.1\nMean:,1,0.1\n",
        "name,x,y,radius\na,1,1,0.1\nb,2,1,0.1\nSUM,3,2,0.2\n"}) {
    const Imported found = sheet(text);
    CHECK(found.rows.size() == 2);
    CHECK_THAT(found.notes.back(), Catch::Contains(":4: the row '"));
  }
  const Imported remarked = sheet("x,y,radius,remark\n1,1,0.1,min\n2,1,0.2,max\n");
  CHECK(remarked.rows.size() == 2);
  CHECK_THAT(remarked.notes.back(), Catch::Contains(":2: this row is read, though it says 'min'"));
  CHECK_THROWS_WITH(sheet("x,y,radius\n1,1,0.1\n2,1,0.1\n4,1,0.1\n7,3,0.3\n"),
                    Catch::Contains(":5: this row is the sum"));
}

TEST_CASE("a sieve curve is the same in fractions, in percent and from a file", "[formats]") {
  const Scratch scratch;
  const auto sizes = [](const std::string& curve) {
    return shape_scene(2,
                       "grains.g = { material = 'm', count = 9, region = [[0, 0], [9, 9]], radius = { "
                       "distribution = 'sieve', " +
                           curve + " } }",
                       1, 1);
  };
  const std::vector<std::string> curves{
      std::string("diameters = [0.002, 0.004, 0.008], passing = [0, 25, 100]"),
      "file = '" +
          scratch.write(
              "a.csv",
              "Sand 3\nSieve size (mm);Retained (g);Passing (%)\n8;0;100\n4;75;25,0\n2;25;0\nTotal;100;\n") +
          "'",
      "file = '" + scratch.write("b.csv", "diameter,% passing\n0.002,0\n0.004,25\n0.008,100\n") + "'",
      "file = '" + scratch.write("c.txt", "Sieve size (MM)\tPassing (%)\n2\t0\n4\t25\n8\t100\n") + "'"};
  const std::string& curve = curves[GENERATE(0U, 1U, 2U, 3U)];
  for (const Scene& scene : {sizes(curve), parse_scene(sizes(curve).resolved_text, "resolved.toml")}) {
    CHECK(scene.groups[0].sizes.diameters == std::vector{0.002, 0.004, 0.008});
    CHECK(scene.groups[0].sizes.passing == std::vector{0.0, 0.25, 1.0});
  }
  CHECK_THROWS_WITH(sizes("diameters = [1, 2], passing = [4, 100]"),
                    Catch::Contains("Add the size that nothing passes"));
}

}  // namespace riprap::test
