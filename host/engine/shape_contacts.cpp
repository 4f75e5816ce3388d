#include "host/engine/shape_contacts.hpp"

#include <algorithm>
#include <set>

#include "host/engine/contact_solver.hpp"
#include "host/engine/rigid_joint_maker.hpp"
#include "kernels/launch/law_calls.hpp"

namespace riprap {

template <int D>
void ShapeContacts<D>::take_new_points() {
  finder_.gather();
  is_built_ = false;
  // Points come and go with every step, and so does their schedule.
  data_.schedule_is_current = false;
}

template <int D>
void ShapeContacts<D>::find(const Margins& margins) {
  finder_.find(margins);
  take_new_points();
  checks_ = 0;
}

template <int D>
bool ShapeContacts<D>::wake() {
  if (!data_.model.scene.has_outlines() || checks_++ >= most_missed_points || !finder_.find_missed())
    return false;
  take_new_points();
  return true;
}

template <int D>
void ShapeContacts<D>::build(ContactSolver<D>& solver) {
  // The audit of an earlier try at this step has overwritten the last step's forces, which the laws must see.
  if (std::exchange(is_built_, true)) finder_.gather();
  StoredPoints<D>& points = finder_.points();
  format_.history = points.history();
  positions_ = solver.lay_out(nullptr, format_);
  format_.heat = data_.rigid_heat;
  format_.suits_lanes = !data_.swells() && format_.heat.heated_laws == nullptr &&
                        format_.history.row_size == 0 && !data_.laws().ties && !data_.laws().makes_joints &&
                        std::ranges::any_of(data_.laws().table, [](const LawParameters& law) {
                          return law.is_plain() && law.restitution == 0;
                        });
  format_.joints = data_.laws().makes_joints && data_.clock.stage_step == 0
                       ? joints_.assign(share_joints(data_, shapes_, points.now().to_host(0, finder_.count()),
                                                     finder_.parts().to_host(0, finder_.count())))
                       : nullptr;
  format_.points = points.now().data();
  format_.parts = finder_.parts().data();
  format_.carriers = finder_.carriers().data();
  format_.forebears = finder_.forebears().data();
  format_.contact_count = finder_.count();
  format_.bonds = shapes_.all().lattice.bonds;
  format_.bond_list = shapes_.intact_bonds().data();
  format_.least_bond_damping = data_.stage().chooses_steps() ? 2 * data_.stage().solver.theta - 1 : 0;
  format_.most_drift = data_.takes_back_drift ? data_.most_drift() : 0;
  format_.pulls = points.pulls();
  format_.openings = points.openings();
  build_rows(data_.device, positions_, format_);
}

template <int D>
ContactSums<D> ShapeContacts<D>::audit(const Solved<D>& solved) {
  format_.solved = solved;
  return audit_rows(data_.device, positions_, format_);
}

template <int D>
bool ShapeContacts<D>::accept() {
  this->tally(format_, positions_);
  this->link(format_, finder_.carriers().size());
  HeatLink* links = format_.heat.links;
  shapes_.strain_bonds(finder_.points().now().data() + finder_.count(),
                       links != nullptr ? links + finder_.count() : nullptr);
  return finder_.accept();
}

// The contacts that the Round format left, with their sides as the neighbour list has them.
template <int D>
ContactList<D> ShapeContacts<D>::as_points(const State<D>& state) const {
  const std::vector<Index> ids = data_.body_ids();
  std::set<std::array<Index, 2>> listed;
  data_.now.pairs.each_on_host([&](Pair pair) { listed.insert({ids[pair.a], ids[pair.b]}); });
  ContactList<D> contacts = state.contacts;
  contacts.keep_if([&](std::size_t k) { return k < state.contacts.balls.size(); });
  for (BallContact<D> ball : std::exchange(contacts.balls, {})) {
    if (listed.contains({ball.b, ball.a}))
      ball = {ball.b, ball.a, ball_contact(ball.b, ball.a, ball.force).force};
    contacts.points.push_back(point_of(state, ball, geometry_of(state, ball)));
  }
  contacts.append(state.contacts.points_where(false));
  contacts.sort();
  return contacts;
}

template <int D>
void ShapeContacts<D>::load(const State<D>& state) {
  finder_.load(state.contacts.balls.empty() ? state.contacts.points_where(false) : as_points(state));
}

template class ShapeContacts<2>;
template class ShapeContacts<3>;

}  // namespace riprap
