// A state's contacts, each keyed by the ids of two bodies and by its features.
#pragma once

#include <span>
#include <vector>

#include "kernels/bodies/bodies.hpp"
#include "kernels/collision/contact_point.hpp"

namespace riprap {

// Between two balls, or a ball and a plane, with a < b. It needs no features, and its place follows from the
// bodies', so it takes a third of the memory of a point.
template <int D>
struct BallContact {
  Index a;
  Index b;
  ContactForce<D> force;
};

// From the sides in either order.
template <int D>
BallContact<D> ball_contact(Index a, Index b, ContactForce<D> force) {
  // Swapping the sides turns the normal and the tangential force alike, so only the torque changes sign.
  if (a > b) force.roll = -1.0 * force.roll;
  return {smaller(a, b), larger(a, b), force};
}

// Contacts count from zero through the balls', then through the points.
template <int D>
struct ContactList {
  std::vector<BallContact<D>> balls;    // by a, then b
  std::vector<ContactPoint<D>> points;  // between rigid bodies by a; then on meshes, as they were found
  Index history_size = 0;
  std::vector<double> history{};  // [contacts][history_size]

  [[nodiscard]] std::size_t size() const { return balls.size() + points.size(); }
  // Null if there is no history.
  [[nodiscard]] const double* history_of(std::size_t k) const {
    return history_size > 0 ? &history[k * history_size] : nullptr;
  }
  // Cut, or filled with zeros.
  [[nodiscard]] std::vector<double> history_in_rows_of(Index width) const;

  [[nodiscard]] bool has_rigid_points() const { return !points.empty() && !points.front().is_on_mesh(); }
  [[nodiscard]] ContactList points_where(bool on_mesh) const;
  // Those between rigid bodies, which must be balls and planes.
  [[nodiscard]] ContactList as_balls() const;

  void append(const ContactList& more);
  void sort();

  // Calls use(a, b).
  template <class Use>
  void each_key(const Use& use) {
    for (BallContact<D>& ball : balls) use(ball.a, ball.b);
    for (ContactPoint<D>& point : points) use(point.a, point.b);
  }

  // `keeps` takes a contact's number, and may read that contact.
  template <class Keeps>
  void keep_if(const Keeps& keeps) {
    std::vector<bool> kept(size());
    for (std::size_t k = 0; k < kept.size(); ++k) kept[k] = keeps(k);
    keep(kept);
  }

  // Drops those with a body whose new id is no_index. The new ids must be in the order of the old, or `sort`
  // follow.
  template <class NewId>
  void renumber(const NewId& new_id) {
    std::vector<bool> kept;
    each_key([&](Index& a, Index& b) {
      a = new_id(a);
      b = new_id(b);
      kept.push_back(a != no_index && b != no_index);
    });
    keep(kept);
  }

 private:
  void keep(const std::vector<bool>& kept);
};

}  // namespace riprap
