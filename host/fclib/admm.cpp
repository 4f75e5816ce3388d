#include <utility>

#include "host/fclib/factor.hpp"
#include "host/fclib/methods.hpp"

namespace riprap::fclib {

namespace {

// Splits the reactions into a copy that obeys the dynamics and one that lies in the cones. The term mu |u_T|,
// which makes the cone's law Coulomb's, is taken from the iteration before.
class Admm final : public Method {
 public:
  int run(Search& search, int most_iterations) override {
    Reduced& problem = search.problem;
    const int d = problem.dimension;
    if (!factor_) start(search);
    int iterations = 0;
    while (iterations < most_iterations && !search.done()) {
      Vector pull = stiffness_ * weights_.cwiseProduct(in_cones_) + dual_ - problem.q;
      for (Eigen::Index c = 0; c < problem.contact_count(); ++c)
        pull[c * d] -= problem.friction[c] * dual_.segment(c * d + 1, d - 1).norm();
      const Vector free = factor_->solve(pull);
      if (!free.allFinite()) {
        factor_.reset();
        break;
      }
      const Vector before = std::exchange(in_cones_, free - dual_.cwiseQuotient(weights_) / stiffness_);
      for (Eigen::Index c = 0; c < problem.contact_count(); ++c)
        project(problem.friction[c], d, &in_cones_[c * d]);
      dual_ += stiffness_ * weights_.cwiseProduct(in_cones_ - free);
      ++iterations;
      if (++age_ % 5 == 0) search.offer(in_cones_);
      if (age_ >= patience_) balance(problem, free, before);
    }
    return iterations;
  }

 private:
  void start(Search& search) {
    Reduced& problem = search.problem;
    weights_.resize(problem.q.size());
    for (Eigen::Index i = 0; i < weights_.size(); ++i) weights_[i] = problem.mobility(i / problem.dimension);
    in_cones_ = search.best;
    dual_ = problem.velocities_of(problem.written_by(in_cones_));
    refactor(problem);
  }

  void refactor(Reduced& problem) {
    const Sparse& delassus = problem.delassus();
    Triplets entries;
    for (int j = 0; j < delassus.cols(); ++j) {
      entries.emplace_back(j, j, stiffness_ * weights_[j]);
      for (Sparse::InnerIterator entry(delassus, j); entry; ++entry)
        entries.emplace_back(entry.index(), j, entry.value());
    }
    factor_.emplace(delassus.rows(), entries);
  }

  // Keeps the two residuals, each over its own scale, within a factor of each other.
  void balance(Reduced& problem, const Vector& free, const Vector& before) {
    age_ = 0;
    const double apart = (in_cones_ - free).norm() / std::max(in_cones_.norm(), free.norm());
    const double moving = stiffness_ * weights_.cwiseProduct(in_cones_ - before).norm() /
                          std::max(dual_.norm(), problem.q.norm());
    const double factor = std::sqrt(apart / moving);
    if (!(factor > 3 || factor < 1.0 / 3)) return;
    stiffness_ = std::clamp(stiffness_ * std::clamp(factor, 0.1, 10.0), 1e-10, 1e3);
    patience_ += patience_ / 4;
    refactor(problem);
  }

  std::optional<Factor> factor_;
  Vector weights_;
  Vector in_cones_;
  Vector dual_;  // tends to the velocities, with mu |u_T| added to the normal
  double stiffness_ = 0.01;
  int age_ = 0;
  int patience_ = 40;
};

}  // namespace

std::unique_ptr<Method> admm() {
  return std::make_unique<Admm>();
}

}  // namespace riprap::fclib
