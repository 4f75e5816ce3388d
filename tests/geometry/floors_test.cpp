// A result depends on the shape of a surface, and not on how it was cut or on what lies behind it.
#include "tests/support/checkpoints.hpp"
#include "tests/support/surface_rig.hpp"

namespace riprap::test {

namespace {

// Along random chords, which leaves T-junctions. Some pass close by a corner, and leave slivers.
template <int D>
void cut_at_random(const Face<D>& face, int depth, RandomStream& random, std::vector<Face<D>>& pieces) {
  if (depth == 0) return pieces.push_back(face);
  const auto on_side = [&](std::size_t k, double share) {
    return face[k] + share * (face[(k + 1) % face.size()] - face[k]);
  };
  const bool sliver = random.unit() < 0.25;
  const double share = sliver ? std::pow(10, -2 - 3 * random.unit()) : 0.3 + 0.4 * random.unit();
  if constexpr (D == 2) {
    cut_at_random<2>({face[0], on_side(0, share)}, depth - 1, random, pieces);
    cut_at_random<2>({on_side(0, share), face[1]}, depth - 1, random, pieces);
  } else {
    const std::size_t k = norm(face[1] - face[0]) > norm(face[2] - face[1]) ? 0 : 1;
    const Vec<3> from = on_side(k, share);
    const Vec<3> to = on_side(k + 2, 1 - share * (0.8 + 0.4 * random.unit()));
    cut_at_random<3>({face[k], from, to, face[(k + 3) % 4]}, depth - 1, random, pieces);
    cut_at_random<3>({from, face[k + 1], face[k + 2], to}, depth - 1, random, pieces);
  }
}

template <int D>
void cut_floor(PlainScene<D>& rig, Key seed) {
  RandomStream random{seed, 0};
  const Face<D> whole = profile<D>({{{-0.03, 0}}, {{0.09, 0}}}, 0.03)[0];
  std::vector<Face<D>> pieces;
  cut_at_random<D>(whole, D == 2 ? 5 : 7, random, pieces);
  std::array<std::vector<Face<D>>, 3> walls;
  const auto add = [&](const Face<D>& face) {
    walls[static_cast<std::size_t>(3 * random.unit())].push_back(face);
  };
  for (Face<D> piece : pieces) {
    const Vec<D> gap = place<D>(1e-8 * random.unit(), 0, 1e-8 * random.unit());
    for (Vec<D>& corner : piece) corner += gap;
    if (random.unit() < 0.5) std::ranges::reverse(piece);
    add(piece);
    if (random.unit() < 0.2) add(piece);
    if (random.unit() > 0.2) continue;
    const Vec<D> down = place<D>(0, -0.01);
    add(D == 2 ? Face<D>{piece[0], piece[0] + down}
               : Face<D>{piece[0], piece[1], piece[1] + down, piece[0] + down});
  }
  Face<D> skin = whole;
  const double thickness = std::pow(10, -2 - 7 * random.unit());
  for (Vec<D>& corner : skin) corner[D - 1] = -thickness;
  add(skin);
  rig.set("walls", "{}");
  for (std::size_t w = 0; w < 3; ++w) rig.set(fmt::format("walls.part{}.facets", w), as_toml(walls[w]));
}

template <int D>
Vec<D> impulse_on_walls(const State<D>& state) {
  Vec<D> sum{};
  for (const WallState<D>& wall : state.walls) sum += wall.impulse.total;
  return sum;
}

template <int D>
double speed_over(const Words& floor, const std::string& slider) {
  PlainScene<D> rig(0.06);
  rig.stepping(2e-4)
      .set("solver.max_sweeps", 300)
      .set("contacts.default.friction", 0)
      .set("walls", "{}")
      .set("solver.theta", 1);
  rig.set("materials.light.young_modulus", 1e11).set("grains.g.velocity", as_toml(place<D>(1, 0)));
  make_kind(rig, slider);
  rig.set("grains.g.positions",
          as_toml(Face<D>{place<D>(-0.03, slider == "block" ? 0.01 / std::sqrt(D) : 0.01, 0.001)}));
  for (const std::string& line : floor)
    rig.set(line.substr(0, line.find('=')), line.substr(line.find('=') + 1));
  return Trial<D>(rig.scene()).run().grain().velocity[0];
}

template <int D>
std::string held_block(const std::string& name, double from, double to, double thickness = 0.01) {
  return fmt::format("meshes.{}={{material='light',block={},cells={},sets.bottom.fixed=true}}", name,
                     as_toml(Face<D>{place<D>(from, -thickness, -0.02), place<D>(to, 0, 0.02)}),
                     D == 2 ? "[5,1]" : "[5,3,1]");
}

}  // namespace

TEST_IN_2D_AND_3D("every kind of grain moves on a floor cut at random as it does on a plane", "[geometry]") {
  const std::string kind = GENERATE(from_range(kinds_of_grain));
  const Key seed = GENERATE(range<Key>(1, 5));
  CAPTURE(kind, seed);
  PlainScene<D> rig(0.06);
  make_kind(rig, kind);
  rig.stepping(5e-4).set("seed", seed).set("solver.tolerance", 1e-11).set("solver.max_sweeps", 3000);
  rig.set("grains.g.positions", as_toml(Face<D>{place<D>(0, 0.01)}));
  rig.set("grains.g.velocity", as_toml(place<D>(0.8, -0.3, 0.1)));
  if (seed % 4 == 1) rig.set("contacts.default.friction", 0);
  if (seed % 4 == 2)
    rig.set("contacts.default.cohesion", D == 2 ? 2 : 0.02).set("contacts.default.cohesion_range", 5e-4);
  if (seed % 4 == 3)
    rig.set("contacts.default.law", "linear")
        .set("contacts.default.stiffness", D == 2 ? 1e7 : 1e5)
        .set("solver.theta", 1);
  const State<D> on_plane = Trial<D>(rig.scene()).run().state();
  cut_floor(rig, seed);
  const State<D> on_cut = Trial<D>(rig.scene()).run().state();
  CHECK(norm(on_cut.grains[0].position - on_plane.grains[0].position) < 1e-8);
  CHECK(norm(on_cut.grains[0].velocity - on_plane.grains[0].velocity) < 1e-6);
  CHECK(norm(on_cut.grains[0].spin - on_plane.grains[0].spin) < 1e-4);
  CHECK(norm(impulse_on_walls(on_cut) - impulse_on_walls(on_plane)) <
        1e-6 * norm(impulse_on_walls(on_plane)));
}

TEST_IN_2D_AND_3D("nothing catches on flush joints of slabs, of meshes or of blocks", "[geometry]") {
  const std::string slider = GENERATE("ball", "block", "meshed");
  CAPTURE(slider);
  const auto slab = [](double from, double to) {
    return as_toml(faces_of_box(place<D>(from, -0.01, -0.02), place<D>(to, 0, 0.02)));
  };
  CHECK(speed_over<D>({"walls.a.facets=" + slab(-0.05, 0), "walls.b.facets=" + slab(0, 0.05)}, slider) ==
        near(1, 1e-6));
  CHECK(speed_over<D>({held_block<D>("a", -0.05, 0), held_block<D>("b", 0, 0.05)}, slider) == near(1, 1e-4));
  CHECK(speed_over<D>({held_block<D>("thin", -0.05, 0.05, 1e-3)}, slider) == near(1, 1e-4));
  if (slider != "block") return;
  const Words paving{
      "walls.bed={point=" + as_toml(place<D>(0, -0.01)) + ",normal=" + as_toml(place<D>(0, 1)) + "}",
      "shapes.stone.box=" + as_toml(place<D>(0.05, 0.01, 0.04)),
      "grains.stones={material='light',shape='stone',positions=" +
          as_toml(Face<D>{place<D>(-0.025, -0.005), place<D>(0.025, -0.005)}) + "}"};
  CHECK(speed_over<D>(paving, slider) == near(1, 1e-4));
}

TEST_IN_2D_AND_3D("a small meshed block stops on a thin plate of long cells where Coulomb says",
                  "[geometry]") {
  PlainScene<D> rig(0.2);
  rig.stepping(5e-4).set("walls", "{}").set("solver.theta", 1).set("materials.light.young_modulus", 1e11);
  const std::string plate = held_block<D>("plate", -0.1, 0.15, 0.005);
  rig.set("meshes.plate", plate.substr(plate.find('=') + 1));
  rig.set("meshes.b",
          fmt::format("{{material='light',block={},cells={},velocity={}}}",
                      as_toml(Face<D>{place<D>(-0.005, 0, -0.005), place<D>(0.005, 0.005, 0.005)}),
                      D == 2 ? "[2,2]" : "[1,1,2]", as_toml(place<D>(0.5, 0))));
  Trial<D> trial(rig.scene());
  CHECK(trial.run().last("meshes.b.x") == near(0.25 / (2 * 0.3 * g), 2e-3));
  CHECK(trial.state().totals.peak_overlap < 1e-7);
}

TEST_IN_2D_AND_3D("a block pulls on a mesh with its corners, however many nodes lie under it", "[geometry]") {
  PlainScene<D> rig(0.02);
  const double mass = 2500 * std::pow(0.02, D);
  rig.stepping(5e-4).stack("g", 1, true).set("grains.g.velocity", as_toml(place<D>(1, 0)));
  rig.set("contacts.default.cohesion", mass * g / (D == 2 ? 2 : 4))
      .set("contacts.default.cohesion_range", 1e-3);
  const std::string floor = held_block<D>("floor", -0.015, 0.035);
  rig.set("walls", "{}").set("meshes.floor", floor.substr(floor.find('=') + 1)).set("solver.theta", 1);
  CHECK(Trial<D>(rig.set("materials.light.young_modulus", 1e11).scene()).run().grain().velocity[0] ==
        near(1 - 0.3 * 2 * g * 0.02, 1e-3));
}

TEST_IN_2D_AND_3D(
    "a block rests on a pedestal of its own width, and falls past a ledge that it is flush with",
    "[geometry]") {
  const double shift = GENERATE(0.0, 0.02);
  const double length = GENERATE(0.02, 0.06);
  PlainScene<D> rig(0.05);
  rig.stack("g", 1, true, 1e-4).set("contacts.default.friction", 0);
  if (D == 3) rig.set("shapes.block.box", as_toml(place<D>(0.02, 0.02, length)));
  rig.set("walls", "{}")
      .set("walls.w.facets",
           as_toml(faces_of_box(place<D>(shift - 0.01, -0.1, -0.01), place<D>(shift + 0.01, 0, 0.01))));
  const Grain<D> block = Trial<D>(rig.scene()).run().grain();
  CHECK(block.position[D - 1] == Approx(shift == 0 ? 0.01 : 0.0101 - g * 0.05 * 0.05 / 2).margin(1e-6));
  CHECK(norm(block.spin) < 1e-4);
}

TEST_IN_2D_AND_3D("a ball in a finely cut hollow has one spring, and one cohesion", "[geometry]") {
  const int facets = GENERATE(8, 256);
  std::vector<Vec<2>> arc;
  for (int k = 0; k <= facets; ++k) {
    const double angle = 0.4 * (k - facets / 2.0) / facets;
    arc.push_back({{0.1 * std::sin(angle), 0.1 - 0.1 * std::cos(angle)}});
  }
  const double weight = Rig<D>::mass * g;
  PlainScene<D> rig(0.1);
  rig.stepping(1e-3)
      .stack("g", 1, false, 4e-6)
      .set("walls", "{}")
      .set("walls.dish.facets", as_toml(profile<D>(arc)));
  PlainScene<D> hanging = rig;
  rig.set("contacts.default.law", "linear")
      .set("contacts.default.stiffness", weight / 5e-5)
      .set("solver.theta", 1);
  CHECK(Trial<D>(rig.scene()).run().last("max_overlap") == near(5e-5, 0.02));
  hanging.set("gravity", as_toml(place<D>(0, g))).set("contacts.default.cohesion", 0.8 * weight);
  CHECK(Trial<D>(hanging.set("contacts.default.cohesion_range", 1e-4).scene()).run().grain().position[D - 1] >
        0.02);
}

TEST_CASE("a bar rests across a beam, a ridge or a plank, though no node of either is near", "[geometry]") {
  const std::string under = GENERATE("mesh", "wall", "shape");
  CAPTURE(under);
  PlainScene<3> rig(0.1);
  rig.stepping(1e-3).set("solver.theta", 1).set("materials.light.young_modulus", 1e10);
  rig.set("meshes.bar", "{material='light',block=[[-0.005,-0.1,0.021],[0.005,0.1,0.031]],cells=[1,1,1]}");
  if (under == "mesh")
    rig.set("meshes.beam",
            "{material='light',block=[[-0.1,-0.01,0],[0.1,0.01,0.02]],cells=[1,1,1],sets.bottom.fixed=true}");
  if (under == "wall")
    rig.set("walls.beam.facets", as_toml(faces_of_box<3>({{-0.1, -0.01, 0}}, {{0.1, 0.01, 0.02}})));
  if (under == "shape") rig.stack("plank", 1, true).set("shapes.block.box", "[0.2,0.02,0.02]");
  Trial<3> trial(rig.scene());
  CHECK(trial.run().last("meshes.bar.z") == Approx(0.025).margin(1e-6));
  CHECK(trial.last("walls.floor.force_z") + (under == "wall" ? trial.last("walls.beam.force_z") : 0) ==
        Approx(under == "mesh" ? 0 : -2500 * g * (2e-5 + (under == "shape" ? 8e-5 : 0))).epsilon(1e-3));
  rig.set("stages.only.duration", 0.02);
  CHECK(hash_through_checkpoints<3>(rig.scene()) == state_hash(Trial<3>(rig.scene()).run().state()));
}

}  // namespace riprap::test
