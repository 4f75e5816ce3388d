#include <numbers>

#include "host/setup/initial_state.hpp"
#include "host/setup/radii.hpp"
#include "host/util/portable_math.hpp"
#include "tests/support/rig.hpp"

namespace riprap::test {

namespace {

Scene generating(int dimension, int count, const std::string& radius, double side,
                 const std::string& more = "") {
  const std::string region = fmt::format(
      fmt::runtime(dimension == 2 ? "[[0, 0], [{0}, {0}]]" : "[[0, 0, 0], [{0}, {0}, {0}]]"), side);
  return parse_scene(fmt::format("format = 1\ndimension = {}\nmaterials.m.density = 1\nstages = [{{ "
                                 "time_step = 1, duration = 0 }}]\n"
                                 "grains.a = {{ material = 'm', count = {}, radius = {}, region = {} }}\n{}",
                                 dimension, count, radius, region, more),
                     "scene.toml");
}

std::vector<double> radii_of(const std::string& distribution) {
  return draw_radii(generating(3, 1, distribution, 1).groups[0].sizes, 3, 100'000, 1, 0);
}

}  // namespace

TEST_CASE("radii follow their distribution", "[model]") {
  const std::vector<double> uniform = radii_of("[1, 3]");
  CHECK(uniform.front() >= 1);
  CHECK(uniform[25'000] == near(1.5, 1e-4));
  CHECK(uniform.back() <= 3);

  const std::vector<double> log_normal =
      radii_of("{ distribution = 'log-normal', median = 2, sigma = 0.3, range = [0.01, 400] }");
  CHECK(log_normal[50'000] == near(2, 1e-4));
  CHECK(log_normal[84'134] == near(2 * std::exp(0.3), 1e-4));
  CHECK(radii_of("{ distribution = 'log-normal', median = 2, sigma = 0.3 }").back() ==
        near(2 * std::exp(0.9), 1e-3));

  const std::vector<double> two =
      radii_of("{ distribution = 'bidisperse', radii = [1, 1.4], large_fraction = 0.3 }");
  CHECK(std::count(two.begin(), two.end(), 1.4) == 30'000);
  CHECK(std::count(two.begin(), two.end(), 1.0) == 70'000);

  std::array<double, 4> mass_below{};
  for (const double r :
       radii_of("{ distribution = 'sieve', diameters = [1, 2, 3, 6], passing = [0, 0.3, 0.3, 1] }")) {
    for (std::size_t k = 0; k < 4; ++k) mass_below[k] += 2 * r <= std::array{1, 2, 3, 6}[k] ? r * r * r : 0;
  }
  CHECK(mass_below[0] == 0);
  CHECK(mass_below[1] / mass_below[3] == near(0.3, 1e-3));
  CHECK(mass_below[2] == mass_below[1]);
}

TEST_IN_2D_AND_3D("generated grains keep clear of each other, of walls and of the region's sides",
                  "[model]") {
  const double side = D == 2 ? 20.0 : 7.4;
  Scene scene = generating(D, 380, "[0.4, 0.6]", side,
                           fmt::format("cell.periodic.x = [0, {}]\nwalls.w = {{ point = {}, normal = {} }}",
                                       side, Rig<D>::vec(0, 0.2), Rig<D>::vec(0, 1)));
  const State<D> state = initial_state<D>(scene);
  REQUIRE(state.grains.size() == 380);
  double least = infinity;
  for (const Grain<D>& grain : state.grains) {
    for (Index b = grain.id + 1; b <= 380; ++b)
      least = std::min(least, geometry_of(state, {grain.id, b, {}}).gap);
    for (int i = 1; i < D; ++i)
      least = std::min({least, grain.position[i] - grain.radius, side - grain.position[i] - grain.radius});
  }
  CHECK(least > 0);
}

TEST_CASE("grains that fit by volume but not by shape are refused", "[model]") {
  Scene scene = generating(2, 2, "0.5", 1.5);
  CHECK_THROWS_WITH(initial_state<2>(scene),
                    Catch::Contains("scene.toml:5: grains.a.count: 2 grains do not fit"));
}

TEST_CASE("ids follow the order of the groups in the file, not their names", "[model]") {
  Scene scene = generating(
      2, 3, "0.1", 5, "grains.A = { material = 'm', count = 2, radius = 0.2, region = [[0, 0], [5, 5]] }");
  const State<2> state = initial_state<2>(scene);
  CHECK(state.grains[2].radius == 0.1);
  CHECK(state.grains[3].radius == 0.2);
}

TEST_CASE("the sample's shape follows slanted walls and open sides", "[model]") {
  const Box<3> grains{{{0.1, 0.1, 0.1}}, {{0.2, 0.3, 0.4}}};
  std::vector<WallState<3>> walls(3);
  for (int i = 0; i < 3; ++i) walls[i].normal = unit_vector<3>(i);
  CHECK(enclosure_of<3>(walls, {}, grains).volume == near(0.2 * 0.3 * 0.4, 1e-12));

  walls.emplace_back().normal = filled<3>(-1 / std::sqrt(3.0));
  walls.back().point = unit_vector<3>(0);
  const Enclosure<3> tetrahedron = enclosure_of<3>(walls, {}, grains);
  CHECK(tetrahedron.volume == near(1.0 / 6, 1e-12));
  CHECK(tetrahedron.wall_areas[3] == near(std::sqrt(3.0) / 2, 1e-12));
}

TEST_CASE("the portable functions agree with the C library", "[model]") {
  for (int i = -200; i <= 200; ++i) {
    const double x = i / 7.0;
    CHECK(portable_exp(x) == near(std::exp(x), 1e-14));
    CHECK(portable_log(std::exp(x)) == Approx(x).epsilon(1e-15).margin(1e-15));
    CHECK(rotated<2>({{1, 0}}, {{x}})[1] == Approx(std::sin(x)).epsilon(0).margin(1e-14));
  }
}

}  // namespace riprap::test
