#include "host/lcp/friction_newton.hpp"

#include <Eigen/LU>
#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>
#include <algorithm>

namespace riprap::exact {

namespace {

// One contact's rows; those that it lacks are zero.
using Block = Eigen::Matrix<double, 5, 5>;
using Part = Eigen::Matrix<double, 5, 1>;

struct FillCounter : Eigen::SimplicialLDLT<Sparse> {
  // The factor's columns are laid out by the analysis, before any number is in them.
  [[nodiscard]] double operations() const {
    const Eigen::Map<const VectorI> starts(m_matrix.outerIndexPtr(), m_matrix.cols() + 1);
    return (starts.tail(m_matrix.cols()) - starts.head(m_matrix.cols())).cast<double>().squaredNorm();
  }
};

class FrictionNewton {
 public:
  FrictionNewton(const FrictionProblem& problem, double budget)
      : problem_(problem),
        budget_(budget),
        masses_(Eigen::Map<const Vector>(problem.masses.data(), std::ssize(problem.masses))),
        offsets_(std::ssize(problem.rows)),
        pulls_(offsets_.size()),
        mobilities_(std::ssize(problem.contacts)) {
    Entries entries;
    auto entry = problem.entries.begin();
    for (Ix k = 0; k < offsets_.size(); ++k) {
      offsets_[k] = problem.rows[k].offset;
      pulls_[k] = problem.rows[k].pull;
      for (Ix i = 0; i < problem.rows[k].entry_count; ++i, ++entry)
        entries.emplace_back(entry->unknown, k, entry->value);
    }
    // Each unknown becomes the speed that it gives a contact, so that no pivot depends on the units.
    Vector levers = Vector::Zero(masses_.size());
    for (const auto& each : entries)
      levers[each.row()] = std::max(levers[each.row()], std::abs(each.value()));
    levers = (levers.array() > 0).select(levers, 1);
    for (auto& each : entries) each = {each.row(), each.col(), each.value() / levers[each.row()]};
    masses_ = masses_.cwiseQuotient(levers.cwiseAbs2());
    free_speeds_ = levers.cwiseProduct(Eigen::Map<const Vector>(problem.free_speeds.data(), masses_.size()));
    map_ = sparse_from(masses_.size(), offsets_.size(), entries);
    reads_ = map_.transpose();
    for (Ix c = 0, first = 0; c < mobilities_.size(); first += problem.contacts[c++].row_count) {
      firsts_.push_back(first);
      mobilities_[c] = 0;
      for (Sparse::InnerIterator it(map_, first); it; ++it)
        mobilities_[c] += it.value() * it.value() / masses_[it.row()];
    }
    lightest_ = mobilities_.maxCoeff();
  }

  [[nodiscard]] Vector body_speeds(const Vector& impulses) const {
    return free_speeds_ + (map_ * Vector(impulses - pulls_)).cwiseQuotient(masses_);
  }

  FrictionOutcome improve(Vector& best, double wanted_gain) {
    best_ = centre_ = best;
    const double first_error = least_ = error_of(best, 0);
    wanted_ = wanted_gain * first_error;
    step_cost_ = step_cost();
    // Too few steps would be of no use.
    if (10 * step_cost_ > budget_) return {1, step_cost_};
    // A softer problem is easier, and a harder one moves the centre further.
    double softness = 1e-4;
    while (goes_on()) {
      const int steps = take_round(softness * lightest_);
      softness = std::clamp(softness * (steps <= 3 ? 0.03 : (steps <= most_steps ? 0.5 : 8)), 1e-12, 10.0);
    }
    best = best_;
    return {first_error > 0 ? least_ / first_error : 1, work_};
  }

 private:
  static constexpr int most_steps = 25;

  struct Law {
    Part miss;    // the impulses less those that the law would give
    Block slope;  // of those, by the trial impulses
    double mass;
  };

  [[nodiscard]] bool goes_on() const {
    const double rounding = 3e-16 * lightest_ * best_.norm();
    return least_ > std::max(wanted_, rounding) && work_ < budget_;
  }

  // As if the contacts that push now were closed.
  [[nodiscard]] double step_cost() const {
    Vector closed = Vector::Zero(offsets_.size());
    for (Ix c = 0; c < mobilities_.size(); ++c)
      closed.segment(firsts_[c], problem_.contacts[c].row_count).setConstant(centre_[firsts_[c]] > 0 ? 1 : 0);
    FillCounter counter;
    counter.analyzePattern(diagonal_matrix(masses_) + projected(diagonal_matrix(closed).pruned(), reads_));
    return 300 * static_cast<double>(mobilities_.size()) + counter.operations() / 3;
  }

  [[nodiscard]] Vector speeds_of(const Vector& impulses, double compliance) const {
    return reads_ * body_speeds(impulses) + offsets_ + compliance * (impulses - centre_);
  }

