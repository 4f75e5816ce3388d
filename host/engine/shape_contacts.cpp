#include "host/engine/shape_contacts.hpp"

#include <algorithm>
#include <set>

#include "host/engine/contact_solver.hpp"
#include "host/engine/rigid_joint_maker.hpp"
#include "kernels/launch/law_calls.hpp"

namespace riprap {

template <int D>
LastPoints<D> ShapeContacts<D>::last_points() const {
  return {points_.last(), last_of_id_.data(), points_.last_history(),
          (data_.last_step + data_.time_step) / 2};
}

template <int D>
void ShapeContacts<D>::search(const Margins& margins) {
  const Index pair_count = data_.now.pairs.size();
  const Pair* pairs = data_.now.pairs.data();
  const auto make_room = [&](Key count) {
    if (count >= 2'000'000'000)
      throw DeviceFull("the shapes have more points of contact than one device holds");
    room_count_ = count;
    device_.exclusive_scan(rooms_.data(), first_room_.resize(pair_count + 1), pair_count + 1);
    found_.resize(count);
  };
  if (room_count_ == 0)
    make_room(reduce(device_, pair_count + 1,
                     GuessRooms<D>{shapes_.all(), pairs, pair_count, rooms_.resize(pair_count + 1)})
                  .value);
  for (;;) {
    search_ = {shapes_.all(),
               shapes_.shells(),
               pairs,
               pair_count,
               {margins.grains, margins.slow},
               {margins.walls, margins.slow},
               data_.most_drift() / 4,
               rooms_.data(),
               first_room_.data(),
               found_.data(),
               counts_.resize(pair_count + 1),
               last_points()};
    const PointCount count = reduce(device_, pair_count + 1, search_);
    contact_count_ = static_cast<Index>(count.points);
    if (count.room == room_count_) break;
    make_room(count.room);
  }
  device_.exclusive_scan(counts_.data(), first_point_.resize(pair_count + 1), pair_count + 1);
}

template <int D>
void ShapeContacts<D>::gather() {
  const Buffer<Index>& bonds = shapes_.intact_bonds();
  const std::size_t total = std::size_t{contact_count_} + bonds.size();
  for_each(
      device_, data_.now.pairs.size(),
      GatherPoints<D>{shapes_.all(), data_.now.pairs.data(), first_room_.data(), found_.data(),
                      first_point_.data(), last_points(),
                      data_.totals.steps > 0 ? data_.most_drift() : infinity, points_.now().resize(total),
                      forebears_.resize(contact_count_), parts_.resize(total), carriers_.resize(total)});
  for_each(device_, bonds.size(),
           PlaceBonds<D>{shapes_.all(), bonds.data(), points_.now().data() + contact_count_,
                         parts_.data() + contact_count_, carriers_.data() + contact_count_});
}

template <int D>
void ShapeContacts<D>::find(const Margins& margins) {
  search(margins);
  gather();
  is_built_ = false;
  checks_ = 0;
  // Points come and go with every step, and so does their schedule.
  data_.schedule_is_current = false;
}

template <int D>
bool ShapeContacts<D>::wake() {
  if (!data_.model.scene.has_outlines() || checks_++ >= most_missed_points) return false;
  search_.moved = data_.next.grains.data();
  const auto count = static_cast<Index>(reduce(device_, counts_.size(), search_).points);
  if (communicator().most(count > contact_count_ ? 1 : 0) == 0) return false;
  contact_count_ = count;
  device_.exclusive_scan(counts_.data(), first_point_.data(), counts_.size());
  gather();
  is_built_ = false;
  data_.schedule_is_current = false;
  return true;
}

template <int D>
bool ShapeContacts<D>::is_outrun(const Gradient<D>& flow) const {
  return reduce(device_, data_.now.pairs.size(), CountOutrunPairs<D>{search_, data_.next.grains.data(), flow})
             .value > 0;
}

template <int D>
void ShapeContacts<D>::build(ContactSolver<D>& solver) {
  // The audit of an earlier try at this step has overwritten the last step's forces, which the laws must see.
  if (std::exchange(is_built_, true)) gather();
  format_.history = points_.history();
  positions_ = solver.lay_out(nullptr, format_);
  format_.suits_lanes = format_.history.row_size == 0 && !data_.laws().ties && !data_.laws().makes_joints &&
                        std::ranges::any_of(data_.laws().table, [](const LawParameters& law) {
                          return law.is_plain() && law.restitution == 0;
                        });
  format_.joints = data_.laws().makes_joints && data_.clock.stage_step == 0
                       ? joints_.assign(share_joints(data_, shapes_, points_.now().to_host(0, contact_count_),
                                                     parts_.to_host(0, contact_count_)))
                       : nullptr;
  format_.points = points_.now().data();
  format_.parts = parts_.data();
  format_.carriers = carriers_.data();
  format_.forebears = forebears_.data();
  format_.contact_count = contact_count_;
  format_.bonds = shapes_.all().lattice.bonds;
  format_.bond_list = shapes_.intact_bonds().data();
  format_.least_bond_damping = data_.stage().chooses_steps() ? 2 * data_.stage().solver.theta - 1 : 0;
  format_.most_drift = data_.takes_back_drift ? data_.most_drift() : 0;
  format_.pulls = points_.pulls();
  format_.openings = points_.openings();
  build_rows(device_, positions_, format_);
}

template <int D>
ContactSums<D> ShapeContacts<D>::audit(const Solved<D>& solved) {
  format_.solved = solved;
  return audit_rows(device_, positions_, format_);
}

template <int D>
bool ShapeContacts<D>::accept() {
  this->tally(format_, positions_);
  shapes_.strain_bonds(points_.now().data() + contact_count_);
  const Packing<D>& now = data_.now;
  for_each(device_, now.grains.size(),
           IndexPoints<D>{now.grains.data(), now.first_pair.data(), first_point_.data(), last_of_id_.data()});
  return points_.accept(contact_count_, shapes_.all().forms);
}

// The contacts that the Round format left, with their sides as the neighbour list has them.
template <int D>
ContactList<D> ShapeContacts<D>::as_points(const State<D>& state) const {
  const std::vector<Index> ids = data_.body_ids();
  std::set<std::array<Index, 2>> listed;
  data_.now.pairs.each_on_host([&](Pair pair) { listed.insert({ids[pair.a], ids[pair.b]}); });
  ContactList<D> contacts = state.contacts.as_balls();
  for (BallContact<D> ball : std::exchange(contacts.balls, {})) {
    if (listed.contains({ball.b, ball.a}))
      ball = {ball.b, ball.a, ball_contact(ball.b, ball.a, ball.force).force};
    contacts.points.push_back(point_of(state, ball, geometry_of(state, ball)));
  }
  contacts.sort();
  return contacts;
}

template <int D>
void ShapeContacts<D>::load(const State<D>& state) {
  const ContactList<D> own =
      state.contacts.balls.empty() ? state.contacts.points_where(false) : as_points(state);
  std::vector<Range> of_id(data_.first_wall_id);
  for (Index c = 0; c < own.points.size(); ++c) {
    Range& range = of_id[own.points[c].a];
    range = {range.end == 0 ? c : range.begin, c + 1};
  }
  last_of_id_.assign(of_id);
  points_.load(own);
}

template <int D>
void ShapeContacts<D>::save(State<D>& state) const {
  ContactList<D> own = points_.saved();
  own.keep_if([&](std::size_t k) {
    return is_engaged(own.points[k].force, own.points[k].gap - state.solver.rattle);
  });
  own.sort();
  state.contacts.append(own);
}

template class ShapeContacts<2>;
template class ShapeContacts<3>;

}  // namespace riprap
