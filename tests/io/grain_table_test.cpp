#include "host/import/imported.hpp"

#include "tests/support/rig.hpp"

namespace riprap::test {

namespace {

std::vector<GrainRow> rows_of(const std::string& bytes, int dimension = 2) {
  const Scratch scratch;
  return import_grains(scratch.write("g.csv", bytes), dimension, {"scene", "file"}).rows;
}

std::string utf16(const std::string& ascii) {
  std::string bytes = "\xff\xfe";
  for (const char c : ascii) bytes += std::string{c, '\0'};
  return bytes;
}

}  // namespace

TEST_CASE("a table of grains reads the same however it was saved", "[io]") {
  const std::string clean = "x,y,radius,vx\n1.5,-2,0.25,3\n4,5,0.5,0\n";
  const std::vector<std::string> forms{
      clean,
      "\xef\xbb\xbf" + clean,
      utf16(clean),
      std::string("x,y,radius,vx\r\n1.5,-2,0.25,3\r\n4,5,0.5,0"),
      std::string("x;y;radius;vx\n1,5;-2;0,25;3\n4;5;0,5;0\n"),
      std::string("X\tY\t R \tVx\n1.5\t-2\t0.25\t3\n4\t5\t.5\t0\n"),
      std::string("x;y;radius;vx\n1.500;-2;0.25;3\n#7;7;7;7\n4;5;0.5;0\n"),
      std::string("# x y diameter vx\n  1.5D0  -2  5d-1 +3\n4 5 1 0\n"),
      std::string("Essai n\xb0 1, x\n\nid,vx,radius,y,x,note\n0,3,0.25,-2,1.5,\"a, b\"\n,,,,,\n# "
                  "end\n1,0,0.5,5,4,\n"),
      std::string("\"x\",\"y\",\"radius\",\"vx\",\n\"1.5\",\"-2\",\"0.25\",\"3\",\n4,5,0.5,0,\n")};
  const std::vector<GrainRow> rows = rows_of(GENERATE_COPY(from_range(forms)));
  REQUIRE(rows.size() == 2);
  CHECK(rows[0].position == Triple{1.5, -2, 0});
  CHECK(rows[0].radius == 0.25);
  CHECK(rows[0].velocity == Triple{3, 0, 0});
  CHECK(rows[1].radius == 0.5);
}

TEST_CASE("a fault in a table of grains is named by line and column", "[io]") {
  const auto [text, message] = GENERATE(table<std::string, std::string>({
      {"x,y,radius\n0,0,1\n3,0,-1\n", "g.csv:3: radius: expected a number above 0, got -1"},
      {"x,y,radius\n0,nan,1\n", "g.csv:2: y: expected a finite number, got 'nan'"},
      {"x,y,radius\n0,,1\n", "g.csv:2: y: expected a finite number, got ''"},
      {"x,y,radius\n0,1 mm,1\n", "g.csv:2: y: expected a finite number, got '1 mm'"},
      {"x,y,radius\n0,0\n", "g.csv:2: radius: expected 3 values"},
      {"x,y,radius\n0,5,0,1\n", "g.csv:2: expected 3 values"},
      {"x,y,raduis\n0,0,1\n", "g.csv:1: radius: expected a column of this name (not understood: raduis)"},
      {"x,y,x,radius\n0,0,0,1\n", "g.csv:1: x: two columns have this name"},
      {"x,y,z,radius\n0,0,2,1\n", "g.csv:2: z: the scene is 2D"},
      {"x;y;radius\n1.234;0,5;1\n", "g.csv:2: y: '0,5': the file mixes"},
      {"x,y,radius\n0,0,1\n#DIV/0!,3,1\n", "g.csv:3: x: expected a finite number, got '#DIV/0!'"},
      {"x,y,radius\n\"1,250\",0,1\n", "g.csv:2: x: '1,250' may have a decimal mark or a thousands"},
      {"x;y;radius\n1.250;0;1\n", "g.csv:2: x: '1.250' may have a decimal mark or a thousands"},
      {"0,0,1\n", "g.csv:1: expected a header"},
      {"", "g.csv:1: expected a header"},
      {"x,y,radius\n", "expected at least one row"},
  }));
  CHECK_THROWS_WITH(rows_of(text), Catch::Contains(message));
}

TEST_CASE("grains that cannot start a run are named", "[io]") {
  Rig<2> twins;
  CHECK_THROWS_WITH(Trial<2>(twins.grain(1, 1).grain(0, 1).grain(1, 1).lasting(1).scene()),
                    Catch::Contains("grains.csv:4: this grain has the same centre as the one on line 2"));
  Rig<2> buried;
  CHECK_THROWS_WITH(Trial<2>(buried.grain(0, -1).floor().lasting(1).scene()),
                    Catch::Contains("grains.csv:2: this grain lies behind wall 'floor'"));
}

}  // namespace riprap::test