  [[nodiscard]] Law law_of(Ix c, const Vector& impulses, const Vector& speeds, double compliance) const {
    const FrictionProblem::Contact& contact = problem_.contacts[c];
    Law law{Part::Zero(), Block::Zero(), 1 / (mobilities_[c] > 0 ? mobilities_[c] + compliance : lightest_)};
    Part trial = Part::Zero();
    for (Ix i = 0; i < contact.row_count; ++i) {
      law.miss[i] = impulses[firsts_[c] + i];
      trial[i] = law.miss[i] - law.mass * speeds[firsts_[c] + i];
    }
    if (trial[0] < 0 || mobilities_[c] == 0) return law;
    law.miss[0] -= trial[0];
    law.slope(0, 0) = 1;
    for (Ix first = 1; first < contact.row_count; first += problem_.tangents) {
      const Ix end = first + problem_.tangents;
      const double coefficient = first == 1 ? contact.friction : contact.rolling_friction;
      const double length =
          std::sqrt(trial[first] * trial[first] + (end - first > 1 ? trial[end - 1] * trial[end - 1] : 0));
      const bool slides = length > coefficient * trial[0];
      const double share = slides ? coefficient * trial[0] / length : 1;
      for (Ix i = first; i < end && coefficient > 0; ++i) {
        law.miss[i] -= share * trial[i];
        law.slope(i, i) = share;
        if (!slides) continue;
        law.slope(i, 0) = coefficient * trial[i] / length;
        for (Ix j = first; j < end; ++j) law.slope(i, j) -= share * trial[i] * trial[j] / (length * length);
      }
    }
    return law;
  }

  // As a speed.
  [[nodiscard]] double error_of(const Vector& impulses, double compliance) const {
    const Vector speeds = speeds_of(impulses, compliance);
    double sum = 0;
    for (Ix c = 0; c < mobilities_.size(); ++c) {
      const Law law = law_of(c, impulses, speeds, compliance);
      sum += law.miss.squaredNorm() / (law.mass * law.mass);
    }
    return std::sqrt(sum);
  }

  // The compliance lets each contact's impulses be written in its speeds, so only the bodies are solved for.
  [[nodiscard]] Vector newton_step(const Vector& impulses, double compliance) const {
    const Vector speeds = speeds_of(impulses, compliance);
    Vector change(impulses.size());  // were the speeds to stay
    Entries entries;
    for (Ix c = 0; c < mobilities_.size(); ++c) {
      const Law law = law_of(c, impulses, speeds, compliance);
      const Block inverse = (Block::Identity() - law.slope + (law.mass * compliance) * law.slope).inverse();
      const Block stiffness = law.mass * inverse * law.slope;
      const Ix count = problem_.contacts[c].row_count;
      change.segment(firsts_[c], count) = -(inverse * law.miss).head(count);
      for (Ix k = 0; k < count * count && law.slope(0, 0) > 0; ++k)
        entries.emplace_back(firsts_[c] + k / count, firsts_[c] + k % count, stiffness(k / count, k % count));
    }
    const Sparse stiffness = sparse_from(change.size(), change.size(), entries);
    Eigen::SparseLU<Sparse> factors;
    factors.setPivotThreshold(0.01);
    factors.compute(diagonal_matrix(masses_) + projected(stiffness, reads_));
    if (factors.info() != Eigen::Success) return Vector::Constant(change.size(), std::nan(""));
    // A large stiffness magnifies rounding, which a second pass takes out.
    Vector moved = Vector::Zero(masses_.size());
    for (int pass = 0; pass < 2; ++pass) {
      const Vector more = factors.solve(Vector(map_ * change - masses_.cwiseProduct(moved)));
      moved += more;
      change -= stiffness * Vector(reads_ * more);
    }
    return change;
  }

  // Gives the number of Newton's steps; above `most_steps` if it failed, and the centre then stays.
  int take_round(double compliance) {
    Vector impulses = centre_;
    const double start = error_of(impulses, compliance);
    double error = start;
    for (int step = 1; step <= most_steps && goes_on(); ++step) {
      work_ += step_cost_;
      const Vector change = newton_step(impulses, compliance);
      if (!change.allFinite()) break;
      // The laws have kinks, so a step may raise the error on its way past one.
      const double allowed = 30 * std::max(error, start);
      double length = 1;
      for (error = error_of(impulses + change, compliance); error > allowed && length > 0.01;)
        error = error_of(impulses + (length /= 2) * change, compliance);
      impulses += length * change;
      if (const double own = error_of(impulses, 0); own < least_) {
        least_ = own;
        best_ = impulses;
      }
      if (error > 0.2 * start) continue;
      centre_ = impulses;
      return step;
    }
    return most_steps + 1;
  }

  const FrictionProblem& problem_;
  double budget_;
  Vector masses_;
  Vector free_speeds_;
  Vector offsets_;
  Vector pulls_;
  Vector mobilities_;       // of each contact's normal
  std::vector<Ix> firsts_;  // each contact's first row
  double lightest_ = 0;     // the largest mobility
  Sparse map_;
  Sparse reads_;  // its transpose

  Vector centre_;  // the impulses that the compliance draws towards
  Vector best_;
  double least_ = 0;  // its error
  double wanted_ = 0;
  double step_cost_ = 0;
  double work_ = 0;
};

}  // namespace

FrictionOutcome improve_impulses(FrictionProblem& problem, double wanted_gain, double budget,
                                 double most_speed) {
  if (problem.entries.empty()) return {1, 0, false};
  Vector impulses(std::ssize(problem.rows));
  for (Ix k = 0; k < impulses.size(); ++k) impulses[k] = problem.rows[k].impulse;
  FrictionNewton newton(problem, budget);
  if (largest_size(newton.body_speeds(impulses)) > most_speed) return {1, 0, false};
  const FrictionOutcome outcome = newton.improve(impulses, wanted_gain);
  for (Ix k = 0; k < impulses.size(); ++k) problem.rows[k].impulse = impulses[k];
  return outcome;
}

}  // namespace riprap::exact
