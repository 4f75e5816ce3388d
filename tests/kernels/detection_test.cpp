#include <set>

#include "host/engine/schedule.hpp"
#include "host/util/portable_math.hpp"
#include "tests/support/plain_scene.hpp"
#include "tests/support/rig.hpp"

namespace riprap::test {

namespace {

using IdPairs = std::multiset<std::pair<Index, Index>>;

template <int D>
struct RandomCase {
  std::vector<Grain<D>> grains;
  Period<D> period;
  std::vector<Wall<D>> walls{1};
  Reach reach;

  explicit RandomCase(Key seed, Index count = 250) {
    Key counter = 0;
    const auto draw = [&] { return random_unit(seed, 0, counter++); };
    const double unit = std::pow(10.0, 12 * draw() - 8);
    const bool has_giant = seed % 3 == 0;
    Vec<D> size{};
    for (int i = 0; i < D; ++i) {
      // From one box per period upwards.
      size[i] = unit * (has_giant ? 215 + 20 * draw() : 4.3 + 25 * draw() * draw());
      period.low[i] = unit * (100 * draw() - 50);
      period.length[i] = draw() < 0.6 ? size[i] : 0;
    }
    for (Index id = 0; id < count; ++id) {
      Grain<D>& grain = grains.emplace_back();
      grain.id = id;
      grain.radius = unit * (has_giant && id == 17 ? 100 : seed % 3 == 1 ? 0.05 + draw() * draw() : 1);
      for (int i = 0; i < D; ++i) grain.position[i] = period.low[i] + size[i] * draw();
    }
    if (period.repeats(0) && period.repeats(D - 1) && seed % 4 != 0) period.shift = size[0] * (draw() - 0.5);
    if (!period.repeats(0)) grains[3].position[0] = 1e13 * unit;
    walls[0].point = period.low;
    walls[0].normal = unit_vector<D>(D - 1);
    reach = {unit * draw(), 3 * unit * draw()};
  }

  // Tries every image outright.
  [[nodiscard]] bool are_close(const Grain<D>& a, const Grain<D>& b) const {
    for (const int above : {-1, 0, 1}) {
      Vec<D> branch = a.position - b.position;
      branch[0] -= above * period.shift;
      double distance2 = std::pow(branch[D - 1] - above * period.length[D - 1], 2);
      for (int i = 0; i < D - 1; ++i)
        distance2 += std::pow(period.repeats(i) ? std::remainder(branch[i], period.length[i]) : branch[i], 2);
      if (std::sqrt(distance2) - a.radius - b.radius <= reach.grains) return true;
    }
    return false;
  }

  [[nodiscard]] IdPairs by_brute_force() const {
    IdPairs pairs;
    for (const Grain<D>& a : grains) {
      for (Index b = a.id + 1; b < grains.size(); ++b) {
        if (are_close(a, grains[b])) pairs.emplace(a.id, b);
      }
      if (a.position[D - 1] - period.low[D - 1] - a.radius <= reach.walls) pairs.emplace(a.id, grains.size());
    }
    return pairs;
  }

