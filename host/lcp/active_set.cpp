#include "host/lcp/active_set.hpp"

#include <algorithm>

#include "host/util/errors.hpp"

namespace riprap::exact {

class ActiveSet::Search {
 public:
  Search(ActiveSet& problem, const Vector& free_slacks)
      : problem_(problem),
        free_(free_slacks),
        noise_(-1e-12 * free_slacks.minCoeff()),
        is_held_(free_.size()) {}

  QpAnswer run(const std::vector<Ix>& guess) {
    for (const Ix row : guess) add(row);
    changes_ = 0;
    slacks_ = slacks_at(free_, multipliers());
    for (Ix row = 0; slacks_.minCoeff(&row) < -noise_;) {
      if (!satisfy(row)) return {false, {}, {}, changes_};
    }
    Vector all = Vector::Zero(free_.size());
    const Vector found = descend();
    all(active_) = found.cwiseMax(0);
    return {true, {}, all, changes_};
  }

  // The change of multipliers that closes what rounding left of the active rows' slacks.
  [[nodiscard]] Vector correction(const Vector& slacks) const {
    Vector all = Vector::Zero(free_.size());
    all(active_) = -solve_active(slacks(active_));
    return all;
  }

 private:
  // The first phase: moves towards one violated row, and keeps to those that already hold.
  bool satisfy(Ix row) {
    while (slacks_[row] < -noise_) {
      const Vector& own = problem_.response(row);
      const Vector weights = solve_active(own(active_));
      const Vector direction = slacks_at(own, -weights);
      if (direction[row] > dependent * own[row]) {
        // It is reached or blocked. A row that depends on the active ones stays closed without being one.
        const Ix blocker = advance(direction, -slacks_[row] / direction[row]);
        if (blocker < 0) slacks_[row] = 0;
        add(blocker < 0 ? row : blocker);
        continue;
      }
      // The active rows fix this one's slack, so one that holds it back must go.
      const Ix holder = first_below(-weights, 1e-9 * largest_size(weights));
      if (holder < 0) {
        const double rounding = 1e3 * noise_ * (1 + weights.lpNorm<1>());
        return std::exchange(slacks_[row], 0) > -rounding;
      }
      drop(holder);
    }
    return true;
  }

  // The second: every iterate is feasible, and the energy never rises.
  Vector descend() {
    for (bool stalled = false;;) {
      Vector found = multipliers();
      const Vector before = slacks_;
      if (const Ix blocker = advance(slacks_at(free_, found) - slacks_, 1); blocker >= 0) {
        stalled = largest_size(slacks_ - before) <= noise_;
        add(blocker);
        continue;
      }
      // Dropping the most negative can cycle at a degenerate point; dropping the first cannot.
      Ix worst = first_below(found, 1e-12 * largest_size(found));
      if (worst < 0) return found;
      if (!stalled) found.minCoeff(&worst);
      drop(worst);
    }
  }

  // Goes as far as `length`, or to the first row that blocks, which it returns.
  Ix advance(const Vector& direction, double length) {
    Ix blocker = -1;
    const double whole = length;
    for (Ix i = 0; i < direction.size(); ++i) {
      if (is_held_[i] || slacks_[i] < -noise_ || slacks_[i] + whole * direction[i] >= -noise_) continue;
      if (const double reach = std::max(slacks_[i], 0.0) / -direction[i]; reach < length) {
        length = reach;
        blocker = i;
      }
    }
    for (Ix i = 0; i < direction.size(); ++i)
      slacks_[i] = is_held_[i] ? 0 : slacks_[i] + length * direction[i];
    return blocker;
  }

  // The place of the active row of lowest number whose value is below -margin, or -1.
  [[nodiscard]] Ix first_below(const Vector& values, double margin) const {
    Ix first = -1;
    for (Ix k = 0; k < values.size(); ++k) {
      if (values[k] < -margin && (first < 0 || active_[k] < active_[first])) first = k;
    }
    return first;
  }

  [[nodiscard]] Vector multipliers() const { return -solve_active(free_(active_)); }

  Vector slacks_at(Vector slacks, const Vector& of_active) {
    for (Ix k = 0; k < of_active.size(); ++k) slacks += of_active[k] * problem_.response(active_[k]);
    for (const Ix row : active_) slacks[row] = 0;
    return slacks;
  }

