#include <utility>

#include "host/fclib/factor.hpp"
#include "host/fclib/methods.hpp"

namespace riprap::fclib {

namespace {

// One contact's equations, in units of reaction, and their derivatives.
struct Equations {
  Eigen::Vector3d value;
  Eigen::Matrix3d by_reaction;
  Eigen::Matrix3d by_velocity;
  bool closed;
};

// In 2D the last entries are zero.
Equations alart_curnier(const Eigen::Vector3d& reaction, const Eigen::Vector3d& velocity, double mass,
                        double friction) {
  const Eigen::Vector3d trial = reaction - mass * velocity;
  Eigen::Vector3d projected = Eigen::Vector3d::Zero();
  Eigen::Matrix3d slope = Eigen::Matrix3d::Zero();
  if (trial[0] > 0) {
    projected = trial;
    slope.setIdentity();
    if (const double length = trial.tail<2>().norm(); length > friction * trial[0] || friction == 0) {
      const Eigen::Vector2d direction =
          length > 0 ? Eigen::Vector2d(trial.tail<2>() / length) : Eigen::Vector2d::Zero();
      projected.tail<2>() = friction * trial[0] * direction;
      slope.block<2, 1>(1, 0) = friction * direction;
      slope.block<2, 2>(1, 1) = (length > 0 ? friction * trial[0] / length : 0) *
                                (Eigen::Matrix2d::Identity() - direction * direction.transpose());
    }
  }
  return {reaction - projected, Eigen::Matrix3d::Identity() - slope, mass * slope, trial[0] > 0};
}

// The problem with  softness * mobility * (r - centre)  added to its velocities.
class Proximal {
 public:
  Proximal(Reduced& problem, const Vector& centre, double softness)
      : problem_(problem),
        delassus_(problem.delassus()),
        d_(problem.dimension),
        centre_(centre),
        softness_(softness),
        equations_(static_cast<std::size_t>(problem.contact_count())) {}

  // Twice the energy of the equations' error.
  double evaluate(const Vector& reactions) {
    const Vector velocities = delassus_ * reactions + problem_.q;
    double sum = 0;
    for (Eigen::Index c = 0; c < problem_.contact_count(); ++c) {
      const double mobility = problem_.mobility(c);
      Eigen::Vector3d r = Eigen::Vector3d::Zero();
      Eigen::Vector3d u = Eigen::Vector3d::Zero();
      r.head(d_) = reactions.segment(c * d_, d_);
      u.head(d_) =
          velocities.segment(c * d_, d_) + softness_ * mobility * (r.head(d_) - centre_.segment(c * d_, d_));
      Equations& own = equations_[c] =
          alart_curnier(r, u, 1 / (mobility * (1 + softness_)), problem_.friction[c]);
      own.by_reaction += softness_ * mobility * own.by_velocity;
      sum += mobility * own.value.squaredNorm();
    }
    return sum;
  }

  // From the last evaluation. Open contacts go to zero, and only the closed ones are solved for.
  [[nodiscard]] Vector step(const Vector& reactions) const {
    Vector change = Vector::Zero(reactions.size());
    std::vector<int> place(equations_.size(), -1);
    int size = 0;
    for (Eigen::Index c = 0; c < problem_.contact_count(); ++c) {
      if (equations_[c].closed) place[c] = std::exchange(size, size + d_);
      if (!equations_[c].closed) change.segment(c * d_, d_) = -reactions.segment(c * d_, d_);
    }
    const Vector released = delassus_ * change;
    Vector right_side(size);
    Triplets entries;
    for (Eigen::Index c = 0; c < problem_.contact_count(); ++c) {
      if (place[c] < 0) continue;
      const Equations& own = equations_[c];
      right_side.segment(place[c], d_) =
          -own.value.head(d_) - own.by_velocity.topLeftCorner(d_, d_) * released.segment(c * d_, d_);
      for (int j = 0; j < d_; ++j) {
        for (int i = 0; i < d_; ++i) entries.emplace_back(place[c] + i, place[c] + j, own.by_reaction(i, j));
        add_column(c * d_ + j, place[c] + j, place, entries);
      }
    }
    const Vector solved = Factor(size, entries).solve(right_side);
    for (Eigen::Index c = 0; c < problem_.contact_count(); ++c) {
      if (place[c] >= 0) change.segment(c * d_, d_) = solved.segment(place[c], d_);
    }
    return change;
  }

 private:
  void add_column(Eigen::Index column, int column_place, const std::vector<int>& place,
                  Triplets& entries) const {
    for (Sparse::InnerIterator entry(delassus_, column); entry;) {
      const auto c = static_cast<std::size_t>(entry.index() / d_);
      Eigen::Vector3d block = Eigen::Vector3d::Zero();
      for (; entry && static_cast<std::size_t>(entry.index() / d_) == c; ++entry)
        block[entry.index() % d_] = entry.value();
      if (place[c] < 0) continue;
      block = equations_[c].by_velocity * block;
      for (int i = 0; i < d_; ++i) entries.emplace_back(place[c] + i, column_place, block[i]);
    }
  }

  const Reduced& problem_;
  const Sparse& delassus_;
  int d_;
  const Vector& centre_;
  double softness_;
  std::vector<Equations> equations_;
};

class Newton final : public Method {
 public:
  int run(Search& search, int most_iterations) override {
    if (!(search.error.value >= own_best_ / 2)) centre_ = search.best;
    int iterations = 0;
    while (iterations < most_iterations && !search.done()) {
      // A softer problem is easier, and a harder one moves the centre further.
      const int before = iterations;
      const bool solved = solve_proximal(search, iterations);
      softness_ *= solved ? (iterations - before <= 3 ? 0.1 : 0.5) : 8;
      softness_ = std::clamp(softness_, 1e-13, 10.0);
    }
    own_best_ = search.error.value;
    return iterations;
  }

 private:
  bool solve_proximal(Search& search, int& iterations) {
    Proximal proximal(search.problem, centre_, softness_);
    Vector reactions = centre_;
    double merit = proximal.evaluate(reactions);
    const double start = merit;
    for (int round = 0; round < 12; ++round) {
      ++iterations;
      const Vector change = proximal.step(reactions);
      if (!change.allFinite()) return false;
      // The equations have kinks, so a step may raise the error a little on its way past one.
      double length = 1;
      const double allowed = 10 * std::max(merit, start);
      for (merit = proximal.evaluate(reactions + change); merit > allowed && length > 0.01;)
        merit = proximal.evaluate(reactions + (length /= 2) * change);
      reactions += length * change;
      offer_projected(search, reactions);
      if (merit <= 1e-3 * start || search.done()) {
        centre_ = reactions;
        return true;
      }
    }
    return false;
  }

  static void offer_projected(Search& search, Vector reactions) {
    const Reduced& problem = search.problem;
    for (Eigen::Index c = 0; c < problem.contact_count(); ++c)
      project(problem.friction[c], problem.dimension, &reactions[c * problem.dimension]);
    search.offer(reactions);
  }

  Vector centre_;
  double softness_ = 1e-4;
  double own_best_ = std::numeric_limits<double>::quiet_NaN();
};

}  // namespace

std::unique_ptr<Method> newton() {
  return std::make_unique<Newton>();
}

}  // namespace riprap::fclib