  void find(Device& device, Packing<D>& found) const {
    Packing<D> given(device);
    given.grains.assign(grains);
    Buffer<Wall<D>> on_device(device);
    on_device.assign(walls);
    PairFinder<D> finder(device, sizes_of(grains));
    finder.drop_anchors(given, period, 0);
    finder.find(given, found, period, {on_device.data(), 1}, reach);
  }
};

}  // namespace

TEST_IN_2D_AND_3D("detection finds what brute force finds", "[kernels]") {
  cpu::CpuDevice device({.threads = 2, .items_per_thread = 16});
  std::size_t total = 0;
  for (Key seed = 0; seed < 45; ++seed) {
    CAPTURE(seed);
    const RandomCase<D> random(seed);
    Packing<D> found(device);
    random.find(device, found);
    const std::vector<Grain<D>> grains = found.grains.to_host();
    IdPairs pairs;
    for (const auto [a, b] : found.pairs.to_host()) {
      const Index other = b < grains.size() ? grains[b].id : b;
      pairs.emplace(std::min(grains[a].id, other), std::max(grains[a].id, other));
    }
    CHECK((pairs == random.by_brute_force()));
    total += pairs.size();
  }
  CHECK(total > 10'000);
}

TEST_IN_2D_AND_3D("pairs that may be solved at once never share a slot", "[kernels]") {
  cpu::CpuDevice device({1});
  Stage stage;
  stage.drives.emplace_back().loaded = true;
  stage.solver.method = GENERATE(SolverSettings::Method::gauss_seidel, SolverSettings::Method::jacobi);
  for (Key seed = 0; seed < 6; ++seed) {
    Packing<D> found(device);
    RandomCase<D>(seed, seed % 3 == 0 ? 2500 : 300).find(device, found);
    Schedule schedule(device);
    SortRoom room(device);
    schedule.set_stage(stage, D);
    Bodies<D> bodies{};
    bodies.grains = found.grains.data();
    bodies.grain_count = found.grains.size();
    schedule.build(bodies, found.pairs, room);
    REQUIRE(schedule.colours.complete());

    std::set<std::pair<Index, Index>> taken;
    Index faults = 0;
    for (Index end = 0; end < schedule.end_slot.size(); ++end) {
      const Pair pair = found.pairs.data()[end / 2];
      const Index slot = schedule.end_slot.data()[end];
      const Index batch = schedule.batch_of.data()[end / 2];
      const bool in_tile = batch < schedule.tiling.count * schedule.colours.tiles;
      const Range own =
          in_tile ? schedule.tiling.slots_of(batch / schedule.colours.tiles) : Range{0, no_index};
      const bool right = taken.emplace(batch, slot).second && slot >= own.begin && slot < own.end &&
                         schedule.slot_body.data()[slot] == (end % 2 == 0 ? pair.a : pair.b);
      faults += right ? 0 : 1;
    }
    CHECK(faults == 0);
    CHECK(!taken.empty());
  }
}

TEST_CASE("a large sample has the same colours tile by tile as in rounds", "[kernels]") {
  constexpr Index side = 370;
  std::vector<Pair> lattice;
  for (Index a = 0; a + side + 1 < side * side; ++a)
    lattice.insert(lattice.end(), {{a, a + 1}, {a, a + side}, {a, a + side + 1}});
  REQUIRE(lattice.size() > cpu::GreedyColours::most_pairs_at_once);
  const std::vector<Grain<2>> grains(std::size_t{side} * side);
  const auto batches_with = [&](int threads) {
    cpu::CpuDevice device({threads});
    Buffer<Pair> pairs(device);
    pairs.assign(lattice);
    Schedule schedule(device);
    SortRoom room(device);
    schedule.set_stage({}, false);
    Bodies<2> bodies{};
    bodies.grains = grains.data();
    bodies.grain_count = side * side;
    schedule.build(bodies, pairs, room);
    return schedule.batch_of.to_host();
  };
  CHECK((batches_with(2) == batches_with(cpu::GreedyColours::most_threads + 1)));
}

TEST_IN_2D_AND_3D("the neighbour list misses no contact in a fast gas between moving walls", "[kernels]") {
  Rig<D> rig;
  for (int i = 0; i < 64; ++i) {
    rig.grain(0.015 + 0.03 * (i % 8), 0.015 + 0.03 * std::floor(i / 8.0), 10 * random_unit(1, 0, i) - 5,
              10 * random_unit(1, 1, i) - 5);
  }
  rig.floor().wall("lid", rig.vec(0, 0.3), rig.vec(0, -1)).set("walls.lid.velocity", rig.vec(0, -1));
  Trial<D> trial(rig.set("cell.periodic.x", "[0, 0.24]").law("restitution", 0.95).lasting(0.1).scene());
  double deepest = 0;
  while (!trial.experiment.finished()) {
    trial.experiment.advance();
    const State<D> state = trial.state();
    for (Index a = 0; a < 64; ++a) {
      for (Index b = a + 1; b < 66; ++b) deepest = std::max(deepest, -geometry_of(state, {a, b, {}}).gap);
    }
  }
  CHECK(deepest < 1e-9);
  CHECK(trial.last("normal_dissipation") > 0);
}

TEST_IN_2D_AND_3D("a grain at rest that is struck meets the next one, though that pair seemed slow",
                  "[kernels]") {
  const bool blocks = GENERATE(false, true);
  PlainScene<D> scene(3e-3);
  scene.weightless().stepping(1e-3).stack("bystanders", 100, blocks, 1, 1);
  scene.stack("striker", 1, blocks, 0.9795).set("grains.striker.velocity", Rig<D>::vec(0, 1));
  scene.stack("struck", 1, blocks, 1).stack("third", 1, blocks, 1.0203);
  Trial<D> trial(scene.scene());
  const State<D> state = trial.run().state();
  CHECK(state.totals.redone_steps > 0);
  CHECK(state.totals.peak_overlap < 1e-6);
  for (const Grain<D>& grain : state.grains)
    CHECK(grain.velocity[D - 1] == Approx(grain.position[0] < 0.5 ? 1.0 / 3 : 0).margin(1e-3));
}

TEST_CASE("a period too short for its grains is refused", "[kernels]") {
  Rig<2> rig;
  rig.grain(0, 0).grain(0.02, 0).lasting(1);
  CHECK_THROWS_WITH(Trial<2>(rig.set("cell.periodic.x", "[0, 0.04]").scene()),
                    Catch::Contains("cell.periodic.x: the period is too short"));
  CHECK_NOTHROW(Trial<2>(rig.set("cell.periodic.x", "[0, 0.043]").scene()));
}

}  // namespace riprap::test