  [[nodiscard]] Vector solve_lower(Vector x) const {
    for (Ix k = 0; k < x.size(); ++k) x[k] = (x[k] - factor_[k].head(k).dot(x.head(k))) / factor_[k][k];
    return x;
  }

  [[nodiscard]] Vector solve_active(const Vector& right_side) const {
    Vector x = solve_lower(right_side);
    for (Ix k = x.size() - 1; k >= 0; --k) {
      x[k] /= factor_[k][k];
      x.head(k) -= x[k] * factor_[k].head(k);
    }
    return x;
  }

  void count_change() {
    if (++changes_ > 1000 + 100 * free_.size()) throw RunError("the active set did not settle");
  }

  void add(Ix row) {
    count_change();
    const Vector& own = problem_.response(row);
    Vector column = solve_lower(own(active_));
    const double rest = own[row] - column.squaredNorm();
    // A row of the guess that is left out has to be looked at afresh.
    is_held_[row] = rest > dependent * own[row] || slacks_.size() > 0;
    if (!(rest > dependent * own[row])) return;
    column.conservativeResize(column.size() + 1);
    column[column.size() - 1] = std::sqrt(rest);
    factor_.push_back(column);
    active_.push_back(row);
  }

  // The later columns move up one, and plane rotations make the factor triangular again.
  void drop(Ix place) {
    count_change();
    active_.erase(active_.begin() + place);
    factor_.erase(factor_.begin() + place);
    for (Ix k = place; k < std::ssize(factor_); ++k) {
      const double length = factor_[k].segment(k, 2).norm();
      const double c = factor_[k][k] / length;
      const double s = factor_[k][k + 1] / length;
      for (Ix j = k; j < std::ssize(factor_); ++j) {
        const double upper = factor_[j][k];
        factor_[j][k] = c * upper + s * factor_[j][k + 1];
        factor_[j][k + 1] = c * factor_[j][k + 1] - s * upper;
      }
    }
    is_held_.assign(is_held_.size(), false);
    for (const Ix row : active_) is_held_[row] = true;
  }

  // A row whose response the active ones leave less than this of depends on them.
  static constexpr double dependent = 1e-11;

  ActiveSet& problem_;
  const Vector& free_;
  double noise_;
  Vector slacks_;
  std::vector<Ix> active_;
  std::vector<bool> is_held_;   // active, or closed for as long as the active rows are
  std::vector<Vector> factor_;  // the columns of R, with R'R the active rows' part of A K^-1 A'
  int changes_ = 0;
};

ActiveSet::ActiveSet(const Sparse& matrix, const Sparse& rows)
    : factor_(matrix), rows_(rows), scales_(rows.cols()), responses_(rows.cols()) {
  const Vector diagonal = matrix.diagonal();
  for (Ix j = 0; j < rows_.cols(); ++j) {
    double size = 0;
    for (Sparse::InnerIterator entry(rows_, j); entry; ++entry)
      size += entry.value() * entry.value() / diagonal[entry.index()];
    scales_[j] = size > 0 ? 1 / std::sqrt(size) : 1;
    for (Sparse::InnerIterator entry(rows_, j); entry; ++entry) entry.valueRef() *= scales_[j];
  }
}

const Vector& ActiveSet::response(Ix row) {
  if (responses_[row].size() == 0) responses_[row] = rows_.transpose() * factor_.solve(rows_.col(row));
  return responses_[row];
}

QpAnswer ActiveSet::solve(const Vector& load, const Vector& limits, const std::vector<Ix>& guess) {
  const Vector free = factor_.solve(load);
  const Vector slacks = limits.cwiseProduct(scales_) - rows_.transpose() * free;
  if (!(slacks.array() < 0).any()) return {true, free, Vector::Zero(limits.size())};
  Search search(*this, slacks);
  QpAnswer answer = search.run(guess);
  if (!answer.is_feasible) return answer;
  answer.u = free - factor_.solve(rows_ * answer.multipliers);
  const Vector more = search.correction(limits.cwiseProduct(scales_) - rows_.transpose() * answer.u);
  answer.u -= factor_.solve(rows_ * more);
  answer.multipliers = (answer.multipliers + more).cwiseMax(0).cwiseProduct(scales_);
  return answer;
}

}  // namespace riprap::exact
