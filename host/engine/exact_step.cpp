#include "host/engine/exact_step.hpp"

#include <fmt/format.h>

#include "host/lcp/lemke.hpp"

namespace riprap {

namespace {

using exact::Ix;

// A contact's unknowns are its push and, with friction, a sliding impulse each way and the speed of its slip.
template <int D>
class StepLcp {
 public:
  StepLcp(const SweepProblem<D>& problem, const CellStep<D>& cell, Index wall_count)
      : problem_(problem), cell_(cell), walls_(problem.walls, problem.walls + wall_count) {
    const Range range = problem.layout->seam[0].contacts;
    for (Index c = range.begin; c < range.end; ++c) {
      const RoundContact<D> contact = problem.contacts.record(c).contact();
      const SlotPair pair = problem.contacts.slots[c];
      items_.push_back({c, contact, size_});
      size_ += contact.friction > 0 ? 4 : 1;
      slot_count_ = std::max(slot_count_, std::max(pair.a, pair.b) / doubles_per_slot<D> + 1);
    }
    if (size_ > exact::most_lcp_unknowns)
      throw RunError(fmt::format("the step has {} unknowns, and the lemke method takes at most {}", size_,
                                 exact::most_lcp_unknowns));
  }

  void solve() {
    const exact::Vector q = offsets();
    const exact::LcpAnswer answer = exact::Lemke(matrix()).solve(q, last_basis());
    if (answer.status == exact::LcpAnswer::Status::infeasible)
      throw RunError("the step has no solution: the grains cannot make room for the motion imposed on them");
    if (answer.status != exact::LcpAnswer::Status::solved)
      throw RunError(
          "Lemke's method found no solution; the grains may be locked against the motion imposed on them");
    for (const Item& item : items_) {
      const ContactRecord<D> record = problem_.contacts.record(item.position);
      Impulse<D> impulse{answer.z[item.first], {}, {}};
      if (item.contact.friction > 0) impulse.slide[0] = answer.z[item.first + 1] - answer.z[item.first + 2];
      const double pull = pull_of(item);
      record.set_impulse(0, impulse);
      impulse.push -= pull;
      record.set_impulse(1, impulse);
    }
  }

 private:
  struct Item {
    Index position;
    RoundContact<D> contact;
    Ix first;
  };

  struct Motions {
    std::vector<Slot<D>> slots;
    Vec<D> rate_changes;
  };

  [[nodiscard]] double pull_of(const Item& item) const {
    const ContactRecord<D> record = problem_.contacts.record(item.position);
    return record.impulse(0).push - record.impulse(1).push;
  }

  void apply(const Item& item, const Impulse<D>& impulse, Motions& motions) const {
    const Kick<D> kick = kick_of<Friction::sliding>(item.contact, impulse);
    OneLane::scatter<Friction::sliding>(motions.slots.data(), problem_.contacts.slots + item.position, kick);
    motions.rate_changes +=
        product(cell_.mobility, product(kick.linear, item.contact.branch * item.contact.normal));
  }

  // Each contact's opening and slip, without its bias.
  [[nodiscard]] exact::Vector speeds(Motions motions, bool with_offsets) const {
    SweepProblem<D> guided = problem_;
    guided.slots = motions.slots.data();
    guided.walls = walls_.data();
    for (Index h = 0; h < problem_.layout->small_hub_count; ++h) {
      if (problem_.small_hubs[h].first_slot < slot_count_) join_small_hub(guided, problem_.small_hubs[h], 0);
    }
    exact::Vector values = exact::Vector::Zero(size_);
    for (Item item : items_) {
      Motion<D> motion =
          OneLane::gather<Friction::sliding>(guided.slots, problem_.contacts.slots + item.position);
      motion.velocity += product(motions.rate_changes, item.contact.branch * item.contact.normal);
      if (with_offsets) motion.velocity += cell_.flow.across(item.contact.branch * item.contact.normal);
      values[item.first] = dot(item.contact.normal, motion.velocity);
      if (item.contact.friction == 0) continue;
      if (!with_offsets) item.contact.slip_offset = {};
      values[item.first + 1] = slip_velocity(item.contact, motion)[0];
      values[item.first + 2] = -values[item.first + 1];
    }
    return values;
  }

  [[nodiscard]] exact::Vector offsets() const {
    Motions free{{problem_.slots, problem_.slots + slot_count_}, cell_.rate_changes};
    for (const Item& item : items_) apply(item, {-pull_of(item), {}, {}}, free);
    exact::Vector q = speeds(free, true);
    for (const Item& item : items_) q[item.first] += item.contact.bias;
    return q;
  }

  exact::Matrix matrix() {
    Motions rest{std::vector<Slot<D>>(slot_count_), {}};
    for (Index s = 0; s < slot_count_; ++s) rest.slots[s].inverse_mass = problem_.slots[s].inverse_mass;
    for (Wall<D>& wall : walls_) wall.velocity = {};
    const auto response = [&](const Item& item, const Impulse<D>& impulse) {
      Motions motions = rest;
      apply(item, impulse, motions);
      return speeds(motions, false);
    };
    exact::Matrix m = exact::Matrix::Zero(size_, size_);
    for (const Item& item : items_) {
      const Ix k = item.first;
      m.col(k) = response(item, {1, {}, {}});
      m(k, k) += item.contact.compliance;
      if (item.contact.friction == 0) continue;
      m.col(k + 1) = response(item, {0, {{1}}, {}});
      m.col(k + 2) = -m.col(k + 1);
      m(k + 1, k + 3) = m(k + 2, k + 3) = 1;
      m(k + 3, k + 1) = m(k + 3, k + 2) = -1;
      m(k + 3, k) = item.contact.friction;
    }
    return m;
  }

  [[nodiscard]] std::vector<Ix> last_basis() const {
    std::vector<Ix> unknowns;
    for (const Item& item : items_) {
      const Impulse<D> last = problem_.contacts.record(item.position).impulse(0);
      if (last.push == 0) continue;
      unknowns.push_back(item.first);
      if (item.contact.friction == 0 || last.slide[0] == 0) continue;
      unknowns.push_back(item.first + (last.slide[0] > 0 ? 1 : 2));
      if (std::abs(last.slide[0]) > (1 - 1e-9) * item.contact.friction * last.push)
        unknowns.push_back(item.first + 3);
    }
    return unknowns;
  }

  const SweepProblem<D>& problem_;
  const CellStep<D>& cell_;
  std::vector<Wall<D>> walls_;
  std::vector<Item> items_;
  Ix size_ = 0;
  Index slot_count_ = 0;
};

}  // namespace

template <int D>
void guess_exactly(const SweepProblem<D>& problem, const CellStep<D>& cell, Index wall_count) {
  StepLcp<D>(problem, cell, wall_count).solve();
}

template void guess_exactly(const SweepProblem<2>&, const CellStep<2>&, Index);
template void guess_exactly(const SweepProblem<3>&, const CellStep<3>&, Index);

}  // namespace riprap
