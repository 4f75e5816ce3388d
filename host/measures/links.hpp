// One link for each two bodies in contact, however many points they touch at.
#pragma once

#include "host/model/state.hpp"

namespace riprap {

// Bodies are numbered grains first, then walls, then [meshes], and a < b.
template <int D>
struct Link {
  Index a;
  Index b;
  bool on_wall;  // or on a body of [meshes]
  Geometry<D> at;
  ContactForce<D> force;

  [[nodiscard]] bool carries_force() const { return force.acts(); }
};

// Those of balls come first, in their order. Their forces stay in the state, which a copy would double.
template <int D>
class Links {
 public:
  struct Place {
    const Links* links;
    std::size_t index;

    Link<D> operator*() const { return (*links)[index]; }
    void operator++() { ++index; }
    bool operator==(const Place&) const = default;
  };

  explicit Links(const State<D>& state);

  [[nodiscard]] Link<D> operator[](std::size_t k) const {
    if (k >= of_balls_.size()) return of_points_[k - of_balls_.size()];
    const BallContact<D>& pair = state_.contacts.balls[k];
    return {pair.a, pair.b, pair.b >= state_.grains.size(), of_balls_[k], pair.force};
  }
  [[nodiscard]] Place begin() const { return {this, 0}; }
  [[nodiscard]] Place end() const { return {this, of_balls_.size() + of_points_.size()}; }

 private:
  const State<D>& state_;
  std::vector<Geometry<D>> of_balls_;
  std::vector<Link<D>> of_points_;
};

}  // namespace riprap
