#include "host/setup/separate.hpp"

#include <algorithm>
#include <span>

#include "host/neighbours/pair_finder.hpp"
#include "host/partition/migration.hpp"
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
  Separator(State<D>& state, const std::vector<std::optional<Box<D>>>& regions, const Vacancies<D>& vacancies)
      : state_(state),
        regions_(regions),
        vacancies_(vacancies),
        period_(state.cell.period),
        sizes_(sizes_of(state.grains, state.subdomain.get())) {
    take_grains({});
    for (const WallState<D>& wall : state.walls) {
      if (!wall.has_facets() && !wall.is_absent) smooth_walls_.push_back(wall.surface());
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
    for (Index i = 0; i < balls_.size(); ++i)
      state_.grains[moves_[i].id].position = period_.wrap(balls_[i].position);
    return std::nullopt;
  }

 private:
  // Each round reads these through the pairs, so they are kept small.
  struct Ball {
    Vec<D> position;
    double radius;
  };

  struct Move {
    Vec<D> last;
    Vec<D> anchor;
    Index id;
    Index group = 0;
  };

  [[nodiscard]] double skin() const { return 0.8 * sizes_.mean; }
  [[nodiscard]] const std::optional<Box<D>>& region(Index i) const { return regions_[moves_[i].group]; }

  [[nodiscard]] double reach() const { return skin() + 2 * swelling * sizes_.mean; }

  void take_grains(const std::vector<Vec<D>>& last_moves) {
    group_of_id_.clear();
    for (Index group = 0; group < regions_.size(); ++group)
      group_of_id_.insert(group_of_id_.end(), state_.group_sizes[group], group);
    balls_.clear();
    moves_.clear();
    for (const Grain<D>& grain : state_.grains) {
      balls_.push_back({grain.position, grain.radius});
      moves_.push_back({last_moves.empty() ? Vec<D>{} : last_moves[grain.id], {}, grain.id});
    }
  }

  void redistribute() {
    std::vector<Vec<D>> last_moves(balls_.size());
    for (Index i = 0; i < balls_.size(); ++i) {
      Grain<D>& grain = state_.grains[moves_[i].id];
      grain.anchor = period_.wrap(grain.position = balls_[i].position);
      last_moves[grain.id] = moves_[i].last;
    }
    state_.cell.anchor_period = period_;
    state_.reach.grains = reach();
    take_grains(settle(take_migrants(state_, last_moves), state_));
    state_.reach = {};
    finder_.set_roles(no_index, state_.subdomain->is_ghost);
  }

  // Each process has pushed by its own pairs.
  void add_other_processes() {
    std::vector<Vec<D>> by_id(balls_.size());
    for (Index i = 0; i < balls_.size(); ++i) by_id[moves_[i].id] = pushes_[i];
    add_shared(state_.subdomain.get(), by_id);
    for (Index i = 0; i < balls_.size(); ++i) pushes_[i] = by_id[moves_[i].id];
    communicator().add(energy_);
    const double own = std::exchange(worst_, communicator().most(worst_));
    worst_group_ = communicator().most(own == worst_ ? worst_group_ : 0);
  }

  void find_pairs() {
    if (state_.subdomain) redistribute();
    Packing<D>& before = packings_[0];
    Packing<D>& after = packings_[1];
    Grain<D>* grains = before.grains.resize_exactly(balls_.size());
    for (Index i = 0; i < balls_.size(); ++i) {
      grains[i] = {};
      grains[i].position = balls_[i].position;
      grains[i].velocity = moves_[i].last;
      grains[i].radius = balls_[i].radius;
      grains[i].id = moves_[i].id;
    }
    finder_.drop_anchors(before, period_, 0);
    finder_.find(before, after, period_, {}, {reach(), 0});
    for (Index i = 0; i < balls_.size(); ++i) {
      const Grain<D>& grain = after.grains.data()[i];
      balls_[i] = {grain.position, grain.radius};
      moves_[i] = {grain.velocity, grain.anchor, grain.id, group_of_id_[grain.id]};
    }
  }

  // Capped, so that the neighbour list need not reach further for a large grain.
  [[nodiscard]] double clearance(Index i) const { return swelling * std::min(balls_[i].radius, sizes_.mean); }

  void push(Index i, const Vec<D>& direction, double gap, double wanted, double share) {
    if (gap >= wanted || share == 0) return;
    pushes_[i] += (share * (wanted - gap)) * direction;
    energy_ += share * (wanted - gap) * (wanted - gap);
    // A sliver of gap is kept, so that rounding cannot leave an overlap.
    if (const double excess = wanted / 8 - gap; excess > worst_) {
      worst_ = excess;
      worst_group_ = moves_[i].group;
    }
  }

  void push_inside(Index i, const Box<D>& box) {
    const Ball& grain = balls_[i];
    const double share = state_.owns(moves_[i].id) ? 1 : 0;
    for (int axis = 0; axis < D; ++axis) {
      if (period_.repeats(axis) && box.size()[axis] >= period_.length[axis]) continue;
      const Vec<D> up = unit_vector<D>(axis);
      // A region just as wide as the grain is a way to ask for a single layer.
      if (box.size()[axis] <= 2 * (grain.radius + clearance(i))) {
        balls_[i].position[axis] = box.centre()[axis];
        continue;
      }
      push(i, up, grain.position[axis] - box.low[axis] - grain.radius, clearance(i), share);
      push(i, -1.0 * up, box.high[axis] - grain.position[axis] - grain.radius, clearance(i), share);
    }
    for (const Wall<D>& wall : smooth_walls_)
      push(i, wall.normal_at(grain.position), wall.distance(grain.position) - grain.radius, clearance(i),
           share);
    for (const Vec<D>& way : vacancies_.ways_from_facets(grain.position, grain.radius + clearance(i)))
      push(i, unit_along(way), norm(way) - grain.radius, clearance(i), share);
  }

  void measure() {
    pushes_.assign(balls_.size(), {});
    energy_ = worst_ = 0;
    for (Index i = 0; i < balls_.size(); ++i) {
      if (const std::optional<Box<D>>& box = region(i)) push_inside(i, *box);
    }
    for (const auto [a, b] : std::span(packings_[1].pairs.data(), packings_[1].pairs.size())) {
      const Vec<D> branch = period_.nearest_image(balls_[a].position - balls_[b].position);
      const double wanted = clearance(a) + clearance(b);
      const double apart = balls_[a].radius + balls_[b].radius + wanted;
      if (dot(branch, branch) >= apart * apart) continue;
      const double mobility_a = region(a) ? 1 / ball_volume<D>(balls_[a].radius) : 0;
      const double mobility_b = region(b) ? 1 / ball_volume<D>(balls_[b].radius) : 0;
      if (mobility_a + mobility_b == 0 || vacancies_.is_obstacle(moves_[a].group) ||
          vacancies_.is_obstacle(moves_[b].group))
        continue;
      const Geometry<D> at = grain_geometry(branch, balls_[a].radius, balls_[b].radius);
      push(a, at.normal, at.gap, wanted, mobility_a / (mobility_a + mobility_b));
      push(b, -1.0 * at.normal, at.gap, wanted, mobility_b / (mobility_a + mobility_b));
    }
    if (state_.subdomain) add_other_processes();
  }

  // Returns the furthest that a grain is from its anchor.
  double move() {
    double power = 0;
    for (Index i = 0; i < balls_.size(); ++i)
      power += state_.owns(moves_[i].id) ? dot(pushes_[i], moves_[i].last) : 0;
    streak_ = communicator().total(power) < 0 ? 0 : streak_ + 1;
    const double momentum = streak_ / (streak_ + 6.0);
    double drift = 0;
    for (Index i = 0; i < balls_.size(); ++i) {
      Move& move = moves_[i];
      move.last = clamp_length(momentum * move.last + 0.4 * pushes_[i], balls_[i].radius / 2);
      if (vacancies_.blocks(balls_[i].position, balls_[i].position + 1.5 * move.last)) move.last = {};
      balls_[i].position += move.last;
      const Vec<D> away = period_.nearest_image(balls_[i].position - move.anchor);
      drift = std::max(drift, dot(away, away));
    }
    return std::sqrt(communicator().most(drift));
  }

  State<D>& state_;
  const std::vector<std::optional<Box<D>>>& regions_;
  const Vacancies<D>& vacancies_;
  Period<D> period_;
  GrainSizes sizes_;
  cpu::CpuDevice device_{{.threads = 1}};
  PairFinder<D> finder_{device_, sizes_};
  std::vector<Wall<D>> smooth_walls_;
  std::vector<Index> group_of_id_;
  Packing<D> packings_[2]{Packing<D>(device_), Packing<D>(device_)};  // before and after the last search
  std::vector<Ball> balls_;
  std::vector<Move> moves_;
  std::vector<Vec<D>> pushes_;
  double energy_ = 0;
  double worst_ = 0;
  std::size_t worst_group_ = 0;
  int streak_ = 0;
};

}  // namespace

template <int D>
std::optional<std::size_t> separate_grains(State<D>& state, const std::vector<std::optional<Box<D>>>& regions,
                                           const Vacancies<D>& vacancies) {
  return Separator<D>(state, regions, vacancies).run();
}

template std::optional<std::size_t> separate_grains(State<2>&, const std::vector<std::optional<Box<2>>>&,
                                                    const Vacancies<2>&);
template std::optional<std::size_t> separate_grains(State<3>&, const std::vector<std::optional<Box<3>>>&,
                                                    const Vacancies<3>&);

}  // namespace riprap
