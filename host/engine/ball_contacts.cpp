#include "host/engine/ball_contacts.hpp"

#include <algorithm>
#include <numeric>

#include "host/engine/contact_solver.hpp"
#include "host/model/meetings.hpp"
#include "kernels/contact/round_places.hpp"
#include "kernels/core/search.hpp"
#include "kernels/launch/law_calls.hpp"

namespace riprap {

template <int D>
BallContacts<D>::BallContacts(StepData<D>& data, ShapeSet<D>* shapes)
    : ContactSet<D>(data),
      on_facets_(shapes != nullptr ? std::make_unique<ShapePointFinder<D>>(data, *shapes) : nullptr) {}

template <int D>
void BallContacts<D>::find(const Margins& margins) {
  margins_ = margins;
  if (!on_facets_) return;
  on_facets_->find(margins);
  on_facets_->gather();
  const Buffer<Pair>& listed = data_.now.pairs;
  const Index count = listed.size() + on_facets_->count();
  const bool may_be_same = data_.schedule_is_current && count == with_facets_.size();
  const JoinPairs join{listed.data(), listed.size(), on_facets_->parts().data(), may_be_same,
                       with_facets_.resize(count)};
  const bool is_same = reduce(data_.device, count, join).value == 0 && may_be_same;
  // The processes make their schedules together.
  data_.schedule_is_current = communicator().most(is_same ? 0 : 1) == 0;
}

template <int D>
void BallContacts<D>::build(ContactSolver<D>& solver) {
  Device& device = data_.device;
  const Packing<D>& now = data_.now;
  const Buffer<Pair>& pairs = *pairs_to_schedule();
  const Index count = pairs.size();
  for_each(device, count + 1,
           FlagContacts<D>{data_.bodies(),
                           pairs.data(),
                           now.pairs.size(),
                           count,
                           now.pair_forces(),
                           data_.schedule.rank.data(),
                           {margins_.grains, margins_.slow},
                           margins_.walls,
                           flags_.resize(count + 1)});
  device.exclusive_scan(flags_.data(), flags_before_.resize(count + 1), count + 1);
  flags_.discard();
  format_.history = {now.history.data(), data_.next.history.resize(std::size_t{count} * now.history_size),
                     now.history_size};
  positions_ = solver.lay_out(flags_before_.data(), format_);
  flags_before_.discard();
  format_.pairs = pairs.data();
  format_.heat = data_.rigid_heat;
  if (on_facets_) {
    StoredPoints<D>& points = on_facets_->points();
    format_.facets = {now.pairs.size(), points.now().data(), on_facets_->forebears().data(), points.history(),
                      points.openings()};
  }
  format_.forces = now.pair_forces();
  format_.pulls = format_.forces.are_whole() ? pulls_.resize(count) : nullptr;
  format_.only_hard_laws = !data_.laws().springs && now.history_size == 0;
  format_.outgrows_cache = count > 50'000;
  format_.suits_lanes = format_.only_hard_laws && !data_.swells() && format_.heat.heated_laws == nullptr &&
                        std::ranges::any_of(data_.laws().table, &LawParameters::is_plain);
  build_rows(device, positions_, format_);
}

template <int D>
ContactSums<D> BallContacts<D>::audit(const Solved<D>& solved) {
  format_.solved = solved;
  this->clear_losses(format_.heat, pairs_to_schedule()->size());
  return audit_rows(data_.device, positions_, format_);
}

template <int D>
bool BallContacts<D>::is_outrun(const Gradient<D>& flow) const {
  if (on_facets_ && on_facets_->is_outrun(flow)) return true;
  return reduce(data_.device, data_.now.pairs.size(),
                CountMissedPairs<D>{format_.bodies,
                                    format_.pairs,
                                    format_.rows.position_of,
                                    data_.next.grains.data(),
                                    flow,
                                    {margins_.grains, margins_.slow}})
             .value > 0;
}

template <int D>
bool BallContacts<D>::accept() {
  for_each(data_.device, positions_, KeepForces<D>{format_});
  if (format_.forces.are_whole())
    for_each(data_.device, data_.now.pairs.size(), DropForces<D>{format_.rows.position_of, format_.forces});
  this->tally(format_, positions_);
  this->link(format_, pairs_to_schedule()->size());
  data_.next.history.resize(data_.now.history.size());
  data_.now.history.swap(data_.next.history);
  return on_facets_ && on_facets_->accept();
}

template <int D>
void BallContacts<D>::load(const State<D>& state) {
  const auto where_on_facets = [&](bool wanted) {
    const ContactList<D>& all = state.contacts;
    ContactList<D> chosen = all;
    chosen.keep_if([&](std::size_t k) {
      const Index b = k < all.balls.size() ? 0 : all.points[k - all.balls.size()].b;
      return wanted == (b >= data_.first_wall_id && state.walls[b - data_.first_wall_id].has_facets());
    });
    return chosen;
  };
  if (on_facets_) on_facets_->load(where_on_facets(true));
  // All were points if the stage before, or the version that wrote them, took the other format.
  std::optional<ContactList<D>> converted;
  if (state.contacts.has_rigid_points())
    converted = on_facets_ ? where_on_facets(false).as_balls() : state.contacts.as_balls();
  const ContactList<D>& contacts = converted ? *converted : state.contacts;
  const std::vector<BallContact<D>>& balls = contacts.balls;
  std::vector<Index> firsts(data_.first_wall_id + 1);
  for (const BallContact<D>& ball : balls) ++firsts[ball.a + 1];
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());

