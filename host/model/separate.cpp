#include "host/model/separate.hpp"

#include <algorithm>

#include "host/engine/pair_finder.hpp"
#include "kernels/cpu/cpu_device.hpp"

namespace riprap {

namespace {

// Grains are pushed as if this much larger, so that real overlaps vanish after finitely many rounds.
constexpr double swelling = 0.005;

// Descent with momentum on the squared overlaps. Dropping grains one by one would jam at a solid fraction of
// 0.55 in 2D and 0.38 in 3D.
template <int D>
class Separator {
 public:
  Separator(State<D>& state, const std::vector<std::optional<Box<D>>>& regions, const Period<D>& period)
      : state_(state),
        regions_(regions),
        period_(period),
        sizes_(sizes_of(state.grains)),
        grains_(state.grains) {
    for (Grain<D>& grain : grains_) grain.velocity = {};
    for (std::size_t group = 0; group < regions.size(); ++group) {
      group_of_id_.insert(group_of_id_.end(), state.group_sizes[group], static_cast<Index>(group));
    }
  }

  std::optional<std::size_t> run() {
    constexpr int rounds_between_checks = 150;
    double checked_energy = infinity;
    find_pairs();
    for (int round = 1;; ++round) {
      measure();
      if (worst_ <= 0) break;
      if (round % rounds_between_checks == 0) {
        if (energy_ > 0.9 * checked_energy) return worst_group_;
        checked_energy = energy_;
      }
      if (2 * move() > skin()) find_pairs();
    }
    for (const Grain<D>& grain : grains_) state_.grains[grain.id].position = period_.wrap(grain.position);
    return std::nullopt;
  }

 private:
  [[nodiscard]] double skin() const { return 0.8 * sizes_.mean; }
  [[nodiscard]] const std::optional<Box<D>>& region(Index i) const {
    return regions_[group_of_id_[grains_[i].id]];
  }

  void find_pairs() {
    Packing<D> before(device_);
    Packing<D> after(device_);
    before.grains.assign(grains_);
    finder_.drop_anchors(before, period_, 0);
    finder_.find(before, after, period_, {}, {skin() + 2 * swelling * sizes_.mean, 0});
    grains_ = after.grains.to_host();
    pairs_ = after.pairs.to_host();
  }

  // Capped, so that the neighbour list need not reach further for a large grain.
  [[nodiscard]] double clearance(Index i) const {
    return swelling * std::min(grains_[i].radius, sizes_.mean);
  }

  void push(Index i, const Vec<D>& direction, double gap, double wanted, double share) {
    if (gap >= wanted || share == 0) return;
    pushes_[i] += (share * (wanted - gap)) * direction;
    energy_ += share * (wanted - gap) * (wanted - gap);
    // A sliver of gap is kept, so that rounding cannot leave an overlap.
    if (const double excess = wanted / 8 - gap; excess > worst_) {
      worst_ = excess;
      worst_group_ = group_of_id_[grains_[i].id];
    }
  }

  void push_inside(Index i, const Box<D>& box) {
    const Grain<D>& grain = grains_[i];
    for (int axis = 0; axis < D; ++axis) {
      if (period_.repeats(axis) && box.size()[axis] >= period_.length[axis]) continue;
      const Vec<D> up = unit_vector<D>(axis);
      // A region just as wide as the grain is a way to ask for a single layer.
      if (box.size()[axis] <= 2 * (grain.radius + clearance(i))) {
        grains_[i].position[axis] = box.centre()[axis];
        continue;
      }
      push(i, up, grain.position[axis] - box.low[axis] - grain.radius, clearance(i), 1);
      push(i, -1.0 * up, box.high[axis] - grain.position[axis] - grain.radius, clearance(i), 1);
    }
    for (const WallState<D>& wall : state_.walls) {
      push(i, wall.normal, dot(grain.position - wall.point, wall.normal) - grain.radius, clearance(i), 1);
    }
  }

  void measure() {
    pushes_.assign(grains_.size(), {});
    energy_ = worst_ = 0;
    for (Index i = 0; i < grains_.size(); ++i) {
      if (const std::optional<Box<D>>& box = region(i)) push_inside(i, *box);
    }
    for (const auto [a, b] : pairs_) {
      const Vec<D> branch = period_.nearest_image(grains_[a].position - grains_[b].position);
      const double wanted = clearance(a) + clearance(b);
      const double apart = grains_[a].radius + grains_[b].radius + wanted;
      if (dot(branch, branch) >= apart * apart) continue;
      const double mobility_a = region(a) ? 1 / ball_volume<D>(grains_[a].radius) : 0;
      const double mobility_b = region(b) ? 1 / ball_volume<D>(grains_[b].radius) : 0;
      if (mobility_a + mobility_b == 0) continue;
      const Geometry<D> at = grain_geometry(branch, grains_[a].radius, grains_[b].radius);
      push(a, at.normal, at.gap, wanted, mobility_a / (mobility_a + mobility_b));
      push(b, -1.0 * at.normal, at.gap, wanted, mobility_b / (mobility_a + mobility_b));
    }
  }

  // Returns the furthest that a grain is from its anchor.
  double move() {
    double power = 0;
    for (Index i = 0; i < grains_.size(); ++i) power += dot(pushes_[i], grains_[i].velocity);
    streak_ = power < 0 ? 0 : streak_ + 1;
    const double momentum = streak_ / (streak_ + 6.0);
    double drift = 0;
    for (Index i = 0; i < grains_.size(); ++i) {
      Grain<D>& grain = grains_[i];
      grain.velocity = clamp_length(momentum * grain.velocity + 0.4 * pushes_[i], grain.radius / 2);
      grain.position += grain.velocity;
      drift = std::max(drift, norm(period_.nearest_image(grain.position - grain.anchor)));
    }
    return drift;
  }

  State<D>& state_;
  const std::vector<std::optional<Box<D>>>& regions_;
  Period<D> period_;
  GrainSizes sizes_;
  cpu::CpuDevice device_{{.threads = 1}};
  PairFinder<D> finder_{device_, sizes_};
  std::vector<Index> group_of_id_;
  std::vector<Grain<D>> grains_;  // a copy, whose velocities hold the last move
  std::vector<Pair> pairs_;
  std::vector<Vec<D>> pushes_;
  double energy_ = 0;
  double worst_ = 0;
  std::size_t worst_group_ = 0;
  int streak_ = 0;
};

}  // namespace

template <int D>
std::optional<std::size_t> separate_grains(State<D>& state, const std::vector<std::optional<Box<D>>>& regions,
                                           const Period<D>& period) {
  return Separator<D>(state, regions, period).run();
}

template std::optional<std::size_t> separate_grains(State<2>&, const std::vector<std::optional<Box<2>>>&,
                                                    const Period<2>&);
template std::optional<std::size_t> separate_grains(State<3>&, const std::vector<std::optional<Box<3>>>&,
                                                    const Period<3>&);

}  // namespace riprap