  const std::vector<Index> ids = data_.body_ids();
  const std::size_t size = data_.now.history_size;
  const std::vector<double> rows = contacts.history_in_rows_of(data_.now.history_size);
  std::vector<HalfForce<D>> halves(data_.now.forces.size());
  const PairForces<D> forces{halves.data(), data_.now.force_halves};
  std::vector<double> history(data_.now.pairs.size() * size);
  Index p = 0;
  data_.now.pairs.each_on_host([&](Pair pair) {
    const auto [a, b] = std::minmax(ids[pair.a], ids[pair.b]);
    const Index k =
        first_not_before(firsts[a], firsts[a + 1], [&, other = b](Index i) { return balls[i].b < other; });
    if (k < firsts[a + 1] && balls[k].b == b) {
      forces.set(p, ball_contact(ids[pair.a], ids[pair.b], balls[k].force).force);
      std::copy_n(rows.data() + k * size, size, history.data() + p * size);
    }
    ++p;
  });
  data_.now.forces.assign(halves);
  data_.now.history.assign(history);
}

template <int D>
void BallContacts<D>::save(State<D>& state) const {
  const Packing<D>& now = data_.now;
  const std::vector<Index> ids = data_.body_ids();
  const std::size_t size = now.history_size;
  ContactList<D>& contacts = state.contacts;
  contacts.balls.reserve(now.pairs.size());
  const Meetings<D> can_meet(data_.model, state);
  for (std::size_t first = 0; first < now.pairs.size(); first += copied_at_once) {
    const std::vector<Pair> pairs = now.pairs.to_host(first, copied_at_once);
    std::vector<HalfForce<D>> halves =
        now.forces.to_host(first * now.force_halves, copied_at_once * now.force_halves);
    const PairForces<D> forces{halves.data(), now.force_halves};
    const std::vector<double> history = now.history.to_host(first * size, copied_at_once * size);
    for (Index p = 0; p < pairs.size(); ++p) {
      const BallContact<D> ball = ball_contact(ids[pairs[p].a], ids[pairs[p].b], forces[p]);
      const double* row = history.data() + p * size;
      if (!ball.force.acts() && (size == 0 || row[0] == 0)) {
        const double gap = geometry_of(state, ball).gap;
        if (gap >= 0 && gap < state.solver.rattle && can_meet(ball.a, ball.b))
          state.tapping.push_back({ball.a, ball.b});
        if (gap >= 0 || !can_meet(ball.a, ball.b)) continue;
      }
      contacts.balls.push_back(ball);
      contacts.history.insert(contacts.history.end(), row, row + size);
    }
  }
  contacts.sort();
  if (on_facets_) on_facets_->save(state);
}

template class BallContacts<2>;
template class BallContacts<3>;

}  // namespace riprap
